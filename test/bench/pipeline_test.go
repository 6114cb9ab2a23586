//go:build linux

package bench

import (
	"syscall"
	"testing"

	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/component"
	"go.opentelemetry.io/collector/component/componenttest"
	"go.opentelemetry.io/collector/consumer"
	"go.opentelemetry.io/collector/exporter/exportertest"
	"go.opentelemetry.io/collector/pdata/ptrace"
	"go.opentelemetry.io/collector/processor"
	"go.opentelemetry.io/collector/processor/processortest"

	"github.com/otelcolgenai/otelcol-genai/exporter/jsonlexporter"
	"github.com/otelcolgenai/otelcol-genai/internal/workload"
	"github.com/otelcolgenai/otelcol-genai/processor/genaitraceprocessor"
	"github.com/otelcolgenai/otelcol-genai/processor/maskingprocessor"
	"github.com/otelcolgenai/otelcol-genai/processor/mcpattributesprocessor"
)

// BenchmarkInProcess runs the traces pipeline without the network, so that -cpuprofile shows where the time goes.
// Run it with -benchtime 1x.
func BenchmarkInProcess(b *testing.B) {
	factory := jsonlexporter.NewFactory()
	cfg := factory.CreateDefaultConfig().(*jsonlexporter.Config)
	cfg.Directory = b.TempDir()
	exporter, err := factory.CreateTraces(b.Context(), exportertest.NewNopSettings(factory.Type()), cfg)
	require.NoError(b, err)
	var next consumer.Traces = exporter
	components := []component.Component{exporter}
	for _, f := range []processor.Factory{maskingprocessor.NewFactory(), genaitraceprocessor.NewFactory(), mcpattributesprocessor.NewFactory()} {
		p, err := f.CreateTraces(b.Context(), processortest.NewNopSettings(f.Type()), f.CreateDefaultConfig(), next)
		require.NoError(b, err)
		next, components = p, append([]component.Component{p}, components...)
	}
	for _, c := range components {
		require.NoError(b, c.Start(b.Context(), componenttest.NewNopHost()))
	}
	const requests = 200
	request := distinct(requests)
	b.ResetTimer()
	var before, after syscall.Rusage
	require.NoError(b, syscall.Getrusage(syscall.RUSAGE_SELF, &before))
	for number := range requests {
		traces, err := (&ptrace.ProtoUnmarshaler{}).UnmarshalTraces(request(number))
		require.NoError(b, err)
		require.NoError(b, next.ConsumeTraces(b.Context(), traces))
	}
	for _, c := range components {
		require.NoError(b, c.Shutdown(b.Context()))
	}
	require.NoError(b, syscall.Getrusage(syscall.RUSAGE_SELF, &after))
	cpu := after.Utime.Nano() + after.Stime.Nano() - before.Utime.Nano() - before.Stime.Nano()
	b.ReportMetric(float64(cpu)/1e3/float64(requests*workload.SpansPerRequest), "cpu-µs/span")
	b.ReportMetric(0, "ns/op")
}
