package store

import "math"

// HistogramShift turns the bits of a float32 into its bucket, of which there are 64 to each doubling.
const HistogramShift = 17

// Histogram gives percentiles of durations within 1%. A bucket is the top bits of a float32, which
// costs no logarithm here and is as easy to compute in SQL, so that every store gives the same answer.
type Histogram struct {
	first  uint32
	counts []uint32
	zeros  int64
	total  int64
}

// Add counts one duration.
func (h *Histogram) Add(ms float32) { h.AddBucket(math.Float32bits(ms)>>HistogramShift, 1) }

// AddBucket counts n durations in one bucket. Bucket 0 holds those of no length.
func (h *Histogram) AddBucket(bucket, n uint32) {
	h.total += int64(n)
	switch {
	case bucket == 0:
		h.zeros += int64(n)
		return
	case h.counts == nil:
		h.first, h.counts = bucket, make([]uint32, 1)
	case bucket < h.first:
		h.first, h.counts = bucket, append(make([]uint32, h.first-bucket), h.counts...)
	case int(bucket-h.first) >= len(h.counts):
		h.counts = append(h.counts, make([]uint32, int(bucket-h.first)-len(h.counts)+1)...)
	}
	h.counts[bucket-h.first] += n
}

// Merge adds the durations of another histogram.
func (h *Histogram) Merge(other *Histogram) {
	h.zeros, h.total = h.zeros+other.zeros, h.total+other.zeros
	for i, n := range other.counts {
		if n > 0 {
			h.AddBucket(other.first+uint32(i), n)
		}
	}
}

// Fill sets the percentiles of totals whose DurationMaxMs is already set.
func (h *Histogram) Fill(t *Totals) {
	at := func(share float64) float64 { return RoundMs(min(h.percentile(share), t.DurationMaxMs)) }
	t.P50Ms, t.P95Ms, t.P99Ms = at(0.50), at(0.95), at(0.99)
}

// percentile returns the middle of the bucket that holds the nearest rank.
func (h *Histogram) percentile(share float64) float64 {
	rank := int64(math.Ceil(share*float64(h.total))) - h.zeros
	for i := 0; rank > 0 && i < len(h.counts); i++ {
		if rank -= int64(h.counts[i]); rank <= 0 {
			return float64(math.Float32frombits((h.first+uint32(i))<<HistogramShift | 1<<(HistogramShift-1)))
		}
	}
	return 0
}

// RoundMs rounds a duration to the microsecond.
func RoundMs(ms float64) float64 { return math.Round(ms*1e3) / 1e3 }
