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
}

// Billable is what the price of one call depends on, besides its tariff.
type Billable struct {
	UnixSeconds int64
	Usage       pricing.Usage
	UsageKnown  bool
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
	if !call.UsageKnown && call.Failed {
		return
	}
	var rates *pricing.Rates
	if call.UsageKnown && tariff != nil {
		rates = tariff.RatesAt(call.UnixSeconds, call.Usage.Input)
	}
	if rates == nil {
		s.UnpricedCalls++
		return
	}
	s.PricedCalls++
	if total := rates.Charge(&s.Cost, call.Usage); !total.IsZero() {
		s.PaidCalls++
		if total.Cmp(s.Dearest) > 0 {
			s.Dearest = total
		}
	}
}

// Merge adds the calls of another Spend.
func (s *Spend) Merge(other *Spend) {
	s.Cost.Accumulate(&other.Cost)
	s.PricedCalls += other.PricedCalls
	s.PaidCalls += other.PaidCalls
	s.UnpricedCalls += other.UnpricedCalls
	if other.Dearest.Cmp(s.Dearest) > 0 {
		s.Dearest = other.Dearest
	}
}

// SpendOf prices calls, each at its own model's rate at its own time.
func SpendOf(prices *pricing.Table, calls ...turn.Call) Spend {
	var spend Spend
	for i := range calls {
		call := &calls[i]
		spend.Charge(prices.Tariff(call.Provider, call.Model, call.ServiceTier), &Billable{
			UnixSeconds: call.Start.Unix(),
			Usage: pricing.Usage{
				Input: call.Input.Value(), Output: call.Output.Value(),
				CacheRead: call.CacheRead.Value(), CacheWrite: call.CacheWrite.Value(),
			},
			UsageKnown:    call.Known(),
			Failed:        call.Status == turn.StatusError,
			GatewayCached: call.CostsNothing(),
		})
	}
	return spend
}
