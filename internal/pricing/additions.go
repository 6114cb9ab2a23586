package pricing

import (
	_ "embed"
	"encoding/json"
	"fmt"
	"slices"
)

//go:embed additions.json
var additionsJSON []byte

// additions are the prices that genai-prices lacks. They apply to any catalogue, and each has its source and date.
type additions struct {
	Surcharges []surcharge     `json:"surcharges"`
	Discounts  []usualDiscount `json:"usual_discounts"`
	Models     []struct {
		Provider string  `json:"provider"`
		Models   []model `json:"models"`
	} `json:"models"`
}

// surcharge raises the token rates of some models in a region or at some hosts.
type surcharge struct {
	Provider string   `json:"provider"`
	Region   string   `json:"region"`
	Hosts    []string `json:"hosts"`
	Match    rule     `json:"match"`
	Percent  Decimal  `json:"percent"`
}

// usualDiscount is what some providers take off on a tier, for the models whose own rates on it are not listed.
type usualDiscount struct {
	Providers []string `json:"providers"`
	Tiers     []string `json:"tiers"`
	Percent   Decimal  `json:"percent"`
}

func (c *catalogue) addOurOwn() error {
	var ours additions
	if err := json.Unmarshal(additionsJSON, &ours); err != nil {
		return fmt.Errorf("additions: %w", err)
	}
	c.surcharges, c.discounts = ours.Surcharges, ours.Discounts
	for _, added := range ours.Models {
		if p := c.providerByID(added.Provider); p != nil {
			listed := slices.DeleteFunc(p.Models, func(m model) bool {
				return slices.ContainsFunc(added.Models, func(our model) bool { return our.ID == m.ID })
			})
			p.Models = slices.Concat(added.Models, listed)
		}
	}
	return nil
}

// usualDiscountOf returns the percentage that a provider usually takes off on a tier, or "".
func (c *catalogue) usualDiscountOf(provider, tier string) Decimal {
	for _, usual := range c.discounts {
		if slices.Contains(usual.Providers, provider) && slices.Contains(usual.Tiers, tier) {
			return usual.Percent
		}
	}
	return ""
}

// surchargeOf returns the percentage that a sale adds to a model's list price, or "".
func (c *catalogue) surchargeOf(e *entry, s sale) Decimal {
	for _, extra := range c.surcharges {
		applies := extra.Region != "" && extra.Region == s.region || slices.Contains(extra.Hosts, s.host)
		if applies && extra.Provider == e.provider.ID && extra.Match.matches(e.model.ID) {
			return extra.Percent
		}
	}
	return ""
}
