package workload

import (
	"encoding/binary"
	"math/rand/v2"
	"time"

	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/ptrace"
)

// LongTurnCalls is the number of model calls of a long turn.
const LongTurnCalls = 30

// LongTurn returns a coding agent's turn, in which each call repeats all before it, as a request for each span.
// It also returns the size of the last prompt, which has each text once.
func LongTurn(number int, start time.Time) (requests []ptrace.Traces, distinctBytes int) {
	b := builder{random: rand.New(rand.NewPCG(uint64(number), 2))}
	span := func(id, parent byte, name string, attributes map[string]any) {
		request := ptrace.NewTraces()
		s := request.ResourceSpans().AppendEmpty().ScopeSpans().AppendEmpty().Spans().AppendEmpty()
		traceID := pcommon.TraceID{1}
		binary.BigEndian.PutUint64(traceID[8:], uint64(number))
		s.SetTraceID(traceID)
		s.SetSpanID(pcommon.SpanID{7: id})
		s.SetParentSpanID(pcommon.SpanID{7: parent})
		s.SetName(name)
		s.SetStartTimestamp(pcommon.NewTimestampFromTime(start.Add(time.Duration(id) * time.Second)))
		s.SetEndTimestamp(s.StartTimestamp() + 9e8)
		_ = s.Attributes().FromRaw(attributes) // only plain values are given
		requests = append(requests, request)
	}
	joined := func(first, second string) string { return first[:len(first)-1] + "," + second[1:] }
	history := b.messages(part{"system", 20_000}, part{"user", 600})
	for call := range byte(LongTurnCalls) {
		reply := b.messages(part{"assistant", 400})
		span(2+call, 1, "chat", map[string]any{
			"gen_ai.operation.name": "chat", "gen_ai.provider.name": models[2][0], "gen_ai.request.model": models[2][1],
			"gen_ai.usage.input_tokens": len(history) / 4, "gen_ai.usage.output_tokens": 100,
			"gen_ai.input.messages": history, "gen_ai.output.messages": reply,
		})
		distinctBytes, history = len(history), joined(joined(history, reply), b.messages(part{"tool", 6000}))
	}
	span(1, 0, "invoke_agent coder", map[string]any{"gen_ai.operation.name": "invoke_agent"})
	return requests, distinctBytes
}
