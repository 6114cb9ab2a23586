package dashboardextension

import (
	"net"
	"path/filepath"
	"strings"

	"go.opentelemetry.io/collector/extension/extensioncapabilities"
)

var _ extensioncapabilities.PipelineWatcher = (*dashboard)(nil)

// Ready tells a new user where to send, what to open and where the data is.
func (d *dashboard) Ready() error {
	var places, lines []string
	if d.otlp.HTTP != "" {
		places = append(places, webAddress(d.otlp.HTTP, d.otlp.TLS)+" (HTTP)")
	}
	if d.otlp.GRPC != "" {
		places = append(places, reachable(d.otlp.GRPC)+" (gRPC)")
	}
	if len(places) > 0 {
		lines = append(lines, "Send OTLP to "+strings.Join(places, " or "))
	}
	lines = append(lines, "Open the dashboard at "+d.address())
	if folder, err := filepath.Abs(d.cfg.Directory); err == nil && d.folder != nil {
		lines = append(lines, "The data folder is "+folder)
	}
	// Lines of their own stand out among the Collector's.
	d.settings.Logger.Info("\n\n    " + strings.Join(lines, "\n    ") + "\n\n")
	return nil
}

func (*dashboard) NotReady() error { return nil }

func (d *dashboard) address() string {
	return webAddress(d.cfg.ServerConfig.NetAddr.Endpoint, d.cfg.ServerConfig.TLS.HasValue())
}

func webAddress(endpoint string, hasTLS bool) string {
	if hasTLS {
		return "https://" + reachable(endpoint)
	}
	return "http://" + reachable(endpoint)
}

// reachable returns an address that a client can use, which 0.0.0.0 is not.
func reachable(endpoint string) string {
	if host, port, err := net.SplitHostPort(endpoint); err == nil && (host == "" || net.ParseIP(host).IsUnspecified()) {
		return "localhost:" + port
	}
	return endpoint
}
