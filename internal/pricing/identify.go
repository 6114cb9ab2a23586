package pricing

import (
	"cmp"
	"slices"
)

// Identity is who sells a model, and under which name, however a call spells them.
type Identity struct {
	Seller, Model string
	// Listed is set when the catalogue has the model.
	Listed bool
}

// Identify follows an alias and the catalogue's rules for names.
func (t *Table) Identify(provider, model string) Identity {
	listed, model := t.entryOf(provider, model)
	if listed == nil {
		return Identity{Seller: t.Seller(provider), Model: plainName(folded(model))}
	}
	return Identity{Seller: listed.provider.ID, Model: listed.model.ID, Listed: true}
}

// ContextWindow returns the tokens that the catalogue says a model can hold, or 0.
func (t *Table) ContextWindow(provider, model string) int64 {
	if listed, _ := t.entryOf(provider, model); listed != nil {
		return max(listed.model.Window, 0)
	}
	return 0
}

// entryOf returns a model's entry, if it has one, and the name that it is an alias of or else its own.
func (t *Table) entryOf(provider, model string) (*entry, string) {
	listed := t.catalogue.resolve(provider, model)
	fitting := t.overridesOf(provider, model, sale{}, listed)
	if i := slices.IndexFunc(fitting, func(o *override) bool { return o.AliasOf != "" }); i >= 0 {
		model = fitting[i].AliasOf
		listed = t.catalogue.resolve(cmp.Or(fitting[i].AliasProvider, provider), model)
	}
	return listed, model
}

// Seller returns the one name of a provider that has several spellings.
func (t *Table) Seller(provider string) string { return t.catalogue.providerKey(provider) }
