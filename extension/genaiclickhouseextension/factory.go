package genaiclickhouseextension

import (
	"context"

	"go.opentelemetry.io/collector/component"
	"go.opentelemetry.io/collector/extension"

	"github.com/otelcolgenai/otelcol-genai/extension/genaiclickhouseextension/internal/metadata"
	"github.com/otelcolgenai/otelcol-genai/internal/store/clickhousestore"
)

const defaultEndpoint = "localhost:9000"

// NewFactory returns the factory of the genai_clickhouse extension.
func NewFactory() extension.Factory {
	return extension.NewFactory(metadata.Type, createDefaultConfig, create, metadata.ExtensionStability)
}

func createDefaultConfig() component.Config {
	return &Config{
		Endpoints: []string{defaultEndpoint}, Database: "genai", Username: "default", CreateSchema: true,
		SettleAfter: clickhousestore.DefaultSettleAfter,
	}
}

func create(_ context.Context, set extension.Settings, cfg component.Config) (extension.Extension, error) {
	return &storeExtension{cfg: cfg.(*Config), logger: set.Logger}, nil
}
