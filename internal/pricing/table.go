package pricing

import (
	"strings"
	"sync"
	"time"
)

// maxCachedTariffs bounds a Table's memory when senders make up model names.
const maxCachedTariffs = 20_000

// Table is the prices at one moment: a catalogue and the overrides on it. It never changes, and is safe to share.
type Table struct {
	catalogue *catalogue
	// overrides has those of the API before those of the config, which they beat when all else is equal.
	overrides []*override
	// substitute is set in a Table that As made.
	substitute func(Terms) *Tariff

	mu      sync.RWMutex
	tariffs map[tariffKey]*Tariff
}

type tariffKey struct {
	provider, model string
	terms           Terms
}

// Tariff returns the prices of a model, or nil when it has none. A nil Table has none.
func (t *Table) Tariff(provider, model string, terms Terms) *Tariff {
	if t != nil && t.substitute != nil {
		return t.substitute(terms)
	}
	if t == nil || max(len(provider), len(model), len(terms)/4) > maxNameBytes {
		return nil
	}
	t.mu.RLock()
	tariff, ok := t.tariffs[tariffKey{provider, model, terms}]
	t.mu.RUnlock()
	if ok {
		return tariff
	}
	tariff = t.tariff(provider, model, terms.sale())

	// The names are copied, since they may be parts of large buffers.
	key := tariffKey{strings.Clone(provider), strings.Clone(model), Terms(strings.Clone(string(terms)))}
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
	return &Table{catalogue: t.catalogue, substitute: func(terms Terms) *Tariff {
		s := terms.sale()
		return t.Tariff(provider, model, sale{tier: s.tier, summed: s.summed}.terms())
	}}
}

// Quote is the cost of one call, and how it came about.
type Quote struct {
	Cost      Cost
	Match     Match
	Rates     Prices
	Lines     []Line
	Fallbacks Fallbacks
}

// Quote prices one call. It returns nil when the model has no price at that time.
func (t *Table) Quote(provider, model string, terms Terms, at time.Time, usage Usage) *Quote {
	rates := t.Tariff(provider, model, terms).RatesAt(at.Unix(), usage.Input)
	if !rates.Covers(&usage) {
		return nil
	}
	return &Quote{Cost: rates.Cost(usage), Match: rates.match, Rates: rates.Prices(), Lines: rates.Lines(usage), Fallbacks: rates.FallbacksOf(&usage)}
}
