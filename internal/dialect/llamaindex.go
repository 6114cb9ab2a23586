package dialect

import (
	"strings"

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
		"RetrievalStartEvent": {"str_or_query_bundle.query_str": slotQuery},
	},
	envelopes: []envelope{
		{sign: "tool_kwargs", when: "tool_id", arguments: "tool_kwargs"},
		{sign: "tool_output", when: "tool_id", result: "tool_output.blocks.0.text"},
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
			default:
				continue
			}
			r.fallback(fieldRequestModel, r.eventAttribute(event.Name(), "model_dict.model_name"))
		}
		switch name := r.name(); {
		case strings.HasSuffix(name, ".call_tool"):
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
