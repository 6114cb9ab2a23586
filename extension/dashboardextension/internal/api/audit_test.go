package api

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/otelcolgenai/otelcol-genai/internal/audit"
	"github.com/otelcolgenai/otelcol-genai/internal/docstore"
	"github.com/otelcolgenai/otelcol-genai/internal/pricing"
	"github.com/otelcolgenai/otelcol-genai/internal/store"
)

func TestPriceChangesAndExportsAreAudited(t *testing.T) {
	f := newFixture(t)
	f.post("/pricing/overrides", `{"model":"house","alias_of":"small"}`)
	f.call(http.MethodPost, "/pricing/overrides", `{"model":"refused"}`, http.StatusBadRequest)
	f.do(http.MethodGet, prefix+"/usage/export?q=a-typed-secret&from=2026-01-01", "")

	events := f.get("/audit/events")["events"]
	assert.Equal(t, []any{"export", "price_change"}, pluck(events, "type"))
	assert.Equal(t, []any{"anonymous", "anonymous"}, pluck(events, "actor"))
	assert.Equal(t, []any{
		object{"what": "usage", "filters": []any{"q"}, "from": "2026-01-01T00:00:00Z"},
		object{"action": "set_override", "change": object{"model": "house", "alias_of": "small"}},
	}, pluck(events, "details"))

	types := func(query string) []any { return pluck(f.get("/audit/events?" + query)["events"], "type") }
	assert.Equal(t, []any{"export"}, types(fmt.Sprint("after=", at(events, 1)["seq"])))
	assert.Equal(t, []any{"price_change"}, types(fmt.Sprint("cursor=", f.get("/audit/events?limit=1")["next_cursor"])))
	assert.Empty(t, types("tenant_id=other"))
	assert.Equal(t, []any{at(events, 1)["hash"]}, pluck(f.csv("/audit/events/export?type=price_change"), "hash"))
}

type fullTrail struct {
	store.Backend
	audit.Trail
}

func (f fullTrail) Audit() audit.Trail { return f }
func (fullTrail) Append(context.Context, audit.Event) error {
	return errors.New("no space left on device")
}

func TestWhatCannotBeAuditedIsNotDone(t *testing.T) {
	f := newFixture(t, func(s *Settings) { s.Store = fullTrail{Backend: s.Store} }).shop()
	require.NoError(t, f.api.Prices.SetOverride(t.Context(), pricing.Override{Model: "old", AliasOf: "small"}))
	require.NoError(t, f.api.Prices.SetCurrency(t.Context(), pricing.CurrencyChange{Code: "EUR", Rate: "2"}))
	prices := f.api.Prices.Table()
	requests := [][3]string{
		{http.MethodGet, "/turns/export"}, {http.MethodGet, "/usage/export"}, {http.MethodGet, "/usage/summary?format=csv"},
		{http.MethodGet, "/logs/export"}, {http.MethodGet, "/audit/events/export"}, {http.MethodGet, "/export"},
		{http.MethodGet, "/turns/" + traceID(1).String() + "/otlp"},
		{http.MethodPost, "/pricing/overrides", `{"model":"house","alias_of":"small"}`},
		{http.MethodDelete, "/pricing/overrides?model=old"},
		{http.MethodPost, "/pricing/currencies", `{"code":"EUR","rate":"3"}`},
		{http.MethodDelete, "/pricing/currencies?code=EUR"},
		{http.MethodPost, "/pricing/currencies/active", `{"code":"EUR"}`},
	}
	for _, r := range requests {
		assert.Contains(t, f.call(r[0], r[1], r[2], http.StatusServiceUnavailable)["error"], "no space left on device")
	}
	assert.Same(t, prices, f.api.Prices.Table())
	assert.EqualValues(t, len(requests), f.counted("audit_failures"))
	f.awaitTurns(3) // reading goes on
}

type fullStorage struct{ docstore.Document }

func (fullStorage) Save(context.Context, []byte) error { return errors.New("no space left on device") }

func TestTheTrailSaysWhenAPriceWasNotSaved(t *testing.T) {
	f := newFixture(t)
	require.NoError(t, f.api.Prices.Configure(t.Context(), pricing.Config{}, fullStorage{pricing.NewMemoryStorage()}))
	f.call(http.MethodPost, "/pricing/currencies/active", `{"code":"EUR"}`, http.StatusInternalServerError)
	assert.Equal(t, []any{"not_saved", "activate_currency"}, pluck(pluck(f.get("/audit/events")["events"], "details"), "action"))
}
