package api

import (
	"net/http"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

func (f *fixture) post(route, body string) object {
	f.Helper()
	return f.call(http.MethodPost, route, body, http.StatusOK)
}

func TestQuote(t *testing.T) {
	f := newFixture(t)
	quote := f.post("/pricing/quote", `{"model":"small","input_tokens":1000,"cache_read_tokens":600,"output_tokens":100,"time":"2026-01-01T00:00:00Z"}`)
	assert.Subset(t, quote, object{"cost_usd": "0.000660", "match": object{"source": "override", "model": "small"}})
	assert.Equal(t, "0.1", quote["rates"].(object)["cache_read_per_million"])
	assert.Nil(t, f.post("/pricing/quote", `{"model":"house","provider":null,"input_tokens":1}`)["cost_usd"])
}

func TestAPriceCorrectsHistory(t *testing.T) {
	f := newFixture(t).shop()
	cost := func() any { return f.get("/turns/" + traceID(3).String())["cost_usd"] }
	assert.Subset(t, at(f.get("/pricing/unpriced")["models"], 0), object{"model": "house", "unpriced_calls": 1.0, "reason": "no_price"})

	f.post("/pricing/overrides", `{"model":"house","input_per_million":"0.15","output_per_million":0.6}`)
	assert.Equal(t, "0.000720", cost())
	assert.Empty(t, f.get("/pricing/unpriced")["models"])
	f.post("/pricing/overrides", `{"model":"house","alias_of":"large"}`)
	assert.Equal(t, "0.044000", cost())
	f.call(http.MethodDelete, "/pricing/overrides", `{"model":"house"}`, http.StatusOK)
	assert.Nil(t, cost())
	f.call(http.MethodDelete, "/pricing/overrides?model=house", "", http.StatusNotFound)
}

func TestBadBodiesNameTheirField(t *testing.T) {
	f := newFixture(t)
	for _, c := range [][3]string{
		{"/pricing/quote", `{}`, "model"},
		{"/pricing/quote", `{"model":"small","input_tokens":-1}`, "input_tokens"},
		{"/pricing/quote", `{"model":"small","output_tokens":1e99}`, "output_tokens"},
		{"/pricing/quote", `{"model":"small","time":"noon"}`, "time"},
		{"/pricing/overrides", `{"model":"m","input_per_million":"-1","output_per_million":"1"}`, "input_per_million"},
		{"/pricing/overrides", `{"model":"m","input_per_milion":"1"}`, "input_per_milion"},
		{"/pricing/overrides", `{"model":7}`, "model"},
		{"/pricing/currencies", `{"code":"EUR","rate":"0"}`, "rate"},
	} {
		assert.Equal(t, c[2], f.call(http.MethodPost, c[0], c[1], http.StatusBadRequest)["field"], c[1])
	}
	for _, body := range []string{"", "[]", `{"model":`, `{"model":"small"} {}`} {
		f.call(http.MethodPost, "/pricing/quote", body, http.StatusBadRequest)
	}
	f.call(http.MethodPost, "/pricing/quote", strings.Repeat(" ", maxBodyBytes+1), http.StatusRequestEntityTooLarge)
}

func TestCurrenciesChangeNoFigure(t *testing.T) {
	f := newFixture(t).shop()
	f.post("/pricing/currencies", `{"code":"XTS","symbol":"¤","rate":"2"}`)
	assert.Equal(t, "XTS", f.post("/pricing/currencies/active", `{"code":"XTS"}`)["active"])
	assert.Equal(t, "0.026780", f.get("/usage/summary")["cost_usd"])
	assert.Equal(t, "USD", f.call(http.MethodDelete, "/pricing/currencies?code=XTS", "", http.StatusOK)["active"])
}
