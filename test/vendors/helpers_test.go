// Package vendors tests the built collector with the configs in deploy/vendors, against backends on loopback.
package vendors

import (
	"compress/gzip"
	"encoding/binary"
	"io"
	"net/http"
	"net/http/httptest"
	"path/filepath"
	"slices"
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
)

var vendors = []string{"langfuse", "datadog", "phoenix", "jaeger"}

type request struct {
	path   string
	header http.Header
	body   []byte // after decompression
	traces ptrace.Traces
}

// backend is a vendor's OTLP endpoint. While it is down it answers with downStatus.
type backend struct {
	url        string
	downStatus atomic.Int64
	down       atomic.Bool
	refused    atomic.Int64

	mu       sync.Mutex
	accepted []request
}

func newBackend(t *testing.T) *backend {
	b := &backend{}
	b.downStatus.Store(http.StatusServiceUnavailable)
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if b.down.Load() {
			b.refused.Add(1)
			w.WriteHeader(int(b.downStatus.Load()))
			return
		}
		unzipped, err := gzip.NewReader(r.Body)
		if !assert.NoError(t, err) {
			return
		}
		body, err := io.ReadAll(unzipped)
		if err != nil {
			return // the test has ended the collector
		}
		traces, err := (&ptrace.ProtoUnmarshaler{}).UnmarshalTraces(body)
		assert.NoError(t, err)
		b.mu.Lock()
		defer b.mu.Unlock()
		b.accepted = append(b.accepted, request{r.URL.Path, r.Header, body, traces})
	}))
	t.Cleanup(server.Close)
	b.url = server.URL
	return b
}

func (b *backend) requests() []request {
	b.mu.Lock()
	defer b.mu.Unlock()
	return slices.Clone(b.accepted)
}

func (b *backend) spans() (spans []ptrace.Span) {
	for _, r := range b.requests() {
		spans = append(spans, casetest.Spans(r.traces)...)
	}
	return spans
}

func eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	require.Eventually(t, holds, collectortest.Patience, 50*time.Millisecond, what)
}

func overlay(t *testing.T, name string) string {
	return filepath.Join(collectortest.Root(t), "deploy", "vendors", name+".yaml")
}

// newCollector returns a collector with some overlays, whose every vendor is at url.
func newCollector(t *testing.T, url string, overlays ...string) *collectortest.Collector {
	c := collectortest.New(t)
	for _, name := range overlays {
		c.Command = append(c.Command, "--config", overlay(t, name))
	}
	if slices.Contains(overlays, "datadog") {
		set(c, "exporters::otlp_http/datadog::endpoint="+url)
	}
	for name, value := range map[string]string{
		"LANGFUSE_BASE_URL": url, "LANGFUSE_PUBLIC_KEY": "public", "LANGFUSE_SECRET_KEY": "secret", "DD_API_KEY": "0123e4",
		"PHOENIX_COLLECTOR_ENDPOINT": url, "PHOENIX_API_KEY": "key", "PHOENIX_PROJECT_NAME": "agents", "JAEGER_OTLP_ENDPOINT": url,
	} {
		c.Env[name] = value
	}
	return c
}

func set(c *collectortest.Collector, setting string) { c.Command = append(c.Command, "--set", setting) }

func traceID(n int) (id pcommon.TraceID) {
	binary.BigEndian.PutUint64(id[:], uint64(n))
	binary.BigEndian.PutUint64(id[8:], uint64(n)*0x9e3779b97f4a7c15)
	return id
}

// chain returns a trace in which each span is the child of the next, named by its "name" attribute.
func chain(t *testing.T, n int, spans ...map[string]any) ptrace.Traces {
	traces, start := ptrace.NewTraces(), time.Now()
	resource := traces.ResourceSpans().AppendEmpty()
	resource.Resource().Attributes().PutStr("service.name", "shop")
	list := resource.ScopeSpans().AppendEmpty().Spans()
	for i, attributes := range spans {
		span := list.AppendEmpty()
		span.SetTraceID(traceID(n))
		span.SetSpanID(pcommon.SpanID{byte(i + 1)})
		if i+1 < len(spans) {
			span.SetParentSpanID(pcommon.SpanID{byte(i + 2)})
		}
		span.SetName(attributes["name"].(string))
		span.SetStartTimestamp(pcommon.NewTimestampFromTime(start.Add(-time.Duration(i+1) * time.Second)))
		span.SetEndTimestamp(pcommon.NewTimestampFromTime(start))
		require.NoError(t, span.Attributes().FromRaw(attributes))
	}
	return traces
}

// webTurn is a model call under an agent under a web request.
func webTurn(t *testing.T, n int, prompt string) ptrace.Traces {
	return chain(t, n, map[string]any{
		"name": "chat", "openinference.span.kind": "LLM", "llm.model_name": "gpt-4o", "input.value": prompt, "output.value": "Done.",
		"llm.token_count.prompt": 100, "llm.token_count.completion": 20,
	}, map[string]any{"name": "agent", "openinference.span.kind": "AGENT"}, map[string]any{"name": "POST /chat"})
}

func text(span ptrace.Span, key string) string {
	if value, ok := span.Attributes().Get(key); ok {
		return value.AsString()
	}
	return ""
}

func requireLedger(t *testing.T, c *collectortest.Collector, turns int) {
	t.Helper()
	eventually(t, "the ledger has every turn", func() bool { return c.API("/usage/summary")["turns"] == float64(turns) })
}
