package dialect

import (
	"slices"
	"strings"

	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/plog"

	"github.com/otelcolgenai/otelcol-genai/internal/message"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// springAI reads Spring AI 1 and 2 through Micrometer, with either contextual or observation names.
var springAI = dialect{
	name: "Spring AI",
	advice: Advice{
		Usage:        "Set spring.ai.openai.chat.options.stream-usage=true.",
		Content:      "Set spring.ai.chat.observations.log-prompt and log-completion to true, and export logs.",
		Conversation: "Pass ChatMemory.CONVERSATION_ID to the advisors.",
	},
	keys: spellings{
		fieldConversation: {"spring.ai.chat.client.conversation.id"},
		fieldToolName:     {"spring.ai.tool.definition.name"},
		fieldSandbox:      {"sandbox.level"}, // the Playground's
		fieldToolCallID:   {"spring.ai.tool.call.id"},
	},
	marks: []string{"spring.ai.kind"},
	hints: []string{"gen_ai.system"},
	names: []string{"spring.ai.", "gen_ai.client.operation"},
	content: contentKeys{
		slotSystem:      "spring.ai.chat.client.system.text",
		slotQuestion:    "spring.ai.chat.client.user.text",
		slotArguments:   "spring.ai.tool.call.arguments",
		slotResult:      "spring.ai.tool.call.result",
		slotOtherPrompt: "spring.ai.chat.client.{user,system}.params",
		slotOther:       "spring.ai.tool.definition.{description,schema}",
	},
	structure: structureKeys{
		RoleStructural: "spring.ai.{kind,advisor.name,tool.type,chat.client.tool.names,model.request.tool.names,chat.client.advisors}",
		RoleCount:      "spring.ai.{advisor.order,chat.client.stream}",
	},
	readEvent: readSpringLine,
	isRecord: func(record plog.LogRecord, _ string) (Place, bool) {
		s, _, ok := springLine(record.Body().Str())
		return s.place(), ok
	},
	read: func(r *reading) {
		switch kind, name := r.attribute("spring.ai.kind"), r.name(); {
		case kind == "chat_client" || name == "spring.ai.chat.client":
			r.decide(turn.KindAgent, operationAgent)
		case kind == "tool_call" || name == "spring.ai.tool":
			if r.text(fieldOperation) == turn.OperationTool {
				r.decide(turn.KindTool, turn.OperationTool)
			}
			r.decide(turn.KindTool, turn.OperationLoopTool)
		case kind == "vector_store":
			r.decideByDatabase()
		case kind != "" || strings.HasPrefix(name, "spring.ai."):
			r.decide(turn.KindChain, "")
		case name == "gen_ai.client.operation" || r.isSpringModel():
			r.decideByOperation(r.text(fieldOperation))
			r.decide(turn.KindModel, turn.OperationChat)
			r.cacheOutside = r.rawAPILeavesCacheOut()
			// Version 2, which alone reports the cache, no longer adds up the rounds of a tool loop.
			r.cumulative = r.operation == turn.OperationChat && !r.has(fieldCacheRead) && !r.has(fieldCacheWrite)
		}
	},
}

// isSpringModel knows a model span by its scope, or by counts that Micrometer sent as text.
func (r *reading) isSpringModel() bool {
	if !r.has(fieldOperation) || r.attribute("gen_ai.provider.name") != "" && !r.inScope("springframework") {
		return false
	}
	return r.inScope("springframework", "micrometer") || r.has(fieldInput) && r.values[fieldInput].Type() == pcommon.ValueTypeStr
}

// springHeadings start the plain log lines in which Spring AI lists texts.
var springHeadings = map[string]slot{
	"Chat Model Prompt Content": slotRequest, "Chat Client Prompt Content": slotRequest, "Image Model Prompt Content": slotOtherPrompt,
	"Chat Model Completion": slotReply, "Chat Client Completion": slotReply, "Vector Store Query Response": slotDocuments,
}

func springLine(line string) (s slot, list string, ok bool) {
	heading, list, _ := strings.Cut(line, ":")
	s, ok = springHeadings[heading]
	return s, list, ok
}

func readSpringLine(e *event, _ turn.Kind) message.Content {
	var content message.Content
	switch s, list, _ := springLine(e.text); {
	case s == slotReply:
		content.Output = message.Reply(message.Object{"role": "assistant", "content": strings.Join(springList(list), "\n")})
	case s == slotDocuments:
		for _, text := range springList(list) {
			content.Documents = append(content.Documents, message.Document{Content: text})
		}
	case s == slotRequest && containsAny(list, `"user":"`, `"system":"`):
		content.Input = springPairs(list)
	case s == slotRequest:
		content.Input = springTurns(springList(list))
	}
	return content
}

// springList splits ["a", "b"], in which nothing is escaped. Tool calls and their results leave blanks.
func springList(list string) []string {
	list = strings.TrimSpace(list)
	if list == "[]" {
		return nil
	}
	list = strings.TrimSuffix(strings.TrimPrefix(list, `["`), `"]`)
	return slices.DeleteFunc(strings.Split(list, `", "`), func(text string) bool { return text == "null" || message.Withheld(text) })
}

// springTurns gives roles to texts that name none: the user speaks last and in turn, and an opening to spare
// is the system's.
func springTurns(texts []string) []message.Message {
	messages := make([]message.Message, len(texts))
	for i, text := range texts {
		messages[i] = message.Message{Role: message.RoleUser, Text: text}
		if (len(texts)-i)%2 == 0 {
			messages[i].Role = message.RoleAssistant
			if i == 0 {
				messages[i].Role = message.RoleSystem
			}
		}
	}
	return messages
}

// springPairs reads the chat client's form, ["system":"a", "user":"b"].
func springPairs(list string) []message.Message {
	var messages []message.Message
	for _, pair := range springList(list) {
		name, text, _ := strings.Cut(pair, `":"`)
		if role, ok := message.RoleNamed(name); ok {
			messages = append(messages, message.Message{Role: role, Text: text, Omitted: text == ""})
		} else if n := len(messages); n > 0 {
			messages[n-1].Text += `", "` + pair
		}
	}
	return messages
}
