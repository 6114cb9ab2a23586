package dialect

import (
	"strings"

	"github.com/otelcolgenai/otelcol-genai/internal/message"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// haystack reads Haystack's own tracer. A call's model and usage are only in its content.
var haystack = dialect{
	name: "Haystack",
	advice: Advice{
		Usage:   "Set HAYSTACK_CONTENT_TRACING_ENABLED=true, since usage is only in the content.",
		Content: "Set HAYSTACK_CONTENT_TRACING_ENABLED=true.",
	},
	names: []string{"haystack."},
	keys:  spellings{fieldToolName: {"haystack.tool.name"}},
	content: contentKeys{
		slotInput:       "haystack.{agent,agent.step.llm,agent.step.tool,component}.input",
		slotOutput:      "haystack.{agent,agent.step.llm,agent.step.tool,component}.output",
		slotOtherPrompt: "haystack.pipeline.input_data",
		slotOtherReply:  "haystack.pipeline.output_data",
		slotOther:       "haystack.{agent.tools,tool.description}",
	},
	structure: structureKeys{
		RoleStructural: "haystack.component.{name,type}",
		RoleCount:      "haystack.agent.{step,steps_taken,max_steps}",
	},
	read: func(r *reading) {
		switch name, component := r.name(), r.attribute("haystack.component.type"); {
		case name == "haystack.agent.run":
			r.decide(turn.KindAgent, operationAgent)
		case name == "haystack.agent.step.tool":
			r.decide(turn.KindTool, turn.OperationTool)
			r.failed = r.failed || strings.HasPrefix(r.text(fieldSpanOutput), `{"error":`)
		case name == "haystack.agent.step.llm" || strings.HasSuffix(component, "Generator"):
			r.decide(turn.KindModel, turn.OperationChat)
			// A chat generator describes each reply in it, and any other beside it.
			r.embedResponse(first(parseValue(r.text(fieldSpanOutput)), "replies.0.meta", "replies.0._meta", "meta.0"))
		case strings.HasSuffix(component, "Embedder"):
			r.decide(turn.KindModel, turn.OperationEmbeddings)
			r.embedResponse(parseValue(r.text(fieldSpanOutput)).Get("meta"))
		case strings.HasSuffix(component, "Retriever"):
			r.decide(turn.KindRetrieval, turn.OperationQuery)
		default:
			r.decide(turn.KindChain, "")
		}
	},
	reshape: func(value any) any {
		fields, _ := value.(message.Object)
		list, ok := message.First(fields, "replies", "messages").([]any)
		if !ok {
			return nil
		}
		for _, element := range list {
			m, _ := element.(message.Object)
			// A request that streams cannot be written as JSON, and the repr of a message has private names.
			if m["_role"] != nil {
				m["role"], m["content"] = m["_role"], m["_content"]
			}
			parts, _ := m["content"].([]any)
			for i, part := range parts {
				wrapper, _ := part.(message.Object)
				if result, ok := wrapper["tool_call_result"].(message.Object); ok {
					wrapper = result
				}
				if origin, ok := wrapper["origin"].(message.Object); ok {
					parts[i] = message.Object{"type": "tool_result", "id": origin["id"], "name": origin["tool_name"], "result": wrapper["result"]}
				} else if wrapper["tool_name"] != nil {
					parts[i] = message.Object{"tool_call": wrapper}
				}
			}
		}
		return list
	},
}
