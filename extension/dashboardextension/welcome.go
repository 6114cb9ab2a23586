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
	logger := d.settings.Logger.Sugar()
	var places []string
	if d.otlp.HTTP != "" {
		places = append(places, webAddress(d.otlp.HTTP, d.otlpHasTLS)+" (HTTP)")
	}
	if d.otlp.GRPC != "" {
		places = append(places, d.otlp.GRPC+" (gRPC)")
	}
	if len(places) > 0 {
		logger.Info("Send OTLP to ", strings.Join(places, " or "))
	}
	logger.Info("Open the dashboard at ", d.address())
	if folder, err := filepath.Abs(d.cfg.Directory); err == nil && d.folder != nil {
		logger.Info("The data folder is ", folder)
	}
	return nil
}

func (*dashboard) NotReady() error { return nil }

func (d *dashboard) address() string {
	return webAddress(d.cfg.ServerConfig.NetAddr.Endpoint, d.cfg.ServerConfig.TLS.HasValue())
}

// webAddress returns a URL that a browser can open, which one of 0.0.0.0 is not.
func webAddress(endpoint string, hasTLS bool) string {
	if host, port, err := net.SplitHostPort(endpoint); err == nil && (host == "" || net.ParseIP(host).IsUnspecified()) {
		endpoint = "localhost:" + port
	}
	if hasTLS {
		return "https://" + endpoint
	}
	return "http://" + endpoint
}
