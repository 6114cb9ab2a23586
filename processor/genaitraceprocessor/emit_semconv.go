package genaitraceprocessor

import (
	"cmp"
	"encoding/json"
	"slices"

	"github.com/otelcolgenai/otelcol-genai/internal/message"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

const keyOperation = "gen_ai.operation.name"

// describe adds the conventions' keys that make no vendor count a call.
func (f filler) describe(facts *turn.Span, id *turn.Identity, c *message.Content) {
	f.text("gen_ai.conversation.id", cmp.Or(id.ConversationID, id.SessionID))
	f.text("error.type", facts.ErrorType)
	switch facts.Kind {
	case turn.KindAgent:
		f.text(keyOperation, "invoke_agent")
		f.messages(c)
	case turn.KindModel:
		f.messages(c)
	case turn.KindTool:
		if t := facts.Target; t != nil {
			f.text("gen_ai.tool.name", t.Name)
			f.text("gen_ai.tool.call.id", t.CallID)
		}
		f.text("gen_ai.tool.call.arguments", c.Arguments)
		f.text("gen_ai.tool.call.result", c.Result)
	case turn.KindRetrieval:
		if facts.Operation == turn.OperationQuery {
			f.text(keyOperation, "retrieval")
			f.text("gen_ai.retrieval.query.text", c.Query)
		}
	}
}

// nameCall adds the keys that make a vendor count the span as a model call.
func (f filler) nameCall(call *turn.Call, facts *turn.Span) {
	f.text(keyOperation, call.Operation)
	f.text("gen_ai.provider.name", call.Provider)
	f.text("gen_ai.request.model", call.Model)
	if m := facts.Model; m != nil && m.Served {
		f.text("gen_ai.response.model", m.Model)
	}
	f.text("gen_ai.response.id", call.ResponseID)
	if call.FinishReason != "" && f.lacks("gen_ai.response.finish_reasons") {
		f.PutEmptySlice("gen_ai.response.finish_reasons").AppendEmpty().SetStr(call.FinishReason)
	}
}

func (f filler) messages(c *message.Content) {
	if f.lacks("gen_ai.input.messages") {
		input := c.Input
		if !f.lacks("gen_ai.system_instructions") {
			input = slices.DeleteFunc(slices.Clone(input), func(m message.Message) bool { return m.Role == message.RoleSystem })
		}
		f.text("gen_ai.input.messages", conventionalMessages(input))
	}
	if f.lacks("gen_ai.output.messages") {
		f.text("gen_ai.output.messages", conventionalMessages(c.Output))
	}
}

type conventionalMessage struct {
	Role  message.Role  `json:"role"`
	Parts []messagePart `json:"parts"`
}

type messagePart struct {
	Type      string `json:"type"`
	Content   string `json:"content,omitempty"`
	ID        string `json:"id,omitempty"`
	Name      string `json:"name,omitempty"`
	Arguments any    `json:"arguments,omitempty"`
	Response  string `json:"response,omitempty"`
}

func conventionalMessages(messages []message.Message) string {
	var list []conventionalMessage
	for _, m := range messages {
		if !says(m) {
			continue
		}
		var parts []messagePart
		if m.Reasoning != "" {
			parts = append(parts, messagePart{Type: "reasoning", Content: m.Reasoning})
		}
		if m.Role == message.RoleTool {
			parts = append(parts, messagePart{Type: "tool_call_response", ID: m.ToolCallID, Response: m.Text})
		} else if m.Text != "" {
			parts = append(parts, messagePart{Type: "text", Content: m.Text})
		}
		for _, call := range m.ToolCalls {
			part := messagePart{Type: "tool_call", ID: call.ID, Name: call.Name, Arguments: call.Arguments}
			if json.Valid([]byte(call.Arguments)) {
				part.Arguments = json.RawMessage(call.Arguments)
			}
			parts = append(parts, part)
		}
		list = append(list, conventionalMessage{m.Role, parts})
	}
	return encode(list)
}
