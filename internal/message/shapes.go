package message

import (
	"slices"
	"strings"
)

// Dialects wrap the request and reply bodies of a few provider APIs, so messages are found by shape.

// Parse returns the messages in a value. Those that name no role take the given one.
func Parse(value any, role Role) []Message {
	messages := parseValue(value, role, 0)
	for i := range messages {
		messages[i].Omitted = messages[i].empty()
	}
	return messages
}

// Reply returns the messages in an output. A graph or an agent returns its whole state, whose end is the reply.
func Reply(value any) []Message {
	messages := Parse(value, RoleAssistant)
	start := len(messages)
	for start > 0 && messages[start-1].Role == RoleAssistant {
		start--
	}
	hasInput := slices.ContainsFunc(messages, func(m Message) bool { return m.Role == RoleUser || m.Role == RoleSystem })
	if hasInput {
		return messages[start:]
	}
	return messages
}

func parseValue(value any, role Role, depth int) []Message {
	if depth > maxDepth {
		return nil
	}
	switch value := value.(type) {
	case nil:
		return nil
	case string:
		if value == "" {
			return nil
		}
		decoded, serialised := Decode(value)
		if serialised {
			if messages := parseValue(decoded, role, depth+1); len(messages) > 0 || vacant(decoded) {
				return messages
			}
		}
		message := Message{Role: role, Raw: serialised}
		message.addText(value)
		return []Message{message}
	case []any:
		return parseList(value, role, depth+1)
	case Object:
		return parseObject(value, role, depth+1)
	}
	return nil
}

// vacant reports whether a value holds nothing but empty containers.
func vacant(value any) bool {
	switch value := value.(type) {
	case Object:
		for _, member := range value {
			if !vacant(member) {
				return false
			}
		}
		return true
	case []any:
		return !slices.ContainsFunc(value, func(element any) bool { return !vacant(element) })
	}
	return value == nil || value == ""
}

// parseList reads messages, and joins each run of bare parts into one.
func parseList(list []any, role Role, depth int) []Message {
	var messages []Message
	var parts []any
	flush := func() {
		if len(parts) > 0 {
			messages = append(messages, assemble(Message{Role: role}, parts, depth)...)
			parts = nil
		}
	}
	for _, element := range list {
		if part, ok := element.(Object); ok && partKindOf(part) != partUnknown && !hasRole(part) {
			parts = append(parts, part)
			continue
		}
		flush()
		if pair, ok := element.([]any); ok && len(pair) == 2 {
			if named, ok := RoleNamed(AsText(pair[0])); ok { // LangChain's ("user", "text")
				messages = append(messages, assemble(Message{Role: named}, pair[1], depth)...)
				continue
			}
		}
		messages = append(messages, parseValue(element, role, depth)...)
	}
	flush()
	return messages
}

func hasRole(o Object) bool {
	_, _, ok := roleAndBody(o)
	return ok
}

// roleAndBody recognises an object that is one message.
func roleAndBody(o Object) (Role, Object, bool) {
	if class, ok := o["id"].([]any); ok && len(class) > 0 { // LangChain's serialised form
		body, isObject := o["kwargs"].(Object)
		if role, ok := RoleNamed(AsText(class[len(class)-1])); ok && isObject {
			return role, body, true
		}
	}
	if role, ok := RoleNamed(FirstText(o, "role", "messageType")); ok {
		return role, o, true
	}
	kind := FirstText(o, "type")
	if role, ok := RoleNamed(kind); ok && kind != "function" && kind != "tool-call" {
		if body, ok := o["data"].(Object); ok {
			return role, body, true
		}
		return role, o, First(o, "content", "contents", "text", "tool_calls", "toolExecutionRequests") != nil
	}
	return "", nil, false
}

// Members of a request or a reply that lead to its messages, most telling first.
var (
	requestMembers = []string{
		"messages", "contents", "input", "prompt", "new_message", "message", "question", "query", "user_input",
		"user_msg", "task", "inputs", "kwargs", "args", "content", "parts", "text",
	}
	replyMembers = []string{
		"choices", "candidates", "generations", "message", "delta", "messages", "output", "outputs", "final_output",
		"answer", "result", "response", "content", "parts", "completion",
	}
)

func parseObject(o Object, role Role, depth int) []Message {
	if named, body, ok := roleAndBody(o); ok {
		return parseMessage(body, named, depth)
	}
	if o["type"] != nil && partKindOf(o) != partUnknown {
		return assemble(Message{Role: role}, o, depth)
	}
	if role == RoleAssistant && First(o, "toolCalls", "tool_calls") != nil {
		return parseMessage(o, role, depth)
	}
	members := requestMembers
	if role == RoleAssistant {
		members = replyMembers
	}
	for _, member := range members {
		value := o[member]
		if list, ok := value.([]any); ok && len(list) > 1 && (member == "choices" || member == "candidates") {
			value = list[0]
		}
		var messages []Message
		if text, ok := value.(string); ok && text != "" && (member == "content" || member == "text") {
			messages = assemble(Message{Role: role}, text, depth)
		} else {
			messages = parseValue(value, role, depth)
		}
		if len(messages) > 0 {
			return append(instructions(o, role, depth), messages...)
		}
	}
	if text, ok := o["text"].(string); ok && text != "" {
		return parseMessage(o, role, depth)
	}
	if len(o) == 1 { // a wrapper of some framework's own
		for _, member := range o {
			if inner, ok := member.(Object); ok {
				return parseValue(inner, role, depth)
			}
		}
	}
	return nil
}

// instructions returns the system prompt that a request holds beside its messages.
func instructions(request Object, role Role, depth int) []Message {
	if role != RoleUser {
		return nil
	}
	if config, ok := request["config"].(Object); ok && request["contents"] != nil {
		request = config
	}
	value := First(request, instructionMembers...)
	if wrapped, ok := value.(Object); ok && wrapped["parts"] != nil {
		value = wrapped["parts"]
	}
	if value == nil {
		return nil
	}
	return assemble(Message{Role: RoleSystem}, value, depth)
}

// parseMessage reads the body of one message.
func parseMessage(body Object, role Role, depth int) []Message {
	message := Message{Role: role}
	if role == RoleTool {
		message.ToolCallID = FirstText(body, "tool_call_id", "toolCallId", "id")
		message.ToolName = FirstText(body, "name", "toolName")
	}
	if reasoning, ok := First(body, "reasoning_content", "reasoning").(string); ok {
		message.Reasoning = reasoning
	}
	calls := AsList(First(body, "tool_calls", "toolCalls", "toolExecutionRequests", "function_call"))
	for _, call := range calls[:min(len(calls), maxParts)] {
		if call, ok := call.(Object); ok {
			message.addRequest(call)
		}
	}
	if name := FirstText(body, "function_call_name"); name != "" {
		message.addRequest(Object{"name": name, "arguments": body["function_call_arguments_json"]})
	}
	if audio, ok := body["audio"].(Object); ok {
		message.addText(FirstText(audio, "transcript"))
		message.Attachments = append(message.Attachments, "audio")
	}
	return assemble(message, First(body, "parts", "content", "contents", "blocks", "text", "refusal"), depth)
}

// assemble adds content to a message. Each result of a tool in it becomes a message of its own.
func assemble(message Message, content any, depth int) []Message {
	a := assembly{message: message}
	a.add(content, depth)
	if len(a.others) > 0 && a.message.empty() {
		return a.others
	}
	if message.Role == RoleAssistant { // a provider's own tools answer after they are asked
		return append([]Message{a.message}, a.others...)
	}
	return append(a.others, a.message)
}

// serialisedList returns the messages or parts that a text holds as JSON, if it holds nothing else.
func serialisedList(text string) ([]any, bool) {
	if !strings.HasPrefix(text, "[{") {
		return nil, false
	}
	decoded, _ := Decode(text)
	list, _ := decoded.([]any)
	for _, element := range list {
		o, ok := element.(Object)
		if !ok || (!hasRole(o) && (partKindOf(o) == partUnknown || (o["type"] == nil && len(o) > 1))) {
			return nil, false
		}
	}
	return list, len(list) > 0
}
