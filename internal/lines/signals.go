package lines

import (
	"bytes"
	"cmp"
	"time"

	"github.com/tidwall/gjson"
	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/plog"
	"go.opentelemetry.io/collector/pdata/pmetric"
)

const opening = `{"v":1`

// LogTime returns a record's own time, else the time at which it was observed, else 0.
func LogTime(record plog.LogRecord) pcommon.Timestamp {
	return cmp.Or(record.Timestamp(), record.ObservedTimestamp())
}

// AppendLog appends a log record's line. A record with no time at all is observed now.
func AppendLog(b []byte, record plog.LogRecord, origin Origin, now time.Time) []byte {
	observed := record.ObservedTimestamp()
	if LogTime(record) == 0 {
		observed = pcommon.NewTimestampFromTime(now)
	}
	b = timeMember(append(b, opening...), `,"time":`, record.Timestamp())
	b = timeMember(b, `,"observed_time":`, observed)
	if id := record.TraceID(); !id.IsEmpty() {
		b = idMember(b, `,"trace_id":`, id[:])
	}
	if id := record.SpanID(); !id.IsEmpty() {
		b = idMember(b, spanIDMember, id[:])
	}
	b = numberMember(b, `,"severity_number":`, int64(record.SeverityNumber()))
	b = TextMember(b, `,"severity_text":`, record.SeverityText())
	b = TextMember(b, `,"event_name":`, record.EventName())
	b = numberMember(b, `,"flags":`, int64(record.Flags()))
	b = appendValue(append(b, `,"body":`...), record.Body(), 0)
	b = attributesMember(b, record.Attributes(), record.DroppedAttributesCount())
	return append(b, origin...)
}

// ReadLog returns the one record of a line.
func ReadLog(line []byte) (plog.Logs, error) {
	m, err := parse(line)
	if err != nil {
		return plog.Logs{}, err
	}
	logs := plog.NewLogs()
	resource := logs.ResourceLogs().AppendEmpty()
	scope := resource.ScopeLogs().AppendEmpty()
	resourceSchema, scopeSchema := m.readOrigin(resource.Resource(), scope.Scope())
	resource.SetSchemaUrl(resourceSchema)
	scope.SetSchemaUrl(scopeSchema)
	record := scope.LogRecords().AppendEmpty()
	record.SetTimestamp(timeOf(m["time"]))
	record.SetObservedTimestamp(timeOf(m["observed_time"]))
	record.SetTraceID(traceIDOf(m["trace_id"]))
	record.SetSpanID(spanIDOf(m["span_id"]))
	record.SetSeverityNumber(plog.SeverityNumber(m["severity_number"].Int()))
	record.SetSeverityText(textOf(m["severity_text"]))
	record.SetEventName(textOf(m["event_name"]))
	record.SetFlags(plog.LogRecordFlags(m["flags"].Uint()))
	readValue(m["body"], record.Body(), 0)
	readMap(m["attributes"], record.Attributes(), 0)
	record.SetDroppedAttributesCount(uint32(m["dropped_attributes"].Uint()))
	return logs, nil
}

// AppendMetrics appends one request's metrics as a line: OTLP JSON, with the time at which they came.
func AppendMetrics(b []byte, metrics pmetric.Metrics, received time.Time) ([]byte, error) {
	otlp, err := (&pmetric.JSONMarshaler{}).MarshalMetrics(metrics)
	if err != nil {
		return b, err
	}
	b = AppendTime(append(b, opening+`,"time":`...), received)
	return append(append(append(b, `,"otlp":`...), bytes.ToValidUTF8(otlp, []byte("\uFFFD"))...), "}\n"...), nil
}

// ReadMetrics returns the metrics of a line.
func ReadMetrics(line []byte) (pmetric.Metrics, error) {
	m, err := parse(line)
	if err != nil {
		return pmetric.Metrics{}, err
	}
	metrics, err := (&pmetric.JSONUnmarshaler{}).UnmarshalMetrics([]byte(m["otlp"].Raw))
	if err != nil {
		return pmetric.Metrics{}, ErrGarbled
	}
	return metrics, nil
}

// TimeOf returns the time of a line of logs, metrics or audit events, in Unix nanoseconds. It reads only
// the opening of a line that this release wrote.
func TimeOf(line []byte) (int64, error) {
	if err := checkVersion(gjson.GetBytes(line, "v").Int()); err != nil {
		return 0, err
	}
	stored := gjson.GetBytes(line[:min(len(line), 128)], "time")
	if !stored.Exists() {
		if stored = gjson.GetBytes(line, "time"); !stored.Exists() {
			stored = gjson.GetBytes(line, "observed_time")
		}
	}
	if stored.Type != gjson.String {
		return 0, ErrGarbled
	}
	return max(int64(timeOf(stored)), 0), nil
}
