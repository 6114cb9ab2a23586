package dialect

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/plog"
	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/otelcolgenai/otelcol-genai/internal/casetest"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// stored returns the facts that a span has once it is stamped and has lost all else.
func stored(scope string, span ptrace.Span) turn.Span {
	facts, _ := read(scope, span)
	span.Attributes().Clear()
	span.Events().RemoveIf(func(ptrace.SpanEvent) bool { return true })
	span.Status().SetMessage("")
	Stamp(&facts, span.Attributes())
	facts, _ = NewSource(pcommon.NewResource(), pcommon.NewInstrumentationScope()).Facts(span)
	return facts
}

func TestAStopOrAPauseIsNoFailure(t *testing.T) {
	for _, c := range []struct{ exception, description, want string }{
		{"asyncio.exceptions.CancelledError", "", "cancelled"},
		{"GeneratorExit", "", "cancelled"},
		{"", "CancelledError()", "cancelled"},
		{"Error", "Request was aborted.", "cancelled"},
		{"*errors.errorString", "context canceled", "cancelled"},
		{"langgraph.errors.GraphInterrupt", "", "paused"},
		{"", "[{\"value\":\"Send it?\"}]\n\nGraphInterrupt: [", "paused"},
		{"pydantic_ai.exceptions.ApprovalRequired", "", "paused"},
		{"TimeoutError", "CancelledError()", "failed"},
		{"ValueError", "", "failed"},
	} {
		span := newSpan("chat", chat)
		span.Status().SetCode(ptrace.StatusCodeError)
		span.Status().SetMessage(c.description)
		if c.exception != "" {
			span.Events().AppendEmpty().Attributes().PutStr("exception.type", c.exception)
		}
		facts := stored("app", span)
		assert.Equal(t, map[string]bool{"failed": facts.Failed, "cancelled": facts.Cancelled, "paused": facts.Paused},
			map[string]bool{"failed": c.want == "failed", "cancelled": c.want == "cancelled", "paused": c.want == "paused"}, c)
	}
}

func TestFinishReasonsHaveOneSpelling(t *testing.T) {
	for want, spellings := range map[string]string{
		"stop":           "end_turn endTurn FinishReason.STOP stop_sequence COMPLETE",
		"tool_calls":     "tool_use toolUse tool-calls tool_call function_call FinishReason.TOOL_CALLS TOOL_EXECUTION",
		"length":         "max_tokens MAX_TOKENS max_output_tokens",
		"content_filter": "SAFETY content-filter guardrail_intervened",
		"pause_turn":     "pause_turn pause-turn",
	} {
		for spelt := range strings.FieldsSeq(spellings) {
			assert.Equal(t, want, stored("app", newSpan("chat", chat, "g:response.finish_reasons="+spelt)).Model.FinishReason, spelt)
		}
	}
}

func TestASpansDoubts(t *testing.T) {
	used := []string{chat, "u:input_tokens=500", "u:output_tokens=20"}
	claude := append(used[:3:3], "g:provider.name=anthropic", "u:cache_read.input_tokens=300")
	for name, c := range map[string]struct {
		scope string
		pairs []string
		spoil func(ptrace.Span)
		want  turn.Doubts
	}{
		"none":                            {scope: "app", pairs: used},
		"an unknown sender's cache":       {scope: "app", pairs: claude, want: turn.DoubtGuessedCount},
		"a known sender's cache":          {scope: "pydantic-ai", pairs: claude},
		"a total that settles it":         {scope: "app", pairs: append(claude[:5:5], "u:total_tokens=820")},
		"a version that is not given":     {scope: "agent_framework", pairs: claude, want: turn.DoubtGuessedCount},
		"a count that nobody reads":       {scope: "app", pairs: append(used[:3:3], "u:hologram_tokens=9"), want: turn.DoubtUnreadUsage},
		"a copy of a count, and a limit":  {scope: "app", pairs: append(used[:3:3], "app.tokens_used=520", "g:request.max_tokens=9")},
		"a sample":                        {"app", used, func(s ptrace.Span) { s.TraceState().FromRaw("a=b, ot=rv:9a;th:c") }, turn.DoubtSampled},
		"a sampler that keeps all":        {"app", used, func(s ptrace.Span) { s.TraceState().FromRaw("ot=th:0,other=th:c") }, 0},
		"past the SDK's limit":            {"app", used, func(s ptrace.Span) { s.SetDroppedAttributesCount(3) }, turn.DoubtDroppedAttributes},
		"a fetch of another's response":   {scope: "app", pairs: []string{"g:operation.name=fetch_response"}, want: turn.DoubtFetchedResponse},
		"keys of no dialect, and a model": {scope: "app", pairs: []string{"x.model=m", "x.tokens.prompt=5", "x.tokens.completion=2"}, want: turn.DoubtGuessedCount},
		"keys of no dialect alone":        {scope: "app", pairs: []string{"x.prompt_tokens=5", "x.completion_tokens=2"}, want: turn.DoubtUnreadUsage},
	} {
		span := newSpan("step", c.pairs...)
		if c.spoil != nil {
			c.spoil(span)
		}
		assert.Equal(t, c.want.Names(), stored(c.scope, span).Doubts.Names(), name)
	}
}

func TestCountsOfNoDialectAreReadOnlyBesideAModel(t *testing.T) {
	facts, _ := read("app", newSpan("ask", "acme.llm.model_name=gpt-4o", "acme.llm.promptTokens=50", "acme.llm.completionTokens='7", "acme.llm.cachedPromptTokens=30"))
	require.Equal(t, turn.KindModel, facts.Kind)
	assert.Equal(t, turn.Usage{Input: turn.NewCount(50), Output: turn.NewCount(7), CacheRead: turn.NewCount(30)}, facts.Model.Usage)
	assert.Equal(t, "openai", facts.Model.Provider)
	assert.False(t, IsGenAI(newSpan("login", "auth.token_count=2", "auth.token_length=40", "device.model=phone"), "app"))
}

func TestZerosThatStandForNoUsageAreUnknown(t *testing.T) {
	facts, _ := read("app", newSpan("chat", chat, "u:input_tokens=0", "u:output_tokens=0"))
	assert.False(t, facts.Model.Usage.Known())
}

func TestAgentFrameworksInputByVersion(t *testing.T) {
	for version, want := range map[string]int64{"1.23.0": 800, "1.24.0": 500, "2.0.0b1": 500} {
		scope := pcommon.NewInstrumentationScope()
		scope.SetName("agent_framework")
		scope.SetVersion(version)
		facts, _ := NewSource(pcommon.NewResource(), scope).Read(
			newSpan("chat", chat, "g:provider.name=anthropic", "u:input_tokens=500", "u:output_tokens=1", "u:cache_read.input_tokens=300"), nil)
		assert.Equal(t, want, facts.Model.Usage.Input.Value(), version)
	}
}

func TestCompactionIsAddedOnce(t *testing.T) {
	const reply = `output.value={"stop_reason":"end_turn","usage":{"input_tokens":60,"output_tokens":5,"iterations":[` +
		`{"type":"compaction","input_tokens":900,"output_tokens":30},{"type":"message","input_tokens":60,"output_tokens":5}]}}`
	for _, own := range [][2]string{{"60", "5"}, {"960", "35"}} {
		facts, _ := read("app", newSpan("create", "openinference.span.kind=LLM", reply, "llm.token_count.prompt="+own[0], "llm.token_count.completion="+own[1]))
		assert.Equal(t, turn.Usage{Input: turn.NewCount(960), Output: turn.NewCount(35)}, facts.Model.Usage, own)
	}
}

func TestTheProviderInAModelsName(t *testing.T) {
	for model, want := range map[string]string{
		"mistral/mistral-small-latest": "mistral_ai", "bedrock/us.anthropic.claude-haiku": "aws.bedrock", "openai:gpt-4o": "openai",
		"projects/p/locations/l/publishers/google/models/gemini-2.5-flash": "gcp.vertex_ai",
		"openai/gpt-oss-20b": "", "meta-llama/Llama-3.3-70B": "", "llama3:8b": "",
	} {
		facts, _ := read("app", newSpan("chat", chat, "g:request.model="+model))
		assert.Equal(t, want, facts.Model.Provider, model)
	}
}

func TestAWithheldIDIsNone(t *testing.T) {
	facts, _ := read("app", newSpan("chat", chat, "session.id=[Scrubbed due to 'session']", "user.id=<REDACTED>"))
	assert.Nil(t, facts.Identity)
}

func TestAnAWSCallThatNamesNoOperation(t *testing.T) {
	for model, want := range map[string]string{"amazon.titan-image-generator-v2:0": "image", "amazon.titan-embed-text-v2:0": "embeddings"} {
		facts, _ := read("@opentelemetry/instrumentation-aws-sdk", newSpan("Invoke", "rpc.method=InvokeModel", "g:request.model="+model))
		assert.Equal(t, []string{"model", want}, []string{string(facts.Kind), facts.Operation})
	}
}

func TestAWSsMovedMessages(t *testing.T) {
	record := plog.NewLogRecord()
	event := func(role, key, text string) object {
		return object{"role": role, "content": object{key: `[{"text":"` + text + `"}]`}}
	}
	require.NoError(t, record.Body().FromRaw(object{
		"input":  object{"messages": []any{event("user", "content", "before"), event("user", "content", "now"), event("tool", "content", "42")}},
		"output": object{"messages": []any{event("assistant", "content", "earlier"), event("assistant", "message", "this")}},
	}))
	assert.Equal(t, "user: now | assistant: this", said(ContentOf(ptrace.NewSpan(), turn.KindModel, []plog.LogRecord{record})))
	assert.True(t, DescribeRecord(record, "strands").GenAI)
}

func TestMonocle(t *testing.T) {
	span := newSpan("create", "span.type=inference", "entity.1.type=inference.azure_openai", "entity.2.type=model.llm.big", "entity.2.name=big")
	for name, attributes := range map[string]object{
		"data.input":  {"input": []any{`{"system": "be brief"}`, `{"user": "hi"}`}},
		"data.output": {"response": `{"tools": [{"tool_id": "1", "tool_name": "wave", "tool_arguments": "{}"}]}`},
		"metadata":    {"prompt_tokens": 9, "completion_tokens": 2},
	} {
		event := span.Events().AppendEmpty()
		event.SetName(name)
		require.NoError(t, event.Attributes().FromRaw(attributes))
	}
	facts, _ := read("monocle_apptrace", span)
	assert.Positive(t, facts.Model.Context.System)
	assert.Equal(t, "wave", facts.Model.Requests[0].Name)
	facts.Model.Context, facts.Model.Requests = nil, nil
	assert.Equal(t, turn.ModelFacts{Provider: "azure.ai.openai", Model: "big", Usage: turn.Usage{Input: turn.NewCount(9), Output: turn.NewCount(2)}}, *facts.Model)
	assert.Equal(t, "system: be brief | user: hi | assistant: ->wave({})", said(ContentOf(span, turn.KindModel, nil)))
}

func TestPartsThatLookLikeText(t *testing.T) {
	for want, attributes := range map[string]object{
		"assistant: ->greet({})":    {"gen_ai.completion.0.role": "assistant", "gen_ai.completion.0.content": `[{"type":"function","id":"1","function":{"name":"greet","arguments":"{}"}}]`},
		"assistant: ->wave({})":     {"gen_ai.output": `[{"tool.name":"wave","tool.args":"{}"}]`},
		"assistant: ->look()":       {"gen_ai.completion.0.role": "assistant", "gen_ai.completion.0.content": `""`, "gen_ai.completion.0.tool_calls.0.name": "look"},
		"assistant: spoken":         {"output.value": `{"choices":[{"message":{"role":"assistant","content":null,"audio":{"data":"AA","transcript":"spoken"}}}]}`},
		"assistant: the answer":     {"gen_ai.output.messages": `[{"role":"assistant","parts":[{"type":"compaction","content":"so far"},{"type":"text","content":"the answer"}]}]`},
		"user: from a repr":         {"input.value": `Request(messages=(Message(role=<Role.USER: 'user'>, content='from a repr'),))`},
		"user: print(end='') fails": {"input.value": `print(end='') fails`},
		`assistant: ->search({"q":1}) | tool: found`: {"gen_ai.output.messages": `[{"role":"assistant","parts":[` +
			`{"type":"server_tool_call","name":"search","server_tool_call":{"q":1}},{"type":"server_tool_call_response","server_tool_call_response":"found"}]}]`},
	} {
		assert.Equal(t, want, said(ContentOf(spanWith(t, attributes), turn.KindModel, nil)))
	}
}

func TestEqualArgumentsHaveOneHashInAnyEnvelope(t *testing.T) {
	hash := func(arguments string) uint16 {
		facts, _ := read("app", newSpan("t", "g:operation.name=execute_tool", "input.value="+arguments))
		return facts.Target.ArgumentsHash
	}
	for _, wrapped := range []string{
		`{"args":[],"kwargs":{"id":7},"sanitize":true}`,
		`{"input_str":"{'id': 7}","tags":["step:3"],"inputs":{"id":7}}`,
		`{"name":"t","args":{"id":7},"id":"call_9","type":"tool_call"}`,
		`{"method":"tools/call","params":{"name":"t","arguments":{"id":7}}}`,
		`[{"role":"tool","parts":[{"type":"tool_call","id":"call_3","arguments":{"id":7}}]}]`,
	} {
		assert.Equal(t, hash(`{"id":7}`), hash(wrapped), wrapped)
	}
	assert.NotEqual(t, hash(`{"args":[1],"kwargs":{"id":7}}`), hash(`{"args":[2],"kwargs":{"id":7}}`))
	assert.Zero(t, hash("__REDACTED__"))
}

func TestEveryToolSpanThatShowsArgumentsHasTheirHash(t *testing.T) {
	shown := 0
	for _, c := range casetest.Load(t) {
		all := casetest.Join(c.Traces...)
		spans := casetest.Spans(all)
		for i, facts := range FactsOf(all) {
			if facts.Kind == turn.KindTool && ContentOf(spans[i], facts.Kind, nil).Arguments != "" {
				shown++
				assert.NotZero(t, facts.Target.ArgumentsHash, "%s: %s", c.Name, facts.Name)
			}
		}
	}
	assert.Positive(t, shown)
}
