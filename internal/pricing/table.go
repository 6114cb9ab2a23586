package pricing

import (
	"cmp"
	"math"
	"slices"
	"strings"
	"sync"
	"time"
)

const (
	// maxCachedTariffs bounds a Table's memory when senders make up model names.
	maxCachedTariffs = 20_000
	maxAliasDepth    = 4
)

// Table is the prices at one moment: a catalogue and the overrides on it. It never changes, and is safe to share.
type Table struct {
	catalogue *catalogue
	// overrides has those of the API before those of the config, which they beat when all else is equal.
	overrides []*override
	// substitute is set in a Table that As made.
	substitute func(serviceTier string) *Tariff

	mu      sync.RWMutex
	tariffs map[tariffKey]*Tariff
}

type tariffKey struct{ provider, model, serviceTier string }

// Tariff returns the prices of a model, or nil when it has none. A nil Table has none.
func (t *Table) Tariff(provider, model, serviceTier string) *Tariff {
	if t != nil && t.substitute != nil {
		return t.substitute(serviceTier)
	}
	if t == nil || model == "" || max(len(provider), len(model), len(serviceTier)) > maxNameBytes {
		return nil
	}
	t.mu.RLock()
	tariff, ok := t.tariffs[tariffKey{provider, model, serviceTier}]
	t.mu.RUnlock()
	if ok {
		return tariff
	}
	tariff = newTariff(t.plan(provider, model, folded(serviceTier), nil))

	// The names are copied, since they may be parts of large buffers.
	key := tariffKey{strings.Clone(provider), strings.Clone(model), strings.Clone(serviceTier)}
	t.mu.Lock()
	defer t.mu.Unlock()
	if first, ok := t.tariffs[key]; ok {
		return first
	}
	if t.tariffs == nil || len(t.tariffs) >= maxCachedTariffs {
		t.tariffs = map[tariffKey]*Tariff{}
	}
	t.tariffs[key] = tariff
	return tariff
}

// As returns a Table that gives every model the prices of this one, to ask what history would have cost with it.
func (t *Table) As(provider, model string) *Table {
	if t == nil {
		return nil
	}
	return &Table{catalogue: t.catalogue, substitute: func(serviceTier string) *Tariff { return t.Tariff(provider, model, serviceTier) }}
}

// plan returns where a model's rates may change, and how to find them. via is the aliases that led to the model.
func (t *Table) plan(provider, model, serviceTier string, via []*override) (Breakpoints, func(moment) *Rates) {
	type layer struct {
		from    int64
		ratesAt func(moment) *Rates
	}
	var (
		breaks Breakpoints
		layers []layer
	)
	listed := t.catalogue.resolve(provider, model)
	earliest := int64(math.MaxInt64)
	for _, o := range t.overridesOf(provider, model, listed) {
		if o.key.from >= earliest || o.rates == nil && (len(via) >= maxAliasDepth || slices.Contains(via, o)) {
			continue
		}
		ratesAt := func(moment) *Rates { return o.rates }
		if o.rates == nil {
			var aliasBreaks Breakpoints
			aliasBreaks, ratesAt = t.aliasPlan(o, provider, serviceTier, via)
			breaks.add(aliasBreaks)
		}
		earliest = o.key.from
		if earliest != math.MinInt64 {
			breaks.UnixSeconds = append(breaks.UnixSeconds, earliest)
		}
		layers = append(layers, layer{earliest, ratesAt})
	}
	if listed != nil && earliest != math.MinInt64 {
		listing := listed.listing(serviceTier)
		breaks.add(listing.breakpoints())
		layers = append(layers, layer{math.MinInt64, listing.ratesAt})
	}
	return breaks, func(at moment) *Rates {
		for _, l := range layers {
			if at.unixSeconds >= l.from {
				return l.ratesAt(at)
			}
		}
		return nil
	}
}

// aliasPlan is the plan of an alias's target: at the call's provider when that sells it, else at the target's own vendor.
func (t *Table) aliasPlan(alias *override, provider, serviceTier string, via []*override) (Breakpoints, func(moment) *Rates) {
	via = append(slices.Clip(via), alias)
	breaks, ratesAt := t.plan(cmp.Or(alias.AliasProvider, provider), alias.AliasOf, serviceTier, via)
	if alias.AliasProvider == "" && provider != "" && newTariff(breaks, ratesAt) == nil {
		return t.plan("", alias.AliasOf, serviceTier, via)
	}
	return breaks, ratesAt
}

// overridesOf returns the overrides that fit a model, strongest first: by name, then with a provider, then latest.
func (t *Table) overridesOf(provider, model string, listed *entry) []*override {
	if len(t.overrides) == 0 {
		return nil
	}
	name := folded(model)
	names := []string{name, plainName(name)}
	providers := []string{"", t.catalogue.providerKey(provider)}
	if listed != nil {
		// A dated snapshot follows its family's override, unless the catalogue prices it apart.
		family := finalDate.ReplaceAllString(plainName(name), "")
		if other := t.catalogue.resolve(provider, family); other != nil && other.model == listed.model {
			names = append(names, family)
		}
		names = append(names, folded(listed.model.ID))
		providers = append(providers, listed.provider.ID)
	}
	var fitting []*override
	for _, o := range t.overrides {
		if slices.Contains(providers, o.key.provider) && o.closeness(names) > 0 {
			fitting = append(fitting, o)
		}
	}
	slices.SortStableFunc(fitting, func(a, b *override) int {
		return cmp.Or(
			cmp.Compare(b.closeness(names), a.closeness(names)),
			cmp.Compare(min(len(b.key.provider), 1), min(len(a.key.provider), 1)),
			cmp.Compare(b.key.from, a.key.from),
		)
	})
	return fitting
}

// checkAlias refuses an alias that leads to no price, which is nearly always a typing mistake.
func (t *Table) checkAlias(o *override) error {
	if o.rates == nil && newTariff(t.aliasPlan(o, o.Provider, "", nil)) == nil {
		return &FieldError{"alias_of", "names no model with a price: check its spelling, or give alias_provider"}
	}
	return nil
}

// Quote is the cost of one call, and how it came about.
type Quote struct {
	Cost  Cost
	Match Match
	Rates Prices
}

// Quote prices one call. It returns nil when the model has no price at that time.
func (t *Table) Quote(provider, model, serviceTier string, at time.Time, usage Usage) *Quote {
	rates := t.Tariff(provider, model, serviceTier).RatesAt(at.Unix(), usage.Input)
	if rates == nil {
		return nil
	}
	return &Quote{Cost: rates.Cost(usage), Match: rates.match, Rates: rates.Prices()}
}
