package dialect

import (
	"net/url"
	"strings"

	"github.com/tidwall/gjson"

	"github.com/otelcolgenai/otelcol-genai/internal/message"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// monocle reads Monocle, which numbers the entities that a span involves and keeps all else in events.
var monocle = dialect{
	name:   "Monocle",
	marks:  []string{"monocle_apptrace.version"},
	scopes: []string{"monocle_apptrace"},
	keys:   spellings{fieldSession: {"scope.agentic.session", "scope.session_id"}, fieldUser: {"scope.user_id"}},
	structure: structureKeys{
		RoleStructural: "monocle_apptrace.{version,language} span.{type,subtype} workflow.name entity.N.{name,type}",
		RoleCount:      "{prompt,completion}_tokens",
	},
	events: map[string]eventKeys{
		"data.input":  {"input": slotInput},
		"data.output": {"response": slotOutput, "output": slotOutput},
	},
	read: func(r *reading) {
		switch kind := r.attribute("span.type"); {
		case strings.HasPrefix(kind, "inference"):
			r.decide(turn.KindModel, turn.OperationChat)
			r.readMonocleCall()
		case strings.HasPrefix(kind, "embedding"):
			r.decide(turn.KindModel, turn.OperationEmbeddings)
			r.readMonocleCall()
		case kind == "retrieval":
			r.decide(turn.KindRetrieval, turn.OperationQuery)
		case kind == "agentic.tool.invocation" || kind == "agentic.mcp.invocation":
			r.fallback(fieldToolName, r.attribute("entity.1.name"))
			r.viaMCP = strings.Contains(r.attribute("entity.1.type"), "mcp")
			if address, err := url.Parse(r.attribute("entity.1.url")); err == nil && address.Host != "" {
				r.fallback(fieldServerAddress, address.Hostname())
				r.fallback(fieldNetworkProtocol, "http")
			}
			r.decide(turn.KindTool, turn.OperationTool)
		case kind == "agentic.request" || kind == "agentic.turn" || kind == "agentic.invocation":
			r.decide(turn.KindAgent, operationAgent)
		case kind != "" && kind != "generic" && !strings.HasPrefix(kind, "http"):
			r.decide(turn.KindChain, "")
		}
	},
	reshape: monocleMessages,
}

func (r *reading) readMonocleCall() {
	if provider, ok := strings.CutPrefix(r.attribute("entity.1.type"), "inference."); ok && provider != "generic" {
		r.fallback(fieldProvider, provider)
	}
	for _, entity := range []string{"entity.1.", "entity.2.", "entity.3."} {
		if strings.HasPrefix(r.attribute(entity+"type"), "model.") {
			r.fallback(fieldRequestModel, r.attribute(entity+"name"))
		}
	}
	if metadata, ok := r.event("metadata"); ok {
		r.embed(gjson.Parse(message.AsText(metadata.AsRaw())))
		r.fallback(fieldFinishReason, r.eventAttribute("metadata", "finish_reason"))
	}
}

// monocleMessages rewrites messages that are each the JSON of {role: content}.
func monocleMessages(value any) any {
	var messages []any
	for _, element := range message.AsList(value) {
		if text, ok := element.(string); ok {
			if decoded, ok := message.Decode(text); ok {
				element = decoded
			}
		}
		fields, _ := element.(message.Object)
		for name, content := range fields {
			if _, isRole := message.RoleNamed(name); isRole && len(fields) == 1 {
				element = message.Object{"role": name, "content": content}
			}
		}
		if calls, ok := fields["tools"].([]any); ok {
			for i, call := range calls {
				c, _ := call.(message.Object)
				calls[i] = message.Object{"id": c["tool_id"], "name": c["tool_name"], "arguments": c["tool_arguments"]}
			}
			element = message.Object{"role": "assistant", "tool_calls": calls}
		}
		messages = append(messages, element)
	}
	return messages
}
