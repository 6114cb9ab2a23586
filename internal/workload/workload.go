// Package workload makes the agent turns that benchmarks and fault tests send: ten spans and about
// 16 KB a turn, in the OTel GenAI conventions.
package workload

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"strings"
	"time"

	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/ptrace"
)

// What every turn and request holds.
const (
	SpansPerTurn       = 10
	CallsPerTurn       = 3
	InputTokensPerTurn = 6000
	TurnsPerRequest    = 50
	SpansPerRequest    = SpansPerTurn * TurnsPerRequest
)

// Shape says what kind of turns to make.
type Shape struct {
	// Bare leaves out messages and tool results.
	Bare bool
	// Tagged gives each root a plan, of three, and a request id that no other turn has.
	Tagged bool
	// Rootless leaves out each turn's root.
	Rootless bool
	// Start is the time of a request's first turn. The default is a minute ago.
	Start time.Time
}

var (
	vocabulary = strings.Fields(`we you it they can will have been from into about when where which each every
		booking flight hotel ticket seat luggage passport gate delay cancel change fare receipt voucher policy
		look up compare explain confirm update reserve failed pending token key secret session retry 12 250 4.50
		2026-03-14 v3.2 ref: guest's [optional] https://help.example.org/fares settings.json café 予約 class def`)
	models = [][2]string{
		{"openai", "gpt-4o-mini-2024-07-18"}, {"openai", "gpt-5-mini-2025-08-07"},
		{"anthropic", "claude-haiku-4-5-20251001"}, {"ollama", "qwen3:8b"},
	}
	tools = []string{"find_booking", "list_flights", "read_policy", "issue_voucher"}
	// placeholder opens every id of a template, and stands for the number of the request.
	placeholder = []byte{0xf9, 0xfa, 0xfb, 0xfc, 0xfd, 0xfe}
)

type builder struct {
	Shape
	random *rand.Rand
	spans  ptrace.SpanSlice
}

// Traces returns one request. The same number gives the same ids.
func Traces(number int, shape Shape) ptrace.Traces {
	traces, err := (&ptrace.ProtoUnmarshaler{}).UnmarshalTraces(NewTemplate(number, shape).Request(number))
	if err != nil {
		panic(err) // it was marshalled just now
	}
	return traces
}

// Template is an encoded request that can be sent many times under new ids, at next to no cost.
type Template []byte

// NewTemplate returns a request with content of its own for each seed.
func NewTemplate(seed int, shape Shape) Template {
	if shape.Start.IsZero() {
		shape.Start = time.Now().Add(-time.Minute)
	}
	traces := ptrace.NewTraces()
	resource := traces.ResourceSpans().AppendEmpty()
	resource.Resource().Attributes().PutStr("service.name", "travel-agent")
	scope := resource.ScopeSpans().AppendEmpty()
	scope.Scope().SetName("workload")
	b := builder{shape, rand.New(rand.NewPCG(uint64(seed), 1)), scope.Spans()}
	for i := range TurnsPerRequest {
		b.turn(seed*TurnsPerRequest+i, shape.Start.Add(time.Duration(i)*time.Second))
	}
	encoded, err := (&ptrace.ProtoMarshaler{}).MarshalTraces(traces)
	if err != nil {
		panic(err) // protobuf takes any traces
	}
	return encoded
}

// conversationMark stands for the request's number in conversation ids.
const conversationMark = "########"

// Request returns the OTLP protobuf of the request with a number.
func (t Template) Request(number int) []byte {
	request := bytes.ReplaceAll(t, placeholder, binary.BigEndian.AppendUint64(nil, uint64(number+1))[2:])
	return bytes.ReplaceAll(request, []byte(conversationMark), fmt.Appendf(nil, "%08x", number))
}

func (b *builder) text(size int) string {
	var text strings.Builder
	for words := 1; text.Len() < size; words++ {
		text.WriteString(vocabulary[b.random.IntN(len(vocabulary))])
		if words%12 == 0 {
			text.WriteString([]string{".", ",", ".\n"}[b.random.IntN(3)])
		}
		text.WriteByte(' ')
	}
	if b.random.IntN(10) == 0 {
		fmt.Fprintf(&text, "guest%d@example.org", b.random.IntN(100_000))
	}
	return text.String()
}

type part struct {
	role string
	size int
}

func (b *builder) messages(parts ...part) string {
	var messages []map[string]any
	for _, p := range parts {
		messages = append(messages, map[string]any{"role": p.role, "parts": []any{map[string]string{"type": "text", "content": b.text(p.size)}}})
	}
	encoded, _ := json.Marshal(messages) // strings cannot fail
	return string(encoded)
}

func (b *builder) turn(number int, start time.Time) {
	var traceID pcommon.TraceID
	binary.BigEndian.PutUint64(traceID[8:], uint64(number))
	copy(traceID[:], placeholder)
	span := func(id, parent byte, name string, afterMs, ms int, attributes ...any) {
		s := b.spans.AppendEmpty()
		s.SetTraceID(traceID)
		s.SetSpanID(pcommon.SpanID{7: id})
		s.SetParentSpanID(pcommon.SpanID{7: parent})
		s.SetName(name)
		s.SetStartTimestamp(pcommon.NewTimestampFromTime(start.Add(time.Duration(afterMs) * time.Millisecond)))
		s.SetEndTimestamp(s.StartTimestamp() + pcommon.Timestamp(ms)*1e6)
		for i := 0; i < len(attributes); i += 2 {
			if key := attributes[i].(string); !b.Bare || !strings.HasSuffix(key, ".messages") && !strings.HasSuffix(key, ".result") {
				_ = s.Attributes().PutEmpty(key).FromRaw(attributes[i+1]) // only plain values are given
			}
		}
	}
	const root, agent, operation = 1, 2, "gen_ai.operation.name"
	model := models[b.random.IntN(len(models))]
	span(3, agent, "retrieval policies", 4, 35, operation, "retrieval", "db.system", "qdrant", "db.vector.query.top_k", 5)
	history, tool := []part{{"system", 1100}, {"user", 350}}, ""
	for round := range byte(CallsPerTurn) {
		at := 60 + 1000*int(round)
		span(4+round, agent, "chat "+model[1], at, 150+b.random.IntN(700), operation, "chat",
			"gen_ai.provider.name", model[0], "gen_ai.request.model", model[1], "gen_ai.response.model", model[1],
			"gen_ai.request.temperature", 0.3, "gen_ai.response.finish_reasons", []any{"stop"},
			"gen_ai.usage.input_tokens", 1000*(int(round)+1), "gen_ai.usage.output_tokens", 100, "gen_ai.usage.cache_read.input_tokens", 640*int(round),
			"gen_ai.input.messages", b.messages(history...), "gen_ai.output.messages", b.messages(part{"assistant", 450}))
		history, tool = append(history, part{"tool", 900}), tools[b.random.IntN(len(tools))]
		arguments, _ := json.Marshal(map[string]string{"query": b.text(130)}) // strings cannot fail
		span(7+round, agent, "execute_tool "+tool, at+860, 90, operation, "execute_tool", "gen_ai.tool.name", tool,
			"gen_ai.tool.call.id", fmt.Sprintf("call_%d_%d", number, round),
			"gen_ai.tool.call.arguments", string(arguments), "gen_ai.tool.call.result", b.text(900))
	}
	span(10, 9, "tools/call "+tool, 2925, 80, "mcp.method.name", "tools/call", "gen_ai.tool.name", tool, "network.transport", "pipe")
	span(agent, root, "invoke_agent concierge", 2, 3050, operation, "invoke_agent", "gen_ai.agent.name", "concierge",
		"gen_ai.conversation.id", fmt.Sprintf("trip-%s-%d", conversationMark, number%TurnsPerRequest/4), "user.id", fmt.Sprintf("user-%d", number%101),
		"gen_ai.usage.input_tokens", InputTokensPerTurn, "gen_ai.usage.output_tokens", 300)
	if !b.Rootless {
		attributes := []any{"http.request.method", "POST", "http.route", "/ask", "http.response.status_code", 200}
		if b.Tagged {
			plan := []string{"free", "team", "enterprise"}[b.random.IntN(3)]
			attributes = append(attributes, "app.plan", plan, "app.request", fmt.Sprintf("request-%s-%d", conversationMark, number%TurnsPerRequest))
		}
		span(root, 0, "POST /ask", 0, 3060, attributes...)
	}
}
