package pricing

import (
	"cmp"
	"math"
	"slices"
)

const maxAliasDepth = 4

// plan says where a model's rates may change, and how to find them.
type plan struct {
	breaks  Breakpoints
	ratesAt func(moment) *Rates
}

func (p plan) tariff() *Tariff { return newTariff(p.breaks, p.ratesAt) }

// tariff prices a call by the model that served, and else by the one that was asked for.
func (t *Table) tariff(provider, model string, s sale) *Tariff {
	if s.billed {
		return &Tariff{flat: billedRates()}
	}
	if model == "" {
		return nil
	}
	if found := t.plan(provider, model, s, nil).tariff(); found != nil || s.requestedModel == "" {
		return found
	}
	// A local tag or a fine-tune shows that what served is not what the catalogue sells.
	if name := folded(model); localTag.MatchString(name) || fineTune.MatchString(name) {
		return nil
	}
	asked := t.plan(provider, s.requestedModel, s, nil)
	return newTariff(asked.breaks, func(at moment) *Rates { return asked.ratesAt(at).with(FallbackRequestedModel) })
}

// plan lays a model's overrides over its list price. via is the aliases that led to the model.
func (t *Table) plan(provider, model string, s sale, via []*override) plan {
	type layer struct {
		from    int64
		ratesAt func(moment) *Rates
	}
	var (
		breaks      Breakpoints
		layers      []layer
		adjustments []*override
		// fillers lose to a closer override, and give only the units that it has no rate for.
		fillers []*override
	)
	listed, fallbacks := t.catalogue.sold(provider, model, s.host)
	earliest := int64(math.MaxInt64)
	for _, o := range t.overridesOf(provider, model, s, listed) {
		hidden := o.key.from >= earliest
		if hidden && len(o.unitRates) == 0 || o.AliasOf != "" && (len(via) >= maxAliasDepth || slices.Contains(via, o)) {
			continue
		}
		if o.key.from != math.MinInt64 {
			breaks.UnixSeconds = append(breaks.UnixSeconds, o.key.from)
		}
		if hidden {
			fillers = append(fillers, o)
			continue
		}
		if o.adjusts() {
			adjustments = append(adjustments, o)
		}
		switch {
		case o.AliasOf != "":
			alias := t.aliasPlan(o, provider, s, via)
			breaks.add(alias.breaks)
			layers, earliest = append(layers, layer{o.key.from, alias.ratesAt}), o.key.from
		case o.rates != nil:
			layers, earliest = append(layers, layer{o.key.from, func(moment) *Rates { return o.rates }}), o.key.from
		}
	}
	if listed != nil && earliest != math.MinInt64 {
		listing := listed.listing(s)
		listing.fallbacks, listing.surcharge = fallbacks, t.catalogue.surchargeOf(listed, s)
		listing.usualDiscount = t.catalogue.usualDiscountOf(listed.provider.ID, s.tier)
		breaks.add(listing.breakpoints())
		layers = append(layers, layer{math.MinInt64, listing.ratesAt})
	}
	return plan{breaks, func(at moment) *Rates {
		var rates *Rates
		if i := slices.IndexFunc(layers, func(l layer) bool { return at.unixSeconds >= l.from }); i >= 0 {
			rates = layers[i].ratesAt(at)
		}
		rates = adjusted(rates, adjustments, at.unixSeconds)
		for _, o := range fillers {
			if rates != nil && at.unixSeconds >= o.key.from {
				rates = rates.withUnitRates(o, rates.missing)
			}
		}
		return rates
	}}
}

// adjusted applies the strongest discount to list prices, and then each unit's strongest rate.
func adjusted(rates *Rates, adjustments []*override, unixSeconds int64) *Rates {
	active := slices.DeleteFunc(slices.Clone(adjustments), func(o *override) bool { return unixSeconds < o.key.from })
	for _, o := range active {
		if o.DiscountPercent != "" && rates != nil && rates.match.Source == SourceCatalogue && rates.match.DiscountPercent == "" {
			rates = rates.discounted(o)
		}
	}
	for _, o := range slices.Backward(active) {
		if len(o.unitRates) > 0 {
			rates = rates.withUnitRates(o, everyUnit)
		}
	}
	return rates
}

// aliasPlan is the plan of an alias's target: at the call's provider when that sells it, else at the target's own vendor.
// The user has said what the model costs, so its host no longer does.
func (t *Table) aliasPlan(alias *override, provider string, s sale, via []*override) plan {
	via = append(slices.Clip(via), alias)
	if isOpenModel(alias.AliasOf) || alias.AliasProvider != "" {
		s.host = ""
	}
	target := t.plan(cmp.Or(alias.AliasProvider, provider), alias.AliasOf, s, via)
	if alias.AliasProvider == "" && provider != "" && target.tariff() == nil {
		return t.plan("", alias.AliasOf, s, via)
	}
	return target
}

// overridesOf returns the overrides that fit a call, strongest first: by name, then by how much else they name, then latest.
func (t *Table) overridesOf(provider, model string, s sale, listed *entry) []*override {
	if len(t.overrides) == 0 {
		return nil
	}
	name := folded(model)
	names := []string{name, plainName(name)}
	providers := []string{"", t.catalogue.providerKey(provider)}
	if listed != nil {
		// A dated snapshot follows its family's override, unless the catalogue prices it apart.
		family := finalDate.ReplaceAllString(plainName(name), "")
		if other, _ := t.catalogue.sold(provider, family, s.host); other != nil && other.model == listed.model {
			names = append(names, family)
		}
		names = append(names, folded(listed.model.ID))
		providers = append(providers, listed.provider.ID)
	}
	var fitting []*override
	for _, o := range t.overrides {
		// A discount is the seller's, who may not be the provider that an SDK names.
		othersDiscount := o.onlyDiscounts() && o.key.provider != "" && listed != nil && o.key.provider != listed.provider.ID
		if slices.Contains(providers, o.key.provider) && o.fits(s) && o.closeness(names) > 0 && !othersDiscount {
			fitting = append(fitting, o)
		}
	}
	slices.SortStableFunc(fitting, func(a, b *override) int {
		return cmp.Or(
			cmp.Compare(b.closeness(names), a.closeness(names)),
			cmp.Compare(b.key.narrowness(), a.key.narrowness()),
			cmp.Compare(b.key.from, a.key.from),
		)
	})
	return fitting
}

// checkAlias refuses an alias that leads to no price, which is nearly always a typing mistake.
func (t *Table) checkAlias(o *override) error {
	if o.AliasOf != "" && t.aliasPlan(o, o.Provider, sale{}, nil).tariff() == nil {
		return &FieldError{"alias_of", "names no model with a price: check its spelling, or give alias_provider"}
	}
	return nil
}
