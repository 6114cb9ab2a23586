package dialect

import (
	"strings"

	"go.opentelemetry.io/collector/pdata/pcommon"

	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// springAI reads Spring AI 1 and 2 through Micrometer, with either contextual or observation names.
var springAI = dialect{
	keys: spellings{
		fieldConversation: {"spring.ai.chat.client.conversation.id"},
		fieldToolName:     {"spring.ai.tool.definition.name"},
		fieldToolCallID:   {"spring.ai.tool.call.id"},
		fieldArguments:    {"spring.ai.tool.call.arguments"},
	},
	marks: []string{"spring.ai.kind", "gen_ai.system"},
	names: []string{"spring.ai.", "gen_ai.client.operation"},
	read: func(r *reading) {
		switch kind, name := r.attribute("spring.ai.kind"), r.name(); {
		case kind == "chat_client" || name == "spring.ai.chat.client":
			r.decide(turn.KindAgent, operationAgent)
		case kind == "tool_call" || name == "spring.ai.tool":
			if r.text(fieldOperation) == turn.OperationTool {
				r.decide(turn.KindTool, turn.OperationTool)
			}
			r.decide(turn.KindTool, turn.OperationLoopTool)
		case kind == "vector_store":
			r.decideByDatabase()
		case kind != "" || strings.HasPrefix(name, "spring.ai."):
			r.decide(turn.KindChain, "")
		case name == "gen_ai.client.operation" || r.isSpringModel():
			r.decideByOperation(r.text(fieldOperation))
			r.decide(turn.KindModel, turn.OperationChat)
			r.cacheOutside = r.rawAPILeavesCacheOut()
			// Version 2, which alone reports the cache, no longer adds up the rounds of a tool loop.
			r.cumulative = r.operation == turn.OperationChat && !r.has(fieldCacheRead) && !r.has(fieldCacheWrite)
		}
	},
}

// isSpringModel knows a model span by its scope, or by counts that Micrometer sent as text.
func (r *reading) isSpringModel() bool {
	if !r.has(fieldOperation) || r.attribute("gen_ai.provider.name") != "" && !r.inScope("springframework") {
		return false
	}
	return r.inScope("springframework", "micrometer") || r.has(fieldInput) && r.values[fieldInput].Type() == pcommon.ValueTypeStr
}
