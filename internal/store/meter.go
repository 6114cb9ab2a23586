package store

import (
	"github.com/otelcolgenai/otelcol-genai/internal/pricing"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// InputMeter shares out the cost of one call's input, from its start. A cache serves the start of a prompt, and what
// is written to it comes next, so a token costs what its place does.
type InputMeter struct {
	// Priced is false when the call has no price, or only one for the whole of it.
	Priced bool
	// read and written count the cached tokens that are still to come.
	read, written                    int64
	plainRate, readRate, writtenRate pricing.Amount
}

// NewInputMeter takes what one call cost, and its counts.
func NewInputMeter(spend *Spend, input, read, written int64) InputMeter {
	cost := &spend.Cost
	return InputMeter{
		Priced: spend.PricedCalls > 0 && (cost.Fees.IsZero() || !InputCost(cost).IsZero()),
		read:   read, written: written,
		plainRate: cost.Input.Per(input - read - written), readRate: cost.CacheRead.Per(read), writtenRate: cost.CacheWrite.Per(written),
	}
}

// MeterOf returns the meter of a call.
func MeterOf(prices *pricing.Table, call *turn.Call) InputMeter {
	return NewInputMeter(new(SpendOf(prices, *call)), call.Input.Value(), call.CacheRead.Value(), call.CacheWrite.Value())
}

// Take adds the cost of the next tokens to a sum, and returns how many of them were read from the cache and written to it.
func (m *InputMeter) Take(tokens int64, sum *pricing.Cost) (read, written int64) {
	read = min(tokens, m.read)
	written = min(tokens-read, m.written)
	m.read, m.written = m.read-read, m.written-written
	sum.Input = sum.Input.Add(m.plainRate.Times(tokens - read - written))
	sum.CacheRead = sum.CacheRead.Add(m.readRate.Times(read))
	sum.CacheWrite = sum.CacheWrite.Add(m.writtenRate.Times(written))
	return read, written
}

// CostOf returns what the next tokens cost.
func (m *InputMeter) CostOf(tokens int64) pricing.Amount {
	var cost pricing.Cost
	m.Take(tokens, &cost)
	return cost.Total()
}

// InputCost returns what is paid for input, cached or not.
func InputCost(cost *pricing.Cost) pricing.Amount {
	return cost.Input.Add(cost.CacheRead).Add(cost.CacheWrite)
}
