package requestlimiterextension

import "errors"

// Config configures the extension. It works with none.
type Config struct {
	// MaxInFlightMiB bounds the unpacked size of the requests being handled. A request that is alone always passes.
	MaxInFlightMiB int64 `mapstructure:"max_in_flight_mib"`
	// MaxJSONDepth bounds the nesting of a JSON request.
	MaxJSONDepth int `mapstructure:"max_json_depth"`

	_ struct{} // prevents unkeyed literals
}

// Validate implements xconfmap.Validator.
func (cfg *Config) Validate() error {
	switch {
	case cfg.MaxInFlightMiB < 1 || cfg.MaxInFlightMiB > 1<<20:
		return errors.New("max_in_flight_mib is out of range: give a size in MiB, such as 72")
	case cfg.MaxJSONDepth < 16:
		return errors.New("max_json_depth is less than plain OTLP needs: give at least 16, such as 400")
	}
	return nil
}
