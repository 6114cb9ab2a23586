package genaieventsconnector

import (
	"cmp"
	"encoding/json"
	"strings"
)

const claudeCodePrefix = "claude_code."

var claudeCode = &source{name: "claude-code", prompts: true}

// claudeCodeEvent returns the event's name. It has no prefix of its own and the service can be renamed,
// so any one of several signs will do.
func claudeCodeEvent(r *record) string {
	for _, text := range []string{r.name, r.log.Body().Str()} {
		if name, ok := strings.CutPrefix(text, claudeCodePrefix); ok {
			return name
		}
	}
	if r.name != "" && (strings.HasPrefix(r.scope, "com.anthropic.claude_code") || r.has("prompt.id") ||
		strings.HasPrefix(r.identity("service.name"), claudeCode.name)) {
		return r.name
	}
	return ""
}

func readClaudeCode(r *record) *event {
	name := claudeCodeEvent(r)
	if name == "" {
		return nil
	}
	var e *event
	session := r.identity("session.id")
	switch name {
	case "user_prompt":
		e = newPrompt(claudeCode, r, session)
	case "api_request", "api_error":
		e = claudeCodeModelCall(r, session)
		if name == "api_error" {
			e.fail(r.text("status_code"), r.text("error"))
		}
	case "assistant_response":
		reply := textMessage("assistant", r.content("response"))
		if reply == "" {
			return nil
		}
		e = newEvent(claudeCode, r, roleSupplement, name, session)
		e.pair = r.text("request_id")
		e.put(keyOutputMessages, reply)
	case "tool_result":
		e = claudeCodeToolCall(r, session)
	case "tool_decision":
		if !r.is("decision", "reject") {
			return nil
		}
		e = newRefusal(claudeCode, r, session)
	default:
		return nil
	}
	e.turn = r.text("prompt.id")
	return e
}

func claudeCodeModelCall(r *record, session string) *event {
	model := r.text("model")
	e := newModelCall(claudeCode, r, session, "chat", claudeProvider(model), model)
	e.pair = r.text("request_id")
	e.calls = []sightingKey{responseKey(e.pair)}
	e.put(keyResponseID, e.pair)
	read, write := r.count("cache_read_tokens"), r.count("cache_creation_tokens")
	e.putUsage(usage{input: r.count("input_tokens").plus(read, write), output: r.count("output_tokens"), cacheRead: read, cacheWrite: write})
	if cost, ok := r.number("cost_usd"); ok {
		e.attributes.PutDouble("gen_ai.usage.cost", cost)
	}
	if r.is("speed", "fast") {
		e.put("gen_ai.response.service_tier", "fast")
	}
	if attempts := r.count("attempt").n; attempts > 1 {
		e.attributes.PutInt(keyRetries, attempts-1)
	}
	e.copyFields(r, "query_source", "effort")
	return e
}

// claudeProvider goes by the form of the model's id, as the events do not name the host.
func claudeProvider(model string) string {
	switch {
	case strings.Contains(model, "anthropic.claude"), strings.HasPrefix(model, "arn:aws"):
		return "aws.bedrock"
	case strings.Contains(model, "@"):
		return "gcp.vertex_ai"
	}
	return "anthropic"
}

func claudeCodeToolCall(r *record, session string) *event {
	var parameters struct {
		Server string `json:"mcp_server_name"`
		Tool   string `json:"mcp_tool_name"`
	}
	_ = json.Unmarshal([]byte(r.text("tool_parameters")), &parameters) // They are optional, and may be cut short.
	e := newToolCall(claudeCode, r, session, cmp.Or(parameters.Tool, r.text("tool_name")), parameters.Server)
	id := r.text("tool_use_id")
	e.calls = []sightingKey{toolUseKey(id)}
	e.put(keyToolCallID, id)
	e.put(keyToolArguments, r.content("tool_input", "tool_parameters"))
	if r.is("success", "false") {
		e.fail(r.text("error_type"), r.text("error"))
	}
	return e
}
