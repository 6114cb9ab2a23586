// Package e2e tests the built binary from outside.
package e2e

import (
	"context"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/exporters/otlp/otlptrace"
	"go.opentelemetry.io/otel/exporters/otlp/otlptrace/otlptracegrpc"
	"go.opentelemetry.io/otel/exporters/otlp/otlptrace/otlptracehttp"
	"go.opentelemetry.io/otel/sdk/resource"
	sdktrace "go.opentelemetry.io/otel/sdk/trace"
	"go.opentelemetry.io/otel/trace"

	"github.com/otelcolgenai/otelcol-genai/internal/casetest"
	"github.com/otelcolgenai/otelcol-genai/internal/collectortest"
)

// requireAPI waits for a route's reply to have the wanted members.
func requireAPI(t *testing.T, c *collectortest.Collector, path string, want map[string]any) {
	t.Helper()
	want = casetest.AsJSON(t, want)
	require.EventuallyWithT(t, func(t *assert.CollectT) {
		assert.Empty(t, casetest.Differences(want, c.API(path)), path)
	}, collectortest.Patience, 20*time.Millisecond)
}

func TestTheGoSDKOverGRPCAndHTTP(t *testing.T) {
	t.Parallel()
	c := collectortest.Start(t)
	for name, client := range map[string]otlptrace.Client{
		"grpc": otlptracegrpc.NewClient(otlptracegrpc.WithEndpoint(c.Env["OBS_OTLP_GRPC"]), otlptracegrpc.WithInsecure()),
		"http": otlptracehttp.NewClient(otlptracehttp.WithEndpoint(c.Env["OBS_OTLP_HTTP"]), otlptracehttp.WithInsecure(),
			otlptracehttp.WithCompression(otlptracehttp.GzipCompression)),
	} {
		exporter, err := otlptrace.New(t.Context(), client)
		require.NoError(t, err)
		provider := sdktrace.NewTracerProvider(sdktrace.WithSyncer(exporter), sdktrace.WithResource(resource.NewSchemaless(attribute.String("service.name", name))))
		start := func(ctx context.Context, operation string, attributes ...attribute.KeyValue) (context.Context, trace.Span) {
			return provider.Tracer("app").Start(ctx, operation, trace.WithAttributes(append(attributes, attribute.String("gen_ai.operation.name", operation))...))
		}
		usage := []attribute.KeyValue{attribute.Int("gen_ai.usage.input_tokens", 4000), attribute.Int("gen_ai.usage.output_tokens", 200)}
		ctx, agent := start(t.Context(), "invoke_agent", append(usage, attribute.String("session.id", "s-"+name))...)
		path := "/turns/" + agent.SpanContext().TraceID().String()

		_, chat := start(ctx, "chat", append(usage, attribute.String("gen_ai.request.model", "gpt-4o-mini"),
			attribute.String("gen_ai.input.messages", `[{"role":"user","content":"write to guest@example.org"}]`))...)
		chat.End()
		requireAPI(t, c, path, map[string]any{"status": "running", "model_calls": 1})

		_, tool := start(ctx, "execute_tool", attribute.String("gen_ai.tool.name", "mcp__mail__send"))
		tool.End()
		agent.End()
		require.NoError(t, provider.Shutdown(t.Context()))
		requireAPI(t, c, path, map[string]any{
			"status": "ok", "service": name, "conversation_id": "s-" + name, "model_calls": 1, "total_tokens": 4200, "cost_usd": "0.000720",
			"tools": []any{map[string]any{"mcp_server": "mail", "mcp_transport": "unknown"}},
		})
	}
	c.Stop()
	stored := storedText(t, c)
	assert.Contains(t, stored, "write to ")
	assert.NotContains(t, stored+c.Log(), "guest@example.org")
}

// storedText returns the content of every file in a data folder that has sealed nothing.
func storedText(t *testing.T, c *collectortest.Collector) string {
	var all []byte
	require.NoError(t, filepath.WalkDir(c.DataDir(), func(path string, entry os.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		require.NotEqual(t, ".zst", filepath.Ext(path))
		data, err := os.ReadFile(path)
		all = append(all, data...)
		return err
	}))
	return string(all)
}
