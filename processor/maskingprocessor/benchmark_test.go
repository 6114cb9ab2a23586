package maskingprocessor

import (
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/ptrace"
)

// agentTurns returns turns of three model calls, three tool calls and four spans without content.
func agentTurns(b *testing.B, turns int) ptrace.Traces {
	random := rand.New(rand.NewPCG(1, 2))
	words := strings.Fields(`the a of to and in for with that this order customer invoice refund shipping address please check status
		account payment was is not found returned error request task risk token key function return const import value result list item
		total price 2026 404 19.99 v2.1 id: user's (see below) https://docs.example.com/orders config.yaml delivery warehouse über 注文`)
	text := func(size int) string {
		var out strings.Builder
		for out.Len() < size {
			out.WriteString(words[random.IntN(len(words))] + " ")
		}
		if random.IntN(10) == 0 {
			out.WriteString(testEmail)
		}
		return out.String()
	}
	traces := ptrace.NewTraces()
	spans := traces.ResourceSpans().AppendEmpty().ScopeSpans().AppendEmpty().Spans()
	add := func(kind string, attrs object) {
		span := spans.AppendEmpty()
		span.SetName("operation of an agent")
		fill(b, span.Attributes(), attrs)
		span.Attributes().PutInt("genai_trace.span.v", 1)
		span.Attributes().PutStr("genai_trace.span.kind", kind)
	}
	for range turns {
		prompt := list{message("system", text(1200)), message("user", text(400))}
		for range 3 {
			add("model", object{
				"gen_ai.operation.name": "chat", "gen_ai.provider.name": "openai", "gen_ai.request.model": "gpt-4o-mini-2024-07-18",
				"gen_ai.response.model": "gpt-4o-mini-2024-07-18", "gen_ai.request.temperature": 0.2, "gen_ai.response.finish_reasons": list{"stop"},
				"gen_ai.usage.input_tokens": 900, "gen_ai.usage.output_tokens": 120, "genai_trace.span.model": "gpt-4o-mini-2024-07-18",
				"genai_trace.span.provider": "openai", "genai_trace.span.input_tokens": 900, "genai_trace.span.output_tokens": 120,
				messagesKey: toJSON(b, prompt), "gen_ai.output.messages": toJSON(b, list{message("assistant", text(500))}),
			})
			add("tool", object{
				"gen_ai.operation.name": "execute_tool", "gen_ai.tool.name": "search_orders", "gen_ai.tool.call.id": "call_1_2", "genai_trace.span.target": "search_orders",
				"gen_ai.tool.call.arguments": toJSON(b, object{"query": text(150)}), "gen_ai.tool.call.result": text(1000), "mcp.transport": "in-process",
			})
			prompt = append(prompt, message("tool", text(1300)))
		}
		for range 4 {
			add("agent", object{"gen_ai.operation.name": "invoke_agent", "gen_ai.conversation.id": "conv-12", "user.id": "user-3", "genai_trace.span.user_id": "user-3"})
		}
	}
	return traces
}

func BenchmarkTraces(b *testing.B) {
	template := agentTurns(b, 50)
	for _, policy := range []string{"mask", "drop"} {
		b.Run(policy, func(b *testing.B) {
			p := started(b, object{"content": policy})
			b.ReportAllocs()
			for b.Loop() {
				b.StopTimer()
				traces := ptrace.NewTraces()
				template.CopyTo(traces)
				b.StartTimer()
				_, err := p.processTraces(b.Context(), traces)
				require.NoError(b, err)
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*template.SpanCount()), "ns/span")
		})
	}
}
