package store

import (
	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/pmetric"
)

// RemovePoints removes the data points for which a function holds, and whatever is then empty.
func RemovePoints(metrics pmetric.Metrics, remove func(resource pcommon.Resource, point pcommon.Map) bool) {
	metrics.ResourceMetrics().RemoveIf(func(resource pmetric.ResourceMetrics) bool {
		hidden := func(point pcommon.Map) bool { return remove(resource.Resource(), point) }
		resource.ScopeMetrics().RemoveIf(func(scope pmetric.ScopeMetrics) bool {
			scope.Metrics().RemoveIf(func(metric pmetric.Metric) bool { return removePoints(metric, hidden) == 0 })
			return scope.Metrics().Len() == 0
		})
		return resource.ScopeMetrics().Len() == 0
	})
}

// removePoints returns the number of points that are left.
func removePoints(metric pmetric.Metric, hidden func(attributes pcommon.Map) bool) int {
	switch metric.Type() {
	case pmetric.MetricTypeGauge:
		return removeFrom(metric.Gauge().DataPoints(), hidden)
	case pmetric.MetricTypeSum:
		return removeFrom(metric.Sum().DataPoints(), hidden)
	case pmetric.MetricTypeHistogram:
		return removeFrom(metric.Histogram().DataPoints(), hidden)
	case pmetric.MetricTypeExponentialHistogram:
		return removeFrom(metric.ExponentialHistogram().DataPoints(), hidden)
	case pmetric.MetricTypeSummary:
		return removeFrom(metric.Summary().DataPoints(), hidden)
	}
	return 0
}

func removeFrom[Point interface{ Attributes() pcommon.Map }](points pointSlice[Point], hidden func(pcommon.Map) bool) int {
	points.RemoveIf(func(point Point) bool { return hidden(point.Attributes()) })
	return points.Len()
}
