package api

import (
	"fmt"
	"net/http"
	"net/url"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func filtered(route, text string) string { return route + "filter=" + url.QueryEscape(text) }

func TestAFilterSelectsOnEveryRoute(t *testing.T) {
	f := newFixture(t).shop()
	f.send(4, recently, agent(object{"app.plan": "free trial", "gen_ai.agent.name": "billing", "user.id": "bob"}), chat("large", 10, 1))
	f.awaitTurns(4)
	for text, turns := range map[string]float64{
		"": 4, "user:ann,bob": 2, "-user_id:*": 1, "model:l* -tool:search": 2, "cost_usd>0.01": 1, "-cost_usd:*": 1, "input_tokens>=2100 house": 1,
		`attr.app.plan:"free trial" agent:billing`: 1, "attr.never.sent:*": 0,
	} {
		assert.InDelta(t, turns, f.get(filtered("/usage/summary?", text))["turns"], 0, text)
		assert.Len(t, f.get(filtered("/turns?", text))["turns"], int(turns), text)
	}
	assert.InDelta(t, 1, f.get("/usage/summary?user=ann&filter=model:small&filter=tool:search")["turns"], 0, "all parameters hold together")
	assert.InDelta(t, 1, f.get("/usage/summary?attr.app.plan=free+trial")["turns"], 0)
	assert.Equal(t, []any{"large", "large", "local"}, pluck(f.get(filtered("/usage?", "model:l*"))["calls"], "model"))
	assert.ElementsMatch(t, []any{"", "free trial"}, pluck(f.get("/usage/summary?group_by=attr.app.plan")["groups"], "key"))
	assert.InDelta(t, 2, f.get(filtered("/usage/what-if?target_model=local&", "cost_usd>0.01"))["model_calls"], 0, "the filter sees the real cost")

	next := f.follow(filtered("/stream?", "cost_usd>0.01 -needle"))
	f.send(5, recently, agent(nil), chat("small", 1, 1))
	f.send(6, recently, agent(object{"note": "needle"}), chat("large", 9000, 1))
	f.send(7, recently, agent(nil), chat("large", 9000, 1))
	_, streamed := next()
	for streamed["trace_id"] == traceID(2).String() { // it fits too, and its last record may come this late
		_, streamed = next()
	}
	assert.Equal(t, traceID(7).String(), streamed["trace_id"])
}

func TestAMistakeInAFilterIsRefused(t *testing.T) {
	f := newFixture(t)
	for route, want := range map[string][2]string{
		filtered("/turns?", "a enviroment:prod"):     {"filter", `at position 3: there is no field "enviroment"; the nearest is environment`},
		filtered("/turns/export?", "user_id:"):       {"filter", "expected a value"},
		"/usage/summary?group_by=enviroment":         {"group_by", "the nearest field is environment"},
		"/query?group_by=cost_usd":                   {"group_by", "which is a number"},
		"/turns?user=ann&user_id=bob":                {"user_id", "only once"},
		"/query?source=conversations&group_by=agent": {"group_by", "conversations cannot be grouped"},
	} {
		refusal := f.call(http.MethodGet, route, "", http.StatusBadRequest)
		assert.Equal(t, want[0], refusal["field"], route)
		assert.Contains(t, refusal["error"], want[1], route)
	}
}

func TestFieldsAreListedWithTheirCommonestValues(t *testing.T) {
	f := newFixture(t).shop()
	reply, fields := f.get("/fields?limit=2"), map[any]object{}
	for _, field := range reply["fields"].([]any) {
		fields[field.(object)["name"]] = field.(object)
	}
	assert.Equal(t, []any{3.0, false}, []any{reply["turns"], reply["sampled"]})
	assert.Equal(t, []any{object{"value": "small", "turns": 2.0}, object{"value": "house", "turns": 1.0}}, fields["model"]["values"])
	assert.InDelta(t, 4, fields["model"]["value_count"], 0)
	assert.Equal(t, []any{object{"value": "c/1", "turns": 2.0}}, fields["attr.gen_ai.conversation.id"]["values"])
	assert.Equal(t, "number", fields["cost_usd"]["type"])
	assert.NotContains(t, fields, "multi_turn")
}

func TestATurnGivesTheValuesThatFiltersSee(t *testing.T) {
	f := newFixture(t)
	f.send(1, recently, agent(object{"user.id": "ann", "langfuse.release": "1.2"}),
		chat("small", 100, 1), chat("small", 200, 1).with("user.id", "bob"), chat("house", 400, 1))
	f.awaitTurns(1)
	listed := f.get("/turns")["turns"].([]any)[0].(object)
	fields := listed["fields"].(object)
	assert.Equal(t, []any{"1.2"}, fields["version"])
	assert.Equal(t, []any{"700"}, fields["input_tokens"])
	assert.ElementsMatch(t, []any{"small", "house"}, fields["model"])
	assert.ElementsMatch(t, []any{"ann", "bob"}, fields["user_id"])
	assert.NotContains(t, fields, "tool")
	assert.NotContains(t, fields, "attr.user.id")
	assert.Equal(t, fields, f.get("/turns/" + listed["trace_id"].(string))["fields"])
}

func TestCallsOfASharedTraceAreListedForTheirOwnUserAndTime(t *testing.T) {
	f := newFixture(t)
	f.send(1, recently, agent(object{"user.id": "ann"}), chat("small", 100, 1), chat("small", 200, 1).with("user.id", "bob"), chat("small", 400, 1))
	f.send(2, time.Now().AddDate(2, 0, 0), agent(nil), chat("small", 1, 1), chat("small", 2, 1))
	f.awaitTurns(2)
	require.Equal(t, []any{"ann", "bob", "ann"}, pluck(f.get("/usage?from=-2h")["calls"], "user_id"))
	require.Equal(t, []any{200.0}, pluck(f.get("/usage?user=bob")["calls"], "input_tokens"))
	require.Equal(t, []any{400.0}, pluck(f.get("/usage?from=" + recently.Add(25*time.Millisecond).Format(time.RFC3339Nano))["calls"], "input_tokens"))
	var paged []any
	for cursor := ""; len(paged) == 0 || cursor != ""; {
		page := f.get("/usage?limit=2&cursor=" + cursor)
		paged, cursor = append(paged, pluck(page["calls"], "input_tokens")...), page["next_cursor"].(string)
	}
	require.Equal(t, []any{100.0, 200.0, 400.0, 1.0, 2.0}, paged)
}

func TestTotalsCountDoubts(t *testing.T) {
	f := newFixture(t).shop()
	silent := span{1, "chat", object{"gen_ai.operation.name": "chat", "gen_ai.request.model": "large"}}
	f.send(4, recently, agent(object{"gen_ai.conversation.id": "c/1"}), silent, silent)
	f.awaitTurns(4)
	want := object{"no_usage": 1.0}
	byModel := f.get("/usage/summary?group_by=model")
	assert.Equal(t, want, byModel["doubts"])
	assert.Equal(t, []any{want, object{}}, pluck(byModel["groups"], "doubts")[:2])
	assert.Equal(t, want, f.get("/query?source=conversations")["total"].(object)["doubts"])
	assert.Equal(t, []any{traceID(4).String()}, pluck(f.get("/turns?filter=doubt:no_usage")["turns"], "trace_id"))
}

func TestAnAnswerThatABoundHasCutSaysSo(t *testing.T) {
	f := newFixture(t)
	crowded := object{"deployment.environment.name": "prod"}
	for n := range 300 {
		crowded[fmt.Sprint("key", n)] = "x"
	}
	f.send(1, recently, agent(crowded), chat("small", 1, 1).with("gen_ai.prompt.name", "triage"))
	f.send(2, recently, agent(object{"key7": "y"}), chat("large", 1, 1))
	f.awaitTurns(2)
	for route, want := range map[string]any{
		"/usage/summary?filter=attr.key7:x": 1.0, "/usage/summary?group_by=attr.key7": 1.0, "/query?source=calls&group_by=attr.key7": 1.0,
		"/turns?attr.key7=y": 1.0, "/turns?attr.key7=y&filter=model:large": nil, "/usage/summary?group_by=model": nil,
		"/compare?a=attr.key7:x&b=attr.key7:y": 1.0, "/compare?a=model:small&b=model:large": nil,
	} {
		assert.Equal(t, want, f.get(route)["cut_turns"], route)
	}
	for _, route := range []string{"/turns/export", "/usage/export", "/export"} {
		assert.Equal(t, "1", f.do(http.MethodGet, "/api/v1"+route+"?filter=attr.key7:y", "").header.Get("Cut-Turns"), route)
	}
	assert.InDelta(t, 1, f.call(http.MethodPost, "/erasures", `{"filter":"attr.key7:x"}`, http.StatusOK)["cut_turns"], 0)
	assert.Len(t, f.get(filtered("/turns?", "attributes_cut:true environment:prod prompt:triage"))["turns"], 1, "no field is crowded out")
}
