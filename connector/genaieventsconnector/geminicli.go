package genaieventsconnector

import (
	"cmp"
	"strings"
	"time"

	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/ptrace"
)

// Gemini CLI tells of each call three times: in its own event, in an operation.details event and in a
// span. Only the first has the prompt's id and all of the usage, and each span is a trace of its own.
var geminiCLI = &source{name: "gemini-cli", prompts: true}

func readGeminiCLI(r *record) *event {
	name, ok := strings.CutPrefix(r.name, "gemini_cli.")
	if !ok {
		if r.name == detailsEvent && (r.scope == geminiCLI.name || r.identity("service.name") == geminiCLI.name || r.has("installation.id")) {
			return geminiSupplement(r)
		}
		return nil
	}
	var e *event
	session := r.identity("session.id")
	switch name {
	case "user_prompt":
		e = newPrompt(geminiCLI, r, session)
	case "api_response":
		e = geminiModelCall(r, session)
		input, output := r.count("input_token_count"), r.count("output_token_count")
		e.pair = r.text("input_token_count") + " " + r.text("output_token_count")
		e.calls = []sightingKey{geminiCallKey(session, input.n, output.n)}
		e.putUsage(geminiUsage(r))
		if reasons, ok := r.value("finish_reasons"); ok {
			putMissing(e.attributes, keyFinishReasons, reasons)
		}
	case "api_error":
		e = geminiModelCall(r, session)
		e.calls = []sightingKey{geminiFailureKey(r.log.SpanID())}
		e.fail(r.text("status_code", "error.type", "error_type"), r.text("error.message", "error"))
	case "tool_call":
		tool := r.text("function_name")
		e = newToolCall(geminiCLI, r, session, tool, r.text("mcp_server_name"))
		e.calls = []sightingKey{geminiToolKey(session, tool, e.end), geminiToolKey(session, tool, e.end-pcommon.Timestamp(time.Second))}
		e.put(keyToolArguments, r.content("function_args"))
		if r.is("success", "false") {
			e.fail(cmp.Or(r.text("error.type", "error_type"), "tool_error"), r.text("error.message", "error"))
		}
	default:
		return nil
	}
	// With -p, every prompt of a resumed session has the session's id.
	if id := r.text("prompt_id"); id != session {
		e.turn = id
	}
	e.context = place{}
	return e
}

func geminiModelCall(r *record, session string) *event {
	provider := "gcp.gemini"
	if r.is("auth_type", "vertex-ai") {
		provider = "gcp.vertex_ai"
	}
	return newModelCall(geminiCLI, r, session, "generate_content", provider, r.text("model", "model_name"))
}

// geminiUsage adds thoughts and tool-use prompts, unless the total shows that they are already inside.
func geminiUsage(r *record) usage {
	u := usage{
		input: r.count("input_token_count"), output: r.count("output_token_count"),
		cacheRead: r.count("cached_content_token_count"), reasoning: r.count("thoughts_token_count"),
	}
	toolUse := r.count("tool_token_count")
	gap := r.count("total_token_count").n - u.input.n - u.output.n
	if u.reasoning.n > u.output.n || (gap != 0 && (gap != toolUse.n || gap == u.reasoning.n)) {
		u.output = u.output.plus(u.reasoning)
		gap -= u.reasoning.n
	}
	if gap != 0 {
		u.input = u.input.plus(toolUse)
	}
	return u
}

func geminiSupplement(r *record) *event {
	e := newEvent(geminiCLI, r, roleSupplement, "", r.identity("session.id"))
	e.pair = r.text("gen_ai.usage.input_tokens") + " " + r.text("gen_ai.usage.output_tokens")
	// It labels the model's reply as a system message.
	e.put(keyOutputMessages, strings.ReplaceAll(r.text(keyOutputMessages), `"role":"system"`, `"role":"assistant"`))
	e.copyFields(r, "gen_ai.", "server.")
	return e
}

func readGeminiCandidate(span ptrace.Span) candidate {
	attribute := func(key string) pcommon.Value {
		if value, ok := span.Attributes().Get(key); ok {
			return value
		}
		return pcommon.NewValueEmpty()
	}
	session := cmp.Or(attribute(keyConversationID).Str(), attribute("session.id").Str())
	found := candidate{span: span, session: sessionKey(geminiCLI, session)}
	switch attribute(keyOperation).Str() {
	case "llm_call":
		input, counted := number(attribute("gen_ai.usage.input_tokens"))
		output, _ := number(attribute("gen_ai.usage.output_tokens"))
		if counted {
			found.call = geminiCallKey(session, int64(input), int64(output))
		} else {
			found.call = geminiFailureKey(span.SpanID())
			// Unless detailed traces are switched on, its spans have no usage at all.
			found.defers = attribute(keyInputMessages).Type() == pcommon.ValueTypeEmpty
		}
	case "tool_call":
		found.call = geminiToolKey(session, attribute(keyToolName).Str(), span.EndTimestamp())
	}
	return found
}

// Its spans and its events share no request id, so these keys use what they do share.

func geminiCallKey(session string, input, output int64) sightingKey {
	return newSightingKey("gemini call", session, input, output)
}

func geminiFailureKey(span pcommon.SpanID) sightingKey {
	return newSightingKey("gemini failure", span.String())
}

func geminiToolKey(session, tool string, end pcommon.Timestamp) sightingKey {
	return newSightingKey("gemini tool "+tool, session, end.AsTime().Unix())
}
