package reconcile

import (
	"cmp"
	"math"
	"slices"

	"github.com/shopspring/decimal"
)

// Cause is why a bill and our figure differ.
type Cause string

// The causes.
const (
	CauseUnseen        Cause = "unseen_traffic"
	CauseRate          Cause = "wrong_rate"
	CauseNotBilled     Cause = "not_billed"
	CauseUnpriced      Cause = "unpriced"
	CauseOtherCharge   Cause = "other_charge"
	CauseBeforeHistory Cause = "before_history"
	CauseUnknown       Cause = "cannot_tell"
	CauseRounding      Cause = "rounding"
)

var causeWords = map[Cause]struct{ label, advice string }{
	CauseUnseen: {"Traffic we never saw", "The provider served calls that did not reach the collector. Look for a service that is not instrumented, or for sampling."},
	CauseRate:   {"Wrong rate", "The same traffic was billed at another price than ours."},
	CauseNotBilled: {"Not on this bill", "We count more tokens, or fewer cached ones, than the file does. " +
		"Another account or project may have paid: narrow our side with a filter."},
	CauseUnpriced:      {"Unpriced calls", "We saw calls that have no price or reported no tokens, so our figure leaves them out."},
	CauseOtherCharge:   {"Other charges", "The bill names no model for these, as for storage, tools, credits or tax."},
	CauseBeforeHistory: {"Before our history", "The store holds nothing this old."},
	CauseUnknown:       {"Cannot tell", "Amounts alone do not tell traffic from a rate here. Add the provider's usage export, or columns of input and output tokens."},
	CauseRounding:      {"Rounding", "Differences within 0.5%, or within the file's own rounding."},
}

const (
	// tolerance is the share of an amount within which a difference needs no cause.
	tolerance = 0.005
	// steadiness is how closely days must agree to show one rate.
	steadiness = 0.001
	// leastSteadyDays of unlike size show a rate where a file has no tokens.
	leastSteadyDays = 3
	leastSpread     = 1.1
)

// Part is the share of a difference that has one cause.
type Part struct {
	Cause Cause `json:"cause"`
	USD   Money `json:"usd"`
	// Inferred is set where it rests on a pattern in the amounts, and not on counts of tokens.
	Inferred bool `json:"inferred,omitempty"`
}

func (c *cell) billedUSD() float64 { return c.billed.amount.InexactFloat64() }
func (c *cell) ourUSD() float64    { return c.ours.InexactFloat64() }

func (c *cell) isSmall(usd float64) bool {
	return math.Abs(usd) <= max(c.billed.rounding, tolerance*max(math.Abs(c.billedUSD()), c.ourUSD()))
}

// isComparable reports whether both sides have a whole amount.
func (c *cell) isComparable() bool { return c.billedUSD() > 0 && c.ourUSD() > 0 && c.unpriced == 0 }

// billedTokens gives a file that has no cache counts our own share of cached tokens.
func (c *cell) billedTokens() byKind {
	counted := c.billed.counts()
	if !counted.knowsCache && c.ourTokens.input > 0 {
		scale := float64(counted.input) / float64(c.ourTokens.input)
		counted.cacheRead, counted.cacheWrite = int64(float64(c.ourTokens.cacheRead)*scale), int64(float64(c.ourTokens.cacheWrite)*scale)
	}
	return counted.byKind()
}

// expected returns what the billed tokens cost at our rates, if that can be known.
func (c *cell) expected() (usd float64, known bool) {
	if !c.billed.counts().known || c.rates == nil {
		return 0, false
	}
	billed, ours := c.billedTokens().times(*c.rates), c.ourTokens.byKind().times(*c.rates)
	if ours == 0 {
		return c.ourUSD() + billed, true
	}
	// Scaling our own cost keeps the tiers and fees that our calls had.
	return c.ourUSD() * billed / ours, true
}

// sample is one day's amount, and what it would be at our rates.
type sample struct {
	*cell
	base float64
}

func (s sample) fits(factor float64) bool {
	return math.Abs(s.billedUSD()-factor*s.base) <= s.billed.rounding+steadiness*s.billedUSD()
}

func factorOf(samples []sample) float64 {
	var billed, base float64
	for _, s := range samples {
		billed, base = billed+s.billedUSD(), base+s.base
	}
	return billed / base
}

// steadyFactor returns the ratio of billed to ours that a model's days show from their amounts alone. Unseen
// traffic only adds to a bill, and does not keep step with ours, so it is the lowest ratio on which days agree.
func steadyFactor(cells []*cell) (factor float64, found bool) {
	var samples []sample
	for _, c := range cells {
		// A day that rounding blurs would agree with any ratio.
		if c.isComparable() && c.billed.rounding <= 2*tolerance*c.billedUSD() {
			samples = append(samples, sample{c, c.ourUSD()})
		}
	}
	ratio := func(s sample) float64 { return s.billedUSD() / s.base }
	slices.SortFunc(samples, func(a, b sample) int { return cmp.Compare(ratio(a), ratio(b)) })
	for lower, candidate := range samples {
		agreeing := slices.DeleteFunc(slices.Clone(samples), func(s sample) bool { return !s.fits(ratio(candidate)) })
		// Among many scattered days a few agree by chance. A day or two lie lower when the export cut them short.
		if len(agreeing) < max(leastSteadyDays, len(samples)/4) || lower > len(agreeing)/2 {
			continue
		}
		bySize := func(a, b sample) int { return cmp.Compare(a.base, b.base) }
		if slices.MaxFunc(agreeing, bySize).base >= leastSpread*slices.MinFunc(agreeing, bySize).base {
			return factorOf(agreeing), true
		}
	}
	return 0, false
}

// explain splits the difference of each cell by cause. firstKept is the first day that the store holds.
func (j *joiner) explain(firstKept string) {
	factors, bySeller := map[*model]float64{}, map[string][]float64{}
	for _, m := range j.sorted() {
		if factor, found := steadyFactor(m.cells()); found {
			factors[m] = factor
			bySeller[m.seller] = append(bySeller[m.seller], factor)
		}
	}
	for _, m := range j.models {
		factor := cmp.Or(factors[m], sharedDiscount(bySeller[m.seller]))
		for _, c := range m.days {
			if c.billed.counts().known && !j.byDayOnly {
				c.rates = j.ratesOf(m, c.day)
			}
			if j.bill.hasAmounts() {
				c.explainAmount(m, factor, firstKept)
			} else {
				c.explainUsage(firstKept)
			}
		}
	}
}

// sharedDiscount returns the factor under 1 that two or more models have, where none has another; or else 0.
func sharedDiscount(factors []float64) float64 {
	if len(factors) < 2 || slices.Max(factors)-slices.Min(factors) > tolerance || slices.Max(factors) > 1-tolerance {
		return 0
	}
	return factors[0]
}

// explainAmount takes the factor that the amounts alone show, or 0.
func (c *cell) explainAmount(m *model, steady float64, firstKept string) {
	difference := c.billed.amount.Sub(c.ours)
	whole := func(cause Cause) { c.addPart(cause, difference, false) }
	expected, counted := c.expected()
	switch {
	case m.isCharge || c.billed.amount.IsNegative():
		whole(CauseOtherCharge)
	case c.calls == 0 && c.day < firstKept:
		whole(CauseBeforeHistory)
	case c.calls == 0:
		whole(CauseUnseen)
	case !c.isBilled:
		whole(CauseNotBilled)
	case c.unpriced > 0 && difference.IsPositive() && !c.isSmall(difference.InexactFloat64()) && c.ours.IsZero():
		whole(CauseUnpriced)
	case counted && expected > 0:
		c.split(c.billedUSD()/expected, false)
	case c.isSmall(difference.InexactFloat64()):
		whole(CauseRounding)
	case steady > 0 && c.billedUSD() >= steady*c.ourUSD()*(1-tolerance)-c.billed.rounding:
		c.split(steady, true)
	default:
		whole(CauseUnknown)
	}
}

// split gives to the rate what our own calls gain or lose by the factor. The rest is traffic, at the billed rate,
// and is what remains once the rate is mended.
func (c *cell) split(factor float64, inferred bool) {
	difference := c.billed.amount.Sub(c.ours)
	rate := decimal.NewFromFloat(c.ourUSD() * (factor - 1)).Round(amountPlaces)
	traffic := difference.Sub(rate)
	hasRate, hasTraffic := !c.isSmall(rate.InexactFloat64()), !c.isSmall(traffic.InexactFloat64())
	if !inferred && math.Abs(c.billedUSD()-c.billedUSD()/factor) <= c.billed.rounding {
		hasRate = false
	}
	switch {
	case hasRate && hasTraffic:
		c.addPart(CauseRate, rate, inferred)
		c.addTraffic(traffic, inferred)
	case hasRate:
		c.addPart(CauseRate, difference, inferred)
	case hasTraffic:
		c.addTraffic(difference, inferred)
	default:
		c.addPart(CauseRounding, difference, false)
	}
}

func (c *cell) addTraffic(usd decimal.Decimal, inferred bool) {
	switch {
	case usd.IsNegative():
		c.addPart(CauseNotBilled, usd, inferred)
	case c.unpriced > 0:
		// Calls that reported no tokens may be all of it, or only some.
		c.addPart(CauseUnpriced, usd, true)
	default:
		c.addPart(CauseUnseen, usd, inferred)
	}
}

// explainUsage values at our own rates the tokens by which a usage export differs.
func (c *cell) explainUsage(firstKept string) {
	expected, counted := c.expected()
	difference := decimal.NewFromFloat(expected).Round(amountPlaces).Sub(c.ours)
	switch {
	case !c.isBilled:
		c.addPart(CauseNotBilled, c.ours.Neg(), false)
	case !counted || c.isSmall(difference.InexactFloat64()):
	case c.calls == 0 && c.day < firstKept:
		c.addPart(CauseBeforeHistory, difference, false)
	default:
		c.addTraffic(difference, false)
	}
}

func (c *cell) addPart(cause Cause, usd decimal.Decimal, inferred bool) {
	if !usd.IsZero() {
		c.parts = append(c.parts, Part{cause, Money{usd}, inferred})
	}
}

func (c *cell) has(cause Cause) bool {
	return slices.ContainsFunc(c.parts, func(p Part) bool { return p.Cause == cause })
}
