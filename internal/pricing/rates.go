package pricing

import (
	"math/bits"

	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// Cost is what some calls cost, by part.
type Cost struct {
	// Input is the cost of the input that no cache took part in.
	Input, CacheRead, CacheWrite, Output, Fees Amount
	// Uncached is what the tokens of CacheRead and CacheWrite would have cost as plain input. It is no part of the total.
	Uncached Amount
}

// Add returns the sum of two costs.
func (c Cost) Add(other Cost) Cost {
	c.Accumulate(&other)
	return c
}

// Accumulate is Add in place.
func (c *Cost) Accumulate(other *Cost) {
	c.Input = c.Input.Add(other.Input)
	c.CacheRead = c.CacheRead.Add(other.CacheRead)
	c.CacheWrite = c.CacheWrite.Add(other.CacheWrite)
	c.Output = c.Output.Add(other.Output)
	c.Fees = c.Fees.Add(other.Fees)
	c.Uncached = c.Uncached.Add(other.Uncached)
}

// Of returns the amount of a part.
func (c *Cost) Of(part turn.Part) *Amount {
	return [...]*Amount{&c.Input, &c.CacheRead, &c.CacheWrite, &c.Output, &c.Fees}[part]
}

// Total returns what is paid.
func (c Cost) Total() Amount {
	return c.Input.Add(c.CacheRead).Add(c.CacheWrite).Add(c.Output).Add(c.Fees)
}

// Saved returns what caching saved after paying for its writes, or nothing when it cost more than it saved.
func (c Cost) Saved() Amount { return c.Uncached.Sub(c.CacheRead.Add(c.CacheWrite)) }

// Source says where rates come from.
type Source string

// The sources of rates.
const (
	SourceCatalogue Source = "catalogue"
	SourceOverride  Source = "override"
	// SourceGateway is a gateway's own statement of what it billed.
	SourceGateway Source = "gateway"
)

// Match names the entry that gave some rates.
type Match struct {
	Source   Source `json:"source"`
	Provider string `json:"provider,omitempty"`
	Model    string `json:"model"`
	// ServiceTier is set when the tier's own rates apply, and the percentages when they changed the list price.
	ServiceTier      string  `json:"service_tier,omitempty"`
	SurchargePercent Decimal `json:"surcharge_percent,omitempty"`
	DiscountPercent  Decimal `json:"discount_percent,omitempty"`
}

// Prices are rates in USD as users read and write them.
type Prices struct {
	InputPerMillion      Decimal `json:"input_per_million,omitempty"`
	OutputPerMillion     Decimal `json:"output_per_million,omitempty"`
	CacheReadPerMillion  Decimal `json:"cache_read_per_million,omitempty"`
	CacheWritePerMillion Decimal `json:"cache_write_per_million,omitempty"`
	PerRequest           Decimal `json:"per_request,omitempty"`
}

// Rates are what one of each of turn.Units costs, in the units of Amount. They never change once they are in a Tariff.
type Rates struct {
	per [turn.MaxUnits]uint64
	// own has the units with a rate of their own. Those that should have one and lack it are missing.
	own, missing, overridden UnitSet
	fallbacks                Fallbacks
	match                    Match
}

func (r *Rates) set(unit int, rate uint64) { r.per[unit], r.own = rate, r.own|1<<unit }

// inherit gives each unit without a rate that of the nearest unit which includes it.
func (r *Rates) inherit() *Rates {
	r.missing = 0
	for unit := range turn.Units {
		if r.own.Has(unit) {
			continue
		}
		r.per[unit] = 0
		for _, whole := range turn.Wholes(unit) {
			if r.own.Has(whole) {
				r.per[unit] = r.per[whole]
				break
			}
		}
		if !turn.Units[unit].OftenSameRate {
			r.missing |= 1 << unit
		}
	}
	return r
}

// scale multiplies a unit's rate by some millionths, and rounds half up.
func (r *Rates) scale(unit int, millionths uint64) {
	hi, lo := bits.Mul64(r.per[unit], millionths)
	lo, carry := bits.Add64(lo, wholeInMillionths/2, 0)
	r.per[unit], _ = bits.Div64(hi+carry, lo, wholeInMillionths)
}

func (r *Rates) scaleTokens(millionths uint64) {
	for unit := range turn.Units {
		if turn.Units[unit].Part != turn.PartFees {
			r.scale(unit, millionths)
		}
	}
}

const wholeInMillionths = 1_000_000

func (r *Rates) with(fallbacks Fallbacks) *Rates {
	if r == nil {
		return nil
	}
	marked := *r
	marked.fallbacks |= fallbacks
	return &marked
}

// billedRates charge what a gateway says that it billed, and nothing else.
func billedRates() *Rates {
	r := &Rates{match: Match{Source: SourceGateway}}
	r.set(turn.UnitInput, 0)
	r.set(turn.UnitBilled, 1e6) // a nano-USD
	return r
}

// Covers reports whether a call has anything that these rates price. Nil rates cover nothing.
func (r *Rates) Covers(usage *Usage) bool { return r != nil && r.own&usage.Present() != 0 }

// CoversTokens is Covers for a call that has tokens and no other unit.
func (r *Rates) CoversTokens() bool { return r != nil && r.own.Has(turn.UnitInput) }

// Fallbacks says why the cost of any call at these rates is approximate, if it is.
func (r *Rates) Fallbacks() Fallbacks { return r.fallbacks }

// FallbacksOf says why a call's cost is approximate, if it is.
func (r *Rates) FallbacksOf(usage *Usage) Fallbacks {
	if usage.Split != nil && r.missing&usage.Present() != 0 {
		return r.fallbacks | FallbackUnit
	}
	return r.fallbacks
}

// Cell is Rates laid open, for a store that prices calls by itself as Covers, FallbacksOf and Charge do.
type Cell struct {
	Per          []uint64
	Own, Missing UnitSet
	Fallbacks    Fallbacks
}

// Cell returns the rates. Nil ones give a cell that covers nothing.
func (r *Rates) Cell() Cell {
	if r == nil {
		r = &Rates{}
	}
	return Cell{r.per[:len(turn.Units)], r.own, r.missing, r.fallbacks}
}

// Cost prices one call. Cache counts that exceed the input are still paid, and leave no plain input.
func (r *Rates) Cost(usage Usage) (cost Cost) {
	r.Charge(&cost, usage)
	return cost
}

// Charge adds the cost of one call to a sum, and returns that call's total.
func (r *Rates) Charge(sum *Cost, usage Usage) Amount {
	read, written := count(usage.CacheRead), count(usage.CacheWrite)
	if usage.Split != nil {
		sum.Uncached = sum.Uncached.Add(product(read+written, r.per[turn.UnitInput]))
		return r.chargeSplit(sum, usage.Split)
	}
	return r.ChargeTokens(sum, count(usage.Input), read, written, count(usage.Output), count(usage.Reasoning))
}

// ChargeTokens is Charge for a call that has no other unit. Its counts are passed in registers, which a Usage is not.
func (r *Rates) ChargeTokens(sum *Cost, input, read, written, output, reasoning uint64) Amount {
	cached := read + written
	reading, writing := product(input-min(input, cached), r.per[turn.UnitInput]), product(output, r.per[turn.UnitOutput])
	if r.per[turn.UnitReasoning] != r.per[turn.UnitOutput] {
		thoughts := min(reasoning, output)
		writing = product(output-thoughts, r.per[turn.UnitOutput]).Add(product(thoughts, r.per[turn.UnitReasoning]))
	}
	sum.Input, sum.Output = sum.Input.Add(reading), sum.Output.Add(writing)
	total := reading.Add(writing)
	if cached != 0 {
		fromCache, toCache := product(read, r.per[turn.UnitCacheRead]), product(written, r.per[turn.UnitCacheWrite])
		sum.CacheRead, sum.CacheWrite = sum.CacheRead.Add(fromCache), sum.CacheWrite.Add(toCache)
		sum.Uncached = sum.Uncached.Add(product(cached, r.per[turn.UnitInput]))
		total = total.Add(fromCache).Add(toCache)
	}
	if fee := (Amount{lo: r.per[turn.UnitRequest]}); !fee.IsZero() {
		sum.Fees, total = sum.Fees.Add(fee), total.Add(fee)
	}
	return total
}

func (r *Rates) chargeSplit(sum *Cost, quantities []int64) (total Amount) {
	for unit, quantity := range quantities {
		cost, part := product(count(quantity), r.per[unit]), sum.Of(turn.Units[unit].Part)
		*part, total = part.Add(cost), total.Add(cost)
	}
	return total
}

// CostOfCalls prices the summed usage of calls that share these rates. It equals the sum of their costs when each
// call's Input was at least its cache counts.
func (r *Rates) CostOfCalls(sum Usage, calls int64) Cost {
	cost := r.Cost(sum)
	cost.Fees = product(count(calls), r.per[turn.UnitRequest])
	return cost
}

// Match returns the entry that the rates come from.
func (r *Rates) Match() Match { return r.match }

// Prices returns the rates for display.
func (r *Rates) Prices() Prices {
	prices := Prices{
		InputPerMillion:      perMillion.format(r.per[turn.UnitInput]),
		OutputPerMillion:     perMillion.format(r.per[turn.UnitOutput]),
		CacheReadPerMillion:  perMillion.format(r.per[turn.UnitCacheRead]),
		CacheWritePerMillion: perMillion.format(r.per[turn.UnitCacheWrite]),
	}
	if r.per[turn.UnitRequest] != 0 {
		prices.PerRequest = perRequest.format(r.per[turn.UnitRequest])
	}
	return prices
}

func count(tokens int64) uint64 { return uint64(max(tokens, 0)) }
