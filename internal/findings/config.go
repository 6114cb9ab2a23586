package findings

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"net/url"
	"slices"
	"time"

	"go.opentelemetry.io/collector/config/configopaque"
	"go.opentelemetry.io/collector/config/configtls"

	"github.com/otelcolgenai/otelcol-genai/internal/turnottl"
)

// Config is what the collector's config says of findings. docs/findings.md describes each key.
type Config struct {
	// Evaluate is false in a process that only shows the findings of another.
	Evaluate bool `mapstructure:"evaluate"`
	// Disabled lists the built-in kinds that are not looked for.
	Disabled []Kind `mapstructure:"disabled"`
	// ReopenAfter is how long a finding must go unseen before the same trouble is a new one.
	ReopenAfter time.Duration `mapstructure:"reopen_after"`

	ToolLoop    ToolLoopConfig    `mapstructure:"tool_loop"`
	CostOutlier CostOutlierConfig `mapstructure:"cost_outlier"`
	MCPFailing  MCPFailingConfig  `mapstructure:"mcp_failing"`
	CacheMiss   CacheMissConfig   `mapstructure:"cache_miss"`

	UnusedServer    UnusedServerConfig    `mapstructure:"unused_server"`
	OversizedResult OversizedResultConfig `mapstructure:"oversized_result"`
	ContextFull     ContextFullConfig     `mapstructure:"context_full"`

	Budgets []BudgetConfig `mapstructure:"budgets"`
	// TimeZone is where the days and months of budgets begin.
	TimeZone string          `mapstructure:"time_zone"`
	Rules    []RuleConfig    `mapstructure:"rules"`
	Webhooks []WebhookConfig `mapstructure:"webhooks"`
	// DashboardURL begins the links in webhooks.
	DashboardURL string `mapstructure:"dashboard_url"`
}

// ToolLoopConfig says how many identical tool calls are a loop.
type ToolLoopConfig struct {
	Repeats int `mapstructure:"repeats"`
}

// CostOutlierConfig says how far above the mean of how many turns an outlier is.
type CostOutlierConfig struct {
	Factor   float64 `mapstructure:"factor"`
	MinUSD   float64 `mapstructure:"min_usd"`
	MinTurns int64   `mapstructure:"min_turns"`
}

// MCPFailingConfig says how many of a server's calls must fail within a window.
type MCPFailingConfig struct {
	MinFailures int           `mapstructure:"min_failures"`
	Ratio       float64       `mapstructure:"ratio"`
	Window      time.Duration `mapstructure:"window"`
}

// CacheMissConfig says how often a prompt of what size must miss.
type CacheMissConfig struct {
	MinCalls  int   `mapstructure:"min_calls"`
	MinTokens int64 `mapstructure:"min_tokens"`
}

// UnusedServerConfig says in how many turns a server of what size must go unused.
type UnusedServerConfig struct {
	MinTurns  int   `mapstructure:"min_turns"`
	MinTokens int64 `mapstructure:"min_tokens"`
}

// OversizedResultConfig says from what size a tool's result is too large.
type OversizedResultConfig struct {
	MinTokens int64 `mapstructure:"min_tokens"`
}

// ContextFullConfig says what share of a model's context window is nearly all of it.
type ContextFullConfig struct {
	Ratio float64 `mapstructure:"ratio"`
}

// BudgetConfig limits what each tenant, service or user, or all together, should spend in a period.
type BudgetConfig struct {
	Per string `mapstructure:"per"`
	// ID names one tenant, service or user, whose budget this is instead of the general one.
	ID      string  `mapstructure:"id"`
	Period  string  `mapstructure:"period"`
	SoftUSD float64 `mapstructure:"soft_usd"`
	HardUSD float64 `mapstructure:"hard_usd"`
}

// RuleConfig is a user's own check.
type RuleConfig struct {
	Name        string   `mapstructure:"name"`
	Condition   string   `mapstructure:"condition"`
	Severity    Severity `mapstructure:"severity"`
	Description string   `mapstructure:"description"`
}

// WebhookConfig is a place that hears of each new finding.
type WebhookConfig struct {
	// URL is opaque, since a Slack URL is a credential.
	URL         configopaque.String  `mapstructure:"url"`
	Format      string               `mapstructure:"format"`
	Headers     configopaque.MapList `mapstructure:"headers"`
	MinSeverity Severity             `mapstructure:"min_severity"`
	// TLS names a CA to trust, or a client certificate.
	TLS configtls.ClientConfig `mapstructure:"tls"`
}

// NewDefaultConfig returns the defaults.
func NewDefaultConfig() Config {
	return Config{
		Evaluate: true, ReopenAfter: 24 * time.Hour, TimeZone: "UTC",
		ToolLoop:    ToolLoopConfig{Repeats: 5},
		CostOutlier: CostOutlierConfig{Factor: 10, MinUSD: 0.10, MinTurns: 20},
		MCPFailing:  MCPFailingConfig{MinFailures: 5, Ratio: 0.5, Window: 5 * time.Minute},
		CacheMiss:   CacheMissConfig{MinCalls: 20, MinTokens: 1024},

		UnusedServer:    UnusedServerConfig{MinTurns: 20, MinTokens: 500},
		OversizedResult: OversizedResultConfig{MinTokens: 10_000},
		ContextFull:     ContextFullConfig{Ratio: 0.85},
	}
}

// problems collects all that is wrong with a config.
type problems []error

func (p *problems) unless(ok bool, format string, args ...any) {
	if !ok {
		*p = append(*p, fmt.Errorf(format, args...))
	}
}

// Validate checks all but the entries of the lists, which the Collector has validate themselves.
func (cfg Config) Validate() error {
	var p problems
	for _, kind := range cfg.Disabled {
		_, builtIn := builtInSeverities[kind]
		p.unless(builtIn, "disabled: %q must be one of %v", kind, slices.Sorted(maps.Keys(builtInSeverities)))
	}
	p.unless(cfg.ReopenAfter >= time.Second, "reopen_after must be a duration with a unit, such as 24h")
	p.unless(cfg.ToolLoop.Repeats >= 2 && cfg.ToolLoop.Repeats <= maxRepeats, "tool_loop::repeats must be from 2 to %d", maxRepeats)
	p.unless(cfg.CostOutlier.Factor > 1, "cost_outlier::factor must be above 1")
	p.unless(cfg.CostOutlier.MinUSD >= 0, "cost_outlier::min_usd must not be negative")
	p.unless(cfg.CostOutlier.MinTurns >= 1, "cost_outlier::min_turns must be at least 1")
	p.unless(cfg.MCPFailing.MinFailures >= 1, "mcp_failing::min_failures must be at least 1")
	p.unless(cfg.MCPFailing.Ratio > 0 && cfg.MCPFailing.Ratio <= 1, "mcp_failing::ratio must be above 0 and at most 1, such as 0.5")
	p.unless(cfg.MCPFailing.Window >= time.Second, "mcp_failing::window must be a duration with a unit, such as 5m")
	p.unless(cfg.CacheMiss.MinCalls >= 1, "cache_miss::min_calls must be at least 1")
	p.unless(cfg.CacheMiss.MinTokens >= 1, "cache_miss::min_tokens must be at least 1")
	p.unless(cfg.UnusedServer.MinTurns >= 1, "unused_server::min_turns must be at least 1")
	p.unless(cfg.UnusedServer.MinTokens >= 1, "unused_server::min_tokens must be at least 1")
	p.unless(cfg.OversizedResult.MinTokens >= 1, "oversized_result::min_tokens must be at least 1")
	p.unless(cfg.ContextFull.Ratio > 0 && cfg.ContextFull.Ratio <= 1, "context_full::ratio must be above 0 and at most 1, such as 0.85")
	_, err := time.LoadLocation(cfg.TimeZone)
	p.unless(err == nil, "time_zone must name an IANA time zone, such as Europe/Berlin")
	p.unless(cfg.DashboardURL == "" || isWebURL(cfg.DashboardURL), "dashboard_url must begin with http:// or https://")
	p.unless(distinct(cfg.Rules, func(r RuleConfig) string { return r.Name }), "rules: two have the same name")
	p.unless(distinct(cfg.Budgets, func(b BudgetConfig) string { return keyOf(b.Per, b.ID, b.Period) }), "budgets: two have the same per, id and period")
	p.unless(distinct(cfg.Webhooks, WebhookConfig.id), "webhooks: two have the same url")
	return errors.Join(p...)
}

// Validate checks a budget.
func (cfg BudgetConfig) Validate() error {
	var p problems
	_, known := budgetDimensions[cfg.Per]
	p.unless(known || cfg.Per == "", "per must be tenant, service or user, or be left out for one budget over everything")
	p.unless(cfg.Per != "" || cfg.ID == "", "id needs per, to say whether it is a tenant, a service or a user")
	p.unless(cfg.Period == periodDay || cfg.Period == periodMonth, "period must be day or month")
	p.unless(min(cfg.SoftUSD, cfg.HardUSD) >= 0 && max(cfg.SoftUSD, cfg.HardUSD) > 0 && max(cfg.SoftUSD, cfg.HardUSD) < maxBudgetUSD,
		"soft_usd, hard_usd or both must be an amount above 0")
	p.unless(cfg.HardUSD == 0 || cfg.SoftUSD <= cfg.HardUSD, "soft_usd must not be above hard_usd")
	return errors.Join(p...)
}

// Validate compiles a rule.
func (cfg RuleConfig) Validate() error {
	var p problems
	p.unless(cfg.Name != "", "name is required")
	p.unless(cfg.severity().rank() >= 0, "severity must be info, warning or critical")
	_, err := turnottl.NewCondition(cfg.Condition)
	p.unless(err == nil, "condition %w", err)
	return errors.Join(p...)
}

func (cfg RuleConfig) severity() Severity { return cmp.Or(cfg.Severity, SeverityWarning) }

// Validate checks a webhook, and never quotes its URL.
func (cfg WebhookConfig) Validate() error {
	var p problems
	p.unless(isWebURL(string(cfg.URL)), "url must begin with http:// or https://")
	p.unless(slices.Contains([]string{"", formatJSON, formatSlack}, cfg.Format), "format must be json or slack")
	p.unless(cfg.MinSeverity == "" || cfg.MinSeverity.rank() >= 0, "min_severity must be info, warning or critical")
	return errors.Join(p...)
}

// id tells a webhook from others across restarts, without storing its URL.
func (cfg WebhookConfig) id() string { return digest(string(cfg.URL)) }

func isWebURL(text string) bool {
	parsed, err := url.Parse(text)
	return err == nil && (parsed.Scheme == "http" || parsed.Scheme == "https") && parsed.Host != ""
}

func distinct[T any](list []T, key func(T) string) bool {
	keys := map[string]bool{}
	for _, entry := range list {
		keys[key(entry)] = true
	}
	return len(keys) == len(list)
}
