package dashboardextension

import (
	"context"
	"fmt"

	"go.opentelemetry.io/collector/component"

	"github.com/otelcolgenai/otelcol-genai/internal/evaluator"
)

func (d *dashboard) judges(ctx context.Context, host component.Host) ([]*evaluator.Judge, error) {
	var judges []*evaluator.Judge
	for _, cfg := range d.cfg.Judges {
		client, err := cfg.Client.ToClient(ctx, host.GetExtensions(), d.settings.TelemetrySettings)
		if err != nil {
			return nil, fmt.Errorf("judges: %s: %w", cfg.Name, err)
		}
		judge, err := evaluator.NewJudge(cfg, client)
		if err != nil {
			return nil, fmt.Errorf("judges: %s: %w", cfg.Name, err)
		}
		judges = append(judges, judge)
	}
	return judges, nil
}
