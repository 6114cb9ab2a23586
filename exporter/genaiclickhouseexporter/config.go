package genaiclickhouseexporter

import (
	"errors"
	"time"

	"go.opentelemetry.io/collector/component"
	"go.opentelemetry.io/collector/config/configoptional"
	"go.opentelemetry.io/collector/config/configretry"
	"go.opentelemetry.io/collector/confmap"
	"go.opentelemetry.io/collector/exporter/exporterhelper"

	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/store/expiry"
)

// maxRetainDays keeps the day on which a row expires within ClickHouse's dates.
const maxRetainDays = 10_000

// Config configures the exporter.
type Config struct {
	// Store names the genai_clickhouse extension to write through.
	Store component.ID `mapstructure:"store"`
	// RetainDays is the number of days kept before today. 0 keeps all.
	RetainDays int `mapstructure:"retain_days"`
	// RetainContentDays is the number of days before today whose content is kept. 0 keeps it as long as the day.
	RetainContentDays int `mapstructure:"retain_content_days"`
	// RetainByTenant has shorter limits for some tenants, by their ids.
	RetainByTenant map[string]TenantRetention `mapstructure:"retain_by_tenant"`
	// RetentionGrace is how long those two are held back when they have become shorter. 0 applies them at once.
	RetentionGrace time.Duration `mapstructure:"retention_grace"`
	// MaxSpans is the number of a turn's spans stored in full; later ones keep only their facts. 0 sets no limit.
	MaxSpans int `mapstructure:"max_spans"`
	// ActiveTraceTTL is how long an idle turn without a root is running, before it is incomplete.
	ActiveTraceTTL time.Duration `mapstructure:"active_trace_ttl"`
	// Timeout bounds one attempt to write a batch.
	Timeout time.Duration `mapstructure:"timeout"`
	// Queue joins requests into batches. By default each request waits until its batch is written.
	Queue configoptional.Optional[exporterhelper.QueueBatchConfig] `mapstructure:"sending_queue"`
	// Retry is off by default, which leaves retrying to the sender.
	Retry configretry.BackOffConfig `mapstructure:"retry_on_failure"`

	_ struct{} // prevents unkeyed literals
}

// TenantRetention is the number of days before today that are kept of one tenant. 0 sets no limit of its own.
type TenantRetention struct {
	// RetainDays limits all of the tenant's data.
	RetainDays int `mapstructure:"retain_days"`
	// RetainContentDays limits its content.
	RetainContentDays int `mapstructure:"retain_content_days"`

	_ struct{}
}

// Unmarshal implements confmap.Unmarshaler.
func (r *TenantRetention) Unmarshal(conf *confmap.Conf) error {
	return errors.Join(store.RequireWhole(conf.Get, "retain_days", "retain_content_days"), conf.Unmarshal(r))
}

func (cfg *Config) expiry() expiry.Policy {
	policy := expiry.Policy{ContentDays: cfg.RetainContentDays, Tenants: map[string]expiry.Limits{}}
	for tenant, limits := range cfg.RetainByTenant {
		policy.Tenants[tenant] = expiry.Limits{Days: limits.RetainDays, ContentDays: limits.RetainContentDays}
	}
	return policy
}

// Unmarshal implements confmap.Unmarshaler.
func (cfg *Config) Unmarshal(conf *confmap.Conf) error {
	return errors.Join(store.RequireWhole(conf.Get, "retain_days", "retain_content_days", "max_spans"), conf.Unmarshal(cfg))
}

// Validate implements xconfmap.Validator.
func (cfg *Config) Validate() error {
	problems := []error{cfg.expiry().Validate(cfg.RetainDays)}
	require := func(holds bool, message string) {
		if !holds {
			problems = append(problems, errors.New(message))
		}
	}
	require(cfg.RetainDays >= 0 && cfg.RetainDays <= maxRetainDays, "retain_days is out of range: give up to 10000 days, or 0 to keep all")
	require(cfg.RetentionGrace == 0 || cfg.RetentionGrace >= time.Millisecond, "retention_grace must be a duration with a unit, such as 168h, or 0s")
	require(cfg.MaxSpans >= 0, "max_spans is negative: give a number of spans, or 0 for no limit")
	require(cfg.ActiveTraceTTL >= time.Millisecond, "active_trace_ttl must be a duration with a unit, such as 300s")
	require(cfg.Timeout >= time.Millisecond, "timeout must be a duration with a unit, such as 60s")
	return errors.Join(problems...)
}
