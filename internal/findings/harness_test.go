package findings

import (
	"context"
	"encoding/binary"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/ptrace"
	"go.uber.org/goleak"
	"go.uber.org/zap"

	"github.com/otelcolgenai/otelcol-genai/internal/pricing"
	"github.com/otelcolgenai/otelcol-genai/internal/store/filestore"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

const patience = 60 * time.Second

// harness is an Engine over a real store, with a clock of its own and no background work.
type harness struct {
	*Engine
	t        testing.TB
	settings Settings
	stored   *filestore.Store
	clock    time.Time
	turns    uint64
}

func newSettings(t testing.TB, opts filestore.Options, changes ...func(*Config)) Settings {
	stored, err := filestore.Open(opts)
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, stored.Close()) })
	// A thousand tokens of the model small cost a cent.
	book, err := pricing.NewBook(t.Context(), pricing.Config{Overrides: []pricing.OverrideConfig{
		{Model: "small", InputPerMillion: "10", OutputPerMillion: "10", CacheReadPerMillion: "1"},
		{Model: "flat", InputPerMillion: "10", OutputPerMillion: "10", CacheReadPerMillion: "10"},
	}}, pricing.NewMemoryStorage())
	require.NoError(t, err)
	cfg := NewDefaultConfig()
	for _, change := range changes {
		change(&cfg)
	}
	require.NoError(t, cfg.Validate())
	return Settings{Config: cfg, Store: stored, Prices: book, Logger: zap.NewNop()}
}

func newHarness(t testing.TB, changes ...func(*Config)) *harness {
	h := &harness{t: t, clock: time.Date(2025, 6, 15, 12, 0, 0, 0, time.UTC)}
	h.settings = newSettings(t, filestore.Options{Directory: t.TempDir()}, changes...)
	h.stored = h.settings.Store.(*filestore.Store)
	h.restart()
	return h
}

// restart replaces the Engine with one that knows only what was saved.
func (h *harness) restart() {
	if h.Engine != nil {
		require.NoError(h.t, h.save(context.Background()))
	}
	var err error
	h.Engine, err = newEngine(context.Background(), h.settings)
	require.NoError(h.t, err)
	h.now = func() time.Time { return h.clock }
}

func (h *harness) findings() []Finding { return h.List(Filter{}, 10_000) }

func (h *harness) only() Finding {
	h.t.Helper()
	require.Len(h.t, h.findings(), 1)
	return h.findings()[0]
}

// next makes a turn that begins a second after the last.
func (h *harness) next(calls []turn.Call, tools ...turn.Tool) *turn.Record {
	h.turns++
	h.clock = h.clock.Add(time.Second)
	record := &turn.Record{Service: "shop", Name: "chat", Start: h.clock, Status: turn.StatusOK, Calls: calls, Tools: tools, ToolCalls: len(tools)}
	binary.BigEndian.PutUint64(record.TraceID[8:], h.turns)
	for i := range calls {
		calls[i].Start = h.clock
	}
	for i := range tools {
		tools[i].Start = h.clock
	}
	return record
}

func (h *harness) settle(calls []turn.Call, tools ...turn.Tool) *turn.Record {
	record := h.next(calls, tools...)
	h.settled(record, nil)
	return record
}

func chat(tokens int64) []turn.Call {
	return []turn.Call{{Outcome: turn.Outcome{Status: turn.StatusOK}, Model: "small", Usage: turn.Usage{Input: turn.NewCount(tokens)}}}
}

// write stores a turn of one call, which costs this many cents, and lets the Engine hear of it.
func (h *harness) write(start time.Time, cents int64, attributes map[string]any) turn.TraceID {
	record := h.next(chat(cents * 1000))
	traces := ptrace.NewTraces()
	resource := traces.ResourceSpans().AppendEmpty()
	resource.Resource().Attributes().PutStr("service.name", "shop")
	span := resource.ScopeSpans().AppendEmpty().Spans().AppendEmpty()
	require.NoError(h.t, span.Attributes().FromRaw(attributes))
	span.SetName("chat")
	span.SetTraceID(pcommon.TraceID(record.TraceID))
	span.SetSpanID(pcommon.SpanID{1})
	span.SetStartTimestamp(pcommon.NewTimestampFromTime(start))
	span.SetEndTimestamp(pcommon.NewTimestampFromTime(start.Add(time.Second)))
	span.Attributes().PutStr("gen_ai.operation.name", "chat")
	span.Attributes().PutStr("gen_ai.request.model", "small")
	span.Attributes().PutInt("gen_ai.usage.input_tokens", cents*1000)
	_, err := h.stored.WriteTraces(context.Background(), traces)
	require.NoError(h.t, err)
	require.NoError(h.t, h.stored.Flush())
	record.Start = start
	h.settled(record, nil)
	return record.TraceID
}
