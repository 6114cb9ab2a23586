package api

import (
	"encoding/csv"
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// This row is all that the product is told of the unit.
func init() {
	turn.Units = append(turn.Units, turn.Unit{Name: "sonnets", Part: turn.PartFees, Per: 100})
}

func TestAMadeUpUnitIsPricedOverriddenAndExported(t *testing.T) {
	f := newFixture(t)
	f.send(1, time.Now().Add(-time.Minute), agent(object{}), chat("small", 1000, 0).with("gen_ai.usage.sonnets", 14))
	f.awaitTurns(1)
	exported := func(route string, columns ...string) (cells []string) {
		rows, err := csv.NewReader(strings.NewReader(f.do(http.MethodGet, "/api/v1"+route, "").body)).ReadAll()
		require.NoError(t, err)
		for _, column := range columns {
			cells = append(cells, rows[1][slices.Index(rows[0], column)])
		}
		return cells
	}

	assert.Subset(t, f.get("/usage/summary"), object{"cost_usd": "0.001000", "approximate_calls": 1.0, "approximate_cost_usd": "0.001000"})
	assert.Subset(t, at(f.get("/pricing/unpriced")["approximate"], 0), object{"model": "small", "approximate_calls": 1.0})
	assert.Equal(t, []string{"unit_not_listed"}, exported("/usage/summary?format=csv", "approximate"))
	assert.Equal(t, []string{"14", "unit_not_listed"}, exported("/turns/export?format=csv", "sonnets", "approximate"))

	f.post("/pricing/overrides", `{"model":"sm*","unit_rates":{"sonnets":"50"}}`)
	call := at(f.get("/turns/" + traceID(1).String())["calls"], 0)
	assert.Subset(t, at(call["cost_lines"], 1), object{"unit": "sonnets", "quantity": 14.0, "rate": "50", "cost_usd": "7", "source": "override"})
	assert.NotContains(t, call, "approximate")
	assert.Equal(t, "7.001000", f.get("/usage/summary")["cost_usd"])
	assert.Equal(t, []string{"14", "7.001000", ""}, exported("/turns/export?format=csv", "sonnets", "cost_usd", "approximate"))
	assert.Equal(t, "0.500000", f.post("/pricing/quote", `{"model":"small","units":{"sonnets":1}}`)["cost_usd"])
}
