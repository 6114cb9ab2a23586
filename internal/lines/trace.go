package lines

import (
	"github.com/tidwall/gjson"

	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// TraceOf returns the trace that a line of any stream belongs to.
func TraceOf(line []byte) (turn.TraceID, bool) {
	id, err := turn.ParseTraceID(gjson.GetBytes(line, "trace_id").Str)
	return id, err == nil
}
