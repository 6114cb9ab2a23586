package index

import (
	"runtime"
	"slices"

	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// longTurnBytes is the size from which a turn's lines mostly repeat each other, or those of the turn before.
const longTurnBytes = 32 << 10

// LongTurns returns where a table's long turns have their spans, from an offset on. Those of one conversation are
// one group, a turn after another, and each turn's runs are in stored order.
func LongTurns(views [2]*View, from int64) (groups [][]Location) {
	defer runtime.KeepAlive(views)
	order, runs := longRuns(views, from)
	conversations := map[turn.TraceID]uint32{}
	for _, v := range views {
		for i := range v.turns {
			if row := &v.turns[i]; runs[row.trace] != nil {
				conversations[row.trace] = v.partsOf(row)[0].conversation()
			}
		}
	}
	places := map[uint32]int{}
	for _, id := range order {
		conversation := conversations[id]
		if at, known := places[conversation]; known && conversation != 0 {
			groups[at] = append(groups[at], runs[id]...)
		} else {
			places[conversation], groups = len(groups), append(groups, runs[id])
		}
	}
	return groups
}

// longRuns returns the long turns in the order of their first runs, and the runs of each.
func longRuns(views [2]*View, from int64) (order []turn.TraceID, runs map[turn.TraceID][]Location) {
	runs = map[turn.TraceID][]Location{}
	extents := slices.Concat(views[0].extents, views[1].extents)
	// bytes holds, for each extent, the size of its trace up to there.
	bytes := make([]int64, len(extents)+1)
	for i, extent := range extents {
		if bytes[i+1] = bytes[extent.previous] + int64(extent.length); bytes[i+1] >= longTurnBytes {
			runs[extent.trace] = nil
		}
	}
	for _, extent := range extents {
		if known, isLong := runs[extent.trace]; isLong && extent.offset >= from {
			if known == nil {
				order = append(order, extent.trace)
			}
			runs[extent.trace] = append(known, Location{extent.offset, int64(extent.length)})
		}
	}
	return order, runs
}

// TakeSpansOf replaces what the table knows of spans by what a table that was never saved does.
func (t *Table) TakeSpansOf(spans *Table) {
	t.saved.extents, t.fresh.extents, t.extentByID = nil, spans.fresh.extents, spans.extentByID
}
