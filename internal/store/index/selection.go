package index

import (
	"math"
	"slices"
	"strings"
	"time"

	"github.com/otelcolgenai/otelcol-genai/internal/pricing"
	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// selection is a filter, resolved against one view's dictionary and shapes.
type selection struct {
	*View
	from, to int64
	// turnFits and rowFits say for each shape whether it passes the filter's dimensions of its source.
	turnFits, rowFits  []bool
	conversation, user uint32 // a word, or anyWord
	// needed has a bit for each source in which a turn must have a fitting row.
	needed  uint32
	tariffs []*pricing.Tariff
}

const anyWord = math.MaxUint32

// Nanos returns a bound of time in Unix nanoseconds, or open for the zero time.
func Nanos(t time.Time, open int64) int64 {
	switch {
	case t.IsZero():
		return open
	case t.Unix() >= math.MaxInt64/int64(time.Second):
		return math.MaxInt64
	case t.Unix() <= math.MinInt64/int64(time.Second):
		return math.MinInt64
	}
	return t.UnixNano()
}

// newSelection returns nil when no turn of the view can match.
func newSelection(v *View, filter store.Filter, queried store.Source, prices *pricing.Table) *selection {
	s := &selection{
		View: v, from: Nanos(filter.From, math.MinInt64), to: Nanos(filter.To, math.MaxInt64), conversation: anyWord, user: anyWord,
	}
	if len(v.turns) == 0 || v.maxStart < s.from || v.minStart >= s.to {
		return nil
	}
	s.turnFits, s.rowFits = slices.Repeat([]bool{true}, len(v.turnShapes)), slices.Repeat([]bool{true}, len(v.rowShapes))
	for dimension, value := range filter.Where {
		word, ok := v.find(value)
		if !ok {
			return nil
		}
		s.require(dimension, store.FilterSource(dimension, filter, queried), word)
	}
	if prices != nil {
		s.tariffs = make([]*pricing.Tariff, len(v.rowShapes))
		for i, shape := range v.rowShapes {
			if shape.source == sourceCalls {
				s.tariffs[i] = prices.Tariff(v.copyOf(shape.values[0]), v.copyOf(shape.values[1]), v.copyOf(shape.tier))
			}
		}
	}
	return s
}

func (d *dictionary) copyOf(word uint32) string { return strings.Clone(d.peek(word)) }

func (s *selection) require(dimension store.Dimension, source store.Source, word uint32) {
	switch {
	case dimension == store.DimensionConversation:
		s.conversation = word
	case dimension == store.DimensionUser:
		s.user = word
	case source == store.SourceTurns:
		column := slices.Index(store.TurnDimensions, dimension)
		for i := range s.turnShapes {
			s.turnFits[i] = s.turnFits[i] && s.turnShapes[i][column] == word
		}
	default:
		rows, column := uint32(slices.Index(rowSources, source)), slices.Index(store.RowDimensions[source], dimension)
		s.needed |= 1 << rows
		for i := range s.rowShapes {
			s.rowFits[i] = s.rowFits[i] && (s.rowShapes[i].source != rows || s.rowShapes[i].values[column] == word)
		}
	}
}

func (s *selection) selects(i int) bool {
	row := &s.turns[i]
	if row.start < s.from || row.start >= s.to || !s.turnFits[row.shape] || s.dead.has(s.turnsBefore+i) ||
		s.conversation != anyWord && row.conversation != s.conversation || s.user != anyWord && row.user != s.user {
		return false
	}
	return s.needed == 0 || s.hasNeededRows(row)
}

func (s *selection) hasNeededRows(row *turnRow) bool {
	var found uint32
	if s.needed&(1<<sourceCalls) != 0 && slices.ContainsFunc(s.callsOf(row), func(c callRow) bool { return s.rowFits[c.shape] }) {
		found = 1 << sourceCalls
	}
	for _, step := range s.stepsOf(row) {
		if found&s.needed == s.needed {
			break
		}
		if s.rowFits[step.shape] {
			found |= 1 << s.rowShapes[step.shape].source
		}
	}
	return found&s.needed == s.needed
}

func orZero(count uint32) int64 {
	if count == unknown {
		return 0
	}
	return int64(count)
}

// charge adds a call to a spend.
func (s *selection) charge(spend *store.Spend, row *turnRow, call *callRow) {
	flags := s.rowShapes[call.shape].flags
	spend.Charge(s.tariffs[call.shape], &store.Billable{
		UnixSeconds: row.start/int64(time.Second) + int64(call.after),
		Usage: pricing.Usage{
			Input: orZero(call.input), Output: orZero(call.output), CacheRead: orZero(call.cacheRead), CacheWrite: orZero(call.cacheWrite),
		},
		UsageKnown:    call.input != unknown || call.output != unknown,
		Failed:        flags&flagFailed != 0,
		GatewayCached: flags&flagGatewayCached != 0,
	})
}

// Narrow hides the turns that the filter selects but keep rejects. It stops at keep's first error.
func (v *View) Narrow(filter store.Filter, queried store.Source, keep func(turn.TraceID) (bool, error)) error {
	s := newSelection(v, filter, queried, nil)
	for i := 0; s != nil && i < len(v.turns); i++ {
		if !s.selects(i) {
			continue
		}
		if kept, err := keep(v.turns[i].trace); err != nil {
			return err
		} else if !kept {
			v.dead.set(v.turnsBefore + i)
		}
	}
	return nil
}
