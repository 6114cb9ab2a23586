package pricing

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/otelcolgenai/otelcol-genai/internal/docstore"
)

func priced(model, provider, from string, input Decimal) Override {
	return Override{Model: model, Provider: provider, From: from, Prices: Prices{InputPerMillion: input, OutputPerMillion: "0"}}
}

// inputRate is the price of a million input tokens, or "" for none.
func inputRate(t *testing.T, book *Book, provider, model, date string) string {
	at, err := time.Parse(time.DateOnly, date)
	require.NoError(t, err)
	quote := book.Table().Quote(provider, model, "", at, Usage{})
	if quote == nil {
		return ""
	}
	return string(quote.Rates.InputPerMillion)
}

func TestWhichOverrideWins(t *testing.T) {
	book := newTestBook(t,
		priced("gpt-4o", "", "2026-03-01", "2"),
		priced("gpt-4o", "", "2026-06-01", "1"),
		priced("GPT-4o", "azure.ai.openai", "2026-05-01", "3"),
		priced("house", "", "2026-03-01", "7"),
		priced("*", "ollama", "", "0"),
		priced("llama*", "ollama", "", "0.01"),
		Override{Model: "prod-chat", Provider: "azure", AliasOf: "gpt-4o"},
		Override{Model: "fast", AliasOf: "claude-haiku-4-5"},
		Override{Model: "fast", From: "2026-07-01", AliasOf: "house"},
		Override{Model: "lpu", AliasOf: "llama-3.3-70b-versatile", AliasProvider: "groq"},
	)
	for _, c := range [][4]string{
		{"openai", "gpt-4o", "2026-02-28", "2.5"},
		{"openai", "gpt-4o", "2026-03-01", "2"},
		{"", "gpt-4o", "2026-06-01", "1"},
		{"openai", "gpt-4o-2024-08-06", "2026-06-01", "1"},
		{"openai", "gpt-4o-2024-05-13", "2026-06-01", "5"},
		{"openai", "gpt-4o-mini", "2026-06-01", "0.15"},
		{"azure-openai", "gpt-4o", "2026-04-01", "2"},
		{"azure-openai", "gpt-4o", "2026-07-01", "3"},
		{"anything", "house", "2026-02-28", ""},
		{"anything", "house", "2026-03-01", "7"},
		{"ollama", "qwen3:8b", "2026-03-01", "0"},
		{"ollama.chat", "llama3.1:8b", "2026-03-01", "0.01"},
		{"vllm", "qwen3:8b", "2026-03-01", ""},
		{"azure.ai.openai", "prod-chat", "2026-01-01", "2.5"},
		{"azure.ai.openai", "prod-chat", "2026-07-01", "3"},
		{"openai", "prod-chat", "2026-07-01", ""},
		{"my-gateway", "fast", "2026-06-30", "1"},
		{"my-gateway", "fast", "2026-07-01", "7"},
		{"openai", "lpu", "2026-07-01", "0.59"},
	} {
		assert.Equal(t, c[3], inputRate(t, book, c[0], c[1], c[2]), c)
	}
}

func TestBadOverridesNameTheirField(t *testing.T) {
	book := newTestBook(t, priced("b", "", "", "1"), Override{Model: "a", AliasOf: "b"})
	before := book.Table()
	for body, field := range map[string]string{
		`{"input_per_million":"1","output_per_million":"1"}`:                "model",
		`{"model":"a*b","input_per_million":"1","output_per_million":"1"}`:  "model",
		`{"model":"a\nb","input_per_million":"1","output_per_million":"1"}`: "model",
		`{"model":"m"}`: "input_per_million",
		`{"model":"m","input_per_million":"-1","output_per_million":"1"}`:                   "input_per_million",
		`{"model":"m","input_per_million":"0,15","output_per_million":"1"}`:                 "input_per_million",
		`{"model":"m","input_per_million":true,"output_per_million":"1"}`:                   "input_per_million",
		`{"model":"m","input_per_million":"1e-10","output_per_million":"1"}`:                "input_per_million",
		`{"model":"m","input_per_million":1}`:                                               "output_per_million",
		`{"model":"m","input_per_million":1,"output_per_million":1e30}`:                     "output_per_million",
		`{"model":"m","input_per_million":1,"output_per_million":1,"per_request":"NaN"}`:    "per_request",
		`{"model":"m","input_per_million":1,"output_per_million":1,"from":"01/02/2026"}`:    "from",
		`{"model":"m","input_per_million":1,"output_per_million":1,"alias_provider":"aws"}`: "alias_provider",
		`{"model":"m","input_per_million":1,"alias_of":"gpt-4o"}`:                           "alias_of",
		`{"model":"m","alias_of":"gtp-4o"}`:                                                 "alias_of",
		`{"model":"b","alias_of":"a"}`:                                                      "alias_of",
	} {
		var o Override
		require.NoError(t, json.Unmarshal([]byte(body), &o))
		var refused *FieldError
		require.ErrorAs(t, book.SetOverride(t.Context(), o), &refused, body)
		assert.Equal(t, field, refused.Field, body)
	}
	assert.Same(t, before, book.Table())
}

func TestConfigOverridesStayApart(t *testing.T) {
	ctx, storage := t.Context(), NewMemoryStorage()
	book, err := NewBook(ctx, Config{Overrides: []OverrideConfig{
		{Model: "house", InputPerMillion: 0.15, OutputPerMillion: 1},
		{Model: "house", From: time.Date(2026, 5, 1, 0, 0, 0, 0, time.UTC), InputPerMillion: "0.2", OutputPerMillion: 0},
	}}, storage)
	require.NoError(t, err)
	assert.Equal(t, "0.15", inputRate(t, book, "", "house", "2026-04-30"))
	assert.Equal(t, "0.2", inputRate(t, book, "", "house", "2026-05-01"))
	assert.ErrorContains(t, book.DeleteOverride(ctx, Override{Model: "house"}), "config")

	require.NoError(t, book.SetOverride(ctx, priced("house", "", "", "8")))
	require.NoError(t, book.SetOverride(ctx, priced("HOUSE", "", "", "9")))
	assert.Equal(t, "9", inputRate(t, book, "", "house", "2026-04-30"))
	assert.Len(t, book.Overrides(), 3)
	unconfigured, err := NewBook(ctx, Config{}, storage)
	require.NoError(t, err)
	assert.Equal(t, []Override{priced("HOUSE", "", "", "9")}, unconfigured.Overrides())

	require.NoError(t, book.DeleteOverride(ctx, Override{Model: "house"}))
	assert.Equal(t, "0.15", inputRate(t, book, "", "house", "2026-04-30"))
	assert.ErrorIs(t, book.DeleteOverride(ctx, Override{Model: "other"}), ErrNotFound)

	assert.ErrorContains(t, Config{Overrides: []OverrideConfig{{Model: "m", InputPerMillion: -1}}}.Validate(), "overrides[0]: input_per_million")
	assert.ErrorContains(t, Config{Overrides: []OverrideConfig{{Model: "m", AliasOf: "nothing"}}}.Validate(), "overrides[0]: alias_of")
}

type fullStorage struct{ docstore.Document }

func (fullStorage) Save(context.Context, []byte) error { return errors.New("disk full") }

func TestUnsavedChangeHasNoEffect(t *testing.T) {
	book, err := NewBook(t.Context(), Config{}, fullStorage{NewMemoryStorage()})
	require.NoError(t, err)
	require.ErrorContains(t, book.SetOverride(t.Context(), priced("house", "", "", "1")), "disk full")
	assert.Empty(t, book.Overrides())
}

func TestConcurrentChangesAllLast(t *testing.T) {
	book := newTestBook(t)
	var writers sync.WaitGroup
	for i := range 20 {
		writers.Go(func() {
			model := fmt.Sprint("model-", i)
			assert.NoError(t, book.SetOverride(t.Context(), priced(model, "", "", "1")))
			assert.NotNil(t, book.Table().Tariff("", model, ""))
		})
	}
	writers.Wait()
	assert.Len(t, book.Overrides(), 20)
}

func TestCurrencies(t *testing.T) {
	ctx, book := t.Context(), newTestBook(t)
	currency := func(code string) Currency {
		list := book.Currencies().Currencies
		return list[indexOfCurrency(list, code)]
	}
	assert.GreaterOrEqual(t, len(book.Currencies().Currencies), 40)
	for _, c := range defaultCurrencies {
		_, err := CurrencyChange{Code: c.Code, Symbol: c.Symbol, Name: c.Name, Rate: c.Rate}.checked()
		assert.NoError(t, err)
	}

	require.NoError(t, book.SetCurrency(ctx, CurrencyChange{Code: "eur", Rate: "0.90"}))
	assert.Equal(t, Currency{Code: "EUR", Symbol: "€", Name: "Euro", Rate: "0.9"}, currency("EUR"))
	require.NoError(t, book.ResetCurrency(ctx, "EUR"))
	assert.True(t, currency("EUR").Default)

	assert.ErrorContains(t, book.SetActiveCurrency(ctx, "GEL"), "code")
	require.NoError(t, book.SetCurrency(ctx, CurrencyChange{Code: "GEL", Symbol: "₾", Rate: "2.7"}))
	require.NoError(t, book.SetActiveCurrency(ctx, "gel"))
	assert.Equal(t, "GEL", book.Currencies().Active)
	require.NoError(t, book.ResetCurrency(ctx, "GEL"))
	assert.Equal(t, "USD", book.Currencies().Active)
	assert.ErrorIs(t, book.ResetCurrency(ctx, "GEL"), ErrNotFound)

	assert.ErrorContains(t, book.SetCurrency(ctx, CurrencyChange{Code: "EUR", Rate: "0"}), "rate")
	assert.ErrorContains(t, book.SetCurrency(ctx, CurrencyChange{Code: "USD", Rate: "2"}), "rate")
	assert.ErrorContains(t, book.SetCurrency(ctx, CurrencyChange{Code: "<b>", Rate: "2"}), "code")
	assert.ErrorContains(t, book.SetCurrency(ctx, CurrencyChange{Code: "TOOLONGXX", Rate: "2"}), "code")
	require.NoError(t, book.SetCurrency(ctx, CurrencyChange{Code: "credits", Rate: "100"}))
	assert.Equal(t, Currency{Code: "CREDITS", Symbol: "CREDITS", Rate: "100"}, currency("CREDITS"))
}

func TestRatesAreListedAsPlainDecimals(t *testing.T) {
	book := newTestBook(t)
	require.NoError(t, book.SetOverride(t.Context(), Override{Model: "m", Prices: Prices{"2e-1", " .5", "0.10", "", "1E-7"}}))
	assert.Equal(t, Prices{"0.2", "0.5", "0.10", "", "0.0000001"}, book.Overrides()[0].Prices)
}
