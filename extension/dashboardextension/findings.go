package dashboardextension

import (
	"cmp"
	"context"

	"github.com/otelcolgenai/otelcol-genai/internal/findings"
	"github.com/otelcolgenai/otelcol-genai/internal/pricing"
	"github.com/otelcolgenai/otelcol-genai/internal/store"
)

var _ findings.Source = (*dashboard)(nil)

func (d *dashboard) startFindings(ctx context.Context, backend store.Backend, prices *pricing.Book) (err error) {
	cfg := d.cfg.Findings
	cfg.DashboardURL = cmp.Or(cfg.DashboardURL, d.address())
	d.backend = backend
	d.findings, err = findings.Start(ctx, findings.Settings{Config: cfg, Store: backend, Prices: prices, Logger: d.settings.Logger})
	return err
}

// FindingsOf lets a genai_metrics receiver of the same store report the findings.
func (d *dashboard) FindingsOf(backend store.Backend) *findings.Engine {
	if backend != d.backend {
		return nil
	}
	return d.findings
}
