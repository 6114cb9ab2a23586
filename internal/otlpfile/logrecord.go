package otlpfile

import (
	"cmp"
	"fmt"
	"regexp"
	"strconv"

	"go.opentelemetry.io/collector/pdata/plog"
	"go.opentelemetry.io/collector/pdata/ptrace"
)

// firstDigits finds the 9 of "<SeverityNumber.INFO: 9>", as older Python SDKs print it.
var firstDigits = regexp.MustCompile(`\b\d\d?\b`)

// logForm is an OpenTelemetry log record as one object: from the console exporters, and from AgentCore, which moves
// the messages of a span into such records.
var logForm = form{
	name: "log records as JSON",
	matches: func(o object) bool {
		return o.hasAny("body", "eventname") && o.hasAny("attributes", "logattributes", "severitynumber") &&
			o.hasAny("resource", "resourceattributes", "severitynumber", "observedtimeunixnano")
	},
	read: func(b *builder, o object) error {
		_, err := b.addLogRecord(o, o)
		return err
	},
	printed: true,
}

// addEventRecords takes back the log records that AgentCore's tools list among a span's events. They have a body.
func (b *builder) addEventRecords(span ptrace.Span, o object) {
	for _, node := range o.list("events", "spanevents") {
		if event := objectOf(node); event.get("body").Exists() {
			record, err := b.addLogRecord(event, o)
			b.report(err)
			record.SetTraceID(span.TraceID())
			record.SetSpanID(span.SpanID())
		}
	}
}

// addLogRecord adds a record under the resource and scope that its origin names.
func (b *builder) addLogRecord(o, origin object) (plog.LogRecord, error) {
	at, atErr := timeOf(o.get("timeunixnano", "timestamp", "hrtime"))
	observed, observedErr := timeOf(o.get("observedtimeunixnano", "observedtimestamp", "hrtimeobserved"))
	if err := cmp.Or(atErr, observedErr); err != nil {
		return plog.NewLogRecord(), fmt.Errorf("a log record is left out: %w", err)
	}
	logs, from := b.document.Logs.ResourceLogs().AppendEmpty(), cmp.Or(scopeOf(origin), b.around.scope)
	resourceOf(origin).MoveTo(logs.Resource().Attributes())
	scoped := logs.ScopeLogs().AppendEmpty()
	scoped.Scope().SetName(from.name)
	scoped.Scope().SetVersion(from.version)

	record, context := scoped.LogRecords().AppendEmpty(), o.object(contextNames...)
	record.SetTimestamp(at)
	record.SetObservedTimestamp(observed)
	record.SetTraceID(traceIDOf(firstSet(o.get("traceid"), context.get("traceid"))))
	record.SetSpanID(spanIDOf(firstSet(o.get("spanid"), context.get("spanid"))))
	severity, _ := strconv.ParseInt(firstDigits.FindString(o.text("severitynumber")), 10, 32) // None is unspecified.
	record.SetSeverityNumber(plog.SeverityNumber(severity))
	record.SetSeverityText(o.text("severitytext"))
	record.SetEventName(o.text("eventname"))
	if body := o.get("body"); body.IsObject() {
		setAnyValue(record.Body(), body, 0)
	} else {
		setValue(record.Body(), body, 0)
	}
	putAttributes(record.Attributes(), o.get("attributes", "logattributes"))
	return record, nil
}
