package genaimetricsreceiver

import (
	"time"

	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/pmetric"

	"github.com/otelcolgenai/otelcol-genai/internal/findings"
)

// output writes one batch of cumulative metrics. A metric with no series is left out.
type output struct {
	metrics    pmetric.MetricSlice
	byName     map[string]pmetric.Metric
	start, now pcommon.Timestamp
}

func newOutput(metrics pmetric.MetricSlice, start, now time.Time) *output {
	return &output{metrics, map[string]pmetric.Metric{}, pcommon.NewTimestampFromTime(start), pcommon.NewTimestampFromTime(now)}
}

func (o *output) metric(of *instrument, kind pmetric.MetricType) pmetric.Metric {
	m, ok := o.byName[of.name]
	if ok {
		return m
	}
	m = o.metrics.AppendEmpty()
	m.SetName(of.name)
	m.SetUnit(of.unit)
	m.SetDescription(of.description)
	switch kind {
	case pmetric.MetricTypeHistogram:
		m.SetEmptyHistogram().SetAggregationTemporality(pmetric.AggregationTemporalityCumulative)
	case pmetric.MetricTypeSum:
		m.SetEmptySum().SetAggregationTemporality(pmetric.AggregationTemporalityCumulative)
		m.Sum().SetIsMonotonic(true)
	default:
		m.SetEmptyGauge()
	}
	o.byName[of.name] = m
	return m
}

func putLabels(attributes pcommon.Map, labels ...label) {
	attributes.EnsureCapacity(len(labels) + 1)
	for _, l := range labels {
		if l.name == overflowLabel {
			attributes.PutBool(l.name, true)
		} else if l.value != "" {
			attributes.PutStr(l.name, l.value)
		}
	}
}

func (o *output) sum(of *instrument, value float64, labels ...label) {
	point := o.metric(of, pmetric.MetricTypeSum).Sum().DataPoints().AppendEmpty()
	point.SetStartTimestamp(o.start)
	point.SetTimestamp(o.now)
	if putLabels(point.Attributes(), labels...); of.tokenType != "" {
		point.Attributes().PutStr("type", of.tokenType)
	}
	if of.fractional {
		point.SetDoubleValue(value)
	} else {
		point.SetIntValue(int64(value))
	}
}

func (o *output) gauge(of *instrument, value float64, labels ...label) {
	point := o.metric(of, pmetric.MetricTypeGauge).Gauge().DataPoints().AppendEmpty()
	point.SetTimestamp(o.now)
	point.SetDoubleValue(value)
	putLabels(point.Attributes(), labels...)
}

func (o *output) histogram(of *instrument, c *cell, labels []label) {
	point := o.metric(of, pmetric.MetricTypeHistogram).Histogram().DataPoints().AppendEmpty()
	point.SetStartTimestamp(o.start)
	point.SetTimestamp(o.now)
	point.SetSum(c.value)
	point.ExplicitBounds().FromRaw(of.bounds)
	point.BucketCounts().FromRaw(c.buckets)
	for _, n := range c.buckets {
		point.SetCount(point.Count() + n)
	}
	putLabels(point.Attributes(), labels...)
}

// collect writes every series, and returns the overflows since it last did.
func (t *tally) collect(out *output) (overflows int64) {
	t.mu.Lock()
	defer t.mu.Unlock()
	for _, rows := range t.series.rows {
		for _, r := range rows {
			for i := range r.cells {
				switch c, of := &r.cells[i], &r.family.instruments[i]; {
				case !c.used:
				case of.bounds != nil:
					out.histogram(of, c, r.labels)
				default:
					out.sum(of, c.value, r.labels...)
				}
			}
		}
	}
	overflows, t.series.overflows = t.series.overflows, 0
	return overflows
}

func collectFindings(out *output, figures findings.Figures) {
	for class, n := range figures.Sightings {
		out.sum(&findingCount, float64(n), label{"kind", string(class.Kind)}, label{"severity", string(class.Severity)}, label{"rule", class.Rule})
	}
	for rule, n := range figures.RuleErrors {
		out.sum(&ruleErrors, float64(n), label{"rule", rule})
	}
	for outcome, n := range figures.Deliveries {
		out.sum(&webhookDeliveries, float64(n), label{"outcome", outcome})
	}
	for _, b := range figures.Budgets {
		labels := []label{{"per", b.Per}, {"id", b.ID}, {"period", b.Period}}
		out.gauge(&budgetSpent, b.SpentUSD, labels...)
		for level, limit := range map[string]float64{"soft": b.SoftUSD, "hard": b.HardUSD} {
			if limit > 0 {
				out.gauge(&budgetLimit, limit, append(labels, label{"level", level})...)
			}
		}
	}
}
