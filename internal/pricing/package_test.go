package pricing

import (
	"cmp"
	"os"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// packageQuote is a line of tools/prices/quotes.py.
type packageQuote struct {
	quoteCase
	Usage        map[string]int64 `json:"package_usage"`
	USD          *float64         `json:"package_usd"`
	PackageModel string           `json:"package_model"`
	PriceKeys    []string         `json:"package_units"`
}

func (c *packageQuote) usage() Usage {
	ourNames := map[string]string{"storage_searches": "file_searches", "input_document_pages": "document_pages"}
	var billing turn.Billing
	for name, quantity := range c.Usage {
		billing.Raise(cmp.Or(ourNames[name], name), quantity)
	}
	usage := Usage{
		Input: c.Usage["input_tokens"], Output: c.Usage["output_tokens"], Reasoning: c.Usage["output_reasoning_tokens"],
		CacheRead: c.Usage["cache_read_tokens"], CacheWrite: c.Usage["cache_write_tokens"],
	}
	return usage.With(&billing)
}

func isOurPriceKey(key string) bool {
	return slices.ContainsFunc(turn.Units, func(unit turn.Unit) bool { return slices.Contains(unit.PriceKeys, key) })
}

// docs/pricing.md explains each kind of difference that this test allows.
func TestAgreesWithThePackage(t *testing.T) {
	path := os.Getenv("PACKAGE_QUOTES")
	if path == "" {
		t.Skip("needs Python: run make test-prices")
	}
	table := newTestBook(t).Table()
	kinds, compared := map[string]int{}, map[string]int{}
	listed := map[string]bool{}
	for _, c := range readCases[packageQuote](t, path) {
		for _, key := range c.PriceKeys {
			listed[key] = true
		}
		usage := c.usage()
		quote := table.Quote(c.Provider, c.Model, c.ServiceTier, c.Time, usage)
		switch {
		case c.USD == nil && quote == nil:
			kinds["unknown to both"]++
		case c.USD == nil:
			assert.Contains(t, []string{"", "litellm", "openai", "anthropic", "google", "azure", "github-copilot"}, c.Provider, c.Model)
			kinds["a name that only we know"]++
		case quote == nil && fineTune.MatchString(folded(c.Model)):
			kinds["a fine-tune that is not listed"]++
		case quote == nil:
			assert.Zero(t, *c.USD, "%+v", c)
			kinds["none of the model's units was used"]++
		case quote.Fallbacks&FallbackTier != 0:
			assert.NotEmpty(t, c.ServiceTier)
			kinds["a tier before its first date"]++
		case fineTune.MatchString(folded(c.Model)) && quote.Match.Provider == "openai":
			kinds["a fine-tune of our own list"]++
		default:
			assert.Equal(t, c.PackageModel, quote.Match.Model, "%s %s", c.Provider, c.Model)
			// A rate that was cut to nine places is off by at most half a unit of Amount for each token.
			tolerance := 1e-11 + 0.5e-15*float64(usage.Input+usage.Output)
			assert.InDelta(t, *c.USD, quote.Cost.Total().Float64(), tolerance, "%+v", c)
			kinds["equal"]++
			for _, line := range quote.Lines {
				if slices.ContainsFunc(turn.Units[turn.UnitNamed(line.Unit)].PriceKeys, func(key string) bool { return slices.Contains(c.PriceKeys, key) }) {
					compared[line.Unit]++
				}
			}
			for _, key := range c.PriceKeys {
				if !isOurPriceKey(key) {
					kinds["equal, beside a price for "+key]++
				}
			}
		}
	}
	t.Log(kinds, compared)
	assert.Greater(t, kinds["equal"], 3000)
	for _, unit := range turn.Units {
		if slices.ContainsFunc(unit.PriceKeys, func(key string) bool { return listed[key] }) {
			assert.Positive(t, compared[unit.Name], "no quote had %s", unit.Name)
		}
	}
}
