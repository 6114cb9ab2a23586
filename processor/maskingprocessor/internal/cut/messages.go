package cut

import (
	"encoding/json"
	"strings"
)

// maxWrappers bounds how many objects deep a list of messages is looked for.
const maxWrappers = 3

// isListKey reports whether a member of this name holds the messages of a request or of an agent's state.
func isListKey(key string) bool {
	return key == "messages" || key == "contents" || key == "input" || key == "prompt" || key == "history" || key == "chat_history"
}

// isWrapperKey reports whether a member of this name holds a whole request.
func isWrapperKey(key string) bool {
	return key == "inputs" || key == "outputs" || key == "input" || key == "kwargs" || key == "body" || key == "request"
}

func unquoted(quoted string) string { return strings.Trim(quoted, `"`) }

// findMessages returns the list of messages that a JSON text is, or holds, and appends each message.
func findMessages(text string, spare []span) (list span, messages []span) {
	return messagesAt(text, skipSpace(text, 0), spare, 0)
}

func messagesAt(text string, i int, spare []span, depth int) (list span, messages []span) {
	if byteAt(text, i) == '[' {
		first := skipSpace(text, i+1)
		if byteAt(text, first) == '[' && depth > 0 && depth < maxWrappers { // LangChain's batch of one
			return messagesAt(text, first, spare, depth+1)
		}
		if roleOf(text[first:]) == "" {
			return span{}, nil
		}
		if messages, end := elements(text, i, spare); end > 0 {
			return span{i, end}, messages
		}
	}
	for key, value := range members(text, i) {
		name, isList := unquoted(key.in(text)), byteAt(text, value.start) == '['
		if depth < maxWrappers && (isList && isListKey(name) || !isList && isWrapperKey(name)) {
			if list, messages = messagesAt(text, value.start, spare, depth+1); len(messages) > 0 {
				return list, messages
			}
		}
	}
	return span{}, nil
}

// roleOf returns the role of the message that a text begins with, or "" if that is no message.
func roleOf(message string) string {
	role := ""
	for key, value := range members(message, 0) {
		switch unquoted(key.in(message)) {
		case "role":
			return knownRole(unquoted(value.in(message)))
		case "type":
			role = roleOfType(unquoted(value.in(message)))
		case "id": // LangChain serialises a message with the path of its class
			if path := value.in(message); strings.HasPrefix(path, "[") {
				class := strings.TrimRight(path, "\" \n]")
				role = roleOfType(class[strings.LastIndexByte(class, '"')+1:])
			}
		}
	}
	return role
}

// knownRole returns a role only if it is a usual one, since it outlasts the policy that drops content.
func knownRole(role string) string {
	for _, known := range [...]string{"user", "system", "assistant", "tool", "developer", "model", "function", "human", "ai"} {
		if strings.EqualFold(role, known) {
			return known
		}
	}
	return "unknown"
}

func roleOfType(name string) string {
	switch name {
	case "system", "SystemMessage":
		return "system"
	case "human", "HumanMessage":
		return "user"
	case "ai", "AIMessage", "AIMessageChunk":
		return "assistant"
	case "ToolMessage", "function_call_output":
		return "tool"
	}
	return ""
}

// IsSystemRole reports whether a message of this role instructs the model.
func IsSystemRole(role string) bool {
	return strings.EqualFold(role, "system") || strings.EqualFold(role, "developer")
}

// Message is one message of a list.
type Message struct {
	Role string
	// Text is what the message says if that is one piece of text, and else its JSON.
	Text string
}

// Messages returns the messages of a JSON text, or nil if it holds no list of them.
func Messages(text string) []Message {
	_, spans := findMessages(text, nil)
	var messages []Message
	for _, s := range spans {
		message := s.in(text)
		role := roleOf(message)
		if role == "" {
			role = "unknown"
		}
		messages = append(messages, Message{Role: role, Text: textOf(message)})
	}
	return messages
}

// textOf lets an answer and its repeat in the next prompt have the same hash, in any dialect.
func textOf(message string) string {
	var m struct {
		Content   json.RawMessage `json:"content"`
		Parts     json.RawMessage `json:"parts"`
		ToolCalls json.RawMessage `json:"tool_calls"`
	}
	if json.Unmarshal([]byte(message), &m) != nil || len(m.ToolCalls) > len("null") {
		return message
	}
	body := m.Parts
	if body == nil {
		body = m.Content
	}
	var text string
	var parts []struct{ Content, Text string }
	switch {
	case body == nil:
		return message
	case json.Unmarshal(body, &text) == nil:
		return text
	case json.Unmarshal(body, &parts) == nil && len(parts) == 1 && parts[0].Content+parts[0].Text != "":
		return parts[0].Content + parts[0].Text
	}
	return string(body)
}
