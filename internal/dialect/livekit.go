package dialect

import "github.com/otelcolgenai/otelcol-genai/internal/turn"

// liveKit reads LiveKit Agents, whose model calls follow the conventions.
var liveKit = dialect{
	name:   "LiveKit Agents",
	scopes: []string{"livekit"},
	marks:  []string{"lk.function_tool.name"},
	keys: spellings{
		fieldToolName:   {"lk.function_tool.name"},
		fieldToolCallID: {"lk.function_tool.id"},
	},
	content: contentKeys{
		slotSystem:       "lk.{pii.,}instructions",
		slotRequest:      "lk.{pii.,}chat_ctx",
		slotQuestion:     "lk.{pii.,}user_input",
		slotAnswer:       "lk.{pii.,}response.text",
		slotToolRequests: "lk.{pii.,}response.function_calls",
		slotArguments:    "lk.{pii.,}function_tool.arguments",
		slotResult:       "lk.{pii.,}function_tool.output",
		slotOtherPrompt:  "lk.{pii.,}{input_text,user_transcript}",
		slotOther:        "lk.pii.*",
	},
	structure: structureKeys{
		RoleCount: "lk.{function_tool.is_error,interrupted}",
		RoleUsage: "lk.llm_metrics",
	},
	read: func(r *reading) {
		switch {
		case r.name() == "function_tool" || r.attribute("lk.function_tool.name") != "":
			r.failed = r.failed || isTrue(r.attribute("lk.function_tool.is_error"))
			r.decide(turn.KindTool, turn.OperationTool)
		case r.name() == "agent_turn":
			r.decide(turn.KindAgent, operationAgent)
		case r.name() == "llm_request":
			// Only the total shows Gemini's thoughts.
			metrics := r.usageDocument("lk.llm_metrics")
			r.fallback(fieldTotal, metrics.Get("total_tokens").Raw)
			r.fallback(fieldFirstTokenSeconds, metrics.Get("ttft").Raw)
		}
	},
}
