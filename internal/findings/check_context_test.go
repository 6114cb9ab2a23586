package findings

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

func callWith(input, read int64, context turn.Context) turn.Call {
	call := chat(input)[0]
	call.CacheRead, call.Context = turn.NewCount(read), &context
	return call
}

func TestUnusedServer(t *testing.T) {
	h := newHarness(t)
	tools := []turn.Definition{{Name: "read_file", Tokens: 600}, {Name: "page_open", Tokens: 700}, {Name: "page_close", Tokens: 700}}
	// The client lists its tools once, in a trace of its own.
	setup := h.next(nil)
	setup.SetupOnly, setup.ToolSets = true, map[string][]turn.Definition{"a": tools[:1], "b": tools[1:]}
	setup.Steps = []turn.Step{{Kind: turn.KindMCP, Server: "files", ToolSet: "a"}, {Kind: turn.KindMCP, Server: "browser", ToolSet: "b"}}
	h.settled(setup, nil)
	for n := range 21 {
		call := callWith(2500, 0, turn.Context{Definitions: 2000, Message: 500})
		call.ToolSet = "c"
		record := h.next([]turn.Call{call})
		if record.ToolSets = map[string][]turn.Definition{"c": tools}; n == 3 {
			record.RequestedTools = []turn.Tool{{Name: "read_file"}}
		}
		h.settled(record, nil)
		h.settled(record, record)
		require.Equal(t, n >= 19, len(h.findings()) > 0, n)
	}
	found := h.only()
	assert.Equal(t, "shop pays for the MCP server browser and does not use it", found.Title)
	assert.Contains(t, found.Detail, "Its 2 tools add about 1400 tokens")
	assert.Equal(t, "0.294000", found.Cost) // 21 turns of 1,400 tokens at $10 a million
}

func TestOversizedResult(t *testing.T) {
	h := newHarness(t)
	result := func(tokens int64, isNew bool) []turn.Result {
		return []turn.Result{{Tool: "dump", Tokens: tokens, New: isNew}}
	}
	h.settle([]turn.Call{callWith(9999, 0, turn.Context{Results: result(9999, true)})})
	h.settle([]turn.Call{callWith(30_000, 0, turn.Context{Results: result(30_000, false)})})
	require.Empty(t, h.findings())
	h.settle([]turn.Call{
		callWith(21_000, 1000, turn.Context{System: 1000, Results: result(20_000, true)}),
		callWith(21_500, 21_000, turn.Context{System: 1000, Results: result(20_000, false), Message: 500}),
	})
	assert.Contains(t, h.only().Detail, "One result of dump was about 20000 tokens, and 2 of the turn's calls carried it.")
	assert.Equal(t, "0.220000", h.only().Cost) // once at $10 a million, and once from the cache at $1
}

func TestContextNearlyFull(t *testing.T) {
	h := newHarness(t, func(cfg *Config) { cfg.Disabled = []Kind{KindCostOutlier} })
	settle := func(input int64) {
		call := callWith(input, 0, turn.Context{System: 1000, History: input - 1000})
		call.Provider, call.Model = "openai", "gpt-4o" // 128,000 tokens, at $2.50 a million
		h.settle([]turn.Call{call})
	}
	settle(100_000)
	settle(300_000)
	require.Empty(t, h.findings())
	settle(120_000)
	assert.Equal(t, KindContextFull, h.only().Kind)
	assert.Contains(t, h.only().Detail, "120000 of the model's 128000 tokens")
	assert.Contains(t, h.only().Detail, "The history takes most of it")
	assert.Equal(t, "0.300000", h.only().Cost)
}

func TestCacheBreaksBetweenTheTurnsOfAConversation(t *testing.T) {
	h := newHarness(t)
	settle := func(conversation string, input, read int64) {
		record := h.next([]turn.Call{callWith(input, read, turn.Context{Unseen: input})})
		record.ConversationID = conversation
		h.settled(record, nil)
	}
	settle("a", 10_000, 9000)
	settle("b", 11_000, 0)
	settle("a", 12_000, 10_000)
	require.Empty(t, h.findings())
	h.clock = h.clock.Add(20 * time.Minute)
	settle("a", 13_000, 0)
	assert.Equal(t, "shop loses its prompt cache to a pause", h.only().Title)
	assert.Equal(t, "0.108000", h.only().Cost) // 12,000 tokens at $10 a million, and not at $1
}
