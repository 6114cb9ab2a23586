package pricing

import (
	"bytes"
	_ "embed"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

const catalogueFormat = 1

//go:embed catalogue.json
var builtInJSON []byte

var builtInCatalogue = sync.OnceValues(func() (*catalogue, error) { return parseCatalogue(builtInJSON) })

// catalogue is a list of prices in the schema of genai-prices. It never changes once it is read.
type catalogue struct {
	Format    int         `json:"format"`
	Version   string      `json:"version"`
	Date      string      `json:"date"`
	Providers []*provider `json:"providers"`

	surcharges []surcharge
	discounts  []usualDiscount
}

type provider struct {
	ID            string   `json:"id"`
	APIPattern    hostRule `json:"api_pattern"`
	ProviderMatch rule     `json:"provider_match"`
	ModelMatch    rule     `json:"model_match"`
	Fallbacks     []string `json:"fallback_model_providers"`
	Models        []model  `json:"models"`
}

type model struct {
	ID       string              `json:"id"`
	Match    rule                `json:"match"`
	Window   int64               `json:"context_window"`
	Prices   priceHistory        `json:"prices"`
	Variants []conditionalPrices `json:"price_variants"`
}

func (m *model) UnmarshalJSON(data []byte) error {
	type members model
	err := json.Unmarshal(data, (*members)(m))
	lacksPrices := func(entry conditionalPrices) bool { return entry.Prices == nil }
	if err == nil && (m.ID == "" || m.Match.test == nil || len(m.Prices) == 0 ||
		slices.ContainsFunc(m.Prices, lacksPrices) || slices.ContainsFunc(m.Variants, lacksPrices)) {
		err = errors.New("needs an id, a match rule and prices")
	}
	if err != nil {
		// Not wrapped: an offset in it would count from the model, and be taken for one in the file.
		return fmt.Errorf("model %q: %s", m.ID, err.Error())
	}
	return nil
}

// loadCatalogue reads a catalogue file, or gives the built-in catalogue for no path.
func loadCatalogue(path string) (*catalogue, error) {
	if path == "" {
		return builtInCatalogue()
	}
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	c, err := parseCatalogue(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	// The published list says nothing of itself. The file's name stands in, but its date would be that of a copy.
	if c.Version == "" {
		c.Version = filepath.Base(path)
	}
	return c, nil
}

// parseCatalogue takes our own file, or the bare list of providers that genai-prices publishes.
func parseCatalogue(data []byte) (*catalogue, error) {
	text, err := utf8Text(data)
	if err != nil {
		return nil, err
	}
	c := &catalogue{Format: catalogueFormat}
	var target any = c
	if bytes.HasPrefix(bytes.TrimSpace(text), []byte("[")) {
		target = &c.Providers
	}
	if err := json.Unmarshal(text, target); err != nil {
		return nil, withLine(err, text)
	}
	switch {
	case c.Format != catalogueFormat:
		return nil, fmt.Errorf("format %d is not known to this version, which reads format %d", c.Format, catalogueFormat)
	case slices.ContainsFunc(c.Providers, func(p *provider) bool { return p == nil || p.ID == "" }):
		return nil, errors.New("a provider has no id")
	case c.modelCount() == 0:
		return nil, errors.New("it lists no models")
	}
	return c, c.addOurOwn()
}

func (c *catalogue) modelCount() int {
	n := 0
	for _, p := range c.Providers {
		n += len(p.Models)
	}
	return n
}

func (c *catalogue) firstProvider(test func(*provider) bool) *provider {
	if i := slices.IndexFunc(c.Providers, test); i >= 0 {
		return c.Providers[i]
	}
	return nil
}

func (c *catalogue) providerByID(id string) *provider {
	return c.firstProvider(func(p *provider) bool { return p.ID == id })
}

func (p *provider) ownModel(name string) *model {
	for i := range p.Models {
		if p.Models[i].Match.matches(name) {
			return &p.Models[i]
		}
	}
	return nil
}

// entry is a model that a provider sells. A borrowed one is listed by one of that provider's fallbacks.
type entry struct {
	provider *provider
	model    *model
	borrowed bool
}

// lookUp applies the catalogue's own rules: the provider's models, those of its fallbacks, then both with a dashed date.
func (c *catalogue) lookUp(p *provider, name string) *entry {
	if p == nil {
		return nil
	}
	for _, spelling := range slices.Compact([]string{name, withDashedDate(name)}) {
		if m := p.ownModel(spelling); m != nil {
			return &entry{provider: p, model: m}
		}
		for _, id := range p.Fallbacks {
			if fallback := c.providerByID(id); fallback != nil {
				if m := fallback.ownModel(spelling); m != nil {
					return &entry{provider: p, model: m, borrowed: true}
				}
			}
		}
	}
	return nil
}

func (e *entry) listing(s sale) *listing {
	l := &listing{match: Match{Source: SourceCatalogue, Provider: e.provider.ID, Model: e.model.ID}, history: e.model.Prices, sale: s}
	for _, variant := range e.model.Variants {
		// One vendor's batch or priority rates say nothing of a reseller's.
		if !e.borrowed && variant.isFor(s.tier) {
			l.variants = append(l.variants, variant)
		}
	}
	return l
}

// CatalogueView describes the catalogue in use, with some of its models.
type CatalogueView struct {
	Version    string           `json:"version"`
	Date       string           `json:"date"`
	ModelCount int              `json:"model_count"`
	Models     []CatalogueModel `json:"models"`
	// Units are those that an override's unit_rates can name.
	Units []PricedUnit `json:"units"`
}

// PricedUnit is a unit, and the quantity of it that a rate is for.
type PricedUnit struct {
	Name string `json:"name"`
	Per  int64  `json:"per"`
}

// CatalogueModel is a model's list price for a short call on the standard tier.
type CatalogueModel struct {
	Provider string `json:"provider"`
	Model    string `json:"model"`
	// Rates is nil for a model that is not billed by the token.
	Rates *Prices `json:"rates,omitempty"`
}

// SearchCatalogue returns up to limit models whose provider and name hold every word of the query, priced at a time.
func (t *Table) SearchCatalogue(query string, limit int, at time.Time) CatalogueView {
	c := t.catalogue
	view := CatalogueView{Version: c.Version, Date: c.Date, ModelCount: c.modelCount(), Models: []CatalogueModel{}}
	for _, unit := range append([]turn.Unit{turn.Units[turn.UnitReasoning]}, turn.Units[turn.FirstOtherUnit:]...) {
		view.Units = append(view.Units, PricedUnit{unit.Name, unit.Per})
	}
	words := strings.Fields(strings.ToLower(query))
	// The entry that prices a name comes first. Its id need not hold the name: an SDK reports a dated snapshot.
	var best Match
	if rates := (&Table{catalogue: c}).Tariff("", query, "").RatesAt(at.Unix(), 0); rates != nil && len(words) == 1 {
		best = rates.Match()
		view.Models = append(view.Models, CatalogueModel{best.Provider, best.Model, new(rates.Prices())})
	}
	for _, p := range c.Providers {
		for i := range p.Models {
			m := &p.Models[i]
			name := strings.ToLower(p.ID + "/" + m.ID)
			if len(view.Models) >= limit || (p.ID == best.Provider && m.ID == best.Model) ||
				slices.ContainsFunc(words, func(word string) bool { return !strings.Contains(name, word) }) {
				continue
			}
			found := CatalogueModel{Provider: p.ID, Model: m.ID}
			if rates := (&listing{history: m.Prices}).ratesAt(moment{at.Unix(), secondOfDay(at.Unix()), 0}); rates.Covers(&Usage{}) {
				found.Rates = new(rates.Prices())
			}
			view.Models = append(view.Models, found)
		}
	}
	return view
}
