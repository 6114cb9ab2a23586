package pricing

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

type quoteCase struct {
	Provider    string    `json:"provider"`
	Model       string    `json:"model"`
	ServiceTier Terms     `json:"service_tier"`
	Time        time.Time `json:"time"`
	Input       int64     `json:"input_tokens"`
	CacheRead   int64     `json:"cache_read_tokens"`
	CacheWrite  int64     `json:"cache_write_tokens"`
	Output      int64     `json:"output_tokens"`
	CostUSD     string    `json:"cost_usd"`
	About       string    `json:"about"`
}

func (c quoteCase) quote(table *Table) *Quote {
	return table.Quote(c.Provider, c.Model, c.ServiceTier, c.Time, Usage{Input: c.Input, Output: c.Output, CacheRead: c.CacheRead, CacheWrite: c.CacheWrite})
}

func readCases[Case any](t *testing.T, path string) []Case {
	data, err := os.ReadFile(path)
	require.NoError(t, err)
	var cases []Case
	for line := range bytes.Lines(data) {
		var c Case
		require.NoError(t, json.Unmarshal(line, &c))
		cases = append(cases, c)
	}
	require.NotEmpty(t, cases)
	return cases
}

func newTestBook(t testing.TB, overrides ...Override) *Book {
	book, err := NewBook(t.Context(), Config{}, NewMemoryStorage())
	require.NoError(t, err)
	for _, o := range overrides {
		require.NoError(t, book.SetOverride(t.Context(), o))
	}
	return book
}

func total(quote *Quote) string {
	if quote == nil {
		return ""
	}
	return quote.Cost.Total().String()
}

func TestQuotes(t *testing.T) {
	table := newTestBook(t).Table()
	for _, c := range readCases[quoteCase](t, "testdata/quotes.jsonl") {
		assert.Equal(t, c.CostUSD, total(c.quote(table)), "%s %s: %s", c.Provider, c.Model, c.About)
	}
}

var someTime = time.Date(2026, 12, 1, 12, 0, 0, 0, time.UTC)

func TestNames(t *testing.T) {
	table := newTestBook(t).Table()
	for _, c := range [][3]string{
		{" Open_AI ", " gpt-4o ", "openai gpt-4o"},
		{"AZURE_OPEN_AI", "gpt-4o", "azure gpt-4o"},
		{"azure.ai.inference", "Phi-4", "azure phi-4"},
		{"az.ai.openai", "o4-mini", "azure o4-mini"},
		{"gcp.gen_ai", "gemini-2.5-flash", "google gemini-2.5-flash"},
		{"gcp.vertex_ai", "projects/p/locations/eu/publishers/anthropic/models/claude-sonnet-4-5@20250929", "google claude-sonnet-4-5"},
		{"gcp.vertex.agent", "openai/gpt-4o", "openrouter openai/gpt-4o"},
		{"groq.chat", "llama-3.3-70b-versatile", "groq llama-3.3-70b-versatile"},
		{"groq", "groq/llama-3.3-70b-versatile", "groq llama-3.3-70b-versatile"},
		{"xai.chat", "grok-4-0709", "x-ai grok-4-0709"},
		{"moonshot_ai", "kimi-k2.5", "moonshotai kimi-k2.5"},
		{"deepseek.chat", "deepseek-chat", "deepseek deepseek-chat"},
		{"spring_ai", "gpt-4o", "openai gpt-4o"},
		{"github", "gpt-4o", "github-copilot gpt-4o"}, {"github", "o3", "openai o3"},
		{"github", "claude-sonnet-4.5", "anthropic claude-sonnet-4-5"},
		{"azure.ai.inference", "claude-sonnet-4-5", "azure claude-sonnet-4-5"},
		{"microsoft.agent_framework", "claude-haiku-4-5", "anthropic claude-haiku-4-5"},
		{"strands-agents", "us.amazon.nova-pro-v1:0", "aws amazon.nova-pro-v1:0"},
		{"litellm", "anthropic/claude-haiku-4-5", "anthropic claude-haiku-4-5"},
		{"litellm", "openrouter/openai/gpt-4o", "openrouter openai/gpt-4o"},
		{"", "gemini/gemini-2.5-flash", "google gemini-2.5-flash"},
		{"", "openai:gpt-4o", "openai gpt-4o"},
		{"", "text-embedding-3-small", "openai text-embedding-3-small"},
		{"openai", "claude-haiku-4-5", "anthropic claude-haiku-4-5"},
		{"openai", "gemini-2.5-flash", "google gemini-2.5-flash"},
		{"anthropic", "us.anthropic.claude-sonnet-4-5-20250929-v1:0", "aws regional.anthropic.claude-sonnet-4-5-20250929-v1:0"},
		{"anthropic", "claude-sonnet-5[1m]", "anthropic claude-sonnet-5"},
		{"openrouter", "openai/gpt-4o:nitro", "openrouter openai/gpt-4o"},
		{"openai", "ft:gpt-4.1-2025-04-14:acme::x", "openai ft:gpt-4.1"},

		{"", "deepseek-r1:8b", ""},
		{"openai", "deepseek-r1:latest", ""},
		{"openai", "deepseek-r1-distill-qwen-7b", ""},
		{"openai", "gpt-oss:20b", ""},
		{"openai", "meta-llama/Llama-3.3-70B-Instruct", ""},
		{"litellm", "ollama/deepseek-r1", ""},
		{"ollama", "mistral-nemo", ""},
		{"openai", "ft:gpt-9-2029-04-14:acme::x", ""},
		{"azure", "o4-mini-2025-04-16.ft-0a1b", ""},
		{"aws.bedrock", "arn:aws:bedrock:us-east-1:111122223333:application-inference-profile/a1b2", ""},
		{"ibm.watsonx.ai", "mistral-large", ""},
		{"openai", "whisper-1", ""},
		{"openai", "", ""},
		{"openai", "gpt-4o" + strings.Repeat(" ", maxNameBytes), ""},
	} {
		got := ""
		if quote := table.Quote(c[0], c[1], "", someTime, Usage{}); quote != nil {
			got = quote.Match.Provider + " " + quote.Match.Model
		}
		assert.Equal(t, c[2], got, "%s %s", c[0], c[1])
	}
}

func TestServiceTiers(t *testing.T) {
	table := newTestBook(t).Table()
	for tier, want := range map[Terms]string{"": "2.000000", "auto": "2.000000", "batch": "1.000000", "PRIORITY": "3.500000"} {
		assert.Equal(t, want, total(table.Quote("openai", "gpt-4.1", tier, someTime, Usage{Input: 1e6})), tier)
	}
}

func TestAsAnotherModel(t *testing.T) {
	whatIf := newTestBook(t).Table().As("openai", "gpt-4.1")
	assert.Equal(t, "2.000000", total(whatIf.Quote("", "", "", someTime, Usage{Input: 1e6})))
	assert.Equal(t, "1.000000", total(whatIf.Quote("anthropic", "claude-opus-4-6", "batch", someTime, Usage{Input: 1e6})))
}

func TestNothingHasNoPrice(t *testing.T) {
	var book *Book
	assert.Nil(t, book.Table().Tariff("openai", "gpt-4o", "").RatesAt(0, 0))
}

func TestCacheOfTariffsIsBounded(t *testing.T) {
	table := &Table{catalogue: &catalogue{}}
	for i := range maxCachedTariffs + 10 {
		table.Tariff("ollama", fmt.Sprint(i), "")
	}
	assert.LessOrEqual(t, len(table.tariffs), maxCachedTariffs)
}

func TestSearchCatalogue(t *testing.T) {
	view := newTestBook(t).Table().SearchCatalogue("4O-mini openai/", 1, someTime)
	assert.Greater(t, view.ModelCount, 1000)
	assert.Equal(t, []CatalogueModel{{"openai", "ft:gpt-4o-mini", &Prices{"0.3", "1.2", "0.15", "0.3", ""}}}, view.Models)

	for query, want := range map[string]string{"GPT-4o": "openai/gpt-4o", "claude-sonnet-4-5-20250929": "anthropic/claude-sonnet-4-5"} {
		var names []string
		for _, model := range newTestBook(t).Table().SearchCatalogue(query, 100, someTime).Models {
			names = append(names, model.Provider+"/"+model.Model)
		}
		assert.Equal(t, want, names[0])
		assert.NotContains(t, names[1:], want)
	}
}

var varyingModels = [][2]string{
	{"openai", "gpt-4o"}, {"openai", "gpt-5.4"}, {"anthropic", "claude-opus-4-6"}, {"deepseek", "deepseek-v4-pro"}, {"perplexity", "sonar"},
}

// A store may sum tokens between breakpoints and price each sum, or group calls in any other way.
func TestGroupsAddUpToTheTotal(t *testing.T) {
	table := newTestBook(t).Table()
	random := rand.New(rand.NewPCG(1, 2))
	type bucket struct {
		rates *Rates
		sum   Usage
		calls int64
	}
	var whole Cost
	var groups [7]Cost
	buckets := map[[4]int]*bucket{}
	for range 20_000 {
		model := random.IntN(len(varyingModels))
		tariff := table.Tariff(varyingModels[model][0], varyingModels[model][1], "batch")
		at := someTime.Unix() - random.Int64N(400*secondsPerDay)
		usage := Usage{Output: random.Int64N(9000), CacheRead: random.Int64N(150_000), CacheWrite: random.Int64N(9000)}
		usage.Input = usage.CacheRead + usage.CacheWrite + random.Int64N(200_000)
		rates := tariff.RatesAt(at, usage.Input)
		cost := rates.Cost(usage)
		whole = whole.Add(cost)
		require.Equal(t, cost.Total(), rates.Charge(&groups[random.IntN(len(groups))], usage))

		breaks := tariff.Breakpoints()
		key := [4]int{model, reached(breaks.UnixSeconds, at), reached(breaks.DaySeconds, at%secondsPerDay), reached(breaks.InputTokens, usage.Input)}
		if buckets[key] == nil {
			buckets[key] = &bucket{rates: rates}
		}
		b := buckets[key]
		require.Same(t, b.rates, rates)
		b.sum = Usage{
			Input: b.sum.Input + usage.Input, Output: b.sum.Output + usage.Output,
			CacheRead: b.sum.CacheRead + usage.CacheRead, CacheWrite: b.sum.CacheWrite + usage.CacheWrite,
		}
		b.calls++
	}
	var ofGroups, ofBuckets Cost
	for _, group := range groups {
		ofGroups = ofGroups.Add(group)
	}
	for _, b := range buckets {
		ofBuckets = ofBuckets.Add(b.rates.CostOfCalls(b.sum, b.calls))
	}
	assert.Equal(t, whole, ofGroups)
	assert.Equal(t, whole, ofBuckets)
}

func TestCostParts(t *testing.T) {
	rates := newTestBook(t).Table().Tariff("anthropic", "claude-haiku-4-5", "").RatesAt(0, 0)
	cost := rates.Cost(Usage{Input: 6e6, CacheRead: 3e6, CacheWrite: 2e6, Output: 1e6})
	assert.Equal(t, "1 0.3 2.5 5 2.2", fmt.Sprint(cost.Input.Exact(), " ", cost.CacheRead.Exact(), " ", cost.CacheWrite.Exact(), " ", cost.Output.Exact(), " ", cost.Saved().Exact()))

	assert.Equal(t, "0.1", rates.Cost(Usage{Input: 5, CacheRead: 1e6, Output: -1}).Total().Exact())
	assert.Equal(t, "58568412434027.82637445", rates.Cost(Usage{Input: math.MaxInt64, Output: math.MaxInt64, CacheRead: math.MaxInt64, CacheWrite: math.MaxInt64}).Total().Exact())
}

func BenchmarkCharge(b *testing.B) {
	table := newTestBook(b).Table()
	for _, model := range varyingModels[:4] {
		b.Run(model[1], func(b *testing.B) {
			tariff := table.Tariff(model[0], model[1], "")
			var sum Cost
			at := someTime.Unix()
			for i := range int64(b.N) {
				tariff.RatesAt(at+i, i&0xfffff).Charge(&sum, Usage{Input: i & 0xfffff, Output: 200, CacheRead: 100})
			}
			require.False(b, sum.Total().IsZero())
		})
	}
}

func BenchmarkLoadCatalogue(b *testing.B) {
	for b.Loop() {
		_, err := parseCatalogue(builtInJSON)
		require.NoError(b, err)
	}
}
