// Package envprovider is the Collector's own provider of ${env:NAME}, but for the OBS_* variables: an empty
// one means its default, and a value is read as people type it or refused by the variable's name. As in
// a shell, ${env:NAME:?hint} is refused while any variable is empty or not set.
package envprovider

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"strings"

	"go.opentelemetry.io/collector/confmap"
	upstream "go.opentelemetry.io/collector/confmap/provider/envprovider"

	"github.com/otelcolgenai/otelcol-genai/internal/variables"
)

type provider struct{ confmap.Provider }

// NewFactory returns the factory of the env provider.
func NewFactory() confmap.ProviderFactory {
	return confmap.NewProviderFactory(func(settings confmap.ProviderSettings) confmap.Provider {
		return provider{upstream.NewFactory().Create(settings)}
	})
}

func (p provider) Retrieve(ctx context.Context, uri string, watcher confmap.WatcherFunc) (*confmap.Retrieved, error) {
	name, fallback, hasFallback := strings.Cut(strings.TrimPrefix(uri, p.Scheme()+":"), ":-")
	if needed, hint, ok := strings.Cut(name, ":?"); ok {
		if strings.TrimSpace(os.Getenv(needed)) == "" {
			return nil, fmt.Errorf("%s is empty or not set: %s", needed, cmp.Or(hint, "give it a value"))
		}
		name, uri = needed, p.Scheme()+":"+needed
	}
	if !strings.HasPrefix(name, variables.Prefix) {
		return p.Provider.Retrieve(ctx, uri, watcher)
	}
	text := os.Getenv(name)
	if strings.TrimSpace(text) == "" {
		switch {
		case fallback != "":
			return confmap.NewRetrievedFromYAML([]byte(fallback))
		case hasFallback && text == "":
			return confmap.NewRetrieved("")
		}
		return p.Provider.Retrieve(ctx, uri, watcher)
	}
	value, err := variables.Read(name, text)
	if err != nil {
		return nil, err
	}
	if value == nil || value == text {
		return p.Provider.Retrieve(ctx, uri, watcher)
	}
	if text, ok := value.(string); ok {
		return confmap.NewRetrieved(text)
	}
	// As YAML it can stand inside a longer text too.
	return confmap.NewRetrievedFromYAML(fmt.Append(nil, value))
}
