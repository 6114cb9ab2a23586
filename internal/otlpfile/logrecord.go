package otlpfile

import (
	"cmp"
	"fmt"
	"regexp"
	"strconv"

	"go.opentelemetry.io/collector/pdata/plog"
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
	read:    readLogRecord,
	printed: true,
}

func readLogRecord(b *builder, o object) error {
	at, atErr := timeOf(o.get("timeunixnano", "timestamp", "hrtime"))
	observed, observedErr := timeOf(o.get("observedtimeunixnano", "observedtimestamp", "hrtimeobserved"))
	if err := cmp.Or(atErr, observedErr); err != nil {
		return fmt.Errorf("a log record is left out: %w", err)
	}
	logs, from := b.document.Logs.ResourceLogs().AppendEmpty(), cmp.Or(scopeOf(o), b.around.scope)
	resourceOf(o).MoveTo(logs.Resource().Attributes())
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
	return nil
}
