package thread

import (
	"cmp"
	"slices"
	"strings"
)

type partKind int

const (
	partUnknown partKind = iota
	partText
	partReasoning
	partRequest
	partResult
	partAttachment
	partWrapped
)

// partTypes is keyed by a part's type in lower case, without hyphens and underscores.
var partTypes = map[string]partKind{
	"text": partText, "inputtext": partText, "outputtext": partText, "textblock": partText, "refusal": partText,
	"summarytext": partText,
	"reasoning":   partReasoning, "thinking": partReasoning, "redactedthinking": partReasoning,
	"toolcall": partRequest, "tooluse": partRequest, "functioncall": partRequest, "servertooluse": partRequest,
	"servertoolcall": partRequest, "mcptooluse": partRequest, "mcpcall": partRequest, "customtoolcall": partRequest,
	"toolcallresponse": partResult, "toolresult": partResult, "functioncalloutput": partResult,
	"functioncallresult": partResult, "servertoolcallresponse": partResult, "mcptoolresult": partResult,
	"customtoolcalloutput": partResult,
	"image":                partAttachment, "imageurl": partAttachment, "inputimage": partAttachment, "audio": partAttachment,
	"inputaudio": partAttachment, "video": partAttachment, "file": partAttachment, "inputfile": partAttachment,
	"document": partAttachment, "blob": partAttachment, "uri": partAttachment, "binary": partAttachment,
}

// Gemini, Bedrock and Genkit give a part no type, and name its only member instead.
var (
	requestKeys    = []string{"function_call", "functionCall", "toolUse", "toolRequest", "tool_call"}
	resultKeys     = []string{"function_response", "functionResponse", "toolResult", "toolResponse"}
	attachmentKeys = []string{"inline_data", "inlineData", "file_data", "fileData", "media", "image", "document"}
	separators     = strings.NewReplacer("_", "", "-", "")
)

func partKindOf(part object) partKind {
	if _, ok := firstObject(part, requestKeys...); ok {
		return partRequest
	}
	if _, ok := firstObject(part, resultKeys...); ok {
		return partResult
	}
	if name, ok := part["type"].(string); ok {
		if kind := partTypes[separators.Replace(strings.ToLower(name))]; kind != partUnknown {
			return kind
		}
	}
	switch _, isText := part["text"].(string); {
	case part["message_content"] != nil:
		return partWrapped
	case part["toolCallId"] != nil && part["toolName"] != nil:
		return partRequest
	case part["thought"] == true || part["reasoningContent"] != nil || (len(part) == 1 && part["reasoning"] != nil):
		return partReasoning
	case isText && part["message"] == nil:
		return partText
	case len(part) == 1 && first(part, attachmentKeys...) != nil:
		return partAttachment
	}
	return partUnknown
}

// assembly gathers the parts of one message, and the messages found inside them.
type assembly struct {
	message Message
	others  []Message
}

func (a *assembly) add(content any, depth int) {
	if depth > maxDepth {
		return
	}
	switch content := content.(type) {
	case nil:
	case string:
		list, ok := serialisedList(content)
		switch {
		case !ok:
			a.message.addText(content)
		case a.message.Role != RoleTool && slices.ContainsFunc(list, func(element any) bool { return hasRole(element.(object)) }):
			a.others = append(a.others, parseList(list, a.message.Role, depth+1)...)
		default:
			a.add(list, depth+1)
		}
	case []any:
		if len(content) > maxParts || (a.message.Role == RoleTool && !slices.ContainsFunc(content, isPart)) {
			a.message.addText(asText(content))
			return
		}
		for _, part := range content {
			a.add(part, depth+1)
		}
	case object:
		a.addPart(content, depth+1)
	default:
		a.message.addText(asText(content))
	}
}

func isPart(value any) bool {
	part, ok := value.(object)
	return ok && partKindOf(part) != partUnknown
}

func (a *assembly) addPart(part object, depth int) {
	switch partKindOf(part) {
	case partWrapped:
		a.add(part["message_content"], depth)
	case partText:
		a.add(first(part, "text", "content", "refusal"), depth)
	case partReasoning:
		if inner, ok := part["reasoningContent"].(object); ok {
			part, _ = inner["reasoningText"].(object)
		}
		var reasoning assembly
		reasoning.add(first(part, "text", "content", "thinking", "reasoning", "summary"), depth)
		a.message.Reasoning = joinText(a.message.Reasoning, reasoning.message.Text)
	case partRequest:
		if a.message.Role == RoleAssistant {
			a.message.addRequest(part)
			return
		}
		// The Responses API lists a model's earlier requests among the input, with no role.
		request := Message{Role: RoleAssistant}
		request.addRequest(part)
		a.others = append(a.others, request)
	case partResult:
		if inner, ok := firstObject(part, resultKeys...); ok {
			part = inner
		}
		result := Message{
			Role:       RoleTool,
			ToolCallID: cmp.Or(firstText(part, callIDKeys...), a.message.ToolCallID),
			ToolName:   firstText(part, "name", "toolName", "tool_name"),
		}
		result.addText(resultText(first(part, "response", "result", "output", "content"), depth))
		a.others = append(a.others, result)
	case partAttachment:
		a.message.Attachments = append(a.message.Attachments, cmp.Or(firstText(part, "modality", "type"), "file"))
	default:
		if part["parts"] != nil && a.message.Role != RoleTool {
			a.add(part["parts"], depth)
		} else if a.message.Role != RoleTool && part["type"] != nil { // a provider's own sort of part
			a.add(first(part, "content", "text"), depth)
		} else if len(part) > 0 {
			a.message.addText(resultText(part, depth))
		}
	}
}

// callIDKeys name a tool call. The Responses API has both an item's id and a call's, so id comes last.
var callIDKeys = []string{"call_id", "callId", "tool_call_id", "toolCallId", "tool_use_id", "toolUseId", "ref", "id"}

func (m *Message) addRequest(call object) {
	if inner, ok := firstObject(call, requestKeys...); ok {
		call = inner
	}
	request := ToolRequest{ID: firstText(call, callIDKeys...)}
	if function, ok := call["function"].(object); ok {
		call = function
	}
	request.Name = firstText(call, "name", "toolName", "tool_name")
	request.Arguments = argumentsText(first(call, "arguments", "args", "input"))
	// Some dialects list a request both among the parts and beside them.
	if request != (ToolRequest{}) && (request.ID == "" ||
		!slices.ContainsFunc(m.ToolCalls, func(other ToolRequest) bool { return other.ID == request.ID })) {
		m.ToolCalls = append(m.ToolCalls, request)
	}
}

// argumentsText returns arguments as they were sent, less a second layer of JSON quoting.
func argumentsText(value any) string {
	text := asText(value)
	if strings.HasPrefix(text, `"`) {
		if inner, ok := unmarshal(text); ok {
			text = asText(inner)
		}
	}
	if withheld(text) {
		return ""
	}
	return text
}

// resultText returns what a tool answered, without the envelope that MCP or a framework put around it.
func resultText(value any, depth int) string {
	inner := value
	if text, ok := value.(string); ok {
		inner, _ = unmarshal(text)
	}
	if depth <= maxDepth {
		switch inner := inner.(type) {
		case string:
			value = inner
		case object:
			if payload := payloadOf(inner); payload != nil {
				return resultText(payload, depth+1)
			}
		case []any:
			var text string
			for _, element := range inner {
				part, _ := element.(object)
				payload := payloadOf(part)
				if payload == nil || len(inner) > maxParts {
					return argumentsText(value)
				}
				text = joinText(text, resultText(payload, depth+1))
			}
			value = cmp.Or(text, asText(value))
		}
	}
	return argumentsText(value)
}

// payloadOf returns what an envelope holds, or nil for an object that is the tool's own data.
func payloadOf(o object) any {
	if role, body, ok := roleAndBody(o); ok && role == RoleTool {
		return body["content"]
	}
	if list, ok := o["content"].([]any); ok && len(list) > 0 && isPart(list[0]) {
		return list
	}
	switch kind := firstText(o, "type"); {
	case kind == "text" || kind == "json" || kind == "error-text" || kind == "error-json":
		return first(o, "text", "value", "content")
	case len(o) == 1:
		if output, ok := o["output"].(object); ok && hasRole(output) {
			return output
		}
		return first(o, "json", "text")
	}
	return nil
}
