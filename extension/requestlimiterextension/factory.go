package requestlimiterextension

import (
	"context"

	"go.opentelemetry.io/collector/component"
	"go.opentelemetry.io/collector/extension"

	"github.com/otelcolgenai/otelcol-genai/extension/requestlimiterextension/internal/metadata"
)

// NewFactory returns the factory of the request_limiter extension.
func NewFactory() extension.Factory {
	return extension.NewFactory(metadata.Type, createDefaultConfig, create, metadata.ExtensionStability)
}

func createDefaultConfig() component.Config { return &Config{MaxInFlightMiB: 72, MaxJSONDepth: 400} }

func create(_ context.Context, set extension.Settings, cfg component.Config) (extension.Extension, error) {
	telemetry, err := metadata.NewTelemetryBuilder(set.TelemetrySettings)
	if err != nil {
		return nil, err
	}
	return newLimiter(cfg.(*Config), telemetry), nil
}
