package dialect

import (
	"strings"

	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// langChain4j reads LangChain4j's Micrometer observations and the Quarkus extension.
var langChain4j = dialect{
	name: "LangChain4j",
	advice: Advice{
		Content: "With Quarkus, set quarkus.langchain4j.tracing.include-prompt and include-completion to true.",
	},
	keys:  spellings{fieldCost: {"gen_ai.client.estimated_cost"}},
	hints: []string{"outcome"},
	names: []string{"langchain4j."},
	structure: structureKeys{
		RoleStructural: "outcome",
	},
	read: func(r *reading) {
		if strings.HasPrefix(r.name(), "langchain4j.aiservices.") {
			r.decide(turn.KindAgent, operationAgent)
		} else if tool, ok := strings.CutPrefix(r.name(), "langchain4j.tools."); ok {
			r.fallback(fieldToolName, tool)
			r.decide(turn.KindTool, turn.OperationTool)
		}
		r.failed = r.failed || r.has(fieldOperation) && r.attribute("outcome") == "ERROR"
	},
}
