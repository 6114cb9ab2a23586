package httpretryextension

import (
	"fmt"
	"net/http"
)

// Config configures the http_retry extension.
type Config struct {
	// Statuses are the HTTP statuses to retry, besides 429, 502, 503 and 504.
	Statuses []int `mapstructure:"statuses"`

	// Prevents unkeyed literals, so that fields can be added.
	_ struct{}
}

// Validate implements confmap's Validator.
func (c *Config) Validate() error {
	for _, status := range c.Statuses {
		if status < http.StatusBadRequest || status > 599 {
			return fmt.Errorf("statuses has %d: list only errors, from 400 to 599", status)
		}
	}
	return nil
}
