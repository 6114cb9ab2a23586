//go:build linux

// Package bench measures the built binary. `make bench` runs it, and docs/performance.md holds the results.
package bench

import (
	"encoding/binary"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/otelcolgenai/otelcol-genai/internal/casetest"
	"github.com/otelcolgenai/otelcol-genai/internal/collectortest"
	"github.com/otelcolgenai/otelcol-genai/internal/workload"
)

// post sends one request, and retries for a minute where OTLP says to.
func post(b *testing.B, c *collectortest.Collector, request []byte) {
	for range 600 {
		status, reply, err := c.Post("traces", request)
		if status != http.StatusServiceUnavailable {
			assert.NoError(b, err)
			assert.Equal(b, http.StatusOK, status, "%s", reply)
			return
		}
		time.Sleep(100 * time.Millisecond)
	}
	b.Error("a request was refused for a minute")
}

// pour sends requests from four senders.
func pour(b *testing.B, c *collectortest.Collector, requests int, request func(number int) []byte) {
	var (
		next    atomic.Int64
		senders sync.WaitGroup
	)
	for range 4 {
		senders.Go(func() {
			for number := int(next.Add(1)) - 1; number < requests && !b.Failed(); number = int(next.Add(1)) - 1 {
				post(b, c, request(number))
			}
		})
	}
	senders.Wait()
}

func templated(shape workload.Shape) func(int) []byte {
	templates := make([]workload.Template, 10)
	for i := range templates {
		templates[i] = workload.NewTemplate(i, shape)
	}
	return func(number int) []byte { return templates[number%len(templates)].Request(number) }
}

// distinct returns requests that share no text, since a text that comes again costs less.
func distinct(requests int) func(int) []byte {
	all := make([][]byte, requests)
	for number := range all {
		all[number] = workload.NewTemplate(number, workload.Shape{}).Request(number)
	}
	return func(number int) []byte { return all[number] }
}

// measure reports the collector's CPU time for each span, the work that follows its replies included.
func measure(b *testing.B, c *collectortest.Collector, spans int, send func()) {
	before := c.CPU()
	send()
	time.Sleep(2 * time.Second)
	b.ReportMetric(float64((c.CPU()-before).Microseconds())/float64(spans), "cpu-µs/span")
	b.ReportMetric(c.PeakMB(), "peak-MB")
	b.ReportMetric(0, "ns/op")
}

func requireTotal(b *testing.B, c *collectortest.Collector, member string, want int) {
	require.EventuallyWithT(b, func(t *assert.CollectT) {
		assert.InDelta(t, want, c.API("/usage/summary")[member], 0)
	}, collectortest.Patience, 10*time.Millisecond)
}

func BenchmarkIngest(b *testing.B) {
	const requests = 400
	c, request := collectortest.Start(b), distinct(requests)
	measure(b, c, requests*workload.SpansPerRequest, func() { pour(b, c, requests, request) })
	requireTotal(b, c, "input_tokens", requests*workload.TurnsPerRequest*workload.InputTokensPerTurn)
}

func startStock(b *testing.B, processors, exporters string) *collectortest.Collector {
	stock := filepath.Join(collectortest.Root(b), ".tools", "stock", "otelcol-stock")
	if _, err := os.Stat(stock); err != nil {
		b.Skip("`make bench` builds the stock collector")
	}
	c := collectortest.New(b)
	c.Command = []string{stock, "--config", filepath.Join("stock", "config.yaml")}
	c.Env["PROCESSORS"], c.Env["EXPORTERS"] = processors, exporters
	c.Start()
	return c
}

func BenchmarkIngestStock(b *testing.B) {
	for _, pipeline := range []struct {
		name, processors, exporter string
		requests                   int
	}{{"drop", "[]", "[nop]", 400}, {"write", "[]", "[file]", 200}, {"redact_group_write", "[redaction, groupbytrace]", "[file]", 60}} {
		b.Run(pipeline.name, func(b *testing.B) {
			c, request := startStock(b, pipeline.processors, pipeline.exporter), distinct(pipeline.requests)
			measure(b, c, pipeline.requests*workload.SpansPerRequest, func() { pour(b, c, pipeline.requests, request) })
		})
	}
}

// BenchmarkTurnSize sends the same spans as turns of ever more spans.
func BenchmarkTurnSize(b *testing.B) {
	const spans = 200_000
	for _, size := range []int{10, 1000, 100_000} {
		b.Run(fmt.Sprint(size), func(b *testing.B) {
			var requests [][]byte
			for number := range spans / workload.SpansPerRequest {
				traces := workload.Traces(number, workload.Shape{})
				for i, span := range casetest.Spans(traces) {
					regroup(span, number*workload.SpansPerRequest+i, size)
				}
				request, err := (&ptrace.ProtoMarshaler{}).MarshalTraces(traces)
				require.NoError(b, err)
				requests = append(requests, request)
			}
			// Every span is stored in full, so that all sizes do the same work.
			c := collectortest.Start(b, "OBS_MAX_SPANS", "0")
			measure(b, c, spans, func() { pour(b, c, len(requests), func(number int) []byte { return requests[number] }) })
			requireTotal(b, c, "turns", spans/size)
			requireTotal(b, c, "model_calls", spans/workload.SpansPerTurn*workload.CallsPerTurn)
		})
	}
}

// regroup makes the nth span of the workload part of a turn of the given size, whose root comes last.
func regroup(span ptrace.Span, n, size int) {
	run, lastRun := n/workload.SpansPerTurn, (n/size+1)*size/workload.SpansPerTurn-1
	inRun := func(run int, id pcommon.SpanID) (moved pcommon.SpanID) {
		binary.BigEndian.PutUint64(moved[:], uint64(run)<<8|uint64(id[7]))
		return moved
	}
	var traceID pcommon.TraceID
	binary.BigEndian.PutUint64(traceID[:], uint64(n/size+1))
	span.SetTraceID(traceID)
	if parent := span.ParentSpanID(); !parent.IsEmpty() {
		span.SetParentSpanID(inRun(run, parent))
	} else if run != lastRun {
		span.SetParentSpanID(inRun(lastRun, span.SpanID()))
	}
	span.SetSpanID(inRun(run, span.SpanID()))
}

func BenchmarkRootlessTurns(b *testing.B) {
	const turns = 1_000_000
	c := collectortest.Start(b)
	measure(b, c, turns*(workload.SpansPerTurn-1), func() {
		pour(b, c, turns/workload.TurnsPerRequest, templated(workload.Shape{Bare: true, Rootless: true}))
	})
	requireTotal(b, c, "turns", turns)
}

// BenchmarkSoak sends 2,000 spans a second for twenty minutes, and logs the resident memory.
func BenchmarkSoak(b *testing.B) {
	const minutes, perMinute = 20, 240
	c, request := collectortest.Start(b), templated(workload.Shape{})
	ticker := time.NewTicker(time.Minute / perMinute)
	defer ticker.Stop()
	var resident []int
	for minute := range minutes {
		sum := 0.0
		for i := range perMinute {
			<-ticker.C
			post(b, c, request(minute*perMinute+i))
			sum += c.ResidentMB()
		}
		resident = append(resident, int(sum/perMinute))
	}
	b.Log("mean resident MB in each minute:", resident)
	requireTotal(b, c, "turns", minutes*perMinute*workload.TurnsPerRequest)
}
