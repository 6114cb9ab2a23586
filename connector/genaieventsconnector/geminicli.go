package genaieventsconnector

import (
	"bytes"
	"cmp"
	"encoding/json"
	"regexp"
	"strings"
	"time"

	"github.com/tidwall/gjson"
	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/plog"
	"go.opentelemetry.io/collector/pdata/ptrace"
)

// Gemini CLI tells of each call three times: in its own event, in an operation.details event and in a
// span. Only the first has all of the usage, and each span is a trace of its own.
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
	isAside := strings.HasPrefix(r.text("role"), "utility")
	switch name {
	case "user_prompt":
		e = newPrompt(geminiCLI, r, session)
	case "api_request":
		// A subagent's results have ids that its requests do not, so they could pass for its caller's.
		if isAside || r.is("role", "subagent") {
			return nil
		}
		e = newEvent(geminiCLI, r, roleOpener, "", session)
		e.pair = geminiPair(r)
		e.put(keyInputMessages, geminiResults(r.text("request_text")))
	case "api_response":
		e = geminiModelCall(r, session)
		e.calls = []sightingKey{usageKey(session, r.count("input_token_count").n, r.count("output_token_count").n)}
		e.details = r.text("input_token_count") + " " + r.text("output_token_count")
		e.putUsage(geminiUsage(r))
		if reasons, ok := r.value("finish_reasons"); ok {
			putMissing(e.attributes, keyFinishReasons, reasons)
		}
		if !isAside {
			e.put(keyOutputMessages, geminiReply(r.text("response_text")))
		}
	case "api_error":
		e = geminiModelCall(r, session)
		e.calls = []sightingKey{geminiFailureKey(r.log.SpanID())}
		e.fail(r.text("status_code", "error.type", "error_type"), r.text("error.message", "error"))
	case "tool_call":
		e = geminiToolCall(geminiCLI, r, session)
		e.calls = []sightingKey{geminiToolKey(r.log.SpanID(), r.text("function_name"), r.text("function_args"))}
	default:
		return nil
	}
	if isAside {
		e.attributes.PutBool(keyAside, true)
	}
	e.bySubagent = r.is("role", "subagent")
	e.context = place{}
	setGeminiTurn(e, r, r.text("prompt_id"))
	return e
}

func geminiPair(r *record) string { return r.text("prompt_id") + " " + r.text("role") }

// geminiPromptID matches the id of a user's prompt. Subagents and helpers have ids of other forms.
var geminiPromptID = regexp.MustCompile(`^.*########\d+|^[^#-]+$`)

func setGeminiTurn(e *event, r *record, promptID string) {
	// A resumed session numbers its prompts from zero again.
	if pid := r.identity("process.pid"); pid != "" {
		run := digestOf(r.identity("host.name"), pid, r.identity("process.command_args"))
		e.run = string(run[:])
	}
	if promptID == e.session {
		// This is a run with -p.
		e.onlyPrompt = e.run != ""
	} else {
		e.turn = geminiPromptID.FindString(promptID)
	}
}

func geminiModelCall(r *record, session string) *event {
	provider := "gcp.gemini"
	if r.is("auth_type", "vertex-ai") {
		provider = "gcp.vertex_ai"
	}
	e := newModelCall(geminiCLI, r, session, "generate_content", provider, r.text("model", "model_name"))
	e.pair = geminiPair(r)
	return e
}

func geminiToolCall(s *source, r *record, session string) *event {
	e := newToolCall(s, r, session, r.text("function_name"), r.text("mcp_server_name"))
	e.put(keyToolArguments, r.content("function_args"))
	if r.is("success", "false") {
		e.fail(cmp.Or(r.text("error.type", "error_type"), "tool_error"), r.text("error.message", "error"))
	}
	return e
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

// geminiSupplement leaves the input out, as that is the whole history with the program's own context.
func geminiSupplement(r *record) *event {
	e := newEvent(geminiCLI, r, roleSupplement, "", r.identity("session.id"))
	e.details = r.text("gen_ai.usage.input_tokens") + " " + r.text("gen_ai.usage.output_tokens")
	e.copyFields(r, "gen_ai.request.", "gen_ai.response.", "gen_ai.system_instructions", "server.")
	// Version 0.61 has the reply only here, as a system message for each chunk.
	e.put(keyOutputMessages, geminiReply(r.text(keyOutputMessages)))
	return e
}

// geminiStandIn reads a span as an event, so that its call is in its prompt's turn even if no log record
// comes. It returns nil for a span without content, as they all are unless `traces` is switched on.
func geminiStandIn(span ptrace.Span, resource pcommon.Resource, now time.Time) *event {
	attributes := span.Attributes()
	input := textOf(attributes, keyInputMessages)
	if input == "" || textOf(attributes, keyCountedIn) != "" {
		return nil
	}
	log := plog.NewLogRecord()
	log.SetTimestamp(span.EndTimestamp())
	log.SetTraceID(span.TraceID())
	log.SetSpanID(span.SpanID())
	r := newRecord(log, resource, geminiCLI.name, now)
	session := cmp.Or(textOf(attributes, keyConversationID), r.identity("session.id"))

	var e *event
	switch textOf(attributes, keyOperation) {
	case "llm_call":
		e = geminiCallStandIn(r, span, session)
		setGeminiTurn(e, r, textOf(attributes, "gen_ai.prompt.name"))
	case "tool_call":
		tool, arguments := textOf(attributes, keyToolName), gjson.Get(input, "args").Raw
		if !gjson.Valid(input) {
			return nil // It was cut short, so its log record could not be matched with it.
		}
		e = newToolCall(geminiCLI, r, session, tool, "")
		e.put(keyToolArguments, arguments)
		e.calls = []sightingKey{geminiToolKey(span.ParentSpanID(), tool, arguments)}
		if gjson.Get(textOf(attributes, keyOutputMessages), "status").Str == "error" {
			e.fail("tool_error", "")
		}
		setGeminiTurn(e, r, gjson.Get(input, "prompt_id").Str)
	default:
		return nil
	}
	if span.Status().Code() == ptrace.StatusCodeError {
		e.failed, e.message = true, span.Status().Message()
	}
	e.standIn, e.context, e.start = true, place{}, min(span.StartTimestamp(), e.end)
	return e
}

func geminiCallStandIn(r *record, span ptrace.Span, session string) *event {
	attributes := span.Attributes()
	e := newModelCall(geminiCLI, r, session, "generate_content", "", textOf(attributes, keyRequestModel))
	e.calls = []sightingKey{geminiFailureKey(span.SpanID())}
	if _, counted := attributes.Get("gen_ai.usage.input_tokens"); counted {
		u := usage{input: countOf(attributes, "gen_ai.usage.input_tokens"), output: countOf(attributes, "gen_ai.usage.output_tokens")}
		e.putUsage(u)
		e.calls[0] = usageKey(session, u.input.n, u.output.n)
	}
	if textOf(attributes, "gen_ai.tool.definitions") == "[]" {
		e.attributes.PutBool(keyAside, true)
		return e
	}
	e.bySubagent = !span.ParentSpanID().IsEmpty()
	if !e.bySubagent {
		input := textOf(attributes, keyInputMessages)
		e.put(keyInputMessages, cmp.Or(geminiResults(input), geminiQuestion(input)))
	}
	e.put(keyOutputMessages, geminiReply(textOf(attributes, keyOutputMessages)))
	return e
}

func countOf(attributes pcommon.Map, key string) count {
	value, ok := attributes.Get(key)
	if !ok {
		return count{}
	}
	n, ok := number(value)
	return count{int64(n), ok}
}

// Its spans and its events share no request id, so these keys use what they do share.

func geminiFailureKey(span pcommon.SpanID) sightingKey {
	return newSightingKey("gemini failure", span.String())
}

// geminiToolKey takes the span that scheduled the tool: the parent of the tool's span, and the span of its record.
func geminiToolKey(scheduler pcommon.SpanID, tool, arguments string) sightingKey {
	var compact bytes.Buffer
	_ = json.Compact(&compact, []byte(arguments)) // It writes nothing for what is no JSON.
	return newSightingKey("gemini tool", scheduler.String()+tool+compact.String())
}
