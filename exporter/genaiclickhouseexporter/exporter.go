package genaiclickhouseexporter

import (
	"context"
	"fmt"

	"go.opentelemetry.io/collector/component"
	"go.opentelemetry.io/collector/exporter/exporterhelper"
	"go.opentelemetry.io/collector/pdata/plog"
	"go.opentelemetry.io/collector/pdata/pmetric"
	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/otelcolgenai/otelcol-genai/internal/store/clickhousestore"
)

type writable interface {
	NewWriter(context.Context, clickhousestore.WriterOptions) (*clickhousestore.Writer, error)
}

// storeExporter serves one signal.
type storeExporter struct {
	cfg *Config
	// endsTurns is set on the exporter of traces, so that a process looks for idle turns once.
	endsTurns bool
	writer    *clickhousestore.Writer
}

func (e *storeExporter) options() []exporterhelper.Option {
	return []exporterhelper.Option{
		exporterhelper.WithStart(e.start), exporterhelper.WithShutdown(e.shutdown),
		exporterhelper.WithTimeout(exporterhelper.TimeoutConfig{Timeout: e.cfg.Timeout}),
		exporterhelper.WithQueue(e.cfg.Queue), exporterhelper.WithRetry(e.cfg.Retry),
	}
}

func (e *storeExporter) start(ctx context.Context, host component.Host) (err error) {
	store, ok := host.GetExtensions()[e.cfg.Store].(writable)
	if !ok {
		return fmt.Errorf("store: %q must be a genai_clickhouse extension, and be listed in service::extensions", e.cfg.Store)
	}
	opts := clickhousestore.WriterOptions{RetainDays: e.cfg.RetainDays, Expiry: e.cfg.expiry(), RetentionGrace: e.cfg.RetentionGrace, MaxSpans: e.cfg.MaxSpans}
	if e.endsTurns {
		opts.IdleTTL = e.cfg.ActiveTraceTTL
	}
	e.writer, err = store.NewWriter(ctx, opts)
	return err
}

func (e *storeExporter) shutdown(ctx context.Context) error {
	if e.writer != nil {
		e.writer.Close(ctx)
	}
	return nil
}

func (e *storeExporter) pushTraces(ctx context.Context, traces ptrace.Traces) error {
	return e.writer.WriteTraces(ctx, traces)
}

func (e *storeExporter) pushLogs(ctx context.Context, logs plog.Logs) error {
	return e.writer.WriteLogs(ctx, logs)
}

func (e *storeExporter) pushMetrics(ctx context.Context, metrics pmetric.Metrics) error {
	return e.writer.WriteMetrics(ctx, metrics)
}
