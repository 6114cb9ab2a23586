package findings

import (
	"fmt"
	"testing"
	"time"
	_ "time/tzdata"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/otelcolgenai/otelcol-genai/internal/pricing"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

func withBudgets(budgets ...BudgetConfig) func(*Config) {
	return func(cfg *Config) { cfg.Budgets, cfg.Disabled = budgets, []Kind{KindCostOutlier} }
}

func tenant(id string) map[string]any { return map[string]any{"tenant.id": id} }

// titles checks the budgets, a little later.
func (h *harness) titles() (titles []string) {
	h.clock = h.clock.Add(recheckAfter)
	require.NoError(h.t, h.checkBudgets(h.t.Context()))
	for _, found := range h.findings() {
		titles = append(titles, found.Title)
	}
	return titles
}

func TestSoftThenHardBudget(t *testing.T) {
	h := newHarness(t, withBudgets(BudgetConfig{Per: "tenant", Period: "day", SoftUSD: 0.3, HardUSD: 1}))
	h.write(h.clock.AddDate(0, 0, -1), 25, tenant("acme"))
	h.write(h.clock, 25, tenant("globex"))
	h.write(h.clock, 500, nil)
	small, large := h.write(h.clock, 10, tenant("acme")), h.write(h.clock, 20, tenant("acme"))
	require.Empty(t, h.titles(), "reaching a budget is not passing it")
	assert.Equal(t, []Standing{{"tenant", "acme", "day", 0.3, 0.3, 1}, {"tenant", "globex", "day", 0.25, 0.3, 1}}, h.Figures().Budgets)

	last := h.write(h.clock, 1, tenant("acme"))
	require.Equal(t, []string{"The tenant acme is over its soft budget for the day"}, h.titles())
	assert.Equal(t, []turn.TraceID{large, small, last}, h.only().TraceIDs)

	h.restart()
	h.write(h.clock, 9, tenant("acme"))
	h.titles()
	found := h.only()
	assert.Equal(t, []any{SeverityWarning, "acme", "0.100000"}, []any{found.Severity, found.TenantID, found.Cost})
	assert.Equal(t, "$0.40 spent on 15 June 2025, against $0.30 for the day.", found.Detail)

	h.write(h.clock, 70, tenant("acme"))
	require.Len(t, h.titles(), 2)
	assert.Equal(t, SeverityCritical, h.findings()[0].Severity)

	h.clock = h.clock.AddDate(0, 0, 1)
	require.Len(t, h.titles(), 2)
	h.write(h.clock, 31, tenant("acme"))
	assert.Len(t, h.titles(), 3, "each day has its own budget")
}

func TestWhomBudgetsApplyTo(t *testing.T) {
	h := newHarness(t, withBudgets(
		BudgetConfig{Per: "tenant", Period: "day", HardUSD: 1}, BudgetConfig{Per: "tenant", ID: "large", Period: "day", HardUSD: 5},
		BudgetConfig{Per: "user", Period: "month", SoftUSD: 2.5}, BudgetConfig{Per: "service", Period: "day", SoftUSD: 3},
		BudgetConfig{Period: "month", HardUSD: 4.5},
	))
	h.write(h.clock, 200, map[string]any{"tenant.id": "large", "user.id": "ann"})
	h.write(h.clock, 200, map[string]any{"tenant.id": "small", "user.id": "bob"})
	h.write(h.clock.AddDate(0, 0, -10), 60, map[string]any{"user.id": "ann"})
	h.write(h.clock.AddDate(0, -1, 0), 60, map[string]any{"user.id": "bob"})
	assert.ElementsMatch(t, []string{
		"The tenant small is over its hard budget for the day", "The user ann is over its soft budget for the month",
		"The service shop is over its soft budget for the day", "Spending is over the hard budget for the month",
	}, h.titles())
}

func TestALateTurnOrANewPricePassesABudget(t *testing.T) {
	h := newHarness(t, withBudgets(BudgetConfig{Period: "day", HardUSD: 1}), func(cfg *Config) { cfg.TimeZone = "Pacific/Auckland" })
	h.clock = h.clock.Add(time.Minute) // just past midnight there
	h.write(h.clock, 60, nil)
	h.write(h.clock.Add(-time.Hour), 60, nil)
	require.Empty(t, h.titles())
	h.write(h.clock.Add(-time.Hour), 60, nil)
	require.Len(t, h.titles(), 1)
	assert.Contains(t, h.only().Detail, "15 June")

	require.NoError(t, h.prices.SetOverride(t.Context(), pricing.Override{Model: "small", Prices: pricing.Prices{InputPerMillion: "20", OutputPerMillion: "1"}}))
	require.Len(t, h.titles(), 2)
	assert.Contains(t, h.findings()[0].Detail, "$1.20 spent on 16 June")
}

func TestABudgetIsRaisedOnceEvenWhenItsFindingIsPushedOut(t *testing.T) {
	h := newHarness(t, withBudgets(BudgetConfig{Per: "tenant", Period: "day", HardUSD: 0.001}))
	const tenants = maxPerKind + 10
	for i := range tenants {
		h.write(h.clock, 1, tenant(fmt.Sprint(i)))
	}
	for range tenants/maxRaisedAtOnce + 3 {
		h.titles()
	}
	assert.Len(t, h.findings(), maxPerKind)
	assert.EqualValues(t, tenants, h.Figures().Sightings[Class{Kind: KindBudget, Severity: SeverityCritical}])
	assert.Len(t, h.Figures().Budgets, maxStandings)
}

func TestDaysMeetWhereDaylightSavingSkipsMidnight(t *testing.T) {
	for _, name := range []string{"America/Santiago", "America/Havana", "Asia/Beirut", "Europe/Berlin"} {
		zone, err := time.LoadLocation(name)
		require.NoError(t, err)
		for at := time.Date(2025, 1, 1, 0, 30, 0, 0, zone); at.Year() == 2025; at = at.Add(time.Hour) {
			day := periodAt(periodDay, at)
			require.True(t, !at.Before(day.from) && at.Before(day.to), "%v is not in %v", at, day)
		}
	}
}
