package otlpfile

import (
	"time"

	"github.com/tidwall/gjson"
	"go.opentelemetry.io/collector/pdata/ptrace"
)

// javaScriptForm is what the JavaScript console exporter prints, or JSON.stringify makes of the SDK's own span.
var javaScriptForm = form{
	name: "JavaScript's console exporter",
	matches: func(o object) bool {
		printed := o.hasAll("id", "timestamp", "duration") && !o.hasAny("spanid")
		return (printed || o.get("starttime").IsArray()) && isSpan(o)
	},
	read: func(b *builder, o object) error {
		span, err := readSpan(o, time.Microsecond)
		// This API counts kinds from internal, and OTLP from unspecified.
		if kind := o.get("kind"); kind.Type == gjson.Number && kind.Int() >= 0 && kind.Int() < int64(ptrace.SpanKindConsumer) {
			span.SetKind(ptrace.SpanKind(kind.Int() + 1))
		}
		b.addSpan(span, o, err)
		return nil
	},
	printed: true,
}
