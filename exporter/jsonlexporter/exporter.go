package jsonlexporter

import (
	"context"
	"errors"

	"go.opentelemetry.io/collector/component"
	"go.opentelemetry.io/collector/exporter"
	"go.opentelemetry.io/collector/pdata/plog"
	"go.opentelemetry.io/collector/pdata/pmetric"
	"go.opentelemetry.io/collector/pdata/ptrace"
	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/metric"
	"go.uber.org/zap"

	"github.com/otelcolgenai/otelcol-genai/exporter/jsonlexporter/internal/metadata"
	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/store/filestore"
)

// jsonlExporter serves one signal. Those of the other signals hold the same store.
type jsonlExporter struct {
	logger    *zap.Logger
	telemetry *metadata.TelemetryBuilder
	handle    *filestore.Handle
	store     *filestore.Store
	// observesStore is set on the exporter of traces, so that the store's gauges are reported once.
	observesStore bool
}

func newExporter(set exporter.Settings, cfg *Config) (*jsonlExporter, error) {
	telemetry, err := metadata.NewTelemetryBuilder(set.TelemetrySettings)
	if err != nil {
		return nil, err
	}
	var minFreeBytes *int64
	if cfg.MinFreeMiB != nil {
		minFreeBytes = new(*cfg.MinFreeMiB << 20)
	}
	handle, err := filestore.ShareForWriting(filestore.Options{
		Directory: cfg.Directory, MemoryOnly: !cfg.Persist, RingCapacity: cfg.RingCapacity,
		RetainDays: cfg.RetainDays, Expiry: cfg.expiry(), MaxBytes: cfg.MaxSizeMiB << 20, MaxSpans: cfg.MaxSpans,
		IdleTTL: cfg.ActiveTraceTTL, SettleAfter: cfg.SettleAfter, SealAfter: cfg.SealAfter, SyncInterval: cfg.SyncInterval,
		RetentionGrace: cfg.RetentionGrace, MinFreeBytes: minFreeBytes, AuditKey: string(cfg.AuditKey),
	})
	return &jsonlExporter{logger: set.Logger, telemetry: telemetry, handle: handle}, err
}

func (e *jsonlExporter) start(context.Context, component.Host) error {
	var err error
	if e.store, err = e.handle.Open(e.logger); err != nil || !e.observesStore {
		return err
	}
	gauge := func(read func(store.Status) int64) metric.Int64Callback {
		return func(ctx context.Context, o metric.Int64Observer) error {
			status, err := e.store.Status(ctx)
			o.Observe(read(status))
			return err
		}
	}
	return errors.Join(
		e.telemetry.RegisterExporterJsonlDiskUsageCallback(gauge(func(s store.Status) int64 { return s.Bytes })),
		e.telemetry.RegisterExporterJsonlOpenTurnsCallback(gauge(func(s store.Status) int64 { return s.OpenTurns })),
		e.telemetry.RegisterExporterJsonlFailingCallback(gauge(func(s store.Status) int64 { return min(int64(len(s.Failure)), 1) })),
	)
}

// shutdown settles the ended turns now, while the extensions that watch them are still running.
func (e *jsonlExporter) shutdown(context.Context) error {
	e.telemetry.Shutdown()
	var err error
	if e.store != nil {
		err = e.store.Flush()
	}
	return errors.Join(err, e.handle.Close())
}

func (e *jsonlExporter) pushTraces(ctx context.Context, traces ptrace.Traces) error {
	written, err := e.store.WriteTraces(ctx, traces)
	for outcome, spans := range map[string]int{"stored": written.Stored, "duplicate": written.Duplicates, "waiting": written.Waiting} {
		if spans > 0 {
			e.telemetry.ExporterJsonlSpans.Add(ctx, int64(spans), metric.WithAttributes(attribute.String("outcome", outcome)))
		}
	}
	return err
}

func (e *jsonlExporter) pushLogs(ctx context.Context, logs plog.Logs) error {
	return e.store.WriteLogs(ctx, logs)
}

func (e *jsonlExporter) pushMetrics(ctx context.Context, metrics pmetric.Metrics) error {
	return e.store.WriteMetrics(ctx, metrics)
}
