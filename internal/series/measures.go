package series

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"time"
)

// staleSeconds is how far a series may trail the others before its level stops counting, as after a restart.
const staleSeconds = 150

// Measures holds what applies to a metric's type and is known.
type Measures struct {
	Value    *float64 `json:"value,omitempty"`
	Min      *float64 `json:"min,omitempty"`
	Max      *float64 `json:"max,omitempty"`
	Mean     *float64 `json:"mean,omitempty"`
	Increase *float64 `json:"increase,omitempty"`
	Rate     *float64 `json:"rate,omitempty"`
	Count    *float64 `json:"count,omitempty"`
	Sum      *float64 `json:"sum,omitempty"`
	P50      *float64 `json:"p50,omitempty"`
	P95      *float64 `json:"p95,omitempty"`
	P99      *float64 `json:"p99,omitempty"`
}

func (m *Measures) rank() float64 {
	return *cmp.Or(m.Increase, m.Count, m.Mean, new(float64))
}

func known(value float64) *float64 {
	if !finite(value) {
		return nil
	}
	return &value
}

// group gathers the series that merge into one.
type group struct {
	labels map[string]string
	kind   Type
	merge  Merge
	width  int64
	// levels is cleared by a delta counter, which has no running total.
	levels bool
	// buckets holds a cell of each series for each bucket, and wholes one for the whole window.
	buckets map[int64][]cell
	wholes  []cell
	// begin and end bound the time in which the senders were heard from.
	begin, end float64
}

func (g *group) add(s *stream, cells []cell, factor float64) {
	if g.buckets == nil {
		g.buckets, g.begin = map[int64][]cell{}, math.Inf(1)
	}
	g.levels = g.levels && (s.cumulative || g.kind == TypeGauge)
	g.begin = min(g.begin, float64(cells[0].at)-float64(cells[0].covered))
	g.end = max(g.end, float64(cells[len(cells)-1].at))
	whole, current := emptyCell(), emptyCell()
	for i := range cells {
		c := scaled(cells[i], factor)
		whole.merge(&c)
		current.merge(&c)
		start := int64(c.at) / g.width * g.width
		if i+1 < len(cells) && int64(cells[i+1].at) < start+g.width {
			continue
		}
		g.buckets[start] = append(g.buckets[start], current)
		// A level holds until the sender's next report, so that senders out of step still add up.
		if g.kind == TypeGauge && i+1 < len(cells) && cells[i+1].at-c.at <= staleSeconds {
			for next := start + g.width; next+g.width <= int64(cells[i+1].at); next += g.width {
				g.buckets[next] = append(g.buckets[next], cell{at: uint32(next), count: 1, sum: c.last, last: c.last, min: c.last, max: c.last})
			}
		}
		current = emptyCell()
	}
	g.wholes = append(g.wholes, whole)
}

func scaled(c cell, factor float64) cell {
	if factor != 1 {
		c.sum, c.last, c.min, c.max = c.sum*factor, c.last*factor, c.min*factor, c.max*factor
		c.buckets = slices.Clone(c.buckets)
		for i := range c.buckets {
			c.buckets[i].lower *= factor
			c.buckets[i].upper *= factor
		}
	}
	return c
}

func (g *group) series() Series {
	series := Series{Labels: g.labels, Summary: g.measure(g.wholes, g.end-g.begin)}
	levels := emptyCell()
	for _, start := range slices.Sorted(maps.Keys(g.buckets)) {
		elapsed := min(float64(start+g.width), g.end) - max(float64(start), g.begin)
		m := g.measure(g.buckets[start], elapsed)
		series.Points = append(series.Points, Point{time.Unix(start, 0).UTC(), m})
		if g.kind == TypeGauge && m.Mean != nil && m.Min != nil && m.Max != nil {
			levels.merge(&cell{count: 1, sum: *m.Mean, min: *m.Min, max: *m.Max})
		}
	}
	if g.kind == TypeGauge { // from the points, which also hold the senders that have since gone
		series.Summary.Min, series.Summary.Max, series.Summary.Mean = known(levels.min), known(levels.max), known(levels.sum/levels.count)
	}
	return series
}

// measure merges one cell of each series.
func (g *group) measure(cells []cell, elapsed float64) Measures {
	total, rate := emptyCell(), 0.0
	for i := range cells {
		c := &cells[i]
		total.merge(c)
		change := c.sum
		if g.kind == TypeHistogram {
			change = c.count
		}
		if change != 0 { // a report may cover more time than its bucket
			rate += change / max(float64(c.covered), elapsed)
		}
	}
	level := func(of func(*cell) float64) *float64 { return g.level(cells, total.at, of) }
	var m Measures
	if g.kind != TypeHistogram && g.levels {
		m.Value = level(func(c *cell) float64 { return c.last })
	}
	if g.kind == TypeGauge {
		m.Min, m.Max = level(func(c *cell) float64 { return c.min }), level(func(c *cell) float64 { return c.max })
		m.Mean = level(func(c *cell) float64 { return c.sum / c.count })
		return m
	}
	if g.levels && total.covered == 0 && total.sum == 0 && total.count == 0 {
		return m // only a base is known
	}
	m.Rate = known(rate)
	if g.kind == TypeCounter {
		m.Increase = known(total.sum)
		return m
	}
	m.Count, m.Sum, m.Mean = known(total.count), known(total.sum), known(total.sum/total.count)
	m.Min, m.Max = known(total.min), known(total.max)
	m.P50, m.P95, m.P99 = known(percentile(&total, 0.5)), known(percentile(&total, 0.95)), known(percentile(&total, 0.99))
	return m
}

func (g *group) level(cells []cell, newest uint32, of func(*cell) float64) *float64 {
	sum, highest, live := 0.0, math.Inf(-1), 0.0
	for i := range cells {
		if newest-cells[i].at <= staleSeconds {
			value := of(&cells[i])
			sum, highest, live = sum+value, max(highest, value), live+1
		}
	}
	switch g.merge {
	case MergeAvg:
		return known(sum / live)
	case MergeMax:
		return known(highest)
	}
	return known(sum)
}
