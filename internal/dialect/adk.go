package dialect

import (
	"strconv"
	"strings"

	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// adk reads Google's Agent Development Kit.
var adk = dialect{
	name: "Google ADK",
	advice: Advice{
		Content: "Unset ADK_CAPTURE_MESSAGE_CONTENT_IN_SPANS.",
	},
	keys: spellings{
		fieldSession:   {"gcp.vertex.agent.session_id"},
		fieldReasoning: {"gen_ai.usage.experimental.reasoning_tokens"},
		fieldRun:       {"gcp.vertex.agent.invocation_id"},
	},
	marks:  []string{"gcp.vertex.agent.llm_response", "gcp.vertex.agent.event_id"},
	scopes: []string{"gcp.vertex.agent"},
	content: contentKeys{
		slotRequest:   "gcp.vertex.agent.llm_request",
		slotReply:     "gcp.vertex.agent.llm_response",
		slotArguments: "gcp.vertex.agent.tool_call_args",
		slotResult:    "gcp.vertex.agent.tool_response",
		slotOther:     "gcp.vertex.agent.data",
	},
	structure: structureKeys{
		RoleOpaque: "gcp.vertex.agent.event_id",
	},
	read: func(r *reading) {
		switch tool := r.text(fieldToolName); {
		case tool == "(merged tools)" || tool == "(merged)" || r.name() == "execute_tool (merged)":
			r.decide(turn.KindChain, "")
		case r.name() == "invocation":
			r.decide(turn.KindAgent, operationAgent)
		case r.name() == "call_llm":
			r.decide(turn.KindModel, turn.OperationChat)
			// Versions differ in what they put in the usage keys; the model's reply does not.
			response := r.content("gcp.vertex.agent.llm_response")
			r.embedResponse(response)
			r.overrules = r.embedded.Input.Known() && r.embedded.Output.Known()
			r.fallback(fieldErrorType, response.Get("error_code").Str)
		case strings.HasPrefix(r.name(), "generate_content "):
			r.removeDoubledReasoning()
		}
	},
}

// removeDoubledReasoning mends a call through LiteLLM, whose model has its provider in front. ADK adds reasoning to
// output as Gemini needs, though LiteLLM's output has it already.
func (r *reading) removeDoubledReasoning() {
	provider, _, throughLiteLLM := strings.Cut(r.text(fieldRequestModel), "/")
	output, reasoning := r.count(fieldOutput).Value(), r.count(fieldReasoning).Value()
	if !throughLiteLLM || providers[withoutPunctuation(provider)] == "" || r.attribute("gen_ai.usage.reasoning.output_tokens") == "" ||
		reasoning == 0 || output < 2*reasoning {
		return
	}
	// Versions up to 2.17 are known to do so.
	if older, _ := r.olderThan(2, 18); older {
		r.prefer(fieldOutput, strconv.FormatInt(output-reasoning, 10))
	} else {
		r.doubts |= turn.DoubtGuessedCount
	}
}
