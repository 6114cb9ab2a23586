package genaimetricsreceiver

import (
	"context"
	"time"

	"go.opentelemetry.io/collector/component"
	"go.opentelemetry.io/collector/consumer"
	"go.opentelemetry.io/collector/receiver"

	"github.com/otelcolgenai/otelcol-genai/receiver/genaimetricsreceiver/internal/metadata"
)

// NewFactory returns the factory of the genai_metrics receiver.
func NewFactory() receiver.Factory {
	return receiver.NewFactory(metadata.Type, createDefaultConfig, receiver.WithMetrics(createMetrics, metadata.MetricsStability))
}

func createDefaultConfig() component.Config {
	return &Config{Directory: "./data", CollectionInterval: 5 * time.Second, MaxSeries: 1000}
}

func createMetrics(_ context.Context, settings receiver.Settings, config component.Config, next consumer.Metrics) (receiver.Metrics, error) {
	return newReceiver(settings, config.(*Config), next)
}
