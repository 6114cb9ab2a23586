package cluster

import (
	"fmt"
	"net/http"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/otelcolgenai/otelcol-genai/internal/collectortest"
	"github.com/otelcolgenai/otelcol-genai/internal/enginetest"
)

func TestAnErasureThroughOneDashboardReachesTheFindingsOfAnother(t *testing.T) {
	s := &site{clickhouse: enginetest.ClickHouse(t)}
	s.name = s.clickhouse.NewDatabase(t)
	edge := s.start(t, "edge.yaml", "without-kafka.yaml")
	evaluating := s.start(t, "dashboard.yaml", "extensions::genai_clickhouse::settle_after: 1s",
		"extensions::dashboard::findings::budgets: [{per: user, period: month, hard_usd: 0.001}]")
	showing := s.start(t, "dashboard.yaml", "extensions::dashboard::findings::evaluate: false")

	traces := ptrace.NewTraces()
	spans := traces.ResourceSpans().AppendEmpty().ScopeSpans().AppendEmpty().Spans()
	for n, user := range []string{"customer-4711", "customer-12"} {
		span := spans.AppendEmpty()
		span.SetTraceID(pcommon.TraceID{1, byte(n)})
		span.SetSpanID(pcommon.SpanID{1})
		span.SetStartTimestamp(pcommon.NewTimestampFromTime(time.Now()))
		require.NoError(t, span.Attributes().FromRaw(map[string]any{
			"gen_ai.operation.name": "chat", "gen_ai.request.model": "gpt-4o", "gen_ai.usage.input_tokens": 1000, "user.id": user,
		}))
	}
	edge.Send(traces)
	eventually(t, func(t *assert.CollectT) { require.Len(t, showing.API("/findings")["findings"], 2) })

	status, reply, err := showing.Do(http.MethodPost, showing.URL("OBS_DASHBOARD", "/api/v1/erasures"), "application/json",
		[]byte(`{"filter":"user_id:customer-4711","confirm":true}`))
	require.NoError(t, err)
	require.Equal(t, http.StatusOK, status, "%s", reply)
	assert.Equal(t, 1.0, evaluating.API("/usage/summary")["turns"])
	eventually(t, func(t *assert.CollectT) {
		shown := fmt.Sprint(evaluating.API("/findings"), showing.API("/findings"), showing.API("/audit/events"))
		require.NotContains(t, shown, "customer-4711")
		require.Contains(t, shown, "The user customer-12")
	})
	assert.Len(t, evaluating.API("/audit/events?type=erasure")["events"], 1)
	for _, c := range []*collectortest.Collector{edge, evaluating, showing} {
		c.Stop()
	}
	assert.NotContains(t, evaluating.Log()+showing.Log(), "customer-4711")
}
