// Package builtinprovider gives the shipped config as builtin:config, so that a file of one's own can be laid over it.
package builtinprovider

import (
	"context"
	"fmt"

	"go.opentelemetry.io/collector/confmap"

	otelcolgenai "github.com/otelcolgenai/otelcol-genai"
)

const (
	scheme     = "builtin"
	shippedURI = scheme + ":config"
)

type provider struct{}

// NewFactory returns the factory of the builtin provider.
func NewFactory() confmap.ProviderFactory {
	return confmap.NewProviderFactory(func(confmap.ProviderSettings) confmap.Provider { return provider{} })
}

func (provider) Retrieve(_ context.Context, uri string, _ confmap.WatcherFunc) (*confmap.Retrieved, error) {
	if uri != shippedURI {
		return nil, fmt.Errorf("%q is not built in: give %s", uri, shippedURI)
	}
	return confmap.NewRetrievedFromYAML([]byte(otelcolgenai.ShippedConfig))
}

func (provider) Scheme() string { return scheme }

func (provider) Shutdown(context.Context) error { return nil }
