package index

import "slices"

// View is some of a table's rows, as they were at one moment.
type View struct {
	rows
	// The rows before these are in another view.
	turnsBefore, callsBefore, stepsBefore int
	shapes
	numbering          *numbering
	dead               *bitset // by the table's row numbers, and shared with its other view
	minStart, maxStart int64
}

// Views returns a snapshot, which later changes to the table do not touch.
func (t *Table) Views() [2]*View {
	dead := slices.Clone(t.dead)
	saved := View{rows: t.saved, shapes: t.shapes, numbering: t.numbering, dead: &dead, minStart: t.minStart, maxStart: t.maxStart}
	fresh := saved
	fresh.rows, fresh.turnsBefore, fresh.callsBefore, fresh.stepsBefore = t.fresh, len(t.saved.turns), len(t.saved.calls), len(t.saved.steps)
	return [...]*View{&saved, &fresh}
}

// Hide leaves a turn out of both views of its table.
func (v *View) Hide(entry Entry) { v.dead.set(entry.row) }

func (v *View) callsOf(row *turnRow) []callRow {
	return v.calls[int(row.firstCall)-v.callsBefore:][:row.calls]
}
func (v *View) stepsOf(row *turnRow) []stepRow {
	return v.steps[int(row.firstStep)-v.stepsBefore:][:row.steps]
}
