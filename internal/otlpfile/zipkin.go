package otlpfile

import (
	"regexp"
	"strings"
	"time"

	"github.com/tidwall/gjson"
	"go.opentelemetry.io/collector/pdata/pcommon"
)

var (
	// Each exporter packs an event into an annotation in its own way: {"name": {…}}, "name":{…}, name: {…} or name|{…}|0.
	eventAsObject = regexp.MustCompile(`(?s)^\{"([^"]*)": ?(\{.*\})\}$`)
	eventAsText   = regexp.MustCompile(`(?s)^"?([^"|{]*?)"?[:|] ?(\{.*\})(?:\|\d+)?$`)

	resourceTag = regexp.MustCompile(`^(service|telemetry|deployment|host|os|process|container|k8s|cloud)\.`)
)

// zipkinForm is a span of Zipkin's API v2. Its UI downloads a list of them, and a search gives a list of such lists.
var zipkinForm = form{
	name: "Zipkin's JSON",
	matches: func(o object) bool {
		return o.hasAll("id", "traceid") && !o.hasAny("attributes", "binaryannotations") &&
			(o.hasAny("localendpoint") || o.hasAll("timestamp", "duration"))
	},
	read: func(b *builder, o object) error {
		span, err := readSpan(o, time.Microsecond)
		// A server may share its client's span id.
		if o.get("shared").Bool() {
			span.SetParentSpanID(span.SpanID())
			span.SetSpanID(derivedSpanID("shared " + span.SpanID().String()))
		}
		putAttributes(span.Attributes(), o.get("tags"))
		for _, node := range o.list("annotations") {
			annotation := objectOf(node)
			name, attributes := unpackAnnotation(annotation.text("value"))
			putAttributes(addEvent(span, name, annotation.get("timestamp")).Attributes(), attributes)
		}
		process := pcommon.NewMap()
		span.Attributes().RemoveIf(func(key string, value pcommon.Value) bool {
			if !resourceTag.MatchString(key) {
				return false
			}
			value.CopyTo(process.PutEmpty(key))
			return true
		})
		putText(process, "service.name", o.object("localendpoint").text("servicename"))
		from := liftTags(span)
		restoreCounts(span.Attributes(), from)
		b.add(span, b.resource(process), from, err)
		return nil
	},
}

func unpackAnnotation(text string) (name string, attributes gjson.Result) {
	for _, packing := range []*regexp.Regexp{eventAsObject, eventAsText} {
		if match := packing.FindStringSubmatch(text); match != nil && isJSON(match[2]) {
			return strings.TrimSpace(match[1]), gjson.Parse(match[2])
		}
	}
	return text, gjson.Result{}
}
