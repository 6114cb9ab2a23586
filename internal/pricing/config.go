package pricing

import (
	"fmt"
	"strconv"
	"time"
)

// Config is what the collector's config says of prices.
type Config struct {
	// CatalogueFile replaces the built-in catalogue.
	CatalogueFile string `mapstructure:"catalogue_file"`
	// Overrides are prices and aliases that the API cannot remove.
	Overrides []OverrideConfig `mapstructure:"overrides"`
}

// OverrideConfig is an Override in YAML, where a rate or a date may come with quotes or without.
type OverrideConfig struct {
	Model                string         `mapstructure:"model"`
	Provider             string         `mapstructure:"provider"`
	ServiceTier          string         `mapstructure:"service_tier"`
	Host                 string         `mapstructure:"host"`
	From                 any            `mapstructure:"from"`
	InputPerMillion      any            `mapstructure:"input_per_million"`
	OutputPerMillion     any            `mapstructure:"output_per_million"`
	CacheReadPerMillion  any            `mapstructure:"cache_read_per_million"`
	CacheWritePerMillion any            `mapstructure:"cache_write_per_million"`
	PerRequest           any            `mapstructure:"per_request"`
	UnitRates            map[string]any `mapstructure:"unit_rates"`
	DiscountPercent      any            `mapstructure:"discount_percent"`
	AliasOf              string         `mapstructure:"alias_of"`
	AliasProvider        string         `mapstructure:"alias_provider"`
}

// Validate reads the catalogue file, if there is one, and checks every override against it.
func (cfg Config) Validate() error {
	_, err := cfg.table()
	return err
}

// table returns the prices that the config alone gives.
func (cfg Config) table() (*Table, error) {
	c, err := loadCatalogue(cfg.CatalogueFile)
	if err != nil {
		return nil, fmt.Errorf("catalogue_file: %w", err)
	}
	written := make([]Override, len(cfg.Overrides))
	for i, o := range cfg.Overrides {
		written[i] = Override{
			Model: o.Model, Provider: o.Provider, ServiceTier: o.ServiceTier, Host: o.Host, From: scalarText(o.From),
			UnitRates: decimals(o.UnitRates), DiscountPercent: Decimal(scalarText(o.DiscountPercent)),
			AliasOf: o.AliasOf, AliasProvider: o.AliasProvider,
			Prices: Prices{
				InputPerMillion:      Decimal(scalarText(o.InputPerMillion)),
				OutputPerMillion:     Decimal(scalarText(o.OutputPerMillion)),
				CacheReadPerMillion:  Decimal(scalarText(o.CacheReadPerMillion)),
				CacheWritePerMillion: Decimal(scalarText(o.CacheWritePerMillion)),
				PerRequest:           Decimal(scalarText(o.PerRequest)),
			},
		}
	}
	table := &Table{catalogue: c}
	if table.overrides, err = compileAll(c, written, true); err != nil {
		return nil, err
	}
	for i, o := range table.overrides {
		if err := table.checkAlias(o); err != nil {
			return nil, fmt.Errorf("overrides[%d]: %w", i, err)
		}
	}
	return table, nil
}

func compileAll(c *catalogue, written []Override, readOnly bool) ([]*override, error) {
	if len(written) > maxOverrides {
		return nil, fmt.Errorf("overrides: there may be at most %d", maxOverrides)
	}
	compiled := make([]*override, len(written))
	places := make(map[overrideKey]int, len(written))
	for i, o := range written {
		o.ReadOnly = readOnly
		var err error
		if compiled[i], err = o.compile(c); err != nil {
			return nil, fmt.Errorf("overrides[%d]: %w", i, err)
		}
		if first, ok := places[compiled[i].key]; ok {
			return nil, fmt.Errorf("overrides[%d] has the model, provider and date of overrides[%d]: remove one", i, first)
		}
		places[compiled[i].key] = i
	}
	return compiled, nil
}

func decimals(values map[string]any) map[string]Decimal {
	if len(values) == 0 {
		return nil
	}
	texts := make(map[string]Decimal, len(values))
	for name, value := range values {
		texts[name] = Decimal(scalarText(value))
	}
	return texts
}

func scalarText(value any) string {
	switch value := value.(type) {
	case nil:
		return ""
	case float64:
		return strconv.FormatFloat(value, 'f', -1, 64)
	case time.Time:
		if secondOfDay(value.Unix()) == 0 {
			return value.UTC().Format(time.DateOnly)
		}
		return value.Format(time.RFC3339)
	}
	return fmt.Sprint(value)
}
