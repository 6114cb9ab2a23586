package dialect

import (
	"strings"

	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// dspy reads what OpenInference passes on of DSPy, whose own engine leaves usage only in the repr of its response.
var dspy = dialect{
	name:   "DSPy (OpenInference)",
	scopes: []string{"instrumentation.dspy"},
	read: func(r *reading) {
		switch r.attribute("openinference.span.kind") {
		case "LLM":
			r.decide(turn.KindModel, turn.OperationChat)
			r.embedResponse(parseValue(r.attribute("output.value")))
		case "TOOL":
			r.fallback(fieldToolName, strings.TrimSuffix(strings.TrimSuffix(r.name(), ".__call__"), ".acall"))
		}
	},
}
