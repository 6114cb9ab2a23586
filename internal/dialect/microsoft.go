package dialect

import (
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// microsoft reads Agent Framework, Extensions.AI and Semantic Kernel.
var microsoft = dialect{
	keys: spellings{
		fieldInput:  {"gen_ai.response.prompt_tokens"},
		fieldOutput: {"gen_ai.response.completion_tokens"},
	},
	scopes: []string{"agent_framework", "microsoft.agents.ai", "microsoft.semantickernel", "semantic_kernel"},
	read: func(r *reading) {
		r.cacheOutside = r.inScope("agent_framework") && r.provider() == providerAnthropic
		switch r.name() {
		case "workflow.run", "workflow.build", "executor.process", "edge_group.process", "message.send":
			r.decide(turn.KindChain, "")
		}
	},
}
