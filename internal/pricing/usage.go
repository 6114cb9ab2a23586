package pricing

import "github.com/otelcolgenai/otelcol-genai/internal/turn"

// Usage is the quantities of a call. Input includes both cache counts, and Output includes Reasoning.
type Usage struct {
	Input, Output, CacheRead, CacheWrite, Reasoning int64
	// NoTokens is set when the call reported no count of tokens.
	NoTokens bool
	// Split is set for a call that has other units too. It has the quantity of each of turn.Units, less
	// those of the units within it.
	Split []int64
}

// UsageOf returns the quantities of a call.
func UsageOf(call *turn.Call) Usage {
	usage := Usage{
		Input: call.Input.Value(), Output: call.Output.Value(), CacheRead: call.CacheRead.Value(), CacheWrite: call.CacheWrite.Value(),
		Reasoning: call.Reasoning.Value(), NoTokens: !call.Known(),
	}
	return usage.With(&call.Billing)
}

// With returns the usage with a call's other units.
func (u *Usage) With(billing *turn.Billing) Usage {
	usage := *u
	if len(billing.Units) == 0 && billing.BilledCost == "" {
		return usage
	}
	counts := usage.counts()
	for name, quantity := range billing.Units {
		if unit := turn.UnitNamed(name); unit >= turn.FirstOtherUnit {
			counts[unit] = min(max(quantity, 0), turn.MaxQuantity)
		}
	}
	if nanos, _, err := perBillion.round(Decimal(billing.BilledCost)); err == nil {
		counts[turn.UnitBilled] = int64(nanos)
	}
	usage.Split = split(counts)
	return usage
}

// Known reports whether there is anything to price.
func (u *Usage) Known() bool { return !u.NoTokens || u.Split != nil }

func (u *Usage) counts() []int64 {
	counts := make([]int64, len(turn.Units))
	copy(counts, []int64{
		turn.UnitInput: u.Input, turn.UnitCacheRead: u.CacheRead, turn.UnitCacheWrite: u.CacheWrite,
		turn.UnitOutput: u.Output, turn.UnitReasoning: min(u.Reasoning, u.Output), turn.UnitRequest: 1,
	})
	return counts
}

// split takes from each count the units within it. Parts that exceed their whole are still paid.
func split(counts []int64) []int64 {
	for unit := len(counts) - 1; unit >= 0; unit-- {
		for _, whole := range turn.Wholes(unit) {
			counts[whole] -= max(counts[unit], 0)
		}
	}
	// More audio and cache than there is input means that some of the audio came from the cache.
	for unit := range counts {
		if within := turn.Units[unit].Within; len(within) == 2 && counts[turn.UnitInput] < 0 {
			a, b := turn.UnitNamed(within[0]), turn.UnitNamed(within[1])
			both := max(min(-counts[turn.UnitInput], counts[a], counts[b]), 0)
			counts[a], counts[b] = counts[a]-both, counts[b]-both
			counts[unit], counts[turn.UnitInput] = counts[unit]+both, counts[turn.UnitInput]+both
		}
	}
	for unit := range counts {
		counts[unit] = max(counts[unit], 0)
	}
	return counts
}

// UnitSet has a bit for each place in turn.Units.
type UnitSet uint32

// Has reports whether a unit is in the set.
func (s UnitSet) Has(unit int) bool { return s&(1<<unit) != 0 }

// Present returns the units that decide whether a call has a price: input if it counts any tokens, and the
// others of which it has some.
func (u *Usage) Present() UnitSet {
	var present UnitSet
	if !u.NoTokens {
		present = 1 << turn.UnitInput
	}
	for unit := turn.UnitBilled; unit < len(u.Split); unit++ {
		if u.Split[unit] > 0 {
			present |= 1 << unit
		}
	}
	return present
}
