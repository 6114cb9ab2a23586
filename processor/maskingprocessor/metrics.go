package maskingprocessor

import (
	"context"
	"iter"

	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/pmetric"
)

// processMetrics always masks: dropping the attributes of data points would merge their series.
func (p *maskingProcessor) processMetrics(ctx context.Context, metrics pmetric.Metrics) (pmetric.Metrics, error) {
	return metrics, p.withWorker(ctx, func(w *worker) {
		for _, resource := range metrics.ResourceMetrics().All() {
			w.origin(resource.Resource().Attributes(), false)
			w.field(resource.SchemaUrl(), resource.SetSchemaUrl)
			for _, scope := range resource.ScopeMetrics().All() {
				w.scope(scope.Scope(), false)
				w.field(scope.SchemaUrl(), scope.SetSchemaUrl)
				for _, m := range scope.Metrics().All() {
					w.metric(m)
				}
			}
		}
	})
}

func (w *worker) metric(m pmetric.Metric) {
	w.begin(item{policy: PolicyMask, series: true})
	w.field(m.Name(), m.SetName)
	w.field(m.Description(), m.SetDescription)
	w.field(m.Unit(), m.SetUnit)
	w.attributes(m.Metadata())
	switch m.Type() {
	case pmetric.MetricTypeGauge:
		points(w, m.Gauge().DataPoints().All())
	case pmetric.MetricTypeSum:
		points(w, m.Sum().DataPoints().All())
	case pmetric.MetricTypeHistogram:
		points(w, m.Histogram().DataPoints().All())
	case pmetric.MetricTypeExponentialHistogram:
		points(w, m.ExponentialHistogram().DataPoints().All())
	case pmetric.MetricTypeSummary:
		for _, point := range m.Summary().DataPoints().All() {
			w.attributes(point.Attributes())
		}
	}
}

type dataPoint interface {
	Attributes() pcommon.Map
	Exemplars() pmetric.ExemplarSlice
}

func points[P dataPoint](w *worker, all iter.Seq2[int, P]) {
	for _, point := range all {
		w.attributes(point.Attributes())
		for _, exemplar := range point.Exemplars().All() {
			w.attributes(exemplar.FilteredAttributes())
		}
	}
}
