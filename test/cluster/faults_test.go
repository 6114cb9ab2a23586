package cluster

import (
	"context"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/otelcolgenai/otelcol-genai/internal/casetest"
	"github.com/otelcolgenai/otelcol-genai/internal/collectortest"
	"github.com/otelcolgenai/otelcol-genai/internal/workload"
)

const (
	maxRounds = 1000
	// A round joins several requests of the workload.
	requestsPerRound = 4
)

// half returns every second span of a round.
func half(round int, odd byte) ptrace.Traces {
	all := ptrace.NewTraces()
	for i := range requestsPerRound {
		traces := workload.Traces(round*requestsPerRound+i, workload.Shape{Bare: true, Start: loadStart})
		traces.ResourceSpans().At(0).ScopeSpans().At(0).Spans().RemoveIf(func(s ptrace.Span) bool { return s.SpanID()[7]%2 != odd })
		traces.ResourceSpans().MoveAndAppendTo(all.ResourceSpans())
	}
	return all
}

// loadStart is just before an hour, so that some turns have spans on both sides of it.
var loadStart = time.Now().Truncate(time.Hour).Add(-time.Hour - 20*time.Second)

// load sends turns until the result is called, which returns their number. Each comes in two parts, a
// pause apart, so any fault falls in the middle of some turns.
func load(t *testing.T, edge *collectortest.Collector) (stop func() int) {
	var (
		running sync.WaitGroup
		rounds  int
	)
	ctx, cancel := context.WithCancel(t.Context())
	running.Go(func() {
		for ; ctx.Err() == nil && rounds < maxRounds; rounds++ {
			first, second := half(rounds, byte(rounds%2)), half(rounds, byte(1-rounds%2))
			assert.True(t, post(edge, first))
			time.Sleep(500 * time.Millisecond)
			assert.True(t, post(edge, second))
		}
	})
	stop = func() int {
		cancel()
		running.Wait()
		return rounds * requestsPerRound * workload.TurnsPerRequest
	}
	t.Cleanup(func() { stop() })
	return stop
}

func testFaults(t *testing.T, s *site, edge *collectortest.Collector, assemblers [2]*collectortest.Collector, dashboard *collectortest.Collector) {
	grows := func(c *collectortest.Collector, metric string) {
		t.Helper()
		before := scrape(c, "OBS_TELEMETRY", metric, "genai_clickhouse")
		eventually(t, func(t *assert.CollectT) {
			require.Greater(t, scrape(c, "OBS_TELEMETRY", metric, "genai_clickhouse"), before, metric)
		})
	}
	const stored, failed = "otelcol_exporter_sent_spans", "otelcol_exporter_send_failed_spans"
	stop := load(t, edge)
	grows(assemblers[0], stored)
	grows(assemblers[1], stored)
	assemblers[0].Kill()
	grows(assemblers[1], stored)
	if s.clickhouse.Ours() {
		s.clickhouse.Kill()
		grows(assemblers[1], failed)
		require.Nil(t, dashboard.API("/usage/summary"), "no totals are better than wrong ones")
		s.clickhouse.Start()
		grows(assemblers[1], stored)
	} else {
		t.Log("ClickHouse is not restarted, since the test did not start it")
	}
	turns := stop()
	t.Logf("%d turns were acknowledged", turns)

	want := casetest.AsJSON(t, map[string]int{
		"turns": turns, "model_calls": turns * workload.CallsPerTurn, "tool_calls": turns * 3, "input_tokens": turns * workload.InputTokensPerTurn,
	})
	eventually(t, func(t *assert.CollectT) {
		require.Empty(t, casetest.Differences(want, dashboard.API("/usage/summary?service=travel-agent&status=ok")))
		require.Empty(t, casetest.Differences(want, dashboard.API("/usage/summary?service=travel-agent")))
		require.EqualValues(t, turns, scrape(dashboard, "OBS_METRICS", "genai_turns_total", `"travel-agent"`))
		require.EqualValues(t, turns*workload.CallsPerTurn, scrape(dashboard, "OBS_METRICS", "genai_calls_total", `"travel-agent"`))
	})
}
