package jsonlexporter

import (
	"errors"
	"time"

	"go.opentelemetry.io/collector/config/configopaque"
	"go.opentelemetry.io/collector/confmap"

	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/store/expiry"
)

// Config configures the exporter. It works with none.
type Config struct {
	// Directory is the data folder. Components that name the same one share its store.
	Directory string `mapstructure:"directory"`
	// Persist writes files. Without it the newest RingCapacity turns are kept in memory only.
	Persist bool `mapstructure:"persist"`
	// RingCapacity is the number of turns kept when not persisting.
	RingCapacity int `mapstructure:"ring_capacity"`
	// RetainDays is the number of days kept before today. 0 keeps all.
	RetainDays int `mapstructure:"retain_days"`
	// RetainContentDays is the number of days before today whose content is kept. 0 keeps it as long as the day.
	RetainContentDays int `mapstructure:"retain_content_days"`
	// RetainByTenant has shorter limits for some tenants, by their ids.
	RetainByTenant map[string]TenantRetention `mapstructure:"retain_by_tenant"`
	// MaxSizeMiB is the size past which the oldest days are deleted. 0 sets no limit.
	MaxSizeMiB int64 `mapstructure:"max_size_mib"`
	// RetentionGrace is how long a retention that has become shorter is held back, unless it is confirmed. 0 applies it at once.
	RetentionGrace time.Duration `mapstructure:"retention_grace"`
	// MinFreeMiB is the free disk space under which senders are told to retry. Unset, it is a twentieth of the disk, up to 256.
	MinFreeMiB *int64 `mapstructure:"min_free_mib"`
	// MaxSpans is the number of a turn's spans stored in full; later ones keep only their facts. 0 sets no limit.
	MaxSpans int `mapstructure:"max_spans"`
	// ActiveTraceTTL is how long an idle turn without a root is running, before it is incomplete.
	ActiveTraceTTL time.Duration `mapstructure:"active_trace_ttl"`
	// SettleAfter is how long an ended turn must be quiet before it feeds metrics and findings.
	SettleAfter time.Duration `mapstructure:"settle_after"`
	// SealAfter is how long a past day must be quiet before it is compressed.
	SealAfter time.Duration `mapstructure:"seal_after"`
	// SyncInterval is how often the files are synced, and so how much a loss of power can take.
	SyncInterval time.Duration `mapstructure:"sync_interval"`
	// AuditKey signs the audit trail with HMAC-SHA256. Without it the trail is only hashed.
	AuditKey configopaque.String `mapstructure:"audit_key"`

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
	return errors.Join(store.RequireWhole(conf.Get, "retain_days", "retain_content_days", "max_size_mib", "min_free_mib", "max_spans"), conf.Unmarshal(cfg))
}

// Validate implements xconfmap.Validator.
func (cfg *Config) Validate() error {
	problems := []error{cfg.expiry().Validate(cfg.RetainDays)}
	require := func(holds bool, message string) {
		if !holds {
			problems = append(problems, errors.New(message))
		}
	}
	require(cfg.Directory != "", "directory is empty: name a folder, such as ./data")
	require(cfg.RingCapacity > 0, "ring_capacity must be at least 1, such as 2000")
	require(cfg.RetainDays >= 0, "retain_days is negative: give a number of days, or 0 to keep all")
	require(cfg.MaxSizeMiB >= 0 && cfg.MaxSizeMiB < 1<<40, "max_size_mib is out of range: give a size in MiB, or 0 for no limit")
	require(cfg.RetentionGrace == 0 || cfg.RetentionGrace >= time.Millisecond, "retention_grace must be a duration with a unit, such as 168h, or 0s")
	require(cfg.MinFreeMiB == nil || *cfg.MinFreeMiB >= 0 && *cfg.MinFreeMiB < 1<<40, "min_free_mib is out of range: give a size in MiB, or 0 for no floor")
	require(cfg.MaxSpans >= 0, "max_spans is negative: give a number of spans, or 0 for no limit")
	require(cfg.ActiveTraceTTL >= time.Millisecond, "active_trace_ttl must be a duration with a unit, such as 300s")
	require(cfg.SettleAfter >= time.Millisecond, "settle_after must be a duration with a unit, such as 10s")
	require(cfg.SealAfter >= time.Millisecond, "seal_after must be a duration with a unit, such as 30s")
	require(cfg.SyncInterval >= time.Millisecond, "sync_interval must be a duration with a unit, such as 5s")
	return errors.Join(problems...)
}
