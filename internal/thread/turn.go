package thread

import (
	"cmp"
	"slices"
	"time"

	"go.opentelemetry.io/collector/pdata/plog"
	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/otelcolgenai/otelcol-genai/internal/dialect"
	"github.com/otelcolgenai/otelcol-genai/internal/message"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// Turn is the content of one turn's spans.
type Turn struct {
	record *turn.Record
	nodes  map[turn.SpanID]*node
	order  []*node // by start time
	// repeats lists, for each counted span, the others that describe its call.
	repeats map[turn.SpanID][]*node
}

type node struct {
	id      turn.SpanID
	span    ptrace.Span
	kind    turn.Kind
	failed  bool
	logs    []plog.LogRecord
	content *Content // read on first use
}

func (n *node) start() time.Time { return n.span.StartTimestamp().AsTime() }
func (n *node) end() time.Time   { return n.span.EndTimestamp().AsTime() }

// NewTurn indexes the spans of a turn.
func NewTurn(record *turn.Record, traces ptrace.Traces, attributions map[turn.SpanID]turn.Attribution) *Turn {
	t := &Turn{record: record, nodes: map[turn.SpanID]*node{}, repeats: map[turn.SpanID][]*node{}}
	for _, resource := range traces.ResourceSpans().All() {
		for _, scope := range resource.ScopeSpans().All() {
			source := dialect.NewSource(resource.Resource(), scope.Scope())
			for _, span := range scope.Spans().All() {
				facts, _ := source.Facts(span)
				n := &node{id: facts.ID, span: span, failed: facts.Failed, kind: cmp.Or(attributions[facts.ID].Kind, facts.Kind)}
				if facts.Operation == turn.OperationStreamEnd {
					n.kind = turn.KindModel // it holds the reply of the call before it
				}
				t.nodes[n.id], t.order = n, append(t.order, n)
			}
		}
	}
	slices.SortFunc(t.order, func(a, b *node) int {
		return cmp.Or(cmp.Compare(a.span.StartTimestamp(), b.span.StartTimestamp()), slices.Compare(a.id[:], b.id[:]))
	})
	for _, n := range t.order {
		if counted := attributions[n.id].Repeats; !counted.IsZero() {
			t.repeats[counted] = append(t.repeats[counted], n)
		}
	}
	return t
}

// WantsLogs reports whether a call lacks content that its log records may hold.
func (t *Turn) WantsLogs() bool {
	for i := range t.record.Calls {
		if call := &t.record.Calls[i]; converses(call) {
			if content := t.callContent(call.SpanID); !shows(content.Input, RoleUser) || len(content.Output) == 0 {
				return true
			}
		}
	}
	return false
}

// AddLogs gives each log record to its span. The records are oldest first; a resent one counts once.
func (t *Turn) AddLogs(records []plog.LogRecord) {
	type identity struct {
		span           turn.SpanID
		time, observed uint64
		text           string
	}
	seen := map[identity]bool{}
	for _, record := range records {
		n := t.nodes[turn.SpanID(record.SpanID())]
		if record.SpanID().IsEmpty() {
			n = t.callAt(cmp.Or(record.Timestamp(), record.ObservedTimestamp()).AsTime())
		}
		if n == nil {
			continue
		}
		id := identity{
			n.id, uint64(record.Timestamp()), uint64(record.ObservedTimestamp()),
			record.EventName() + record.Body().AsString() + message.AsText(record.Attributes().AsRaw()),
		}
		if !seen[id] {
			seen[id] = true
			n.logs, n.content = append(n.logs, record), nil
		}
	}
}

// callAt returns the span of the call that a record with no span id tells of: the last to begin before it.
func (t *Turn) callAt(at time.Time) *node {
	calls := t.record.Calls
	after, _ := slices.BinarySearchFunc(calls, at.Add(rounding), func(call turn.Call, at time.Time) int { return call.Start.Compare(at) })
	if len(calls) == 0 {
		return nil
	}
	return t.nodes[calls[max(after-1, 0)].SpanID]
}

// Content returns what one span carries.
func (t *Turn) Content(id turn.SpanID) Content {
	n := t.nodes[id]
	if n == nil {
		return Content{}
	}
	if n.content == nil {
		content := dialect.ContentOf(n.span, n.kind, n.logs)
		n.content = &content
	}
	return *n.content
}

// callContent merges what all the spans of one call carry.
func (t *Turn) callContent(counted turn.SpanID) Content {
	merged := t.Content(counted)
	kind := turn.KindOther
	if n := t.nodes[counted]; n != nil {
		kind = n.kind
	}
	for _, n := range t.repeats[counted] {
		if n.kind != kind {
			continue // an agent that repeats a call's usage has content of its own
		}
		other := t.Content(n.id)
		if merged.InputCut && shows(other.Input, RoleUser) {
			merged.Input, merged.InputCut = other.Input, other.InputCut
		}
		if !other.InputCut {
			merged.Input = message.Fuller(merged.Input, other.Input)
		}
		merged.Output, merged.Aside = message.Fuller(merged.Output, other.Output), merged.Aside || other.Aside
		merged.Arguments, merged.Result = cmp.Or(merged.Arguments, other.Arguments), cmp.Or(merged.Result, other.Result)
	}
	return merged
}

// outermost returns the spans that satisfy has, and lie beneath no other such span and no call of any sort.
func (t *Turn) outermost(has func(Content) bool) []*node {
	children := map[turn.SpanID][]*node{}
	var queue, found []*node
	for _, n := range t.order {
		if parent := turn.SpanID(n.span.ParentSpanID()); t.nodes[parent] != nil && parent != n.id {
			children[parent] = append(children[parent], n)
		} else {
			queue = append(queue, n)
		}
	}
	for ; len(queue) > 0; queue = queue[1:] {
		switch n := queue[0]; {
		case n.kind != turn.KindAgent && n.kind != turn.KindChain && n.kind != turn.KindOther:
		case has(t.Content(n.id)):
			found = append(found, n)
		default:
			queue = append(queue, children[n.id]...)
		}
	}
	return found
}

// converses reports whether a call's input and output are messages.
func converses(call *turn.Call) bool {
	return !slices.Contains([]string{turn.OperationEmbeddings, turn.OperationRerank, "image"}, call.Operation)
}

// shows reports whether somebody of a role speaks.
func shows(messages []Message, role Role) bool {
	return slices.ContainsFunc(messages, func(m Message) bool {
		return m.Role == role && !m.Raw && (m.Text != "" || len(m.Attachments) > 0)
	})
}

func endOf(outcome *turn.Outcome) time.Time {
	return outcome.Start.Add(time.Duration(outcome.DurationMs * float64(time.Millisecond)))
}
