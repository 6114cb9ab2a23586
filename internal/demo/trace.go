package demo

import (
	"encoding/json"
	"maps"
	"slices"
	"time"

	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/plog"
	"go.opentelemetry.io/collector/pdata/ptrace"
)

type attributes map[string]any

// copyTo writes the keys in order, so that a seed always gives the same bytes.
func (a attributes) copyTo(target pcommon.Map) {
	for _, key := range slices.Sorted(maps.Keys(a)) {
		// Only an unsupported Go type fails, and the tests find the empty value that it leaves.
		_ = target.PutEmpty(key).FromRaw(a[key])
	}
}

func asJSON(value any) string {
	text, _ := json.Marshal(value) // Only maps, slices and scalars come here.
	return string(text)
}

// trace is a turn being played. Its times count from its start, which is chosen once its length is known.
type trace struct {
	*conversation
	id    pcommon.TraceID
	clock time.Duration
	spans []*span
	logs  []logLine
	// open is the span being played, and the parent of the next.
	open *span
}

type span struct {
	id, parent pcommon.SpanID
	name       string
	kind       ptrace.SpanKind
	start, end time.Duration
	attributes attributes
	failure    *failure
}

type failure struct{ errorType, message string }

type logLine struct {
	at           time.Duration
	span         pcommon.SpanID
	severity     plog.SeverityNumber
	logger, body string
}

// span plays a span around body. Spans are kept in the order that they end, as an SDK sends them.
func (t *trace) span(name string, kind ptrace.SpanKind, attrs attributes, body func(*span)) {
	t.wait(time.Millisecond)
	s, parent := &span{name: name, kind: kind, start: t.clock, attributes: attrs}, t.open
	t.fill(s.id[:])
	if parent != nil {
		s.parent = parent.id
	}
	t.open = s
	body(s)
	t.wait(time.Millisecond)
	s.end, t.open = t.clock, parent
	t.spans = append(t.spans, s)
}

func (s *span) set(attrs attributes) { maps.Copy(s.attributes, attrs) }

func (t *trace) wait(typical time.Duration) { t.clock += t.about(typical) }

func (t *trace) log(severity plog.SeverityNumber, logger, body string) {
	t.logs = append(t.logs, logLine{t.clock, t.open.id, severity, logger, body})
}

func (t *trace) write(batch *Batch, start time.Time) {
	at := func(offset time.Duration) pcommon.Timestamp { return pcommon.NewTimestampFromTime(start.Add(offset)) }
	batch.Turns++
	resourceSpans := batch.Traces.ResourceSpans().AppendEmpty()
	describe(resourceSpans.Resource(), t.app, t.versionOf(t.app, start))
	scopeSpans := resourceSpans.ScopeSpans().AppendEmpty()
	scopeSpans.Scope().SetName(t.app.scope)
	for _, s := range t.spans {
		out := scopeSpans.Spans().AppendEmpty()
		out.SetTraceID(t.id)
		out.SetSpanID(s.id)
		out.SetParentSpanID(s.parent)
		out.SetName(s.name)
		out.SetKind(s.kind)
		out.SetStartTimestamp(at(s.start))
		out.SetEndTimestamp(at(s.end))
		s.attributes.copyTo(out.Attributes())
		if s.failure != nil {
			out.Status().SetCode(ptrace.StatusCodeError)
			out.Status().SetMessage(s.failure.message)
			out.Attributes().PutStr("error.type", s.failure.errorType)
			event := out.Events().AppendEmpty()
			event.SetName("exception")
			event.SetTimestamp(at(s.end))
			attributes{"exception.type": s.failure.errorType, "exception.message": s.failure.message}.copyTo(event.Attributes())
		}
	}

	resourceLogs := batch.Logs.ResourceLogs().AppendEmpty()
	describe(resourceLogs.Resource(), t.app, t.versionOf(t.app, start))
	for _, line := range t.logs {
		scopeLogs := resourceLogs.ScopeLogs().AppendEmpty()
		scopeLogs.Scope().SetName(line.logger)
		out := scopeLogs.LogRecords().AppendEmpty()
		out.SetTimestamp(at(line.at))
		out.SetSeverityNumber(line.severity)
		out.SetSeverityText(line.severity.String())
		if t.app.language == java {
			// Logback's pattern carries the ids in the text.
			out.Body().SetStr("[conv=" + t.conversationID + " traceId=" + t.id.String() + " spanId=" + line.span.String() + "] " + line.body)
			continue
		}
		out.SetTraceID(t.id)
		out.SetSpanID(line.span)
		out.Body().SetStr(line.body)
		out.Attributes().PutStr("gen_ai.conversation.id", t.conversationID)
	}
}
