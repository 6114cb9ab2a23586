package genaitraceprocessor

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestBadConfigNamesItsKey(t *testing.T) {
	for want, spoil := range map[string]func(*Config){
		"active_trace_ttl":                   func(c *Config) { c.ActiveTraceTTL = 0 },
		"summary_delay":                      func(c *Config) { c.SummaryDelay = -1 },
		"max_spans":                          func(c *Config) { c.MaxSpans = 0 },
		`keep is "some"`:                     func(c *Config) { c.Keep = "some" },
		`emit has "zipkin"`:                  func(c *Config) { c.Emit = []string{"zipkin"} },
		"set assemble to true":               func(c *Config) { c.Assemble, c.Keep = false, keepAISpans },
		"mappings.tokens is no fact":         func(c *Config) { c.Mappings = map[string]string{"tokens": "1"} },
		"mappings.model: ":                   func(c *Config) { c.Mappings = map[string]string{"model": "attributes["} },
		"labels.Region is no valid name":     func(c *Config) { c.Labels = map[string]string{"Region": "name"} },
		"headers.api_key is no identity":     func(c *Config) { c.Headers = map[string]string{"api_key": "X-Key"} },
		"rules[0].conditions is empty":       func(c *Config) { c.Rules = []RuleConfig{{Skip: true}} },
		"rules[0] needs either a kind or":    func(c *Config) { c.Rules = []RuleConfig{{Conditions: []string{"true"}}} },
		`rules[0].kind is "llm": use one of`: func(c *Config) { c.Rules = []RuleConfig{{Conditions: []string{"true"}, Kind: "llm"}} },
	} {
		cfg := createDefaultConfig().(*Config)
		assert.NoError(t, cfg.Validate())
		spoil(cfg)
		assert.ErrorContains(t, cfg.Validate(), want)
	}
}
