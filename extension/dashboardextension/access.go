package dashboardextension

import (
	"context"
	"fmt"
	"net"
	"os"
	"slices"
	"strings"

	"go.opentelemetry.io/collector/component"
	"go.opentelemetry.io/collector/confmap"

	"github.com/otelcolgenai/otelcol-genai/extension/dashboardextension/internal/api"
	"github.com/otelcolgenai/otelcol-genai/extension/dashboardextension/internal/signin"
)

func (d *dashboard) access() api.Access {
	server := &d.cfg.ServerConfig
	access := api.Access{Hosts: slices.Clone(d.cfg.AllowedHosts), Authenticated: d.cfg.authenticates(), Exposed: d.cfg.isExposed()}
	// A browser sends no credentials to a rebound name, but a page there could write a proxy's headers.
	if access.Authenticated && len(access.Hosts) == 0 && !d.cfg.SignIn.Proxy.HasValue() {
		access.Hosts = []string{"*"}
	} else if host, _, _ := net.SplitHostPort(server.NetAddr.Endpoint); host != "" {
		access.Hosts = append(access.Hosts, host)
	}
	if cors := server.CORS.Get(); cors != nil {
		access.Origins = cors.AllowedOrigins
	}
	return access
}

// newGate takes over the authenticator from the HTTP server, which would refuse sessions and tokens.
func (d *dashboard) newGate(ctx context.Context, host component.Host) (*signin.Gate, error) {
	settings := signin.Settings{Config: d.cfg.SignIn, List: d.cfg.Access, API: d.api, Logger: d.settings.Logger}
	if auth := d.cfg.ServerConfig.Auth.Get(); auth != nil {
		server, err := auth.Config.GetServerAuthenticator(ctx, host.GetExtensions())
		if err != nil {
			return nil, err
		}
		settings.Authenticator = &signin.Authenticator{
			Server: server, Parameters: auth.RequestParameters,
			TakesPasswords: strings.Contains(auth.Config.AuthenticatorID.Type().String(), "basic"),
		}
	}
	return signin.New(ctx, settings)
}

// refuseEmptyPasswords catches a variable that is not set, as in ann:${env:PASSWORD}.
func (d *dashboard) refuseEmptyPasswords(ctx context.Context, conf *confmap.Conf) error {
	auth := d.cfg.ServerConfig.Auth.Get()
	if auth == nil {
		return nil
	}
	key := "extensions::" + auth.Config.AuthenticatorID.String() + "::htpasswd"
	lines, _ := conf.Get(key + "::inline").(string)
	if path, _ := conf.Get(key + "::file").(string); path != "" {
		file, _ := os.ReadFile(path) // the authenticator has read it
		lines += "\n" + string(file)
	}
	for line := range strings.Lines(lines) {
		if name, _, ok := strings.Cut(strings.TrimSpace(line), ":"); ok && d.gate.Authenticator.TakesEmptyPassword(ctx, name) {
			return fmt.Errorf("%s: the password of %q is empty; give one, or set the variable that holds it", key, name)
		}
	}
	return nil
}
