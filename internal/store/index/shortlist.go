package index

import (
	"runtime"
	"sort"

	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

const shortlistBits = 1 << 21

// Shortlist is a set of traces of a fixed size. It may seem to have some that it was not given.
type Shortlist struct{ bits [shortlistBits / 64]uint64 }

func (l *Shortlist) placeOf(id turn.TraceID) (word *uint64, bit uint64) {
	at := KeyOf(id).hash % shortlistBits
	return &l.bits[at/64], 1 << (at % 64)
}

// MayHave reports false only for a trace that was not added.
func (l *Shortlist) MayHave(id turn.TraceID) bool {
	word, bit := l.placeOf(id)
	return *word&bit != 0
}

// AddTraces adds to a list each trace that has spans in a part of the view's day.
func (v *View) AddTraces(list *Shortlist, within Location) {
	defer runtime.KeepAlive(v)
	first := sort.Search(len(v.extents), func(i int) bool { return v.extents[i].offset+int64(v.extents[i].length) > within.Offset })
	for i := first; i < len(v.extents) && v.extents[i].offset-within.Offset < within.Length; i++ {
		word, bit := list.placeOf(v.extents[i].trace)
		*word |= bit
	}
}

// HideOthers leaves out of some views the turns that the list lacks.
func (l *Shortlist) HideOthers(views []*View) {
	defer runtime.KeepAlive(views)
	cold := coldViews(views)
	for at, v := range views {
		for i := range v.turns {
			if !l.MayHave(v.turns[i].trace) {
				v.dead.set(v.before.turns + i)
			}
		}
		if at < cold {
			v.mapping.release()
		}
	}
}
