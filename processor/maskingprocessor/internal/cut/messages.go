package cut

import (
	"cmp"
	"encoding/json"
	"slices"
	"strconv"
	"strings"

	"github.com/otelcolgenai/otelcol-genai/internal/message"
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

// EditMessages passes to edit each message of a JSON text, and what stands before and after their list. It
// returns the text with their replacements, or false if it holds no list of messages.
func EditMessages(text string, edit func(piece string, isMessage bool) string) (string, bool) {
	var spare [64]span
	list, messages := findMessages(text, spare[:0])
	if len(messages) == 0 {
		return text, false
	}
	var out strings.Builder
	copied := 0
	replace := func(piece span, isMessage bool) {
		if edited := edit(piece.in(text), isMessage); edited != piece.in(text) {
			out.Grow(len(text) - copied + len(edited) - piece.len())
			out.WriteString(text[copied:piece.start])
			out.WriteString(edited)
			copied = piece.end
		}
	}
	replace(span{0, list.start}, false)
	for _, message := range messages {
		replace(message, true)
	}
	replace(span{list.end, len(text)}, false)
	if copied == 0 {
		return text, true
	}
	out.WriteString(text[copied:])
	return out.String(), true
}

func messagesAt(text string, i int, spare []span, depth int) (list span, messages []span) {
	if byteAt(text, i) == '[' {
		first := skipSpace(text, i+1)
		if byteAt(text, first) == '[' && depth > 0 && depth < maxWrappers { // LangChain's batch of one
			return messagesAt(text, first, spare, depth+1)
		}
		if byteAt(text, first) != '{' {
			return span{}, nil
		}
		messages, end := elements(text, i, spare)
		if end > 0 && slices.ContainsFunc(messages, func(m span) bool { return roleOf(m.in(text)) != "" }) {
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

// isBodyKey reports whether a member of this name holds what a message says.
func isBodyKey(key string) bool {
	return key == "content" || key == "parts" || key == "contents" || key == "blocks" || key == "text" || key == "tool_calls" || key == "kwargs" || key == "data" ||
		key == "output" || key == "call_id"
}

// roleOf returns the role of a message, or "" for any other value, such as a user's record with a role.
func roleOf(message string) string {
	role, hasBody := "", false
	for key, value := range members(message, 0) {
		name := unquoted(key.in(message))
		hasBody = hasBody || isBodyKey(name)
		switch name {
		case "role":
			role = knownRole(unquoted(value.in(message)))
		case "type":
			role = cmp.Or(role, roleOfType(unquoted(value.in(message))))
		case "id": // LangChain serialises a message with the path of its class
			if path := value.in(message); strings.HasPrefix(path, "[") {
				class := strings.TrimRight(path, "\" \n]")
				role = cmp.Or(role, roleOfType(class[strings.LastIndexByte(class, '"')+1:]))
			}
		}
	}
	if !hasBody {
		return ""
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
	case "ai", "AIMessage", "AIMessageChunk", "function_call":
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
	if len(spans) == 0 && strings.Contains(text, "role=") {
		return messagesInRepr(text)
	}
	var messages []Message
	for _, s := range spans {
		one := s.in(text)
		role := roleOf(one)
		if role == "" && hasMember(one, "output") { // a whole response, which some list after the request
			role = "assistant"
		}
		role = cmp.Or(role, "unknown")
		if role == "user" && bringsResults(one) {
			role = "tool"
		}
		messages = append(messages, Message{Role: role, Text: textOf(one)})
	}
	return messages
}

func hasMember(object, name string) bool {
	for key := range members(object, 0) {
		if unquoted(key.in(object)) == name {
			return true
		}
	}
	return false
}

// bringsResults reports whether a user's message holds nothing but the results of tools, as some APIs have it.
func bringsResults(text string) bool {
	if !strings.Contains(text, "tool") && !strings.Contains(text, "function") {
		return false
	}
	return !slices.ContainsFunc(message.Parse(text, message.RoleUser), func(m message.Message) bool { return m.Role != message.RoleTool })
}

func messagesInRepr(text string) []Message {
	var messages []Message
	for _, m := range message.Parse(text, message.RoleUser) {
		if m.Raw {
			return nil
		}
		messages = append(messages, Message{Role: string(m.Role), Text: cmp.Or(m.Text, message.AsText(m.ToolCalls))})
	}
	return messages
}

// textOf lets an answer and its repeat in the next prompt have the same hash, in any dialect.
func textOf(message string) string {
	body := ""
	for key, value := range members(message, 0) {
		switch text := value.in(message); unquoted(key.in(message)) {
		case "content", "parts", "blocks":
			body = text
		case "tool_calls":
			if len(text) > len("null") {
				return message
			}
		}
	}
	var spare [2]span
	if parts, _ := elements(body, 0, spare[:0]); len(parts) == 1 {
		part := parts[0].in(body)
		for key, value := range members(part, 0) {
			if name := unquoted(key.in(part)); name == "content" || name == "text" {
				body = value.in(part)
			}
		}
	}
	switch {
	case body == "":
		return message
	case body[0] != '"':
		return body
	case !strings.Contains(body, `\`):
		return unquoted(body)
	}
	// Go's escapes are nearly those of JSON, and much quicker to undo.
	text, err := strconv.Unquote(body)
	if err != nil && json.Unmarshal([]byte(body), &text) != nil {
		return body
	}
	return text
}
