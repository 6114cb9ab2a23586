package vendors

import (
	"bytes"
	"encoding/base64"
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/otelcolgenai/otelcol-genai/internal/casetest"
	"github.com/otelcolgenai/otelcol-genai/internal/collectortest"
	"github.com/otelcolgenai/otelcol-genai/internal/langfusetest"
)

func TestEachVendorGetsItsHeadersAndAMaskedTrace(t *testing.T) {
	for vendor, want := range map[string]struct {
		path          string
		headers, chat map[string]string
		spans         []string // the root last
	}{
		"langfuse": {
			"/api/public/otel/v1/traces",
			map[string]string{"Authorization": "Basic " + base64.StdEncoding.EncodeToString([]byte("public:secret")), "x-langfuse-ingestion-version": "4"},
			map[string]string{"langfuse.observation.input": `[{"role":"user","content":"Mail [REDACTED:email]"}]`}, []string{"chat", "agent"},
		},
		"datadog": {
			"/v1/traces", map[string]string{"dd-api-key": "0123e4", "dd-otlp-source": "llmobs"},
			map[string]string{"gen_ai.operation.name": "chat", "gen_ai.usage.input_tokens": "100"}, []string{"chat", "agent"},
		},
		"phoenix": {
			"/v1/traces", map[string]string{"Authorization": "Bearer key", "x-project-name": "agents"},
			map[string]string{"gen_ai.request.model": "gpt-4o"}, []string{"chat", "agent", "POST /chat"},
		},
		"jaeger": {"/v1/traces", nil, map[string]string{"input.value": "Mail [REDACTED:email]"}, []string{"GET /health", "chat", "agent", "POST /chat"}},
	} {
		t.Run(vendor, func(t *testing.T) {
			b := newBackend(t)
			c := newCollector(t, b.url, vendor)
			c.Start()
			c.Send(chain(t, 2, map[string]any{"name": "GET /health"}))
			for _, single := range casetest.Singles(webTurn(t, 1, "Mail jane@example.com")) {
				c.Send(single)
			}
			eventually(t, "the vendor has the turn", func() bool { return len(b.spans()) >= len(want.spans) })
			eventually(t, "the ledger has the web request too", func() bool { return c.API("/turns/" + traceID(1).String())["span_count"] == 3.0 })
			c.Stop()
			assert.NotContains(t, c.Log(), "batch processor")

			for _, r := range b.requests() {
				assert.Equal(t, want.path, r.path)
				assert.NotContains(t, string(r.body), "jane@")
				for name, value := range want.headers {
					assert.Equal(t, value, r.header.Get(name))
				}
			}
			spans := b.spans()
			require.Len(t, spans, len(want.spans))
			named := map[string]ptrace.Span{}
			for _, span := range spans {
				require.Contains(t, want.spans, span.Name())
				named[span.Name()] = span
			}
			root := named[want.spans[len(want.spans)-1]]
			assert.True(t, root.ParentSpanID().IsEmpty())
			assert.Equal(t, "120", text(root, "genai_trace.total_tokens"))
			for key, value := range want.chat {
				assert.Equal(t, value, text(named["chat"], key))
			}
		})
	}
}

func TestLangfuseGetsEveryGoldenTurnAsOneTree(t *testing.T) {
	b := newBackend(t)
	c := newCollector(t, b.url, "langfuse")
	c.Start()
	cases := slices.DeleteFunc(casetest.Load(t), func(c casetest.Case) bool { return len(c.Traces) == 0 })
	for _, golden := range cases {
		for _, traces := range golden.Traces {
			c.Send(traces)
		}
	}
	// What the shutdown releases may still be in the queue.
	c.Stop()
	c.Start()
	roots := func() map[string]int {
		count := map[string]int{}
		for _, span := range b.spans() {
			if span.ParentSpanID().IsEmpty() {
				count[span.TraceID().String()]++
			}
		}
		return count
	}
	eventually(t, "every turn has a root, and every span its parent", func() bool {
		found := roots()
		for _, golden := range cases {
			for id, record := range golden.Turns {
				if record != nil && found[id] == 0 {
					return false
				}
			}
		}
		return !hasOrphan(b.spans())
	})
	for _, golden := range cases {
		for _, r := range b.requests() {
			for _, secret := range golden.Planted {
				assert.False(t, bytes.Contains(r.body, []byte(secret)), "%s: %s got out", golden.Name, secret)
			}
		}
	}
}

type spanKey struct {
	trace pcommon.TraceID
	span  pcommon.SpanID
}

func keysOf(spans []ptrace.Span) map[spanKey]bool {
	keys := map[spanKey]bool{}
	for _, span := range spans {
		keys[spanKey{span.TraceID(), span.SpanID()}] = true
	}
	return keys
}

func hasOrphan(spans []ptrace.Span) bool {
	keys := keysOf(spans)
	return slices.ContainsFunc(spans, func(span ptrace.Span) bool {
		return !span.ParentSpanID().IsEmpty() && !keys[spanKey{span.TraceID(), span.ParentSpanID()}]
	})
}

func TestLangfuseRequestsStayUnder4MB(t *testing.T) {
	const turns = 30
	b := newBackend(t)
	c := newCollector(t, b.url, "langfuse")
	c.Env["OBS_MAX_CONTENT_BYTES"] = "0"
	c.Start()
	var all []ptrace.Traces
	for n := range turns {
		all = append(all, webTurn(t, n+1, strings.Repeat("a long diff ", 8000)))
	}
	c.Send(casetest.Join(all...))
	eventually(t, "Langfuse has every span", func() bool { return len(b.spans()) == 2*turns })
	total := 0
	for _, r := range b.requests() {
		assert.Less(t, len(r.body), 4_000_000)
		total += len(r.body)
	}
	assert.Greater(t, total, 8_000_000)
}

func TestLangfuseQueueOutlastsTheProcess(t *testing.T) {
	for _, end := range []string{"SIGTERM", "SIGKILL"} {
		t.Run(end, func(t *testing.T) {
			b := newBackend(t)
			b.down.Store(true)
			c := newCollector(t, b.url, "langfuse")
			c.Start()
			c.Send(casetest.Join(webTurn(t, 1, "one"), webTurn(t, 2, "two")))
			eventually(t, "the collector has tried", func() bool { return b.refused.Load() > 0 })
			if end == "SIGKILL" {
				c.Kill()
			} else {
				c.Stop()
			}
			b.down.Store(false)
			c.Start()
			eventually(t, "Langfuse has both turns", func() bool { return len(keysOf(b.spans())) == 4 })
		})
	}
}

func TestLangfuseIsRetriedAfterAnInternalError(t *testing.T) {
	b := newBackend(t)
	b.downStatus.Store(http.StatusInternalServerError)
	b.down.Store(true)
	c := newCollector(t, b.url, "langfuse")
	set(c, "exporters::otlp_http/langfuse::retry_on_failure::initial_interval=50ms")
	c.Start()
	c.Send(webTurn(t, 1, "one"))
	eventually(t, "the collector has tried", func() bool { return b.refused.Load() > 0 })
	b.down.Store(false)
	eventually(t, "Langfuse has the turn", func() bool { return len(b.spans()) == 2 })
}

// Spans and log records both go in, so the spans that genai_events makes reach Langfuse beside the senders' own.
func TestLangfuseReachesTheLedgersTotals(t *testing.T) {
	b := newBackend(t)
	c := newCollector(t, b.url, "langfuse")
	c.Start()
	for _, golden := range casetest.Load(t) {
		for _, traces := range golden.Traces {
			c.Send(traces)
		}
		for _, logs := range golden.Logs {
			c.Send(logs)
		}
	}
	c.Stop()
	c.Start()
	require.EventuallyWithT(t, func(t *assert.CollectT) {
		var sent []ptrace.Traces
		for _, r := range b.requests() {
			sent = append(sent, r.traces)
		}
		var sum langfusetest.Totals
		for _, trace := range langfusetest.Ingest(sent...) {
			sum.Input, sum.Output, sum.Tools = sum.Input+trace.Input, sum.Output+trace.Output, sum.Tools+trace.Tools
			sum.Calls, sum.Estimated = sum.Calls+trace.Calls, sum.Estimated+trace.Estimated
		}
		ledger := c.API("/usage/summary")
		assert.EqualValues(t, ledger["input_tokens"], sum.Input)
		assert.EqualValues(t, ledger["output_tokens"], sum.Output)
		assert.EqualValues(t, ledger["tool_calls"], sum.Tools)
		assert.LessOrEqual(t, float64(sum.Calls), ledger["model_calls"], "an agent that alone has usage is no generation")
		assert.Zero(t, sum.Estimated)
	}, collectortest.Patience, 200*time.Millisecond)
}

func TestADeadVendorNeverFailsASender(t *testing.T) {
	for _, vendor := range vendors {
		t.Run(vendor, func(t *testing.T) {
			b := newBackend(t)
			b.down.Store(true)
			c := newCollector(t, b.url, vendor)
			queue := "exporters::otlp_http/" + vendor + "::sending_queue::"
			set(c, queue+"queue_size=200000")
			set(c, queue+"batch::min_size=1000")
			set(c, "processors::batch/vendor::send_batch_size=1")
			c.Start()
			sent := 0
			send := func(turns int) {
				for range turns {
					sent++
					c.Send(webTurn(t, sent, strings.Repeat("word ", 800)))
				}
			}
			for !strings.Contains(c.Log(), "sending queue is full") {
				require.Less(t, sent, 2000, "the queue never filled")
				send(10)
			}
			send(50)
			requireLedger(t, c, sent)
			c.Stop()
			assert.Empty(t, b.spans())
		})
	}
}

func TestTailSamplingComesAfterTheLedger(t *testing.T) {
	b := newBackend(t)
	c := newCollector(t, b.url, "phoenix", "tail-sampling")
	c.Env["OBS_SAMPLE_PERCENT"] = "0"
	c.Start()
	const ordinary, failed, large, slow = 20, 21, 22, 23
	for n := 1; n <= slow; n++ {
		traces := webTurn(t, n, "Hello")
		switch chat := casetest.Spans(traces)[0]; n {
		case failed:
			chat.Status().SetCode(ptrace.StatusCodeError)
		case large:
			chat.Attributes().PutInt("llm.token_count.prompt", 60_000)
		case slow:
			chat.SetStartTimestamp(chat.EndTimestamp() - 90e9)
		}
		for _, single := range casetest.Singles(traces) {
			c.Send(single)
		}
	}
	requireLedger(t, c, slow)
	eventually(t, "the vendor has three turns", func() bool { return len(b.spans()) >= 9 })
	c.Stop()
	got := map[pcommon.TraceID]int{}
	for _, span := range b.spans() {
		got[span.TraceID()]++
	}
	assert.Equal(t, map[pcommon.TraceID]int{traceID(failed): 3, traceID(large): 3, traceID(slow): 3}, got, "none of the %d ordinary turns", ordinary)
}

func TestHeadersNameTheSessionInTheLedgerAndAtTheVendor(t *testing.T) {
	b := newBackend(t)
	c := newCollector(t, b.url, "langfuse", "headers")
	c.Start()
	body, err := (&ptrace.ProtoMarshaler{}).MarshalTraces(webTurn(t, 1, "Hello"))
	require.NoError(t, err)
	request, err := http.NewRequest(http.MethodPost, c.URL("OBS_OTLP_HTTP", "/v1/traces"), bytes.NewReader(body))
	require.NoError(t, err)
	request.Header = http.Header{"Content-Type": {"application/x-protobuf"}, "X-Session-Id": {"s-1"}, "X-Tenant-Id": {"acme"}}
	reply, err := http.DefaultClient.Do(request)
	require.NoError(t, err)
	require.NoError(t, reply.Body.Close())

	requireLedger(t, c, 1)
	record := c.API("/turns/" + traceID(1).String())
	assert.Equal(t, []any{"s-1", "acme"}, []any{record["session_id"], record["tenant_id"]})
	eventually(t, "Langfuse has the turn", func() bool { return len(b.spans()) == 2 })
	for _, span := range b.spans() {
		assert.Equal(t, "s-1", text(span, "langfuse.session.id"))
	}
}
