package maskingprocessor

import (
	"errors"
	"fmt"

	"go.opentelemetry.io/collector/component"
	"go.opentelemetry.io/collector/config/configopaque"
	"go.uber.org/zap"

	"github.com/otelcolgenai/otelcol-genai/internal/mask"
)

// Policy says what becomes of prompts, completions, and tool arguments and results.
type Policy string

// The policies.
const (
	// PolicyMask keeps content, less the secrets and personal data in it.
	PolicyMask Policy = "mask"
	// PolicyDrop keeps only known structural keys, roles, sizes and salted hashes.
	PolicyDrop Policy = "drop"
	// PolicyKeep passes content on unmasked. Everything else is still masked.
	PolicyKeep Policy = "keep"
)

// Config is the configuration of the masking processor.
type Config struct {
	// Content is the policy where no rule matches.
	Content Policy `mapstructure:"content"`
	// Rules choose another policy for some spans and log records. The first that matches wins.
	Rules []RuleConfig `mapstructure:"rules"`
	// MaxContentBytes bounds each message or content value after masking. 0 is no bound.
	MaxContentBytes int `mapstructure:"max_content_bytes"`
	// MaxMessages bounds a list of messages: the system message and the newest stay. 0 is no bound.
	MaxMessages int `mapstructure:"max_messages"`
	// KeepMedia leaves base64 media and embedding vectors in place of a note.
	KeepMedia bool `mapstructure:"keep_media"`

	// Detectors turns built-in detectors on or off by name. All but ip_address are on by default.
	Detectors map[string]bool `mapstructure:"detectors"`
	// Patterns are further detectors.
	Patterns []PatternConfig `mapstructure:"patterns"`
	// LiteralsFromEnv names environment variables whose values are masked wherever they appear.
	LiteralsFromEnv []string `mapstructure:"literals_from_env"`
	// Allow lists what is never masked.
	Allow AllowConfig `mapstructure:"allow"`

	// Salt keys pseudonyms and hashes.
	Salt configopaque.String `mapstructure:"salt"`
	// SaltFile holds the salt when Salt is empty.
	SaltFile string `mapstructure:"salt_file"`
	// CreateSaltFile writes a random salt to SaltFile when it is missing.
	CreateSaltFile bool `mapstructure:"create_salt_file"`

	_ struct{} // prevents unkeyed literals
}

// RuleConfig applies a policy to the spans and log records that meet any of its conditions.
type RuleConfig struct {
	// Conditions are in OTTL.
	Conditions []string `mapstructure:"conditions"`
	// Content is the policy.
	Content Policy `mapstructure:"content"`

	_ struct{}
}

// PatternConfig is a user's own detector.
type PatternConfig struct {
	// Name is the kind in the marker, in lower snake case.
	Name string `mapstructure:"name"`
	// Regex is in RE2 syntax. A group named "value" limits the masking to itself.
	Regex string `mapstructure:"regex"`
	// Keywords limit the search to the text around them, which is much faster.
	Keywords []string `mapstructure:"keywords"`

	_ struct{}
}

// AllowConfig lists what is never masked.
type AllowConfig struct {
	// Values are compared with a whole found value.
	Values []string `mapstructure:"values"`
	// Patterns are regular expressions that must match a whole found value.
	Patterns []string `mapstructure:"patterns"`
	// Keys name attributes that pass as they are, under any policy.
	Keys []string `mapstructure:"keys"`

	_ struct{}
}

// Validate implements confmap.Validator.
func (c *Config) Validate() error {
	errs := []error{c.Content.check("content")}
	if c.MaxContentBytes < 0 {
		errs = append(errs, errors.New("max_content_bytes must not be negative; use 0 to cut nothing"))
	}
	if c.MaxMessages < 0 {
		errs = append(errs, errors.New("max_messages must not be negative; use 0 to keep every message"))
	}
	_, rulesErr := compileRules(c.Rules, component.TelemetrySettings{Logger: zap.NewNop()})
	_, maskerErr := c.masker()
	return errors.Join(append(errs, rulesErr, maskerErr)...)
}

func (p Policy) check(key string) error {
	if p != PolicyMask && p != PolicyDrop && p != PolicyKeep {
		return fmt.Errorf("%s is %q; use mask, drop or keep", key, p)
	}
	return nil
}

func (c *Config) masker() (*mask.Masker, error) {
	config := mask.Config{Detectors: c.Detectors, AllowedValues: c.Allow.Values, AllowedPatterns: c.Allow.Patterns}
	for _, p := range c.Patterns {
		config.Patterns = append(config.Patterns, mask.Pattern{Kind: p.Name, Regex: p.Regex, Keywords: p.Keywords})
	}
	var err error
	if config.Literals, err = mask.LiteralsFromEnv(c.LiteralsFromEnv); err != nil {
		return nil, err
	}
	return mask.New(config)
}
