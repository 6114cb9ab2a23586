package otlpfile

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/tidwall/gjson"
	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/otelcolgenai/otelcol-genai/internal/dialect"
)

var observationTypes = []string{
	"span", "event", "generation", "embedding", "agent", "tool", "chain", "retriever", "evaluator", "guardrail",
}

// langfuseForm is a trace with its observations, from Langfuse's UI or API, or one observation of a list or export.
var langfuseForm = form{
	name: "Langfuse's export",
	matches: func(o object) bool {
		observations := observationsOf(o)
		return isObservation(o) || len(observations) > 0 && isObservation(objectOf(observations[0]))
	},
	read: func(b *builder, o object) error {
		if isObservation(o) {
			b.addObservation(readObservation(o, object{}))
			return nil
		}
		trace := o
		if o.hasAny("trace") {
			trace = o.object("trace")
		}
		var observations []*observation
		for _, node := range observationsOf(o) {
			observations = append(observations, readObservation(objectOf(node), trace))
		}
		if trace.hasAny("id") {
			observations = withRoot(observations, trace)
		}
		for _, observation := range observations {
			b.addObservation(observation)
		}
		return nil
	},
}

// observationsOf prefers the list beside a trace to the one in it, which the UI saves without content.
func observationsOf(o object) []gjson.Result {
	if beside := o.list("observations"); len(beside) > 0 {
		return beside
	}
	return o.object("trace").list("observations")
}

func isObservation(o object) bool {
	return o.hasAll("id", "starttime") && !o.hasAny("attributes") && slices.Contains(observationTypes, enumName(o.get("type")))
}

// observation is a span on its way back from Langfuse.
type observation struct {
	span     ptrace.Span
	resource pcommon.Map
	scope    scope
	fault    error
}

func (b *builder) addObservation(o *observation) {
	b.add(o.span, b.resource(o.resource), o.scope, o.fault)
}

func readObservation(o, trace object) *observation {
	span := ptrace.NewSpan()
	span.SetName(o.text("name"))
	span.SetKind(ptrace.SpanKindInternal)
	span.SetTraceID(traceIDOf(firstSet(o.get("traceid"), trace.get("id"))))
	span.SetSpanID(spanIDOf(o.get("id")))
	span.SetParentSpanID(spanIDOf(o.get("parentobservationid")))
	result := &observation{span: span, fault: readTimes(span, o, time.Millisecond)}
	result.readMetadata(o, trace)

	attributes := span.Attributes()
	if enumName(o.get("level")) == "error" {
		span.Status().SetCode(ptrace.StatusCodeError)
		span.Status().SetMessage(o.text("statusmessage"))
	}
	// Where the sender's own attributes are kept, the dialects know them better than Langfuse does.
	kind := enumName(o.get("type"))
	if !dialect.IsGenAI(span, result.scope.name) || !result.hasOwnAttributes() {
		putText(attributes, "langfuse.observation.type", kind)
	}
	if kind == "generation" || kind == "embedding" {
		result.readGeneration(o)
	}
	input, output := "langfuse.observation.input", "langfuse.observation.output"
	if _, ok := attributes.Get(keyOpenInference); ok {
		input, output = "input.value", "output.value"
	}
	putText(attributes, input, contentOf(o.get("input")))
	putText(attributes, output, contentOf(o.get("output")))
	putText(attributes, "langfuse.observation.prompt.name", o.text("promptname"))
	putText(attributes, "langfuse.observation.prompt.version", o.text("promptversion"))
	putTraceFields(attributes, o)
	return result
}

// readMetadata takes back the attributes, resource and scope that Langfuse keeps of a span that came by OTLP.
func (r *observation) readMetadata(o, trace object) {
	metadata, attributes := o.object("metadata"), r.span.Attributes()
	r.resource = pcommon.NewMap()
	putAttributes(r.resource, firstSet(metadata.get("resourceattributes"), trace.object("metadata").get("resourceattributes")))
	putAttributes(attributes, metadata.get("attributes"))
	r.scope = cmp.Or(scopeOf(metadata), scope{name: "langfuse"})
	if !metadata.node.IsObject() {
		return
	}
	// Newer versions flatten the three into the other metadata.
	for key, value := range metadata.node.ForEach {
		switch group, name, nested := strings.Cut(key.Str, "."); {
		case group == "attributes" && nested:
			put(attributes, name, value, 0)
		case group == "resourceAttributes" && nested:
			put(r.resource, name, value, 0)
		case group != "attributes" && group != "resourceAttributes" && group != "scope":
			putText(attributes, "langfuse.observation.metadata."+key.Str, contentOf(value))
		}
	}
	restoreCounts(attributes, r.scope)
}

func (r *observation) hasAttribute(test func(key string) bool) bool {
	for key := range r.span.Attributes().All() {
		if test(key) {
			return true
		}
	}
	return false
}

func (r *observation) hasOwnAttributes() bool {
	return r.hasAttribute(func(key string) bool { return !strings.HasPrefix(key, "langfuse.") })
}

func (r *observation) readGeneration(o object) {
	attributes := r.span.Attributes()
	putText(attributes, "langfuse.observation.model.name", o.text("model", "providedmodelname"))
	putText(attributes, "langfuse.observation.model.parameters", contentOf(o.get("modelparameters")))
	if at, err := timeOf(o.get("completionstarttime")); err == nil && at != 0 {
		putText(attributes, "langfuse.observation.completion_start_time", at.AsTime().Format(time.RFC3339Nano))
	}
	// Only a cost that the sender gave is a reported one. The other is Langfuse's own pricing.
	if cost := o.object("providedcostdetails"); len(cost.members) > 0 {
		putText(attributes, "langfuse.observation.cost_details", compact(cost.node))
	}
	usage := usageOf(o)
	if usage == "" || r.hasAttribute(isUsageKey) {
		return
	}
	// Langfuse counts the tokens of the text itself when the sender gave none.
	noneProvided := o.hasAny("providedusagedetails") && len(o.object("providedusagedetails").members) == 0
	if noneProvided || r.hasOwnAttributes() && !o.hasAny("providedusagedetails") {
		attributes.PutBool("gen_ai.usage.estimated", true)
	}
	attributes.PutStr("langfuse.observation.usage_details", usage)
}

func isUsageKey(key string) bool {
	counts := strings.Contains(key, "usage") || strings.Contains(key, "token_count") || key == "input_tokens"
	return counts && !strings.Contains(key, "cost") && !strings.HasPrefix(key, "langfuse.observation.metadata.")
}

// usageOf returns an observation's usage as JSON. Langfuse writes zeros where it knows nothing, which gives "".
func usageOf(o object) string {
	details := o.object("usagedetails").node
	var members []string
	known := false
	for key, count := range details.ForEach {
		if _, isCount := ratOf(count); isCount && details.IsObject() {
			members = append(members, fmt.Sprintf("%s:%d", key.Raw, count.Int()))
			known = known || count.Int() > 0
		}
	}
	if known {
		return "{" + strings.Join(members, ",") + "}"
	}
	// Version 2 has no details, and may count characters, seconds or images.
	usage := o.object("usage")
	if unit := cmp.Or(usage.text("unit"), o.text("unit")); unit != "" && !strings.EqualFold(unit, "tokens") {
		return ""
	}
	input := firstSet(usage.get("input"), o.get("inputusage", "prompttokens")).Int()
	output := firstSet(usage.get("output"), o.get("outputusage", "completiontokens")).Int()
	if input == 0 && output == 0 {
		return ""
	}
	return fmt.Sprintf(`{"input":%d,"output":%d}`, input, output)
}

// contentOf returns text as it is and anything else as JSON. The UI saves text as JSON too.
func contentOf(node gjson.Result) string {
	if strings.HasPrefix(node.Str, `"`) && isScalar(node.Str) {
		return gjson.Parse(node.Str).Str
	}
	if node.Type == gjson.JSON {
		return compact(node)
	}
	return node.String()
}

// putTraceFields copies what a trace has, and in newer exports each of its observations.
func putTraceFields(attributes pcommon.Map, o object) {
	putText(attributes, "langfuse.user.id", o.text("userid"))
	putText(attributes, "langfuse.session.id", o.text("sessionid"))
	putText(attributes, "langfuse.release", o.text("release"))
	putText(attributes, "langfuse.version", o.text("version"))
	putText(attributes, "langfuse.trace.name", o.text("tracename"))
	if environment := o.text("environment"); environment != "default" {
		putText(attributes, "langfuse.environment", environment)
	}
	if len(o.list("tags")) > 0 {
		put(attributes, "langfuse.trace.tags", unquoted(o.get("tags")), 0)
	}
}

// withRoot gives the trace's own fields to its top observation. Where there are several, as from the SDKs that do not
// use OTLP, the trace becomes a span above them.
func withRoot(observations []*observation, trace object) []*observation {
	ids := map[pcommon.SpanID]bool{}
	for _, o := range observations {
		ids[o.span.SpanID()] = true
	}
	tops := slices.DeleteFunc(slices.Clone(observations), func(o *observation) bool { return ids[o.span.ParentSpanID()] })
	if len(tops) == 0 {
		return observations
	}
	root := tops[0]
	if len(tops) > 1 {
		root = spanAbove(tops, trace)
		observations = append(observations, root)
	} else if !root.span.ParentSpanID().IsEmpty() {
		root.span.SetFlags(remoteParent) // The trace is whole, so that parent will never come.
	}
	attributes := root.span.Attributes()
	putTraceFields(attributes, trace)
	putText(attributes, "langfuse.trace.name", trace.text("name"))
	putText(attributes, "langfuse.trace.input", contentOf(trace.get("input")))
	putText(attributes, "langfuse.trace.output", contentOf(trace.get("output")))
	return observations
}

func spanAbove(tops []*observation, trace object) *observation {
	root := &observation{span: ptrace.NewSpan(), resource: tops[0].resource, scope: scope{name: "langfuse"}}
	span := root.span
	span.SetName(cmp.Or(trace.text("name"), "trace"))
	span.SetKind(ptrace.SpanKindInternal)
	span.SetTraceID(tops[0].span.TraceID())
	span.SetSpanID(derivedSpanID("t-" + trace.text("id"))) // Newer exports list this very span under that id.
	span.Attributes().PutStr("langfuse.observation.type", "span")
	for _, top := range tops {
		top.span.SetParentSpanID(span.SpanID())
		if start := top.span.StartTimestamp(); start != 0 {
			span.SetStartTimestamp(min(start, cmp.Or(span.StartTimestamp(), start)))
		}
		span.SetEndTimestamp(max(span.EndTimestamp(), top.span.EndTimestamp()))
	}
	return root
}
