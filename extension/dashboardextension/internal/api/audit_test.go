package api

import (
	"fmt"
	"net/http"
	"testing"

	"github.com/stretchr/testify/assert"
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
