//go:build linux

package bench

import (
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/pcommon"

	"github.com/otelcolgenai/otelcol-genai/internal/casetest"
	"github.com/otelcolgenai/otelcol-genai/internal/collectortest"
	"github.com/otelcolgenai/otelcol-genai/internal/store/filestore"
	"github.com/otelcolgenai/otelcol-genai/internal/workload"
)

var historyRoutes = []string{
	"/turns?limit=50", "/turns?sort=cost&limit=10", "/turns?user_id=user-5&limit=50", "/turns?q=trip&limit=20",
	"/usage?limit=50", "/usage/summary", "/usage/summary?group_by=model", "/usage/summary?group_by=day&tz=Asia/Tokyo",
	"/usage/summary?group_by=conversation&limit=50",
	"/usage/summary?group_by=attr.app.plan", "/usage/summary?filter=attr.app.plan:free",
	"/usage/summary?filter=attr.app.request:request-00000007-7", "/usage/summary?group_by=attr.app.request&limit=50",
	"/usage/summary?q=request-00000007-7",
	"/query?source=turns&bucket=12h&percentiles=true", "/query?source=calls&group_by=model&bucket=12h",
	"/query?source=tools&group_by=tool&percentiles=true", "/query?source=tools&group_by=tool&conversations=true",
	"/query?source=conversations&group_by=status", "/query?source=conversations&group_by=conversation_id&order=cost&limit=50",
}

// BenchmarkHistory stores 30 days of turns without content, restarts, and times queries over all of them.
func BenchmarkHistory(b *testing.B) {
	for _, turns := range []int{100_000, 1_000_000} {
		b.Run(fmt.Sprint(turns), func(b *testing.B) {
			const steps = 200
			requests, began := turns/workload.TurnsPerRequest, time.Now().Add(-time.Hour)
			templates := make([]workload.Template, steps)
			for i := range templates {
				age := time.Duration(steps-1-i) * 30 * 24 * time.Hour / steps
				templates[i] = workload.NewTemplate(i, workload.Shape{Bare: true, Tagged: true, Start: began.Add(-age)})
			}
			c := collectortest.Start(b)
			pour(b, c, requests, func(number int) []byte { return templates[number*steps/requests].Request(number) })
			awaitSealed(b, c, c.API("/status")["store"].(map[string]any)["days"].(float64)-1)
			c.Stop()

			began = time.Now()
			c.Start()
			requireTotal(b, c, "turns", turns)
			b.ReportMetric(time.Since(began).Seconds(), "s-to-answer")
			newest := c.API("/turns?limit=1")["turns"].([]any)[0].(map[string]any)["trace_id"]
			sealed := c.API("/turns?limit=1&to=" + began.AddDate(0, 0, -20).UTC().Format(time.RFC3339))["turns"].([]any)[0].(map[string]any)["trace_id"]
			routes := append([]string{fmt.Sprint("/turns/", newest), fmt.Sprint("/turns/", sealed)}, historyRoutes...)
			quiet := timeRoutes(b, c, routes, 5)
			b.ReportMetric(c.PeakMB(), "peak-MB")
			stop := ingestSteadily(b, c, requests)
			busy := timeRoutes(b, c, routes, 5)
			stop()
			b.ReportMetric(c.PeakMB(), "peak-MB-ingesting")
			b.ReportMetric(0, "ns/op")
			for i, route := range routes {
				fmt.Printf("%7.1f ms, %5.0f of CPU, %7.1f while ingesting: %s\n", quiet[i].ms, quiet[i].cpuMs, busy[i].ms, route)
			}
		})
	}
}

// timing is the median time of a route's replies, and their mean time on the CPU.
type timing struct{ ms, cpuMs float64 }

func timeRoutes(b *testing.B, c *collectortest.Collector, routes []string, replies int) (timings []timing) {
	for _, route := range routes {
		var times []time.Duration
		before := c.CPU()
		for range replies {
			began := time.Now()
			status, reply, err := c.Do(http.MethodGet, c.URL("OBS_DASHBOARD", "/api/v1"+route), "", nil)
			times = append(times, time.Since(began))
			require.NoError(b, err)
			require.Equal(b, http.StatusOK, status, "%s: %s", route, reply)
		}
		slices.Sort(times)
		timings = append(timings, timing{times[replies/2].Seconds() * 1e3, (c.CPU() - before).Seconds() * 1e3 / float64(replies)})
	}
	return timings
}

// ingestSteadily sends 5,000 spans a second until it is stopped, or for five minutes.
func ingestSteadily(b *testing.B, c *collectortest.Collector, firstNumber int) (stop func()) {
	var sender sync.WaitGroup
	done, request := make(chan struct{}), templated(workload.Shape{})
	sender.Go(func() {
		ticker := time.NewTicker(100 * time.Millisecond)
		defer ticker.Stop()
		for number := range 3000 {
			select {
			case <-done:
				return
			case <-ticker.C:
				post(b, c, request(firstNumber+number))
			}
		}
	})
	return func() {
		close(done)
		sender.Wait()
	}
}

// BenchmarkCompression seals the golden cases, which unlike the workload come from many SDKs.
func BenchmarkCompression(b *testing.B) {
	c := collectortest.New(b)
	c.Command = append(c.Command, "--config", "yaml:exporters::jsonl::seal_after: 1h")
	c.Start()
	for _, golden := range casetest.Load(b) {
		for _, span := range casetest.Spans(golden.Traces...) {
			// Every span moves to the same time of day, yesterday.
			shift := time.Now().UTC().Truncate(24 * time.Hour).Add(-24 * time.Hour).Sub(span.StartTimestamp().AsTime().Truncate(24 * time.Hour))
			span.SetStartTimestamp(pcommon.NewTimestampFromTime(span.StartTimestamp().AsTime().Add(shift)))
			span.SetEndTimestamp(pcommon.NewTimestampFromTime(span.EndTimestamp().AsTime().Add(shift)))
		}
		c.Send(casetest.Join(golden.Traces...))
	}
	c.Stop()
	size := func(suffix string) (total float64) {
		for _, name := range []string{"spans.jsonl", "turns.jsonl"} {
			info, err := os.Stat(filepath.Join(c.DataDir(), time.Now().UTC().AddDate(0, 0, -1).Format(time.DateOnly), name+suffix))
			require.NoError(b, err)
			total += float64(info.Size())
		}
		return total
	}
	plain := size("")
	s, err := filestore.Open(filestore.Options{Directory: c.DataDir(), SealAfter: time.Millisecond})
	require.NoError(b, err)
	require.Eventually(b, func() bool {
		status, _ := s.Status(b.Context())
		return status.SealedDays == 1
	}, collectortest.Patience, 10*time.Millisecond)
	require.NoError(b, s.Close())
	b.ReportMetric(plain/size(".zst"), "times-smaller")
	b.ReportMetric(0, "ns/op")
}
