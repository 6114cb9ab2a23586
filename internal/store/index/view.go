package index

import "slices"

// View is some of a table's rows, as they were at one moment.
type View struct {
	rows
	// before counts the rows that are in another view.
	before counts
	shapes
	numbering *numbering
	dead      *bitset // by the table's row numbers, and shared with its other view
	times
}

// Views returns a snapshot, which later changes to the table do not touch.
func (t *Table) Views() [2]*View {
	dead := slices.Clone(t.dead)
	saved := View{rows: t.saved, shapes: t.shapes, numbering: t.numbering, dead: &dead, times: t.times}
	fresh := saved
	fresh.rows, fresh.before = t.fresh, t.saved.counts()
	return [...]*View{&saved, &fresh}
}

// Hide leaves a turn out of both views of its table.
func (v *View) Hide(entry Entry) { v.dead.set(entry.row) }

func (v *View) partsOf(row *turnRow) []partRow {
	return v.parts[int(row.firstPart)-v.before.parts:][:row.parts]
}

func (v *View) callsOf(part *partRow) []callRow {
	return v.calls[int(part.firstCall)-v.before.calls:][:part.calls]
}

func (v *View) stepsOf(part *partRow) []stepRow {
	return v.steps[int(part.firstStep)-v.before.steps:][:part.steps]
}

// allCallsOf returns the calls of every part of a turn.
func (v *View) allCallsOf(row *turnRow) []callRow {
	parts := v.partsOf(row)
	last := &parts[len(parts)-1]
	return v.calls[int(parts[0].firstCall)-v.before.calls : int(last.firstCall+last.calls)-v.before.calls]
}

// residentBytes is the size of the newest index files whose pages are kept once a query has read them.
const residentBytes = 160 << 20

// coldViews returns the number of views, the oldest, that give their pages back after each use.
func coldViews(views []*View) int {
	bytes := 0
	for i, view := range slices.Backward(views) {
		if view.mapping != nil {
			bytes += len(view.mapping.data)
		}
		if bytes > residentBytes {
			return i
		}
	}
	return 0
}
