package mcpattributesprocessor

import (
	"context"

	"go.opentelemetry.io/collector/component"
	"go.opentelemetry.io/collector/consumer"
	"go.opentelemetry.io/collector/processor"
	"go.opentelemetry.io/collector/processor/processorhelper"

	"github.com/otelcolgenai/otelcol-genai/processor/mcpattributesprocessor/internal/metadata"
)

// NewFactory returns the factory of the mcp_attributes processor.
func NewFactory() processor.Factory {
	return processor.NewFactory(metadata.Type, createDefaultConfig, processor.WithTraces(createTraces, metadata.TracesStability))
}

func createDefaultConfig() component.Config { return &Config{} }

func createTraces(ctx context.Context, set processor.Settings, cfg component.Config, next consumer.Traces) (processor.Traces, error) {
	servers, err := cfg.(*Config).compile()
	if err != nil {
		return nil, err
	}
	telemetry, err := metadata.NewTelemetryBuilder(set.TelemetrySettings)
	if err != nil {
		return nil, err
	}
	t := &tagger{servers: servers, telemetry: telemetry}
	return processorhelper.NewTraces(ctx, set, cfg, next, t.process,
		processorhelper.WithCapabilities(consumer.Capabilities{MutatesData: true}))
}
