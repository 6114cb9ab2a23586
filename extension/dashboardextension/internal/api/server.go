// Package api serves the dashboard's HTTP API, its pages and its MCP server.
package api

import (
	"context"
	"io/fs"
	"net/http"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"go.opentelemetry.io/collector/component"
	"go.uber.org/zap"
	"go.yaml.in/yaml/v3"

	"github.com/otelcolgenai/otelcol-genai/extension/dashboardextension/internal/metadata"
	"github.com/otelcolgenai/otelcol-genai/internal/findings"
	"github.com/otelcolgenai/otelcol-genai/internal/misdirected"
	"github.com/otelcolgenai/otelcol-genai/internal/pricing"
	"github.com/otelcolgenai/otelcol-genai/internal/series"
	"github.com/otelcolgenai/otelcol-genai/internal/store"
)

const prefix = "/api/v1"

// Settings holds what a Server serves.
type Settings struct {
	Store    store.Backend
	Prices   *pricing.Book
	Findings *findings.Engine
	// Receivers are the middlewares that see requests for OTLP.
	Receivers []misdirected.Source
	// UI holds the built pages. Without an index.html, one plain page is served.
	UI fs.FS
	// OpenAPI is the YAML document that describes the routes.
	OpenAPI   []byte
	Access    Access
	Build     component.BuildInfo
	Logger    *zap.Logger
	Telemetry *metadata.TelemetryBuilder
}

// Server answers requests over a store.
type Server struct {
	Settings
	started      time.Time
	endpoints    atomic.Pointer[Endpoints]
	misdirected  misdirected.Log
	importTarget atomic.Pointer[ImportTarget]
	imports      atomic.Int32
	streams      atomic.Int32
	logCounts    keptSlices
	metrics      *series.Keeper
	// erasing lets one erasure run at a time.
	erasing sync.Mutex
	// life ends when Run does.
	life context.Context
	end  context.CancelFunc
}

// New returns a Server. Its metrics routes answer only while Run runs.
func New(settings Settings) *Server {
	started := time.Now()
	life, end := context.WithCancel(context.Background())
	return &Server{
		Settings: settings, started: started, life: life, end: end,
		metrics: series.NewKeeper(settings.Store.Metrics, series.NewProcess(settings.Build.Command, started)),
	}
}

// Run does the server's background work until the context ends.
func (s *Server) Run(ctx context.Context) {
	var background sync.WaitGroup
	background.Go(func() { s.followErasures(ctx) })
	s.metrics.Run(ctx)
	s.end()
	background.Wait()
}

// routes maps "METHOD /path", beneath the prefix, to its handler. A test holds it to openapi.yaml.
func (s *Server) routes() map[string]handler {
	return map[string]handler{
		"GET /turns":                   get(s.listTurns),
		"GET /turns/export":            s.exportTurns,
		"GET /turns/questions":         get(s.turnQuestions),
		"GET /turns/{trace_id}":        get(s.turnDetail),
		"GET /turns/{trace_id}/thread": get(s.turnThread),
		"GET /turns/{trace_id}/otlp":   s.turnOTLP,
		"GET /thread":                  get(s.conversationThread),
		"GET /stream":                  s.streamTurns,
		"GET /query":                   get(s.query),
		"GET /fields":                  get(s.listFields),
		"POST /import":                 s.importFile,
		"GET /export":                  s.exportOTLP,

		"GET /usage":         s.usage,
		"GET /usage/export":  s.exportUsage,
		"GET /usage/summary": s.usageSummary,
		"GET /usage/what-if": get(s.whatIf),
		"POST /reconcile":    s.reconcile,

		"POST /pricing/quote":             post(s.quote),
		"GET /pricing/overrides":          get(s.listOverrides),
		"POST /pricing/overrides":         post(s.setOverride),
		"DELETE /pricing/overrides":       s.deleteOverride,
		"GET /pricing/models":             get(s.searchModels),
		"GET /pricing/catalogue":          get(s.describeCatalogue),
		"POST /pricing/catalogue":         s.updateCatalogue,
		"DELETE /pricing/catalogue":       get(s.resetCatalogue),
		"GET /pricing/unpriced":           get(s.listUnpriced),
		"GET /pricing/currencies":         get(s.listCurrencies),
		"POST /pricing/currencies":        post(s.setCurrency),
		"DELETE /pricing/currencies":      get(s.resetCurrency),
		"POST /pricing/currencies/active": post(s.activateCurrency),

		"GET /logs":           get(s.listLogs),
		"GET /logs/stream":    s.streamLogs,
		"GET /logs/export":    s.exportLogs,
		"GET /logs/summary":   get(s.summarizeLogs),
		"GET /metrics":        get(s.listMetrics),
		"GET /metrics/series": get(s.metricSeries),

		"GET /findings":         get(s.listFindings),
		"POST /findings/replay": s.replayRule,

		"POST /erasures": s.eraseTurns,

		"GET /audit/events":        get(s.listAuditEvents),
		"GET /audit/events/export": s.exportAuditEvents,

		"GET /sources":             get(s.listSources),
		"GET /sources/misdirected": get(s.listMisdirected),

		"GET /status":       get(s.status),
		"GET /openapi.yaml": s.openAPIYAML,
		"GET /openapi.json": get(s.openAPIJSON),
	}
}

// Handler returns the API, the MCP server and the pages. Serve it behind Guard.
func (s *Server) Handler() http.Handler {
	mux := http.NewServeMux()
	for route, handle := range s.routes() {
		method, path, _ := strings.Cut(route, " ")
		mux.Handle(method+" "+prefix+path, s.serve(handle))
	}
	mux.Handle("/api/", s.serve(func(w *response, r *http.Request) error { return noRoute(mux, w, r) }))
	mux.Handle("/mcp", s.mcpHandler())
	mux.Handle("/", s.serve(s.page))
	return mux
}

// noRoute refuses in the API's own form, which the mux would not.
func noRoute(mux *http.ServeMux, w *response, r *http.Request) error {
	var allowed []string
	for _, method := range []string{http.MethodGet, http.MethodPost, http.MethodDelete} {
		if _, pattern := mux.Handler(&http.Request{Method: method, URL: r.URL}); pattern != r.Pattern {
			allowed = append(allowed, method)
		}
	}
	if len(allowed) == 0 {
		return refuse(http.StatusNotFound, "there is no such route; %s/openapi.yaml lists them", prefix)
	}
	w.Header().Set("Allow", join(allowed))
	return refuse(http.StatusMethodNotAllowed, "this route takes %s", join(allowed))
}

func (s *Server) prices() *pricing.Table { return s.Prices.Table() }

func (s *Server) openAPIYAML(w *response, _ *http.Request) error {
	w.Header().Set("Content-Type", "application/yaml")
	_, err := w.Write(s.OpenAPI)
	return err
}

func (s *Server) openAPIJSON(context.Context, *params) (document map[string]any, err error) {
	err = yaml.Unmarshal(s.OpenAPI, &document)
	return document, err
}
