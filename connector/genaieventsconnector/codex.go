package genaieventsconnector

import "strings"

var codex = &source{name: "codex", prompts: true}

// codexPair ties together a call's events: a conversation has one request open at a time. A subagent has its own.
func codexPair(session string) string { return "model " + session }

func readCodex(r *record) *event {
	name, ok := strings.CutPrefix(r.name, "codex.")
	if !ok {
		return nil
	}
	session := r.identity("conversation.id")
	switch name {
	case "user_prompt":
		return newPrompt(codex, r, session)
	case "api_request", "websocket_request":
		if endpoint := r.text("endpoint"); endpoint != "" && !strings.HasSuffix(endpoint, "/responses") {
			return nil
		}
		if r.has("error.message") || r.count("http.response.status_code").n >= 400 {
			return codexFailedAttempt(r, session)
		}
		e := newEvent(codex, r, roleOpener, "", session)
		e.pair = codexPair(session)
		e.lasted(r, "duration_ms")
		return e
	case "sse_event", "websocket_event":
		switch {
		case !r.is("event.kind", "response.completed"):
			return nil
		case r.has("input_token_count", "output_token_count"):
			return codexModelCall(r, session)
		case r.has("error.message"):
			return codexFailedAttempt(r, session)
		}
	case "tool_result":
		return codexToolCall(r, session)
	case "agent_response":
		reply := textMessage("assistant", r.content("response"))
		if reply == "" {
			return nil
		}
		e := newEvent(codex, r, roleSupplement, name, session)
		e.pair, e.bySubagent = codexPair(session), r.has("parent.conversation.id")
		e.put(keyOutputMessages, reply)
		return e
	case "agent_communication":
		if !r.is("state", "send") || r.is("kind", "result") || !r.has("receiver_thread_id") {
			return nil
		}
		e := newEvent(codex, r, roleDelegation, "", r.text("sender_thread_id"))
		e.delegate = r.text("receiver_thread_id")
		return e
	case "tool_decision":
		if r.is("decision", "denied") || r.is("decision", "abort") {
			return newRefusal(codex, r, session)
		}
	}
	return nil
}

func codexToolCall(r *record, session string) *event {
	var e *event
	if isCodexScript(r) {
		e = newEvent(codex, r, roleStep, "run_script", session)
		e.put(keyOperation, "run_script")
		e.lasted(r, "duration_ms")
	} else {
		e = newToolCall(codex, r, session, r.text("tool_name"), r.text("mcp_server"))
		e.put(keyToolCallID, r.text("call_id"))
	}
	e.put(keyToolArguments, r.content("arguments"))
	e.put(keyToolResult, r.content("output"))
	if origin := r.text("mcp_server_origin"); origin == "stdio" {
		e.put(keyMCPTransport, origin)
	} else if strings.HasPrefix(origin, "http") {
		e.put(keyMCPTransport, "streamable-http")
	}
	if r.is("success", "false") {
		e.fail("tool_error", r.text("error.message"))
	}
	return e
}

// isCodexScript reports whether a result is that of code mode's exec calling other tools, which are
// logged and counted themselves. A script that calls none is a tool call of its own.
func isCodexScript(r *record) bool {
	script := r.text("arguments")
	return r.is("tool_name", "exec") && !r.has("mcp_server") && (strings.Contains(script, "tools.") || strings.Contains(script, "tools["))
}

func codexModelCall(r *record, session string) *event {
	e := newModelCall(codex, r, session, "chat", "openai", r.text("model", "slug"))
	e.pair = codexPair(session)
	// tool_token_count holds the total, despite its name.
	e.putUsage(usage{
		input: r.count("input_token_count"), output: r.count("output_token_count"), reasoning: r.count("reasoning_token_count"),
		cacheRead: r.count("cached_token_count"), cacheWrite: r.count("cache_write_token_count"),
	})
	e.put("gen_ai.response.service_tier", r.text("service_tier"))
	return e
}

// codexFailedAttempt is a retry if a response follows, and otherwise a failed call. Codex does not say
// when it gives up.
func codexFailedAttempt(r *record, session string) *event {
	e := newEvent(codex, r, roleRetry, "failed_attempt", session)
	e.pair = codexPair(session)
	e.lasted(r, "duration_ms")
	e.put("retry.reason", r.text("error.message", "http.response.status_code"))
	e.unanswered = codexModelCall(r, session)
	e.unanswered.fail(r.text("http.response.status_code"), r.text("error.message"))
	return e
}
