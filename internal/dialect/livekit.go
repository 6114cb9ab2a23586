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
		slotSystem:       "lk.instructions",
		slotRequest:      "lk.chat_ctx",
		slotQuestion:     "lk.user_input",
		slotAnswer:       "lk.response.text",
		slotToolRequests: "lk.response.function_calls",
		slotArguments:    "lk.function_tool.arguments",
		slotResult:       "lk.function_tool.output",
		slotOtherPrompt:  "lk.{input_text,user_transcript}",
	},
	structure: structureKeys{
		RoleCount: "lk.{function_tool.is_error,interrupted}",
	},
	read: func(r *reading) {
		switch {
		case r.name() == "function_tool" || r.attribute("lk.function_tool.name") != "":
			r.failed = r.failed || isTrue(r.attribute("lk.function_tool.is_error"))
			r.decide(turn.KindTool, turn.OperationTool)
		case r.name() == "agent_turn":
			r.decide(turn.KindAgent, operationAgent)
		}
	},
}
