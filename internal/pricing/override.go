package pricing

import (
	"cmp"
	"math"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

const (
	maxOverrides = 2000
	maxNameBytes = 512
)

// FieldError is a value that its user has to mend.
type FieldError struct {
	Field, Problem string
}

func (e *FieldError) Error() string { return e.Field + " " + e.Problem }

// Override is a user's own price for a model, or an alias that prices it as another.
type Override struct {
	// Model is a name, or the start of names followed by *.
	Model string `json:"model"`
	// Provider limits the override to one provider.
	Provider string `json:"provider,omitempty"`
	// ServiceTier and Host limit it to the calls on one tier, or to one server.
	ServiceTier string `json:"service_tier,omitempty"`
	Host        string `json:"host,omitempty"`
	// From is a date, from 00:00 UTC, or an RFC 3339 time. Without it the override holds for all time.
	From string `json:"from,omitempty"`
	Prices
	// UnitRates prices other units by name, each for its turn.Unit.Per. Alone, it leaves the other rates as they are.
	UnitRates map[string]Decimal `json:"unit_rates,omitempty"`
	// DiscountPercent lowers list prices.
	DiscountPercent Decimal `json:"discount_percent,omitempty"`
	AliasOf         string  `json:"alias_of,omitempty"`
	// AliasProvider is whose price of AliasOf is meant. It defaults to the call's own provider.
	AliasProvider string `json:"alias_provider,omitempty"`
	// ReadOnly marks, in a list, the overrides of the collector's config.
	ReadOnly bool `json:"read_only,omitempty"`
}

// overrideKey is what makes two overrides the same one.
type overrideKey struct {
	model, provider, tier, host string
	from                        int64
}

// narrowness ranks an override by what it names beside its model.
func (k overrideKey) narrowness() int {
	return 4*min(len(k.host), 1) + 2*min(len(k.tier), 1) + min(len(k.provider), 1)
}

// override is a valid Override, ready for use.
type override struct {
	Override
	key overrideKey
	// rates is nil for an alias, and for an override that only adjusts other rates.
	rates     *Rates
	unitRates map[int]uint64
	// discount is in millionths.
	discount uint64
}

func (o *override) adjusts() bool { return o.DiscountPercent != "" || len(o.unitRates) > 0 }

func (o *override) onlyDiscounts() bool {
	return o.rates == nil && o.AliasOf == "" && len(o.unitRates) == 0
}

func (o *override) fits(s sale) bool {
	return (o.key.tier == "" || o.key.tier == cmp.Or(s.tier, "standard")) && (o.key.host == "" || o.key.host == s.host)
}

func (o Override) keyIn(c *catalogue) (overrideKey, error) {
	key := overrideKey{model: folded(o.Model), provider: c.providerKey(o.Provider), tier: folded(o.ServiceTier), host: folded(o.Host), from: math.MinInt64}
	if key.model == "" {
		return key, &FieldError{"model", "is required"}
	}
	if from := strings.TrimSpace(o.From); from != "" {
		start, err := time.Parse(time.DateOnly, from)
		if err != nil {
			start, err = time.Parse(time.RFC3339, from)
		}
		if err != nil {
			return key, &FieldError{"from", "must be a date such as 2026-01-31, or an RFC 3339 time"}
		}
		key.from = start.Unix()
	}
	return key, nil
}

func (o Override) compile(c *catalogue) (*override, error) {
	for _, name := range []struct {
		field string
		text  *string
	}{
		{"model", &o.Model}, {"provider", &o.Provider}, {"service_tier", &o.ServiceTier}, {"host", &o.Host},
		{"from", &o.From}, {"alias_of", &o.AliasOf}, {"alias_provider", &o.AliasProvider},
	} {
		*name.text = strings.TrimSpace(*name.text)
		if !isPlainText(*name.text, maxNameBytes) {
			return nil, &FieldError{name.field, "must be one line of at most 512 bytes"}
		}
	}
	key, err := o.keyIn(c)
	switch {
	case err != nil:
		return nil, err
	case strings.Contains(strings.TrimSuffix(o.Model, "*"), "*"):
		return nil, &FieldError{"model", "may have * only at its end"}
	case o.AliasOf != "" && o.Prices != Prices{}:
		return nil, &FieldError{"alias_of", "cannot be given together with rates"}
	case o.AliasOf == "" && o.AliasProvider != "":
		return nil, &FieldError{"alias_provider", "needs alias_of"}
	case strings.ContainsAny(o.Host, "/ ") || strings.Count(o.Host, ":") == 1:
		return nil, &FieldError{"host", "must be a name or an address alone, with no scheme, port or path"}
	case o.DiscountPercent != "" && o.Prices != Prices{}:
		return nil, &FieldError{"discount_percent", "lowers list prices, so it cannot be given together with rates"}
	}
	compiled := &override{Override: o, key: key}
	if err := compiled.compileAdjustments(); err != nil {
		return nil, err
	}
	if o.AliasOf != "" || compiled.adjusts() && o.Prices == (Prices{}) {
		return compiled, nil
	}
	rates, err := o.rates()
	if err != nil {
		return nil, err
	}
	// JSON encoders write small numbers with an exponent.
	for text, u := range map[*Decimal]unit{
		&o.InputPerMillion: perMillion, &o.OutputPerMillion: perMillion, &o.CacheReadPerMillion: perMillion,
		&o.CacheWritePerMillion: perMillion, &o.PerRequest: perRequest,
	} {
		if value, err := u.parse(*text); err == nil && !plainDecimal.MatchString(string(*text)) {
			*text = u.format(value)
		}
	}
	rates.match = o.match()
	compiled.Override, compiled.rates = o, rates
	return compiled, nil
}

func (p Prices) rates() (*Rates, error) {
	onlyFee := p.PerRequest != "" && p == Prices{PerRequest: p.PerRequest}
	rates := &Rates{own: 1 << turn.UnitInput}
	for _, rate := range []struct {
		field    string
		text     Decimal
		unit     unit
		place    int
		required bool
	}{
		{"input_per_million", p.InputPerMillion, perMillion, turn.UnitInput, !onlyFee},
		{"output_per_million", p.OutputPerMillion, perMillion, turn.UnitOutput, !onlyFee},
		{"cache_read_per_million", p.CacheReadPerMillion, perMillion, turn.UnitCacheRead, false},
		{"cache_write_per_million", p.CacheWritePerMillion, perMillion, turn.UnitCacheWrite, false},
		{"per_request", p.PerRequest, perRequest, turn.UnitRequest, false},
	} {
		if rate.text == "" {
			if rate.required {
				return nil, &FieldError{rate.field, `is required: give "0" for tokens that cost nothing`}
			}
			continue
		}
		value, err := rate.unit.parse(rate.text)
		if err != nil {
			return nil, &FieldError{rate.field, err.Error()}
		}
		rates.set(rate.place, value)
	}
	return rates.inherit(), nil
}

func (o Override) match() Match {
	return Match{Source: SourceOverride, Provider: o.Provider, Model: o.Model, ServiceTier: o.ServiceTier}
}

// closeness says how well the override fits a model that has these names, its own first. Higher is closer; 0 is no fit.
func (o *override) closeness(names []string) int {
	prefix, isPattern := strings.CutSuffix(o.key.model, "*")
	for i, name := range names {
		switch {
		case !isPattern && name == o.key.model:
			return math.MaxInt - i
		case isPattern && strings.HasPrefix(name, prefix):
			return 1 + len(prefix)
		}
	}
	return 0
}

func isPlainText(text string, maxBytes int) bool {
	return len(text) <= maxBytes && utf8.ValidString(text) && !strings.ContainsFunc(text, unicode.IsControl)
}
