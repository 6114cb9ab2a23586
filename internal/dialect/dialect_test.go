package dialect

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/otelcolgenai/otelcol-genai/internal/casetest"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

func TestGoldenCases(t *testing.T) {
	for _, c := range append(casetest.Load(t), casetest.LoadCaptures(t)...) {
		if len(c.Traces) == 0 || len(c.Turns) == 0 {
			continue
		}
		t.Run(c.Name, func(t *testing.T) {
			all, byTrace := casetest.Join(c.Traces...), map[string][]turn.Span{}
			spans := casetest.Spans(all)
			for i, facts := range FactsOf(all) {
				byTrace[spans[i].TraceID().String()] = append(byTrace[spans[i].TraceID().String()], facts)
			}
			for id, want := range c.Turns {
				record := turn.Fold(turn.TraceID{}, byTrace[id], turn.StatusRunning)
				assert.Empty(t, casetest.Differences(casetest.WithoutPrices(want), casetest.AsJSON(t, record)), id)
			}
		})
	}
}

func TestStampedFactsAreAllThatTheFoldNeeds(t *testing.T) {
	for _, c := range append(casetest.Load(t), casetest.LoadCaptures(t)...) {
		all := casetest.Join(c.Traces...)
		before := FactsOf(all)
		for i, span := range casetest.Spans(all) {
			span.Attributes().Clear()
			Stamp(&before[i], span.Attributes())
		}
		for i, after := range FactsOf(all) {
			before[i].Attributes = after.Attributes // they are read from the stored span, and count in no total
			require.Equal(t, withoutEmptyParts(before[i]), withoutEmptyParts(after), c.Name)
		}
	}
}

func withoutEmptyParts(s turn.Span) turn.Span {
	if s.Target != nil && *s.Target == (turn.TargetFacts{}) {
		s.Target = nil
	}
	if s.Model != nil && assert.ObjectsAreEqual(*s.Model, turn.ModelFacts{}) {
		s.Model = nil
	}
	return s
}

// newSpan makes a span from "key=value" pairs. A value that is a JSON number or boolean has that type.
func newSpan(name string, pairs ...string) ptrace.Span {
	span := ptrace.NewSpan()
	span.SetTraceID(pcommon.TraceID{1})
	span.SetSpanID(pcommon.SpanID{1})
	span.SetName(name)
	span.SetStartTimestamp(1e18)
	span.SetEndTimestamp(1e18 + 1e9)
	for _, pair := range pairs {
		key, text, _ := strings.Cut(pair, "=")
		key = strings.NewReplacer("u:", "gen_ai.usage.", "g:", "gen_ai.").Replace(key)
		var typed any
		_ = json.Unmarshal([]byte(text), &typed)
		switch typed := typed.(type) {
		case float64, bool:
			_ = span.Attributes().PutEmpty(key).FromRaw(typed)
		default:
			span.Attributes().PutStr(key, strings.TrimPrefix(text, "'"))
		}
	}
	return span
}

func read(scopeName string, span ptrace.Span) (turn.Span, Problems) {
	scope := pcommon.NewInstrumentationScope()
	scope.SetName(scopeName)
	return NewSource(pcommon.NewResource(), scope).Read(span, nil)
}

const chat = "g:operation.name=chat"

func TestUsageIsNormalised(t *testing.T) {
	anthropic := []string{chat, "g:provider.name=anthropic", "u:input_tokens=500", "u:output_tokens=20", "u:cache_read.input_tokens=300"}
	gemini := []string{chat, "g:provider.name=gcp.gemini", "u:input_tokens=500", "u:output_tokens=80"}
	with := func(base []string, more ...string) []string { return append(base[:len(base):len(base)], more...) }
	for name, c := range map[string]struct {
		scope, span string
		pairs       []string
		want        string // input, cache read, cache write, output, reasoning
	}{
		"the conventions":                   {"app", "chat", anthropic, "500 300 - 20 -"},
		"a total that leaves the cache out": {"app", "chat", with(anthropic, "u:total_tokens=520"), "500 300 - 20 -"},
		"a total that shows the cache":      {"app", "chat", with(anthropic, "u:total_tokens=820"), "800 300 - 20 -"},
		"more cache than input":             {"app", "chat", with(anthropic, "u:cache_write.input_tokens=201"), "1001 300 201 20 -"},
		"aliases are not added up":          {"app", "chat", with(anthropic, "u:prompt_tokens=500", "llm.token_count.prompt=500"), "500 300 - 20 -"},
		"OpenLLMetry for JavaScript":        {"@traceloop/instrumentation-anthropic", "chat", anthropic, "800 300 - 20 -"},
		"OpenLLMetry for Python":            {"opentelemetry.instrumentation.anthropic", "chat", anthropic, "500 300 - 20 -"},
		"OpenLLMetry on Bedrock":            {"opentelemetry.instrumentation.bedrock", "chat", anthropic, "800 300 - 20 -"},
		"OpenLIT on Anthropic":              {"openlit.instrumentation.anthropic", "chat", anthropic, "800 300 - 20 -"},
		"OpenLIT on LiteLLM":                {"openlit.instrumentation.litellm", "chat", anthropic, "500 300 - 20 -"},
		"Agent Framework":                   {"agent_framework", "chat", anthropic, "800 300 - 20 -"},
		"Pydantic AI":                       {"pydantic-ai", "chat", with(anthropic, "u:details.cache_write_tokens=50"), "500 300 50 20 -"},
		"Claude Agent SDK": {"openinference.instrumentation.claude_agent_sdk", "query", []string{
			"openinference.span.kind=AGENT", "llm.token_count.prompt=500", "llm.token_count.completion=20", "llm.token_count.total=520",
			"llm.token_count.prompt_details.cache_read=300",
		}, "800 300 - 20 -"},
		"Claude Code": {"com.anthropic.claude_code.tracing", "claude_code.llm_request", []string{
			"input_tokens=500", "output_tokens=20", "cache_read_tokens=300", "cache_creation_tokens=0",
		}, "800 300 0 20 -"},
		"Gemini's thoughts as a gap":     {"app", "chat", with(gemini, "u:total_tokens=650"), "500 - - 150 70"},
		"more reasoning than output":     {"app", "chat", with(gemini, "u:reasoning_tokens=90"), "500 - - 170 90"},
		"Gemini with thoughts inside":    {"opentelemetry.instrumentation.vertexai", "chat", with(gemini, "u:reasoning_tokens=30", "u:total_tokens=580"), "500 - - 80 30"},
		"OpenLLMetry's candidates alone": {"opentelemetry.instrumentation.vertexai", "chat", with(gemini, "u:reasoning_tokens=30"), "500 - - 110 30"},
		"Bedrock's cache as a gap": {"app", "chat", []string{
			chat, "g:system=bedrock_converse", "u:input_tokens='5", "u:output_tokens='20", "u:total_tokens='925",
		}, "905 - - 20 -"},
		"an ADK that put the total in output": {"gcp.vertex.agent", "call_llm", []string{
			"u:input_tokens=500", "u:output_tokens=650",
			`gcp.vertex.agent.llm_response={"usage_metadata":{"prompt_token_count":500,"candidates_token_count":80,"thoughts_token_count":70,"total_token_count":650}}`,
		}, "500 - - 150 70"},
		"Vercel 5 on Google": {"ai", "ai.generateText.doGenerate", []string{
			"ai.operationId=ai.generateText.doGenerate", "ai.model.provider=google.generative-ai", "ai.usage.promptTokens=500", "ai.usage.completionTokens=80",
			`ai.response.providerMetadata={"google":{"usageMetadata":{"promptTokenCount":500,"candidatesTokenCount":80,"thoughtsTokenCount":70,"totalTokenCount":650}}}`,
		}, "500 - - 150 70"},
		"Vercel 4 on Anthropic": {"ai", "ai.generateText.doGenerate", []string{
			"ai.operationId=ai.generateText.doGenerate", "ai.model.provider=anthropic.messages", "ai.usage.promptTokens=500", "ai.usage.completionTokens=20",
			`ai.response.providerMetadata={"anthropic":{"cacheCreationInputTokens":50,"cacheReadInputTokens":300}}`,
		}, "850 300 50 20 -"},
		"an early Vercel 6 on Anthropic": {"ai", "ai.generateText.doGenerate", []string{
			"ai.operationId=ai.generateText.doGenerate", "ai.model.provider=anthropic.messages", "ai.usage.promptTokens=800", "ai.usage.completionTokens=20",
			`ai.response.providerMetadata={"anthropic":{"usage":{"input_tokens":500,"output_tokens":20,"cache_read_input_tokens":300}}}`,
		}, "800 300 - 20 -"},
		"Vercel 6 without its provider's metadata": {"ai", "chat m", []string{
			"ai.operationId=ai.generateObject.doGenerate", "g:provider.name=anthropic", "ai.request.headers.user-agent=ai/6.0.1",
			"u:input_tokens=800", "u:output_tokens=20", "u:cache_creation.input_tokens=300",
		}, "800 - 300 20 -"},
		"Vercel 5 with a span processor's total": {"ai", "chat m", []string{
			"ai.operationId=ai.streamText.doStream", "g:provider.name=gcp.gemini", "ai.usage.inputTokens=500", "ai.usage.outputTokens=80",
			"ai.usage.reasoningTokens=70", "ai.usage.totalTokens=650", "u:total_tokens=580",
		}, "500 - - 150 70"},
		"Vercel 5 through LangSmith": {"ai", "ai.streamText.doStream", []string{
			"ai.operationId=ai.streamText.doStream", "ai.model.provider=amazon-bedrock", "ai.usage.inputTokens=500", "ai.usage.outputTokens=20",
			"ai.usage.cachedInputTokens=300", "langsmith.span.kind=llm", `langsmith.usage_metadata={"input_tokens":500,"output_tokens":20,"total_tokens":520}`,
		}, "800 300 - 20 -"},
		"LangSmith for Python": {"langsmith", "ChatOpenAI", []string{
			"langsmith.span.kind=llm", "u:input_tokens=500", "u:output_tokens=20",
			`langsmith.metadata.usage_metadata={"input_tokens":500,"output_tokens":20,"input_token_details":{"cache_read":300}}`,
		}, "500 300 - 20 -"},
		"a chain's reply with cache writes by lifetime": {"mlflow", "agent", []string{
			"mlflow.spanType=CHAIN", `mlflow.spanOutputs={"messages": [{"content": "", "usage_metadata": {"input_tokens": 500, "output_tokens": 20,
				"input_token_details": {"cache_creation": 0, "ephemeral_5m_input_tokens": 50}}}]}`,
		}, "500 - 50 20 -"},
		"Langfuse with thoughts as a gap": {"langfuse-sdk", "g", []string{
			"langfuse.observation.type=generation", "langfuse.observation.model.name=gemini-2.5-flash",
			`langfuse.observation.usage_details={"input":200,"output":80,"total":650,"input_cache_read":300}`,
		}, "500 300 - 150 70"},
		"Langfuse in OpenAI's shape": {"langfuse-sdk", "g", []string{
			"langfuse.observation.type=generation",
			`langfuse.observation.usage_details={"prompt_tokens":500,"completion_tokens":20,"prompt_tokens_details":{"cached_tokens":300}}`,
		}, "500 300 - 20 -"},
		"Langfuse's buckets": {"langfuse-sdk", "g", []string{
			"langfuse.observation.type=generation",
			`langfuse.observation.usage_details={"input":500,"output":20,"cache_read_input_tokens":300,"input_cache_creation":50,"output_reasoning":5}`,
		}, "850 300 50 25 5"},
		"Langfuse with a detail of a detail": {"langfuse-sdk", "g", []string{
			"langfuse.observation.type=generation",
			`langfuse.observation.usage_details={"input":500,"output":20,"total":570,"input_cache_creation":50,"input_ephemeral_5m_input_tokens":50}`,
		}, "550 - 50 20 -"},
		"Langfuse written by hand": {"langfuse-sdk", "g", []string{
			"langfuse.observation.type=generation", `langfuse.observation.usage_details={"input":500,"output":20,"total":520,"input_cached_tokens":300}`,
		}, "500 300 - 20 -"},
		"MLflow, JSON-encoded": {"mlflow", "Completions", []string{
			`mlflow.spanType="CHAT_MODEL"`, `mlflow.chat.tokenUsage={"input_tokens":500,"output_tokens":20,"cache_read_input_tokens":300}`,
		}, "500 300 - 20 -"},
		"LangSmith's reprs": {"langsmith", "ChatOpenAI", []string{
			"langsmith.span.kind=llm", "u:input_tokens=500", "u:output_tokens=20",
			"u:input_token_details={'audio': None, 'cache_read': 300}", "u:output_token_details={'reasoning': 5}",
		}, "500 300 - 20 5"},
		"LiteLLM's repr of an object": {"litellm", "litellm_request", []string{
			"litellm.call_id=c", "u:input_tokens=500", "u:output_tokens=20",
			"metadata.usage_object=Usage(prompt_tokens=500, completion_tokens=20, prompt_tokens_details=Wrapper(cached_tokens=300, text=None))",
		}, "500 300 - 20 -"},
		"LangChain4j's bare keys": {"org.springframework.boot", "chat m", []string{
			chat, "g:provider.name=OPEN_AI", "input_tokens='500", "output_tokens='20",
		}, "500 - - 20 -"},
		"an embedding with only a total": {"app", "embeddings", []string{"g:operation.name=embeddings", "u:total_tokens=9"}, "9 - - - -"},
		"no usage":                       {"app", "chat", []string{chat}, "- - - - -"},
	} {
		t.Run(name, func(t *testing.T) {
			facts, problems := read(c.scope, newSpan(c.span, c.pairs...))
			require.NotNil(t, facts.Model)
			u, got := facts.Model.Usage, []string{}
			for _, count := range []turn.Count{u.Input, u.CacheRead, u.CacheWrite, u.Output, u.Reasoning} {
				if got = append(got, "-"); count.Known() {
					got[len(got)-1] = fmt.Sprint(count.Value())
				}
			}
			assert.Equal(t, c.want, strings.Join(got, " "))
			assert.Zero(t, problems)
		})
	}
}

func TestKinds(t *testing.T) {
	for _, c := range []struct {
		scope, span string
		pairs       []string
		want        turn.Kind
	}{
		{"http", "GET /health", []string{"http.route=/health", "user.id=u", "model=sedan", "tool_name=hammer"}, turn.KindOther},
		{"db", "SELECT", []string{"db.system=postgresql"}, turn.KindOther},
		{"app", "anything", []string{"g:request.model=copied-to-every-span"}, turn.KindOther},
		{"app", "chat m", []string{"g:request.model=m"}, turn.KindModel},
		{"app", "create_agent a", []string{"g:operation.name=create_agent"}, turn.KindChain},
		{"langsmith", "docs", []string{"langsmith.span.kind=retriever", "g:operation.name=embeddings"}, turn.KindRetrieval},
		{"langsmith", "template", []string{"langsmith.span.kind=prompt", chat}, turn.KindChain},
		{"gcp.vertex.agent", "execute_tool (merged)", []string{"g:operation.name=execute_tool", "g:tool.name=(merged tools)"}, turn.KindChain},
		{"openinference.instrumentation.openai_agents", "handoff to billing", []string{"openinference.span.kind=TOOL"}, turn.KindChain},
		{"openinference.instrumentation.openai_agents", "mcp_tools", []string{"openinference.span.kind=TOOL"}, turn.KindMCP},
		{"logfire.openai_agents", "Function: {name}", []string{"logfire.msg=Function: lookup", "name=lookup"}, turn.KindTool},
		{"pydantic-ai", "running tools", []string{"logfire.msg=running 1 tool"}, turn.KindChain},
		{"pydantic-ai", "chat m", []string{chat, "logfire.span_type=pending_span"}, turn.KindOther},
		{"openinference.instrumentation.llama_index", "OpenAI._prepare_chat_with_tools", []string{"openinference.span.kind=LLM"}, turn.KindChain},
		{"litellm", "Received Proxy Server Request", []string{"llm.request.type=acompletion"}, turn.KindModel},
		{"@sentry/node", "generate_text m", []string{"sentry.op=gen_ai.generate_text"}, turn.KindModel},
		{"@openlit/instrumentation-openai-agents", "execute_tool mcp_list_tools", []string{"g:operation.name=execute_tool"}, turn.KindMCP},
		{"litellm", "raw_gen_ai_request", []string{"llm.openai.model=m"}, turn.KindChain},
		{"Microsoft.SemanticKernel", "chat.completions m", []string{"g:operation.name=chat.completions"}, turn.KindModel},
		{"gemini-cli", "schedule_tool_calls", []string{"g:operation.name=schedule_tool_calls"}, turn.KindChain},
		{"openlit", "search", []string{"g:operation.name=vectordb", "db.operation.name=QUERY"}, turn.KindRetrieval},
		{"app", "resources/read", []string{"mcp.method.name=resources/read", "g:operation.name=execute_tool"}, turn.KindMCP},
		{"app", "check", []string{"g:guardrail.name=pii"}, turn.KindGuardrail},
		{"app", "chat m", []string{chat, "g:guardrail.name=pii"}, turn.KindModel},
	} {
		span := newSpan(c.span, c.pairs...)
		facts, _ := read(c.scope, span)
		assert.Equal(t, c.want, facts.Kind, "%s %v", c.span, c.pairs)
		assert.Equal(t, c.want != turn.KindOther, IsGenAI(span, c.scope), c.span)
	}
}

func TestRoutes(t *testing.T) {
	const call, tool = "mcp.method.name=tools/call", "g:operation.name=execute_tool"
	for want, pairs := range map[string][]string{
		" in-process":            {tool, "server.address=api.example.org", "network.transport=tcp"},
		" stdio":                 {call, "network.transport=pipe"},
		"host http":              {call, "network.transport=tcp", "server.address=host"},
		"host sse":               {call, "network.transport=tcp", "server.address=host", "mcp.protocol.version=2024-11-05"},
		"host streamable-http":   {call, "network.transport=quic", "server.address=host", "mcp.protocol.version=2025-03-26"},
		" websocket":             {call, "network.transport=tcp", "network.protocol.name=websocket"},
		"files http":             {call, "saip.mcp.server=files", "network.transport=tcp"},
		"files streamable-http":  {tool, "mcp.server.name=files", "mcp.transport=streamable_http"},
		"files sse":              {call, "mcp.server.name=files", "mcp.transport=SSEServerTransport"},
		"claude_ai_Mail unknown": {tool, "g:tool.name=mcp__claude_ai_Mail__search"},
		"tracker unknown":        {tool, "mcp_server_name=tracker"},
		" unknown":               {tool, "g:tool.type=McpTool"},
	} {
		facts, _ := read("app", newSpan("t", pairs...))
		assert.Equal(t, want, facts.Target.Server+" "+facts.Target.Transport, "%v", pairs)
	}
}

func TestProvidersAreSpeltAsTheConventionsDo(t *testing.T) {
	for spelt, want := range map[string]string{
		"OPEN_AI": "openai", "openai.responses": "openai", "AZURE_OPEN_AI": "azure.ai.openai", "az.ai.inference": "azure.ai.inference",
		"amazon-bedrock": "aws.bedrock", "google.generative-ai": "gcp.gemini", "google.vertex.chat": "gcp.vertex_ai", "xai.chat": "x_ai",
		"OpenRouter.chat": "openrouter", "strands-agents": "anthropic", "unknown": "anthropic",
	} {
		facts, _ := read("app", newSpan("chat", chat, "g:system="+spelt, "g:request.model=claude-haiku-4-5"))
		assert.Equal(t, want, facts.Model.Provider, spelt)
	}
}

func TestFinishReasonIsTheLastInLowerCase(t *testing.T) {
	for _, spelt := range []string{`["TOOL_CALLS","STOP"]`, "tool_calls, Stop", "('stop',)", "STOP"} {
		facts, _ := read("app", newSpan("chat", chat, "g:response.finish_reasons="+spelt))
		assert.Equal(t, "stop", facts.Model.FinishReason, spelt)
	}
}

func TestLangfusesGenerationMayBeAnEmbedding(t *testing.T) {
	facts, _ := read("langfuse-sdk", newSpan("g", "langfuse.observation.type=generation", "langfuse.observation.model.name=text-embedding-3-small"))
	assert.Equal(t, turn.OperationEmbeddings, facts.Operation)
}

func TestBedrocksAttemptsAreRetries(t *testing.T) {
	facts, _ := read("@arizeai/openinference-instrumentation-bedrock", newSpan("bedrock.converse",
		"openinference.span.kind=LLM", `output.value={"stopReason":"end_turn","$metadata":{"attempts":3,"totalRetryDelay":90}}`))
	assert.Equal(t, 2, facts.Model.Retries)
}

func TestAGraphsWholeStateIsNoReply(t *testing.T) {
	const message = `{"lc":1,"kwargs":{"usage_metadata":{"input_tokens":5,"output_tokens":2}}}`
	facts, _ := read("app", newSpan("graph", "traceloop.span.kind=workflow", `traceloop.entity.output={"messages":[`+message+`,`+message+`]}`))
	assert.Nil(t, facts.Model)
}

func TestAMadeUpResponseIDIsNone(t *testing.T) {
	for id, want := range map[string]string{"aitxt-4f": "", "lc_run--4f": "", "msg_4f": "msg_4f"} {
		facts, _ := read("app", newSpan("chat", chat, "g:response.id="+id))
		assert.Equal(t, want, facts.Model.ResponseID)
	}
}

func TestTheEmittersOwnCostIsKept(t *testing.T) {
	for want, pairs := range map[string][]string{
		"0.0000588": {"g:cost.total_cost=5.88e-05"}, "0.3": {"u:input_cost=0.1", "u:output_cost=0.2"}, "": {"u:cost=0"},
	} {
		facts, _ := read("app", newSpan("chat", append(pairs, chat)...))
		assert.Equal(t, want, facts.Model.ReportedCost)
	}
}

func TestTimeToFirstTokenIsInMilliseconds(t *testing.T) {
	for scope, pair := range map[string]string{
		"app": "g:response.time_to_first_chunk=0.25", "openlit": "g:server.time_to_first_token=0.25",
		"strands.telemetry.tracer": "g:server.time_to_first_token=250",
		"langfuse-sdk":             `langfuse.observation.completion_start_time="2001-09-09T01:46:40.25Z"`,
	} {
		facts, _ := read(scope, newSpan("chat", chat, pair))
		assert.InDelta(t, 250, facts.Model.FirstTokenMs, 0, scope)
	}
}

func TestBadInputIsCountedAndCostsNothingElse(t *testing.T) {
	for want, spoil := range map[Problems]func(ptrace.Span){
		ProblemEmptyID: func(s ptrace.Span) { s.SetSpanID(pcommon.NewSpanIDEmpty()) },
		ProblemTimes:   func(s ptrace.Span) { s.SetEndTimestamp(5) },
		ProblemUTF8:    func(s ptrace.Span) { s.SetName("caf\xe9") },
		ProblemJSON:    func(s ptrace.Span) { s.Attributes().PutStr("langfuse.observation.usage_details", `{"input":12`) },
		ProblemCount: func(s ptrace.Span) {
			s.Attributes().PutInt("gen_ai.usage.input_tokens", -3)
			s.Attributes().PutDouble("gen_ai.usage.reasoning_tokens", 1e30)
		},
	} {
		span := newSpan("chat", chat, "u:output_tokens=7")
		spoil(span)
		facts, problems := read("app", span)
		assert.Equal(t, want, problems)
		assert.Equal(t, turn.Usage{Output: turn.NewCount(7)}, facts.Model.Usage)
		assert.False(t, facts.ID.IsZero())
		assert.GreaterOrEqual(t, facts.End, facts.Start)
	}
}

func TestALongFactIsNeverCutInsideAWord(t *testing.T) {
	address := "someone.with.a.long.name@example.org"
	for pad := maxFactBytes - len(address) - 8; pad < maxFactBytes; pad++ {
		got := bounded(strings.Repeat("x", pad) + " " + address + " and so on")
		assert.LessOrEqual(t, len(got), maxFactBytes)
		assert.Equal(t, strings.Contains(got, "someone"), strings.Contains(got, address))
	}
}

func TestNoKeyHasTwoMeanings(t *testing.T) {
	seen := map[string]bool{}
	for _, d := range append([]*dialect{{keys: bareKeys}}, all...) {
		for _, keys := range d.keys {
			for _, key := range keys {
				assert.False(t, seen[key], key)
				seen[key] = true
			}
		}
	}
	for _, keys := range index.slots {
		for _, k := range keys {
			if !k.slot.isPrefix() && k.slot < slotOtherPrompt {
				assert.False(t, seen[k.key], k.key)
				seen[k.key] = true
			}
		}
	}
	assert.LessOrEqual(t, len(all), 64, "dialectSet needs more bits")
}

// FuzzRead gives one text to many keys of a dialect at once.
func FuzzRead(f *testing.F) {
	keys := [][]string{
		{"langfuse.observation.type=generation", "langfuse.observation.usage_details=", "langfuse.observation.cost_details="},
		{"litellm.call_id=c", chat, "metadata.usage_object=", "u:input_tokens=", "g:response.finish_reasons=", "g:system="},
		{"genkit:type=action", "genkit:metadata:subtype=model", "genkit:output=", "genkit:name="},
		{"openinference.span.kind=LLM", "output.value=", "llm.token_count.total=", "session.id="},
		{"ai.operationId=ai.x.doStream", "ai.response.providerMetadata=", "ai.response.msToFirstChunk="},
		{"mlflow.spanType=LLM", "mlflow.chat.tokenUsage=", "mlflow.llm.model="},
		{"mcp.method.name=tools/call", "g:tool.name=", "mcp.transport=", "error.type="},
	}
	for i := range keys {
		f.Add(uint8(i), `{"input":5,"usage":{"input_tokens":1,"cache_read_input_tokens":2e9},"x":{"usage":{}}}`)
		f.Add(uint8(i), `Usage(prompt_tokens=5, d={'a': None, 'b': "it's\\"})`)
	}
	f.Fuzz(func(t *testing.T, choice uint8, text string) {
		var pairs []string
		for _, pair := range keys[int(choice)%len(keys)] {
			if strings.HasSuffix(pair, "=") {
				pair += text
			}
			pairs = append(pairs, pair)
		}
		facts, _ := read("app", newSpan(text, pairs...))
		_, err := json.Marshal(turn.Fold(turn.TraceID{}, []turn.Span{facts}, turn.StatusRunning))
		require.NoError(t, err)
		if m := facts.Model; m != nil {
			require.LessOrEqual(t, m.Usage.CacheRead.Value()+m.Usage.CacheWrite.Value(), m.Usage.Input.Value())
			require.LessOrEqual(t, m.Usage.Reasoning.Value(), m.Usage.Output.Value())
			require.LessOrEqual(t, m.Usage.Input.Value(), int64(turn.MaxCount))
		}
	})
}
