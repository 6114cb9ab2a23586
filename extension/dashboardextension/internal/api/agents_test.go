package api

import (
	"fmt"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/ptrace"
)

func named(name string) span { return agent(object{"gen_ai.agent.name": name}) }

func TestEachAgentHasItsOwnCostAndLinks(t *testing.T) {
	f := newFixture(t)
	for n := 1; n <= 2; n++ {
		f.send(n, recently, named("lead"), chat("small", 1000, 100), tool("delegate"), named("writer").under(3),
			chat("large", 2000, 300).under(4), tool("search").under(4).with("error.type", "timeout"))
	}
	f.awaitTurns(2)

	list := f.get("/agents")
	require.Equal(t, []any{"lead", "writer"}, pluck(list["agents"], "name"))
	assert.Equal(t, []any{2.0, 2.0}, pluck(list["agents"], "runs"))
	assert.Equal(t, []any{0.0, 2.0}, pluck(list["agents"], "failed_calls"))
	for i, model := range []string{"small", "large"} {
		assert.Equal(t, f.get("/usage/summary?model=" + model)["cost_usd"], at(list["agents"], i)["cost_usd"])
	}
	assert.ElementsMatch(t, []any{
		object{"from": "lead", "to": "writer", "kind": "call", "count": 1.0, "errors": 0.0},
		object{"from": "lead", "to": "delegate", "kind": "tool", "count": 1.0, "errors": 0.0},
		object{"from": "writer", "to": "search", "kind": "tool", "count": 1.0, "errors": 1.0},
	}, f.get("/agents?trace_id=" + traceID(1).String())["links"])
}

func TestErrorsAreGroupedWithoutTheirIDs(t *testing.T) {
	f := newFixture(t)
	fail := func(n int, ago time.Duration, text string) {
		traces := turnOf(t, n, recently.Add(-ago), named("lead"), tool("get_order").with("error.type", "tool_error"))
		for _, span := range traces.ResourceSpans().At(0).ScopeSpans().At(0).Spans().All() {
			span.Status().SetCode(ptrace.StatusCodeError)
			span.Status().SetMessage(fmt.Sprint(text, " in ", span.Name()))
		}
		_, err := f.store.WriteTraces(f.Context(), traces)
		require.NoError(t, err)
	}
	fail(1, 30*time.Hour, "No order A-17 after 3.5s")
	fail(2, time.Minute, "No order 9f3c2a7e-11aa-4c0e-8f00-0123456789ab after 120ms")
	fail(3, 0, "No order #5 after 2s")
	fail(4, 0, "HTTP 503")
	fail(5, 0, "HTTP 404")
	f.awaitTurns(5)

	causes := f.get("/errors?from=-2h")["causes"]
	assert.ElementsMatch(t, []any{"No order {…} after {…} in execute_tool", "HTTP 503 in execute_tool", "HTTP 404 in execute_tool"}, pluck(causes, "text"))
	commonest, inTrend := at(causes, 0), 0.0
	assert.Equal(t, 2.0, commonest["turns"])
	assert.Equal(t, traceID(3).String(), commonest["trace_id"])
	assert.Equal(t, recently.Add(-30*time.Hour).Format(time.RFC3339), commonest["first_seen"])
	assert.Equal(t, recently.Format(time.RFC3339), commonest["last_seen"])
	for _, turns := range commonest["trend"].([]any)[10:15] {
		inTrend += turns.(float64)
	}
	assert.Equal(t, 2.0, inTrend, "they are in the middle of the window")
	assert.Equal(t, 3.0, f.get("/usage/summary?error_cause=" + commonest["id"].(string))["turns"])
}

func TestAToolsVersionsInCallsHaveTheirOwnErrors(t *testing.T) {
	f := newFixture(t)
	offering := func(description string) span {
		return chat("small", 100, 10).with("gen_ai.tool.definitions", `[{"name":"find","description":"`+description+`","parameters":{}},{"name":"same","description":"x"}]`)
	}
	// Both versions run side by side, so time cannot tell their calls apart.
	f.send(1, recently, named("lead"), offering("Finds."), tool("find"))
	f.send(2, recently.Add(time.Minute), named("lead"), offering("Finds more."), tool("find").with("error.type", "bad"))
	f.send(3, recently.Add(2*time.Minute), named("lead"), offering("Finds."), tool("find"), tool("same"))
	f.awaitTurns(3)

	assert.Equal(t, []any{"find"}, pluck(f.get("/tools/history")["tools"], "name"))
	versions := at(f.get("/tools/history?tool_name=find")["tools"], 0)["versions"]
	assert.Equal(t, []any{"Finds.", "Finds more."}, pluck(versions, "description"))
	assert.Equal(t, []any{2.0, 1.0}, pluck(versions, "calls"))
	assert.Equal(t, []any{0.0, 1.0}, pluck(versions, "errors"))
	assert.Equal(t, []any{nil, nil}, pluck(versions, "cut"))
}
