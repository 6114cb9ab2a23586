package cluster

import (
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/otelcolgenai/otelcol-genai/internal/collectortest"
	"github.com/otelcolgenai/otelcol-genai/internal/enginetest"
	"github.com/otelcolgenai/otelcol-genai/internal/workload"
)

// BenchmarkRoles reports the CPU time that a span takes in each process, from the edge to the dashboard.
func BenchmarkRoles(b *testing.B) {
	const senders, warmUp, requests = 4, 200, 1000
	s := &site{kafka: enginetest.Kafka(b), clickhouse: enginetest.ClickHouse(b)}
	s.name = s.clickhouse.NewDatabase(b)
	edge, assembler, dashboard := s.start(b, "edge.yaml"), s.start(b, "assembler.yaml"), s.start(b, "dashboard.yaml")
	processes := map[string]int{"edge": edge.PID(), "assembler": assembler.PID(), "dashboard": dashboard.PID()}
	for name, engine := range map[string]*enginetest.Engine{"kafka": s.kafka, "clickhouse": s.clickhouse} {
		if engine.Ours() {
			processes[name] = engine.PID()
		}
	}
	pour := func(from, to int) {
		var sending sync.WaitGroup
		for sender := range senders {
			sending.Go(func() {
				for number := from + sender; number < to; number += senders {
					assert.True(b, post(edge, workload.Traces(number, workload.Shape{})))
				}
			})
		}
		sending.Wait()
		eventually(b, func(t *assert.CollectT) {
			require.EqualValues(t, to*workload.TurnsPerRequest, scrape(dashboard, "OBS_METRICS", "genai_turns_total", ""))
		})
	}
	pour(0, warmUp)
	before := map[string]time.Duration{}
	for name, pid := range processes {
		before[name] = collectortest.CPUTime(b, pid)
	}
	pour(warmUp, warmUp+requests)
	for name, pid := range processes {
		b.ReportMetric(float64((collectortest.CPUTime(b, pid)-before[name]).Microseconds())/(requests*workload.SpansPerRequest), name+"-µs/span")
	}
	b.ReportMetric(0, "ns/op")
}
