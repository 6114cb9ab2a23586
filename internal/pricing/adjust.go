package pricing

import (
	"strings"

	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// compileAdjustments reads what an override changes in other rates: single units, and a discount.
func (o *override) compileAdjustments() (err error) {
	if o.DiscountPercent != "" {
		if o.discount, err = percentage.parse(o.DiscountPercent); err != nil {
			return &FieldError{"discount_percent", err.Error()}
		}
	}
	o.unitRates = map[int]uint64{}
	for name, price := range o.UnitRates {
		unit := turn.UnitNamed(name)
		if unit < 0 || unit == turn.UnitBilled {
			return &FieldError{"unit_rates", "names no unit as " + strings.ToValidUTF8(name[:min(len(name), 64)], "") + ": use " + unitNames()}
		}
		if o.unitRates[unit], err = parseRate(price, turn.Units[unit].Per); err != nil {
			return &FieldError{"unit_rates." + name, err.Error()}
		}
	}
	return nil
}

func unitNames() string {
	var names []string
	for place, unit := range turn.Units {
		if place != turn.UnitBilled {
			names = append(names, unit.Name)
		}
	}
	return strings.Join(names, ", ")
}

func (r *Rates) discounted(o *override) *Rates {
	lower := *r
	lower.match.DiscountPercent = o.DiscountPercent
	for unit := range turn.Units {
		lower.scale(unit, wholeInMillionths-o.discount)
	}
	return &lower
}

const everyUnit = ^UnitSet(0)

// withUnitRates takes an override's rates for some units. It may be called on nil, for a model whose only prices these are.
func (r *Rates) withUnitRates(o *override, units UnitSet) *Rates {
	changed := Rates{match: o.match()}
	if r != nil {
		changed = *r
	}
	for unit, rate := range o.unitRates {
		if units.Has(unit) {
			changed.set(unit, rate)
			changed.overridden |= 1 << unit
		}
	}
	return changed.inherit()
}
