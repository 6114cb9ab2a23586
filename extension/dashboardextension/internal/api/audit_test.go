package api

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/otelcolgenai/otelcol-genai/internal/audit"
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

func TestExportGoesAheadOnAFullDiskAndIsCounted(t *testing.T) {
	f := newFixture(t, func(s *Settings) { s.Store = fullTrail{Backend: s.Store} }).shop()
	assert.Len(t, f.csv("/turns/export"), 3)
	assert.EqualValues(t, 1, f.counted("audit_failures"))
}
