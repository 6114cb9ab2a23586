package genaimetricsreceiver

import (
	"errors"
	"time"

	"go.opentelemetry.io/collector/component"

	"github.com/otelcolgenai/otelcol-genai/internal/pricing"
)

// Config is the configuration of the genai_metrics receiver.
type Config struct {
	// Directory is the data folder of a jsonl exporter in this process.
	Directory string `mapstructure:"directory"`
	// Store names an extension to read from instead of Directory.
	Store *component.ID `mapstructure:"store"`
	// CollectionInterval is how often every series is emitted.
	CollectionInterval time.Duration `mapstructure:"collection_interval"`
	// MaxSeries is the number of label sets that each metric keeps in full.
	MaxSeries int `mapstructure:"max_series"`
	// DropLabels names the labels of a turn to leave out: service, tenant, or the user's own.
	DropLabels []string `mapstructure:"drop_labels"`
	// Pricing is for a collector with no dashboard, whose prices are otherwise used.
	Pricing pricing.Config `mapstructure:"pricing"`

	_ struct{}
}

// Validate checks the config.
func (cfg *Config) Validate() error {
	switch {
	case cfg.Directory == "" && cfg.Store == nil:
		return errors.New("directory must name the data folder, such as ./data")
	case cfg.CollectionInterval < time.Millisecond:
		return errors.New("collection_interval must be a duration with a unit, such as 5s")
	case cfg.MaxSeries < 1:
		return errors.New("max_series must be at least 1")
	}
	return nil
}
