package dashboardextension

import (
	"context"

	"go.opentelemetry.io/collector/component"
	"go.opentelemetry.io/collector/config/confighttp"
	"go.opentelemetry.io/collector/extension"

	"github.com/otelcolgenai/otelcol-genai/extension/dashboardextension/internal/api"
	"github.com/otelcolgenai/otelcol-genai/extension/dashboardextension/internal/metadata"
	"github.com/otelcolgenai/otelcol-genai/extension/dashboardextension/internal/signin"
	"github.com/otelcolgenai/otelcol-genai/internal/findings"
	"github.com/otelcolgenai/otelcol-genai/internal/store/filestore"
)

const defaultEndpoint = "localhost:4319"

// NewFactory returns the factory of the dashboard extension.
func NewFactory() extension.Factory {
	return extension.NewFactory(metadata.Type, createDefaultConfig, createExtension, metadata.ExtensionStability)
}

func createDefaultConfig() component.Config {
	server := confighttp.NewDefaultServerConfig()
	server.NetAddr.Endpoint = defaultEndpoint
	server.MaxRequestBodySize = api.MaxImportBytes // Every other route has a smaller bound of its own.
	return &Config{ServerConfig: server, Directory: "./data", Findings: findings.NewDefaultConfig(), SignIn: signin.NewDefaultConfig()}
}

func createExtension(_ context.Context, settings extension.Settings, config component.Config) (extension.Extension, error) {
	d := &dashboard{cfg: config.(*Config), settings: settings}
	if d.cfg.Store == nil {
		d.folder = filestore.Share(d.cfg.Directory)
	}
	return d, nil
}
