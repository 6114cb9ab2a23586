package pricing

import "slices"

const secondsPerDay = 24 * 60 * 60

// Breakpoints are where a tariff's rates may change. Each list is ascending, and each value is the first of a new
// range: calls that reach the same number of values in every list have the same *Rates.
type Breakpoints struct {
	// UnixSeconds are the starts of dated prices.
	UnixSeconds []int64
	// DaySeconds are the edges of daily windows, in seconds after 00:00 UTC.
	DaySeconds []int64
	// InputTokens are the least input, cache included, of each long-context tier.
	InputTokens []int64
}

func (b *Breakpoints) add(other Breakpoints) {
	b.UnixSeconds = append(b.UnixSeconds, other.UnixSeconds...)
	b.DaySeconds = append(b.DaySeconds, other.DaySeconds...)
	b.InputTokens = append(b.InputTokens, other.InputTokens...)
}

// Tariff is every price of one model on one service tier. It never changes.
type Tariff struct {
	// flat is set when the rates are the same for every call.
	flat   *Rates
	breaks Breakpoints
	// cells has the rates by date, then daily window, then tier; nil where there is no price.
	cells []*Rates
}

// moment is what rates depend on. Its date and its time of day are apart, so that a range of each can be asked for.
type moment struct {
	unixSeconds, daySeconds, inputTokens int64
}

// newTariff asks for the rates of each range between the breakpoints. It returns nil when none has a price.
func newTariff(breaks Breakpoints, ratesAt func(moment) *Rates) *Tariff {
	t := &Tariff{breaks: Breakpoints{ascending(breaks.UnixSeconds), ascending(breaks.DaySeconds), ascending(breaks.InputTokens)}}
	for _, date := range rangeStarts(t.breaks.UnixSeconds) {
		for _, second := range rangeStarts(t.breaks.DaySeconds) {
			for _, input := range rangeStarts(t.breaks.InputTokens) {
				t.cells = append(t.cells, ratesAt(moment{date, second, input}))
			}
		}
	}
	first := t.cells[0]
	if slices.ContainsFunc(t.cells, func(r *Rates) bool { return r != first && (r == nil || first == nil || *r != *first) }) {
		return t
	}
	if first == nil {
		return nil
	}
	return &Tariff{flat: first}
}

// RatesAt returns the rates of a call, or nil when there is no price at its time. A nil Tariff has none.
func (t *Tariff) RatesAt(unixSeconds, inputTokens int64) *Rates {
	if t == nil {
		return nil
	}
	if t.flat != nil {
		return t.flat
	}
	return t.varyingAt(unixSeconds, inputTokens)
}

// Breakpoints returns where the rates may change. Callers must not change the lists.
func (t *Tariff) Breakpoints() Breakpoints {
	if t == nil {
		return Breakpoints{}
	}
	return t.breaks
}

func (t *Tariff) varyingAt(unixSeconds, inputTokens int64) *Rates {
	cell := reached(t.breaks.UnixSeconds, unixSeconds)
	if windows := t.breaks.DaySeconds; len(windows) > 0 {
		cell = cell*(len(windows)+1) + reached(windows, secondOfDay(unixSeconds))
	}
	return t.cells[cell*(len(t.breaks.InputTokens)+1)+reached(t.breaks.InputTokens, inputTokens)]
}

func reached(points []int64, value int64) int {
	n := 0
	for _, point := range points {
		if value >= point {
			n++
		}
	}
	return n
}

func secondOfDay(unixSeconds int64) int64 {
	second := unixSeconds % secondsPerDay
	if second < 0 {
		second += secondsPerDay
	}
	return second
}

func ascending(points []int64) []int64 { return slices.Compact(slices.Sorted(slices.Values(points))) }

// rangeStarts returns one value of each range that the points make.
func rangeStarts(points []int64) []int64 {
	if len(points) == 0 {
		return []int64{0}
	}
	return append([]int64{points[0] - 1}, points...)
}
