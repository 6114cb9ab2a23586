package api

import (
	"math"
	"net/http"
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/plog"

	"github.com/otelcolgenai/otelcol-genai/internal/casetest"
	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

func ids(numbers ...int) []any {
	list := []any{}
	for _, n := range numbers {
		list = append(list, traceID(n).String())
	}
	return list
}

func TestListingTurns(t *testing.T) {
	f := newFixture(t).shop()
	for query, want := range map[string][]any{
		"":                  ids(3, 2, 1),
		"sort=cost&limit=2": ids(2, 1),
		"limit=99999":       ids(3, 2, 1),
		"model=small":       ids(2, 1),
		"tool=search":       ids(1),
		"user_id=":          ids(3),
		"status=":           ids(3, 2, 1),
		"has_tools=1":       ids(1),
		"q=HOUSE":           ids(3),
		"from=-2h&to=now":   ids(3, 2, 1),
		"to=0001-01-01":     ids(),
		"to=9999-01-01":     ids(3, 2, 1),
		"to=" + recently.Add(time.Minute).In(time.FixedZone("", 7200)).Format(time.RFC3339): ids(1), // its + is not escaped
	} {
		assert.Equal(t, want, pluck(f.get("/turns?" + query)["turns"], "trace_id"), query)
	}
	page := f.get("/turns?limit=2")
	assert.Equal(t, []any{nil, "0.026120"}, pluck(page["turns"], "cost_usd"))
	assert.Equal(t, []any{nil, "0.500000"}, pluck(page["turns"], "reported_cost_usd"))
	assert.Equal(t, []any{1.0, 0.0}, pluck(page["turns"], "unpriced_calls"))
	assert.Equal(t, ids(1), pluck(f.get("/turns?limit=2&cursor=" + url.QueryEscape(page["next_cursor"].(string)))["turns"], "trace_id"))
}

func TestBadParametersAreNamed(t *testing.T) {
	f := newFixture(t)
	for route, field := range map[string]string{
		"/turns?limit=0": "limit", "/turns?limit=x": "limit", "/turns?sort=size": "sort", "/turns?from=yesterday": "from",
		"/turns?from=-1h&to=-2h": "to", "/turns?status=fine": "status", "/turns?model=a&model=b": "model", "/turns/xyz": "trace_id",
		"/usage?cursor=x": "cursor", "/usage/export?format=xls": "format", "/usage/summary?tz=Mars/Olympus": "tz",
		"/usage/summary?group_by=colour": "group_by", "/query?bucket=1ms": "bucket", "/stream?to=x": "to", "/thread": "conversation_id",
		"/logs?regex=true&q=(": "q", "/logs?level=loud": "level", "/metrics/series?name=m&where=x": "where",
		"/export?signal=profiles": "signal", "/usage/what-if?target_model=house": "target_model",
		"/turns?cursor=x": "cursor", "/usage?cursor=1_a_0_x": "cursor", "/query?source=tools&group_by=vector_db": "group_by",
		"/audit/events?type=price": "type", "/usage/summary?from=2026": "from", "/turns/questions?trace_id=x": "trace_id",
	} {
		assert.Equal(t, field, f.call(http.MethodGet, route, "", http.StatusBadRequest)["field"], route)
	}
	f.call(http.MethodGet, "/turns?model=%zz", "", http.StatusBadRequest)
}

func TestTurnDetail(t *testing.T) {
	f := newFixture(t)
	f.send(1, recently,
		agent(object{"odd": math.NaN(), "list": []any{1, object{"a": math.Inf(1)}}}),
		agent(object{"agent.run.id": "r1"}).under(1),
		chat("small", 1000, 100).under(2).with("agent.iteration", 1).with("agent.decision", "finish").
			with("prompt.total_tokens", 900).with("prompt.token_budget", 8000),
		chat("small", 1000, 100).under(3),
		agent(object{"agent.run.id": "r2"}).under(1),
		chat("large", 100, 0).under(5),
		tool("search").under(5).with("gen_ai.tool.call.arguments", `{"q":1}`).with("error.type", "timeout"),
	)
	f.awaitTurns(1)
	detail := f.get("/turns/" + strings.ToUpper(traceID(1).String()))
	spans, runs := detail["spans"], detail["runs"]
	assert.Equal(t, []any{"0.001200", "0.001000"}, pluck(detail["calls"], "cost_usd"))
	assert.Equal(t, []any{"agent", "agent", "model", "model", "agent", "model", "tool"}, pluck(spans, "kind"))
	assert.Equal(t, []any{false, false, false, true, false, true, true}, pluck(spans, "counted"))
	assert.Equal(t, spanID(4).String(), at(spans, 2)["repeats"])
	assert.Subset(t, at(spans, 0)["attributes"], object{"odd": "NaN", "list": []any{1.0, object{"a": "+Inf"}}})
	assert.Subset(t, at(spans, 6), object{"status": "error", "offset_ms": 60.0, "content": object{"arguments": `{"q":1}`}})
	assert.Equal(t, []any{object{"service.name": "shop"}}, detail["resources"])

	assert.Equal(t, []any{"0.002200", "0.001200", "0.001000"}, pluck(runs, "cost_usd"))
	assert.Equal(t, []any{1.0, 0.0, 1.0}, pluck(runs, "tool_calls"))
	assert.Equal(t, []any{"error", "ok", "error"}, pluck(runs, "status"))
	assert.Subset(t, at(runs, 1), object{"run_id": "r1", "iterations": 1.0, "prompt_budget": object{"used_tokens": 900.0, "budget_tokens": 8000.0}})
	assert.Equal(t, []any{"finish"}, pluck(at(runs, 1)["decisions"], "decision"))
}

func TestParentCycleHasADetailAndAThread(t *testing.T) {
	f := newFixture(t)
	f.send(1, recently, agent(nil).under(2), agent(nil).under(1), chat("small", 1, 1).under(2))
	f.awaitTurns(1)
	assert.Equal(t, []any{1.0, 1.0}, pluck(f.get("/turns/" + traceID(1).String())["runs"], "model_calls"))
	f.get("/turns/" + traceID(1).String() + "/thread")
}

func TestConversationThread(t *testing.T) {
	f := newFixture(t)
	root := agent(object{"gen_ai.conversation.id": "c"})
	f.send(1, recently, root, chat("small", 1, 1).with("gen_ai.prompt", "one").with("gen_ai.completion", "two"))
	// The second turn's content is in log records alone.
	later := recently.Add(time.Minute)
	f.send(2, later, root, chat("small", 1, 1))
	for i, e := range [][2]string{{"user.message", "one"}, {"assistant.message", "two"}, {"user.message", "three"}, {"choice", "four"}} {
		f.log(later.Add(time.Duration(i)), 9, `{"content":"`+e[1]+`"}`, func(record plog.LogRecord) {
			record.SetEventName("gen_ai." + e[0])
			record.SetTraceID(traceID(2))
			record.SetSpanID(spanID(2))
		})
	}
	f.awaitTurns(2)
	texts := func(page object) (lists []any) {
		for _, messages := range pluck(page["turns"], "messages") {
			lists = append(lists, pluck(messages, "text"))
		}
		return lists
	}
	first, second := []any{"one", "two"}, []any{"three", "four"}
	assert.Equal(t, []any{first, second}, texts(f.get("/thread?conversation_id=c")))
	page := f.get("/thread?conversation_id=c&limit=1")
	assert.Equal(t, []any{second}, texts(page), "a later page does not repeat an earlier one as history")
	assert.Equal(t, []any{first}, texts(f.get("/thread?conversation_id=c&limit=1&cursor="+url.QueryEscape(page["next_cursor"].(string)))))
}

func TestQuery(t *testing.T) {
	f := newFixture(t).shop()
	result := f.get("/query?source=calls&group_by=model&order=cost&limit=2&percentiles=true&conversations=true")
	assert.Equal(t, []any{[]any{"large"}, []any{"small"}}, pluck(result["groups"], "keys"))
	assert.Equal(t, 4.0, result["group_count"])
	assert.Subset(t, result["total"], object{"count": 5.0, "conversations": 1.0, "dearest_call_usd": "0.026000"})
	assert.InEpsilon(t, 10, result["total"].(object)["p95_ms"], 0.01)
	assert.Equal(t, recently.Format(time.RFC3339), at(f.get("/query?bucket=1m")["groups"], 0)["time"])
}

func TestStreamFollowsItsFilter(t *testing.T) {
	f := newFixture(t)
	next := f.follow("/stream?model=large")
	f.send(1, recently, agent(nil), chat("small", 1, 1))
	f.send(2, recently, agent(nil), chat("large", 1000, 0))
	name, data := next()
	assert.Equal(t, "turn", name)
	assert.Subset(t, data, object{"trace_id": traceID(2).String(), "cost_usd": "0.010000"})
}

// burstingStore tells a new watcher of more changes than a stream's buffer holds, before anything reads it.
type burstingStore struct{ store.Backend }

func (burstingStore) Watch(watcher store.Watcher) func() {
	for revision := range streamBuffer + 7 {
		watcher.Changed(&turn.Record{Status: turn.StatusRunning, Revision: revision})
	}
	return func() {}
}

func TestSlowClientNeverBlocksTheStoreAndHearsThatItLags(t *testing.T) {
	f := newFixture(t, func(s *Settings) { s.Store = burstingStore{s.Store} })
	next := f.follow("/stream")
	_, latest := next()
	assert.EqualValues(t, streamBuffer-1, latest["revision"], "changes of one turn are merged")
	name, data := next()
	assert.Equal(t, "lagged", name)
	assert.EqualValues(t, 7, data["dropped"])
	assert.EqualValues(t, 7, f.counted("stream_dropped"))
}

func TestStreamsAreBounded(t *testing.T) {
	f := newFixture(t)
	for range maxStreams {
		f.follow("/stream")
	}
	f.call(http.MethodGet, "/stream", "", http.StatusServiceUnavailable)
}

func TestGoldenCasesAreServedAsDescribed(t *testing.T) {
	f, cases := newFixture(t), casetest.Load(t)
	for _, c := range cases {
		for _, traces := range c.Traces {
			_, err := f.store.WriteTraces(t.Context(), traces)
			require.NoError(t, err)
		}
	}
	for _, c := range cases {
		for id := range c.Turns {
			if len(c.Traces) == 0 {
				continue // its spans are made by genai_events
			}
			detail := f.get("/turns/" + id)
			assert.Len(t, detail["spans"], int(detail["span_count"].(float64)), c.Name)
			assert.Subset(t, pluck(detail["spans"], "span_id"), pluck(detail["calls"], "span_id"), c.Name)
			f.get("/turns/" + id + "/thread")
		}
	}
	assert.NotEmpty(t, f.get("/usage?limit=1000")["calls"])
}
