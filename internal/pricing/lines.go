package pricing

import "github.com/otelcolgenai/otelcol-genai/internal/turn"

// Line is one unit's share of a call's cost.
type Line struct {
	Unit     string `json:"unit"`
	Quantity int64  `json:"quantity"`
	// Rate is in USD for Per of the unit.
	Rate   Decimal `json:"rate"`
	Per    int64   `json:"per"`
	Cost   Amount  `json:"cost_usd"`
	Source Source  `json:"source"`
	// NotListed is set when the unit lacks a rate that it should have, and pays that of text or nothing.
	NotListed bool `json:"not_listed,omitempty"`
}

// Lines opens a call's cost into its units. They add up to what Charge returns.
func (r *Rates) Lines(usage Usage) []Line {
	quantities := usage.Split
	if quantities == nil {
		quantities = split(usage.counts())
	}
	var lines []Line
	for place, quantity := range quantities {
		unit := &turn.Units[place]
		unbilled := r.per[place] == 0 && (place == turn.UnitRequest || r.match.Source == SourceGateway || place == turn.UnitBilled)
		if quantity == 0 || unbilled {
			continue
		}
		line := Line{
			Unit: unit.Name, Quantity: quantity, Rate: formatRate(r.per[place], unit.Per), Per: unit.Per,
			Cost: product(uint64(quantity), r.per[place]), Source: r.match.Source, NotListed: r.missing.Has(place),
		}
		if r.overridden.Has(place) {
			line.Source = SourceOverride
		}
		lines = append(lines, line)
	}
	return lines
}
