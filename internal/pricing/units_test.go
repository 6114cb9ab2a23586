package pricing

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

type units = map[string]int64

// callOf has a million tokens in, so its cost is its input rate.
func callOf(provider, model string, changes ...func(*turn.Call)) *turn.Call {
	call := &turn.Call{Provider: provider, Model: model}
	call.Input = turn.NewCount(1e6)
	for _, change := range changes {
		change(call)
	}
	return call
}

func atHost(host string) func(*turn.Call) { return func(c *turn.Call) { c.Host = host } }
func onTier(tier string) func(*turn.Call) { return func(c *turn.Call) { c.ServiceTier = tier } }
func using(u units) func(*turn.Call)      { return func(c *turn.Call) { c.Units = u } }
func withInput(n int64) func(*turn.Call)  { return func(c *turn.Call) { c.Input = turn.NewCount(n) } }

func verdict(table *Table, call *turn.Call) string {
	quote := table.Quote(call.Provider, call.Model, TermsOf(call), someTime, UsageOf(call))
	if quote == nil {
		return "unpriced"
	}
	text := quote.Cost.Total().Exact()
	for _, fallback := range quote.Fallbacks.List() {
		text += " " + fallback.Name
	}
	return text
}

func TestUnitsTiersAndSellers(t *testing.T) {
	table := newTestBook(t).Table()
	askedFor := func(c *turn.Call) { c.RequestedModel = "gpt-4.1" }
	for _, c := range []struct {
		about, want string
		call        *turn.Call
	}{
		{"audio is a part of input", "5.3", callOf("openai", "gpt-audio-mini", using(units{"input_audio_tokens": 500_000}))},
		{"audio with no rate", "2 unit_not_listed", callOf("openai", "gpt-4.1", using(units{"input_audio_tokens": 1}))},
		{"an image in a prompt is text", "2", callOf("openai", "gpt-4.1", using(units{"input_image_tokens": 1}))},
		{"a fee", "1.04", callOf("anthropic", "claude-haiku-4-5", using(units{"web_searches": 4}))},
		{"no tokens at all", "0.06", callOf("openai", "whisper-1", using(units{"audio_seconds": 600}), func(c *turn.Call) { c.Input = turn.Count{} })},
		{"fast mode", "10", callOf("anthropic", "claude-opus-4-8", onTier("fast"))},
		{"a tier with no rates", "2 tier_not_listed", callOf("openai", "gpt-4.1", onTier("gold"))},
		{"the usual half", "1 tier_not_listed", callOf("azure", "gpt-4.1", onTier("batch"))},
		{"US only", "3.3", callOf("anthropic", "claude-sonnet-4-6", func(c *turn.Call) { c.Region = "us" })},
		{"a regional host", "0.275", callOf("openai", "gpt-5.4", atHost("eu.api.openai.com"), withInput(1e5))},
		{"the host sells it", "0.15", callOf("openai", "openai/gpt-oss-120b", atHost("api.groq.com"))},
		{"one's own server", "unpriced", callOf("openai", "openai/gpt-oss-120b", atHost("10.1.2.3"))},
		{"a proxy before a closed model", "2", callOf("openai", "gpt-4.1", atHost("localhost"))},
		{"one long call", "6", callOf("anthropic", "claude-sonnet-4-5")},
		{"an agent's sum", "3 summed_calls", callOf("anthropic", "claude-sonnet-4-5", func(c *turn.Call) { c.Summed = true })},
		{"a gateway's bill", "0.0212", callOf("openai", "gpt-4.1", func(c *turn.Call) { c.BilledCost = "0.0212" })},
		{"an SDK's estimate", "2", callOf("openai", "gpt-4.1", func(c *turn.Call) { c.ReportedCost = "0.0212" })},
		{"an unknown served name", "2 requested_model", callOf("openai", "route-7", askedFor)},
		{"a local model under a known name", "unpriced", callOf("openai", "llama3:8b", askedFor)},
	} {
		assert.Equal(t, c.want, verdict(table, c.call), c.about)
	}
}

func TestOverridesOfUnitsTiersHostsAndProviders(t *testing.T) {
	flat := Prices{InputPerMillion: "7", OutputPerMillion: "7"}
	table := newTestBook(t,
		Override{Model: "gpt-4.1", UnitRates: map[string]Decimal{"input_audio_tokens": "12"}},
		Override{Model: "gpt-4.1", ServiceTier: "gold", Prices: flat},
		Override{Model: "*", Host: "gpu.internal", Prices: flat},
		Override{Model: "*", Provider: "anthropic", DiscountPercent: "12.5"},
	).Table()
	assert.Equal(t, "7", verdict(table, callOf("openai", "gpt-4.1", using(units{"input_audio_tokens": 500_000}))))
	assert.Equal(t, "7", verdict(table, callOf("openai", "gpt-4.1", onTier("gold"))))
	assert.Equal(t, "1", verdict(table, callOf("openai", "gpt-4.1", onTier("batch"))))
	assert.Equal(t, "7", verdict(table, callOf("openai", "llama-3", atHost("gpu.internal"))))
	assert.Equal(t, "unpriced", verdict(table, callOf("openai", "llama-3", atHost("other.internal"))))
	assert.Equal(t, "0.91", verdict(table, callOf("anthropic", "claude-haiku-4-5", using(units{"web_searches": 4}))))
	assert.Equal(t, "2", verdict(table, callOf("openai", "gpt-4.1")))
}

func TestLinesAddUpToTheCost(t *testing.T) {
	table, random := newTestBook(t).Table(), rand.New(rand.NewPCG(3, 4))
	for range 2000 {
		model := varyingModels[random.IntN(len(varyingModels))]
		call := callOf(model[0], model[1], withInput(random.Int64N(400_000)))
		call.CacheRead, call.CacheWrite = turn.NewCount(random.Int64N(9000)), turn.NewCount(random.Int64N(9000))
		call.Output, call.Reasoning = turn.NewCount(random.Int64N(9000)), turn.NewCount(random.Int64N(9000))
		for range random.IntN(4) {
			call.Raise(turn.Units[random.IntN(len(turn.Units))].Name, random.Int64N(9000))
		}
		quote := table.Quote(call.Provider, call.Model, "", someTime, UsageOf(call))
		var sum Amount
		for _, line := range quote.Lines {
			sum = sum.Add(line.Cost)
		}
		require.Equal(t, quote.Cost.Total(), sum, "%+v", call)
	}
}
