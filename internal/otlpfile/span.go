package otlpfile

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"github.com/tidwall/gjson"
	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/ptrace"
)

// The names that tools give to the members of a span.
var (
	attributesNames = []string{"attributes", "spanattributes"}
	startNames      = []string{"starttimeunixnano", "starttime", "starttimens", "start", "timestamp"}
	endNames        = []string{"endtimeunixnano", "endtime", "endtimens", "end"}
	durationNames   = []string{"durationnano", "durationns", "durationms", "duration"}
	contextNames    = []string{"context", "spancontext"}

	spanKinds = []string{"unspecified", "internal", "server", "client", "producer", "consumer"}
)

// remoteParent is the flags of a span whose parent is known to be in another process.
const remoteParent = 0x300

// spanForm is an OpenTelemetry span as one object with the usual members, as programs, databases and APIs dump it.
var spanForm = form{
	name:    "spans as JSON",
	matches: isSpan,
	read: func(b *builder, o object) error {
		b.addTree(o, maxValueDepth)
		return nil
	},
	printed: true,
}

func isSpan(o object) bool {
	// A program's own log line may have a name, a time and the ids of the span that it was written in.
	if !o.hasAny("name", "spanname") || o.hasAny("message", "msg", "body", "levelname") || isByColumns(o) {
		return false
	}
	hasID := o.hasAny("spanid", "contextspanid") || o.object(contextNames...).hasAny("spanid")
	if o.hasAny(attributesNames...) {
		return hasID || o.hasAll("id", "traceid")
	}
	return hasID && o.hasAny(startNames...) && (o.hasAny(endNames...) || o.hasAny(durationNames...)) && describeForeign(o) == ""
}

// addTree adds a span, and the children that are nested in it.
func (b *builder) addTree(o object, depth int) {
	span, err := readSpan(o, time.Nanosecond)
	if o.hasAny("spanattributes") {
		restoreCounts(span.Attributes(), scopeOf(o)) // ClickHouse's table holds them as text.
	}
	b.addEventRecords(span, o)
	b.addSpan(span, o, err)
	for _, child := range o.list("childspans", "children", "spans") {
		if child := objectOf(child); depth > 0 && isSpan(child) {
			b.addTree(child, depth-1)
		}
	}
}

// addSpan adds a span under the resource and scope that its object names, or else its wrapper.
func (b *builder) addSpan(span ptrace.Span, o object, fault error) {
	if span.TraceID().IsEmpty() {
		span.SetTraceID(b.around.traceID)
	}
	to := b.around.resource
	if attributes := resourceOf(o); attributes.Len() > 0 || to == nil {
		to = b.resource(attributes)
	}
	b.add(span, to, cmp.Or(scopeOf(o), b.around.scope), fault)
}

// readSpan reads the members that the forms share. The unit is that of a member named just "duration".
func readSpan(o object, unit time.Duration) (ptrace.Span, error) {
	span, context := ptrace.NewSpan(), o.object(contextNames...)
	span.SetName(o.text("name", "spanname"))
	span.SetTraceID(traceIDOf(firstSet(context.get("traceid"), o.get("contexttraceid", "traceid"))))
	span.SetSpanID(spanIDOf(firstSet(context.get("spanid"), o.get("contextspanid", "spanid", "id"))))
	span.SetFlags(uint32(o.get("flags").Uint()))
	if state := firstSet(o.get("tracestate"), context.get("tracestate")).Str; strings.Contains(state, "=") && !strings.ContainsAny(state, "[{") {
		span.TraceState().FromRaw(state)
	}
	readParent(span, o)
	span.SetKind(kindOf(o.get("kind", "spankind")))
	readStatus(span.Status(), o)
	putAttributes(span.Attributes(), o.get(attributesNames...))
	span.SetDroppedAttributesCount(uint32(o.get("droppedattributescount", "droppedattributes").Uint()))
	span.SetDroppedEventsCount(uint32(o.get("droppedeventscount", "droppedevents").Uint()))
	err := readTimes(span, o, unit)
	readEvents(span, o)
	for _, node := range o.list("links") {
		link, from := span.Links().AppendEmpty(), objectOf(node)
		link.SetTraceID(traceIDOf(firstSet(from.object(contextNames...).get("traceid"), from.get("traceid"))))
		link.SetSpanID(spanIDOf(firstSet(from.object(contextNames...).get("spanid"), from.get("spanid"))))
		putAttributes(link.Attributes(), from.get("attributes"))
	}
	return span, err
}

func readParent(span ptrace.Span, o object) {
	id := o.get("parentspanid", "parentid", "parentspancontext", "parent")
	if parent := objectOf(id); id.IsObject() {
		id = parent.get("spanid")
		if parent.get("isremote", "remote").Bool() {
			span.SetFlags(span.Flags() | remoteParent)
		}
	}
	span.SetParentSpanID(spanIDOf(id))
}

func kindOf(node gjson.Result) ptrace.SpanKind {
	if number := node.Int(); number > 0 && number < int64(len(spanKinds)) {
		return ptrace.SpanKind(number)
	}
	return ptrace.SpanKind(max(slices.Index(spanKinds, enumName(node)), 0))
}

func readStatus(status ptrace.Status, o object) {
	nested := o.object("status")
	switch enumName(firstSet(nested.get("code", "statuscode"), o.get("statuscode", "status"))) {
	case "ok", "1":
		status.SetCode(ptrace.StatusCodeOk)
	case "error", "2":
		status.SetCode(ptrace.StatusCodeError)
	}
	status.SetMessage(cmp.Or(nested.text("message", "description"), o.text("statusmessage", "statusdescription")))
}

func readTimes(span ptrace.Span, o object, unit time.Duration) error {
	start, startErr := timeOf(o.get(startNames...))
	end, endErr := timeOf(o.get(endNames...))
	if end == 0 && endErr == nil {
		switch {
		case o.get("durationnano", "durationns").Exists():
			unit = time.Nanosecond
		case o.get("durationms").Exists():
			unit = time.Millisecond
		}
		end, endErr = durationOf(o.get(durationNames...), unit)
		end += start
	}
	span.SetStartTimestamp(start)
	span.SetEndTimestamp(end)
	return cmp.Or(startErr, endErr)
}

func readEvents(span ptrace.Span, o object) {
	for _, node := range o.list("events", "spanevents") {
		if from := objectOf(node); !from.get("body").Exists() {
			event := addEvent(span, from.text("name", "eventname"), from.get("timeunixnano", "timestamp", "time"))
			putAttributes(event.Attributes(), from.get("attributes"))
		}
	}
	// ClickHouse's table has a list for each member of the events.
	times, attributes := o.list("eventstimestamp"), o.list("eventsattributes")
	for i, name := range o.list("eventsname") {
		putAttributes(addEvent(span, name.Str, elementAt(times, i)).Attributes(), elementAt(attributes, i))
	}
}

// addEvent puts an event whose time cannot be read at its span's start, since no figure rests on that time.
func addEvent(span ptrace.Span, name string, when gjson.Result) ptrace.SpanEvent {
	at, _ := timeOf(when)
	event := span.Events().AppendEmpty()
	event.SetName(name)
	event.SetTimestamp(cmp.Or(at, span.StartTimestamp()))
	return event
}

func elementAt(list []gjson.Result, i int) gjson.Result {
	if i < len(list) {
		return list[i]
	}
	return gjson.Result{}
}

func resourceOf(o object) pcommon.Map {
	attributes, nested := pcommon.NewMap(), o.object("resource")
	if nested.hasAny("attributes", "rawattributes") {
		putAttributes(attributes, nested.get("attributes", "rawattributes"))
	} else {
		putAttributes(attributes, o.get("resource", "resourceattributes"))
	}
	putText(attributes, "service.name", o.text("servicename"))
	return attributes
}

func scopeOf(o object) scope {
	nested := o.object("scope", "instrumentationscope", "instrumentationlibrary", "instrumentationinfo")
	return scope{cmp.Or(nested.text("name"), o.text("scopename")), cmp.Or(nested.text("version"), o.text("scopeversion"))}
}
