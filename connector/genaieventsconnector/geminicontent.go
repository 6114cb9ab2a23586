package genaieventsconnector

import (
	"cmp"
	"strings"

	"github.com/tidwall/gjson"
)

// newestParts returns the parts of a Gemini request's last message. All before it is history.
func newestParts(request string) []gjson.Result {
	messages := gjson.Parse(request).Array()
	if len(messages) == 0 || !gjson.Valid(request) {
		return nil
	}
	return messages[len(messages)-1].Get("parts").Array()
}

// geminiResults returns the tools' results that a request brings, as messages.
func geminiResults(request string) string {
	var parts []part
	for _, p := range newestParts(request) {
		if result := p.Get("functionResponse"); result.Exists() {
			text := cmp.Or(result.Get("response.output").Str, result.Get("response.error").Str, result.Get("response").Raw)
			parts = append(parts, part{Type: "tool_call_response", ID: result.Get("id").Str, Response: text})
		}
	}
	return message("tool", parts)
}

// geminiQuestion returns the user's words with which a request ends, as a message.
func geminiQuestion(request string) string {
	for _, p := range newestParts(request) {
		if text := p.Get("text").Str; !strings.HasPrefix(text, "<session_context>") {
			return textMessage("user", text)
		}
	}
	return ""
}

// geminiReply joins the chunks of a reply into one message. A chunk is a response, its content, or a message of the conventions.
func geminiReply(response string) string {
	var thoughts, text strings.Builder
	var calls []part
	for _, chunk := range gjson.Parse(response).Array() {
		content := chunk
		if inner := chunk.Get("candidates.0.content"); inner.Exists() {
			content = inner
		}
		for _, p := range content.Get("parts").Array() {
			words := cmp.Or(p.Get("text").Str, p.Get("content").Str)
			switch {
			case p.Get("functionCall").Exists():
				calls = append(calls, geminiRequest(p.Get("functionCall"), "args"))
			case p.Get("type").Str == "tool_call":
				calls = append(calls, geminiRequest(p, "arguments"))
			case p.Get("thought").Bool() || p.Get("type").Str == "reasoning":
				thoughts.WriteString(words)
			default:
				text.WriteString(words)
			}
		}
	}
	var parts []part
	if thoughts.Len() > 0 {
		parts = append(parts, part{Type: "reasoning", Content: thoughts.String()})
	}
	if text.Len() > 0 {
		parts = append(parts, part{Type: "text", Content: text.String()})
	}
	return message("assistant", append(parts, calls...))
}

func geminiRequest(call gjson.Result, arguments string) part {
	name := call.Get("name").Str
	// The request that brings the result has the id without this prefix.
	id := strings.TrimPrefix(call.Get("id").Str, name+"__")
	return part{Type: "tool_call", ID: id, Name: name, Arguments: call.Get(arguments).String()}
}
