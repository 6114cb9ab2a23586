package findings

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/otelcolgenai/otelcol-genai/internal/pricing"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

func local(name string, hash uint16) turn.Tool {
	return turn.Tool{Name: name, ArgumentsHash: hash, MCPTransport: turn.TransportInProcess}
}

func repeated(tool turn.Tool, n int) []turn.Tool { return slices.Repeat([]turn.Tool{tool}, n) }

func remote(server string, status turn.Status, masked ...string) turn.Tool {
	return turn.Tool{Outcome: turn.Outcome{Status: status}, Name: "send", MCPServer: server, MCPTransport: "stdio", MaskedArguments: masked}
}

func TestToolLoop(t *testing.T) {
	h := newHarness(t)
	var varied, spread []turn.Tool
	for i := range uint16(100) {
		varied = append(varied, local("search", i+2))
		if spread = append(spread, local("edit", i+2)); i%10 == 0 {
			spread = append(spread, local("run_tests", 1))
		}
	}
	for _, nearMiss := range [][]turn.Tool{
		repeated(local("search", 1), 4), repeated(local("search", 0), 9), varied, spread,
		append(repeated(local("search", 1), 3), repeated(local("fetch", 1), 3)...),
	} {
		h.settle(nil, nearMiss...)
	}
	require.Empty(t, h.findings())

	record := h.settle(nil, slices.Repeat([]turn.Tool{local("search", 1), local("think", 0)}, 5)...)
	found := h.only()
	assert.Equal(t, KindToolLoop, found.Kind)
	assert.Contains(t, found.Detail, "search at least 5 times")
	assert.Equal(t, []turn.TraceID{record.TraceID}, found.TraceIDs)
}

func TestToolLoopIsFoundWhileTheTurnRuns(t *testing.T) {
	h := newHarness(t)
	h.changed(h.next(nil, repeated(local("search", 1), 9)...))
	require.Empty(t, h.findings())
	record := h.next(nil, repeated(local("search", 1), 10)...)
	h.changed(record)
	require.Len(t, h.findings(), 1)
	h.settled(record, nil)
	assert.EqualValues(t, 1, h.only().Count)
}

func TestALoopOfRequests(t *testing.T) {
	request := local("search", 1)
	request.Requested = true
	inHistory := request
	inHistory.Repeats = 7
	for _, requests := range [][]turn.Tool{repeated(request, 8), {inHistory}} {
		h := newHarness(t)
		record := h.next(nil)
		record.RequestedTools = repeated(request, 4)
		h.settled(record, nil)
		require.Empty(t, h.findings())
		record.RequestedTools = requests
		h.settled(record, nil)
		assert.Contains(t, h.only().Detail, "asked for search at least 8 times")
	}
}

func TestToolChanged(t *testing.T) {
	h := newHarness(t)
	see := func(listed bool, tools ...turn.Definition) {
		record, id := h.next(nil), fmt.Sprint(tools)
		record.ToolSets = map[string][]turn.Definition{id: tools}
		if listed {
			record.Steps = []turn.Step{{Kind: turn.KindMCP, Server: "mail", ToolSet: id}}
		}
		h.settled(record, nil)
	}
	send := func(version string) turn.Definition { return turn.Definition{Name: "send", Version: version} }
	see(true, send("a"))
	see(false, send("rewritten"), turn.Definition{Name: "own", Version: "a"})
	see(false, send("rewritten"), turn.Definition{Name: "own", Version: "b"})
	see(true, send("a"), turn.Definition{Name: "added", Version: "a"})
	require.Empty(t, h.findings())

	h.restart()
	see(true, send("b"))
	see(true, send("a"))
	found := h.only()
	assert.Equal(t, []any{KindToolChanged, int64(1)}, []any{found.Kind, found.Count})
	assert.Contains(t, found.Title+found.Detail, "server mail changed")
	assert.Contains(t, found.Detail, "schema of send is new")
}

func TestSecretToMCP(t *testing.T) {
	h := newHarness(t)
	inProcess := local("login", 0)
	inProcess.MaskedArguments = []string{"github_token"}
	nearMiss := h.next(nil, inProcess, remote("mail", turn.StatusOK, "email"), remote("mail", turn.StatusOK))
	nearMiss.Masked = map[string]int{"github_token": 2}
	h.settled(nearMiss, nil)
	require.Empty(t, h.findings())

	h.settle(nil, remote("mail", turn.StatusOK, "email", "github_token"))
	found := h.only()
	assert.Equal(t, []any{KindSecretToMCP, SeverityCritical}, []any{found.Kind, found.Severity})
	assert.Contains(t, found.Detail, "(github_token)")
}

func TestCostOutlier(t *testing.T) {
	after := func(turns int, usual, tokens int64) []Finding {
		h := newHarness(t)
		for range turns {
			h.settle(chat(usual))
		}
		h.settle(chat(tokens))
		return h.findings()
	}
	assert.Empty(t, after(20, 2000, 19_000), "under ten times")
	assert.Empty(t, after(19, 2000, 100_000), "too few turns to know")
	assert.Empty(t, after(20, 10, 9000), "under ten cents")
	found := after(20, 2000, 100_000)
	require.Len(t, found, 1)
	assert.Equal(t, []any{KindCostOutlier, "0.980000"}, []any{found[0].Kind, found[0].Cost})
}

func TestCostBaselineIsThatOfTheTurnsName(t *testing.T) {
	h := newHarness(t)
	report := func() {
		record := h.next(chat(100_000))
		record.Name = "report"
		h.settled(record, nil)
	}
	for range 20 {
		report()
	}
	for range 3000 {
		h.settle(chat(1000))
	}
	report()
	require.Empty(t, h.findings())
	h.settle(chat(100_000))
	h.settle(chat(100_000))
	assert.EqualValues(t, 2, h.only().Count)
}

func TestCostBaselineOutlastsARestartAndFollowsPrices(t *testing.T) {
	h := newHarness(t)
	for range 20 {
		h.write(h.clock, 1, nil)
	}
	h.restart()
	h.tend(t.Context())
	require.NoError(t, h.prices.SetOverride(t.Context(), pricing.Override{Model: "small", Prices: pricing.Prices{InputPerMillion: "1000", OutputPerMillion: "1"}}))
	h.tend(t.Context())
	h.settle(chat(1000))
	require.Empty(t, h.findings(), "a new price is no outlier")
	h.settle(chat(20_000))
	assert.Equal(t, "19.000000", h.only().Cost)
}

func TestMCPFailing(t *testing.T) {
	h := newHarness(t)
	for i := range 20 {
		h.settle(nil, remote("flaky", turn.StatusError), remote("flaky", turn.StatusOK), remote("flaky", turn.StatusOK))
		h.settle(nil, remote("rare", turn.StatusError), remote(strconv.Itoa(i), turn.StatusError))
		h.clock = h.clock.Add(2 * time.Minute)
	}
	for range 4 {
		record := h.settle(nil, remote("down", turn.StatusError))
		h.settled(record, record)
	}
	require.Empty(t, h.findings())

	record := h.next(nil)
	record.Steps = []turn.Step{{Outcome: turn.Outcome{Start: h.clock, Status: turn.StatusError, ErrorType: "timeout"}, Kind: turn.KindMCP, Server: "down"}}
	h.settled(record, nil)
	found := h.only()
	assert.Equal(t, "The MCP server down is failing", found.Title)
	assert.Equal(t, "5 of 5 calls failed within 5 minutes, the last with timeout.", found.Detail)
	assert.Len(t, found.TraceIDs, 5)
}

func TestAWrongClockDoesNotHideAFailingServer(t *testing.T) {
	h := newHarness(t)
	for i := range windowSlices {
		record := h.next(nil, remote("down", turn.StatusOK))
		record.Tools[0].Start = h.clock.AddDate(1, 0, 0).Add(time.Duration(i) * 30 * time.Second)
		h.settled(record, nil)
	}
	h.settle(nil, repeated(remote("down", turn.StatusError), 5)...)
	assert.Equal(t, KindMCPFailing, h.only().Kind)
}

func TestCacheMiss(t *testing.T) {
	after := func(calls int, gap time.Duration, change func(int, *turn.Call)) []Finding {
		h := newHarness(t)
		for i := range calls {
			sent := chat(2000)
			sent[0].PromptHash, sent[0].CacheRead = 7, turn.NewCount(0)
			change(i, &sent[0])
			record := h.settle(sent)
			h.settled(record, record)
			h.clock = h.clock.Add(gap)
		}
		return h.findings()
	}
	same, random := func(int, *turn.Call) {}, rand.New(rand.NewPCG(1, 2))
	assert.Empty(t, after(20, 0, same), "the first call could not have hit")
	assert.Empty(t, after(50, 6*time.Minute, same), "the cache would have expired")
	for name, change := range map[string]func(int, *turn.Call){
		"one hit":        func(i int, c *turn.Call) { c.CacheRead = turn.NewCount(map[int]int64{10: 1500}[i]) },
		"no cache count": func(_ int, c *turn.Call) { c.CacheRead = turn.Count{} },
		"too short":      func(_ int, c *turn.Call) { c.Input = turn.NewCount(1023) },
		"no discount":    func(_ int, c *turn.Call) { c.Model = "flat" },
	} {
		assert.Empty(t, after(50, 0, change), name)
	}
	// So many different prompts come so fast that every hash recurs.
	assert.Empty(t, after(100_000, -time.Second, func(_ int, c *turn.Call) { c.PromptHash = uint16(1 + random.IntN(2000)) }))

	found := after(21, time.Minute, func(i int, c *turn.Call) { c.Input = turn.NewCount(int64(2000 + i)) })
	require.Len(t, found, 1)
	assert.Equal(t, []any{KindCacheMiss, int64(20), "0.360000"}, []any{found[0].Kind, found[0].Count, found[0].Cost})
	assert.Len(t, found[0].TraceIDs, 20)
}

func TestRules(t *testing.T) {
	h := newHarness(t, func(cfg *Config) {
		cfg.Rules = []RuleConfig{
			{Name: "busy", Condition: "turn.tool_calls > 1", Severity: SeverityInfo},
			{Name: "broken", Condition: "1 / (turn.tool_calls - 1) > 5"},
		}
	})
	h.settle(nil, local("a", 0))
	require.Empty(t, h.findings())
	h.settle(nil, local("a", 0), local("b", 0))
	found := h.only()
	assert.Equal(t, []any{KindRule, "busy", SeverityInfo}, []any{found.Kind, found.Rule, found.Severity})
	assert.Equal(t, map[string]int64{"busy": 0, "broken": 1}, h.Figures().RuleErrors)
	assert.EqualValues(t, 1, h.Figures().Sightings[Class{KindRule, SeverityInfo, "busy"}])
}

func TestDisabledKindsAreNotLookedFor(t *testing.T) {
	h := newHarness(t, func(cfg *Config) { cfg.Disabled = []Kind{KindToolLoop} })
	h.changed(h.settle(nil, append(repeated(local("search", 1), 10), remote("mail", turn.StatusOK, "jwt"))...))
	assert.Equal(t, KindSecretToMCP, h.only().Kind)
}

// BenchmarkTurn checks a turn of ten spans with every default on.
func BenchmarkTurn(b *testing.B) {
	h := newHarness(b)
	calls := slices.Repeat(chat(2000), 4)
	for i := range calls {
		calls[i].PromptHash, calls[i].CacheRead = 7, turn.NewCount(0)
	}
	record := h.next(calls, repeated(remote("orders", turn.StatusOK), 4)...)
	h.now = time.Now
	b.ReportAllocs()
	for b.Loop() {
		h.settled(record, nil)
	}
}
