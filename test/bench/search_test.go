//go:build linux

package bench

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/klauspost/compress/zstd"
	"github.com/stretchr/testify/require"

	"github.com/otelcolgenai/otelcol-genai/internal/casetest"
	"github.com/otelcolgenai/otelcol-genai/internal/collectortest"
	"github.com/otelcolgenai/otelcol-genai/internal/workload"
)

// BenchmarkSearch seals ten days of turns with content, and times searches beside unpacking those days.
func BenchmarkSearch(b *testing.B) {
	const turns, days, steps = 50_000, 10, 100
	requests, yesterday := turns/workload.TurnsPerRequest, time.Now().UTC().Truncate(24*time.Hour).Add(-12*time.Hour)
	templates := make([]workload.Template, steps)
	for i := range templates {
		templates[i] = workload.NewTemplate(i, workload.Shape{Start: yesterday.AddDate(0, 0, i*days/steps-days+1)})
	}
	c := collectortest.New(b)
	c.Command = append(c.Command, "--config", "yaml:exporters::jsonl::seal_after: 5s")
	c.Start()
	rare := workload.Traces(requests, workload.Shape{Start: yesterday.AddDate(0, 0, -days+1)})
	casetest.Spans(rare)[0].Attributes().PutStr("note", "my Xylophonist saw a heron, order 8841907, 包裹丢了")
	c.Send(rare)
	pour(b, c, requests, func(number int) []byte { return templates[number*steps/requests].Request(number) })
	awaitSealed(b, c, days)

	sealed, sealedBytes := filesLike(b, c, "*.zst")
	_, indexBytes := filesLike(b, c, "*.search")
	unpacker, err := zstd.NewReader(nil, zstd.WithDecoderConcurrency(1))
	require.NoError(b, err)
	defer unpacker.Close()
	before := collectortest.CPUTime(b, os.Getpid())
	for _, path := range sealed {
		file, err := os.Open(path)
		require.NoError(b, err)
		require.NoError(b, unpacker.Reset(file))
		_, err = io.Copy(io.Discard, unpacker)
		require.NoError(b, err)
		require.NoError(b, file.Close())
	}
	b.ReportMetric((collectortest.CPUTime(b, os.Getpid())-before).Seconds()*1e3, "CPU-ms-to-unpack")
	b.ReportMetric(100*indexBytes/sealedBytes, "%-of-sealed")
	b.ReportMetric(0, "ns/op")
	for _, text := range []string{"xylophonist", "heron", "8841907", "包裹"} {
		route := "/usage/summary?q=" + text
		require.InDelta(b, 1, c.API(route)["turns"], 0)
		took := timeRoutes(b, c, []string{route}, 101)[0]
		fmt.Printf("%7.1f ms, %5.1f of CPU: %s\n", took.ms, took.cpuMs, route)
	}
}

// awaitSealed waits until some days are sealed and indexed, which is when the collector uses next to no CPU.
func awaitSealed(b *testing.B, c *collectortest.Collector, days float64) {
	require.Eventually(b, func() bool {
		before := c.CPU()
		time.Sleep(3 * time.Second)
		return c.API("/status")["store"].(map[string]any)["sealed_days"].(float64) >= days && c.CPU()-before < 100*time.Millisecond
	}, 10*collectortest.Patience, time.Second)
}

// filesLike returns the files of all days that match a pattern, and their size.
func filesLike(b *testing.B, c *collectortest.Collector, pattern string) (paths []string, bytes float64) {
	paths, err := filepath.Glob(filepath.Join(c.DataDir(), "*", pattern))
	require.NoError(b, err)
	for _, path := range paths {
		info, err := os.Stat(path)
		require.NoError(b, err)
		bytes += float64(info.Size())
	}
	return paths, bytes
}
