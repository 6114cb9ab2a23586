package index

import (
	"slices"

	"github.com/otelcolgenai/otelcol-genai/internal/pricing"
	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// selection is a plan, resolved against one view's shapes. One goroutine at a time may use it.
type selection struct {
	*View
	plan *store.Plan
	// turnFits says for each shape whether a turn of it may be selected, and spilledTests decide the rest.
	turnFits     []bool
	spilledTests []spilledTest
	// ownerColumns holds the column of each of the plan's conditions on owners.
	ownerColumns []int
	// rowFits says for each shape whether it passes the conditions of its source, and rowBars whether it rules out its turn.
	rowFits, rowBars []bool
	// needed has a bit for each source in which a turn must have a fitting row.
	needed uint32
	// rowSources holds the bit that a row of each shape supplies.
	rowSources []uint32
	// tariffs price what is measured, and filterTariffs what the plan's conditions on cost see.
	tariffs, filterTariffs tariffs
	// shapeDecides is set when nothing but its shape can leave a turn out.
	shapeDecides bool
	// cold is set when the view's pages are not to stay in memory.
	cold    bool
	scratch []string
}

// spilledTest is a condition on a field that some turns have spilled.
type spilledTest struct {
	*store.Condition
	column column
	// decided marks the shapes that have the field.
	decided bitset
}

// newSelection returns nil when no turn of the view can match.
func newSelection(v *View, plan *store.Plan, prices *pricing.Table) *selection {
	if len(v.turns) == 0 || v.maxEnd <= plan.From || v.minStart >= plan.To {
		return nil
	}
	s := &selection{View: v, plan: plan, turnFits: slices.Repeat([]bool{true}, len(v.turnShapes.ends)), tariffs: v.tariffsOf(prices)}
	for i := range plan.Turn {
		s.require(&plan.Turn[i])
	}
	if !slices.Contains(s.turnFits, true) {
		return nil
	}
	for _, c := range plan.Owner {
		s.ownerColumns = append(s.ownerColumns, slices.Index(store.OwnerFields, c.Field))
	}
	for source := range plan.Rows {
		s.needed |= 1 << sourceNumber(source)
	}
	for i := range v.rowShapes {
		shape := &v.rowShapes[i]
		source := store.RowSources[shape.source].TestedAs()
		passes := func(c store.Condition) bool { return c.Passes(v.peek(v.rowWord(shape, c.Field))) }
		s.rowFits = append(s.rowFits, !slices.ContainsFunc(plan.Rows[source], func(c store.Condition) bool { return !passes(c) }))
		s.rowSources = append(s.rowSources, 1<<sourceNumber(source))
		s.rowBars = append(s.rowBars, slices.ContainsFunc(plan.Without[source], passes))
	}
	if len(plan.Cost) > 0 {
		s.filterTariffs = v.tariffsOf(plan.Prices)
	}
	s.shapeDecides = s.inWindow(v.minStart) && s.inWindow(v.maxStart) &&
		len(s.spilledTests)+len(plan.Owner)+len(plan.Rows)+len(plan.Without)+len(plan.Cost) == 0
	return s
}

func (s *selection) require(c *store.Condition) {
	test := spilledTest{Condition: c, column: s.columnOf(c.Field.Name)}
	var words []uint32
	for shape := range s.turnFits {
		if words = s.wordsOf(words[:0], uint32(shape), &test.column); len(words) == 0 {
			if test.column.spills {
				continue
			}
			words = append(words, 0)
		}
		test.decided.set(shape)
		if slices.ContainsFunc(words, func(word uint32) bool { return c.Passes(s.peek(word)) }) == c.Not {
			s.turnFits[shape] = false
		}
	}
	if test.column.spills {
		s.spilledTests = append(s.spilledTests, test)
	}
}

// spilledOrNone returns the values that a turn has spilled of a field, or else "". They last until the next call.
func (s *selection) spilledOrNone(row *turnRow, c *column) []string {
	if s.scratch = s.spilledOf(s.scratch[:0], row, c); len(s.scratch) == 0 {
		s.scratch = append(s.scratch, "")
	}
	return s.scratch
}

// done is called after each pass over the view's rows.
func (s *selection) done() {
	if s.cold {
		s.mapping.release()
	}
}

func (s *selection) inWindow(at int64) bool { return at >= s.plan.From && at < s.plan.To }

func (s *selection) fitsPart(part *partRow) bool {
	if part.start >= s.plan.To || part.end <= s.plan.From {
		return false
	}
	for i, column := range s.ownerColumns {
		if c := &s.plan.Owner[i]; c.Passes(s.peek(part.owner[column])) == c.Not {
			return false
		}
	}
	return true
}

func (s *selection) fitsCall(call *callRow) bool { return s.rowFits[call.shape] && s.inWindow(call.at) }
func (s *selection) fitsStep(step *stepRow) bool { return s.rowFits[step.shape] && s.inWindow(step.at) }

// allToolsFit reports whether a fitting part's tool calls all count, which spares reading them.
func (s *selection) allToolsFit(part *partRow) bool {
	return s.needed&(1<<sourceTools) == 0 && s.inWindow(part.start) && s.inWindow(part.lastRow)
}

// fittingTools counts a fitting part's tool calls that fit.
func (s *selection) fittingTools(part *partRow) (tools int64) {
	if s.allToolsFit(part) {
		return int64(part.tools)
	}
	steps := s.stepsOf(part)[:part.tools]
	for i := range steps {
		if s.fitsStep(&steps[i]) {
			tools++
		}
	}
	return tools
}

func (s *selection) selects(i int) bool {
	row := &s.turns[i]
	if !s.turnFits[row.shape] || s.dead.has(s.before.turns+i) {
		return false
	}
	return s.shapeDecides || s.hasFittingPart(row) && s.passesSpilled(row) && s.hasRightRows(row) && s.passesCost(row)
}

func (s *selection) hasFittingPart(row *turnRow) bool {
	parts := s.partsOf(row)
	for i := range parts {
		if s.fitsPart(&parts[i]) {
			return true
		}
	}
	return false
}

func (s *selection) passesSpilled(row *turnRow) bool {
	for i := range s.spilledTests {
		test := &s.spilledTests[i]
		if !test.decided.has(int(row.shape)) && slices.ContainsFunc(s.spilledOrNone(row, &test.column), test.Passes) == test.Not {
			return false
		}
	}
	return true
}

// hasRightRows reports whether a turn has a fitting row of each needed source, and none that rules it out.
func (s *selection) hasRightRows(row *turnRow) bool {
	if s.needed == 0 && len(s.plan.Without) == 0 {
		return true
	}
	var found uint32
	parts := s.partsOf(row)
	for i := range parts {
		fits, calls, steps := s.fitsPart(&parts[i]), s.callsOf(&parts[i]), s.stepsOf(&parts[i])
		for j := range calls {
			if s.rowBars[calls[j].shape] {
				return false
			}
			found |= flagIf(fits && s.fitsCall(&calls[j]), 1<<sourceCalls)
		}
		if len(s.plan.Without) == 0 && found&s.needed == s.needed {
			break
		}
		for j := range steps {
			if s.rowBars[steps[j].shape] {
				return false
			}
			found |= flagIf(fits && s.fitsStep(&steps[j]), s.rowSources[steps[j].shape])
		}
	}
	return found&s.needed == s.needed
}

func (s *selection) passesCost(row *turnRow) bool {
	if len(s.plan.Cost) == 0 {
		return true
	}
	spend := s.spendOf(row, s.filterTariffs)
	for i := range s.plan.Cost {
		if !s.plan.Cost[i].HoldsForCost(&spend) {
			return false
		}
	}
	return true
}

// Narrow hides the turns that the filter selects but keep rejects. It stops at keep's first error.
func (v *View) Narrow(filter store.Filter, queried store.Source, keep func(turn.TraceID) (bool, error)) error {
	s := newSelection(v, filter.Plan(queried), nil)
	for i := 0; s != nil && i < len(v.turns); i++ {
		if !s.selects(i) {
			continue
		}
		if kept, err := keep(v.turns[i].trace); err != nil {
			return err
		} else if !kept {
			v.dead.set(v.before.turns + i)
		}
	}
	return nil
}
