package httpretryextension

import (
	"context"
	"net/http"

	"go.opentelemetry.io/collector/component"
	"go.opentelemetry.io/collector/extension"

	"github.com/otelcolgenai/otelcol-genai/extension/httpretryextension/internal/metadata"
)

// NewFactory returns the factory of the http_retry extension.
func NewFactory() extension.Factory {
	return extension.NewFactory(metadata.Type, createDefaultConfig, create, metadata.ExtensionStability)
}

func createDefaultConfig() component.Config {
	return &Config{Statuses: []int{http.StatusInternalServerError}}
}

func create(_ context.Context, _ extension.Settings, cfg component.Config) (extension.Extension, error) {
	return &middleware{statuses: cfg.(*Config).Statuses}, nil
}
