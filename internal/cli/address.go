package cli

import (
	"cmp"
	"crypto/tls"
	"crypto/x509"
	"fmt"
	"net"
	"net/http"
	"net/url"
	"os"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/otelcolgenai/otelcol-genai/internal/otlpsend"
)

// parseAddress takes a URL, or an address as the collector's config listens on it. It drops a known end of the path.
func parseAddress(flag, address string, knownPaths ...string) (*url.URL, error) {
	address = strings.TrimSpace(address)
	if !strings.Contains(address, "://") {
		address = "http://" + address
	}
	parsed, err := url.Parse(address)
	if err != nil || parsed.Host == "" || parsed.Scheme != "http" && parsed.Scheme != "https" {
		return nil, usageError(flag + " must be host:port, or an http or https URL")
	}
	if host := parsed.Hostname(); host == "" || net.ParseIP(host).IsUnspecified() {
		parsed.Host = strings.TrimSuffix("localhost:"+parsed.Port(), ":")
	}
	parsed.Path, parsed.RawPath = strings.TrimRight(parsed.Path, "/"), ""
	for _, path := range knownPaths {
		parsed.Path = strings.TrimSuffix(parsed.Path, path)
	}
	return parsed, nil
}

func (a *app) httpClient() (*http.Client, error) {
	transport := http.DefaultTransport.(*http.Transport).Clone()
	transport.ResponseHeaderTimeout = 5 * time.Minute
	if a.caFile != "" {
		certificates, err := os.ReadFile(a.caFile)
		if err != nil {
			return nil, err
		}
		roots, err := x509.SystemCertPool()
		if err != nil {
			roots = x509.NewCertPool()
		}
		if !roots.AppendCertsFromPEM(certificates) {
			return nil, fmt.Errorf("%s has no PEM certificate", a.caFile)
		}
		transport.TLSClientConfig = &tls.Config{RootCAs: roots}
	}
	// A redirect would turn a POST into a GET, or lead to a login page that answers 200.
	refuse := func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }
	return &http.Client{Transport: transport, CheckRedirect: refuse}, nil
}

func parseHeaders(lines []string) (http.Header, error) {
	header := http.Header{}
	for _, line := range lines {
		end := strings.IndexAny(line, ":=")
		if end <= 0 {
			return nil, usageError(`--header must be "Name: value"`)
		}
		header.Add(strings.TrimSpace(line[:end]), strings.TrimSpace(line[end+1:]))
	}
	return header, nil
}

// receiverFlags say where telemetry goes.
type receiverFlags struct {
	address  string
	headers  []string
	retryFor time.Duration
}

func (f *receiverFlags) addTo(command *cobra.Command) {
	flags := command.Flags()
	flags.StringVar(&f.address, "otlp", "", "the collector's OTLP/HTTP `address` (default $OBS_OTLP_HTTP, or localhost:4318)")
	flags.StringArrayVarP(&f.headers, "header", "H", nil, "a `\"Name: value\"` to send with each request")
	flags.DurationVar(&f.retryFor, "retry-for", 30*time.Second, "how long to retry a request while the collector is busy or away")
}

func (a *app) sender(f receiverFlags, bar *progress) (*otlpsend.Sender, error) {
	address := cmp.Or(f.address, os.Getenv("OBS_OTLP_HTTP"), "localhost:4318")
	endpoint, err := parseAddress("--otlp or OBS_OTLP_HTTP", address, "/v1/traces", "/v1/logs", "/v1/metrics")
	if err != nil {
		return nil, err
	}
	header, err := parseHeaders(f.headers)
	if err != nil {
		return nil, err
	}
	client, err := a.httpClient()
	if err != nil {
		return nil, err
	}
	return &otlpsend.Sender{Client: client, Endpoint: endpoint, Header: header, RetryFor: f.retryFor, OnRetry: func(err error) {
		bar.clear()
		a.warn("%v; retrying for up to %s", err, f.retryFor)
	}}, nil
}
