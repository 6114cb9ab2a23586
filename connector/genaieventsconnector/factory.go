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

// factory gives the two halves of one configured connector the same sightings.
type factory struct {
	sightings sync.Map // *Config to *sightings
}

func (f *factory) share(cfg *Config) (shared *sightings, release func()) {
	value, _ := f.sightings.LoadOrStore(cfg, newSightings(cfg.JoinWindow))
	return value.(*sightings), func() { f.sightings.Delete(cfg) }
}

func (f *factory) createLogsToTraces(_ context.Context, set connector.Settings, cfg component.Config, next consumer.Traces) (connector.Logs, error) {
	telemetry, err := metadata.NewTelemetryBuilder(set.TelemetrySettings)
	if err != nil {
		return nil, err
	}
	config := cfg.(*Config)
	shared, release := f.share(config)
	return &logsConnector{
		config: config, logger: set.Logger, telemetry: telemetry, next: next, release: release,
		assembler: newAssembler(config, shared),
	}, nil
}

func (f *factory) createTracesToTraces(_ context.Context, set connector.Settings, cfg component.Config, next consumer.Traces) (connector.Traces, error) {
	telemetry, err := metadata.NewTelemetryBuilder(set.TelemetrySettings)
	if err != nil {
		return nil, err
	}
	shared, release := f.share(cfg.(*Config))
	return &tracesConnector{telemetry: telemetry, next: next, sightings: shared, release: release}, nil
}
