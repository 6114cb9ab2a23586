package launch

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"net"
	"slices"
	"strings"

	"go.opentelemetry.io/collector/confmap"

	"github.com/otelcolgenai/otelcol-genai/internal/variables"
)

// listeners holds the address of each variable that the config listens on.
type listeners map[string]string

// watch returns a provider that notes those addresses.
func (l listeners) watch(factory confmap.ProviderFactory) confmap.ProviderFactory {
	return confmap.NewProviderFactory(func(settings confmap.ProviderSettings) confmap.Provider {
		return watchedProvider{factory.Create(settings), l}
	})
}

type watchedProvider struct {
	confmap.Provider
	listeners listeners
}

func (p watchedProvider) Retrieve(ctx context.Context, uri string, watcher confmap.WatcherFunc) (*confmap.Retrieved, error) {
	retrieved, err := p.Provider.Retrieve(ctx, uri, watcher)
	name, _, _ := strings.Cut(strings.TrimPrefix(uri, "env:"), ":")
	if err == nil && slices.Contains(variables.Listeners, name) {
		p.listeners[name], _ = retrieved.AsString()
	}
	return retrieved, err
}

// unusable tries every address, since the Collector stops at the first, and a second collector needs five new ones.
func (l listeners) unusable() (lines []string) {
	for _, name := range slices.Sorted(maps.Keys(l)) {
		if _, _, err := net.SplitHostPort(l[name]); err != nil {
			continue // a socket's path
		}
		listener, err := net.Listen("tcp", l[name])
		if err != nil {
			lines = append(lines, fmt.Sprintf("Cannot listen on %s (%v): set %s to another address.", l[name], errors.Unwrap(err), name))
			continue
		}
		// It stays open, so that two variables with one address show too.
		defer listener.Close()
	}
	return lines
}
