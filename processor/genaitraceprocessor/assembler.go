package genaitraceprocessor

import (
	"container/list"
	"sync"
	"time"

	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// trace is what is remembered of one trace: the facts of its spans, never the spans.
type trace struct {
	id turn.TraceID
	// spans only grows, so a copy of the slice can be folded without the lock.
	spans         turn.Spans
	genAI, rooted bool
	// partial is set when earlier spans have been forgotten.
	partial bool
	// revision is that of the last record emitted, and changed is set when spans have come since.
	revision int
	changed  bool
	lastSeen time.Time
	emitted  emitted
	charges  charges

	shelf *shelf
	place *list.Element
}

// shelf holds traces of one sort, the longest idle first. Each sort has a bound of its own, so that a
// flood of web requests or of finished turns cannot push out the turns that are running.
type shelf struct {
	list.List
	spans, maxSpans int
}

func (s *shelf) oldest() *trace {
	if s.Len() == 0 {
		return nil
	}
	return s.Front().Value.(*trace)
}

// traceCost is the memory of a trace with no spans, in spans.
const traceCost = 1

func (t *trace) leaveShelf() {
	if t.shelf != nil {
		t.shelf.Remove(t.place)
		t.shelf.spans -= t.spans.Len() + traceCost
		t.shelf = nil
	}
}

func (t *trace) shelve(s *shelf) {
	t.shelf, t.place = s, s.PushBack(t)
	s.spans += t.spans.Len() + traceCost
}

// snapshot is a trace at one moment.
type snapshot struct {
	id             turn.TraceID
	spans          []turn.Span
	revision       int
	genAI, partial bool
}

func (t *trace) snapshot() snapshot {
	return snapshot{t.id, t.spans.All(), t.revision, t.genAI, t.partial}
}

// report returns the trace's next revision.
func (t *trace) report() snapshot {
	t.revision, t.changed = t.revision+1, false
	return t.snapshot()
}

// visit is one trace's part of a request.
type visit struct {
	snapshot
	trace   *trace
	passing []*passing
	hasRoot bool
}

// Shares of max_spans that the shelves beside the running turns may take.
const sideShelfShare = 10

// maxForgotten bounds each of the two generations of ids that are remembered after their facts.
const maxForgotten = 50_000

type assembler struct {
	ttl, summaryDelay time.Duration

	mu     sync.Mutex
	traces map[turn.TraceID]*trace
	// plain traces have had no GenAI span, and changed turns are owed a summary.
	running, changed, ended, plain shelf
	forgotten                      [2]map[turn.TraceID]int // the last revision
}

func newAssembler(cfg *Config) *assembler {
	a := &assembler{ttl: cfg.ActiveTraceTTL, summaryDelay: cfg.SummaryDelay, traces: map[turn.TraceID]*trace{}}
	a.running.maxSpans, a.changed.maxSpans = cfg.MaxSpans, cfg.MaxSpans
	a.ended.maxSpans, a.plain.maxSpans = cfg.MaxSpans/sideShelfShare, cfg.MaxSpans/sideShelfShare
	return a
}

// add remembers the facts of a request's spans. It returns the traces that they touched, and the turns
// that had to be forgotten while they were owed a record.
func (a *assembler) add(spans []passing, now time.Time) (touched []*visit, evicted []snapshot) {
	visits := map[turn.TraceID]*visit{}
	for i := range spans {
		v := visits[spans[i].trace]
		if v == nil {
			v = &visit{snapshot: snapshot{id: spans[i].trace}}
			visits[v.id], touched = v, append(touched, v)
		}
		v.passing = append(v.passing, &spans[i])
		v.hasRoot = v.hasRoot || spans[i].facts.Parent.IsZero()
	}
	a.mu.Lock()
	defer a.mu.Unlock()
	for _, v := range touched {
		a.addVisit(v, now)
	}
	for _, s := range []*shelf{&a.running, &a.changed, &a.ended, &a.plain} {
		for s.spans > s.maxSpans {
			if t := s.oldest(); a.forget(t) {
				evicted = append(evicted, t.report())
			}
		}
	}
	return touched, evicted
}

func (a *assembler) addVisit(v *visit, now time.Time) {
	t := a.traces[v.id]
	if t == nil {
		t = &trace{id: v.id}
		for _, generation := range a.forgotten {
			if revision, ok := generation[v.id]; ok {
				t.partial, t.revision = true, max(t.revision, revision)
			}
		}
		a.traces[v.id] = t
	}
	t.leaveShelf()
	t.spans.Grow(len(v.passing))
	for _, s := range v.passing {
		if t.spans.Add(&s.facts) {
			t.changed = true
			t.genAI = t.genAI || s.facts.IsGenAI()
		}
	}
	t.rooted, t.lastSeen = t.rooted || v.hasRoot, now
	if v.hasRoot && t.genAI && t.changed {
		t.report()
	}
	v.trace, v.snapshot = t, t.snapshot()
	switch {
	case !t.genAI:
		t.shelve(&a.plain)
	case !t.rooted:
		t.shelve(&a.running)
	case t.changed:
		t.shelve(&a.changed)
	default:
		t.shelve(&a.ended)
	}
}

// forget drops a trace, and reports whether it is owed a record. That of a turn which had ended and was
// then forgotten would hold only its last spans, so it is owed one too, but marked as partial.
func (a *assembler) forget(t *trace) (owed bool) {
	t.leaveShelf()
	delete(a.traces, t.id)
	if !t.genAI {
		return false
	}
	if a.forgotten[0] == nil || len(a.forgotten[0]) >= maxForgotten {
		a.forgotten = [2]map[turn.TraceID]int{{}, a.forgotten[0]}
	}
	if a.forgotten[0][t.id] = t.revision; t.changed {
		a.forgotten[0][t.id]++
	}
	return t.changed
}

// due returns the turns that get a summary span now, and forgets the traces that have idled out.
func (a *assembler) due(now time.Time) (summaries []snapshot) {
	a.mu.Lock()
	defer a.mu.Unlock()
	for t := a.changed.oldest(); t != nil && now.Sub(t.lastSeen) >= a.summaryDelay; t = a.changed.oldest() {
		summaries = append(summaries, t.report())
		t.leaveShelf()
		t.shelve(&a.ended)
	}
	for _, s := range []*shelf{&a.running, &a.ended, &a.plain} {
		for t := s.oldest(); t != nil && now.Sub(t.lastSeen) >= a.ttl; t = s.oldest() {
			if a.forget(t) {
				summaries = append(summaries, t.report())
			}
		}
	}
	return summaries
}

func (a *assembler) rememberedSpans() int {
	a.mu.Lock()
	defer a.mu.Unlock()
	return a.running.spans + a.changed.spans + a.ended.spans + a.plain.spans - traceCost*len(a.traces)
}
