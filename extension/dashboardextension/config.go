package dashboardextension

import (
	"errors"
	"fmt"
	"net"
	"net/netip"
	"slices"
	"strings"

	"go.opentelemetry.io/collector/component"
	"go.opentelemetry.io/collector/config/confighttp"
	"go.opentelemetry.io/collector/config/confignet"
	"go.opentelemetry.io/collector/config/configoptional"

	"github.com/otelcolgenai/otelcol-genai/extension/dashboardextension/internal/signin"
	"github.com/otelcolgenai/otelcol-genai/internal/access"
	"github.com/otelcolgenai/otelcol-genai/internal/evaluator"
	"github.com/otelcolgenai/otelcol-genai/internal/findings"
	"github.com/otelcolgenai/otelcol-genai/internal/pricing"
)

// Config is the configuration of the dashboard extension.
type Config struct {
	// ServerConfig holds endpoint, tls, auth, cors and the other settings of an HTTP server.
	ServerConfig confighttp.ServerConfig `mapstructure:",squash"`
	// Directory is the data folder. A jsonl exporter that names the same one shares its store.
	Directory string `mapstructure:"directory"`
	// Store names an extension to read from instead of Directory.
	Store *component.ID `mapstructure:"store"`
	// AllowUnauthenticated lets the server listen beyond loopback with no auth.
	AllowUnauthenticated bool `mapstructure:"allow_unauthenticated"`
	// AllowedHosts are the names that requests may be addressed to, besides localhost, IP addresses and
	// the endpoint's own host. With auth and no list, any name is allowed.
	AllowedHosts []string `mapstructure:"allowed_hosts"`
	// Access gives users and groups their roles. Without it, whoever gets in is an admin.
	Access access.List `mapstructure:"access"`
	// SignIn holds the ways to sign in beside the authenticator: an OIDC provider, or a trusted proxy.
	SignIn signin.Config `mapstructure:"sign_in"`
	// ImportTo is the OTLP/HTTP receiver that takes files which are dropped on the dashboard. The default is the
	// collector's own, unless that asks for client certificates, or has an authenticator other than genai_tokens.
	ImportTo configoptional.Optional[confighttp.ClientConfig] `mapstructure:"import_to"`
	// Pricing holds a newer catalogue, and overrides.
	Pricing pricing.Config `mapstructure:"pricing"`
	// Findings holds thresholds, budgets, rules and webhooks.
	Findings findings.Config `mapstructure:"findings"`
	// Judges are the models that evaluators may ask.
	Judges []evaluator.JudgeConfig `mapstructure:"judges"`

	_ struct{}
}

// Validate refuses a config that would show the ledger to a network without saying so.
func (cfg *Config) Validate() error {
	if cfg.Directory == "" && cfg.Store == nil {
		return errors.New("directory must name the data folder, such as ./data")
	}
	for _, host := range cfg.AllowedHosts {
		if name := strings.TrimPrefix(host, "*."); host != "*" && (name == "" || strings.ContainsAny(name, ":/* ")) {
			return fmt.Errorf("allowed_hosts: %q must be a name without scheme or port, *.domain, or *", host)
		}
	}
	for i, judge := range cfg.Judges {
		if slices.ContainsFunc(cfg.Judges[:i], func(other evaluator.JudgeConfig) bool { return other.Name == judge.Name }) {
			return fmt.Errorf("judges: two have the name %q", judge.Name)
		}
	}
	if importTo := cfg.ImportTo.Get(); importTo != nil {
		if _, err := importEndpoint(importTo.Endpoint); err != nil {
			return err
		}
	}
	if cfg.Access != nil && len(cfg.Access) == 0 {
		return errors.New("access is empty: list who may get in, or leave it out to make everybody an admin")
	}
	if len(cfg.Access) > 0 && !cfg.authenticates() {
		return errors.New("access needs something that says who a caller is: auth::authenticator, sign_in::oidc or sign_in::proxy")
	}
	if len(cfg.Access) == 0 && cfg.SignIn.OIDC.HasValue() {
		return errors.New("sign_in::oidc needs an access list, or everybody with an account at the provider would be an admin")
	}
	address := cfg.ServerConfig.NetAddr
	if address.Transport == confignet.TransportTypeUnix {
		return nil
	}
	if _, _, err := net.SplitHostPort(address.Endpoint); err != nil {
		return fmt.Errorf("endpoint %q must be a host and a port, such as %s", address.Endpoint, defaultEndpoint)
	}
	if cfg.isExposed() && !cfg.AllowUnauthenticated {
		return fmt.Errorf("endpoint %q lets other machines read prompts and change prices: "+
			"set auth, listen on localhost, or set allow_unauthenticated: true", address.Endpoint)
	}
	return nil
}

func (cfg *Config) authenticates() bool {
	return cfg.ServerConfig.Auth.HasValue() || cfg.SignIn.NamesUsers()
}

// isExposed reports whether other machines get in with no credentials.
func (cfg *Config) isExposed() bool {
	address := cfg.ServerConfig.NetAddr
	host, _, _ := net.SplitHostPort(address.Endpoint)
	return address.Transport != confignet.TransportTypeUnix && !isLoopback(host) && !cfg.authenticates()
}

func isLoopback(host string) bool {
	address, err := netip.ParseAddr(host)
	return strings.EqualFold(host, "localhost") || (err == nil && address.IsLoopback())
}
