package otlpfile

import (
	"strings"
	"time"

	"github.com/tidwall/gjson"
	"go.opentelemetry.io/collector/pdata/pcommon"
)

// mlflowForm is a trace as Trace.to_json of MLflow 2 or 3 gives it, a row of search_traces, or one span of either.
var mlflowForm = form{
	name: "MLflow's export",
	matches: func(o object) bool {
		return len(mlflowSpans(o)) > 0 || isMLflowSpan(o)
	},
	read: func(b *builder, o object) error {
		spans := mlflowSpans(o)
		if len(spans) == 0 {
			spans = []gjson.Result{o.node}
		}
		// The session and the user are kept beside the spans.
		metadata, names := pcommon.NewMap(), []string{"tracemetadata", "requestmetadata"}
		putAttributes(metadata, firstSet(o.object("info", "traceinfo").get(names...), o.get(names...)))
		for _, node := range spans {
			b.addMLflowSpan(objectOf(node), metadata)
		}
		return nil
	},
}

func mlflowSpans(trace object) []gjson.Result {
	if !trace.hasAny("info", "traceinfo", "tracemetadata", "requestmetadata") {
		return nil
	}
	spans := append(trace.list("spans"), trace.object("data").list("spans")...)
	if len(spans) == 0 || !isMLflowSpan(objectOf(spans[0])) {
		return nil
	}
	return spans
}

func isMLflowSpan(o object) bool {
	attributes := o.get("attributes").Raw
	return o.hasAny("name") && !o.hasAny("resource", "spankind") &&
		(strings.Contains(attributes, `"mlflow.traceRequestId"`) || strings.Contains(attributes, `"mlflow.spanType"`))
}

func (b *builder) addMLflowSpan(o object, metadata pcommon.Map) {
	span, err := readSpan(o, time.Nanosecond)
	// Every value is JSON. Objects stay text, as they are when MLflow sends OTLP.
	for _, value := range span.Attributes().All() {
		if text := value.Str(); isScalar(text) {
			setValue(value, gjson.Parse(text), 0)
		}
	}
	if span.ParentSpanID().IsEmpty() {
		for _, key := range []string{"mlflow.trace.session", "mlflow.trace.user"} {
			if value, ok := metadata.Get(key); ok {
				putText(span.Attributes(), key, value.AsString())
			}
		}
	}
	b.addSpan(span, o, err)
}
