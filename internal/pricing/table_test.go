package pricing

import (
	"bytes"
	"encoding/json"
	"os"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

type quoteCase struct {
	Provider    string    `json:"provider"`
	Model       string    `json:"model"`
	ServiceTier string    `json:"service_tier"`
	Time        time.Time `json:"time"`
	Input       int64     `json:"input_tokens"`
	CacheRead   int64     `json:"cache_read_tokens"`
	CacheWrite  int64     `json:"cache_write_tokens"`
	Output      int64     `json:"output_tokens"`
	CostUSD     string    `json:"cost_usd"`
	About       string    `json:"about"`
}

func (c quoteCase) quote(table *Table) *Quote {
	return table.Quote(c.Provider, c.Model, c.ServiceTier, c.Time, Usage{c.Input, c.Output, c.CacheRead, c.CacheWrite})
}

func readCases(t *testing.T, path string) []quoteCase {
	data, err := os.ReadFile(path)
	require.NoError(t, err)
	var cases []quoteCase
	for line := range bytes.Lines(data) {
		var c quoteCase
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
	for _, c := range readCases(t, "testdata/quotes.jsonl") {
		assert.Equal(t, c.CostUSD, total(c.quote(table)), "%s %s: %s", c.Provider, c.Model, c.About)
	}
}
