package genaieventsconnector

import (
	"context"
	"sync"
	"time"

	"go.opentelemetry.io/collector/component"
	"go.opentelemetry.io/collector/connector"
	"go.opentelemetry.io/collector/consumer"

	"github.com/otelcolgenai/otelcol-genai/connector/genaieventsconnector/internal/metadata"
)

// NewFactory returns the factory of the genai_events connector.
func NewFactory() connector.Factory {
	f := &factory{}
	return connector.NewFactory(metadata.Type, createDefaultConfig,
		connector.WithLogsToTraces(f.createLogsToTraces, metadata.LogsToTracesStability),
		connector.WithTracesToTraces(f.createTracesToTraces, metadata.TracesToTracesStability))
}

func createDefaultConfig() component.Config {
	return &Config{IdleTimeout: 2 * time.Minute, JoinWindow: 10 * time.Minute, MaxTurns: 10_000, Persist: true}
}

// factory joins the two halves of one configured connector.
type factory struct {
	shared sync.Map // *Config to *shared
}

type shared struct {
	sightings *sightings
	// logs is nil where no logs pipeline feeds the connector. It is set before anything starts.
	logs *logsConnector
}

func (f *factory) share(cfg *Config) (both *shared, release func()) {
	value, _ := f.shared.LoadOrStore(cfg, &shared{sightings: newSightings(cfg.JoinWindow)})
	return value.(*shared), func() { f.shared.Delete(cfg) }
}

func (f *factory) createLogsToTraces(_ context.Context, set connector.Settings, cfg component.Config, next consumer.Traces) (connector.Logs, error) {
	telemetry, err := metadata.NewTelemetryBuilder(set.TelemetrySettings)
	if err != nil {
		return nil, err
	}
	config := cfg.(*Config)
	both, release := f.share(config)
	both.logs = &logsConnector{
		config: config, logger: set.Logger, telemetry: telemetry, next: next, release: release,
		assembler: newAssembler(config, both.sightings), sightings: both.sightings,
	}
	return both.logs, nil
}

func (f *factory) createTracesToTraces(_ context.Context, set connector.Settings, cfg component.Config, next consumer.Traces) (connector.Traces, error) {
	telemetry, err := metadata.NewTelemetryBuilder(set.TelemetrySettings)
	if err != nil {
		return nil, err
	}
	both, release := f.share(cfg.(*Config))
	return &tracesConnector{telemetry: telemetry, next: next, shared: both, release: release}, nil
}
