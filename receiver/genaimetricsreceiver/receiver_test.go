package genaimetricsreceiver

import (
	"context"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/component"
	"go.opentelemetry.io/collector/component/componenttest"
	"go.opentelemetry.io/collector/consumer/consumertest"
	"go.opentelemetry.io/collector/pdata/ptrace"
	"go.opentelemetry.io/collector/receiver/receivertest"
	"go.uber.org/zap"

	"github.com/otelcolgenai/otelcol-genai/internal/demo"
	"github.com/otelcolgenai/otelcol-genai/internal/docstore"
	"github.com/otelcolgenai/otelcol-genai/internal/findings"
	"github.com/otelcolgenai/otelcol-genai/internal/pricing"
	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/store/filestore"
	"github.com/otelcolgenai/otelcol-genai/receiver/genaimetricsreceiver/internal/metadata"
)

type host map[component.ID]component.Component

func (h host) GetExtensions() map[component.ID]component.Component { return h }

// keeper is an extension that is a store, and may have findings.
type keeper struct {
	component.StartFunc
	component.ShutdownFunc
	*filestore.Store
	engine *findings.Engine
}

func (k *keeper) FindingsOf(store.Backend) *findings.Engine { return k.engine }

var keeperID = component.MustNewID("keeper")

func newKeeper(t *testing.T) *keeper {
	stored, err := filestore.Open(filestore.Options{Directory: t.TempDir()})
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, stored.Close()) })
	return &keeper{Store: stored}
}

// start returns a function that stops the receiver and returns its last batch.
func start(t *testing.T, k *keeper, prices pricing.Config) (func() reading, error) {
	cfg, sink := createDefaultConfig().(*Config), &consumertest.MetricsSink{}
	cfg.Store, cfg.Pricing = &keeperID, prices
	r, err := NewFactory().CreateMetrics(t.Context(), receivertest.NewNopSettings(metadata.Type), cfg, sink)
	require.NoError(t, err)
	return func() reading {
		require.NoError(t, r.Shutdown(t.Context()))
		batches := sink.AllMetrics()
		return reading{batches[len(batches)-1].ResourceMetrics().At(0).ScopeMetrics().At(0).Metrics()}
	}, r.Start(t.Context(), host{keeperID: k})
}

// Each round brings a random part of the spans, some of them again, and lets every turn settle.
func TestTotalsEqualTheStoresWhateverComesLateOrTwice(t *testing.T) {
	k, random := newKeeper(t), rand.New(rand.NewPCG(1, 2))
	overrides := pricing.Config{Overrides: []pricing.OverrideConfig{{Model: "house-coder-32b", InputPerMillion: "7", OutputPerMillion: "9"}}}
	finish, err := start(t, k, overrides)
	require.NoError(t, err)
	for batch := range demo.New(1, time.Now()).Day(100) {
		for _, share := range []float64{0.4, 0.4, 1, 1} {
			part := ptrace.NewTraces()
			batch.Traces.CopyTo(part)
			for _, resource := range part.ResourceSpans().All() {
				for _, scope := range resource.ScopeSpans().All() {
					scope.Spans().RemoveIf(func(ptrace.Span) bool { return random.Float64() >= share })
				}
			}
			_, err := k.WriteTraces(t.Context(), part)
			require.NoError(t, err)
			require.NoError(t, k.Flush())
		}
	}
	r := finish()

	book, err := pricing.NewBook(t.Context(), overrides, pricing.NewMemoryStorage())
	require.NoError(t, err)
	want := store.Totals{}
	for _, status := range []string{"ok", "error", "cancelled"} { // one turn of the demo never ends
		result, err := k.Aggregate(t.Context(), store.Query{
			Source: store.SourceTurns, Prices: book.Table(), Filter: store.Filter{Where: map[store.Dimension]string{store.DimensionStatus: status}},
		})
		require.NoError(t, err)
		want.Count, want.ModelCalls, want.ToolCalls = want.Count+result.Total.Count, want.ModelCalls+result.Total.ModelCalls, want.ToolCalls+result.Total.ToolCalls
		want.Usage = want.Usage.Add(result.Total.Usage)
		want.Merge(&result.Total.Spend)
	}
	require.Greater(t, want.Count, int64(100))
	assert.EqualValues(t, want.Count, r.sum("genai.turns"))
	assert.EqualValues(t, want.ModelCalls, r.sum("genai.calls"))
	assert.EqualValues(t, want.ToolCalls, r.sum("genai.tool.calls"))
	assert.EqualValues(t, want.Usage.Input.Value(), r.sum("genai.tokens", "type=input"))
	assert.EqualValues(t, want.Usage.CacheRead.Value(), r.sum("genai.tokens", "type=cache_read"))
	assert.EqualValues(t, want.Usage.Output.Value(), r.sum("genai.tokens", "type=output"))
	assert.InDelta(t, want.Cost.Total().Float64(), r.sum("genai.cost.usd"), 1e-9)
	assert.Positive(t, r.sum("genai.cost.usd", "model=house-coder-32b"))
}

func TestReportsADashboardsFindingsAndUsesItsPrices(t *testing.T) {
	k := newKeeper(t)
	book, err := pricing.NewBook(t.Context(), pricing.Config{}, k.Document(docstore.NamePrices))
	require.NoError(t, err)
	k.engine, err = findings.Start(t.Context(), findings.Settings{Config: findings.NewDefaultConfig(), Store: k, Prices: book, Logger: zap.NewNop()})
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, k.engine.Shutdown(context.Background())) })

	_, err = start(t, k, testPrices)
	require.ErrorContains(t, err, "pricing: a dashboard reads the same store")

	finish, err := start(t, k, pricing.Config{})
	require.NoError(t, err)
	require.NoError(t, book.SetOverride(t.Context(), pricing.Override{Model: "house-coder-32b", Prices: pricing.Prices{InputPerMillion: "1", OutputPerMillion: "1"}}))
	for batch := range demo.New(1, time.Now()).Day(100) {
		_, err := k.WriteTraces(t.Context(), batch.Traces)
		require.NoError(t, err)
	}
	require.NoError(t, k.Flush())
	r := finish()
	assert.Equal(t, []float64{2}, r.values("genai.findings", "kind=tool_loop", "severity=warning"), "one loop of spans, and one of requests")
	assert.Equal(t, []float64{0}, r.values("genai.findings", "kind=secret_to_mcp"), "it starts from 0, so that the first is an increase")
	assert.Positive(t, r.sum("genai.cost.usd", "model=house-coder-32b"))
}

func TestRefusesBadConfig(t *testing.T) {
	for key, change := range map[string]func(*Config){
		"directory":           func(cfg *Config) { cfg.Directory = "" },
		"collection_interval": func(cfg *Config) { cfg.CollectionInterval = 5 },
		"max_series":          func(cfg *Config) { cfg.MaxSeries = 0 },
	} {
		cfg := createDefaultConfig().(*Config)
		change(cfg)
		assert.ErrorContains(t, cfg.Validate(), key)
	}
	r, err := newReceiver(receivertest.NewNopSettings(metadata.Type), &Config{Store: &keeperID}, consumertest.NewNop())
	require.NoError(t, err)
	assert.ErrorContains(t, r.Start(t.Context(), componenttest.NewNopHost()), "service::extensions")
}
