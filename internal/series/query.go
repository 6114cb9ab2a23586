package series

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"strings"
	"time"
)

// LabelService groups by the service that sent a series.
const LabelService = "service"

// maxPoints bounds the points of one series in a result.
const maxPoints = 1500

// Merge says how the levels of several series combine.
type Merge string

// The ways to merge levels.
const (
	MergeSum Merge = "sum"
	MergeAvg Merge = "avg"
	MergeMax Merge = "max"
)

// Metric describes the series of one name.
type Metric struct {
	Name        string    `json:"name"`
	Unit        string    `json:"unit"`
	Description string    `json:"description"`
	Type        Type      `json:"type"`
	Services    []string  `json:"services"`
	Attributes  []string  `json:"attributes"`
	Last        time.Time `json:"last"`
}

// Query asks for one metric over a window. An empty Service selects all.
type Query struct {
	Name, Service string
	From, To      time.Time
	// Where lists the values that each attribute may have.
	Where   map[string][]string
	GroupBy []string
	Merge   Merge
	// Bucket is rounded up to what is kept for a window of this age.
	Bucket time.Duration
	Limit  int
}

// Result holds the highest series first.
type Result struct {
	Name          string   `json:"name"`
	Unit          string   `json:"unit"`
	Type          Type     `json:"type,omitempty"`
	BucketSeconds int64    `json:"bucket_seconds"`
	Series        []Series `json:"series"`
	SeriesCount   int      `json:"series_count"`
	Truncated     bool     `json:"truncated"`
}

// Series is the merge of the series that share the values of a query's GroupBy.
type Series struct {
	Labels  map[string]string `json:"labels"`
	Summary Measures          `json:"summary"`
	Points  []Point           `json:"points"`
}

// Point holds the measures of one bucket.
type Point struct {
	Time time.Time `json:"time"`
	Measures
}

// View is the series of a cache that one caller may see.
type View struct {
	*Cache
	covers func(service, tenant string) bool
}

// Within returns the series of the services and tenants that a function accepts.
func (c *Cache) Within(covers func(service, tenant string) bool) View { return View{c, covers} }

// List describes the metrics with points in a window, and reports whether any may be missing.
func (c View) List(from, to time.Time, service string) (metrics []Metric, truncated bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	tier, byName := c.tierFor(from), map[string]*Metric{}
	for _, s := range c.streams {
		cells := s.window(tier, from, to)
		if len(cells) == 0 || (service != "" && s.service != service) || !c.covers(s.service, s.tenant) {
			continue
		}
		m := byName[s.key.name]
		if m == nil {
			m = &Metric{Name: s.key.name, Attributes: []string{}}
			byName[s.key.name] = m
		}
		if last := time.Unix(int64(cells[len(cells)-1].at), 0).UTC(); last.After(m.Last) {
			m.Last, m.Type, m.Unit, m.Description = last, s.key.kind, s.unit, s.description
		}
		m.Services = insertSorted(m.Services, s.service)
		for name := range s.labels {
			m.Attributes = insertSorted(m.Attributes, name)
		}
	}
	metrics = make([]Metric, 0, len(byName))
	for _, name := range slices.Sorted(maps.Keys(byName)) {
		metrics = append(metrics, *byName[name])
	}
	return metrics, c.incomplete(from)
}

func insertSorted(set []string, value string) []string {
	if i, found := slices.BinarySearch(set, value); !found {
		return slices.Insert(set, i, value)
	}
	return set
}

// Query answers from the finest tier that reaches back to the window's start.
func (c View) Query(q Query) Result {
	c.mu.Lock()
	defer c.mu.Unlock()
	tier := c.tierFor(q.From)
	span, step := q.To.Unix()-q.From.Unix(), tiers[tier].step
	width := max(cmp.Or(int64(q.Bucket.Seconds()), span/60), span/maxPoints, 1)
	width = (width + step - 1) / step * step
	result := Result{Name: q.Name, BucketSeconds: width, Series: []Series{}, Truncated: c.incomplete(q.From)}

	var selected []*stream
	for _, s := range c.streams {
		if s.key.name == q.Name && c.covers(s.service, s.tenant) && s.matches(&q) && len(s.window(tier, q.From, q.To)) > 0 {
			selected = append(selected, s)
		}
	}
	if len(selected) == 0 {
		return result
	}
	// Senders may disagree on a name's type or unit. The newest decides; other units of time are converted.
	slices.SortFunc(selected, func(a, b *stream) int {
		return cmp.Or(cmp.Compare(b.last, a.last), cmp.Compare(a.unit, b.unit), cmp.Compare(a.key.origin, b.key.origin))
	})
	result.Type, result.Unit = selected[0].key.kind, selected[0].unit
	groups := map[string]*group{}
	for _, s := range selected {
		if s.key.kind != result.Type {
			continue
		}
		labels, values := map[string]string{}, make([]string, len(q.GroupBy))
		for i, name := range q.GroupBy {
			values[i] = s.label(name)
			labels[name] = values[i]
		}
		key := strings.Join(values, "\x00")
		if groups[key] == nil {
			groups[key] = &group{labels: labels, kind: result.Type, merge: q.Merge, width: width, levels: true}
		}
		groups[key].add(s, s.window(tier, q.From, q.To), conversion(s.unit, result.Unit))
	}
	for _, key := range slices.Sorted(maps.Keys(groups)) {
		result.Series = append(result.Series, groups[key].series())
	}
	slices.SortStableFunc(result.Series, func(a, b Series) int { return cmp.Compare(b.Summary.rank(), a.Summary.rank()) })
	result.SeriesCount = len(result.Series)
	result.Series = result.Series[:min(q.Limit, len(result.Series))]
	return result
}

func (c *Cache) tierFor(from time.Time) int {
	for i, tier := range tiers {
		if from.Unix() >= c.now().Unix()-tier.keep {
			return i
		}
	}
	return len(tiers) - 1
}

// window returns the cells that overlap [from, to). A zero time is no bound.
func (s *stream) window(tier int, from, to time.Time) []cell {
	cells, end := s.cells[tier], int64(math.MaxInt64)
	if step := tiers[tier].step; !to.IsZero() {
		end = (to.Add(-time.Nanosecond).Unix()/step + 1) * step
	}
	first, _ := slices.BinarySearchFunc(cells, from.Unix(), cellAt)
	last, _ := slices.BinarySearchFunc(cells, end, cellAt)
	return cells[first:max(first, last)]
}

func (s *stream) label(name string) string {
	if name == LabelService {
		return s.service
	}
	return s.labels[name]
}

func (s *stream) matches(q *Query) bool {
	for name, values := range q.Where {
		if !slices.Contains(values, s.label(name)) {
			return false
		}
	}
	return q.Service == "" || q.Service == s.service
}

var secondsIn = map[string]float64{
	"s": 1, "seconds": 1, "ms": 1e-3, "milliseconds": 1e-3, "us": 1e-6, "microseconds": 1e-6, "ns": 1e-9, "nanoseconds": 1e-9,
}

func conversion(from, to string) float64 {
	if secondsIn[from] == 0 || secondsIn[to] == 0 {
		return 1
	}
	return secondsIn[from] / secondsIn[to]
}
