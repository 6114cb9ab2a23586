package findings

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/otelcolgenai/otelcol-genai/internal/pricing"
	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

const (
	periodDay    = "day"
	periodMonth  = "month"
	maxBudgetUSD = 1e12
	// maxStandings bounds the spenders of one budget that metrics report.
	maxStandings = 100
	// maxRaisedAtOnce bounds the queries for evidence in one check. The rest wait for the next.
	maxRaisedAtOnce = 50
	// maxPassed bounds the passed budgets that are remembered. Past it, no more are raised until some expire.
	maxPassed = 50_000
	// recheckAfter is how often budgets are checked when nothing settles: running turns spend too.
	recheckAfter = time.Minute
)

var budgetDimensions = map[string]store.Dimension{
	"tenant": store.DimensionTenant, "service": store.DimensionService, "user": store.DimensionUser,
}

// Standing is what one spender has spent of a budget in the current period. An absent limit is 0.
type Standing struct {
	Per, ID, Period            string
	SpentUSD, SoftUSD, HardUSD float64
}

// budgetState holds no sums: each check asks the store, and so agrees with the API after late spans,
// restarts and changes of price.
type budgetState struct {
	// passed holds a digest of each budget and period that has been raised, and when to forget it.
	passed map[string]time.Time
	// earliest is the earliest start among the turns that settled since the last check.
	earliest time.Time

	checked, notBefore time.Time
	prices             *pricing.Table
}

func (e *Engine) noteSpending(record, _ *turn.Record, _ *pricing.Table) {
	if len(record.Calls) > 0 {
		e.budgets.note(record.Start)
	}
}

func (b *budgetState) note(start time.Time) {
	if b.earliest.IsZero() || start.Before(b.earliest) {
		b.earliest = start
	}
}

type period struct {
	from, to time.Time
	name     string
}

func periodAt(kind string, at time.Time) period {
	year, month, day := at.Date()
	if kind == periodMonth {
		return period{midnight(year, month, 1, at.Location()), midnight(year, month+1, 1, at.Location()), at.Format("in January 2006")}
	}
	return period{midnight(year, month, day, at.Location()), midnight(year, month, day+1, at.Location()), at.Format("on 2 January 2006")}
}

// midnight returns the first moment of a day, also where daylight saving skips 00:00.
func midnight(year int, month time.Month, day int, zone *time.Location) time.Time {
	at := time.Date(year, month, day, 0, 0, 0, 0, zone)
	if at.Hour() > 12 {
		_, at = at.ZoneBounds()
	}
	return at
}

// budgetCheck is one pass over all budgets.
type budgetCheck struct {
	*Engine
	prices *pricing.Table
	raised int
}

func (e *Engine) checkBudgets(ctx context.Context) error {
	state, now, began := &e.budgets, e.now().In(e.zone), time.Now()
	pass := budgetCheck{Engine: e, prices: e.prices.Table()}
	e.mu.Lock()
	earliest := state.earliest
	due := len(e.cfg.Budgets) > 0 && !now.Before(state.notBefore) &&
		(!earliest.IsZero() || pass.prices != state.prices || now.Sub(state.checked) >= recheckAfter)
	if due {
		state.earliest = time.Time{}
		maps.DeleteFunc(state.passed, func(_ string, until time.Time) bool { return now.After(until) })
	}
	e.mu.Unlock()
	if !due {
		return nil
	}
	standings, err := pass.run(ctx, now, cmp.Or(earliest, now))

	e.mu.Lock()
	defer e.mu.Unlock()
	if err != nil || pass.raised >= maxRaisedAtOnce {
		state.note(cmp.Or(earliest, now))
	}
	if err == nil {
		e.standings = standings
	}
	state.checked, state.prices, state.notBefore = now, pass.prices, now.Add(min(queryShare*time.Since(began), recheckAfter))
	return err
}

// run checks the current period of each budget, and the one before if a turn of it has just settled.
func (c *budgetCheck) run(ctx context.Context, now, earliest time.Time) (standings []Standing, err error) {
	for _, budget := range c.cfg.Budgets {
		current := periodAt(budget.Period, now)
		if earliest.Before(current.from) {
			if _, err := c.checkPeriod(ctx, budget, periodAt(budget.Period, current.from.Add(-time.Second))); err != nil {
				return nil, err
			}
		}
		found, err := c.checkPeriod(ctx, budget, current)
		if err != nil {
			return nil, err
		}
		standings = append(standings, found...)
	}
	return standings, nil
}

func (b BudgetConfig) filter(id string, in period) store.Filter {
	filter := store.Filter{From: in.from, To: in.to}
	if id != "" {
		filter.Where = map[store.Dimension]string{budgetDimensions[b.Per]: id}
	}
	return filter
}

// spenders returns those to whom a budget applies, the dearest first, each with its id as its key.
func (c *budgetCheck) spenders(ctx context.Context, budget BudgetConfig, in period) ([]store.Group, error) {
	query := store.Query{Source: store.SourceTurns, Filter: budget.filter(budget.ID, in), Order: store.OrderCost, Prices: c.prices}
	if budget.Per == "" || budget.ID != "" {
		result, err := c.store.Aggregate(ctx, query)
		return []store.Group{{Keys: []string{budget.ID}, Totals: result.Total}}, err
	}
	query.GroupBy = []store.Dimension{budgetDimensions[budget.Per]}
	result, err := c.store.Aggregate(ctx, query)
	return slices.DeleteFunc(result.Groups, func(group store.Group) bool {
		return group.Keys[0] == "" || slices.ContainsFunc(c.cfg.Budgets, func(own BudgetConfig) bool {
			return own.Per == budget.Per && own.Period == budget.Period && own.ID == group.Keys[0]
		})
	}), err
}

func (c *budgetCheck) checkPeriod(ctx context.Context, budget BudgetConfig, in period) (standings []Standing, err error) {
	spenders, err := c.spenders(ctx, budget, in)
	if err != nil {
		return nil, err
	}
	soft, hard := amountOf(budget.SoftUSD), amountOf(budget.HardUSD)
	for i := range spenders {
		spender := &spenders[i]
		spent := spender.Cost.Total()
		if i < maxStandings {
			standings = append(standings, Standing{budget.Per, spender.Keys[0], budget.Period, spent.Float64(), budget.SoftUSD, budget.HardUSD})
		}
		switch {
		case !hard.IsZero() && spent.Cmp(hard) > 0:
			err = c.passed(ctx, budget, in, spender, "hard", SeverityCritical, hard)
		case !soft.IsZero() && spent.Cmp(soft) > 0:
			err = c.passed(ctx, budget, in, spender, "soft", SeverityWarning, soft)
		}
		if err != nil {
			return nil, err
		}
	}
	return standings, nil
}

// passed raises a budget once in a period, and afterwards keeps its figures current.
func (c *budgetCheck) passed(ctx context.Context, budget BudgetConfig, in period, spender *store.Group, level string, severity Severity, limit pricing.Amount) error {
	id, spent := spender.Keys[0], spender.Cost.Total()
	key := keyOf(string(KindBudget), budget.Per, id, in.name, level, limit.Exact())
	s := &sighting{key: key, atStake: spent.Sub(limit), lasted: in.to, Finding: Finding{
		Kind: KindBudget, Severity: severity, Count: 1, LastSeen: c.notAfterNow(spender.Last),
		Detail: fmt.Sprintf("%s spent %s, against %s for the %s.", dollars(spent.Float64()), in.name, dollars(limit.Float64()), budget.Period),
	}}
	if spender.UnpricedCalls > 0 {
		s.Detail += fmt.Sprintf(" Calls with no price are not in that sum: %d.", spender.UnpricedCalls)
	}
	if !c.updateBudget(s) || c.raised >= maxRaisedAtOnce {
		return nil
	}
	c.raised++
	dearest, err := c.store.Turns(ctx, store.TurnQuery{Filter: budget.filter(id, in), Sort: store.SortCost, Limit: maxTraceIDs, Prices: c.prices})
	if err != nil {
		return err
	}
	for _, record := range slices.Backward(dearest.Turns) {
		s.TraceIDs = append(s.TraceIDs, record.TraceID)
	}
	s.FirstSeen, s.Title = s.LastSeen, fmt.Sprintf("The %s %s is over its %s budget for the %s", budget.Per, id, level, budget.Period)
	switch budgetDimensions[budget.Per] {
	case store.DimensionTenant:
		s.TenantID = id
	case store.DimensionService:
		s.Service = id
	case store.DimensionUser:
		s.UserID = id
	default:
		s.Title = fmt.Sprintf("Spending is over the %s budget for the %s", level, budget.Period)
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	// It is remembered for as long as its period can be the one before the current.
	c.budgets.passed[digest(key)] = periodAt(budget.Period, in.to).to
	c.board.add(s, c.now())
	return nil
}

// updateBudget gives a budget's finding its new figures, and reports whether it has yet to be raised.
func (e *Engine) updateBudget(s *sighting) (isNew bool) {
	e.mu.Lock()
	defer e.mu.Unlock()
	if kept := e.board.latest[s.key]; kept != nil && kept.AtStake != s.atStake {
		kept.Detail, kept.LastSeen, kept.AtStake, kept.Cost = s.Detail, s.LastSeen, s.atStake, costText(s.atStake)
		kept.Updated, e.board.unsaved = e.now(), true
	}
	_, raised := e.budgets.passed[digest(s.key)]
	return !raised && len(e.budgets.passed) < maxPassed
}
