package genaitraceprocessor

import (
	"cmp"
	"context"
	"encoding/base64"
	"fmt"
	"maps"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/component/componenttest"
	"go.opentelemetry.io/collector/consumer"
	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/ptrace"
	"go.opentelemetry.io/collector/processor/processortest"

	"github.com/otelcolgenai/otelcol-genai/internal/casetest"
	"github.com/otelcolgenai/otelcol-genai/internal/dialect"
	"github.com/otelcolgenai/otelcol-genai/internal/message"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
	"github.com/otelcolgenai/otelcol-genai/processor/maskingprocessor"
)

// vendorSum adds up the first of the keys that each span has, as a vendor does that knows nothing of repeats.
func vendorSum(spans []ptrace.Span, keys ...string) (sum float64) {
	for _, span := range spans {
		for _, key := range keys {
			if n, err := strconv.ParseFloat(vendorText(span, key), 64); err == nil {
				sum += max(n, 0)
				break
			}
		}
	}
	return sum
}

func vendorCountOperations(spans []ptrace.Span, kind string) (count float64) {
	for _, span := range spans {
		if vendorText(span, "genai_trace.span.kind") == kind && vendorText(span, keyOperation) != "" {
			count++
		}
	}
	return count
}

func TestSemconvNeverMakesAVendorCountMore(t *testing.T) {
	members := []struct {
		member string
		keys   []string
	}{
		{"input_tokens", []string{keyInputTokens, "gen_ai.usage.prompt_tokens"}},
		{"output_tokens", []string{keyOutputTokens, "gen_ai.usage.completion_tokens"}},
		{"input_tokens", []string{keyInputTokens}},
		{"output_tokens", []string{keyOutputTokens}},
		{"cache_read_tokens", []string{"gen_ai.usage.cache_read.input_tokens"}},
		{"cache_write_tokens", []string{"gen_ai.usage.cache_write.input_tokens", "gen_ai.usage.cache_creation.input_tokens"}},
		{"reasoning_tokens", []string{"gen_ai.usage.reasoning.output_tokens"}},
	}
	vendorOrders(t, 8, func(t *testing.T, _ casetest.Case, requests []ptrace.Traces) {
		before := vendorByTrace(casetest.Spans(requests...))
		for id, after := range vendorByTrace(vendorStart(t, vendorConfig(keepAll, emitSemconv)).send(requests...).finish()) {
			record, isTurn := vendorLatestRecord(after)
			if !isTurn {
				continue
			}
			for i, m := range members {
				was, is, exact := vendorSum(before[id], m.keys...), vendorSum(after, m.keys...), vendorSum([]ptrace.Span{record}, recordPrefix+m.member)
				assert.LessOrEqual(t, is, max(was, exact), "%v: was %v, the record has %v", m.keys, was, exact)
				if i < 2 && (was == 0 || was == exact) {
					assert.Equal(t, exact, is, "%v: was %v", m.keys, was)
				}
			}
		}
	})
}

func TestSemconvNamesEachCallOfAWholeTraceOnce(t *testing.T) {
	for _, c := range casetest.Load(t) {
		request := casetest.Join(c.Traces...)
		before := vendorByTrace(vendorStart(t, vendorConfig(keepAll)).send(request).finish())
		for id, after := range vendorByTrace(vendorStart(t, vendorConfig(keepAll, emitSemconv)).send(request).finish()) {
			record, isTurn := vendorLatestRecord(after)
			for _, kind := range []string{"model", "tool"} {
				if was := vendorCountOperations(before[id], kind); isTurn {
					exact := vendorSum([]ptrace.Span{record}, recordPrefix+kind+"_calls")
					assert.LessOrEqual(t, vendorCountOperations(after, kind), max(was, exact), "%s: %s", c.Name, kind)
					if kind == "tool" {
						assert.GreaterOrEqual(t, vendorCountOperations(after, kind), exact, c.Name)
					}
				}
			}
		}
	}
}

func TestEmitChangesNoKeyOfAWholeTrace(t *testing.T) {
	for _, c := range casetest.Load(t) {
		request := casetest.Join(c.Traces...)
		after := vendorStart(t, vendorConfig(keepAll, emitSemconv)).send(request).spans()
		forLangfuse := vendorStart(t, vendorConfig(keepAll, emitSemconv, emitLangfuse)).send(request).spans()
		for i, span := range casetest.Spans(request) {
			for key := range span.Attributes().All() {
				// Codex sends some keys twice, and readers take the first.
				value, _ := span.Attributes().Get(key)
				assert.Equal(t, value.AsString(), vendorText(after[i], key), "%s: %s", c.Name, key)
				// What would make Langfuse miscount is replaced, and kept under another key.
				sent := vendorText(forLangfuse[i], sentPrefix+strings.TrimPrefix(key, "langfuse.observation."))
				assert.Equal(t, value.AsString(), cmp.Or(sent, vendorText(forLangfuse[i], key)), "%s: %s", c.Name, key)
			}
		}
	}
}

var vendorOpenInference = map[string]any{
	"openinference.span.kind": "LLM", "llm.provider": "openai", "llm.model_name": "gpt-4o", "session.id": "s-1", "user.id": "u-1",
	"llm.token_count.prompt": 100, "llm.token_count.completion": 20, "llm.token_count.prompt_details.cache_read": 60,
	"llm.input_messages.0.message.role": "system", "llm.input_messages.0.message.content": "Be brief.",
	"llm.input_messages.1.message.role": "user", "llm.input_messages.1.message.content": "Rain in Oslo?",
	"llm.output_messages.0.message.role":                                      "assistant",
	"llm.output_messages.0.message.tool_calls.0.tool_call.id":                 "c1",
	"llm.output_messages.0.message.tool_calls.0.tool_call.function.name":      "weather",
	"llm.output_messages.0.message.tool_calls.0.tool_call.function.arguments": `{"city":"Oslo"}`,
}

func TestSemconvTranslatesAnotherDialect(t *testing.T) {
	span := vendorStart(t, vendorConfig(keepAll, emitSemconv)).send(vendorSpan("turn", "llm", "", 0, 1, vendorOpenInference)).spans()[0]
	for key, want := range map[string]string{
		"gen_ai.operation.name": "chat", "gen_ai.provider.name": "openai", "gen_ai.request.model": "gpt-4o", "gen_ai.conversation.id": "s-1",
		"gen_ai.usage.input_tokens": "100", "gen_ai.usage.output_tokens": "20", "gen_ai.usage.cache_read.input_tokens": "60",
		"gen_ai.input.messages": `[{"role":"system","parts":[{"type":"text","content":"Be brief."}]},` +
			`{"role":"user","parts":[{"type":"text","content":"Rain in Oslo?"}]}]`,
		"gen_ai.output.messages": `[{"role":"assistant","parts":[{"type":"tool_call","id":"c1","name":"weather","arguments":{"city":"Oslo"}}]}]`,
	} {
		assert.Equal(t, want, vendorText(span, key), key)
	}
}

func TestSemconvBesideAnAgentsSum(t *testing.T) {
	sum := map[string]any{"gen_ai.operation.name": "invoke_agent", keyInputTokens: 200, keyOutputTokens: 40}
	agent := vendorSpan("turn", "agent", "", 0, 9, sum)
	first, second := vendorSpan("turn", "first", "agent", 1, 2, vendorOpenInference), vendorSpan("turn", "second", "agent", 3, 4, vendorOpenInference)
	for name, requests := range map[string][]ptrace.Traces{
		"last": {first, second, agent}, "first": {agent, first, second}, "between": {first, agent, second}, "with the last call": {first, casetest.Join(second, agent)},
	} {
		spans := vendorStart(t, vendorConfig(keepAll, emitSemconv)).send(requests...).finish()
		assert.Equal(t, 200.0, vendorSum(spans, keyInputTokens), name)
		assert.Equal(t, 200.0, vendorSum([]ptrace.Span{vendorNamed(t, spans, "agent")}, keyInputTokens, repeatedPrefix+"input_tokens"), name)
	}
}

func TestSemconvCountsARepeatInOneRequestOnce(t *testing.T) {
	call := vendorSpan("turn", "llm", "", 0, 1, vendorOpenInference)
	for _, keep := range []string{keepAll, keepAITraces} {
		spans := vendorStart(t, vendorConfig(keep, emitSemconv)).send(casetest.Join(call, call)).finish()
		assert.Equal(t, 100.0, vendorSum(spans, keyInputTokens), keep)
	}
}

func TestSemconvCountsOnceInALongTurn(t *testing.T) {
	var filler []ptrace.Traces
	for i := range 2 * maxFoldedSpans {
		filler = append(filler, vendorSpan("turn", fmt.Sprint(i), "root", 0, 1, nil))
	}
	spans := vendorStart(t, vendorConfig(keepAll, emitSemconv)).send(casetest.Join(filler...),
		vendorSpan("turn", "inner", "outer", 2, 3, vendorOpenInference), vendorSpan("turn", "outer", "root", 1, 4, vendorOpenInference)).finish()
	assert.Equal(t, 100.0, vendorSum(spans, keyInputTokens))
	assert.Equal(t, 1.0, vendorCountOperations(spans, "model"))
}

func TestLangfuseFillsSpansAndTheRoot(t *testing.T) {
	llm := vendorSpan("turn", "llm", "agent", 2, 3, vendorOpenInference)
	tool := vendorSpan("turn", "tool", "agent", 3, 4, map[string]any{
		"gen_ai.operation.name": "execute_tool", "spring.ai.tool.call.arguments": `{"city":"Oslo"}`, "spring.ai.tool.call.result": "wet",
	})
	answer := vendorSpan("turn", "answer", "agent", 5, 6, map[string]any{"gen_ai.operation.name": "chat", "gen_ai.prompt": "And?", "gen_ai.completion": "Yes."})
	agent, http := vendorSpan("turn", "agent", "http", 1, 8, vendorAgent), vendorSpan("turn", "http", "", 0, 9, map[string]any{"langfuse.trace.tags": "beta"})
	const toolCalls = `[{"role":"assistant","content":"","tool_calls":[{"id":"c1","type":"function","function":{"name":"weather","arguments":"{\"city\":\"Oslo\"}"}}]}]`

	for name, test := range map[string]struct {
		keep, root, output string
		requests           []ptrace.Traces
	}{
		"the sender's root":      {keepAll, "http", "Yes.", []ptrace.Traces{llm, tool, answer, agent, http}},
		"the agent as root":      {keepAISpans, "agent", "Yes.", []ptrace.Traces{llm, tool, answer, agent, http}},
		"out of order":           {keepAISpans, "agent", "Yes.", []ptrace.Traces{http, answer, agent, llm, tool}},
		"tool calls as fallback": {keepAISpans, "agent", toolCalls, []ptrace.Traces{llm, tool, agent, http}},
	} {
		t.Run(name, func(t *testing.T) {
			spans := vendorStart(t, vendorConfig(test.keep, emitLangfuse)).send(test.requests...).finish()
			for span, want := range map[string]map[string]string{
				"llm": {
					keyLangfuseInput: `[{"role":"system","content":"Be brief."},{"role":"user","content":"Rain in Oslo?"}]`, keyLangfuseOutput: toolCalls,
				},
				"tool": {keyLangfuseInput: `{"city":"Oslo"}`, keyLangfuseOutput: "wet", "langfuse.user.id": "u-1", "langfuse.session.id": "s-1"},
				test.root: {
					"langfuse.trace.name": test.root, "langfuse.user.id": "u-1", "langfuse.session.id": "s-1", "langfuse.trace.tags": "beta",
					"langfuse.trace.input": "Rain in Oslo?", keyLangfuseInput: "Rain in Oslo?", "langfuse.trace.output": test.output, keyLangfuseOutput: test.output,
				},
			} {
				for key, value := range want {
					assert.Equal(t, value, vendorText(vendorNamed(t, spans, span), key), "%s of %s", key, span)
				}
			}
		})
	}
}

func TestExcerptsAreBounded(t *testing.T) {
	var x excerpts
	reply := func(size int) *message.Content {
		return &message.Content{Output: []message.Message{{Role: message.RoleAssistant, Text: strings.Repeat("x", size)}}}
	}
	longest := reply(maxExcerptBytes)
	for i := range 1000 {
		x.note(turn.TraceID{byte(i), byte(i >> 8)}, &turn.Span{Kind: turn.KindModel, End: 1}, longest)
	}
	assert.LessOrEqual(t, (len(x.young)+len(x.old))*maxExcerptBytes, 2*generationBytes)
	last := turn.TraceID{999 & 255, 999 >> 8}
	assert.Len(t, x.of(last).answer, maxExcerptBytes)
	x.note(last, &turn.Span{Kind: turn.KindModel, End: 2}, reply(maxExcerptBytes+1))
	assert.Empty(t, x.of(last).answer, "an earlier reply is not the answer")
}

func vendorMasking(t *testing.T, policy maskingprocessor.Policy) func(consumer.Traces) consumer.Traces {
	return func(next consumer.Traces) consumer.Traces {
		factory := maskingprocessor.NewFactory()
		cfg := factory.CreateDefaultConfig().(*maskingprocessor.Config)
		cfg.Content, cfg.Salt = policy, "a salt for these tests"
		masking, err := factory.CreateTraces(t.Context(), processortest.NewNopSettings(factory.Type()), cfg, next)
		require.NoError(t, err)
		require.NoError(t, masking.Start(t.Context(), componenttest.NewNopHost()))
		t.Cleanup(func() { require.NoError(t, masking.Shutdown(context.Background())) })
		return masking
	}
}

// vendorWire returns all that a rig has sent, once it has been shut down.
func vendorWire(rig *vendorRig) string {
	rig.finish()
	wire, err := (&ptrace.ProtoMarshaler{}).MarshalTraces(casetest.Join(rig.sink.AllTraces()...))
	require.NoError(rig.t, err)
	return string(wire)
}

func TestAddedKeysAreMasked(t *testing.T) {
	planted := 0
	vendorOrders(t, 0, func(t *testing.T, c casetest.Case, requests []ptrace.Traces) {
		for _, keep := range []string{keepAll, keepAISpans} {
			if len(c.Planted) == 0 {
				return
			}
			wire := vendorWire(vendorStart(t, vendorConfig(keep, emitSemconv, emitLangfuse), vendorMasking(t, maskingprocessor.PolicyMask)).send(requests...))
			for _, secret := range c.Planted {
				planted++
				assert.False(t, strings.Contains(wire, secret), "%s got out", secret)
			}
		}
	})
	assert.Positive(t, planted)
}

// vendorPhrase finds text that reads the same however often it is put inside JSON.
var vendorPhrase = regexp.MustCompile(`[\w .,@-]{16,}`)

func TestAddedKeysHoldNoContentUnderDrop(t *testing.T) {
	phrases := 0
	vendorOrders(t, 0, func(t *testing.T, c casetest.Case, requests []ptrace.Traces) {
		drop := vendorMasking(t, maskingprocessor.PolicyDrop)
		plain := vendorStart(t, vendorConfig(keepAll), drop).send(requests...)
		without := vendorWire(plain)
		for name, with := range map[string]string{
			"before masking":             vendorWire(vendorStart(t, vendorConfig(keepAll, emitSemconv, emitLangfuse), drop).send(requests...)),
			"before masking, new root":   vendorWire(vendorStart(t, vendorConfig(keepAISpans, emitSemconv, emitLangfuse), drop).send(requests...)),
			"after masking, as deployed": vendorWire(vendorStart(t, vendorConfig(keepAISpans, emitSemconv, emitLangfuse)).send(plain.sink.AllTraces()...)),
		} {
			for _, span := range casetest.Spans(requests...) {
				for _, kind := range []turn.Kind{turn.KindModel, turn.KindTool} {
					content := dialect.ContentOf(span, kind, nil)
					texts := []string{content.Arguments, content.Result}
					for _, m := range append(content.Input, content.Output...) {
						texts = append(texts, m.Text)
					}
					for _, text := range texts {
						if phrase := vendorPhrase.FindString(text); phrase != "" && !strings.Contains(without, phrase) {
							phrases++
							assert.False(t, strings.Contains(with, phrase), "%s: %q got out", name, phrase)
						}
					}
				}
			}
		}
	})
	assert.Positive(t, phrases)
}

func TestACopyHidesNothingFromMasking(t *testing.T) {
	const secret = "hunter2-x9Qw"
	line := "password=" + secret
	for name, attributes := range map[string]map[string]any{
		"a query":         {"gen_ai.prompt": "see https://example.com/?a=1&" + line + "&b=2"},
		"XML":             {"gen_ai.prompt.0.role": "user", "gen_ai.prompt.0.content": "<password>" + secret + "</password>"},
		"bytes":           {"gen_ai.prompt": []byte(line)},
		"nested bytes":    {"gen_ai.operation.name": "execute_tool", "gen_ai.tool.input": map[string]any{"file": []byte(line)}},
		"a map":           {"gen_ai.operation.name": "execute_tool", "gen_ai.tool.input": map[string]any{"password": secret}},
		"an argument key": {"gen_ai.operation.name": "execute_tool", "mcp.request.argument.password": secret},
		"tool arguments": {
			"gen_ai.completion.0.tool_calls.0.name": "login", "gen_ai.completion.0.tool_calls.0.arguments": `{"password":"` + secret + `"}`,
		},
		"an identity": {"user.id": secret + "@example.com", "session.id": secret + "@example.com"},
	} {
		all := maps.Clone(vendorChat)
		maps.Copy(all, attributes)
		rig := vendorStart(t, vendorConfig(keepAll, emitSemconv, emitLangfuse), vendorMasking(t, maskingprocessor.PolicyMask))
		wire := vendorWire(rig.send(vendorSpan("turn", "call", "http", 1, 2, all), vendorSpan("turn", "http", "", 0, 3, nil)))
		assert.NotContains(t, wire, secret, name)
		assert.NotContains(t, wire, base64.StdEncoding.EncodeToString([]byte(line)), name)
	}
}

func TestOnlyNumbersAreSetAside(t *testing.T) {
	attributes := pcommon.NewMap()
	require.NoError(t, attributes.FromRaw(map[string]any{keyInputTokens: 1, "gen_ai.usage.note": "free text"}))
	setUsageAside(attributes)
	assert.Equal(t, map[string]any{repeatedPrefix + "input_tokens": int64(1), "gen_ai.usage.note": "free text"}, attributes.AsRaw())
}
