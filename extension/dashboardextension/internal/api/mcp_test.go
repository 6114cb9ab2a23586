package api

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/modelcontextprotocol/go-sdk/mcp"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func (f *fixture) mcpSession() *mcp.ClientSession {
	session, err := mcp.NewClient(&mcp.Implementation{Name: "test"}, nil).
		Connect(f.Context(), &mcp.StreamableClientTransport{Endpoint: f.http.URL + "/mcp", HTTPClient: f.client}, nil)
	require.NoError(f, err)
	f.Cleanup(func() { session.Close() })
	return session
}

func (f *fixture) mcpCall(session *mcp.ClientSession, name string, arguments object) (reply object) {
	result, err := session.CallTool(f.Context(), &mcp.CallToolParams{Name: name, Arguments: arguments})
	require.NoError(f, err)
	text := result.Content[0].(*mcp.TextContent).Text
	if result.IsError {
		return object{"error": text}
	}
	require.LessOrEqual(f, len(text), mcpReplyBytes)
	require.NoError(f, json.Unmarshal([]byte(text), &reply))
	return reply
}

func TestMCPClientFindsTheDearestTurnAndItsCalls(t *testing.T) {
	f := newFixture(t).shop()
	session := f.mcpSession()
	listed, err := session.ListTools(t.Context(), nil)
	require.NoError(t, err)
	require.NotEmpty(t, listed.Tools)
	for _, tool := range listed.Tools {
		assert.True(t, tool.Annotations.ReadOnlyHint, tool.Name)
	}

	dearest := at(f.mcpCall(session, "search_turns", object{"sort": "cost", "limit": 1, "from": "-1d"})["turns"], 0)
	assert.Subset(t, dearest, object{"trace_id": traceID(2).String(), "cost_usd": "0.026120"})
	calls := f.mcpCall(session, "get_turn", object{"trace_id": dearest["trace_id"]})["calls"]
	assert.Equal(t, []any{"large", "small"}, pluck(calls, "model"))
	assert.Equal(t, []any{"0.026000", "0.000120"}, pluck(calls, "cost_usd"))
	assert.Equal(t, "large", at(f.mcpCall(session, "get_usage", object{"group_by": "model"})["groups"], 0)["key"])
	assert.Equal(t, []any{"ann"}, pluck(f.mcpCall(session, "search_turns", object{"filter": "tool:s* cost_usd<1"})["turns"], "user_id"))
	assert.Equal(t, []any{"search"}, f.mcpCall(session, "list_fields", object{})["tool"])
	assert.Contains(t, f.mcpCall(session, "search_turns", object{"sort": "size"})["error"], "sort must be one of")
}

func TestMCPReadsALongTurnInParts(t *testing.T) {
	f := newFixture(t)
	spans := []span{agent(nil)}
	for i := range 25 {
		spans = append(spans, chat("small", i, 1).with("gen_ai.completion", strings.Repeat("語", 10_000)))
	}
	f.send(1, recently, spans...)
	f.awaitTurns(1)
	session, calls := f.mcpSession(), 0
	for offset := any(0); offset != nil; {
		part := f.mcpCall(session, "get_turn", object{"trace_id": traceID(1).String(), "offset": offset})
		calls, offset = calls+len(part["calls"].([]any)), part["next_offset"]
	}
	assert.Equal(t, 25, calls)
}
