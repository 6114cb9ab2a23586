package genaimetricsreceiver

import (
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/pmetric"

	"github.com/otelcolgenai/otelcol-genai/internal/pricing"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

var (
	epoch      = time.Date(2026, 3, 1, 12, 0, 0, 0, time.UTC)
	testPrices = pricing.Config{Overrides: []pricing.OverrideConfig{{Model: "small", InputPerMillion: "1", OutputPerMillion: "2"}}}
)

// reading is one batch of metrics. A histogram's value is its count.
type reading struct{ pmetric.MetricSlice }

// values returns the series of a metric that have these labels, given as name=value.
func (r reading) values(name string, labels ...string) (values []float64) {
	add := func(attributes pcommon.Map, value float64) {
		for _, wanted := range labels {
			key, text, _ := strings.Cut(wanted, "=")
			if got, ok := attributes.Get(key); ok && got.AsString() != text || !ok && text != "" {
				return
			}
		}
		values = append(values, value)
	}
	for _, m := range r.All() {
		points := pmetric.NewNumberDataPointSlice()
		switch {
		case m.Name() != name:
		case m.Type() == pmetric.MetricTypeSum:
			points = m.Sum().DataPoints()
		case m.Type() == pmetric.MetricTypeGauge:
			points = m.Gauge().DataPoints()
		default:
			for _, p := range m.Histogram().DataPoints().All() {
				add(p.Attributes(), float64(p.Count()))
			}
		}
		for _, p := range points.All() {
			add(p.Attributes(), float64(p.IntValue())+p.DoubleValue())
		}
	}
	return values
}

func (r reading) sum(name string, labels ...string) (total float64) {
	for _, value := range r.values(name, labels...) {
		total += value
	}
	return total
}

type bench struct {
	*tally
	prices *pricing.Table
}

func newBench(t testing.TB, changes ...func(*Config)) bench {
	cfg := createDefaultConfig().(*Config)
	for _, change := range changes {
		change(cfg)
	}
	book, err := pricing.NewBook(t.Context(), testPrices, pricing.NewMemoryStorage())
	require.NoError(t, err)
	return bench{newTally(cfg), book.Table()}
}

// settle adds the revisions of one turn.
func (b bench) settle(revisions ...*turn.Record) reading {
	var previous *turn.Record
	for _, record := range revisions {
		b.add(record, previous, b.prices)
		previous = record
	}
	metrics := pmetric.NewMetricSlice()
	b.collect(newOutput(metrics, epoch, epoch))
	return reading{metrics}
}

// outcome lasts the nth second.
func outcome(n byte) turn.Outcome {
	return turn.Outcome{SpanID: turn.SpanID{n}, Start: epoch.Add(time.Duration(n) * time.Second), DurationMs: 1000, Status: turn.StatusOK}
}

func call(n byte, provider, model string, input int64) turn.Call {
	return turn.Call{
		Outcome: outcome(n), Operation: "chat", Provider: provider, Model: model,
		Usage: turn.Usage{Input: turn.NewCount(input), Output: turn.NewCount(input / 10)},
	}
}

func failed(n byte, provider string) turn.Call {
	c := call(n, provider, "small", 0)
	c.Status, c.ErrorType, c.Usage = turn.StatusError, "429", turn.Usage{}
	return c
}

func record(tenant string, calls ...turn.Call) *turn.Record {
	return &turn.Record{Service: "shop", Identity: turn.Identity{TenantID: tenant}, Status: turn.StatusOK, Calls: calls}
}

func TestCountsEveryPartOfATurn(t *testing.T) {
	r := record("acme", failed(1, "one"), call(2, "two", "small", 1000), call(3, "two", "house", 500))
	r.Calls[1].Retries, r.Calls[1].FirstTokenMs, r.Calls[1].CacheRead = 2, 300, turn.NewCount(0)
	r.Tools = []turn.Tool{
		{Outcome: outcome(4), Name: "sum", MCPTransport: "in-process"},
		{Outcome: failed(5, "").Outcome, Name: "read", MCPServer: "files", MCPTransport: "stdio"},
	}
	r.Steps = []turn.Step{
		{Outcome: failed(6, "").Outcome, Kind: turn.KindMCP, Operation: "tools/list", Server: "files"},
		{Kind: turn.KindGuardrail, Operation: "approval", Name: "refund", Result: turn.OutcomeTimeout},
		{Kind: turn.KindRetrieval},
	}
	r.Masked, r.Labels = map[string]int{"jwt": 2, "email": 3}, map[string]string{"region": "eu"}
	got := newBench(t).settle(r)
	for series, want := range map[string][]float64{
		"genai.turns status=ok service=shop tenant=acme region=eu": {1},
		"genai.turn.duration":                                   {1},
		"genai.calls operation=chat region=eu":                  {1, 1, 1},
		"genai.call.errors provider=one error_type=429":         {1},
		"genai.fallbacks from_provider=one to_provider=two":     {1},
		"genai.retries provider=two model=small":                {2},
		"genai.call.duration":                                   {1, 1, 1},
		"genai.call.time_to_first_token":                        {1},
		"genai.tokens type=input":                               {1000, 500},
		"genai.tokens type=output":                              {100, 50},
		"genai.tokens type=cache_read":                          {0},
		"genai.tokens type=reasoning":                           nil,
		"genai.cost.usd":                                        {0.0012},
		"genai.unpriced_calls":                                  {0, 0, 1},
		"genai.tool.calls tool_kind=mcp mcp_transport=stdio":    {1},
		"genai.tool.errors":                                     {0, 1},
		"genai.tool.duration":                                   {1, 1},
		"genai.mcp.operations mcp_method=tools/list":            {1},
		"genai.mcp.errors mcp_server=files":                     {1},
		"genai.guardrail.checks check=approval outcome=timeout": {1},
		"genai.masked class=secret kind=jwt":                    {2},
		"genai.masked class=personal":                           {3},
	} {
		words := strings.Fields(series)
		assert.Equal(t, want, got.values(words[0], words[1:]...), series)
	}
}

func TestFallbackNeedsAnotherProviderAfterAFailure(t *testing.T) {
	f := func(name string, want float64, calls ...turn.Call) {
		assert.Equal(t, want, newBench(t).settle(record("", calls...)).sum("genai.fallbacks"), name)
	}
	embedding, parallel := call(2, "two", "e", 1), call(1, "two", "small", 1)
	embedding.Operation = "embeddings"
	f("a retry, then another provider", 1, failed(1, "one"), failed(2, "one"), call(3, "two", "small", 1))
	f("down a chain", 2, failed(1, "one"), failed(2, "two"), call(3, "three", "small", 1))
	f("a retry", 0, failed(1, "one"), call(2, "one", "small", 1), call(3, "two", "small", 1))
	f("no failure", 0, call(1, "one", "small", 1), call(2, "two", "small", 1))
	f("another operation", 0, failed(1, "one"), embedding)
	f("at the same time", 0, failed(1, "one"), parallel)
}

func TestRevisions(t *testing.T) {
	first, second := call(1, "one", "small", 1000), call(2, "one", "small", 500)
	t.Run("a late call adds itself alone", func(t *testing.T) {
		got := newBench(t).settle(record("", first), record("", first, second), record("", first, second))
		assert.Equal(t, []float64{1500}, got.values("genai.tokens", "type=input"))
		assert.Equal(t, []float64{2, 2, 1, 1}, []float64{
			got.sum("genai.calls"), got.sum("genai.call.duration"), got.sum("genai.turns"), got.sum("genai.turn.duration"),
		})
	})
	t.Run("a late tenant moves nothing, and gets what is new", func(t *testing.T) {
		got := newBench(t).settle(record("", first), record("acme", first, second))
		assert.Equal(t, 1000.0, got.sum("genai.tokens", "type=input", "tenant="))
		assert.Equal(t, 500.0, got.sum("genai.tokens", "type=input", "tenant=acme"))
		assert.InDelta(t, 0.0018, got.sum("genai.cost.usd"), 1e-12)
	})
	t.Run("calls replace their agent's usage", func(t *testing.T) {
		got := newBench(t).settle(record("", call(9, "", "", 1500)), record("", first, second))
		assert.Equal(t, []float64{1500, 2, 2}, []float64{got.sum("genai.tokens", "type=input"), got.sum("genai.calls"), got.sum("genai.call.duration")})
	})
	t.Run("a late failure is an error", func(t *testing.T) {
		got := newBench(t).settle(record("", first), record("", failed(1, "one")))
		assert.Equal(t, []float64{1, 1}, []float64{got.sum("genai.calls"), got.sum("genai.call.errors")})
	})
	t.Run("two calls that prove to be one are taken from the next turn", func(t *testing.T) {
		b := newBench(t)
		assert.Equal(t, 1500.0, b.settle(record("", first, second), record("", first)).sum("genai.tokens", "type=input"), "a counter never falls")
		got := b.settle(record("", first))
		assert.Equal(t, []float64{2000, 2}, []float64{got.sum("genai.tokens", "type=input"), got.sum("genai.calls")})
	})
}

func TestCapKeepsTotals(t *testing.T) {
	b := newBench(t, func(cfg *Config) { cfg.MaxSeries = 3 })
	var got reading
	for i := range 50 {
		got = b.settle(record(strconv.Itoa(i), call(1, "one", "small", 10)))
	}
	assert.Equal(t, []float64{1, 1, 1, 47}, got.values("genai.calls", "service=shop", "model=small"))
	assert.Equal(t, []float64{47}, got.values("genai.calls", "otel.metric.overflow=true", "tenant="))
	for i := range 50 {
		got = b.settle(record("", call(1, "one", strconv.Itoa(i), 10)))
	}
	assert.Equal(t, []float64{1, 1, 1, 47, 1, 1, 48}, got.values("genai.calls"))
	assert.Equal(t, 1000.0, got.sum("genai.tokens", "type=input"))
}

func TestUsersLabelsKeepClearOfOurs(t *testing.T) {
	r := record("acme", call(1, "one", "sm\xffall", 10))
	r.Labels = map[string]string{"model": "a", "cloud.region": "eu", "cloud_region": "us", "le": "b", "__name__": "c", "user.id": "d"}
	got := newBench(t, func(cfg *Config) { cfg.DropLabels = []string{"tenant", "user.id"} }).settle(r)
	assert.Equal(t, []float64{1}, got.values("genai.calls",
		"model=sm\uFFFDall", "label_model=a", "cloud_region=eu", "label_le=b", "label___name__=c", "tenant=", "user_id="))
}

func TestManualNamesEveryMetric(t *testing.T) {
	manual, err := os.ReadFile(filepath.Join("..", "..", "docs", "metrics.md"))
	require.NoError(t, err)
	all := []instrument{findingCount, ruleErrors, webhookDeliveries, budgetSpent, budgetLimit}
	for _, f := range families {
		all = append(all, f.instruments...)
	}
	for _, i := range all {
		assert.Regexp(t, fmt.Sprintf("`%s(_total|_seconds)?`", strings.ReplaceAll(i.name, ".", "_")), string(manual))
	}
}

// BenchmarkTurn counts a turn of ten spans: four model calls, four tool calls and a guardrail.
func BenchmarkTurn(b *testing.B) {
	r := record("acme")
	for n := range byte(4) {
		r.Calls = append(r.Calls, call(n, "openai", "gpt-4o-mini-2024-07-18", 2000))
		r.Tools = append(r.Tools, turn.Tool{Outcome: outcome(n), Name: "get_order", MCPServer: "orders", MCPTransport: "streamable-http"})
	}
	r.Steps = []turn.Step{{Kind: turn.KindGuardrail, Operation: "guardrail", Name: "injection", Result: "allowed"}}
	counted := newBench(b)
	b.ReportAllocs()
	for b.Loop() {
		counted.add(r, nil, counted.prices)
	}
}

func TestACallCountsForItsOwnTenant(t *testing.T) {
	r := record("acme", call(1, "one", "small", 100), call(2, "one", "small", 100), call(3, "one", "small", 100))
	r.Calls[1].Owner = &turn.Owner{TenantID: "globex"}
	got := newBench(t).settle(r)
	name := families[familyCalls].instruments[callCount].name
	assert.Equal(t, []float64{2, 1}, []float64{got.sum(name, "tenant=acme"), got.sum(name, "tenant=globex")})
	assert.Zero(t, got.sum("genai.turns", "tenant=globex"))
}
