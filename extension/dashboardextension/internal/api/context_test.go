package api

import (
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/otelcolgenai/otelcol-genai/internal/demo"
)

func TestTheDemoShowsWhereTokensGo(t *testing.T) {
	f := newFixture(t)
	for batch := range demo.New(1, time.Now()).Day(0) {
		_, err := f.store.WriteTraces(t.Context(), batch.Traces)
		require.NoError(t, err)
	}
	require.NoError(t, f.store.Flush())
	const coder = "service=demo-coding-agent"
	sum := func(parts any) (tokens float64) {
		for _, part := range parts.([]any) {
			tokens += part.(object)["tokens"].(float64)
		}
		return tokens
	}

	assert.Equal(t, f.get("/query?source=calls")["total"].(object)["input_tokens"], sum(f.get("/context")["parts"]))
	browser := f.get("/context?mcp_server=browser&" + coder)["servers"].([]any)
	require.Len(t, browser, 1)
	assert.Subset(t, browser[0], object{"unused": true, "offered_tools": 22.0, "unused_tools": 22.0})
	grouped := f.get("/query?source=context&mcp_server=browser&" + coder)["total"].(object)
	assert.Equal(t, object{"tokens": grouped["input_tokens"], "cost_usd": grouped["cost_usd"]}, browser[0].(object)["definitions"])

	session := f.mcpSession()
	github := at(f.mcpCall(session, "get_context", object{"mcp_server": "github"})["servers"], 0)
	assert.Subset(t, at(github["tools"], 0), object{"name": "get_job_log", "unused": false})
	var causes []string
	for _, listed := range f.get("/turns?limit=100&" + coder)["turns"].([]any) {
		id := listed.(object)["trace_id"].(string)
		calls := f.get("/turns/" + id + "/context")["calls"].([]any)
		assert.Equal(t, calls[1:2], f.mcpCall(session, "get_turn_context", object{"trace_id": id, "offset": 1, "limit": 1})["calls"])
		for _, call := range calls {
			assert.Equal(t, call.(object)["input_tokens"], sum(call.(object)["parts"]))
			assert.EqualValues(t, 200_000, call.(object)["context_window"])
			if broken, ok := call.(object)["cache_break"].(object); ok {
				causes = append(causes, broken["cause"].(string))
			}
		}
	}
	slices.Sort(causes)
	assert.Equal(t, []string{"history_rewritten", "model_changed", "pause", "time_in_system_prompt", "time_in_system_prompt", "tools_reordered"}, causes)
}
