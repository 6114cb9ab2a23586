package genaitokensextension

import (
	"context"
	"time"

	"go.opentelemetry.io/collector/component"
	"go.opentelemetry.io/collector/extension"

	"github.com/otelcolgenai/otelcol-genai/extension/genaitokensextension/internal/metadata"
	"github.com/otelcolgenai/otelcol-genai/internal/access"
	"github.com/otelcolgenai/otelcol-genai/internal/store/filestore"
)

// NewFactory returns the factory of the genai_tokens extension.
func NewFactory() extension.Factory {
	return extension.NewFactory(metadata.Type, createDefaultConfig, create, metadata.ExtensionStability)
}

func createDefaultConfig() component.Config { return &Config{Directory: "./data"} }

func create(_ context.Context, settings extension.Settings, config component.Config) (extension.Extension, error) {
	a := &authenticator{cfg: config.(*Config), settings: settings}
	a.localSecret, a.localKey = access.NewKey(access.TokenPrefix, time.Time{})
	if a.cfg.Store == nil {
		a.folder = filestore.Share(a.cfg.Directory)
	}
	return a, nil
}
