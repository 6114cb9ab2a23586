package pricing

import (
	"math"
	"reflect"
	"time"
)

// maxListedChanges bounds each kind of change in a CatalogueChange's list.
const maxListedChanges = 500

// CatalogueChange is the difference between two catalogues.
type CatalogueChange struct {
	Applied bool          `json:"applied"`
	Before  CatalogueInfo `json:"before"`
	After   CatalogueInfo `json:"after"`
	Added   int           `json:"added"`
	Changed int           `json:"changed"`
	Removed int           `json:"removed"`
	Models  []ModelChange `json:"models"`
	// Old and New are the prices on each side, overrides included.
	Old *Table `json:"-"`
	New *Table `json:"-"`
}

// ModelChange is a model that is added, changed or removed, with today's base rates. These are the same on both
// sides when only other dates or tiers have changed.
type ModelChange struct {
	Change   string  `json:"change"`
	Provider string  `json:"provider"`
	Model    string  `json:"model"`
	Before   *Prices `json:"before,omitempty"`
	After    *Prices `json:"after,omitempty"`
}

type modelName struct{ provider, model string }

// catalogueIndex is a catalogue's models in order, with all their prices and with today's.
type catalogueIndex struct {
	names  []modelName
	models map[modelName]*model
	rates  map[modelName]*Prices
}

func indexCatalogue(c *catalogue, now time.Time) catalogueIndex {
	index := catalogueIndex{models: map[modelName]*model{}, rates: map[modelName]*Prices{}}
	for _, p := range c.Providers {
		for i := range p.Models {
			name := modelName{p.ID, p.Models[i].ID}
			if index.models[name] == nil {
				index.names = append(index.names, name)
				index.models[name] = &p.Models[i]
			}
		}
	}
	for _, listed := range (&Table{catalogue: c}).SearchCatalogue("", math.MaxInt, now).Models {
		index.rates[modelName{listed.Provider, listed.Model}] = listed.Rates
	}
	return index
}

func changeBetween(before, after *edition, now time.Time) *CatalogueChange {
	change := &CatalogueChange{
		Before: before.base.info, After: after.base.info, Old: before.table, New: after.table, Models: []ModelChange{},
	}
	old, updated := indexCatalogue(before.table.catalogue, now), indexCatalogue(after.table.catalogue, now)
	note := func(kind string, count *int, name modelName) {
		*count++
		if *count <= maxListedChanges {
			change.Models = append(change.Models, ModelChange{kind, name.provider, name.model, old.rates[name], updated.rates[name]})
		}
	}
	for _, name := range old.names {
		was, is := old.models[name], updated.models[name]
		if is == nil {
			note("removed", &change.Removed, name)
		} else if !reflect.DeepEqual(was.Prices, is.Prices) || !reflect.DeepEqual(was.Variants, is.Variants) {
			note("changed", &change.Changed, name)
		}
	}
	for _, name := range updated.names {
		if old.models[name] == nil {
			note("added", &change.Added, name)
		}
	}
	return change
}
