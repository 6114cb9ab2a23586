package genaiclickhouseextension

import (
	"errors"
	"fmt"
	"net"
	"time"

	"go.opentelemetry.io/collector/config/configopaque"
	"go.opentelemetry.io/collector/config/configoptional"
	"go.opentelemetry.io/collector/config/configtls"

	"github.com/otelcolgenai/otelcol-genai/internal/store/clickhousestore"
)

// Config configures the extension.
type Config struct {
	// Endpoints are servers that speak the native protocol. The first that answers is used.
	Endpoints []string `mapstructure:"endpoints"`
	// Database holds the tables.
	Database string `mapstructure:"database"`
	// Username and Password are those of a ClickHouse user.
	Username string              `mapstructure:"username"`
	Password configopaque.String `mapstructure:"password"`
	// TLS, when given, encrypts the connections.
	TLS configoptional.Optional[configtls.ClientConfig] `mapstructure:"tls"`
	// Cluster names a ClickHouse cluster over whose shards the tables are distributed.
	Cluster string `mapstructure:"cluster"`
	// Replicated makes the tables replicated, and has a write wait for most replicas.
	Replicated bool `mapstructure:"replicated"`
	// CreateSchema makes and upgrades the tables, and lets exporters set their retention.
	CreateSchema bool `mapstructure:"create_schema"`
	// Settings are ClickHouse settings for every query.
	Settings map[string]string `mapstructure:"settings"`
	// SettleAfter is how long an ended turn must be quiet before it feeds metrics and findings.
	SettleAfter time.Duration `mapstructure:"settle_after"`
	// AuditKey signs this process's audit chain with HMAC-SHA256. Without it the chain is only hashed.
	AuditKey configopaque.String `mapstructure:"audit_key"`

	_ struct{} // prevents unkeyed literals
}

// Validate implements xconfmap.Validator.
func (cfg *Config) Validate() error {
	problems := []error{clickhousestore.ValidateNames(cfg.Database, cfg.Cluster)}
	if len(cfg.Endpoints) == 0 {
		problems = append(problems, errors.New("endpoints is empty: name a server, such as "+defaultEndpoint))
	}
	for _, endpoint := range cfg.Endpoints {
		if _, port, err := net.SplitHostPort(endpoint); err != nil || port == "" || port[0] == '/' {
			// The value is left out, since a URL may hold a password.
			problems = append(problems, fmt.Errorf("endpoints: each must be a host and a native port, such as %s", defaultEndpoint))
		}
	}
	if cfg.Replicated && cfg.Cluster == "" {
		problems = append(problems, errors.New("replicated needs cluster: name the one that holds the replicas"))
	}
	if cfg.SettleAfter < time.Millisecond {
		problems = append(problems, errors.New("settle_after must be a duration with a unit, such as 10s"))
	}
	return errors.Join(problems...)
}
