package thread

import (
	"slices"
	"strings"
)

// Dialects wrap the request and reply bodies of a few provider APIs, so messages are found by shape.

// parse returns the messages in a value. Those that name no role take the given one.
func parse(value any, role Role) []Message {
	messages := parseValue(value, role, 0)
	for i := range messages {
		messages[i].Omitted = messages[i].empty()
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
		if decoded, ok := decode(value); ok {
			if messages := parseValue(decoded, role, depth+1); len(messages) > 0 || vacant(decoded) {
				return messages
			}
		}
		message := Message{Role: role}
		message.addText(value)
		return []Message{message}
	case []any:
		return parseList(value, role, depth+1)
	case object:
		return parseObject(value, role, depth+1)
	}
	return nil
}

// vacant reports whether a value holds nothing but empty containers.
func vacant(value any) bool {
	switch value := value.(type) {
	case object:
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
		if part, ok := element.(object); ok && partKindOf(part) != partUnknown && !hasRole(part) {
			parts = append(parts, part)
			continue
		}
		flush()
		if pair, ok := element.([]any); ok && len(pair) == 2 {
			if named, ok := roleNamed(asText(pair[0])); ok { // LangChain's ("user", "text")
				messages = append(messages, assemble(Message{Role: named}, pair[1], depth)...)
				continue
			}
		}
		messages = append(messages, parseValue(element, role, depth)...)
	}
	flush()
	return messages
}

func hasRole(o object) bool {
	_, _, ok := roleAndBody(o)
	return ok
}

// roleAndBody recognises an object that is one message.
func roleAndBody(o object) (Role, object, bool) {
	if class, ok := o["id"].([]any); ok && len(class) > 0 { // LangChain's serialised form
		body, isObject := o["kwargs"].(object)
		if role, ok := roleNamed(asText(class[len(class)-1])); ok && isObject {
			return role, body, true
		}
	}
	if role, ok := roleNamed(firstText(o, "role", "messageType")); ok {
		return role, o, true
	}
	kind := firstText(o, "type")
	if role, ok := roleNamed(kind); ok && kind != "function" && kind != "tool-call" {
		if body, ok := o["data"].(object); ok {
			return role, body, true
		}
		return role, o, first(o, "content", "contents", "text", "tool_calls", "toolExecutionRequests") != nil
	}
	return "", nil, false
}

// Members of a request or a reply that lead to its messages, most telling first.
var (
	requestMembers = []string{
		"messages", "contents", "input", "prompt", "new_message", "message", "question", "query", "user_input",
		"task", "inputs", "kwargs", "args", "content", "parts", "text",
	}
	replyMembers = []string{
		"choices", "candidates", "generations", "message", "delta", "messages", "output", "outputs", "final_output",
		"answer", "result", "response", "content", "parts", "completion",
	}
)

func parseObject(o object, role Role, depth int) []Message {
	if named, body, ok := roleAndBody(o); ok {
		return parseMessage(body, named, depth)
	}
	if o["type"] != nil && partKindOf(o) != partUnknown {
		return assemble(Message{Role: role}, o, depth)
	}
	if role == RoleAssistant && first(o, "toolCalls", "tool_calls") != nil {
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
	return nil
}

// instructions returns the system prompt that a request holds beside its messages.
func instructions(request object, role Role, depth int) []Message {
	if role != RoleUser {
		return nil
	}
	if config, ok := request["config"].(object); ok && request["contents"] != nil {
		request = config
	}
	value := first(request, "system", "instructions", "system_instruction", "systemInstruction")
	if wrapped, ok := value.(object); ok && wrapped["parts"] != nil {
		value = wrapped["parts"]
	}
	if value == nil {
		return nil
	}
	return assemble(Message{Role: RoleSystem}, value, depth)
}

// parseMessage reads the body of one message.
func parseMessage(body object, role Role, depth int) []Message {
	message := Message{Role: role}
	if role == RoleTool {
		message.ToolCallID = firstText(body, "tool_call_id", "toolCallId", "id")
		message.ToolName = firstText(body, "name", "toolName")
	}
	if reasoning, ok := first(body, "reasoning_content", "reasoning").(string); ok {
		message.Reasoning = reasoning
	}
	calls := asList(first(body, "tool_calls", "toolCalls", "toolExecutionRequests", "function_call"))
	for _, call := range calls[:min(len(calls), maxParts)] {
		if call, ok := call.(object); ok {
			message.addRequest(call)
		}
	}
	if name := firstText(body, "function_call_name"); name != "" {
		message.addRequest(object{"name": name, "arguments": body["function_call_arguments_json"]})
	}
	return assemble(message, first(body, "parts", "content", "contents", "text", "refusal"), depth)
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
	decoded, _ := decode(text)
	list, _ := decoded.([]any)
	for _, element := range list {
		o, ok := element.(object)
		if !ok || (!hasRole(o) && (partKindOf(o) == partUnknown || (o["type"] == nil && len(o) > 1))) {
			return nil, false
		}
	}
	return list, len(list) > 0
}
