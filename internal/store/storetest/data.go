package storetest

import (
	"encoding/binary"
	"math/rand/v2"
	"time"

	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/otelcolgenai/otelcol-genai/internal/dialect"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// Midnight is a past UTC midnight, on a day when Europe changes its clocks.
var Midnight = time.Date(2026, 3, 29, 0, 0, 0, 0, time.UTC)

// farFuture is where a wrong clock puts a span.
var farFuture = time.Date(2200, 1, 1, 0, 0, 0, 0, time.UTC)

// awkward is text that breaks a query which is put together carelessly.
const awkward = "it's \\ \"{p0:String}\"\t?\n$1 予約"

// TraceID returns the id of the turn with a number.
func TraceID(n int) (id turn.TraceID) {
	binary.BigEndian.PutUint64(id[:], uint64(n+1)*0x9e3779b97f4a7c15)
	return id
}

func request(trace int, facts turn.Span, content string) ptrace.Traces {
	traces := ptrace.NewTraces()
	resource := traces.ResourceSpans().AppendEmpty()
	resource.Resource().Attributes().PutStr("service.name", facts.Service)
	span := resource.ScopeSpans().AppendEmpty().Spans().AppendEmpty()
	span.SetTraceID(pcommon.TraceID(TraceID(trace)))
	span.SetSpanID(pcommon.SpanID(facts.ID))
	span.SetParentSpanID(pcommon.SpanID(facts.Parent))
	span.SetName(facts.Name)
	span.SetStartTimestamp(pcommon.Timestamp(facts.Start))
	span.SetEndTimestamp(pcommon.Timestamp(facts.End))
	span.Attributes().PutStr("note", content)
	for _, a := range facts.Attributes {
		span.Attributes().PutStr(a.Key, a.Value)
	}
	for _, a := range facts.Resource {
		resource.Resource().Attributes().PutStr(a.Key, a.Value)
	}
	if facts.Failed {
		span.Status().SetCode(ptrace.StatusCodeError)
	}
	dialect.Stamp(&facts, span.Attributes())
	return traces
}

func plainSpan(id byte, start time.Time, length time.Duration) turn.Span {
	span := turn.Span{ID: turn.SpanID{7: id}, Name: "step", Service: "shop", Start: start.UnixNano(), End: start.Add(length).UnixNano()}
	if id != 1 {
		span.Parent = turn.SpanID{7: 1}
	}
	return span
}

// Span returns a request with one span. Span 1 is the root, and is not GenAI; any other is a call of 100 input tokens.
func Span(trace int, id byte, start time.Time) ptrace.Traces {
	span := plainSpan(id, start, time.Second)
	if id != 1 {
		span.Kind, span.Operation = turn.KindModel, turn.OperationChat
		span.Model = &turn.ModelFacts{Provider: "openai", Model: "gpt-4o", Usage: turn.Usage{Input: turn.NewCount(100)}}
	}
	return request(trace, span, "content")
}

func pick[T any](random *rand.Rand, values ...T) T { return values[random.IntN(len(values))] }

// models have flat prices, tiers, dates, daily windows, fees, overrides, no price and a price of 0.
var models = [][2]string{
	{"openai", "gpt-4o"}, {"openai", "gpt-5.4"}, {"anthropic", "claude-opus-4-6"}, {"deepseek", "deepseek-flash"},
	{"perplexity", "sonar"}, {"perplexity", "sonar-deep-research"}, {"openai", "whisper-1"}, {"acme", "dated"}, {"acme", "dear"}, {"acme", awkward}, {},
	{"acme", "free"}, {"acme", "free"},
}

// contents are searched for. One holds JSON escapes, as a message that an SDK encoded does.
var contents = []string{"", "", "plain words", `{"text":"Gr\u00FC\u00DFe aus K\u00F6ln \ud83d\ude00"}`, "ΟΔΟΣ <b>", awkward}

func randomBilling(random *rand.Rand) *turn.Billing {
	billing := &turn.Billing{
		RequestedModel: pick(random, "", "gpt-4o"), Host: pick(random, "", "eu.api.openai.com", "localhost"),
		Region: pick(random, "", "us"), BilledCost: pick(random, "", "", "", "", "0", "0.0212"),
	}
	for range random.IntN(4) {
		billing.Raise(pick(random, turn.Units[turn.FirstOtherUnit:]...).Name, pick[int64](random, 1, 250, turn.MaxCount))
	}
	return billing
}

// randomTurn returns a request for each span of a turn.
func randomTurn(random *rand.Rand, trace int) []ptrace.Traces {
	if trace%40 == 17 {
		handshake := plainSpan(1, Midnight, time.Second)
		handshake.Kind, handshake.Operation, handshake.Target = turn.KindMCP, "initialize", &turn.TargetFacts{Server: "git"}
		return []ptrace.Traces{request(trace, handshake, "")}
	}
	start := Midnight.Add(pick(random, 0, time.Duration(random.Int64N(int64(72*time.Hour)))-36*time.Hour, -20*24*time.Hour, 240*24*time.Hour))
	if trace%40 == 39 {
		start = farFuture.Add(time.Duration(trace) * time.Hour)
	}
	lengths := []time.Duration{0, time.Second, 5 * time.Second, 30 * time.Second, 2 * time.Minute, 10 * time.Minute, 3 * time.Hour, 50 * time.Hour}
	root := plainSpan(1, start, pick(random, lengths...))
	root.Kind, root.Name, root.Service = turn.KindAgent, pick(random, "ask", "plan", awkward), pick(random, "shop", "desk")
	root.Identity = &turn.Identity{
		UserID: pick(random, "", "u1", "u2", awkward), TenantID: pick(random, "", "t1"), APIKey: pick(random, "", "k1"),
	}
	if random.IntN(4) > 0 {
		root.Identity.ConversationID = string(rune('A' + random.IntN(50)))
	}
	root.Identity.RunID, root.Doubts = pick(random, "", "r1", "r2"), pick(random, 0, 0, turn.DoubtSampled)
	root.Labels = map[string]string{"team": pick(random, "", "red", "rose", awkward), "size": pick(random, "", "3", "12.5", "-1e1", "big")}
	root.Resource = []turn.Attribute{{Key: "deployment.environment.name", Value: pick(random, "", "prod", "dev")}}
	root.Attributes = []turn.Attribute{
		{Key: "plan", Value: pick(random, "", "team", awkward)}, {Key: "seats", Value: pick(random, "9", "10", "1e400", "many")},
		{Key: "tag.tags", Value: pick(random, "", "beta", "beta,eu")},
	}
	shared := random.IntN(4) == 0
	requests := []ptrace.Traces{request(trace, root, pick(random, contents...))}
	count := func(values ...int64) turn.Count {
		if n := pick(random, values...); n >= 0 {
			return turn.NewCount(n)
		}
		return turn.Count{}
	}
	for i := range pick(random, 0, 1, 3, 6, 20) {
		span := plainSpan(byte(i+2), start.Add(pick(random, 0, 0, time.Duration(random.Int64N(root.End-root.Start+1)))), time.Duration(random.IntN(900_000))*time.Microsecond)
		span.Failed, span.ErrorType = random.IntN(15) == 0, pick(random, "", "timeout")
		if shared {
			span.Identity = &turn.Identity{UserID: pick(random, "", "u1", "u3"), ConversationID: pick(random, "", "", "A", "B", "z")}
		}
		switch span.Kind = pick(random, turn.KindModel, turn.KindModel, turn.KindModel, turn.KindTool, turn.KindTool, turn.KindRetrieval, turn.KindMCP, turn.KindGuardrail, turn.KindAgent); span.Kind {
		case turn.KindModel:
			model := pick(random, models...)
			span.Operation = pick(random, turn.OperationChat, turn.OperationChat, turn.OperationEmbeddings)
			span.Model = &turn.ModelFacts{
				Provider: model[0], Model: model[1], ServiceTier: pick(random, "", "", "flex"), FirstTokenMs: pick(random, 0, 12.5, 80),
				Estimated: random.IntN(8) == 0, GatewayCached: random.IntN(12) == 0,
			}
			if random.IntN(3) == 0 {
				span.Model.Billing = randomBilling(random)
			}
			if random.IntN(6) > 0 {
				span.Model.Usage = turn.Usage{
					Input:     count(-1, 0, 900, 200_000, 200_001, 272_000, 272_001, turn.MaxCount),
					CacheRead: count(-1, 0, 640), CacheWrite: count(-1, -1, 300), Output: count(-1, 0, 77), Reasoning: count(-1, 0, 30),
				}
			}
			if random.IntN(3) == 0 {
				span.Model.Requests = []turn.ToolRequest{{Name: pick(random, "find", "book", "mcp__git__log"), CallID: "c1", Hosted: random.IntN(4) == 0}}
				span.Model.Results = []turn.ToolResult{{CallID: "c1", Failed: random.IntN(2) == 0}}
			}
		case turn.KindAgent:
			span.Attributes = []turn.Attribute{{Key: turn.AttributeAgent, Value: pick(random, "planner", "writer")}}
		case turn.KindTool:
			span.Operation, span.Target = turn.OperationTool, &turn.TargetFacts{Name: pick(random, "find", "book"), Transport: turn.TransportInProcess, Sandbox: pick(random, "", "L3")}
			if random.IntN(2) == 0 {
				span.Target.Server, span.Target.Transport = pick(random, "files", "git"), pick(random, "stdio", "sse")
			}
		case turn.KindRetrieval:
			span.Operation = pick(random, turn.OperationQuery, "add")
			span.Target = &turn.TargetFacts{Server: pick(random, "qdrant", "pg"), TopK: count(-1, 4), Documents: count(-1, 0, 3), Threshold: pick(random, 0, 0.5)}
		case turn.KindMCP:
			span.Operation, span.Target = pick(random, "initialize", "tools/list"), &turn.TargetFacts{Server: pick(random, "files", "git"), Transport: "stdio"}
		default:
			span.Operation, span.Target = "guardrail", &turn.TargetFacts{Name: "pii", Outcome: pick(random, turn.OutcomeAllowed, turn.OutcomeBlocked)}
		}
		requests = append(requests, request(trace, span, ""))
	}
	if len(requests) > 1 && random.IntN(7) == 0 {
		return requests[1:]
	}
	return requests
}
