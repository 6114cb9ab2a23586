package message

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
	"compaction": partReasoning, // the model's summary of the history, which is no part of its answer
	"toolcall":   partRequest, "tooluse": partRequest, "functioncall": partRequest, "servertooluse": partRequest,
	"servertoolcall": partRequest, "mcptooluse": partRequest, "mcpcall": partRequest, "customtoolcall": partRequest,
	"websearchcall": partRequest, "filesearchcall": partRequest, "codeinterpretercall": partRequest, "imagegenerationcall": partRequest,
	"toolcallresponse": partResult, "toolresult": partResult, "functioncalloutput": partResult,
	"functioncallresult": partResult, "servertoolcallresponse": partResult, "mcptoolresult": partResult,
	"customtoolcalloutput": partResult,
	"image":                partAttachment, "imageurl": partAttachment, "inputimage": partAttachment, "audio": partAttachment,
	"inputaudio": partAttachment, "video": partAttachment, "file": partAttachment, "inputfile": partAttachment,
	"document": partAttachment, "blob": partAttachment, "uri": partAttachment, "binary": partAttachment,
	"outputaudio": partAttachment,
}

// hostedItems are the types of OpenAI's own tools, which have no other name.
var hostedItems = []string{"web_search_call", "file_search_call", "code_interpreter_call", "image_generation_call"}

// Gemini, Bedrock and Genkit give a part no type, and name its only member instead.
var (
	requestKeys    = []string{"function_call", "functionCall", "toolUse", "toolRequest", "tool_call"}
	resultKeys     = []string{"function_response", "functionResponse", "toolResult", "toolResponse"}
	attachmentKeys = []string{"inline_data", "inlineData", "file_data", "fileData", "media", "image", "document"}
	separators     = strings.NewReplacer("_", "", "-", "")
)

func partKindOf(part Object) partKind {
	if _, ok := firstObject(part, requestKeys...); ok {
		return partRequest
	}
	if _, ok := firstObject(part, resultKeys...); ok {
		return partResult
	}
	if function, ok := part["function"].(Object); ok && function["arguments"] != nil {
		return partRequest
	}
	if name, ok := First(part, "type", "block_type").(string); ok {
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
	case len(part) == 1 && First(part, attachmentKeys...) != nil:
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
		case a.message.Role != RoleTool && slices.ContainsFunc(list, func(element any) bool { return hasRole(element.(Object)) }):
			a.others = append(a.others, parseList(list, a.message.Role, depth+1)...)
		default:
			a.add(list, depth+1)
		}
	case []any:
		if len(content) > maxParts || (a.message.Role == RoleTool && !slices.ContainsFunc(content, isPart)) {
			a.message.addText(AsText(content))
			return
		}
		for _, part := range content {
			a.add(part, depth+1)
		}
	case Object:
		a.addPart(content, depth+1)
	default:
		a.message.addText(AsText(content))
	}
}

func isPart(value any) bool {
	part, ok := value.(Object)
	return ok && partKindOf(part) != partUnknown
}

func (a *assembly) addPart(part Object, depth int) {
	switch partKindOf(part) {
	case partWrapped:
		a.add(part["message_content"], depth)
	case partText:
		a.add(First(part, "text", "content", "refusal"), depth)
	case partReasoning:
		if inner, ok := part["reasoningContent"].(Object); ok {
			part, _ = inner["reasoningText"].(Object)
		}
		var reasoning assembly
		reasoning.add(First(part, "text", "content", "thinking", "reasoning", "summary"), depth)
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
			ToolCallID: cmp.Or(FirstText(part, callIDKeys...), a.message.ToolCallID),
			ToolName:   FirstText(part, "name", "toolName", "tool_name"),
		}
		result.addText(resultText(First(part, "response", "result", "output", "content", "server_tool_call_response"), depth))
		a.others = append(a.others, result)
	case partAttachment:
		a.message.Attachments = append(a.message.Attachments, cmp.Or(FirstText(part, "modality", "type"), "file"))
		a.message.addText(FirstText(part, "transcript"))
	default:
		if part["parts"] != nil && a.message.Role != RoleTool {
			a.add(part["parts"], depth)
		} else if a.message.Role != RoleTool && part["type"] != nil { // a provider's own sort of part
			a.add(First(part, "content", "text"), depth)
		} else if len(part) > 0 {
			a.message.addText(resultText(part, depth))
		}
	}
}

// callIDKeys name a tool call. The Responses API has both an item's id and a call's, so id comes last.
var callIDKeys = []string{"call_id", "callId", "tool_call_id", "toolCallId", "tool_use_id", "toolUseId", "ref", "id"}

func (m *Message) addRequest(call Object) {
	if inner, ok := firstObject(call, requestKeys...); ok {
		call = inner
	}
	request := ToolRequest{ID: FirstText(call, callIDKeys...)}
	if function, ok := call["function"].(Object); ok {
		call = function
	}
	request.Name = FirstText(call, "name", "toolName", "tool_name")
	if kind := FirstText(call, "type"); slices.Contains(hostedItems, kind) {
		request.Name = kind
	}
	request.Arguments = ArgumentsText(First(call, "arguments", "args", "input", "tool_kwargs", "server_tool_call", "action", "queries"))
	switch i := slices.IndexFunc(m.ToolCalls, request.repeats); {
	case i >= 0:
		m.ToolCalls[i].ID = cmp.Or(m.ToolCalls[i].ID, request.ID)
	case request != ToolRequest{}:
		m.ToolCalls = append(m.ToolCalls, request)
	}
}

// repeats reports whether a request is listed twice. Some dialects have it both among the parts and beside them,
// and LangChain repeats Gemini's without an id.
func (r ToolRequest) repeats(other ToolRequest) bool {
	if r.ID == "" && other.ID == "" {
		return false
	}
	return r.ID == other.ID || (r.ID == "" || other.ID == "") && r.Name == other.Name && r.Arguments == other.Arguments
}

// ArgumentsText returns arguments as they were sent, less a second layer of JSON quoting.
func ArgumentsText(value any) string {
	text := AsText(value)
	if strings.HasPrefix(text, `"`) {
		if inner, ok := Unmarshal(text); ok {
			text = AsText(inner)
		}
	}
	if Withheld(text) {
		return ""
	}
	return text
}

// ResultText returns what a tool answered, without the envelope that MCP or a framework put around it.
func ResultText(value any) string { return resultText(value, 0) }

func resultText(value any, depth int) string {
	inner := value
	if text, ok := value.(string); ok {
		inner, _ = Unmarshal(text)
	}
	if depth <= maxDepth {
		switch inner := inner.(type) {
		case string:
			value = inner
		case Object:
			if payload := payloadOf(inner); payload != nil {
				return resultText(payload, depth+1)
			}
		case []any:
			var text string
			for _, element := range inner {
				part, _ := element.(Object)
				payload := payloadOf(part)
				if payload == nil || len(inner) > maxParts {
					return ArgumentsText(value)
				}
				text = joinText(text, resultText(payload, depth+1))
			}
			value = cmp.Or(text, AsText(value))
		}
	}
	return ArgumentsText(value)
}

// payloadOf returns what an envelope holds, or nil for an object that is the tool's own data.
func payloadOf(o Object) any {
	if role, body, ok := roleAndBody(o); ok && role == RoleTool {
		return body["content"]
	}
	if list, ok := o["content"].([]any); ok && len(list) > 0 && isPart(list[0]) {
		return list
	}
	switch kind := FirstText(o, "type"); {
	case kind == "text" || kind == "json" || kind == "error-text" || kind == "error-json":
		return First(o, "text", "value", "content")
	case len(o) == 1:
		if output, ok := o["output"].(Object); ok && hasRole(output) {
			return output
		}
		return First(o, "json", "text")
	}
	return nil
}
