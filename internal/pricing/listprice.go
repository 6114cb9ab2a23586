package pricing

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// listRate is one unit's price in the catalogue. Tiers are cliffs: past one, every token takes its price.
type listRate struct {
	base  uint64
	tiers []listTier
}

type listTier struct {
	leastInput int64
	price      uint64
}

func parseListRate(data json.RawMessage, per int64) (*listRate, error) {
	var tiered struct {
		Base  Decimal `json:"base"`
		Tiers []struct {
			Start int64   `json:"start"`
			Price Decimal `json:"price"`
		} `json:"tiers"`
	}
	var target any = &tiered.Base
	if bytes.HasPrefix(data, []byte("{")) {
		target = &tiered
	}
	if err := json.Unmarshal(data, target); err != nil {
		return nil, err
	}
	base, err := parseRate(tiered.Base, per)
	if err != nil {
		return nil, err
	}
	rate := &listRate{base: base}
	for _, tier := range tiered.Tiers {
		price, err := parseRate(tier.Price, per)
		if err != nil {
			return nil, err
		}
		if tier.Start < 0 || tier.Start == math.MaxInt64 {
			return nil, errors.New("has a tier whose start is out of range")
		}
		rate.tiers = append(rate.tiers, listTier{tier.Start + 1, price})
	}
	return rate, nil
}

// at returns the price for a call of this much input.
func (r *listRate) at(inputTokens int64) uint64 {
	best := listTier{price: r.base}
	for _, tier := range r.tiers {
		if inputTokens >= tier.leastInput && tier.leastInput >= best.leastInput {
			best = tier
		}
	}
	return best.price
}

// listPrices is one set of prices, by the place of each unit in turn.Units.
type listPrices struct {
	rates map[int]*listRate
	// free is set when it names no price at all, in any unit.
	free bool
}

func (p *listPrices) UnmarshalJSON(data []byte) error {
	var byKey map[string]json.RawMessage
	if err := json.Unmarshal(data, &byKey); err != nil {
		return err
	}
	p.rates, p.free = make(map[int]*listRate, len(byKey)), len(byKey) == 0
	for place, unit := range turn.Units {
		for _, key := range slices.Backward(unit.PriceKeys) {
			if raw, ok := byKey[key]; ok && string(raw) != "null" {
				rate, err := parseListRate(raw, unit.Per)
				if err != nil {
					return fmt.Errorf("%s %w", key, err)
				}
				p.rates[place] = rate
			}
		}
	}
	return nil
}

// constraint limits prices to the time from a date on, or to a daily window. The zero value always holds.
type constraint struct {
	// from has one value or none, and window its start and end or nothing.
	from, window []int64
}

func (c *constraint) UnmarshalJSON(data []byte) error {
	var members map[string]string
	if err := json.Unmarshal(data, &members); err != nil || members == nil {
		return err
	}
	delete(members, "type")
	if date, err := time.Parse(time.DateOnly, members["start_date"]); err == nil && len(members) == 1 {
		c.from = []int64{date.Unix()}
		return nil
	}
	const timeOfDay = "15:04:05Z07:00"
	start, startErr := time.Parse(timeOfDay, members["start_time"])
	end, endErr := time.Parse(timeOfDay, members["end_time"])
	if startErr != nil || endErr != nil || len(members) != 2 {
		return fmt.Errorf("unknown constraint %s", data)
	}
	c.window = []int64{secondOfDay(start.Unix()), secondOfDay(end.Unix())}
	return nil
}

func (c constraint) holds(at moment) bool {
	switch {
	case c.from != nil:
		return at.unixSeconds >= c.from[0]
	case c.window == nil:
		return true
	case c.window[1] < c.window[0]:
		return at.daySeconds >= c.window[0] || at.daySeconds < c.window[1]
	}
	return at.daySeconds >= c.window[0] && at.daySeconds < c.window[1]
}

// conditionalPrices apply while their constraint holds, and only to the service tier that When names, if any.
type conditionalPrices struct {
	When       map[string]string `json:"when"`
	Constraint constraint        `json:"constraint"`
	Prices     *listPrices       `json:"prices"`
}

func (c *conditionalPrices) isFor(serviceTier string) bool {
	named := []string{c.When["service_tier"], c.When["processing"], c.When["speed"]}
	return serviceTier != "" && len(c.When) == 1 && slices.Contains(named, serviceTier)
}

// priceHistory is written as one set of prices, or as a list of conditional ones of which the last that holds wins.
type priceHistory []conditionalPrices

func (h *priceHistory) UnmarshalJSON(data []byte) error {
	if bytes.HasPrefix(data, []byte("[")) {
		return json.Unmarshal(data, (*[]conditionalPrices)(h))
	}
	*h = make(priceHistory, 1)
	return json.Unmarshal(data, &(*h)[0].Prices)
}

// listing is a catalogue model as one provider sells it on one service tier.
type listing struct {
	match                    Match
	history                  priceHistory
	variants                 []conditionalPrices
	sale                     sale
	surcharge, usualDiscount Decimal
	fallbacks                Fallbacks
}

func (l *listing) breakpoints() Breakpoints {
	var breaks Breakpoints
	for _, entry := range slices.Concat(l.history, l.variants) {
		breaks.add(Breakpoints{UnixSeconds: entry.Constraint.from, DaySeconds: entry.Constraint.window})
		for _, rate := range entry.Prices.rates {
			for _, tier := range rate.tiers {
				breaks.InputTokens = append(breaks.InputTokens, tier.leastInput)
			}
		}
	}
	return breaks
}

func (l *listing) ratesAt(at moment) *Rates {
	rates := l.listedAt(at)
	if !l.sale.summed || rates == nil {
		return rates
	}
	// A sum does not show that any one of its calls was long.
	at.inputTokens = 0
	if short := l.listedAt(at); short.per != rates.per {
		return short.with(FallbackSummed)
	}
	return rates
}

func (l *listing) standardAt(at moment) *listPrices {
	prices := l.history[0].Prices
	for _, entry := range l.history {
		if entry.Constraint.holds(at) {
			prices = entry.Prices
		}
	}
	return prices
}

// applyTier reports whether the tier has rates at a moment. Unit by unit, the first variant that holds wins.
func (l *listing) applyTier(rates *Rates, at moment) bool {
	for _, variant := range slices.Backward(l.variants) {
		if variant.Constraint.holds(at) {
			rates.match.ServiceTier = l.sale.tier
			for unit, rate := range variant.Prices.rates {
				rates.set(unit, rate.at(at.inputTokens))
			}
		}
	}
	return rates.match.ServiceTier != ""
}

// guessTier is for a tier with no rates at a moment. Its first date is often only the day when the catalogue
// began to list it, so its first rates stand in while the standard ones are the same.
func (l *listing) guessTier(rates *Rates, at moment) {
	rates.fallbacks |= FallbackTier
	var starts []int64
	for _, variant := range l.variants {
		starts = append(starts, variant.Constraint.from...)
	}
	if len(starts) > 0 {
		listed := at
		listed.unixSeconds = slices.Min(starts)
		if l.standardAt(listed) == l.standardAt(at) && l.applyTier(rates, listed) {
			return
		}
	}
	if millionths, err := percentage.parse(l.usualDiscount); err == nil {
		rates.scaleTokens(wholeInMillionths - millionths)
	}
}

func (l *listing) listedAt(at moment) *Rates {
	prices := l.standardAt(at)
	rates := &Rates{match: l.match, fallbacks: l.fallbacks}
	for unit, rate := range prices.rates {
		rates.set(unit, rate.at(at.inputTokens))
	}
	if l.sale.tier != "" && !l.applyTier(rates, at) {
		l.guessTier(rates, at)
	}
	// A model that is billed by the hour or the page has no price for a call that counts only tokens.
	if prices.free || rates.own.Has(turn.UnitOutput) || rates.own.Has(turn.UnitRequest) {
		rates.own |= 1 << turn.UnitInput
	}
	if rates.own == 0 {
		return nil
	}
	if millionths, err := percentage.parse(l.surcharge); err == nil {
		rates.match.SurchargePercent = l.surcharge
		rates.scaleTokens(wholeInMillionths + millionths)
	}
	return rates.inherit()
}
