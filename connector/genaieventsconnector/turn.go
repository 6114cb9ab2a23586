package genaieventsconnector

import (
	"slices"
	"time"

	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/ptrace"
)

const (
	// maxPending bounds the openers and retries that a turn remembers.
	maxPending = 64
	// maxKeptBytes bounds each value that waits in a turn. A longer one is left out whole, since masking
	// might not know a secret that was cut in two.
	maxKeptBytes = 16 << 10
)

// openTurn is what is needed to place a turn's later events and to make its root.
type openTurn struct {
	id, session pcommon.TraceID
	// anonymous is set when there is no session in which a later turn could end this one.
	anonymous bool
	// home is where events go that name no span. It is fixed once used.
	home        place
	used, ended bool
	active      time.Time

	root       *event
	start, end pcommon.Timestamp
	pending    []*pendingEvent
}

// pendingEvent is an opener or a retry.
type pendingEvent struct {
	*event
	// completedBy is kept so that a resend pairs as the first copy did.
	completedBy digest
	// emitted is set once its unanswered call was.
	emitted bool
}

func rootOf(trace pcommon.TraceID) place {
	return place{trace, digestOf("root", trace.String()).spanID()}
}

func newOpenTurn(id, session pcommon.TraceID, home place, first *event) *openTurn {
	t := &openTurn{id: id, session: session, anonymous: first.session == "", home: home, start: first.start, end: first.end}
	if t.used = !home.trace.IsEmpty(); !t.used {
		t.home = rootOf(id)
	}
	t.root = &event{
		source: first.source, name: "invoke_agent " + first.source.name,
		resource: pcommon.NewResource(), identity: pcommon.NewMap(), attributes: pcommon.NewMap(),
	}
	first.resource.CopyTo(t.root.resource)
	t.root.put(keyOperation, "invoke_agent")
	t.root.put("gen_ai.agent.name", first.source.name)
	return t
}

// settle moves a turn that has no span yet into the trace that one of its events names.
func (t *openTurn) settle(at place) {
	if t.used || at.trace.IsEmpty() {
		return
	}
	if t.home, t.used = at, true; at.parent.IsEmpty() {
		t.home = rootOf(at.trace)
	}
}

func (t *openTurn) take(e *event) {
	switch e.role {
	case roleOpener, roleRetry:
		t.remember(e)
	case rolePrompt:
		if text, ok := e.attributes.Get(keyInputMessages); ok && len(text.Str()) <= maxKeptBytes {
			t.root.put(keyInputMessages, text.Str())
		}
	default:
		t.complete(e)
	}
	if text, ok := e.attributes.Get(keyOutputMessages); ok && !e.bySubagent && e.end >= t.end && len(text.Str()) <= maxKeptBytes {
		t.root.put(keyOutputMessages, text.Str())
	}
	copyMissing(e.identity, t.root.identity)
	t.start, t.end, t.ended = min(t.start, e.start), max(t.end, e.end), false
}

func (t *openTurn) remember(e *event) {
	if slices.ContainsFunc(t.pending, func(p *pendingEvent) bool { return p.id == e.id }) {
		return
	}
	if len(t.pending) == maxPending {
		t.pending = slices.Delete(t.pending, 0, 1)
	}
	t.pending = append(t.pending, &pendingEvent{event: t.keep(e)})
}

// keep copies an event for use after its batch.
func (t *openTurn) keep(e *event) *event {
	if e == nil {
		return nil
	}
	kept := *e
	kept.resource, kept.attributes, kept.unanswered = t.root.resource, pcommon.NewMap(), t.keep(e.unanswered)
	for key, value := range e.attributes.All() {
		if len(value.AsString()) <= maxKeptBytes {
			value.CopyTo(kept.attributes.PutEmpty(key))
		}
	}
	return &kept
}

// complete gives the event what its opener and its retries knew.
func (t *openTurn) complete(e *event) {
	if e.pair == "" {
		return
	}
	var openers []*pendingEvent
	var opener *pendingEvent
	var retries int64
	for _, p := range t.pending {
		if !p.leadsTo(e) {
			continue
		}
		switch {
		case p.role == roleRetry:
			retries++
			p.completedBy = e.id
		case e.role == roleModel:
			// The request was repeated for each attempt; the last one was answered.
			opener, p.completedBy, openers = p, e.id, append(openers, p)
		case opener == nil || p.completedBy == e.id:
			opener = p
		}
	}
	if opener != nil {
		opener.completedBy = e.id
		copyMissing(opener.attributes, e.attributes)
		if e.start == e.end {
			e.start = opener.start
		}
	}
	for _, earlier := range slices.Backward(openers) {
		copyMissing(earlier.attributes, e.attributes)
	}
	if retries > 0 {
		e.attributes.PutInt(keyRetries, retries)
	}
	if opener != nil && opener.unanswered != nil && opener.emitted {
		// The call outlasted the idle timeout and is already counted, so this must be a copy of that span.
		e.id = opener.unanswered.id
	}
}

func (p *pendingEvent) leadsTo(e *event) bool {
	if p.pair != e.pair || p.end > e.end || (p.completedBy != digest{} && p.completedBy != e.id) {
		return false
	}
	if !p.context.parent.IsEmpty() && !e.context.parent.IsEmpty() && p.context != e.context {
		return false
	}
	mine, known := p.attributes.Get(keyToolCallID)
	theirs, stated := e.attributes.Get(keyToolCallID)
	return !known || !stated || mine.Equal(theirs)
}

// finish emits the calls that were never answered and, unless the turn is in another's trace, its root.
func (t *openTurn) finish(out *output) {
	if t.ended {
		return
	}
	t.ended = true
	out.ended = append(out.ended, t)
	t.emitUnanswered(out)
	if t.used && t.home == rootOf(t.home.trace) {
		t.root.start, t.root.end = t.start, t.end
		out.add(t.root, place{trace: t.home.trace}, false).SetSpanID(t.home.parent)
	}
}

func (t *openTurn) emitUnanswered(out *output) {
	var failure ptrace.Span
	var attempts int64
	for _, p := range t.pending {
		if p.unanswered == nil || p.completedBy != (digest{}) {
			continue
		}
		// A run of failed attempts is one call.
		if p.role == roleRetry {
			if attempts++; attempts > 1 {
				failure.SetEndTimestamp(p.end)
				failure.Attributes().PutInt(keyRetries, attempts-1)
				continue
			}
		}
		at := p.context
		if at.parent.IsEmpty() {
			at = t.home
		}
		t.used, p.emitted = true, true
		p.unanswered.id = digestOf("unanswered", string(p.id[:]))
		span := out.add(p.unanswered, at, at != rootOf(at.trace))
		if p.role == roleRetry {
			failure = span
		}
	}
}
