//go:build linux

package bench

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"io"
	"net/http"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/ptrace"
	"go.opentelemetry.io/collector/pdata/ptrace/ptraceotlp"
	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials/insecure"

	"github.com/otelcolgenai/otelcol-genai/internal/casetest"
	"github.com/otelcolgenai/otelcol-genai/internal/collectortest"
	"github.com/otelcolgenai/otelcol-genai/internal/workload"
)

// transport connects to a collector as an SDK does, and returns what sends one request.
type transport func(b *testing.B, c *collectortest.Collector) func(ptrace.Traces)

// BenchmarkShapes sends the same requests from one sender to this collector and to the bare file exporter.
func BenchmarkShapes(b *testing.B) {
	var batches, singles, histories []ptrace.Traces
	for number := range 80 {
		batches = append(batches, workload.Traces(number, workload.Shape{}))
	}
	for _, batch := range batches[:20] {
		for _, span := range casetest.Spans(batch) {
			single := ptrace.NewTraces()
			resource := single.ResourceSpans().AppendEmpty()
			batch.ResourceSpans().At(0).Resource().CopyTo(resource.Resource())
			span.CopyTo(resource.ScopeSpans().AppendEmpty().Spans().AppendEmpty())
			singles = append(singles, single)
		}
	}
	for number := range 60 {
		requests, _ := workload.LongTurn(number, time.Now().Add(-time.Hour))
		histories = append(histories, requests...)
	}
	protobuf := overHTTP(&ptrace.ProtoMarshaler{}, "application/x-protobuf", "")
	for _, shape := range []struct {
		name     string
		requests []ptrace.Traces
		connect  transport
	}{
		{"batches", batches, protobuf},
		{"gzip", batches, overHTTP(&ptrace.ProtoMarshaler{}, "application/x-protobuf", "gzip")},
		{"json", batches, overHTTP(&ptrace.JSONMarshaler{}, "application/json", "")},
		{"grpc", batches, overGRPC},
		{"one_span", singles, protobuf},
		{"long_histories", histories, protobuf},
	} {
		b.Run(shape.name, func(b *testing.B) {
			ours, stock := collectortest.Start(b), startStock(b, "[]", "[file]")
			senders, spans := []func(ptrace.Traces){shape.connect(b, ours), shape.connect(b, stock)}, 0
			oursBefore, stockBefore := ours.CPU(), stock.CPU()
			// They take turns, so that a slow minute of the machine costs both.
			for some := range slices.Chunk(shape.requests, len(shape.requests)/8) {
				for _, send := range senders {
					for _, request := range some {
						send(request)
					}
				}
				spans += len(casetest.Spans(some...))
			}
			time.Sleep(2 * time.Second)
			used := ours.CPU() - oursBefore
			b.ReportMetric(float64(used)/float64(stock.CPU()-stockBefore), "times-the-file-exporter")
			b.ReportMetric(float64(used.Microseconds())/float64(spans), "cpu-µs/span")
			b.ReportMetric(0, "ns/op")
		})
	}
}

func overHTTP(marshaler ptrace.Marshaler, contentType, encoding string) transport {
	return func(b *testing.B, c *collectortest.Collector) func(ptrace.Traces) {
		return func(traces ptrace.Traces) {
			body, err := marshaler.MarshalTraces(traces)
			require.NoError(b, err)
			if encoding == "gzip" {
				body = gzipped(b, body)
			}
			request, err := http.NewRequestWithContext(b.Context(), http.MethodPost, c.URL("OBS_OTLP_HTTP", "/v1/traces"), bytes.NewReader(body))
			require.NoError(b, err)
			request.Header = http.Header{"Content-Type": {contentType}, "Content-Encoding": {encoding}}
			reply, err := http.DefaultClient.Do(request)
			require.NoError(b, err)
			defer reply.Body.Close()
			text, _ := io.ReadAll(reply.Body)
			require.Equal(b, http.StatusOK, reply.StatusCode, "%s", text)
		}
	}
}

func gzipped(b *testing.B, data []byte) []byte {
	var packed bytes.Buffer
	w, _ := gzip.NewWriterLevel(&packed, gzip.BestSpeed)
	_, _ = w.Write(data)
	require.NoError(b, w.Close())
	return packed.Bytes()
}

func overGRPC(b *testing.B, c *collectortest.Collector) func(ptrace.Traces) {
	connection, err := grpc.NewClient(c.Env["OBS_OTLP_GRPC"], grpc.WithTransportCredentials(insecure.NewCredentials()))
	require.NoError(b, err)
	b.Cleanup(func() { require.NoError(b, connection.Close()) })
	return func(traces ptrace.Traces) {
		_, err := ptraceotlp.NewGRPCClient(connection).Export(b.Context(), ptraceotlp.NewExportRequestFromTraces(traces))
		require.NoError(b, err)
	}
}

// BenchmarkWholePrompts seals long turns that ran side by side, with nothing cut, and reads them.
func BenchmarkWholePrompts(b *testing.B) {
	c := collectortest.New(b)
	c.Env["OBS_MAX_CONTENT_BYTES"] = "0"
	c.Command = append(c.Command, "--config", "yaml:processors::masking::max_messages: 0", "--config", "yaml:exporters::jsonl::seal_after: 5s")
	c.Start()
	turns, distinct := make([][]ptrace.Traces, 50), 0
	for number := range turns {
		var size int
		turns[number], size = workload.LongTurn(number, time.Now().UTC().Truncate(24*time.Hour).Add(-12*time.Hour))
		distinct += size
	}
	for span := range workload.LongTurnCalls + 1 {
		for _, requests := range turns {
			c.Send(requests[span])
		}
	}
	awaitSealed(b, c, 1)
	_, sealed := filesLike(b, c, "*.zst")
	_, indexes := filesLike(b, c, "*.search")
	b.ReportMetric((sealed+indexes)/float64(distinct), "times-the-distinct-text")
	b.ReportMetric(0, "ns/op")
	routes := []string{fmt.Sprint("/turns/", c.API("/turns?limit=1")["turns"].([]any)[0].(map[string]any)["trace_id"]), "/turns?limit=50&preview=true"}
	for i, took := range timeRoutes(b, c, routes, 5) {
		fmt.Printf("%7.1f ms, %5.0f of CPU: %s\n", took.ms, took.cpuMs, routes[i])
	}
}
