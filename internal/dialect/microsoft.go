package dialect

import (
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// microsoft reads Agent Framework, Extensions.AI and Semantic Kernel.
var microsoft = dialect{
	name: "Microsoft Agent Framework and Semantic Kernel",
	advice: Advice{
		Content: "Set ENABLE_SENSITIVE_DATA=true, or for Semantic Kernel SEMANTICKERNEL_EXPERIMENTAL_GENAI_ENABLE_OTEL_DIAGNOSTICS_SENSITIVE=true.",
	},
	keys: spellings{
		fieldInput:  {"gen_ai.response.prompt_tokens"},
		fieldOutput: {"gen_ai.response.completion_tokens"},
	},
	scopes: []string{"agent_framework", "microsoft.agents.ai", "microsoft.semantickernel", "semantic_kernel"},
	read: func(r *reading) {
		// Its client for Anthropic adds the cache to input since the release that needs 1.24 of the core.
		if r.inScope("agent_framework") && r.provider() == providerAnthropic {
			older, known := r.olderThan(1, 24)
			r.cacheOutside = older || !known
			if !known && r.has(fieldCacheRead) {
				r.doubts |= turn.DoubtGuessedCount
			}
		}
		r.reasoningOutside = r.isGemini()
		switch r.name() {
		case "workflow.build":
			r.decide(turn.KindChain, turn.OperationSetup)
		case "workflow.run", "executor.process", "edge_group.process", "message.send":
			r.decide(turn.KindChain, "")
		}
	},
}
