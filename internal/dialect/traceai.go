package dialect

import (
	"strings"

	"github.com/otelcolgenai/otelcol-genai/internal/message"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// traceAI reads Future AGI's traceAI, which has OpenInference's shapes under the names of the conventions.
var traceAI = dialect{
	name:   "traceAI",
	scopes: []string{"^traceai_"},
	content: contentKeys{
		slotFlatRequest:     "gen_ai.input.messages",
		slotFlatReply:       "gen_ai.output.messages",
		slotOtherPrompt:     "gen_ai.prompts gen_ai.input.messages.N.message.{content,contents.N.message_content.text}",
		slotOtherReply:      "gen_ai.output.messages.N.message.content",
		slotOtherArguments:  "gen_ai.{input,output}.messages.N.message.tool_calls.N.tool_call.function.arguments",
		slotFlatDefinitions: "gen_ai.tool.definitions",
		slotOther:           "gen_ai.request.parameters",
	},
	structure: structureKeys{
		RoleStructural: `gen_ai.span.kind
			gen_ai.{input,output}.messages.N.message.{role,tool_calls.N.tool_call.function.name,contents.N.message_content.type}`,
		RoleOpaque: "gen_ai.{input,output}.messages.N.message.{tool_call_id,tool_calls.N.tool_call.id}",
	},
	amend: func(attributes message.Object, content *message.Content) {
		// It writes the result of a tool that Gemini asked for as the user's words.
		for i := 1; i < len(content.Input) && attributes["gen_ai.span.kind"] != nil; i++ {
			if content.Input[i].Role == message.RoleUser && len(content.Input[i-1].ToolCalls) > 0 {
				content.Input[i].Role = message.RoleTool
			}
		}
	},
	read: func(r *reading) {
		r.decideByLabel(r.attribute("gen_ai.span.kind"))
		if r.kind == turn.KindModel {
			r.cacheOutside = r.rawAPILeavesCacheOut()
			r.fallback(fieldRequestModel, strings.Clone(r.content("gen_ai.request.parameters").Get("model").Str))
			r.fallback(fieldRequestModel, strings.Clone(r.content("input.value").Get("model").Str))
			r.readOpenInferenceOutput()
		}
	},
}
