package index

import (
	"slices"

	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// scanner adds rows to the measures of their groups. Each worker has its own.
type scanner struct {
	*aggregation
	// groupOf returns nil for a group whose rows are to be passed over. Its result lasts until it is called again.
	groupOf func(groupKey) *measures
	all     *measures
	clock   clock
	source  int // an index into store.RowSources, or -1
	ofTurns bool
	// countsConversations is set when the distinct conversations of each group are wanted.
	countsConversations bool
	// stop, if set, is asked now and then whether to give up.
	stop func() bool

	// The view, turn and part that are being read.
	*keyer
	turn *turnRow
	part *partRow
	// owned is the turn's group with the part's owner.
	owned groupValues
	// Of a turn of several parts: the groups in which it has been counted, and its fitting tool calls.
	counted   map[groupValues]bool
	turnTools int64
}

func (a *aggregation) newScanner(groupOf func(groupKey) *measures, all *measures) *scanner {
	return &scanner{
		aggregation: a, groupOf: groupOf, all: all, clock: clock{step: int64(a.query.Bucket), zone: a.query.Days},
		source:              slices.Index(store.RowSources, a.query.Source),
		ofTurns:             a.query.Source == store.SourceTurns,
		countsConversations: a.query.Conversations && a.query.Source != store.SourceConversations,
	}
}

// scan reads one view, and reports whether it got to the end.
func (s *scanner) scan(k *keyer) bool {
	defer k.done()
	s.keyer = k
	for i := range k.turns {
		if i%256 == 0 && s.stop != nil && s.stop() {
			return false
		}
		if !k.selects(i) {
			continue
		}
		s.turn = &k.turns[i]
		groups := k.groupsOf(i)
		if len(groups) > 1 {
			s.overlapping.Store(true)
		}
		for g := range groups {
			s.scanParts(&groups[g])
		}
	}
	return true
}

func (s *scanner) scanParts(values *groupValues) {
	parts := s.partsOf(s.turn)
	if len(parts) == 1 {
		s.scanPart(&parts[0], values)
		return
	}
	s.counted, s.turnTools = map[groupValues]bool{}, 0
	for i := range parts {
		if s.fitsPart(&parts[i]) {
			s.turnTools += s.fittingTools(&parts[i])
		}
	}
	for i := range parts {
		if s.fitsPart(&parts[i]) {
			s.scanPart(&parts[i], values)
		}
	}
}

func (s *scanner) scanPart(part *partRow, values *groupValues) {
	if s.part = part; s.owners != nil {
		s.owned = s.withOwner(*values, part)
		values = &s.owned
	}
	switch {
	case s.ofTurns:
		s.scanTurn(values)
	case s.source == int(sourceCalls):
		s.scanCalls(values)
	case s.source >= 0:
		s.scanSteps(values)
	case s.query.Source == store.SourceContext:
		s.scanContext(values)
	default:
		s.scanConversation()
	}
}

// isFirstIn reports whether the part is the first of its turn in a group.
func (s *scanner) isFirstIn(group *groupValues) bool {
	return s.turn.parts == 1 || s.markCounted(group)
}

func (s *scanner) markCounted(group *groupValues) (first bool) {
	first = !s.counted[*group]
	s.counted[*group] = true
	return first
}

// toolCounts returns the fitting tool calls of the part, and those of its whole turn.
func (s *scanner) toolCounts() (ofPart, ofTurn int64) {
	if ofPart = s.fittingTools(s.part); s.turn.parts == 1 {
		return ofPart, ofPart
	}
	return ofPart, s.turnTools
}

// enter returns the measures of a group, after counting the turn and the part's conversation there and overall.
func (s *scanner) enter(key groupKey) *measures {
	m := s.groupOf(key)
	if m != nil && m.lastPart != s.part {
		s.countPart(m)
		if s.all.lastPart != s.part {
			s.countPart(s.all)
		}
	}
	return m
}

func (s *scanner) countPart(m *measures) {
	if m.lastTurn != s.turn {
		m.addTurn(s.turn)
	}
	m.lastTurn, m.lastPart = s.turn, s.part
	if s.countsConversations && s.part.conversation() != 0 {
		m.conversations.add(s.numbers[s.part.conversation()], len(s.vocabulary.ends))
	}
}

// scanTurn counts the turn where the part starts, and each call at its own time.
func (s *scanner) scanTurn(values *groupValues) {
	time := s.clock.bucket(max(s.part.start, s.plan.From))
	m := s.enter(keyOf(values, &noValues, time))
	tools, turnTools := s.toolCounts()
	if s.isFirstIn(values) && m != nil {
		m.addRow(s.turn.duration, s.turn.failed())
		m.addTime(s.part.start)
		m.MaxToolCalls = max(m.MaxToolCalls, turnTools)
		if s.query.Score != "" {
			s.addScore(m)
		}
	}
	if s.turn.parts > 1 && len(s.counted) > 1 {
		s.overlapping.Store(true)
	}
	if s.clock.bucket(s.part.lastRow) != time {
		s.spreadOverTime(values)
	} else if m != nil {
		m.ToolCalls += tools
		m.addCalls(s.selection, s.measuredCalls())
	}
}

// spreadOverTime counts the calls and tool calls of a part that lies in several buckets.
func (s *scanner) spreadOverTime(values *groupValues) {
	groupAt := func(at int64) *measures { return s.enter(keyOf(values, &noValues, s.clock.bucket(at))) }
	for _, tool := range s.stepsOf(s.part)[:s.part.tools] {
		if s.fitsStep(&tool) {
			if m := groupAt(tool.at); m != nil {
				m.ToolCalls++
			}
		}
	}
	calls := s.measuredCalls()
	for i := range calls {
		if s.fitsCall(&calls[i]) {
			if m := groupAt(calls[i].at); m != nil {
				m.addCalls(s.selection, calls[i:i+1])
			}
		}
	}
}

func (s *scanner) measuredCalls() []callRow {
	if s.query.WithoutCalls {
		return nil
	}
	return s.callsOf(s.part)
}

func (s *scanner) scanCalls(values *groupValues) {
	for calls := s.callsOf(s.part); len(calls) > 0; {
		if !s.fitsCall(&calls[0]) {
			calls = calls[1:]
			continue
		}
		// A turn's calls are mostly to one model, so they are taken in runs.
		shape, time, run := calls[0].shape, s.clock.bucket(calls[0].at), 1
		for run < len(calls) && calls[run].shape == shape && s.inWindow(calls[run].at) && s.clock.bucket(calls[run].at) == time {
			run++
		}
		if m := s.enter(keyOf(values, &s.rowGroups[shape], time)); m != nil {
			for i := range run {
				m.addRow(calls[i].duration, s.rowShapes[shape].flags&flagFailed != 0)
				m.addTime(calls[i].at)
			}
			m.addCalls(s.selection, calls[:run])
		}
		calls = calls[run:]
	}
}

func (s *scanner) scanSteps(values *groupValues) {
	steps := s.stepsOf(s.part)
	for i := range steps {
		step := &steps[i]
		shape := &s.rowShapes[step.shape]
		if int(shape.source) != s.source || !s.fitsStep(step) {
			continue
		}
		if m := s.enter(keyOf(values, &s.rowGroups[step.shape], s.clock.bucket(step.at))); m != nil {
			m.addRow(step.duration, shape.flags&flagFailed != 0)
			m.addTime(step.at)
			m.addStep(shape, step)
		}
	}
}

func (s *scanner) scanConversation() {
	word := s.part.conversation()
	if word == 0 {
		return
	}
	c := &s.conversations[s.numbers[word]]
	m := s.groupOf(keyOf(&c.values, &noValues, s.clock.bucket(max(c.start, s.plan.From))))
	if m == nil {
		return
	}
	if c.countedAt == s.part {
		m.addRow(float32(c.durationMs()), store.StatusesByGravity[c.gravity] == turn.StatusError)
	}
	if s.isFirstIn(&groupValues{word}) {
		m.addTurn(s.turn)
		s.all.addTurn(s.turn)
	}
	m.addTime(s.part.start)
	tools, turnTools := s.toolCounts()
	m.ToolCalls, m.MaxToolCalls = m.ToolCalls+tools, max(m.MaxToolCalls, turnTools)
	m.addCalls(s.selection, s.measuredCalls())
}
