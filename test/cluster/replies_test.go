package cluster

import (
	"fmt"
	"net/http"
	"net/url"
	"os/exec"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/plog"
	"go.opentelemetry.io/collector/pdata/pmetric"
	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/otelcolgenai/otelcol-genai/internal/casetest"
	"github.com/otelcolgenai/otelcol-genai/internal/collectortest"
	"github.com/otelcolgenai/otelcol-genai/internal/enginetest"
)

// post sends a request until it is acknowledged, as an SDK would.
func post(c *collectortest.Collector, data any) bool {
	var (
		signal string
		body   []byte
	)
	switch data := data.(type) { // marshalling to protobuf cannot fail
	case ptrace.Traces:
		signal = "traces"
		body, _ = (&ptrace.ProtoMarshaler{}).MarshalTraces(data)
	case plog.Logs:
		signal = "logs"
		body, _ = (&plog.ProtoMarshaler{}).MarshalLogs(data)
	case pmetric.Metrics:
		signal = "metrics"
		body, _ = (&pmetric.ProtoMarshaler{}).MarshalMetrics(data)
	}
	for deadline := time.Now().Add(enginetest.Patience); time.Now().Before(deadline); time.Sleep(time.Second) {
		if status, _, err := c.Post(signal, body); err != nil || status != http.StatusServiceUnavailable {
			return status == http.StatusOK
		}
	}
	return false
}

// withoutRevisions removes the one member that depends on how spans were batched.
func withoutRevisions(value any) any {
	switch value := value.(type) {
	case map[string]any:
		delete(value, "revision")
		for _, member := range value {
			withoutRevisions(member)
		}
	case []any:
		for _, element := range value {
			withoutRevisions(element)
		}
	}
	return value
}

func requireSame(t *testing.T, files, dashboard *collectortest.Collector, path string) {
	t.Helper()
	eventually(t, func(t *assert.CollectT) {
		want := files.API(path)
		require.NotEmpty(t, want, path)
		require.Equal(t, withoutRevisions(want), withoutRevisions(dashboard.API(path)), path)
	})
}

func testSameReplies(t *testing.T, files, edge, dashboard *collectortest.Collector) {
	cases, metrics := casetest.Load(t), pmetric.NewMetrics()
	metric := metrics.ResourceMetrics().AppendEmpty().ScopeMetrics().AppendEmpty().Metrics().AppendEmpty()
	metric.SetName("queue.depth")
	point := metric.SetEmptyGauge().DataPoints().AppendEmpty()
	point.SetTimestamp(pcommon.NewTimestampFromTime(time.Now()))
	point.SetDoubleValue(0.5)
	for _, c := range []*collectortest.Collector{files, edge} {
		for _, golden := range cases {
			require.True(t, post(c, casetest.Join(golden.Traces...)), golden.Name)
			for _, logs := range golden.Logs {
				require.True(t, post(c, logs), golden.Name)
			}
		}
		require.True(t, post(c, metrics))
	}
	paths := []string{
		"/turns?limit=1000", "/turns?sort=cost&limit=7", "/turns?sort=tokens&limit=7", "/turns?sort=duration&limit=7", "/turns?q=weather&limit=1000",
		"/usage?limit=1000", "/usage/summary", "/usage/summary?group_by=model", "/usage/summary?group_by=day", "/usage/summary?q=weather",
		"/usage/summary?group_by=agent,doubt", "/turns?filter=cost_usd%3E0.001+-status:ok+attr.service.name:*", "/fields",
		"/usage/what-if?target_model=gpt-4o", "/pricing/unpriced",
		"/query?source=turns&group_by=status&percentiles=true", "/query?source=conversations&group_by=conversation_id&order=cost",
		"/query?source=calls&group_by=provider,model", "/query?source=tools&group_by=tool", "/query?source=mcp&group_by=mcp_method",
		"/query?source=retrievals&group_by=vector_db", "/query?source=guardrails&group_by=outcome",
	}
	for _, golden := range cases {
		for id, want := range golden.Turns {
			eventually(t, func(t *assert.CollectT) {
				require.Empty(t, casetest.Differences(want, dashboard.API("/turns/"+id)), golden.Name)
			})
			paths = append(paths, "/turns/"+id, "/turns/"+id+"/thread")
		}
		for id := range golden.Conversations {
			paths = append(paths, "/usage/summary?conversation_id="+url.QueryEscape(id), "/thread?conversation_id="+url.QueryEscape(id))
		}
	}
	for _, path := range paths {
		requireSame(t, files, dashboard, path)
	}
	eventually(t, func(t *assert.CollectT) {
		want := files.API("/logs?limit=1000")["logs"]
		require.NotEmpty(t, want)
		require.ElementsMatch(t, want, dashboard.API("/logs?limit=1000")["logs"])
		require.Contains(t, fmt.Sprint(dashboard.API("/metrics")), metric.Name())
	})
}

// A site without Kafka takes a folder's history.
func testHistoryMovesIn(t *testing.T, clickhouse *enginetest.Engine, files *collectortest.Collector) {
	s := &site{clickhouse: clickhouse, name: clickhouse.NewDatabase(t)}
	edge, dashboard := s.start(t, "edge.yaml", "without-kafka.yaml"), s.start(t, "dashboard.yaml")
	move := exec.CommandContext(t.Context(), "sh", "-c", `"$0" export --dashboard "$1" --format otlp | "$0" send --otlp "$2" -`,
		collectortest.Binary(t, "genaictl"), files.URL("OBS_DASHBOARD", ""), edge.Env["OBS_OTLP_HTTP"])
	output, err := move.CombinedOutput()
	require.NoError(t, err, "%s", output)
	requireSame(t, files, dashboard, "/usage/summary?group_by=model")
	requireSame(t, files, dashboard, "/turns?limit=1000")
	edge.Stop()
	dashboard.Stop()
}
