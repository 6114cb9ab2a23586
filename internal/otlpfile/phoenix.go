package otlpfile

import (
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/tidwall/gjson"
	"go.opentelemetry.io/collector/pdata/pcommon"
)

// jsonAttribute is an attribute that was sent as JSON text, and that Phoenix has parsed.
var jsonAttribute = regexp.MustCompile(
	`(^|\.)(metadata|invocation_parameters|json_schema|arguments)$|^(input\.value|output\.value|tool\.parameters|llm\.prompt_template\.variables)$`)

// phoenixForm is a span from Phoenix's REST API, UI or CLI, or a row of its data frame.
var phoenixForm = form{
	name: "Phoenix's export",
	matches: func(o object) bool {
		// Its span_kind is OpenInference's, such as LLM.
		kind := o.get("spankind")
		return (o.hasAny("contextspanid") || kind.Type == gjson.String && kindOf(kind) == 0) && !o.hasAny("spanattributes") && isSpan(o)
	},
	read: func(b *builder, o object) error {
		span, err := readSpan(o, time.Nanosecond)
		attributes := span.Attributes()
		if nested := unquoted(o.get("attributes")); nested.IsObject() {
			attributes.Clear()
			for key, value := range nested.ForEach {
				flatten(attributes, key.Str, value, 0)
			}
		}
		for column, value := range o.node.ForEach {
			if key, ok := strings.CutPrefix(column.Str, "attributes."); ok {
				flatten(attributes, key, value, 0)
			}
		}
		// Phoenix says UNKNOWN of a span that has no such attribute.
		if kind := strings.ToUpper(o.text("spankind")); kind != "UNKNOWN" && span.Kind() == 0 {
			putText(attributes, keyOpenInference, kind)
		}
		b.addSpan(span, o, err)
		return nil
	},
}

// flatten undoes Phoenix's nesting of llm.input_messages.0.message.role into objects and lists.
func flatten(into pcommon.Map, key string, node gjson.Result, depth int) {
	switch {
	case node.Type == gjson.JSON && (jsonAttribute.MatchString(key) || depth >= maxValueDepth):
		into.PutStr(key, compact(node))
	case node.IsObject():
		for name, member := range node.ForEach {
			flatten(into, key+"."+name.Str, member, depth+1)
		}
	case node.IsArray() && node.Get("0").IsObject():
		for i, element := range node.Array() {
			flatten(into, key+"."+strconv.Itoa(i), element, depth+1)
		}
	default:
		put(into, key, node, depth)
	}
}
