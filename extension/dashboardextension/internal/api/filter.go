package api

import (
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/otelcolgenai/otelcol-genai/internal/filter"
	"github.com/otelcolgenai/otelcol-genai/internal/pricing"
	"github.com/otelcolgenai/otelcol-genai/internal/store"
)

// maxFilterTerms bounds the terms of all of a request's parameters together.
const maxFilterTerms = 128

// filter reads the window, the filter syntax, and a parameter for each field, which selects by exact match.
func (p *params) filter(prices *pricing.Table) store.Filter {
	selected := store.Filter{Text: strings.TrimSpace(p.text("q")), Where: map[store.Dimension]string{}, Prices: prices}
	selected.From, selected.To = p.window()
	selected.Terms = p.terms("filter")
	for _, name := range p.fieldNames() {
		field := store.FieldNamed(store.Dimension(name))
		if _, again := selected.Where[field.Name]; again || len(p.values[name]) > 1 {
			p.fail(string(field.Name), "may be given only once")
		}
		if value, given := p.fieldValue(name, field); given {
			selected.Where[field.Name] = value
		}
	}
	if len(selected.Terms)+len(selected.Where) > maxFilterTerms {
		p.fail("filter", "may have at most %d terms", maxFilterTerms)
	}
	return selected
}

// terms reads a parameter in the filter syntax, which may name some more fields than those of turns.
func (p *params) terms(name string, more ...*store.Field) (all []store.Term) {
	for _, text := range p.values[name] {
		terms, err := filter.Parse(text, more...)
		if err != nil {
			p.fail(name, "has a mistake %v", err)
		}
		all = append(all, terms...)
	}
	return all
}

// fieldNames returns the parameters that name a field of text.
func (p *params) fieldNames() []string {
	return slices.DeleteFunc(slices.Sorted(maps.Keys(p.values)), func(name string) bool {
		field := store.FieldNamed(store.Dimension(name))
		return field == nil || !field.Filters() || field.IsNumber()
	})
}

func (p *params) fieldValue(name string, field *store.Field) (value string, given bool) {
	switch {
	case !field.IsFlag() && field.Name != store.DimensionStatus:
		return p.text(name), true
	case p.text(name) == "": // every turn has these, so an empty one is a form's blank field
		return "", false
	case field.IsFlag():
		return strconv.FormatBool(p.flag(name)), true
	}
	return choice(p, name, field.Choices...), true
}

// dimensions reads the names in group_by.
func (p *params) dimensions(names []string) []store.Dimension {
	groups := func(f *store.Field) bool { return !f.IsNumber() }
	var dimensions []store.Dimension
	for _, name := range names {
		switch field := store.FieldNamed(store.Dimension(name)); {
		case field == nil:
			p.fail("group_by", "cannot be %q; the nearest field is %s, and %s/fields lists them all", name, filter.Nearest(name, groups), prefix)
		case !groups(field):
			p.fail("group_by", "cannot be %s, which is a number", name)
		default:
			dimensions = append(dimensions, field.Name)
		}
	}
	if len(dimensions) > store.MaxGroupBy {
		p.fail("group_by", "may name at most %d dimensions", store.MaxGroupBy)
	}
	return dimensions
}
