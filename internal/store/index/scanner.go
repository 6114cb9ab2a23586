package index

import (
	"slices"

	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// scanner adds rows to the measures of their groups. Each worker has its own.
type scanner struct {
	*aggregation
	// groupOf returns nil for a group whose rows are to be passed over.
	groupOf func(groupKey) *measures
	all     *measures
	clock   clock
	source  int // an index into rowSources, or -1
	// countsConversations is set when the distinct conversations of each group are wanted.
	countsConversations bool
	// stop, if set, is asked now and then whether to give up.
	stop func() bool
}

func (a *aggregation) newScanner(groupOf func(groupKey) *measures, all *measures) *scanner {
	return &scanner{
		aggregation: a, groupOf: groupOf, all: all, clock: clock{step: int64(a.query.Bucket), zone: a.query.Days},
		source:              slices.Index(rowSources, a.query.Source),
		countsConversations: a.query.Conversations && a.query.Source != store.SourceConversations,
	}
}

// scan reads one view, and reports whether it got to the end.
func (s *scanner) scan(k *keyer) bool {
	for i := range k.turns {
		if i%256 == 0 && s.stop != nil && s.stop() {
			return false
		}
		if !k.selects(i) {
			continue
		}
		switch row := &k.turns[i]; {
		case s.query.Source == store.SourceConversations:
			s.scanConversation(k, row)
		case s.source < 0:
			if m := s.groupOf(k.turnKey(row, &s.clock)); m != nil {
				m.addRow(row.duration, k.failed[row.shape])
				s.addContents(m, k, row)
				s.touch(m, k, row)
			}
		case s.source == sourceCalls:
			s.scanCalls(k, row)
		default:
			s.scanSteps(k, row)
		}
	}
	return true
}

func (s *scanner) scanCalls(k *keyer, row *turnRow) {
	key, calls := k.turnKey(row, &s.clock), k.callsOf(row)
	var m *measures
	for i, shape := 0, uint32(unknown); i < len(calls); i++ {
		call := &calls[i]
		if !k.rowFits[call.shape] {
			continue
		}
		// A turn's calls are mostly to one model.
		if call.shape != shape {
			shape, m = call.shape, s.groupOf(k.rowKey(key, call.shape))
		}
		if m != nil {
			m.addRow(call.duration, k.rowShapes[shape].flags&flagFailed != 0)
			m.addCall(k.selection, row, call)
			s.touch(m, k, row)
		}
	}
}

func (s *scanner) scanSteps(k *keyer, row *turnRow) {
	key, steps := k.turnKey(row, &s.clock), k.stepsOf(row)
	for i := range steps {
		step := &steps[i]
		if shape := &k.rowShapes[step.shape]; int(shape.source) == s.source && k.rowFits[step.shape] {
			if m := s.groupOf(k.rowKey(key, step.shape)); m != nil {
				m.addRow(step.duration, shape.flags&flagFailed != 0)
				m.addStep(shape, step)
				s.touch(m, k, row)
			}
		}
	}
}

func (s *scanner) scanConversation(k *keyer, row *turnRow) {
	if row.conversation == 0 {
		return
	}
	c := &s.conversations[k.numbers[row.conversation]]
	m := s.groupOf(groupKey{values: c.values, time: s.clock.bucket(c.start)})
	if m == nil {
		return
	}
	if c.countedAt == row {
		m.addRow(float32(max(c.durationMs(), 0)), store.StatusesByGravity[c.gravity] == turn.StatusError)
	}
	s.addContents(m, k, row)
	s.touch(m, k, row)
}

func (s *scanner) addContents(m *measures, k *keyer, row *turnRow) {
	if m.addTools(k.selection, row); !s.query.WithoutCalls {
		m.addCalls(k.selection, row)
	}
}

// touch counts a row's turn and conversation, in its group and overall.
func (s *scanner) touch(m *measures, k *keyer, row *turnRow) {
	if m.lastTurn != row {
		s.countTurn(m, k, row)
		if s.all.lastTurn != row {
			s.countTurn(s.all, k, row)
		}
	}
}

func (s *scanner) countTurn(m *measures, k *keyer, row *turnRow) {
	if m.touch(row); s.countsConversations && row.conversation != 0 {
		m.conversations.add(k.numbers[row.conversation], len(s.vocabulary.strings))
	}
}
