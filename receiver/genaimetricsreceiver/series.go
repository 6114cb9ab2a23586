package genaimetricsreceiver

import (
	"encoding/binary"
	"maps"
	"slices"
	"strings"

	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// overflowLabel is OpenTelemetry's mark of a series that stands for many.
const overflowLabel = "otel.metric.overflow"

// cell is one series of one instrument.
type cell struct {
	// used is false until something is known, so that an unknown count is absent and not 0.
	used bool
	// value is a counter's total, or a histogram's sum.
	value float64
	// excess is what was counted and then revised away. It is taken from later additions.
	excess  float64
	buckets []uint64
}

func (c *cell) add(amount float64) {
	repaid := min(c.excess, amount)
	c.used, c.value, c.excess = true, c.value+(amount-repaid), c.excess-repaid
}

func (c *cell) observe(bounds []float64, value float64) {
	if c.buckets == nil {
		c.used, c.buckets = true, make([]uint64, len(bounds)+1)
	}
	bucket, _ := slices.BinarySearch(bounds, value)
	c.buckets[bucket]++
	c.value += value
}

type label struct{ name, value string }

// row is one label set of a family.
type row struct {
	family *family
	labels []label
	cells  []cell
}

// owner is the labels that all of a turn's series share.
type owner struct {
	labels []label
	key    []byte
}

// seriesSet holds every series. For each family it has at most 2*maxRows+1 rows.
type seriesSet struct {
	maxRows int
	dropped []string

	rows  [familyCount][]*row
	byKey map[string]*row
	// overflows counts the look-ups that got a row with fewer labels.
	overflows int64

	// owner is the current turn's, with the tenant of the current call, and key is scratch space.
	owner  owner
	tenant string
	key    []byte
}

// setOwner makes the rows that are looked up next those of this turn.
func (s *seriesSet) setOwner(record *turn.Record) { s.setOwnerAndTenant(record, record.TenantID) }

// useTenantOf makes them those of the tenant of one of the turn's calls, or for nil of the turn itself.
func (s *seriesSet) useTenantOf(record *turn.Record, outcome *turn.Outcome) {
	if tenant := record.OwnerOf(outcome).TenantID; tenant != s.tenant {
		s.setOwnerAndTenant(record, tenant)
	}
}

func (s *seriesSet) setOwnerAndTenant(record *turn.Record, tenant string) {
	s.tenant = tenant
	s.owner = owner{s.owner.labels[:0], s.owner.key[:0]}
	s.addOwnerLabel("service", record.Service)
	s.addOwnerLabel("tenant", tenant)
	if len(record.Labels) == 0 {
		return
	}
	for _, name := range slices.Sorted(maps.Keys(record.Labels)) {
		if !slices.Contains(s.dropped, name) {
			s.addOwnerLabel(userLabel(name), record.Labels[name])
		}
	}
}

func (s *seriesSet) addOwnerLabel(name, value string) {
	taken := slices.ContainsFunc(s.owner.labels, func(l label) bool { return l.name == name })
	if value != "" && !taken && !slices.Contains(s.dropped, name) {
		s.owner.labels = append(s.owner.labels, label{name, value})
		s.owner.key = appendText(appendText(s.owner.key, name), value)
	}
}

func appendText(key []byte, text string) []byte {
	return append(binary.AppendUvarint(key, uint64(len(text))), text...)
}

// reservedLabels are those that this receiver or Prometheus sets.
var reservedLabels = func() []string {
	names := []string{"service", "tenant", "type", "job", "instance", "le", "quantile"}
	for _, f := range families {
		names = append(names, f.labels...)
	}
	return names
}()

// userLabel spells a name as Prometheus would, and moves it out of the way of the reserved ones.
func userLabel(name string) string {
	name = strings.Map(func(c rune) rune {
		if c >= 'a' && c <= 'z' || c >= 'A' && c <= 'Z' || c >= '0' && c <= '9' {
			return c
		}
		return '_'
	}, name)
	if name == "" || name[0] <= '9' || name[0] == '_' || strings.HasPrefix(name, "otel_") || slices.Contains(reservedLabels, name) {
		return "label_" + name
	}
	return name
}

// row returns the current turn's row with these values of a family's labels. Past the cap it gives up the
// labels that tend to have most values, so that sums by service or model stay right, and then all.
func (s *seriesSet) row(id int, values ...string) *row {
	if found := s.find(id, s.maxRows, &s.owner, values); found != nil {
		return found
	}
	s.overflows++
	fewer := owner{[]label{{overflowLabel, "true"}}, appendText(nil, overflowLabel)}
	if len(s.owner.labels) > 0 && s.owner.labels[0].name == "service" {
		fewer = owner{append(fewer.labels, s.owner.labels[0]), appendText(fewer.key, s.owner.labels[0].value)}
	}
	if found := s.find(id, 2*s.maxRows, &fewer, values); found != nil {
		return found
	}
	last := owner{fewer.labels[:1], appendText(nil, overflowLabel)}
	return s.find(id, 2*s.maxRows+1, &last, make([]string, len(values)))
}

// find returns a row, which it adds if the family has fewer than limit, or nil.
func (s *seriesSet) find(id, limit int, of *owner, values []string) *row {
	s.key = append(s.key[:0], byte(id))
	for _, value := range values {
		s.key = appendText(s.key, value)
	}
	s.key = append(s.key, of.key...)
	found := s.byKey[string(s.key)]
	if found != nil || len(s.rows[id]) >= limit {
		return found
	}
	f := &families[id]
	found = &row{family: f, cells: make([]cell, len(f.instruments))}
	for _, l := range of.labels {
		found.addLabel(l.name, l.value)
	}
	for i, value := range values {
		found.addLabel(f.labels[i], value)
	}
	s.rows[id], s.byKey[string(s.key)] = append(s.rows[id], found), found
	return found
}

func (r *row) addLabel(name, value string) {
	if value != "" {
		r.labels = append(r.labels, label{name, strings.Clone(strings.ToValidUTF8(value, "\uFFFD"))})
	}
}
