package series

import (
	"context"
	"errors"
	"strconv"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/pmetric"
)

var now = time.Date(2026, 3, 1, 12, 0, 0, 0, time.UTC)

const (
	cumulative = pmetric.AggregationTemporalityCumulative
	delta      = pmetric.AggregationTemporalityDelta
)

func minutesAgo(n int) pcommon.Timestamp {
	return pcommon.NewTimestampFromTime(now.Add(-time.Duration(n) * time.Minute))
}

func newCache() *Cache { return NewCache(nil, func() time.Time { return now }) }

func metricOf(service, instance string) (pmetric.Metrics, pmetric.Metric) {
	metrics := pmetric.NewMetrics()
	resource := metrics.ResourceMetrics().AppendEmpty()
	resource.Resource().Attributes().PutStr("service.name", service)
	resource.Resource().Attributes().PutStr("service.instance.id", instance)
	metric := resource.ScopeMetrics().AppendEmpty().Metrics().AppendEmpty()
	metric.SetName("m")
	return metrics, metric
}

func counter(temporality pmetric.AggregationTemporality, start, at, value int) pmetric.Metrics {
	metrics, metric := metricOf("app", "1")
	metric.SetEmptySum().SetIsMonotonic(true)
	metric.Sum().SetAggregationTemporality(temporality)
	point := metric.Sum().DataPoints().AppendEmpty()
	point.SetStartTimestamp(minutesAgo(start))
	point.SetTimestamp(minutesAgo(at))
	point.SetIntValue(int64(value))
	return metrics
}

func gauge(service, instance string, at int, value float64) pmetric.Metrics {
	metrics, metric := metricOf(service, instance)
	point := metric.SetEmptyGauge().DataPoints().AppendEmpty()
	point.SetTimestamp(minutesAgo(at))
	point.SetDoubleValue(value)
	return metrics
}

func query(c *Cache, window time.Duration, groupBy ...string) Result {
	return c.Within(everybody).Query(Query{Name: "m", From: now.Add(-window), To: now, Bucket: time.Minute, Limit: 10, GroupBy: groupBy})
}

func TestCounterIncrease(t *testing.T) {
	for name, c := range map[string]struct {
		temporality pmetric.AggregationTemporality
		points      [][3]int
		want        float64
	}{
		"a young series counts from 0":   {cumulative, [][3]int{{10, 9, 5}, {10, 8, 8}}, 8},
		"an old one only sets the base":  {cumulative, [][3]int{{900, 9, 500}, {900, 8, 508}}, 8},
		"a fall is a reset":              {cumulative, [][3]int{{900, 9, 500}, {900, 8, 508}, {900, 7, 3}}, 11},
		"so is a new start, with a rise": {cumulative, [][3]int{{10, 9, 5}, {8, 7, 20}}, 25},
		"sent twice":                     {delta, [][3]int{{10, 9, 5}, {10, 9, 5}, {9, 8, 3}}, 8},
		"deltas out of order":            {delta, [][3]int{{9, 8, 3}, {10, 9, 5}}, 8},
		"older points come later":        {cumulative, [][3]int{{900, 3, 90}, {900, 2, 91}, {900, 9, 10}, {900, 8, 12}, {900, 1, 95}}, 7},
	} {
		t.Run(name, func(t *testing.T) {
			cache := newCache()
			for _, p := range c.points {
				cache.Add(counter(c.temporality, p[0], p[1], p[2]))
			}
			for _, window := range []time.Duration{15 * time.Minute, 3 * time.Hour, 24 * time.Hour, 30 * 24 * time.Hour} {
				assert.Equal(t, c.want, *query(cache, window).Series[0].Summary.Increase, "over %s", window)
			}
		})
	}
}

func TestRateDoesNotDependOnTheBucket(t *testing.T) {
	cache := newCache()
	for i := range 20 {
		cache.Add(counter(cumulative, 21, 20-i, 120*(i+1)))
	}
	for _, bucket := range []time.Duration{10 * time.Second, time.Minute, 5 * time.Minute} {
		series := cache.Within(everybody).Query(Query{Name: "m", From: now.Add(-30 * time.Minute), To: now, Bucket: bucket, Limit: 1}).Series[0]
		assert.InDelta(t, 2, *series.Summary.Rate, 1e-6)
		for _, point := range series.Points {
			assert.InDelta(t, 2, *point.Rate, 1e-6, "buckets of %s", bucket)
		}
	}
}

func TestLevelsAddUpAcrossInstancesButNotAcrossARestart(t *testing.T) {
	cache := newCache()
	cache.Add(gauge("app", "gone", 9, 100))
	cache.Add(gauge("app", "a", 1, 30))
	cache.Add(gauge("app", "b", 1, 10))
	cache.Add(gauge("other", "a", 1, 1))
	for _, window := range []time.Duration{15 * time.Minute, 30 * 24 * time.Hour} {
		result := query(cache, window, LabelService)
		require.Len(t, result.Series, 2)
		assert.Equal(t, map[string]string{"service": "app"}, result.Series[0].Labels)
		assert.Equal(t, 40.0, *result.Series[0].Summary.Value)
	}
	assert.Equal(t, 100.0, *query(cache, 15*time.Minute).Series[0].Summary.Max)
}

func TestCumulativeHistogramMeasuresOnlyItsWindow(t *testing.T) {
	cache := newCache()
	for i, counts := range [][]uint64{{0, 0, 1000}, {90, 10, 1000}} {
		metrics, metric := metricOf("app", "1")
		metric.SetEmptyHistogram().SetAggregationTemporality(cumulative)
		point := metric.Histogram().DataPoints().AppendEmpty()
		point.SetStartTimestamp(minutesAgo(900))
		point.SetTimestamp(minutesAgo(2 - i))
		point.ExplicitBounds().FromRaw([]float64{1, 2})
		point.BucketCounts().FromRaw(counts)
		point.SetCount(counts[0] + counts[1] + counts[2])
		point.SetSum(9000 + 60*float64(i))
		point.SetMax(30)
		cache.Add(metrics)
	}
	m := query(cache, time.Hour).Series[0].Summary
	assert.Equal(t, []float64{100, 0.6, 1.5, 2}, []float64{*m.Count, *m.Mean, *m.P95, *m.Max})
}

func TestExponentialHistogram(t *testing.T) {
	metrics, metric := metricOf("app", "1")
	metric.SetEmptyExponentialHistogram().SetAggregationTemporality(delta)
	point := metric.ExponentialHistogram().DataPoints().AppendEmpty()
	point.SetTimestamp(minutesAgo(1))
	point.SetScale(10)
	point.Positive().SetOffset(-2 << 10) // just above 0.25
	point.Positive().BucketCounts().FromRaw([]uint64{7})
	point.SetCount(7)
	cache := newCache()
	cache.Add(metrics)
	assert.InEpsilon(t, 0.25, *query(cache, time.Hour).Series[0].Summary.P50, 0.09)
}

func TestSeriesAreBounded(t *testing.T) {
	cache := newCache()
	cache.Add(gauge("lively", "", 1, 1))
	for i := range maxSeries + 100 {
		cache.Add(gauge("flood", strconv.Itoa(i), 5000, 1))
	}
	assert.LessOrEqual(t, len(cache.streams), maxSeries)
	metrics, truncated := cache.Within(everybody).List(time.Time{}, time.Time{}, "lively")
	assert.Len(t, metrics, 1, "the series that are silent longest go first")
	assert.True(t, truncated)
}

func TestRefreshReadsEachRequestOnceEvenAfterAFailure(t *testing.T) {
	clock, failure := now, errors.New("disk")
	cache := NewCache(func(_ context.Context, from, to time.Time, yield func(pmetric.Metrics) bool) error {
		for ago := 3; ago > 0; ago-- {
			if received := minutesAgo(ago).AsTime(); !received.Before(from) && received.Before(to) {
				yield(counter(delta, ago+1, ago, 1))
			}
		}
		return failure
	}, func() time.Time { return clock })
	require.Error(t, cache.Refresh(t.Context()))
	failure = nil
	for range 3 {
		clock = clock.Add(time.Second)
		require.NoError(t, cache.Refresh(t.Context()))
	}
	assert.Equal(t, 3.0, *query(cache, time.Hour).Series[0].Summary.Increase)
}

func TestRefreshFindsARequestThatBecameReadableLate(t *testing.T) {
	clock, stored := now, map[time.Time]pmetric.Metrics{now.Add(-time.Second): counter(delta, 2, 1, 1), now: counter(delta, 4, 3, 2)}
	cache := NewCache(func(_ context.Context, from, to time.Time, yield func(pmetric.Metrics) bool) error {
		for received, metrics := range stored {
			if !received.Before(from) && (to.IsZero() || received.Before(to)) {
				yield(metrics)
			}
		}
		return nil
	}, func() time.Time { return clock })
	for range 10 {
		require.NoError(t, cache.Refresh(t.Context()))
		clock, stored[now.Add(-2*time.Second)] = clock.Add(5*time.Second), counter(delta, 3, 2, 4)
	}
	assert.Equal(t, 7.0, *query(cache, time.Hour).Series[0].Summary.Increase)
}

// BenchmarkMonth queries 30 days of 200 series.
func BenchmarkMonth(b *testing.B) {
	cache := newCache()
	for ago := 30 * 24 * 60; ago > 0; ago -= 60 {
		for instance := range 200 {
			cache.Add(gauge("app", strconv.Itoa(instance), ago, 1))
		}
	}
	for b.Loop() {
		query(cache, 30*24*time.Hour)
	}
}

func everybody(_, _ string) bool { return true }
