package series

import (
	"cmp"
	"math"
	"slices"

	"go.opentelemetry.io/collector/pdata/pmetric"
)

// bucket counts the samples in (lower, upper]. Lists of them are in order and have no empty ones.
type bucket struct{ lower, upper, count float64 }

const (
	// exponentialScale is the scale to which finer exponential histograms are reduced: a sender lowers its
	// scale as its range grows, and only equal buckets can be subtracted. A bucket is then 9% wide.
	exponentialScale = 3
	maxBuckets       = 512
)

func byBounds(a, b bucket) int {
	return cmp.Or(cmp.Compare(a.upper, b.upper), cmp.Compare(a.lower, b.lower))
}

// addBuckets adds factor times the others to buckets, which it may change.
func addBuckets(buckets, others []bucket, factor float64) []bucket {
	for _, other := range others {
		other.count *= factor
		if i, found := slices.BinarySearchFunc(buckets, other, byBounds); found {
			buckets[i].count += other.count
		} else if len(buckets) < maxBuckets {
			buckets = slices.Insert(buckets, i, other)
		}
	}
	return slices.DeleteFunc(buckets, func(b bucket) bool { return b.count <= 0 })
}

func histogramSample(p interface {
	Count() uint64
	Sum() float64
	HasMin() bool
	Min() float64
	HasMax() bool
	Max() float64
}, buckets []bucket,
) sample {
	s := sample{value: p.Sum(), count: float64(p.Count()), min: math.NaN(), max: math.NaN(), buckets: buckets}
	if p.HasMin() && p.Count() > 0 {
		s.min = p.Min()
	}
	if p.HasMax() && p.Count() > 0 {
		s.max = p.Max()
	}
	return s
}

func explicitBuckets(p pmetric.HistogramDataPoint) []bucket {
	bounds := p.ExplicitBounds()
	if bounds.Len() == 0 || p.BucketCounts().Len() != bounds.Len()+1 {
		return nil
	}
	var buckets []bucket
	lower := min(0, bounds.At(0))
	for i, count := range p.BucketCounts().All() {
		upper := math.Inf(1)
		if i < bounds.Len() {
			upper = bounds.At(i)
		}
		if count > 0 {
			buckets = append(buckets, bucket{lower, upper, float64(count)})
		}
		lower = upper
	}
	return addBuckets(nil, buckets, 1)
}

// exponentialBuckets counts negative samples as zeros: what is charted is durations and sizes.
func exponentialBuckets(p pmetric.ExponentialHistogramDataPoint) []bucket {
	buckets := []bucket{{count: float64(p.ZeroCount())}}
	for _, count := range p.Negative().BucketCounts().All() {
		buckets[0].count += float64(count)
	}
	scale := min(p.Scale(), exponentialScale)
	width := math.Exp2(-float64(scale))
	for i, count := range p.Positive().BucketCounts().All() {
		if index := float64((int64(p.Positive().Offset()) + int64(i)) >> (p.Scale() - scale)); count > 0 {
			buckets = append(buckets, bucket{math.Exp2(index * width), math.Exp2((index + 1) * width), float64(count)})
		}
	}
	return addBuckets(nil, buckets, 1)
}

// extremes bounds the samples between two points of a cumulative histogram, whose own minimum and maximum
// are those of its whole life.
func extremes(buckets []bucket, previous, now *sample) (lowest, highest float64) {
	lowest, highest = math.NaN(), math.NaN()
	if now.count-previous.count == 1 {
		return now.value - previous.value, now.value - previous.value
	}
	if n := len(buckets); n > 0 {
		lowest, highest = -least(-buckets[0].lower, -now.min), least(buckets[n-1].upper, now.max)
	}
	if now.min < previous.min || previous.count == 0 {
		lowest = now.min
	}
	if now.max > previous.max || previous.count == 0 {
		highest = now.max
	}
	return lowest, highest
}

// percentile interpolates within the bucket that holds the rank. It is NaN without buckets.
func percentile(c *cell, fraction float64) float64 {
	rank := 0.0
	for _, b := range c.buckets {
		rank += b.count * fraction
	}
	for _, b := range c.buckets {
		if rank <= b.count {
			lower, upper := -least(-b.lower, -c.min), least(b.upper, c.max)
			if math.IsInf(upper, 1) || upper < lower {
				return lower
			}
			return lower + (upper-lower)*rank/b.count
		}
		rank -= b.count
	}
	return math.NaN()
}
