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
	listed := t.catalogue.resolve(provider, model)
	fitting := t.overridesOf(provider, model, sale{}, listed)
	if i := slices.IndexFunc(fitting, func(o *override) bool { return o.AliasOf != "" }); i >= 0 {
		model = fitting[i].AliasOf
		listed = t.catalogue.resolve(cmp.Or(fitting[i].AliasProvider, provider), model)
	}
	if listed == nil {
		return Identity{Seller: t.Seller(provider), Model: plainName(folded(model))}
	}
	return Identity{Seller: listed.provider.ID, Model: listed.model.ID, Listed: true}
}

// Seller returns the one name of a provider that has several spellings.
func (t *Table) Seller(provider string) string { return t.catalogue.providerKey(provider) }
