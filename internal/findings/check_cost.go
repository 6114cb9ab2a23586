package findings

import (
	"context"
	"fmt"
	"strconv"
	"time"

	"github.com/otelcolgenai/otelcol-genai/internal/pricing"
	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

const (
	maxBaselines = 10_000
	// baselineHistory is what a baseline starts from, and baselineTurns about how many turns it then remembers.
	baselineHistory = 7 * 24 * time.Hour
	baselineTurns   = 500
)

// baseline is a moving mean of the cost of turns, in USD.
type baseline struct {
	turns int64
	mean  float64
}

func (b *baseline) add(usd float64) {
	b.turns++
	b.mean += (usd - b.mean) / float64(min(b.turns, baselineTurns))
}

type turnName struct{ service, name string }

type baselines struct {
	byName    map[turnName]*baseline
	byService map[string]*baseline
	// prices are those that the baselines were last read with.
	prices *pricing.Table
}

// checkCost compares a turn with those of its name or, while they are too few, with those of its service.
func (e *Engine) checkCost(record, previous *turn.Record, prices *pricing.Table) {
	spend := store.SpendOf(prices, record.Calls...)
	if spend.PricedCalls == 0 {
		return
	}
	cfg, total := &e.cfg.CostOutlier, spend.Cost.Total()
	named := slot(&e.baselines.byName, turnName{record.Service, record.Name}, maxBaselines)
	service := slot(&e.baselines.byService, record.Service, maxBaselines)
	usual, usd := named, total.Float64()
	if named.turns < cfg.MinTurns {
		usual = service
	}
	if usual.turns >= cfg.MinTurns && usual.mean > 0 && usd >= cfg.MinUSD && usd >= cfg.Factor*usual.mean {
		e.raise(record, "", &sighting{atStake: total.Sub(amountOf(usual.mean)), Finding: Finding{
			Kind:   KindCostOutlier,
			Title:  fmt.Sprintf("%s had a turn at %.0f times its usual cost", serviceOf(record), usd/usual.mean),
			Detail: fmt.Sprintf("%s cost %s, where the mean is %s.", record.Name, dollars(usd), dollars(usual.mean)),
		}})
		if usual == named {
			usd = cfg.Factor * usual.mean // so that one outlier does not hide the next
		}
	}
	if previous == nil || len(previous.Calls) == 0 {
		named.add(usd)
		service.add(usd)
	}
}

// seedBaselines reads the baselines from history: at the start, and when prices change.
func (e *Engine) seedBaselines(ctx context.Context) error {
	prices := e.prices.Table()
	e.mu.Lock()
	seeded := prices == e.baselines.prices
	e.mu.Unlock()
	if seeded || !e.looksFor(KindCostOutlier) {
		return nil
	}
	byName, byService := map[turnName]*baseline{}, map[string]*baseline{}
	for _, dimensions := range [][]store.Dimension{{store.DimensionService}, {store.DimensionService, store.DimensionName}} {
		result, err := e.store.Aggregate(ctx, store.Query{
			Source: store.SourceCalls, Filter: store.Filter{From: e.now().Add(-baselineHistory)},
			GroupBy: dimensions, Limit: maxBaselines, Prices: prices,
		})
		if err != nil {
			return err
		}
		for _, group := range result.Groups {
			if group.Turns == 0 || group.PricedCalls <= group.UnpricedCalls {
				continue // the mean would be too low
			}
			found := &baseline{group.Turns, group.Cost.Total().Float64() / float64(group.Turns)}
			if len(dimensions) == 1 {
				byService[group.Keys[0]] = found
			} else {
				byName[turnName{group.Keys[0], group.Keys[1]}] = found
			}
		}
	}
	e.mu.Lock()
	defer e.mu.Unlock()
	e.baselines = baselines{byName, byService, prices}
	return nil
}

// amountOf returns the amount that a user wrote, to nine places.
func amountOf(usd float64) pricing.Amount {
	amount, _ := pricing.ParseAmount(strconv.FormatFloat(usd, 'f', 9, 64)) // callers pass what is finite and not negative
	return amount
}
