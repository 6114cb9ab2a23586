package genaieventsconnector

import "strings"

// Qwen Code's spans have its calls and no content. Its events descend from Gemini CLI's, and name their span.
var qwenCode = &source{name: "qwen-code"}

func readQwenCode(r *record) *event {
	name, ok := strings.CutPrefix(r.name, "qwen-code.")
	if !ok {
		return nil
	}
	var e *event
	session := r.identity("session.id")
	switch name {
	case "user_prompt":
		// It is written before the turn's trace begins, so its first call takes the words there.
		e = newEvent(qwenCode, r, roleOpener, "", session)
		e.put(keyInputMessages, textMessage("user", r.content("prompt")))
	case "api_request":
		e = newEvent(qwenCode, r, roleOpener, "", session)
		e.put(keyInputMessages, geminiResults(r.text("request_text")))
	case "api_response", "api_error":
		e = newModelCall(qwenCode, r, session, "chat", "", r.text("model"))
		e.put(keyResponseID, r.text("response_id"))
		e.putUsage(geminiUsage(r))
		e.put(keyOutputMessages, textMessage("assistant", r.content("response_text")))
		if name == "api_error" {
			e.fail(r.text("status_code", "error_type"), r.text("error.message"))
		}
	case "tool_call":
		e = geminiToolCall(qwenCode, r, session)
		e.put(keyToolCallID, r.text("call_id"))
	default:
		return nil
	}
	if e.role != roleTool {
		e.pair = "model"
	}
	e.turn, e.bySubagent = r.text("prompt_id"), r.has("subagent_name")
	return e
}
