package api

import (
	"net/http"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestFindingsAreListedAndFiltered(t *testing.T) {
	f := newFixture(t)
	assert.Empty(t, f.get("/findings")["findings"])
	spans := []span{agent(object{"tenant.id": "acme"})}
	for range 6 {
		spans = append(spans, tool("search").with("gen_ai.tool.call.arguments", `{"q":"boots"}`))
	}
	f.send(1, recently, spans...)
	require.NoError(t, f.store.Flush())

	found := at(f.get("/findings")["findings"], 0)
	assert.Equal(t, "tool_loop", found["kind"])
	assert.Equal(t, []any{traceID(1).String()}, found["trace_ids"])
	for query, want := range map[string]int{
		"kind=tool_loop&severity=warning&service=shop&tenant_id=acme&from=-2h": 1,
		"kind=budget": 0, "severity=critical": 0, "service=other": 0, "tenant_id=other": 0, "from=-10m": 0, "to=-2h": 0,
	} {
		assert.Len(t, f.get("/findings?" + query)["findings"], want, query)
	}
	assert.Equal(t, "kind", f.call(http.MethodGet, "/findings?kind=loop", "", http.StatusBadRequest)["field"])
}

func TestReplayShowsWhatARuleWouldHaveCaught(t *testing.T) {
	f := newFixture(t).shop()
	replay := func(query, condition string, status int) object {
		return f.call(http.MethodPost, "/findings/replay"+query, `{"condition":"`+condition+`"}`, status)
	}
	caught := replay("", "turn.model_calls == 2", http.StatusOK)
	assert.Equal(t, []any{3.0, 2.0, false}, []any{caught["scanned"], caught["matched"], caught["truncated"]})
	assert.Equal(t, []any{traceID(2).String(), traceID(1).String()}, pluck(caught["turns"], "trace_id"))

	assert.Equal(t, 1.0, replay("", "turn.cost_usd > 0.02", http.StatusOK)["matched"])
	assert.Equal(t, 1.0, replay("?user_id=ann", "turn.model_calls == 2", http.StatusOK)["scanned"])

	failing := replay("", "10 / turn.tool_calls > 1", http.StatusOK)
	assert.Equal(t, []any{1.0, 2.0}, []any{failing["matched"], failing["failed"]})
	assert.Contains(t, failing["failure"], "divide by 0")

	refused := replay("", "turn.cost > 1", http.StatusBadRequest)
	assert.Equal(t, "condition", refused["field"])
	assert.Contains(t, refused["error"], "cost_usd")
	assert.Empty(t, f.get("/findings")["findings"], "a replay raises nothing")
}
