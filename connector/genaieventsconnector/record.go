package genaieventsconnector

import (
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/plog"

	"github.com/otelcolgenai/otelcol-genai/internal/dialect"
)

// record reads a log record's fields, wherever and in whichever type its emitter put them.
type record struct {
	log      plog.LogRecord
	resource pcommon.Resource
	scope    string
	// body holds the fields of a structured body, if hasBody.
	body    pcommon.Map
	hasBody bool
	name    string
	// received stands in for the time of a record that has none.
	received time.Time
}

func newRecord(log plog.LogRecord, resource pcommon.Resource, scope string, now time.Time) *record {
	r := &record{log: log, resource: resource, scope: scope, received: now}
	if body := log.Body(); body.Type() == pcommon.ValueTypeMap {
		r.body, r.hasBody = body.Map(), true
	} else if line := body.Str(); strings.HasPrefix(line, "{") && mayHoldEvent(line) {
		var fields map[string]any
		r.body = pcommon.NewMap()
		r.hasBody = json.Unmarshal([]byte(line), &fields) == nil && r.body.FromRaw(fields) == nil
	}
	// The attribute comes first, as Codex fills the record's own event name with a source position.
	if r.name = r.text("event.name", "otel.event.name"); r.name == "" {
		r.name = log.EventName()
	}
	return r
}

// mayHoldEvent spares other JSON log lines the parsing.
func mayHoldEvent(line string) bool {
	return strings.Contains(line, `"event.name"`) || strings.Contains(line, `"latency_ms"`)
}

// value returns the first of the fields that is present and not empty.
func (r *record) value(keys ...string) (pcommon.Value, bool) {
	for _, key := range keys {
		value, ok := r.log.Attributes().Get(key)
		if !ok && r.hasBody {
			value, ok = r.body.Get(key)
		}
		if ok && value.Type() != pcommon.ValueTypeEmpty && (value.Type() != pcommon.ValueTypeStr || value.Str() != "") {
			return value, true
		}
	}
	return pcommon.Value{}, false
}

func (r *record) has(keys ...string) bool {
	_, ok := r.value(keys...)
	return ok
}

func (r *record) text(keys ...string) string {
	if value, ok := r.value(keys...); ok {
		return value.AsString()
	}
	return ""
}

// identity is text that may also be on the resource.
func (r *record) identity(keys ...string) string {
	if text := r.text(keys...); text != "" {
		return text
	}
	for _, key := range keys {
		if value, ok := r.resource.Attributes().Get(key); ok {
			return value.AsString()
		}
	}
	return ""
}

// content is text that the agent did not itself redact.
func (r *record) content(keys ...string) string {
	if text := r.text(keys...); text != "<REDACTED>" && text != "[REDACTED]" {
		return text
	}
	return ""
}

// maxNumber is far above any count or duration, and keeps sums and nanoseconds within int64.
const maxNumber = 1e12

func number(value pcommon.Value) (float64, bool) {
	n, err := strconv.ParseFloat(strings.TrimSpace(value.AsString()), 64)
	return n, err == nil && n >= 0 && n <= maxNumber
}

func (r *record) number(keys ...string) (float64, bool) {
	if value, ok := r.value(keys...); ok {
		if n, ok := number(value); ok {
			return n, true
		}
	}
	return 0, false
}

func (r *record) count(keys ...string) count {
	n, ok := r.number(keys...)
	return count{int64(math.Round(n)), ok}
}

func (r *record) is(key, want string) bool { return strings.EqualFold(r.text(key), want) }

// ownTime is the time that the emitter stated, or zero.
func (r *record) ownTime() pcommon.Timestamp {
	if stamp := r.log.Timestamp(); stamp != 0 {
		return stamp
	}
	if at, err := time.Parse(time.RFC3339Nano, r.text("event.timestamp", "@timestamp")); err == nil && at.Unix() > 0 {
		return pcommon.NewTimestampFromTime(at)
	}
	return r.log.ObservedTimestamp()
}

func (r *record) time() pcommon.Timestamp {
	if stamp := r.ownTime(); stamp != 0 {
		return stamp
	}
	return pcommon.NewTimestampFromTime(r.received)
}

// context is the span that was current when the record was written. A logging bridge may have left it
// in fields.
func (r *record) context() place {
	if !r.log.TraceID().IsEmpty() {
		return place{r.log.TraceID(), r.log.SpanID()}
	}
	var at place
	if decodeHex(at.trace[:], r.text("traceId")) || decodeHex(at.trace[:], r.text("trace_id")) {
		decodeHex(at.parent[:], r.text("spanId", "span_id"))
	}
	return at
}

func decodeHex(id []byte, text string) bool {
	raw, err := hex.DecodeString(text)
	if err != nil || len(raw) != len(id) {
		return false
	}
	copy(id, raw)
	return true
}

// digest is the source of every derived id. Changing what goes into one would make a log that is
// imported again count twice.
type digest [sha256.Size]byte

func digestOf(parts ...string) digest {
	hash := sha256.New()
	for _, part := range parts {
		fmt.Fprintf(hash, "%d:%s", len(part), part)
	}
	return digest(hash.Sum(nil))
}

func (d digest) traceID() pcommon.TraceID { return pcommon.TraceID(d[:16]) }
func (d digest) spanID() pcommon.SpanID   { return pcommon.SpanID(d[16:24]) }

// digest is equal for copies of a record, in any encoding and order of attributes.
func (r *record) digest() digest {
	var parts []string
	for key, value := range r.log.Attributes().All() {
		// The file_log receiver adds where it read the line, which rotation changes.
		if !strings.HasPrefix(key, "log.file.") {
			parts = append(parts, key+"="+value.AsString())
		}
	}
	slices.Sort(parts)
	if sender := dialect.FixedTenant(r.resource); sender != "" {
		parts = append(parts, sender)
	}
	return digestOf(append(parts, r.name, r.log.Body().AsString(), r.log.TraceID().String(), r.log.SpanID().String(),
		strconv.FormatUint(uint64(r.ownTime()), 10))...)
}
