package pricing

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"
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

func parseListRate(data json.RawMessage, u unit) (*listRate, error) {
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
	base, _, err := u.round(tiered.Base)
	if err != nil {
		return nil, err
	}
	rate := &listRate{base: base}
	for _, tier := range tiered.Tiers {
		price, _, err := u.round(tier.Price)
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

// at returns the price for a call of this much input, or otherwise when the unit has none.
func (r *listRate) at(inputTokens int64, otherwise uint64) uint64 {
	if r == nil {
		return otherwise
	}
	best := listTier{price: r.base}
	for _, tier := range r.tiers {
		if inputTokens >= tier.leastInput && tier.leastInput >= best.leastInput {
			best = tier
		}
	}
	return best.price
}

// The places of the units in listPrices.
const (
	unitInput = iota
	unitCacheRead
	unitCacheWrite
	unitOutput
	unitRequest
	unitCount
)

var listUnits = [unitCount]struct {
	key  string
	unit unit
}{
	unitInput:      {"input_mtok", perMillion},
	unitCacheRead:  {"cache_read_mtok", perMillion},
	unitCacheWrite: {"cache_write_mtok", perMillion},
	unitOutput:     {"output_mtok", perMillion},
	unitRequest:    {"requests_kcount", perThousand},
}

// listPrices is one set of prices. With no rate at all it is free.
type listPrices struct {
	rates [unitCount]*listRate
	// otherUnits is set for a model that is billed only by what calls do not report, such as pages or hours.
	otherUnits bool
}

func (p *listPrices) UnmarshalJSON(data []byte) error {
	var byKey map[string]json.RawMessage
	if err := json.Unmarshal(data, &byKey); err != nil {
		return err
	}
	for i, u := range listUnits {
		if raw, ok := byKey[u.key]; ok && string(raw) != "null" {
			rate, err := parseListRate(raw, u.unit)
			if err != nil {
				return fmt.Errorf("%s %w", u.key, err)
			}
			p.rates[i] = rate
		}
	}
	p.otherUnits = len(byKey) > 0 && p.rates == [unitCount]*listRate{}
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
	return serviceTier != "" && len(c.When) == 1 && (c.When["service_tier"] == serviceTier || c.When["processing"] == serviceTier)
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
	match    Match
	history  priceHistory
	variants []conditionalPrices
}

func (l *listing) breakpoints() Breakpoints {
	var breaks Breakpoints
	for _, entry := range slices.Concat(l.history, l.variants) {
		breaks.add(Breakpoints{UnixSeconds: entry.Constraint.from, DaySeconds: entry.Constraint.window})
		for _, rate := range entry.Prices.rates {
			if rate == nil {
				continue
			}
			for _, tier := range rate.tiers {
				breaks.InputTokens = append(breaks.InputTokens, tier.leastInput)
			}
		}
	}
	return breaks
}

func (l *listing) ratesAt(at moment) *Rates {
	prices := *l.history[0].Prices
	for _, entry := range l.history {
		if entry.Constraint.holds(at) {
			prices = *entry.Prices
		}
	}
	if prices.otherUnits {
		return nil
	}
	// Unit by unit, the first variant that holds wins.
	for _, variant := range slices.Backward(l.variants) {
		for i, rate := range variant.Prices.rates {
			if rate != nil && variant.Constraint.holds(at) {
				prices.rates[i] = rate
			}
		}
	}
	input := prices.rates[unitInput].at(at.inputTokens, 0)
	return &Rates{
		input:      input,
		cacheRead:  prices.rates[unitCacheRead].at(at.inputTokens, input),
		cacheWrite: prices.rates[unitCacheWrite].at(at.inputTokens, input),
		output:     prices.rates[unitOutput].at(at.inputTokens, 0),
		fee:        prices.rates[unitRequest].at(at.inputTokens, 0),
		match:      l.match,
	}
}
