package dashboardextension

import (
	"context"
	_ "embed"
	"errors"
	"fmt"
	"net"
	"net/http"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/rs/cors"
	"go.opentelemetry.io/collector/component"
	"go.opentelemetry.io/collector/component/componentstatus"
	"go.opentelemetry.io/collector/config/confighttp"
	"go.opentelemetry.io/collector/config/configoptional"
	"go.opentelemetry.io/collector/extension"
	"go.opentelemetry.io/collector/extension/extensioncapabilities"
	"go.uber.org/zap"

	"github.com/otelcolgenai/otelcol-genai/extension/dashboardextension/internal/api"
	"github.com/otelcolgenai/otelcol-genai/extension/dashboardextension/internal/metadata"
	"github.com/otelcolgenai/otelcol-genai/extension/dashboardextension/internal/signin"
	"github.com/otelcolgenai/otelcol-genai/extension/dashboardextension/web"
	"github.com/otelcolgenai/otelcol-genai/internal/findings"
	"github.com/otelcolgenai/otelcol-genai/internal/misdirected"
	"github.com/otelcolgenai/otelcol-genai/internal/pricing"
	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/store/filestore"
)

const (
	// priceReload is how soon a price that another process or an editor saved takes effect.
	priceReload = 2 * time.Second
	// drainTimeout is how long a shutdown waits for replies that are being written.
	drainTimeout = 2 * time.Second
)

//go:embed openapi.yaml
var openAPI []byte

var (
	_ extensioncapabilities.Dependent             = (*dashboard)(nil)
	_ extensioncapabilities.ConfigSnapshotWatcher = (*dashboard)(nil)
)

type dashboard struct {
	cfg      *Config
	settings extension.Settings
	folder   *filestore.Handle // nil when another extension is the store

	backend    store.Backend
	findings   *findings.Engine
	api        *api.Server
	gate       *signin.Gate
	server     *http.Server
	cancel     context.CancelFunc
	background sync.WaitGroup

	otlp    api.Endpoints
	secrets map[string]string
}

// Dependencies makes the store and the authenticator start first, and stop last.
func (d *dashboard) Dependencies() []component.ID {
	var ids []component.ID
	if d.cfg.Store != nil {
		ids = append(ids, *d.cfg.Store)
	}
	if auth := d.cfg.ServerConfig.Auth.Get(); auth != nil {
		ids = append(ids, auth.Config.AuthenticatorID)
	}
	if importTo := d.cfg.ImportTo.Get(); importTo != nil && importTo.Auth.HasValue() {
		ids = append(ids, importTo.Auth.Get().AuthenticatorID)
	}
	for _, judge := range d.cfg.Judges {
		if auth := judge.Client.Auth.Get(); auth != nil {
			ids = append(ids, auth.AuthenticatorID)
		}
	}
	return ids
}

func (d *dashboard) Start(ctx context.Context, host component.Host) error {
	backend, err := d.openStore(host)
	if err != nil {
		return err
	}
	prices, err := pricing.OpenBook(ctx, d.cfg.Pricing, backend)
	if err != nil {
		return err
	}
	pages, err := web.Bundle()
	if err != nil {
		return err
	}
	telemetry, err := metadata.NewTelemetryBuilder(d.settings.TelemetrySettings)
	if err != nil {
		return err
	}
	logger := d.settings.Logger
	if err := d.startFindings(ctx, backend, prices); err != nil {
		return err
	}
	judges, err := d.judges(ctx, host)
	if err != nil {
		return err
	}
	d.api = api.New(api.Settings{
		Store: backend, Prices: prices, Findings: d.findings, UI: pages, OpenAPI: openAPI, Access: d.access(),
		Build: d.settings.BuildInfo, Logger: logger, Telemetry: telemetry, Receivers: requestWatchers(host),
		Judges: judges, FollowsEvaluators: !d.cfg.Findings.Evaluate,
	})
	d.secrets = localSecrets(host)
	if err := d.startImports(ctx, host); err != nil {
		return err
	}
	if d.gate, err = d.newGate(ctx, host); err != nil {
		return err
	}
	bare := d.cfg.ServerConfig
	bare.Auth, bare.CORS = configoptional.None[confighttp.AuthConfig](), configoptional.None[confighttp.CORSConfig]()
	server, err := bare.ToServer(ctx, host.GetExtensions(), d.settings.TelemetrySettings, d.gate.Wrap(d.api.Handler()),
		confighttp.WithErrorHandler(api.WriteError))
	if err != nil {
		return err
	}
	if server.Handler, err = d.api.Guard(d.withCORS(server.Handler)); err != nil {
		return err
	}
	listener, err := d.cfg.ServerConfig.ToListener(ctx)
	if err != nil {
		return fmt.Errorf("endpoint: %w", err)
	}

	// Requests descend from this context, so that a shutdown ends streams and long queries.
	life, cancel := context.WithCancel(context.Background())
	server.BaseContext = func(net.Listener) context.Context { return life }
	d.server, d.cancel = server, cancel
	d.background.Go(func() { d.api.Run(life) })
	d.background.Go(func() {
		prices.Watch(life, priceReload, func(err error) { logger.Warn("Keeping the last good prices", zap.Error(err)) })
	})
	d.background.Go(func() {
		if err := server.Serve(listener); !errors.Is(err, http.ErrServerClosed) {
			componentstatus.ReportStatus(host, componentstatus.NewFatalErrorEvent(err))
		}
	})
	logger.Info("Serving the dashboard", zap.Stringer("endpoint", listener.Addr()))
	if d.cfg.isExposed() {
		logger.Warn("Whoever can reach the dashboard is an admin: it listens beyond loopback, with no auth. See docs/access.md")
	}
	return nil
}

// withCORS stands in for confighttp's, which allows no DELETE.
func (d *dashboard) withCORS(next http.Handler) http.Handler {
	cfg := d.cfg.ServerConfig.CORS.Get()
	if cfg == nil || len(cfg.AllowedOrigins) == 0 {
		return next
	}
	return cors.New(cors.Options{
		AllowedOrigins: cfg.AllowedOrigins, AllowedHeaders: cfg.AllowedHeaders, ExposedHeaders: cfg.ExposedHeaders, MaxAge: cfg.MaxAge,
		AllowedMethods:   []string{http.MethodGet, http.MethodHead, http.MethodPost, http.MethodDelete},
		AllowCredentials: true,
	}).Handler(next)
}

func (d *dashboard) openStore(host component.Host) (store.Backend, error) {
	if d.folder != nil {
		return d.folder.Open(d.settings.Logger)
	}
	backend, ok := host.GetExtensions()[*d.cfg.Store].(store.Backend)
	if !ok {
		return nil, fmt.Errorf("store: %q must be an extension that stores turns, and be listed in service::extensions", d.cfg.Store)
	}
	return backend, nil
}

func requestWatchers(host component.Host) (watchers []misdirected.Source) {
	for _, extension := range host.GetExtensions() {
		if watcher, ok := extension.(misdirected.Source); ok {
			watchers = append(watchers, watcher)
		}
	}
	return watchers
}

// NotifyConfigSnapshot finds where the collector takes OTLP, for the pages that tell a new user, and checks the passwords.
func (d *dashboard) NotifyConfigSnapshot(ctx context.Context, snapshot extensioncapabilities.ConfigSnapshot) error {
	conf := snapshot.Effective()
	if conf == nil || d.api == nil {
		return nil
	}
	keys := conf.AllKeys()
	slices.Sort(keys)
	setting := func(path string) string {
		for _, key := range keys {
			if strings.HasPrefix(key, "receivers::otlp") && strings.HasSuffix(key, "::protocols::"+path) {
				return fmt.Sprint(conf.Get(key))
			}
		}
		return ""
	}
	d.otlp = api.Endpoints{HTTP: setting("http::endpoint"), GRPC: setting("grpc::endpoint")}
	d.otlp.TLS = setting("http::tls::cert_file") != "" || setting("http::tls::cert_pem") != ""
	if !d.cfg.ImportTo.HasValue() {
		d.api.SetImportTarget(ownReceiver(conf, d.secrets))
	}
	d.api.SetEndpoints(d.otlp)
	return d.refuseEmptyPasswords(ctx, conf)
}

func (d *dashboard) Shutdown(ctx context.Context) error {
	var err error
	if d.server != nil {
		d.cancel()
		ctx, cancel := context.WithTimeout(ctx, drainTimeout)
		defer cancel()
		if d.server.Shutdown(ctx) != nil {
			err = d.server.Close()
		}
		d.background.Wait()
	}
	if d.findings != nil {
		err = errors.Join(err, d.findings.Shutdown(ctx))
	}
	if d.folder != nil {
		err = errors.Join(err, d.folder.Close())
	}
	return err
}
