package store

import (
	"github.com/otelcolgenai/otelcol-genai/internal/pricing"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// InputMeter shares out the cost of one call's input, from its start. A cache serves the start of a prompt, and what
// is written to it comes next, so a token costs what its place does.
type InputMeter struct {
	// Call is the call's Spend without its amounts. One that has only a price for the whole of it counts as unpriced.
	Call Spend
	// read and written count the cached tokens that are still to come.
	read, written                                  int64
	plainRate, readRate, writtenRate, uncachedRate pricing.Amount
}

// NewInputMeter takes what one call cost, and its counts.
func NewInputMeter(spend *Spend, input, read, written int64) InputMeter {
	cost := &spend.Cost
	m := InputMeter{
		Call: *spend, read: read, written: written,
		plainRate: cost.Input.Per(input - read - written), readRate: cost.CacheRead.Per(read), writtenRate: cost.CacheWrite.Per(written),
		uncachedRate: cost.Uncached.Per(read + written),
	}
	m.Call.Cost, m.Call.Approximate = pricing.Cost{}, pricing.Amount{}
	if !cost.Fees.IsZero() && InputCost(cost).IsZero() {
		m.Call = Spend{UnpricedCalls: 1}
	}
	return m
}

// MeterOf returns the meter of a call.
func MeterOf(prices *pricing.Table, call *turn.Call) InputMeter {
	return NewInputMeter(new(SpendOf(prices, *call)), call.Input.Value(), call.CacheRead.Value(), call.CacheWrite.Value())
}

// Priced reports whether the call's input has a known cost.
func (m *InputMeter) Priced() bool { return m.Call.PricedCalls > 0 }

// Pass passes over the next tokens, and returns how many of them were read from the cache and written to it.
func (m *InputMeter) Pass(tokens int64) (read, written int64) {
	read = min(tokens, m.read)
	written = min(tokens-read, m.written)
	m.read, m.written = m.read-read, m.written-written
	return read, written
}

// Charge is Pass, and adds the cost of the tokens to a sum.
func (m *InputMeter) Charge(sum *Spend, tokens int64) (read, written int64) {
	read, written = m.Pass(tokens)
	cost := pricing.Cost{
		Input: m.plainRate.Times(tokens - read - written), CacheRead: m.readRate.Times(read), CacheWrite: m.writtenRate.Times(written),
		Uncached: m.uncachedRate.Times(read + written),
	}
	sum.Cost.Accumulate(&cost)
	if m.Call.ApproximateCalls > 0 {
		sum.Approximate = sum.Approximate.Add(cost.Total())
	}
	return read, written
}

// CostOf returns what the next tokens cost.
func (m *InputMeter) CostOf(tokens int64) pricing.Amount {
	var sum Spend
	m.Charge(&sum, tokens)
	return sum.Cost.Total()
}

// InputCost returns what is paid for input, cached or not.
func InputCost(cost *pricing.Cost) pricing.Amount {
	return cost.Input.Add(cost.CacheRead).Add(cost.CacheWrite)
}
