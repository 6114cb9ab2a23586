package genaitenantprocessor

import (
	"context"
	"iter"

	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/plog"
	"go.opentelemetry.io/collector/pdata/pmetric"
	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/otelcolgenai/otelcol-genai/internal/access"
	"github.com/otelcolgenai/otelcol-genai/internal/dialect"
)

func fixTraces(ctx context.Context, traces ptrace.Traces) (ptrace.Traces, error) {
	fixTenant(ctx, traces.ResourceSpans().All())
	return traces, nil
}

func fixLogs(ctx context.Context, logs plog.Logs) (plog.Logs, error) {
	fixTenant(ctx, logs.ResourceLogs().All())
	return logs, nil
}

func fixMetrics(ctx context.Context, metrics pmetric.Metrics) (pmetric.Metrics, error) {
	fixTenant(ctx, metrics.ResourceMetrics().All())
	return metrics, nil
}

func fixTenant[Group interface{ Resource() pcommon.Resource }](ctx context.Context, groups iter.Seq2[int, Group]) {
	if tenant := access.SenderTenant(ctx); tenant != "" {
		for _, group := range groups {
			dialect.FixTenant(group.Resource(), tenant)
		}
	}
}
