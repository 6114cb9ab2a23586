package lines

import (
	"bytes"
	"slices"
	"strconv"
	"strings"

	"github.com/tidwall/gjson"
	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

const (
	spanOpening  = `{"v":1,"trace_id":`
	spanIDMember = `,"span_id":`
)

var (
	spanKinds   = []string{"", "internal", "server", "client", "producer", "consumer"}
	statusCodes = []string{"", "ok", "error"}
)

// enumMember writes a value by name, or as its number when OTLP has added one since.
func enumMember(b []byte, key string, names []string, value int32) []byte {
	if value >= 0 && int(value) < len(names) {
		return TextMember(b, key, names[value])
	}
	return TextMember(b, key, strconv.Itoa(int(value)))
}

func enumOf(r gjson.Result, names []string) int32 {
	if i := slices.Index(names, r.Str); i >= 0 {
		return int32(i)
	}
	return int32(r.Int())
}

// AppendSpan appends a span's line. The ids are given apart, since a span with none is stored under derived ones.
func AppendSpan(b []byte, traceID turn.TraceID, spanID turn.SpanID, span ptrace.Span, origin Origin) []byte {
	b = idMember(b, spanOpening, traceID[:])
	b = idMember(b, spanIDMember, spanID[:])
	if parent := span.ParentSpanID(); !parent.IsEmpty() {
		b = idMember(b, `,"parent_span_id":`, parent[:])
	}
	b = AppendString(append(b, `,"name":`...), span.Name())
	b = enumMember(b, `,"kind":`, spanKinds, int32(span.Kind()))
	b = timeMember(b, `,"start":`, span.StartTimestamp())
	b = timeMember(b, `,"end":`, span.EndTimestamp())
	b = enumMember(b, `,"status":`, statusCodes, int32(span.Status().Code()))
	b = TextMember(b, `,"status_message":`, span.Status().Message())
	b = TextMember(b, `,"trace_state":`, span.TraceState().AsRaw())
	b = numberMember(b, `,"flags":`, int64(span.Flags()))
	b = attributesMember(b, span.Attributes(), span.DroppedAttributesCount())
	if events := span.Events(); events.Len() > 0 {
		b = append(b, `,"events":[`...)
		for _, event := range events.All() {
			b = AppendString(append(b, `{"name":`...), event.Name())
			b = timeMember(b, `,"time":`, event.Timestamp())
			b = append(attributesMember(b, event.Attributes(), event.DroppedAttributesCount()), "},"...)
		}
		b[len(b)-1] = ']'
	}
	if links := span.Links(); links.Len() > 0 {
		b = append(b, `,"links":[`...)
		for _, link := range links.All() {
			linkedTrace, linkedSpan := link.TraceID(), link.SpanID()
			b = idMember(idMember(b, `{"trace_id":`, linkedTrace[:]), spanIDMember, linkedSpan[:])
			b = TextMember(b, `,"trace_state":`, link.TraceState().AsRaw())
			b = numberMember(b, `,"flags":`, int64(link.Flags()))
			b = append(attributesMember(b, link.Attributes(), link.DroppedAttributesCount()), "},"...)
		}
		b[len(b)-1] = ']'
	}
	b = numberMember(b, `,"dropped_events":`, int64(span.DroppedEventsCount()))
	b = numberMember(b, `,"dropped_links":`, int64(span.DroppedLinksCount()))
	return append(b, origin...)
}

// SpanIDs returns the ids of a span's line. A line as AppendSpan writes it is not read any further.
func SpanIDs(line []byte) (traceID turn.TraceID, spanID turn.SpanID, err error) {
	const (
		traceAt = len(spanOpening) + 1
		spanAt  = traceAt + 32 + 1 + len(spanIDMember) + 1
	)
	if len(line) > spanAt+16 && bytes.HasPrefix(line, []byte(spanOpening)) && bytes.HasSuffix(line, []byte("}\n")) &&
		traceID.UnmarshalText(line[traceAt:traceAt+32]) == nil && spanID.UnmarshalText(line[spanAt:spanAt+16]) == nil {
		return traceID, spanID, nil
	}
	m, err := parse(line)
	if err == nil && (!decodeID(traceID[:], m["trace_id"].Str) || !decodeID(spanID[:], m["span_id"].Str)) {
		err = ErrGarbled
	}
	return traceID, spanID, err
}

// SpanReader turns lines back into traces, with the spans of one resource and scope together.
type SpanReader struct {
	Traces ptrace.Traces
	scopes map[[4]string]ptrace.SpanSlice
}

// NewSpanReader returns a reader with no spans yet.
func NewSpanReader() *SpanReader {
	return &SpanReader{Traces: ptrace.NewTraces(), scopes: map[[4]string]ptrace.SpanSlice{}}
}

// Read adds the span of one line to Traces.
func (r *SpanReader) Read(line []byte) error {
	m, err := parse(line)
	if err != nil {
		return err
	}
	if traceIDOf(m["trace_id"]).IsEmpty() || spanIDOf(m["span_id"]).IsEmpty() {
		return ErrGarbled
	}
	key := m.originKey()
	spans, ok := r.scopes[key]
	if !ok {
		resource := r.Traces.ResourceSpans().AppendEmpty()
		scope := resource.ScopeSpans().AppendEmpty()
		resourceSchema, scopeSchema := m.readOrigin(resource.Resource(), scope.Scope())
		resource.SetSchemaUrl(resourceSchema)
		scope.SetSchemaUrl(scopeSchema)
		for i := range key {
			key[i] = strings.Clone(key[i])
		}
		spans = scope.Spans()
		r.scopes[key] = spans
	}
	m.readSpan(spans.AppendEmpty())
	return nil
}

func (m members) readSpan(span ptrace.Span) {
	span.SetTraceID(traceIDOf(m["trace_id"]))
	span.SetSpanID(spanIDOf(m["span_id"]))
	span.SetParentSpanID(spanIDOf(m["parent_span_id"]))
	span.SetName(textOf(m["name"]))
	span.SetKind(ptrace.SpanKind(enumOf(m["kind"], spanKinds)))
	span.SetStartTimestamp(timeOf(m["start"]))
	span.SetEndTimestamp(timeOf(m["end"]))
	span.Status().SetCode(ptrace.StatusCode(enumOf(m["status"], statusCodes)))
	span.Status().SetMessage(textOf(m["status_message"]))
	span.TraceState().FromRaw(textOf(m["trace_state"]))
	span.SetFlags(uint32(m["flags"].Uint()))
	readMap(m["attributes"], span.Attributes(), 0)
	span.SetDroppedAttributesCount(uint32(m["dropped_attributes"].Uint()))
	span.SetDroppedEventsCount(uint32(m["dropped_events"].Uint()))
	span.SetDroppedLinksCount(uint32(m["dropped_links"].Uint()))
	for _, stored := range m["events"].Array() {
		event := span.Events().AppendEmpty()
		event.SetName(textOf(stored.Get("name")))
		event.SetTimestamp(timeOf(stored.Get("time")))
		readMap(stored.Get("attributes"), event.Attributes(), 0)
		event.SetDroppedAttributesCount(uint32(stored.Get("dropped_attributes").Uint()))
	}
	for _, stored := range m["links"].Array() {
		link := span.Links().AppendEmpty()
		link.SetTraceID(traceIDOf(stored.Get("trace_id")))
		link.SetSpanID(spanIDOf(stored.Get("span_id")))
		link.TraceState().FromRaw(textOf(stored.Get("trace_state")))
		link.SetFlags(uint32(stored.Get("flags").Uint()))
		readMap(stored.Get("attributes"), link.Attributes(), 0)
		link.SetDroppedAttributesCount(uint32(stored.Get("dropped_attributes").Uint()))
	}
}
