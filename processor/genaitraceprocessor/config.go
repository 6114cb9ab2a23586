package genaitraceprocessor

import (
	"errors"
	"fmt"
	"slices"
	"time"
)

// Values of Config.Keep and Config.Emit.
const (
	keepAll      = "all"
	keepAITraces = "ai_traces"
	keepAISpans  = "ai_spans"

	emitSemconv  = "semconv"
	emitLangfuse = "langfuse"
)

// Config configures the processor. It works with none.
type Config struct {
	// Assemble makes turns of spans. Without it only facts are stamped, as at an edge that sees parts of traces.
	Assemble bool `mapstructure:"assemble"`
	// ActiveTraceTTL is how long an idle trace is remembered. A turn whose root has not come by then gets a summary span.
	ActiveTraceTTL time.Duration `mapstructure:"active_trace_ttl"`
	// SummaryDelay is how long a turn that changed after its root must be quiet before it gets a summary span.
	SummaryDelay time.Duration `mapstructure:"summary_delay"`
	// MaxSpans bounds the spans of running turns whose facts are remembered.
	MaxSpans int `mapstructure:"max_spans"`

	// Mappings fills facts from the user's own keys: each value is an OTTL expression.
	Mappings map[string]string `mapstructure:"mappings"`
	// Rules marks or skips spans. The first rule that holds is used.
	Rules []RuleConfig `mapstructure:"rules"`
	// Labels adds dimensions to turns: each value is an OTTL expression.
	Labels map[string]string `mapstructure:"labels"`
	// Headers names the request headers that give an identity to spans which have none.
	Headers map[string]string `mapstructure:"headers"`

	// Keep is all, ai_traces or ai_spans.
	Keep string `mapstructure:"keep"`
	// MaxHeldSpans bounds the spans that Keep holds back.
	MaxHeldSpans int `mapstructure:"max_held_spans"`
	// Emit lists the vocabularies to add to spans: semconv, langfuse.
	Emit []string `mapstructure:"emit"`

	_ struct{} // prevents unkeyed literals
}

// RuleConfig marks or skips the spans for which any of its conditions holds.
type RuleConfig struct {
	// Conditions are OTTL span conditions.
	Conditions []string `mapstructure:"conditions"`
	// Kind is model, tool, agent, chain, retrieval or guardrail.
	Kind string `mapstructure:"kind"`
	// Skip makes the spans count for nothing. They are still passed on.
	Skip bool `mapstructure:"skip"`

	_ struct{} // prevents unkeyed literals
}

// Validate implements xconfmap.Validator.
func (cfg *Config) Validate() error {
	switch {
	case cfg.ActiveTraceTTL <= 0:
		return errors.New("active_trace_ttl must be positive, such as 300s")
	case cfg.SummaryDelay <= 0:
		return errors.New("summary_delay must be positive, such as 10s")
	case cfg.MaxSpans <= 0:
		return errors.New("max_spans must be positive, such as 200000")
	case cfg.MaxHeldSpans <= 0:
		return errors.New("max_held_spans must be positive, such as 20000")
	case !slices.Contains([]string{keepAll, keepAITraces, keepAISpans}, cfg.Keep):
		return fmt.Errorf("keep is %q: use all, ai_traces or ai_spans", cfg.Keep)
	case !cfg.Assemble && (cfg.Keep != keepAll || len(cfg.Emit) > 0):
		return errors.New("keep and emit need whole traces: set assemble to true, or use them on the collector that assembles")
	}
	for _, vocabulary := range cfg.Emit {
		if vocabulary != emitSemconv && vocabulary != emitLangfuse {
			return fmt.Errorf("emit has %q: use semconv or langfuse", vocabulary)
		}
	}
	_, err := newUserRules(cfg)
	return err
}
