package genaimetricsreceiver

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"go.opentelemetry.io/collector/component"
	"go.opentelemetry.io/collector/consumer"
	"go.opentelemetry.io/collector/pdata/pmetric"
	"go.opentelemetry.io/collector/receiver"
	"go.opentelemetry.io/collector/receiver/receiverhelper"
	"go.uber.org/zap"

	"github.com/otelcolgenai/otelcol-genai/internal/findings"
	"github.com/otelcolgenai/otelcol-genai/internal/pricing"
	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/store/filestore"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
	"github.com/otelcolgenai/otelcol-genai/receiver/genaimetricsreceiver/internal/metadata"
)

// priceReload is how soon a saved price takes effect when no dashboard looks after the prices.
const priceReload = 2 * time.Second

type metricsReceiver struct {
	cfg       *Config
	settings  receiver.Settings
	next      consumer.Metrics
	report    *receiverhelper.ObsReport
	telemetry *metadata.TelemetryBuilder
	folder    *filestore.Handle // nil when an extension is the store

	tally    *tally
	findings *findings.Engine // nil without a dashboard
	started  time.Time

	stop       func()
	background sync.WaitGroup
}

func newReceiver(settings receiver.Settings, cfg *Config, next consumer.Metrics) (*metricsReceiver, error) {
	report, err := receiverhelper.NewObsReport(receiverhelper.ObsReportSettings{ReceiverID: settings.ID, ReceiverCreateSettings: settings})
	if err != nil {
		return nil, err
	}
	telemetry, err := metadata.NewTelemetryBuilder(settings.TelemetrySettings)
	if err != nil {
		return nil, err
	}
	r := &metricsReceiver{cfg: cfg, settings: settings, next: next, report: report, telemetry: telemetry, tally: newTally(cfg)}
	if cfg.Store == nil {
		r.folder = filestore.Share(cfg.Directory)
	}
	return r, nil
}

func (r *metricsReceiver) Start(ctx context.Context, host component.Host) error {
	backend, err := r.openStore(host)
	if err != nil {
		return err
	}
	for _, extension := range host.GetExtensions() {
		if source, ok := extension.(findings.Source); ok && r.findings == nil {
			r.findings = source.FindingsOf(backend)
		}
	}
	prices, err := r.openPrices(ctx, backend)
	if err != nil {
		return err
	}
	r.started = time.Now()
	unwatch := backend.Watch(store.Watcher{Settled: func(record, previous *turn.Record) { r.tally.add(record, previous, prices.Table()) }})
	life, cancel := context.WithCancel(context.Background())
	r.stop = func() { unwatch(); cancel() }
	if r.findings == nil {
		r.background.Go(func() {
			prices.Watch(life, priceReload, func(err error) { r.settings.Logger.Warn("Keeping the last good prices", zap.Error(err)) })
		})
	}
	r.background.Go(func() {
		ticker := time.NewTicker(r.cfg.CollectionInterval)
		defer ticker.Stop()
		for {
			select {
			case <-life.Done():
				return
			case <-ticker.C:
				r.emit(life)
			}
		}
	})
	return nil
}

func (r *metricsReceiver) openStore(host component.Host) (store.Backend, error) {
	if r.folder == nil {
		backend, ok := host.GetExtensions()[*r.cfg.Store].(store.Backend)
		if !ok {
			return nil, fmt.Errorf("store: %q must be an extension that stores turns, and be listed in service::extensions", r.cfg.Store)
		}
		return backend, nil
	}
	backend, err := r.folder.Open(r.settings.Logger)
	if err != nil {
		return nil, err
	}
	if backend.ReadOnly() {
		r.settings.Logger.Warn("Nothing will be counted: no jsonl exporter of this collector writes to the directory", zap.String("directory", r.cfg.Directory))
	}
	return backend, nil
}

// openPrices returns the dashboard's own prices where there is one, so that the two cannot differ.
func (r *metricsReceiver) openPrices(ctx context.Context, backend store.Backend) (*pricing.Book, error) {
	if r.findings == nil {
		return pricing.OpenBook(ctx, r.cfg.Pricing, backend)
	}
	if r.cfg.Pricing.CatalogueFile != "" || len(r.cfg.Pricing.Overrides) > 0 {
		return nil, errors.New("pricing: a dashboard reads the same store, and its prices are used; move these to its pricing")
	}
	return r.findings.Prices(), nil
}

func (r *metricsReceiver) emit(ctx context.Context) {
	metrics := pmetric.NewMetrics()
	scope := metrics.ResourceMetrics().AppendEmpty().ScopeMetrics().AppendEmpty()
	scope.Scope().SetName(metadata.ScopeName)
	scope.Scope().SetVersion(r.settings.BuildInfo.Version)
	out := newOutput(scope.Metrics(), r.started, time.Now())
	r.telemetry.ReceiverGenaiMetricsOverflows.Add(ctx, r.tally.collect(out))
	if r.findings != nil {
		collectFindings(out, r.findings.Figures())
	}
	if points := metrics.DataPointCount(); points > 0 {
		ctx = r.report.StartMetricsOp(ctx)
		r.report.EndMetricsOp(ctx, metadata.Type.String(), points, r.next.ConsumeMetrics(ctx, metrics))
	}
}

// Shutdown emits once more, for an exporter that pushes.
func (r *metricsReceiver) Shutdown(ctx context.Context) error {
	if r.stop != nil {
		r.stop()
		r.background.Wait()
		r.emit(ctx)
	}
	r.telemetry.Shutdown()
	if r.folder == nil {
		return nil
	}
	return r.folder.Close()
}
