package demo

import (
	"math"
	"sort"
	"time"

	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/pmetric"
)

var secondBounds = []float64{0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30}

// process is one app's running totals, which start again when it restarts.
type process struct {
	app        *app
	started    time.Time
	counters   map[string]float64
	histograms map[string]*histogram
}

type histogram struct {
	buckets []uint64
	count   uint64
	sum     float64
}

func newProcess(a *app, started time.Time) *process {
	return &process{app: a, started: started, counters: map[string]float64{}, histograms: map[string]*histogram{}}
}

// reading writes one process's metrics for the time since the last reading.
type reading struct {
	*Generator
	*process
	metrics  pmetric.MetricSlice
	from, to time.Time
	// load is 1 at the busiest hour.
	load float64
}

func (g *Generator) sample(batch *Batch, at time.Time) {
	deployed := g.now.Add(-6 * time.Hour)
	for i, p := range g.processes {
		if p.app == docs && g.sampled.Before(deployed) && !at.Before(deployed) {
			p = newProcess(p.app, g.sampled.Add(time.Second))
			g.processes[i] = p
		}
		resource := batch.Metrics.ResourceMetrics().AppendEmpty()
		describe(resource.Resource(), p.app, oldVersion)
		scope := resource.ScopeMetrics().AppendEmpty()
		scope.Scope().SetName("genaictl/demo")
		load := (1 + 0.6*math.Cos(2*math.Pi*float64(g.now.Sub(at))/float64(day))) / 1.6
		(&reading{g, p, scope.Metrics(), g.sampled, at, load}).readAll()
	}
	g.sampled = at
}

// metric returns the last metric if it has this name, since the points of one metric are written together.
func (r *reading) metric(name, unit string) (metric pmetric.Metric, isNew bool) {
	if n := r.metrics.Len(); n > 0 && r.metrics.At(n-1).Name() == name {
		return r.metrics.At(n - 1), false
	}
	metric = r.metrics.AppendEmpty()
	metric.SetName(name)
	metric.SetUnit(unit)
	return metric, true
}

// temporality is delta for the Node.js app and cumulative for the others, as a mixed fleet has.
func (r *reading) temporality() (pmetric.AggregationTemporality, time.Time) {
	if r.app.language == nodejs {
		return pmetric.AggregationTemporalityDelta, r.from
	}
	return pmetric.AggregationTemporalityCumulative, r.started
}

func (r *reading) point(points pmetric.NumberDataPointSlice, since time.Time, value float64, attrs attributes) {
	point := points.AppendEmpty()
	point.SetStartTimestamp(pcommon.NewTimestampFromTime(since))
	point.SetTimestamp(pcommon.NewTimestampFromTime(r.to))
	point.SetDoubleValue(value)
	attrs.copyTo(point.Attributes())
}

func (r *reading) gauge(name, unit string, value float64, attrs attributes) {
	metric, isNew := r.metric(name, unit)
	if isNew {
		metric.SetEmptyGauge()
	}
	r.point(metric.Gauge().DataPoints(), r.started, value, attrs)
}

// level is a whole number that goes up and down.
func (r *reading) level(name, unit string, value float64, attrs attributes) {
	metric, isNew := r.metric(name, unit)
	if isNew {
		metric.SetEmptySum().SetAggregationTemporality(pmetric.AggregationTemporalityCumulative)
	}
	r.point(metric.Sum().DataPoints(), r.started, math.Round(value), attrs)
}

func (r *reading) counter(name, unit string, increase float64, attrs attributes) {
	temporality, since := r.temporality()
	metric, isNew := r.metric(name, unit)
	if isNew {
		metric.SetEmptySum().SetIsMonotonic(true)
		metric.Sum().SetAggregationTemporality(temporality)
	}
	series := name + asJSON(attrs)
	if temporality == pmetric.AggregationTemporalityCumulative {
		increase += r.counters[series]
		r.counters[series] = increase
	}
	r.point(metric.Sum().DataPoints(), since, increase, attrs)
}

// durations records some events of a typical length.
func (r *reading) durations(name string, events float64, typical time.Duration, attrs attributes) {
	temporality, since := r.temporality()
	metric, isNew := r.metric(name, "s")
	if isNew {
		metric.SetEmptyHistogram().SetAggregationTemporality(temporality)
	}
	series := name + asJSON(attrs)
	h := r.histograms[series]
	if h == nil || temporality == pmetric.AggregationTemporalityDelta {
		h = &histogram{buckets: make([]uint64, len(secondBounds)+1)}
		r.histograms[series] = h
	}
	for range int(events) {
		seconds := r.about(typical).Seconds()
		h.buckets[sort.SearchFloat64s(secondBounds, seconds)]++
		h.count++
		h.sum += seconds
	}
	point := metric.Histogram().DataPoints().AppendEmpty()
	point.SetStartTimestamp(pcommon.NewTimestampFromTime(since))
	point.SetTimestamp(pcommon.NewTimestampFromTime(r.to))
	point.SetCount(h.count)
	point.SetSum(h.sum)
	point.ExplicitBounds().FromRaw(secondBounds)
	point.BucketCounts().FromRaw(h.buckets)
	attrs.copyTo(point.Attributes())
}

// events is how many things happened since the last reading, of a kind that comes this often at the busiest hour.
func (r *reading) events(perMinute float64) float64 {
	return math.Floor(perMinute*r.load*r.to.Sub(r.from).Minutes()*r.spread() + r.random.Float64())
}

// near is a value that follows the load, with a little noise.
func (r *reading) near(peak float64) float64 {
	return peak * (0.6 + 0.4*r.load) * (0.94 + 0.12*r.random.Float64())
}
