// Package signin finds out who makes each request to the dashboard, and lets a browser sign in and out.
package signin

import (
	"errors"
	"fmt"
	"net/netip"
	"net/url"
	"strings"
	"time"

	"go.opentelemetry.io/collector/config/configopaque"
	"go.opentelemetry.io/collector/config/configoptional"
	"go.opentelemetry.io/collector/config/configtls"
)

// Config holds the ways to sign in beside the dashboard's authenticator.
type Config struct {
	// SessionLifetime is how long a browser stays signed in.
	SessionLifetime time.Duration `mapstructure:"session_lifetime"`
	// OIDC lets a browser sign in at an OpenID Connect provider.
	OIDC configoptional.Optional[OIDCConfig] `mapstructure:"oidc"`
	// Proxy takes the user from the headers of a proxy that has signed them in.
	Proxy configoptional.Optional[ProxyConfig] `mapstructure:"proxy"`
}

// NewDefaultConfig returns a Config with neither OIDC nor a proxy.
func NewDefaultConfig() Config {
	return Config{
		SessionLifetime: 12 * time.Hour,
		OIDC:            configoptional.Default(OIDCConfig{UsernameClaim: "sub", GroupsClaim: "groups"}),
		Proxy:           configoptional.Default(ProxyConfig{UserHeader: "X-Forwarded-User"}),
	}
}

// Validate implements xconfmap.Validator.
func (c *Config) Validate() error {
	if c.SessionLifetime < time.Second {
		return errors.New("session_lifetime must be a length of time, such as 12h")
	}
	return nil
}

// NamesUsers reports whether the config has a way to sign in.
func (c *Config) NamesUsers() bool { return c.OIDC.HasValue() || c.Proxy.HasValue() }

// OIDCConfig is the dashboard's registration at a provider.
type OIDCConfig struct {
	IssuerURL string `mapstructure:"issuer_url"`
	ClientID  string `mapstructure:"client_id"`
	// ClientSecret is left out for a public client.
	ClientSecret configopaque.String `mapstructure:"client_secret"`
	// RedirectURL is the dashboard's address as browsers see it, and then /signed-in.
	RedirectURL string `mapstructure:"redirect_url"`
	// Scopes are asked for beside openid. The default is profile and email.
	Scopes []string `mapstructure:"scopes"`
	// UsernameClaim and GroupsClaim are what the access list's subject and group are compared with.
	UsernameClaim string `mapstructure:"username_claim"`
	GroupsClaim   string `mapstructure:"groups_claim"`
	// TLS is for a provider with a private certificate authority.
	TLS configtls.ClientConfig `mapstructure:"tls"`
}

// Validate implements xconfmap.Validator.
func (c *OIDCConfig) Validate() error {
	switch {
	case !isWebAddress(c.IssuerURL):
		return errors.New("issuer_url must be the provider's address, such as https://accounts.example.com")
	case c.ClientID == "":
		return errors.New("client_id must be the id that the provider gave the dashboard")
	case !isWebAddress(c.RedirectURL) || !strings.HasSuffix(c.RedirectURL, callbackPath):
		return fmt.Errorf("redirect_url must be the dashboard's address as browsers see it, and then %s", callbackPath)
	case c.UsernameClaim == "":
		return errors.New("username_claim must name a claim, such as sub or email")
	}
	return nil
}

func isWebAddress(text string) bool {
	address, err := url.Parse(text)
	return err == nil && address.Host != "" && (address.Scheme == "https" || address.Scheme == "http")
}

// ProxyConfig names the proxies whose word is taken.
type ProxyConfig struct {
	// Trusted lists their IP addresses or networks.
	Trusted    []string `mapstructure:"trusted"`
	UserHeader string   `mapstructure:"user_header"`
	// GroupsHeader, if set, holds groups with commas between. The proxy must always set or remove it.
	GroupsHeader string `mapstructure:"groups_header"`
}

// Validate implements xconfmap.Validator.
func (c *ProxyConfig) Validate() error {
	if c.UserHeader == "" {
		return errors.New("user_header must name the header in which the proxy puts the user")
	}
	_, err := c.networks()
	return err
}

func (c *ProxyConfig) networks() ([]netip.Prefix, error) {
	if len(c.Trusted) == 0 {
		return nil, errors.New("trusted must list the proxy's IP addresses or networks, such as 10.0.0.7 or 10.0.0.0/24")
	}
	var networks []netip.Prefix
	for _, text := range c.Trusted {
		network, err := netip.ParsePrefix(text)
		if address, single := netip.ParseAddr(text); single == nil {
			network, err = address.Unmap().Prefix(address.Unmap().BitLen())
		}
		if err != nil {
			return nil, fmt.Errorf("trusted: %q must be an IP address or a network, such as 10.0.0.0/24", text)
		}
		if network.Bits() == 0 {
			return nil, fmt.Errorf("trusted: %q would let anybody name any user; list only the proxy", text)
		}
		networks = append(networks, network)
	}
	return networks, nil
}
