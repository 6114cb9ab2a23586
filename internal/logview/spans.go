package logview

import (
	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/plog"
)

// keyHasSpans is set on the scope of stored records that travel with the spans which were made from them.
// Masking has changed such a record, so a second span made from it would have another id and count again.
const keyHasSpans = "genai_events.has_spans"

// SetHasSpans says whether the spans that were made from these records travel with them.
func SetHasSpans(logs plog.Logs, has bool) {
	for _, resource := range logs.ResourceLogs().All() {
		for _, scope := range resource.ScopeLogs().All() {
			if has {
				scope.Scope().Attributes().PutBool(keyHasSpans, true)
			} else {
				scope.Scope().Attributes().Remove(keyHasSpans)
			}
		}
	}
}

// Unmarked returns a scope as it was before SetHasSpans, so that a record which comes back is known for a repeat.
func Unmarked(scope pcommon.InstrumentationScope) pcommon.InstrumentationScope {
	if !HasSpans(scope) {
		return scope
	}
	plain := pcommon.NewInstrumentationScope()
	scope.CopyTo(plain)
	plain.Attributes().Remove(keyHasSpans)
	return plain
}

// HasSpans reports what SetHasSpans said of a scope's records.
func HasSpans(scope pcommon.InstrumentationScope) bool {
	has, ok := scope.Attributes().Get(keyHasSpans)
	return ok && has.Bool()
}
