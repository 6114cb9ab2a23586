package store

import (
	"github.com/otelcolgenai/otelcol-genai/internal/pricing"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// Spend is the cost of some calls. A call that failed and reported no usage is neither priced nor unpriced.
type Spend struct {
	Cost pricing.Cost
	// Dearest is the cost of the dearest call.
	Dearest pricing.Amount
	// PricedCalls have a known cost, and PaidCalls are those of them that cost more than nothing.
	PricedCalls, PaidCalls int64
	// UnpricedCalls have no known price, or no known usage.
	UnpricedCalls int64
	// ApproximateCalls are the priced calls whose cost rests on some Fallbacks, and Approximate is their cost.
	ApproximateCalls int64
	Approximate      pricing.Amount
	Fallbacks        pricing.Fallbacks
}

// Billable is what the price of one call depends on, besides its tariff.
type Billable struct {
	UnixSeconds int64
	Usage       pricing.Usage
	Failed      bool
	// GatewayCached is set for any call that turn.Call.CostsNothing.
	GatewayCached bool
}

// Charge adds one call. A nil tariff means that its model has no known price.
func (s *Spend) Charge(tariff *pricing.Tariff, call *Billable) {
	if call.GatewayCached {
		s.PricedCalls++
		return
	}
	if !call.Usage.Known() && call.Failed {
		return
	}
	rates := tariff.RatesAt(call.UnixSeconds, call.Usage.Input)
	if !rates.Covers(&call.Usage) {
		s.UnpricedCalls++
		return
	}
	s.AddPriced(rates.Charge(&s.Cost, call.Usage), rates.FallbacksOf(&call.Usage))
}

// AddPriced counts a priced call, whose total has been added to Cost.
func (s *Spend) AddPriced(total pricing.Amount, fallbacks pricing.Fallbacks) {
	s.PricedCalls++
	if !total.IsZero() {
		s.PaidCalls++
		if total.Cmp(s.Dearest) > 0 {
			s.Dearest = total
		}
	}
	if fallbacks != 0 {
		s.ApproximateCalls++
		s.Approximate, s.Fallbacks = s.Approximate.Add(total), s.Fallbacks|fallbacks
	}
}

// Merge adds the calls of another Spend.
func (s *Spend) Merge(other *Spend) {
	s.Cost.Accumulate(&other.Cost)
	s.PricedCalls += other.PricedCalls
	s.PaidCalls += other.PaidCalls
	s.UnpricedCalls += other.UnpricedCalls
	s.ApproximateCalls += other.ApproximateCalls
	s.Approximate, s.Fallbacks = s.Approximate.Add(other.Approximate), s.Fallbacks|other.Fallbacks
	if other.Dearest.Cmp(s.Dearest) > 0 {
		s.Dearest = other.Dearest
	}
}

// SpendOf prices calls, each at its own model's rate at its own time.
func SpendOf(prices *pricing.Table, calls ...turn.Call) Spend {
	var spend Spend
	for i := range calls {
		call := &calls[i]
		spend.Charge(prices.Tariff(call.Provider, call.Model, pricing.TermsOf(call)), &Billable{
			UnixSeconds:   call.Start.Unix(),
			Usage:         pricing.UsageOf(call),
			Failed:        call.Status == turn.StatusError,
			GatewayCached: call.CostsNothing(),
		})
	}
	return spend
}
