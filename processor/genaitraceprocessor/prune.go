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

// maxHeldBytes bounds the encoded size of the held spans, since one prompt can outweigh a thousand spans.
const maxHeldBytes = 64 << 20

// pruner drops the spans that the keep option leaves out. Children come before their parents, so it
// must hold a span until it knows whether its trace is GenAI, or what its parent will be.
type pruner struct {
	onlyAISpans                 bool
	ttl                         time.Duration
	maxHeld, maxBytes, maxLinks int
	// emitter adds the keys that depend on which span is the root, and on what has come by the time a span leaves.
	emitter *emitter

	mu     sync.Mutex
	traces map[turn.TraceID]*prunedTrace
	// Plain traces give way first, so that a flood of web requests cannot break up a turn.
	plain, turns    traceQueue
	held, heldBytes int
}

// traceQueue lists traces of one sort, the longest idle first.
type traceQueue struct {
	all, holding list.List
	links        int
}

type prunedTrace struct {
	spanTree
	id    turn.TraceID
	genAI bool
	// touched is set while the trace has new spans that have not been judged.
	touched  bool
	lastSeen time.Time
	// known has the trace's facts for as long as any span waits.
	known *visit

	queue            *traceQueue
	inAll, inHolding *list.Element
	// countedLinks is this trace's part of queue.links.
	countedLinks int
}

// origin is the resource and scope that some spans came with.
type origin struct {
	resource                    pcommon.Resource
	scope                       pcommon.InstrumentationScope
	resourceSchema, scopeSchema string
}

type heldSpan struct {
	span   ptrace.Span
	origin *origin
	id     turn.SpanID
	kind   turn.Kind
	bytes  int
}

// outbox gathers the spans that go on.
type outbox struct {
	traces   ptrace.Traces
	byOrigin map[*origin]ptrace.SpanSlice
	dropped  int
}

func (o *outbox) add(s *heldSpan) ptrace.Span {
	spans, ok := o.byOrigin[s.origin]
	if !ok {
		resource := o.traces.ResourceSpans().AppendEmpty()
		s.origin.resource.CopyTo(resource.Resource())
		resource.SetSchemaUrl(s.origin.resourceSchema)
		scope := resource.ScopeSpans().AppendEmpty()
		s.origin.scope.CopyTo(scope.Scope())
		scope.SetSchemaUrl(s.origin.scopeSchema)
		spans = scope.Spans()
		o.byOrigin[s.origin] = spans
	}
	span := spans.AppendEmpty()
	s.span.MoveTo(span)
	return span
}

func newPruner(cfg *Config, emitter *emitter) *pruner {
	return &pruner{
		onlyAISpans: cfg.Keep == keepAISpans, ttl: cfg.ActiveTraceTTL, emitter: emitter,
		maxHeld: cfg.MaxHeldSpans, maxBytes: maxHeldBytes, maxLinks: cfg.MaxSpans,
		traces: map[turn.TraceID]*prunedTrace{},
	}
}

// removeSummaries removes the summary spans of an earlier genai_trace, which this one will make again.
func removeSummaries(traces ptrace.Traces) {
	for _, resource := range traces.ResourceSpans().All() {
		for _, scope := range resource.ScopeSpans().All() {
			scope.Spans().RemoveIf(dialect.IsSummary)
		}
	}
}

// prune takes all spans out of traces, puts back those that may go on now, and returns how many it dropped.
func (p *pruner) prune(traces ptrace.Traces, visits []*visit, now time.Time) (dropped int) {
	kinds := map[ptrace.Span]turn.Kind{}
	for _, v := range visits {
		for _, s := range v.passing {
			if s.facts.IsGenAI() {
				kinds[s.span] = s.facts.Kind
			}
		}
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	touched := p.take(traces, kinds)
	for _, v := range visits {
		// Requests may overtake each other between the assembler and here.
		if t := p.traces[v.id]; t.known == nil || t.known.trace != v.trace || len(t.known.spans) <= len(v.spans) {
			t.known = &visit{snapshot: v.snapshot, trace: v.trace}
		}
	}
	out := &outbox{traces: traces, byOrigin: map[*origin]ptrace.SpanSlice{}}
	for _, t := range touched {
		t.touched, t.lastSeen = false, now
		p.release(t, out, urgencyNone)
		p.enqueue(t)
	}
	for _, queue := range []*traceQueue{&p.plain, &p.turns} {
		for queue.all.Len() > 0 {
			t := queue.all.Front().Value.(*prunedTrace)
			if now.Sub(t.lastSeen) < p.ttl && queue.links <= p.maxLinks {
				break
			}
			p.release(t, out, urgencyFinal)
			t.dequeue()
			delete(p.traces, t.id)
		}
		for queue.holding.Len() > 0 && (p.held > p.maxHeld || p.heldBytes > p.maxBytes) {
			t := queue.holding.Remove(queue.holding.Front()).(*prunedTrace)
			t.inHolding = nil
			p.release(t, out, urgencyFull)
			t.countLinks()
		}
	}
	return out.dropped
}

// take moves every span to its trace, and returns those traces.
func (p *pruner) take(traces ptrace.Traces, kinds map[ptrace.Span]turn.Kind) (touched []*prunedTrace) {
	for _, resource := range traces.ResourceSpans().All() {
		ownResource := pcommon.NewResource()
		resource.Resource().MoveTo(ownResource)
		for _, scope := range resource.ScopeSpans().All() {
			from := &origin{ownResource, pcommon.NewInstrumentationScope(), resource.SchemaUrl(), scope.SchemaUrl()}
			scope.Scope().MoveTo(from.scope)
			for _, span := range scope.Spans().All() {
				traceID, id := dialect.IDs(span)
				t := p.traces[traceID]
				if t == nil {
					t = &prunedTrace{id: traceID, spanTree: spanTree{links: map[turn.SpanID]link{}}}
					p.traces[traceID] = t
				}
				if !t.touched {
					t.touched, touched = true, append(touched, t)
				}
				s := &heldSpan{span: ptrace.NewSpan(), origin: from, id: id, kind: kinds[span], bytes: (&ptrace.ProtoMarshaler{}).SpanSize(span)}
				if dialect.IsSummary(span) {
					s.kind = kindSummary
				}
				span.MoveTo(s.span)
				p.hold(t, s)
			}
		}
	}
	traces.ResourceSpans().RemoveIf(func(ptrace.ResourceSpans) bool { return true })
	return touched
}

// hold adds a span to its trace. One that is sent again replaces its earlier self, whose record may be older.
func (p *pruner) hold(t *prunedTrace, s *heldSpan) {
	t.genAI = t.genAI || s.kind != turn.KindOther || hasRecord(s.span)
	t.rootCame = t.rootCame || s.span.ParentSpanID().IsEmpty() && hasRecord(s.span)
	p.heldBytes += s.bytes
	l := t.links[s.id]
	if l.held != nil {
		p.heldBytes -= l.held.bytes
		*l.held = *s
	} else {
		l.held, t.held = s, append(t.held, s)
		p.held++
	}
	l.parent, l.kept = turn.SpanID(s.span.ParentSpanID()), l.kept || s.kind != turn.KindOther || !p.onlyAISpans
	t.links[s.id] = l
}

// release moves the spans whose fate is known to out. Any urgency leaves none behind.
func (p *pruner) release(t *prunedTrace, out *outbox, urgency urgency) {
	judge := t.judgeByTrace
	if p.onlyAISpans && t.genAI {
		judge = t.judgeBySpan
		if t.heldSummary() != nil {
			urgency = urgencyFinal // the turn has been quiet for as long as anything waits
		}
		if root := t.crown(urgency); root != nil {
			p.emitter.emitOnRoot(t.id, root.span)
		}
	}
	var leaving []ptrace.Span
	t.held = slices.DeleteFunc(t.held, func(s *heldSpan) bool {
		fate := judge(s, urgency)
		if fate == fateWait {
			return false
		}
		p.held, p.heldBytes = p.held-1, p.heldBytes-s.bytes
		t.links[s.id] = link{parent: t.links[s.id].parent, kept: fate == fateKeep}
		if fate == fateKeep {
			leaving = append(leaving, out.add(s))
		} else if s.kind != kindSummary {
			out.dropped++
		}
		return true
	})
	p.emitter.chargeLeaving(t.known, leaving)
	t.rootCame = false
	if len(t.held) == 0 {
		t.held, t.known = nil, nil
	}
}

// judgeByTrace keeps every span of a GenAI trace.
func (t *prunedTrace) judgeByTrace(s *heldSpan, urgency urgency) fate {
	switch {
	case !t.genAI && urgency == urgencyNone:
		return fateWait
	case !t.genAI:
		return fateDrop
	}
	// A parent may have been dropped for lack of room, before the trace was known to be GenAI.
	if parent, seen := t.links[turn.SpanID(s.span.ParentSpanID())]; seen && !parent.kept {
		above, _ := t.above(s)
		if above.IsZero() {
			above = t.standIn(s)
		}
		s.span.SetParentSpanID(pcommon.SpanID(above))
	}
	return fateKeep
}

func (p *pruner) enqueue(t *prunedTrace) {
	t.dequeue()
	if t.queue = &p.plain; t.genAI {
		t.queue = &p.turns
	}
	t.inAll = t.queue.all.PushBack(t)
	if len(t.held) > 0 {
		t.inHolding = t.queue.holding.PushBack(t)
	}
	t.countLinks()
}

func (t *prunedTrace) countLinks() {
	t.queue.links += len(t.links) - t.countedLinks
	t.countedLinks = len(t.links)
}

func (t *prunedTrace) dequeue() {
	if t.queue == nil {
		return
	}
	t.queue.all.Remove(t.inAll)
	if t.inHolding != nil {
		t.queue.holding.Remove(t.inHolding)
	}
	t.queue.links -= t.countedLinks
	t.queue, t.inAll, t.inHolding, t.countedLinks = nil, nil, nil, 0
}
