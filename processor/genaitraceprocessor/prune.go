package genaitraceprocessor

import (
	"container/list"
	"slices"
	"sync"
	"time"

	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/otelcolgenai/otelcol-genai/internal/dialect"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// pruner drops the spans that the keep option leaves out. Children come before their parents, so it
// must hold a span until it knows whether its trace is GenAI, or what its parent will be.
type pruner struct {
	onlyAISpans       bool
	ttl               time.Duration
	maxHeld, maxLinks int

	mu          sync.Mutex
	traces      map[turn.TraceID]*prunedTrace
	byIdleness  list.List
	held, links int
}

type prunedTrace struct {
	id    turn.TraceID
	genAI bool
	// links holds every span seen, for finding the nearest ancestor that is kept.
	links map[turn.SpanID]link
	held  []heldSpan
	// root is the span that the kept spans hang from, once it is chosen.
	root     turn.SpanID
	lastSeen time.Time
	place    *list.Element
}

type link struct {
	parent turn.SpanID
	kind   turn.Kind
}

// heldSpan is a span alone with its resource and scope.
type heldSpan struct {
	alone ptrace.ResourceSpans
	span  ptrace.Span
	kind  turn.Kind
}

// kindSummary keeps a summary span wherever its turn's spans are kept.
const kindSummary turn.Kind = "summary"

func newPruner(cfg *Config) *pruner {
	return &pruner{
		onlyAISpans: cfg.Keep == keepAISpans, ttl: cfg.ActiveTraceTTL, maxHeld: cfg.MaxHeldSpans, maxLinks: cfg.MaxSpans,
		traces: map[turn.TraceID]*prunedTrace{},
	}
}

// prune takes all spans out of traces, puts back those that may go on now, and returns how many it dropped.
func (p *pruner) prune(traces ptrace.Traces, spans []passing, now time.Time) (dropped int) {
	kinds := make(map[ptrace.Span]turn.Kind, len(spans))
	for i := range spans {
		if spans[i].facts.IsGenAI() {
			kinds[spans[i].span] = spans[i].facts.Kind
		}
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	var touched []*prunedTrace
	for _, resource := range traces.ResourceSpans().All() {
		for _, scope := range resource.ScopeSpans().All() {
			for _, span := range scope.Spans().All() {
				id, _ := dialect.IDs(span)
				t := p.trace(id)
				if t.lastSeen != now {
					t.lastSeen, touched = now, append(touched, t)
				}
				kind := kinds[span]
				if dialect.IsSummary(span) {
					kind = kindSummary
				}
				p.hold(t, isolate(resource, scope, span, kind))
			}
		}
	}
	traces.ResourceSpans().RemoveIf(func(ptrace.ResourceSpans) bool { return true })
	for _, t := range touched {
		dropped += p.release(t, traces, false)
	}
	for place := p.byIdleness.Front(); place != nil; {
		t, next := place.Value.(*prunedTrace), place.Next()
		stale := now.Sub(t.lastSeen) >= p.ttl || p.links > p.maxLinks
		if !stale && p.held <= p.maxHeld {
			break
		}
		if dropped += p.release(t, traces, true); stale {
			p.links -= len(t.links) + 1
			p.byIdleness.Remove(place)
			delete(p.traces, t.id)
		}
		place = next
	}
	return dropped
}

func (p *pruner) trace(id turn.TraceID) *prunedTrace {
	t := p.traces[id]
	if t == nil {
		t = &prunedTrace{id: id, links: map[turn.SpanID]link{}}
		p.traces[id], t.place = t, p.byIdleness.PushBack(t)
		p.links++
	}
	p.byIdleness.MoveToBack(t.place)
	return t
}

func isolate(resource ptrace.ResourceSpans, scope ptrace.ScopeSpans, span ptrace.Span, kind turn.Kind) heldSpan {
	alone := ptrace.NewResourceSpans()
	resource.Resource().CopyTo(alone.Resource())
	alone.SetSchemaUrl(resource.SchemaUrl())
	scoped := alone.ScopeSpans().AppendEmpty()
	scope.Scope().CopyTo(scoped.Scope())
	scoped.SetSchemaUrl(scope.SchemaUrl())
	held := heldSpan{alone: alone, span: scoped.Spans().AppendEmpty(), kind: kind}
	span.MoveTo(held.span)
	return held
}

func (p *pruner) hold(t *prunedTrace, s heldSpan) {
	t.genAI = t.genAI || s.kind != turn.KindOther
	t.held = append(t.held, s)
	p.held++
	if p.onlyAISpans {
		before := len(t.links)
		t.links[turn.SpanID(s.span.SpanID())] = link{turn.SpanID(s.span.ParentSpanID()), s.kind}
		p.links += len(t.links) - before
	}
}

// release moves the spans whose fate is known to out, or all of them when forced, and returns how many it dropped.
func (p *pruner) release(t *prunedTrace, out ptrace.Traces, force bool) (dropped int) {
	if p.onlyAISpans && t.genAI && t.root.IsZero() {
		t.chooseRoot(force)
	}
	before := len(t.held)
	t.held = slices.DeleteFunc(t.held, func(s heldSpan) bool {
		keep, known := t.genAI, t.genAI || force
		if p.onlyAISpans {
			keep, known = t.reparent(s, force)
		}
		if known && keep {
			appendMerged(out, s.alone)
		} else if known {
			dropped++
		}
		return known
	})
	p.held -= before - len(t.held)
	return dropped
}

// keptAncestor returns the nearest GenAI span above one. With none, found is false, and reachesRoot says
// whether that is certain.
func (t *prunedTrace) keptAncestor(span ptrace.Span) (id turn.SpanID, found, reachesRoot bool) {
	id = turn.SpanID(span.ParentSpanID())
	for range len(t.links) + 1 { // a cycle has no end of its own
		above, seen := t.links[id]
		switch {
		case id.IsZero():
			return id, false, true
		case !seen:
			return id, false, false
		case above.kind != turn.KindOther:
			return id, true, false
		}
		id = above.parent
	}
	return id, false, true
}

// chooseRoot makes the agent's span the root. Where calls have no agent or chain above them, the trace's
// own root stays, so that they remain one trace.
func (t *prunedTrace) chooseRoot(force bool) {
	var best, original *heldSpan
	tops := 0
	for i := range t.held {
		s := &t.held[i]
		if s.span.ParentSpanID().IsEmpty() {
			original = s
		}
		if _, found, reachesRoot := t.keptAncestor(s.span); s.kind == turn.KindOther || s.kind == kindSummary || found || !reachesRoot && !force {
			continue
		}
		if tops++; best == nil || leads(s, best) {
			best = s
		}
	}
	if best == nil {
		return
	}
	if original != nil && tops > 1 && rootRank(best.kind) == 0 {
		best = original
	}
	t.root = turn.SpanID(best.span.SpanID())
	if original != nil && original != best {
		for key, value := range original.span.Attributes().All() {
			if isRecordKey(key) || isLangfuseTraceKey(key) {
				value.CopyTo(best.span.Attributes().PutEmpty(key))
			}
		}
	}
}

func rootRank(kind turn.Kind) int {
	return slices.Index([]turn.Kind{turn.KindChain, turn.KindAgent}, kind) + 1
}

func leads(a, b *heldSpan) bool {
	if x, y := rootRank(a.kind), rootRank(b.kind); x != y {
		return x > y
	}
	return a.span.EndTimestamp()-a.span.StartTimestamp() > b.span.EndTimestamp()-b.span.StartTimestamp()
}

// reparent gives a span the parent that it has among the kept spans, and says whether it is kept and
// whether that is known yet.
func (t *prunedTrace) reparent(s heldSpan, force bool) (keep, known bool) {
	if turn.SpanID(s.span.SpanID()) == t.root {
		s.span.SetParentSpanID(pcommon.NewSpanIDEmpty())
		return true, true
	}
	if s.kind == turn.KindOther {
		// The trace's own root waits, since it holds the record and may have to stay.
		return false, force || !s.span.ParentSpanID().IsEmpty() || !t.root.IsZero()
	}
	parent, found, reachesRoot := t.keptAncestor(s.span)
	switch {
	case found:
	case (reachesRoot || force) && !t.root.IsZero():
		parent = t.root
	case !force:
		return true, false
	}
	s.span.SetParentSpanID(pcommon.SpanID(parent))
	return true, true
}

// appendMerged adds a lone span to out, under the last resource and scope when they are its own.
func appendMerged(out ptrace.Traces, alone ptrace.ResourceSpans) {
	resources := out.ResourceSpans()
	if resources.Len() == 0 || !sameResource(resources.At(resources.Len()-1), alone) {
		alone.MoveTo(resources.AppendEmpty())
		return
	}
	scopes, scope := resources.At(resources.Len()-1).ScopeSpans(), alone.ScopeSpans().At(0)
	if last := scopes.At(scopes.Len() - 1); sameScope(last, scope) {
		scope.Spans().MoveAndAppendTo(last.Spans())
	} else {
		scope.MoveTo(scopes.AppendEmpty())
	}
}

func sameResource(a, b ptrace.ResourceSpans) bool {
	return a.SchemaUrl() == b.SchemaUrl() && a.Resource().Attributes().Equal(b.Resource().Attributes())
}

func sameScope(a, b ptrace.ScopeSpans) bool {
	return a.SchemaUrl() == b.SchemaUrl() && a.Scope().Name() == b.Scope().Name() && a.Scope().Version() == b.Scope().Version() &&
		a.Scope().Attributes().Equal(b.Scope().Attributes())
}
