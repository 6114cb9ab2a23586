package otlpfile

import (
	"cmp"
	"time"

	"github.com/tidwall/gjson"
	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/ptrace"
)

// jaegerForm is a trace as Jaeger's UI downloads it and /api/traces gives it, or one such span with its process.
var jaegerForm = form{
	name:    "Jaeger's JSON",
	matches: func(o object) bool { return o.hasAll("spans", "processes") || o.hasAll("operationname", "spanid") },
	read: func(b *builder, o object) error {
		if !o.hasAny("processes") {
			b.addJaegerSpan(o, b.jaegerProcess(o.object("process")))
			return nil
		}
		processes := map[string]*resource{}
		for id, process := range o.get("processes").ForEach {
			processes[id.Str] = b.jaegerProcess(objectOf(process))
		}
		for _, node := range o.list("spans") {
			span := objectOf(node)
			b.addJaegerSpan(span, cmp.Or(processes[span.text("processid")], b.jaegerProcess(span.object("process"))))
		}
		return nil
	},
}

func (b *builder) jaegerProcess(process object) *resource {
	attributes := pcommon.NewMap()
	putAttributes(attributes, process.get("tags"))
	putText(attributes, "service.name", process.text("servicename"))
	return b.resource(attributes)
}

func (b *builder) addJaegerSpan(o object, process *resource) {
	span, err := readSpan(o, time.Microsecond)
	span.SetName(o.text("operationname"))
	span.SetFlags(0) // Jaeger's are not OTLP's.
	putAttributes(span.Attributes(), o.get("tags"))
	for _, node := range o.list("references") {
		reference := objectOf(node)
		traceID, spanID := traceIDOf(reference.get("traceid")), spanIDOf(reference.get("spanid"))
		if traceID == span.TraceID() && (span.ParentSpanID().IsEmpty() || span.ParentSpanID() == spanID) {
			span.SetParentSpanID(spanID)
			continue
		}
		link := span.Links().AppendEmpty()
		link.SetTraceID(traceID)
		link.SetSpanID(spanID)
	}
	for _, node := range o.list("logs") {
		log := objectOf(node)
		event := addEvent(span, "", log.get("timestamp"))
		putAttributes(event.Attributes(), log.get("fields"))
		event.SetName(take(event.Attributes(), "event"))
	}
	b.add(span, process, liftTags(span), err)
}

// liftTags moves back what OpenTelemetry puts among the tags of Jaeger and Zipkin for want of a member.
func liftTags(span ptrace.Span) scope {
	tags := span.Attributes()
	span.SetKind(cmp.Or(span.Kind(), kindOf(gjson.Result{Type: gjson.String, Str: take(tags, "span.kind")}), ptrace.SpanKindInternal))
	span.TraceState().FromRaw(take(tags, "w3c.tracestate"))
	dropped := gjson.Parse(take(tags, "otel.dropped_attributes_count"))
	span.SetDroppedAttributesCount(uint32(dropped.Uint()))

	_, hasError := tags.Get("error")
	code, failure := take(tags, "otel.status_code"), take(tags, "error")
	span.Status().SetMessage(take(tags, "otel.status_description"))
	switch {
	case code == "ERROR" || code == "STATUS_CODE_ERROR" || code == "" && hasError && failure != "false":
		span.Status().SetCode(ptrace.StatusCodeError)
		if failure != "true" {
			span.Status().SetMessage(cmp.Or(span.Status().Message(), failure))
		}
	case code == "OK" || code == "STATUS_CODE_OK":
		span.Status().SetCode(ptrace.StatusCodeOk)
	}
	return scope{take(tags, "otel.scope.name", "otel.library.name"), take(tags, "otel.scope.version", "otel.library.version")}
}
