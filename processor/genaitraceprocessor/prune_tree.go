package genaitraceprocessor

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/otelcolgenai/otelcol-genai/internal/dialect"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// spanTree is the shape of one trace, and the spans of it that wait.
type spanTree struct {
	links map[turn.SpanID]link
	held  []*heldSpan
	// root is the span that the kept spans hang from, once it is chosen.
	root turn.SpanID
	// rootCame is set while the sender's root has just come, so that its record covers every span.
	rootCame bool
}

type link struct {
	parent turn.SpanID
	// kept is also set on a span that has not come, once a child has gone on with it as its parent.
	kept bool
	held *heldSpan
}

// kindSummary marks a summary span among the held ones.
const kindSummary turn.Kind = "summary"

// urgency says why spans cannot wait.
type urgency int

const (
	urgencyNone  urgency = iota
	urgencyFull          // there is no room, but more of the trace may come
	urgencyFinal         // no more of the trace is expected
)

type fate int

const (
	fateWait fate = iota
	fateKeep
	fateDrop
)

// maxAncestors ends the search through a cycle, or an absurdly deep trace.
const maxAncestors = 1000

func hasRecord(span ptrace.Span) bool {
	_, ok := span.Attributes().Get(recordPrefix + "revision")
	return ok
}

// above returns a span's nearest kept ancestor, or zero when it has none. Where an ancestor has not
// come yet, it returns that one, and known is false.
func (t *spanTree) above(s *heldSpan) (id turn.SpanID, known bool) {
	id = t.links[s.id].parent
	for range maxAncestors {
		ancestor, seen := t.links[id]
		switch {
		case id.IsZero() || id == s.id:
			return turn.SpanID{}, true
		case !seen || ancestor.kept:
			return id, seen
		}
		id = ancestor.parent
	}
	return turn.SpanID{}, true
}

// standIn returns the parent for a span whose ancestors are all gone. The first such span becomes the root.
func (t *spanTree) standIn(s *heldSpan) turn.SpanID {
	if t.root = cmp.Or(t.root, s.id); t.root == s.id {
		return turn.SpanID{}
	}
	return t.root
}

// heldSummary returns the newest summary span that waits, or nil.
func (t *spanTree) heldSummary() *heldSpan {
	for _, s := range slices.Backward(t.held) {
		if s.kind == kindSummary {
			return s
		}
	}
	return nil
}

// outermost returns the sender's root, or else the longest span that waits for a parent and is not kept.
func (t *spanTree) outermost() (outer *heldSpan) {
	for _, s := range t.held {
		l := t.links[s.id]
		if l.parent.IsZero() && s.kind != kindSummary {
			return s
		}
		if _, seen := t.links[l.parent]; !seen && !l.kept && (outer == nil || s.duration() > outer.duration()) {
			outer = s
		}
	}
	return outer
}

// crown chooses the root when it can, and gives it the record. It returns the root if that goes on now.
func (t *spanTree) crown(urgency urgency) *heldSpan {
	if !t.rootCame && urgency == urgencyNone {
		return nil
	}
	outer, summary := t.outermost(), t.heldSummary()
	if t.root.IsZero() {
		if chosen := t.chooseRoot(outer, summary, urgency); chosen != nil {
			t.root, t.links[chosen.id] = chosen.id, link{kept: true, held: chosen}
		}
	}
	root := t.links[t.root].held
	if root == nil {
		return nil
	}
	if outer != nil && outer != root {
		inherit(root.span.Attributes(), outer.span.Attributes())
	}
	if summary == root {
		coverTurn(root.span)
	} else if summary != nil {
		inherit(root.span.Attributes(), summary.span.Attributes())
		t.links[summary.id] = link{parent: t.root, held: summary} // the root says it all
	}
	return root
}

// chooseRoot returns the agent's span. Where none leads the others, it returns a span above them all,
// so that they stay one trace and no call seems to be part of another. It returns nil while it is too early.
func (t *spanTree) chooseRoot(outer, summary *heldSpan, urgency urgency) *heldSpan {
	var tops []*heldSpan
	for _, s := range t.held {
		if s.kind == kindSummary || !t.links[s.id].kept {
			continue
		}
		switch above, known := t.above(s); {
		case !known && urgency == urgencyNone:
			return nil
		case above.IsZero() || !known && urgency == urgencyFinal:
			tops = append(tops, s)
		}
	}
	if len(tops) == 0 {
		return nil
	}
	slices.SortStableFunc(tops, func(a, b *heldSpan) int {
		return cmp.Or(cmp.Compare(b.rank(), a.rank()), cmp.Compare(b.duration(), a.duration()))
	})
	best := tops[0]
	// Beside other work, an agent replaces only a web request: any other root is the application's own name for the turn.
	leads := len(tops) == 1 || best.rank() > tops[1].rank() && (outer == nil || outer.span.Kind() == ptrace.SpanKindServer)
	if leads && (outer == nil || outer.kind == turn.KindOther) {
		return best
	}
	return cmp.Or(outer, summary, best)
}

func (s *heldSpan) rank() int {
	return slices.Index([]turn.Kind{turn.KindChain, turn.KindAgent}, s.kind)
}

func (s *heldSpan) duration() time.Duration {
	return s.span.EndTimestamp().AsTime().Sub(s.span.StartTimestamp().AsTime())
}

// inherit gives the root the record, and what the sender told Langfuse of the whole trace, from a span that is dropped.
func inherit(root, dropped pcommon.Map) {
	for key, value := range dropped.All() {
		if dialect.IsRecordKey(key) && key != recordPrefix+"summary" || strings.HasPrefix(key, langfuseTracePrefix) && (filler{root}).lacks(key) {
			value.CopyTo(root.PutEmpty(key))
		}
	}
}

// coverTurn makes a summary span, which is an instant at its turn's end, last as long as the turn.
func coverTurn(summary ptrace.Span) {
	if start, err := time.Parse(time.RFC3339Nano, filler{summary.Attributes()}.own(recordPrefix+"start")); err == nil {
		summary.SetStartTimestamp(pcommon.NewTimestampFromTime(start))
	}
}

// judgeBySpan keeps GenAI spans and the root, and gives each the parent that it has among those.
func (t *spanTree) judgeBySpan(s *heldSpan, urgency urgency) fate {
	if s.id == t.root {
		s.span.SetParentSpanID(pcommon.NewSpanIDEmpty())
		return fateKeep
	}
	if l := t.links[s.id]; !l.kept {
		// An outermost span waits, since it may have to be the root.
		if _, hasParent := t.links[l.parent]; !hasParent && t.root.IsZero() && urgency == urgencyNone {
			return fateWait
		}
		return fateDrop
	}
	parent, known := t.above(s)
	switch {
	case known && !parent.IsZero():
	case urgency == urgencyNone && (!known || t.root.IsZero()):
		return fateWait
	case !t.root.IsZero():
		parent = t.root
	case !known:
		t.links[parent] = link{kept: true}
	}
	s.span.SetParentSpanID(pcommon.SpanID(parent))
	return fateKeep
}
