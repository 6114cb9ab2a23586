package genaieventsconnector

import (
	"cmp"
	"encoding/json"
	"strconv"
	"strings"
	"time"

	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/otelcolgenai/otelcol-genai/internal/dialect"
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
	case "api_request":
		e = claudeCodeModelCall(r, session)
		e.calls = append(e.calls, usageKey(session, claudeCodeUsage(r).input.n, r.count("output_tokens").n))
	case "api_error":
		e = claudeCodeModelCall(r, session)
		e.calls = append(e.calls, claudeCodeFailureKey(session, e.end), claudeCodeFailureKey(session, e.end+pcommon.Timestamp(time.Second)))
		e.fail(r.text("status_code"), r.text("error"))
	case "api_refusal":
		// The reply was served and billed, and has an api_request of its own.
		e = newEvent(claudeCode, r, roleSupplement, name, session)
		e.pair = claudeCodePair(r)
		e.attributes.PutEmptySlice(keyFinishReasons).AppendEmpty().SetStr("refusal")
	case "assistant_response":
		reply := textMessage("assistant", r.content("response"))
		if reply == "" || dialect.IsClaudeCodeAside(r.text("query_source")) {
			return nil
		}
		e = newEvent(claudeCode, r, roleSupplement, name, session)
		e.pair = claudeCodePair(r)
		e.put(keyOutputMessages, reply)
	case "tool_result":
		e = claudeCodeToolCall(r, session)
	case "tool_decision":
		if !r.is("decision", "reject") {
			return nil
		}
		e = newRefusal(claudeCode, r, session)
	case "mcp_server_connection":
		return claudeCodeConnection(r, session)
	default:
		return nil
	}
	e.turn, e.bySubagent = r.text("prompt.id"), r.has("agent_id") || strings.HasPrefix(r.text("query_source"), "agent:")
	return e
}

// claudeCodePair ties a reply to its call. A gateway may send no request id; an agent has one request open at a time.
func claudeCodePair(r *record) string {
	return cmp.Or(r.text("request_id"), r.text("query_source")+" "+r.text("agent_id"))
}

func claudeCodeUsage(r *record) usage {
	read, write := r.count("cache_read_tokens"), r.count("cache_creation_tokens")
	return usage{input: r.count("input_tokens").plus(read, write), output: r.count("output_tokens"), cacheRead: read, cacheWrite: write}
}

func claudeCodeModelCall(r *record, session string) *event {
	model := r.text("model")
	provider := dialect.ClaudeCodeProvider(r.text("anthropic.provider"), model)
	e := newModelCall(claudeCode, r, session, "chat", provider, model)
	e.pair = claudeCodePair(r)
	e.calls = []sightingKey{claudeCodeKey(session, r.text("request_id"))}
	e.put(keyResponseID, r.text("request_id"))
	e.putUsage(claudeCodeUsage(r))
	// For another vendor's model it states the cost of one of its own.
	if cost, ok := r.number("cost_usd"); ok && provider != "" {
		e.attributes.PutDouble("gen_ai.usage.cost", cost)
	}
	if r.is("speed", "fast") {
		e.put("gen_ai.response.service_tier", "fast")
	}
	if attempts := r.count("attempt").n; attempts > 1 {
		e.attributes.PutInt(keyRetries, attempts-1)
	}
	e.putFirstToken(r)
	e.put(keyAgentName, r.text("agent.name"))
	if dialect.IsClaudeCodeAside(r.text("query_source")) {
		e.attributes.PutBool(keyAside, true)
	}
	e.copyFields(r, "query_source", "effort", "cache_creation_1h_tokens")
	return e
}

func claudeCodeToolCall(r *record, session string) *event {
	var parameters struct {
		Server string `json:"mcp_server_name"`
		Tool   string `json:"mcp_tool_name"`
	}
	_ = json.Unmarshal([]byte(r.text("tool_parameters")), &parameters) // They are optional, and may be cut short.
	e := newToolCall(claudeCode, r, session, cmp.Or(parameters.Tool, r.text("tool_name")), parameters.Server)
	// Without tool details this is all that it says of any MCP tool.
	if r.is("tool_name", "mcp_tool") {
		e.put(keyMCPMethod, methodCallTool)
	}
	id := r.text("tool_use_id")
	e.calls = []sightingKey{claudeCodeKey(session, id)}
	e.put(keyToolCallID, id)
	e.put(keyToolArguments, r.content("tool_input", "tool_parameters"))
	if r.is("success", "false") {
		e.fail(r.text("error_type"), r.text("error"))
	}
	return e
}

// claudeCodeConnection gives a failed connection a span of its own, and otherwise only its transport.
func claudeCodeConnection(r *record, session string) *event {
	var e *event
	switch r.text("status") {
	case "connected":
		e = newEvent(claudeCode, r, roleConnection, "", session)
	case "failed":
		e = newEvent(claudeCode, r, roleStep, "initialize", session)
		e.alone = true
		e.put(keyMCPMethod, "initialize")
		e.lasted(r, "duration_ms")
		e.fail(r.text("error_code"), r.text("error"))
	default:
		return nil
	}
	e.put(keyMCPServer, r.text("server_name"))
	// Its settings call the older transport sse.
	if r.is("transport_type", "http") {
		e.put(keyMCPTransport, "streamable-http")
	} else {
		e.put(keyMCPTransport, r.text("transport_type"))
	}
	return e
}

// claudeCodeKey names a request or a tool call within its session, since a gateway may number them from one.
func claudeCodeKey(session, id string) sightingKey {
	return newSightingKey("call in "+session, id)
}

// claudeCodeFailureKey names a failed call by the second in which it ended. Its span ends just after its record.
func claudeCodeFailureKey(session string, end pcommon.Timestamp) sightingKey {
	return newSightingKey("failure", session, end.AsTime().Unix())
}

func readClaudeCodeCandidate(span ptrace.Span) candidate {
	attributes := span.Attributes()
	count := func(key string) int64 {
		n, _ := strconv.ParseInt(textOf(attributes, key), 10, 64) // What is absent counts for nothing.
		return n
	}
	session := textOf(attributes, "session.id")
	found := candidate{span: span, session: sessionKey(claudeCode, session)}
	switch strings.TrimPrefix(span.Name(), claudeCodePrefix) {
	case "llm_request":
		found.calls[0] = claudeCodeKey(session, cmp.Or(textOf(attributes, "request_id"), textOf(attributes, keyResponseID)))
		input := count("input_tokens") + count("cache_read_tokens") + count("cache_creation_tokens")
		switch {
		case textOf(attributes, "request_id") != "":
		case input > 0:
			found.calls[1] = usageKey(session, input, count("output_tokens"))
		default:
			found.calls[1] = claudeCodeFailureKey(session, span.EndTimestamp())
		}
	case "tool", "tool.execution":
		found.calls[0] = claudeCodeKey(session, cmp.Or(textOf(attributes, "tool_use_id"), textOf(attributes, keyToolCallID)))
	}
	return found
}
