package dashboardextension

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"net"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"time"

	"go.opentelemetry.io/collector/component"
	"go.opentelemetry.io/collector/confmap"

	"github.com/otelcolgenai/otelcol-genai/extension/dashboardextension/internal/api"
	"github.com/otelcolgenai/otelcol-genai/internal/access"
	"github.com/otelcolgenai/otelcol-genai/internal/otlpsend"
)

const (
	importPatience = 30 * time.Second
	setImportTo    = "set the dashboard's import_to::endpoint to an OTLP/HTTP receiver, or use genaictl send"
)

// startImports has dropped files sent to the address in import_to, if there is one.
func (d *dashboard) startImports(ctx context.Context, host component.Host) error {
	cfg := d.cfg.ImportTo.Get()
	if cfg == nil {
		return nil
	}
	endpoint, err := importEndpoint(cfg.Endpoint)
	if err != nil {
		return err
	}
	client, err := cfg.ToClient(ctx, host.GetExtensions(), d.settings.TelemetrySettings)
	if err != nil {
		return fmt.Errorf("import_to: %w", err)
	}
	d.api.SetImportTarget(importTarget(client, endpoint))
	return nil
}

func importEndpoint(address string) (*url.URL, error) {
	endpoint, err := url.Parse(address)
	if err != nil || endpoint.Host == "" || endpoint.Scheme != "http" && endpoint.Scheme != "https" {
		return nil, errors.New("import_to::endpoint must be the URL before /v1/traces, such as http://localhost:4318")
	}
	return endpoint, nil
}

// importTarget follows no redirect, which would lead to an address that the config does not name.
func importTarget(client *http.Client, endpoint *url.URL) api.ImportTarget {
	client.CheckRedirect = func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }
	return api.ImportTarget{Sender: &otlpsend.Sender{Client: client, Endpoint: endpoint, RetryFor: importPatience}}
}

// ownReceiver finds the collector's own OTLP/HTTP receiver, for a dashboard with no import_to. Secrets are those
// of the authenticators that let this process in, by their ids.
func ownReceiver(conf *confmap.Conf, secrets map[string]string) api.ImportTarget {
	lacking := "this collector takes no traces over OTLP/HTTP"
	for _, name := range traceReceivers(conf) {
		setting := func(key string) any { return conf.Get("receivers::" + name + "::protocols::http::" + key) }
		address, _ := setting("endpoint").(string)
		host, port, err := net.SplitHostPort(address)
		kind, _, _ := strings.Cut(name, "/")
		path, _ := setting("traces_url_path").(string)
		certificate, _ := setting("tls::cert_file").(string)
		authorities, _ := setting("tls::client_ca_file").(string)
		secret := secrets[fmt.Sprint(setting("auth::authenticator"))]
		otherTLS := setting("tls") != nil && (certificate == "" || authorities != "")
		switch {
		case kind != "otlp" || err != nil:
		case otherTLS || setting("auth") != nil && secret == "" || path != "" && path != "/v1/traces":
			lacking = "the receiver " + name + " has tls, auth or a path of its own"
		default:
			if host == "" || net.ParseIP(host).IsUnspecified() {
				host = "localhost"
			}
			// This transport takes no proxy from the environment.
			transport, endpoint := &http.Transport{}, &url.URL{Scheme: "http", Host: net.JoinHostPort(host, port)}
			if certificate != "" {
				transport.TLSClientConfig, endpoint.Scheme = trustingOwnCertificate(certificate), "https"
			}
			target := importTarget(&http.Client{Transport: transport}, endpoint)
			if secret != "" {
				target.Sender.Header = http.Header{"Authorization": {"Bearer " + secret}}
			}
			return target
		}
	}
	return api.ImportTarget{Lacking: lacking + ": " + setImportTo}
}

func localSecrets(host component.Host) map[string]string {
	secrets := map[string]string{}
	for id, extension := range host.GetExtensions() {
		if authenticator, ok := extension.(access.LocalAuthenticator); ok {
			secrets[id.String()] = authenticator.LocalSecret()
		}
	}
	return secrets
}

func traceReceivers(conf *confmap.Conf) (names []string) {
	pipelines, _ := conf.Get("service::pipelines").(map[string]any)
	for _, pipeline := range slices.Sorted(maps.Keys(pipelines)) {
		if signal, _, _ := strings.Cut(pipeline, "/"); signal == "traces" {
			receivers, _ := conf.Get("service::pipelines::" + pipeline + "::receivers").([]any)
			for _, receiver := range receivers {
				names = append(names, fmt.Sprint(receiver))
			}
		}
	}
	return names
}
