package genaieventsconnector

import (
	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/otelcolgenai/otelcol-genai/connector/genaieventsconnector/internal/metadata"
)

// output collects the spans of one delivery.
type output struct {
	traces   ptrace.Traces
	byOrigin map[origin]ptrace.SpanSlice
	ended    []*openTurn
	evicted  int64
}

// origin gives each source a scope of its own, since only spans of different scopes can be one call.
type origin struct {
	resource pcommon.Resource
	source   *source
}

func newOutput() *output {
	return &output{traces: ptrace.NewTraces(), byOrigin: map[origin]ptrace.SpanSlice{}}
}

// add appends the event's span. A joined span is one beneath a span that the emitter made itself.
func (o *output) add(e *event, at place, joined bool) ptrace.Span {
	spans, ok := o.byOrigin[origin{e.resource, e.source}]
	if !ok {
		resource := o.traces.ResourceSpans().AppendEmpty()
		e.resource.CopyTo(resource.Resource())
		scope := resource.ScopeSpans().AppendEmpty()
		scope.Scope().SetName(metadata.Type.String() + "/" + e.source.name)
		spans = scope.Spans()
		o.byOrigin[origin{e.resource, e.source}] = spans
	}
	span := spans.AppendEmpty()
	span.SetTraceID(at.trace)
	span.SetParentSpanID(at.parent)
	span.SetSpanID(e.id.spanID())
	span.SetName(e.name)
	span.SetKind(ptrace.SpanKindInternal)
	if e.role == roleModel {
		span.SetKind(ptrace.SpanKindClient)
	}
	span.SetStartTimestamp(e.start)
	span.SetEndTimestamp(e.end)
	if e.failed {
		span.Status().SetCode(ptrace.StatusCodeError)
		span.Status().SetMessage(e.message)
	}
	attributes := span.Attributes()
	e.attributes.CopyTo(attributes)
	copyMissing(e.identity, attributes)
	attributes.PutBool(keyDerived, true)
	if joined {
		attributes.PutBool(keyJoined, true)
	}
	return span
}
