package dialect

import (
	"strings"

	"github.com/tidwall/gjson"
	"go.opentelemetry.io/collector/pdata/pcommon"

	"github.com/otelcolgenai/otelcol-genai/internal/message"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// llamaIndex reads LlamaIndex's own exporter, whose spans are named for methods and tell of their work in events.
var llamaIndex = dialect{
	name: "LlamaIndex",
	advice: Advice{
		Usage: "Its exporter sends none for a stream: use openinference-instrumentation-llama-index.",
	},
	scopes: []string{"llamaindex.opentelemetry"},
	content: contentKeys{
		slotArguments: "llamaindex.step.input_summary",
	},
	structure: structureKeys{
		RoleStructural: "llamaindex.step.input_event model_dict.class_name",
		RoleOpaque:     "model_dict.model_name",
	},
	keys: spellings{fieldRun: {"llamaindex.run_id"}},
	events: map[string]eventKeys{
		"LLMChatStartEvent":   {"messages": slotRequest},
		"LLMChatEndEvent":     {"response.message.blocks": slotReply},
		"RetrievalStartEvent": {"str_or_query_bundle.query_str": slotQuery},
	},
	envelopes: []envelope{
		{sign: "tool_kwargs", when: "tool_id", arguments: "tool_kwargs"},
		{sign: "tool_output", when: "tool_id", result: "tool_output.blocks.0.text"},
		{sign: "raw_output", when: "raw_input", result: "raw_output"},
	},
	pauses:        []string{"WaitingForEvent"},
	cancellations: []string{"WorkflowCancelledByUser"},
	read: func(r *reading) {
		for _, event := range r.span.Events().All() {
			switch event.Name() {
			case "LLMChatStartEvent", "LLMCompletionStartEvent":
				r.decide(turn.KindModel, turn.OperationChat)
			case "EmbeddingStartEvent":
				r.decide(turn.KindModel, turn.OperationEmbeddings)
			case "RetrievalStartEvent":
				r.decide(turn.KindRetrieval, turn.OperationQuery)
			case "LLMChatEndEvent", "LLMCompletionEndEvent":
				r.embedResponse(llamaIndexReply(event.Attributes()))
				continue
			default:
				continue
			}
			r.fallback(fieldRequestModel, r.eventAttribute(event.Name(), "model_dict.model_name"))
		}
		switch name := r.name(); {
		// Only the inner of a tool's two spans shows that it failed.
		case hasAnySuffix(name, ".call_tool", "FunctionTool.acall", "FunctionTool.call"):
			call := parseValue(r.text(fieldArguments))
			r.fallback(fieldToolName, call.Get("tool_name").Str)
			r.fallback(fieldToolCallID, call.Get("tool_id").Str)
			r.decide(turn.KindTool, turn.OperationTool)
		case hasAnySuffix(name, "Agent.run", "AgentWorkflow.run"):
			r.decide(turn.KindAgent, operationAgent)
		default:
			r.decide(turn.KindChain, "")
		}
	},
}

// llamaIndexReply puts together what a provider's reply says of the call, from the attributes it was flattened into.
func llamaIndexReply(attributes pcommon.Map) gjson.Result {
	members := message.Object{}
	for key, value := range attributes.All() {
		path, ok := strings.CutPrefix(key, "response.raw.")
		if ok && (strings.HasPrefix(path, "usage") || path == "id" || path == "model" || path == "service_tier") && value.Str() != "null" {
			members["reply.0."+path] = value.AsRaw()
		}
	}
	return gjson.Parse(message.AsText(message.Unflatten(members, "reply"))).Get("0")
}

// readLlamaIndexStep reads the step after a call. OpenInference gives it the provider's reply, which alone has the
// dated model and Gemini's cache.
func (r *reading) readLlamaIndexStep() {
	r.embedResponse(parseValue(r.content("input.value").Get("ev").Str).Get("raw"))
	if r.embedded.Input.Known() && r.embedded.Output.Known() {
		r.decide(turn.KindChain, turn.OperationReply)
	} else {
		r.embedded = turn.Usage{}
	}
}
