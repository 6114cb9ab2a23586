package genaieventsconnector

import (
	"errors"
	"time"
)

// Config configures the genai_events connector.
type Config struct {
	// IdleTimeout ends a turn that has had no event for this long.
	IdleTimeout time.Duration `mapstructure:"idle_timeout"`
	// JoinWindow is how far apart a span and a log record without a trace id may arrive and still be
	// known as one call.
	JoinWindow time.Duration `mapstructure:"join_window"`
	// MaxTurns bounds the turns in memory. The least recently active one is ended to make room.
	MaxTurns int `mapstructure:"max_turns"`
	// Directory is where the times of prompts are kept for agents that send no prompt id, so that their
	// turns outlast a restart. When empty, they are kept in memory only.
	Directory string `mapstructure:"directory"`
	// Persist set to false leaves Directory unused.
	Persist bool `mapstructure:"persist"`

	// Prevents unkeyed literals, so that fields can be added.
	_ struct{}
}

// Validate implements confmap's Validator.
func (c *Config) Validate() error {
	var errs []error
	if c.IdleTimeout <= 0 {
		errs = append(errs, errors.New("idle_timeout must be a positive duration, such as 2m"))
	}
	if c.JoinWindow <= 0 {
		errs = append(errs, errors.New("join_window must be a positive duration, such as 10m"))
	}
	if c.MaxTurns <= 0 {
		errs = append(errs, errors.New("max_turns must be at least 1"))
	}
	return errors.Join(errs...)
}
