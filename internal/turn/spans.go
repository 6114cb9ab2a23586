package turn

import "slices"

// IsGenAI reports whether the span makes its trace a turn.
func (s *Span) IsGenAI() bool { return s.Kind != KindOther && !s.Skipped }

// IsEntry reports whether the span may be the root of its turn. Ended says whether one is.
func (s *Span) IsEntry() bool { return s.Parent.IsZero() || s.RemoteParent }

// Ended reports whether a turn's root is among its spans. A later span may undo that: one with a remote
// parent is the root only while nothing has come from its caller.
func Ended(spans []Span) bool {
	remote := false
	for i := range spans {
		if spans[i].Parent.IsZero() {
			return true
		}
		remote = remote || spans[i].RemoteParent
	}
	if !remote {
		return false
	}
	t := newTree(spans)
	defer t.release()
	return t.remoteRoot() != nil
}

// searchable is the number of spans up to which a search beats a map.
const searchable = 32

// Spans collects the facts of a trace's spans, each once. The zero value is empty.
type Spans struct {
	all  []Span
	byID map[SpanID]struct{}
}

// All returns the spans in order of arrival. Later additions do not touch the result.
func (s *Spans) All() []Span { return s.all }

// Len returns the number of spans.
func (s *Spans) Len() int { return len(s.all) }

// Grow makes room for n more spans. It at least doubles the room, since append would copy a large turn far more often.
func (s *Spans) Grow(n int) {
	if cap(s.all)-len(s.all) < n {
		s.all = slices.Grow(s.all, max(n, len(s.all)))
	}
}

// Has reports whether a span with this id has been added.
func (s *Spans) Has(id SpanID) bool {
	if s.byID != nil {
		_, ok := s.byID[id]
		return ok
	}
	for i := range s.all {
		if s.all[i].ID == id {
			return true
		}
	}
	return false
}

// Add adds a span, and reports whether it was new.
func (s *Spans) Add(span *Span) bool {
	if s.Has(span.ID) {
		return false
	}
	s.all = append(s.all, *span)
	if s.byID != nil {
		s.byID[span.ID] = struct{}{}
	} else if len(s.all) > searchable {
		s.byID = make(map[SpanID]struct{}, 2*len(s.all))
		for i := range s.all {
			s.byID[s.all[i].ID] = struct{}{}
		}
	}
	return true
}

// Top returns the span that names a turn: its root, or else its earliest span without a parent.
func Top(spans []Span) SpanID {
	t := newTree(spans)
	defer t.release()
	root, _ := t.root()
	return root.ID
}
