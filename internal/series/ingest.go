package series

import (
	"cmp"
	"hash/maphash"
	"math"
	"slices"

	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/pmetric"

	"github.com/otelcolgenai/otelcol-genai/internal/dialect"
)

// Type says how a metric's points are read.
type Type string

// The types. A sum that can fall is a gauge, and a summary is a histogram with no buckets.
const (
	TypeGauge     Type = "gauge"
	TypeCounter   Type = "counter"
	TypeHistogram Type = "histogram"
)

const (
	// youngSeconds is the greatest age of a cumulative series whose first value counts as an increase.
	youngSeconds = 600
	// Bounds of what is kept of a series' attributes.
	maxLabels, maxLabelBytes = 32, 256
)

type streamKey struct {
	name string
	kind Type
	// origin is a hash of the resource, the scope and the attributes.
	origin uint64
}

// stream is one series of one sender.
type stream struct {
	key                        streamKey
	service, unit, description string
	tenant                     string
	labels                     map[string]string
	cumulative                 bool
	last                       int64
	// newest is the latest point, and backfill the latest of a run of older ones that came after it.
	newest, backfill sample
	level            float64 // the running total of a delta sum that can fall
	cells            [len(tiers)][]cell
	size             int
}

// sample is one data point. For a histogram, value is the sum.
type sample struct {
	start, time pcommon.Timestamp
	value       float64
	count       float64
	min, max    float64 // NaN when unknown
	buckets     []bucket
}

// cell is the rollup of a series over one step.
type cell struct {
	at      uint32  // Unix seconds of the last point
	covered float32 // seconds that the increase took
	// count and sum are of a gauge's levels or a histogram's samples; a counter's sum is its increase.
	count, sum     float64
	last, min, max float64
	buckets        []bucket
}

func cellAt(c cell, at int64) int { return cmp.Compare(int64(c.at), at) }

func (c *cell) merge(other *cell) {
	if other.at >= c.at {
		c.at, c.last = other.at, other.last
	}
	c.covered += other.covered
	c.count += other.count
	c.sum += other.sum
	c.min, c.max = least(c.min, other.min), -least(-c.max, -other.max)
	c.buckets = addBuckets(c.buckets, other.buckets, 1)
}

func emptyCell() cell { return cell{min: math.NaN(), max: math.NaN()} }

// least is min, where NaN means unknown.
func least(a, b float64) float64 {
	if math.IsNaN(a) || b < a {
		return b
	}
	return a
}

var seed = maphash.MakeSeed()

// hashOf does not depend on the order of the attributes.
func hashOf(attributes pcommon.Map) (sum uint64) {
	for key, value := range attributes.All() {
		sum += maphash.Comparable(seed, [2]string{key, value.AsString()})
	}
	return sum
}

// Add rolls up metrics that the source does not hold.
func (c *Cache) Add(metrics pmetric.Metrics) {
	c.mu.Lock()
	defer c.mu.Unlock()
	in := ingestion{Cache: c, now: c.now().Unix()}
	for _, resource := range metrics.ResourceMetrics().All() {
		in.resource, in.service = resource.Resource(), "unknown_service"
		if name, ok := resource.Resource().Attributes().Get("service.name"); ok {
			in.service = name.AsString()
		}
		origin := hashOf(resource.Resource().Attributes())
		for _, scope := range resource.ScopeMetrics().All() {
			in.origin = maphash.Comparable(seed, origin) + maphash.String(seed, scope.Scope().Name())
			for _, metric := range scope.Metrics().All() {
				in.metric = metric
				in.addMetric()
			}
		}
	}
}

type ingestion struct {
	*Cache
	now      int64
	resource pcommon.Resource
	service  string
	origin   uint64
	metric   pmetric.Metric
}

type dataPoint interface {
	Attributes() pcommon.Map
	StartTimestamp() pcommon.Timestamp
	Timestamp() pcommon.Timestamp
	Flags() pmetric.DataPointFlags
}

func (in *ingestion) addMetric() {
	const delta = pmetric.AggregationTemporalityDelta
	switch m := in.metric; m.Type() {
	case pmetric.MetricTypeGauge:
		for _, p := range m.Gauge().DataPoints().All() {
			in.addPoint(TypeGauge, true, p, numberSample(p))
		}
	case pmetric.MetricTypeSum:
		kind := TypeGauge
		if m.Sum().IsMonotonic() {
			kind = TypeCounter
		}
		for _, p := range m.Sum().DataPoints().All() {
			in.addPoint(kind, m.Sum().AggregationTemporality() != delta, p, numberSample(p))
		}
	case pmetric.MetricTypeHistogram:
		for _, p := range m.Histogram().DataPoints().All() {
			in.addPoint(TypeHistogram, m.Histogram().AggregationTemporality() != delta, p, histogramSample(p, explicitBuckets(p)))
		}
	case pmetric.MetricTypeExponentialHistogram:
		h := m.ExponentialHistogram()
		for _, p := range h.DataPoints().All() {
			in.addPoint(TypeHistogram, h.AggregationTemporality() != delta, p, histogramSample(p, exponentialBuckets(p)))
		}
	case pmetric.MetricTypeSummary:
		for _, p := range m.Summary().DataPoints().All() {
			in.addPoint(TypeHistogram, true, p, sample{value: p.Sum(), count: float64(p.Count()), min: math.NaN(), max: math.NaN()})
		}
	}
}

func numberSample(p pmetric.NumberDataPoint) sample {
	s := sample{value: p.DoubleValue(), min: math.NaN(), max: math.NaN()}
	if p.ValueType() == pmetric.NumberDataPointValueTypeInt {
		s.value = float64(p.IntValue())
	}
	return s
}

func (in *ingestion) addPoint(kind Type, cumulative bool, point dataPoint, now sample) {
	now.start, now.time = point.StartTimestamp(), point.Timestamp()
	at := int64(now.time / 1e9)
	if point.Flags().NoRecordedValue() || !finite(now.value) || at == 0 || at > in.now+86400 {
		return
	}
	s := in.streamOf(kind, point.Attributes())
	s.cumulative, s.last = cumulative, max(s.last, at)
	previous := &s.newest
	if now.time < s.newest.time {
		previous = &s.backfill
	}
	if now.time == previous.time && now.start == previous.start {
		return // sent twice
	}
	change := s.changeBetween(previous, &now)
	*previous = now
	change.at = uint32(at)
	for i, tier := range tiers {
		if at < in.now-tier.keep {
			continue
		}
		cells := s.cells[i]
		j, _ := slices.BinarySearchFunc(cells, at-at%tier.step, cellAt)
		if j == len(cells) || int64(cells[j].at)/tier.step != at/tier.step {
			cells = slices.Insert(cells, j, emptyCell())
		}
		cells[j].merge(&change)
		s.cells[i] = cells
	}
	if in.untrimmed++; in.untrimmed >= trimEvery || len(in.streams) > maxSeries {
		in.trim(in.now)
	}
}

func (in *ingestion) streamOf(kind Type, attributes pcommon.Map) *stream {
	key := streamKey{in.metric.Name(), kind, in.origin + hashOf(attributes)}
	s := in.streams[key]
	if s == nil {
		s = &stream{
			key: key, service: in.service, unit: in.metric.Unit(), description: clip(in.metric.Description()),
			tenant: dialect.TenantOf(in.resource, attributes), labels: map[string]string{},
		}
		for name, value := range attributes.All() {
			if len(s.labels) < maxLabels {
				s.labels[name] = clip(value.AsString())
			}
		}
		in.streams[key] = s
	}
	return s
}

func clip(text string) string {
	if len(text) <= maxLabelBytes {
		return text
	}
	return string([]rune(text[:maxLabelBytes]))
}

// changeBetween returns what a point adds to its series.
func (s *stream) changeBetween(previous, now *sample) cell {
	if s.key.kind == TypeGauge {
		level := now.value
		if !s.cumulative {
			s.level += now.value
			level = s.level
		}
		return cell{count: 1, sum: level, last: level, min: level, max: level}
	}
	whole := cell{count: now.count, sum: now.value, last: now.value, min: now.min, max: now.max, buckets: now.buckets}
	if now.start != 0 && now.start < now.time {
		whole.covered = float32(now.time-now.start) / 1e9
	}
	if !s.cumulative {
		return whole
	}
	follows := previous.time != 0 && previous.time < now.time
	fell := now.count < previous.count || (s.key.kind == TypeCounter && now.value < previous.value)
	restarted := now.start > previous.start && now.start >= previous.time
	switch {
	case follows && !fell && !restarted:
		change := cell{
			covered: float32(now.time-previous.time) / 1e9,
			count:   now.count - previous.count, sum: now.value - previous.value, last: now.value,
			buckets: addBuckets(slices.Clone(now.buckets), previous.buckets, -1),
		}
		change.min, change.max = extremes(change.buckets, previous, now)
		return change
	case follows:
		if !restarted {
			whole.covered = float32(now.time-previous.time) / 1e9
		}
		return whole
	case whole.covered > 0 && whole.covered <= youngSeconds:
		return whole
	}
	// When the total so far was gathered is unknown, so it only sets the base.
	base := emptyCell()
	base.last = now.value
	return base
}

func finite(value float64) bool { return !math.IsNaN(value) && !math.IsInf(value, 0) }
