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
	// countsConversations is set when the distinct conversations of each group are wanted.
	countsConversations bool
	// stop, if set, is asked now and then whether to give up.
	stop func() bool

	// The view, turn and part that are being read.
	*keyer
	turn *turnRow
	part *partRow
	// counted holds the groups in which a turn of several parts has been counted.
	counted map[groupValues]bool
}

func (a *aggregation) newScanner(groupOf func(groupKey) *measures, all *measures) *scanner {
	return &scanner{
		aggregation: a, groupOf: groupOf, all: all, clock: clock{step: int64(a.query.Bucket), zone: a.query.Days},
		source:              slices.Index(store.RowSources, a.query.Source),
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
		for _, values := range groups {
			s.scanParts(values)
		}
	}
	return true
}

func (s *scanner) scanParts(ofTurn groupValues) {
	parts, tools, ofRows := s.partsOf(s.turn), int64(0), s.source >= 0
	for i := 0; !ofRows && i < len(parts); i++ {
		if len(parts) == 1 || s.fitsPart(&parts[i]) {
			tools += s.fittingTools(&parts[i])
		}
	}
	if len(parts) > 1 {
		s.counted = map[groupValues]bool{}
	}
	for i := range parts {
		if s.part = &parts[i]; len(parts) > 1 && !s.fitsPart(s.part) {
			continue
		}
		switch values := s.withOwner(ofTurn, s.part); {
		case s.source == int(sourceCalls):
			s.scanCalls(&values)
		case ofRows:
			s.scanSteps(&values)
		case s.query.Source == store.SourceTurns:
			s.scanTurn(&values, tools)
		default:
			s.scanConversation(tools)
		}
	}
}

// isFirstIn reports whether the part is the first of its turn in a group.
func (s *scanner) isFirstIn(group groupValues) bool {
	if s.turn.parts == 1 {
		return true
	}
	first := !s.counted[group]
	s.counted[group] = true
	return first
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
		m.conversations.add(s.numbers[s.part.conversation()], len(s.vocabulary.strings))
	}
}

// scanTurn counts the turn where the part starts, and each call at its own time.
func (s *scanner) scanTurn(values *groupValues, turnTools int64) {
	time := s.clock.bucket(max(s.part.start, s.plan.From))
	m := s.enter(keyOf(values, &groupValues{}, time))
	if s.isFirstIn(*values) && m != nil {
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
	moveTo := func(at int64) bool {
		if bucket := s.clock.bucket(at); bucket != time {
			time, m = bucket, s.enter(keyOf(values, &groupValues{}, bucket))
		}
		return m != nil
	}
	if s.clock.bucket(s.part.lastRow) != time {
		tools := s.stepsOf(s.part)[:s.part.tools]
		for i := range tools {
			if s.fitsStep(&tools[i]) && moveTo(tools[i].at) {
				m.ToolCalls++
			}
		}
	} else if m != nil {
		m.ToolCalls += s.fittingTools(s.part)
	}
	if s.query.WithoutCalls {
		return
	}
	calls := s.callsOf(s.part)
	for i := range calls {
		if s.fitsCall(&calls[i]) && moveTo(calls[i].at) {
			m.addCall(s.selection, &calls[i])
		}
	}
}

func (s *scanner) scanCalls(values *groupValues) {
	var m *measures
	calls, shape, time := s.callsOf(s.part), uint32(unknown), int64(0)
	for i := range calls {
		call := &calls[i]
		if !s.fitsCall(call) {
			continue
		}
		// A turn's calls are mostly to one model.
		if bucket := s.clock.bucket(call.at); call.shape != shape || bucket != time {
			shape, time = call.shape, bucket
			m = s.enter(keyOf(values, &s.rowGroups[shape], time))
		}
		if m != nil {
			m.addRow(call.duration, s.rowShapes[shape].flags&flagFailed != 0)
			m.addTime(call.at)
			m.addCall(s.selection, call)
		}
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

func (s *scanner) scanConversation(turnTools int64) {
	word := s.part.conversation()
	if word == 0 {
		return
	}
	c := &s.conversations[s.numbers[word]]
	m := s.groupOf(keyOf(&c.values, &groupValues{}, s.clock.bucket(max(c.start, s.plan.From))))
	if m == nil {
		return
	}
	if c.countedAt == s.part {
		m.addRow(float32(c.durationMs()), store.StatusesByGravity[c.gravity] == turn.StatusError)
	}
	if s.isFirstIn(groupValues{word}) {
		m.addTurn(s.turn)
		s.all.addTurn(s.turn)
	}
	m.addTime(s.part.start)
	m.ToolCalls, m.MaxToolCalls = m.ToolCalls+s.fittingTools(s.part), max(m.MaxToolCalls, turnTools)
	calls := s.callsOf(s.part)
	for i := 0; !s.query.WithoutCalls && i < len(calls); i++ {
		if s.fitsCall(&calls[i]) {
			m.addCall(s.selection, &calls[i])
		}
	}
}
