package genaitokensextension

import (
	"errors"

	"go.opentelemetry.io/collector/component"
)

// Config is the configuration of the genai_tokens extension.
type Config struct {
	// Directory is the dashboard's data folder, which holds the tokens.
	Directory string `mapstructure:"directory"`
	// Store names an extension to read them from instead of Directory.
	Store *component.ID `mapstructure:"store"`

	_ struct{}
}

// Validate implements xconfmap.Validator.
func (cfg *Config) Validate() error {
	if cfg.Directory == "" && cfg.Store == nil {
		return errors.New("directory must name the dashboard's data folder, such as ./data")
	}
	return nil
}
