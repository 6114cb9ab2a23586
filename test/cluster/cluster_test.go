// Package cluster tests the cluster binary and its shipped configs on real Kafka and ClickHouse.
package cluster

import (
	"net/http"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/otelcolgenai/otelcol-genai/internal/collectortest"
	"github.com/otelcolgenai/otelcol-genai/internal/enginetest"
)

const salt = "a salt that all edges share"

type site struct {
	clickhouse, kafka *enginetest.Engine
	// name is that of the database, and opens those of the topics.
	name string
}

// start starts the cluster binary. Each config is a file in deploy/cluster, or a setting such as a::b: c.
func (s *site) start(t testing.TB, configs ...string) *collectortest.Collector {
	c := collectortest.New(t)
	c.Command = []string{collectortest.Binary(t, "otelcol-genai-cluster")}
	for _, config := range configs {
		if strings.HasSuffix(config, ".yaml") {
			c.Command = append(c.Command, "--config", filepath.Join(collectortest.Root(t), "deploy", "cluster", config))
		} else {
			c.Command = append(c.Command, "--config", "yaml:"+config)
		}
	}
	c.Env["OBS_CLICKHOUSE"], c.Env["OBS_CLICKHOUSE_DATABASE"], c.Env["OBS_MASK_SALT"] = s.clickhouse.Address, s.name, salt
	if s.kafka != nil {
		c.Env["OBS_KAFKA"], c.Env["OBS_KAFKA_PREFIX"] = s.kafka.Address, s.name
	}
	c.Launch()
	eventually(t, func(t *assert.CollectT) { require.Regexp(t, "Everything is ready|(?m)^Error: ", c.Log()) })
	require.Contains(t, c.Log(), "Everything is ready")
	return c
}

func eventually(t testing.TB, check func(*assert.CollectT)) {
	t.Helper()
	require.EventuallyWithT(t, check, enginetest.Patience, 500*time.Millisecond)
}

// scrape sums the series of a metric whose labels hold a text.
func scrape(c *collectortest.Collector, listener, name, labels string) (sum float64) {
	_, page, _ := c.Do(http.MethodGet, c.URL(listener, "/metrics"), "", nil) // no page is no series
	for line := range strings.Lines(string(page)) {
		if strings.HasPrefix(line, name+"{") && strings.Contains(line, labels) {
			value, _ := strconv.ParseFloat(strings.Fields(line[strings.LastIndex(line, "}")+1:])[0], 64)
			sum += value
		}
	}
	return sum
}

func TestCluster(t *testing.T) {
	s := &site{kafka: enginetest.Kafka(t), clickhouse: enginetest.ClickHouse(t)}
	s.name = s.clickhouse.NewDatabase(t)
	edge := s.start(t, "edge.yaml")
	assemblers := [2]*collectortest.Collector{s.start(t, "assembler.yaml"), s.start(t, "assembler.yaml")}
	dashboard := s.start(t, "dashboard.yaml", "receivers::genai_metrics::collection_interval: 1s", "extensions::genai_clickhouse::settle_after: 1s")

	files := collectortest.New(t)
	files.Env["OBS_MASK_SALT"] = salt
	files.Command = append(files.Command, "--config", "yaml:processors::genai_trace::assemble: false")
	files.Start()

	if !t.Run("SameRepliesAsFiles", func(t *testing.T) { testSameReplies(t, files, edge, dashboard) }) {
		return
	}
	t.Run("HistoryMovesIn", func(t *testing.T) { testHistoryMovesIn(t, s.clickhouse, files) })
	files.Stop()
	t.Run("DashboardsShare", func(t *testing.T) { testDashboardsShare(t, s, dashboard) })
	t.Run("Faults", func(t *testing.T) { testFaults(t, s, edge, assemblers, dashboard) })
	for _, c := range []*collectortest.Collector{edge, assemblers[1], dashboard} {
		c.Stop()
	}
}

func testDashboardsShare(t *testing.T, s *site, first *collectortest.Collector) {
	second := s.start(t, "dashboard.yaml", "extensions::dashboard::findings::evaluate: false")
	status, reply, err := second.Do(http.MethodPost, second.URL("OBS_DASHBOARD", "/api/v1/pricing/overrides"), "application/json",
		[]byte(`{"model":"qwen3:8b","input_per_million":"1","output_per_million":"2"}`))
	require.NoError(t, err)
	require.Less(t, status, 300, "%s", reply)
	eventually(t, func(t *assert.CollectT) {
		require.Len(t, first.API("/pricing/overrides")["overrides"], 1)
		require.Len(t, first.API("/audit/events?type=price_change")["events"], 1)
		findings := first.API("/findings")["findings"]
		require.NotEmpty(t, findings)
		require.Equal(t, findings, second.API("/findings")["findings"])
	})
	second.Stop()
}
