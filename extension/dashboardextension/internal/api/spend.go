package api

import (
	"strings"

	"github.com/otelcolgenai/otelcol-genai/internal/pricing"
	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// spendView is a Spend, rounded. Its amounts are nil when no call has a price.
type spendView struct {
	Cost           *string  `json:"cost_usd"`
	InputCost      *string  `json:"input_cost_usd"`
	CacheReadCost  *string  `json:"cache_read_cost_usd"`
	CacheWriteCost *string  `json:"cache_write_cost_usd"`
	OutputCost     *string  `json:"output_cost_usd"`
	RequestCost    *string  `json:"request_cost_usd"`
	CacheSavings   *string  `json:"cache_savings_usd"`
	DearestCall    *string  `json:"dearest_call_usd"`
	PricedCalls    int64    `json:"priced_calls"`
	PaidCalls      int64    `json:"paid_calls"`
	UnpricedCalls  int64    `json:"unpriced_calls"`
	PaidShare      *float64 `json:"paid_share"`
	approximation
}

// approximation is the part of a cost that rests on a fallback, and why. It is absent when none does.
type approximation struct {
	ApproximateCalls int64              `json:"approximate_calls,omitempty"`
	ApproximateCost  *string            `json:"approximate_cost_usd,omitempty"`
	Reasons          []pricing.Fallback `json:"approximate,omitempty"`
}

func approximationOf(spend *store.Spend) approximation {
	if spend.ApproximateCalls == 0 {
		return approximation{}
	}
	return approximation{spend.ApproximateCalls, usd(spend.Approximate), spend.Fallbacks.List()}
}

// unitColumns has one column for each unit beyond a call's own counts.
func unitColumns[Row any](callsOf func(Row) []turn.Call) []column[Row] {
	var columns []column[Row]
	for _, unit := range turn.Units[turn.FirstOtherUnit:] {
		columns = append(columns, column[Row]{unit.Name, func(row Row) any {
			var sum turn.Count
			for calls, i := callsOf(row), 0; i < len(calls); i++ {
				if quantity, ok := calls[i].Units[unit.Name]; ok {
					sum = sum.Add(turn.NewCount(quantity))
				}
			}
			return sum
		}})
	}
	return columns
}

// namesOf puts reasons in one cell of a table.
func namesOf(reasons []pricing.Fallback) string {
	names := make([]string, len(reasons))
	for i, reason := range reasons {
		names[i] = reason.Name
	}
	return strings.Join(names, " ")
}

func viewSpend(spend *store.Spend, modelCalls int64) spendView {
	view := spendView{Cost: costOf(spend), PricedCalls: spend.PricedCalls, PaidCalls: spend.PaidCalls, UnpricedCalls: spend.UnpricedCalls}
	view.approximation = approximationOf(spend)
	if modelCalls > 0 {
		view.PaidShare = new(float64(spend.PaidCalls) / float64(modelCalls))
	}
	if cost := &spend.Cost; view.Cost != nil {
		view.InputCost, view.OutputCost, view.RequestCost = usd(cost.Input), usd(cost.Output), usd(cost.Fees)
		view.CacheReadCost, view.CacheWriteCost = usd(cost.CacheRead), usd(cost.CacheWrite)
		view.CacheSavings, view.DearestCall = difference(cost.Uncached, cost.CacheRead.Add(cost.CacheWrite)), usd(spend.Dearest)
	}
	return view
}

func costOf(spend *store.Spend) *string {
	if spend.PricedCalls == 0 {
		return nil
	}
	return usd(spend.Cost.Total())
}

func usd(amount pricing.Amount) *string { return new(amount.String()) }

// difference returns a less b, which may be negative.
func difference(a, b pricing.Amount) *string {
	if short := b.Sub(a).String(); short != (pricing.Amount{}).String() {
		return new("-" + short)
	}
	return usd(a.Sub(b))
}

func subtractCost(a, b pricing.Cost) pricing.Cost {
	return pricing.Cost{
		Input: a.Input.Sub(b.Input), CacheRead: a.CacheRead.Sub(b.CacheRead), CacheWrite: a.CacheWrite.Sub(b.CacheWrite),
		Output: a.Output.Sub(b.Output), Fees: a.Fees.Sub(b.Fees), Uncached: a.Uncached.Sub(b.Uncached),
	}
}
