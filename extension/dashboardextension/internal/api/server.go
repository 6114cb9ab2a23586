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
	"github.com/otelcolgenai/otelcol-genai/internal/access"
	"github.com/otelcolgenai/otelcol-genai/internal/dataset"
	"github.com/otelcolgenai/otelcol-genai/internal/docstore"
	"github.com/otelcolgenai/otelcol-genai/internal/evaluator"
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
	Judges   []*evaluator.Judge
	// FollowsEvaluators is set when another process runs them.
	FollowsEvaluators bool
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
	// Store hides Settings.Store from the routes. It shows what the caller of a context may see.
	Store        *access.Store
	Tokens       *access.Keyring[access.Token]
	refusals     *refusalLog
	started      time.Time
	endpoints    atomic.Pointer[Endpoints]
	misdirected  misdirected.Log
	importTarget atomic.Pointer[ImportTarget]
	imports      atomic.Int32
	streams      atomic.Int32
	logCounts    keptSlices
	metrics      *series.Keeper
	datasets     *dataset.Shelf
	evaluators   *evaluator.Engine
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
	s := &Server{
		Settings: settings, Store: access.NewStore(settings.Store), refusals: newRefusalLog(),
		Tokens: access.TokensOf(settings.Store), started: started, life: life, end: end,
		datasets: &dataset.Shelf{Document: settings.Store.Document(docstore.NameDatasets)},
		metrics:  series.NewKeeper(settings.Store.Metrics, series.NewProcess(settings.Build.Command, started)),
	}
	s.evaluators = s.newEvaluators()
	return s
}

// Run does the server's background work until the context ends.
func (s *Server) Run(ctx context.Context) {
	var background sync.WaitGroup
	background.Go(func() { s.followErasures(ctx) })
	background.Go(func() { s.runEvaluators(ctx) })
	s.metrics.Run(ctx)
	s.end()
	background.Wait()
}

// routes maps "METHOD /path", beneath the prefix, to its role and handler. A test holds it to openapi.yaml.
func (s *Server) routes() map[string]route {
	return map[string]route{
		"GET /turns":                   analyst(get(s.listTurns)),
		"GET /turns/export":            analyst(s.exportTurns),
		"GET /turns/questions":         viewer(get(s.turnQuestions)),
		"GET /turns/{trace_id}":        analyst(get(s.turnDetail)),
		"GET /turns/{trace_id}/thread": viewer(get(s.turnThread)),
		"GET /turns/{trace_id}/otlp":   viewer(s.turnOTLP),
		"GET /thread":                  viewer(get(s.conversationThread)),
		"GET /stream":                  analyst(s.streamTurns),
		"GET /query":                   analyst(get(s.query)),
		"GET /compare":                 analyst(get(s.compare)),
		"GET /prompts":                 viewer(get(s.listPrompts)),
		"GET /agents":                  analyst(get(s.listAgents)),
		"GET /errors":                  analyst(get(s.listCauses)),
		"GET /tools/history":           analyst(get(s.toolHistory)),
		"GET /fields":                  analyst(get(s.listFields)),
		"POST /import":                 admin(s.importFile).ofAllData(),
		"GET /export":                  viewer(s.exportOTLP),

		"GET /context":                  analyst(get(s.contextTotals)),
		"GET /turns/{trace_id}/context": analyst(get(s.turnContext)),

		"POST /scores":                editor(post(s.postScores)),
		"GET /scores/agreement":       analyst(get(s.scoreAgreement)),
		"GET /scores/judges":          analyst(get(s.judgeSpend)),
		"GET /turns/{trace_id}/cases": analyst(get(s.listCases)),

		"GET /datasets":          viewer(get(s.listDatasets)).ofAllData(),
		"GET /datasets/cases":    viewer(get(s.datasetCases)).ofAllData(),
		"GET /datasets/export":   viewer(s.exportDataset).ofAllData(),
		"POST /datasets/turns":   editor(s.addTurnsToDataset).ofAllData(),
		"POST /datasets/import":  editor(s.importDataset).ofAllData(),
		"DELETE /datasets/cases": editor(get(s.removeCases)).ofAllData(),

		"GET /evaluators":          viewer(get(s.listEvaluators)).ofAllData(),
		"POST /evaluators":         editor(post(s.saveEvaluator)).ofAllData(),
		"DELETE /evaluators":       editor(get(s.deleteEvaluator)).ofAllData(),
		"GET /evaluators/turns":    viewer(get(s.evaluatedTurns)).ofAllData(),
		"POST /evaluators/try":     editor(post(s.tryEvaluator)).ofAllData(),
		"POST /evaluators/history": editor(post(s.evaluateHistory)).ofAllData(),

		"GET /usage":         analyst(s.usage),
		"GET /usage/export":  analyst(s.exportUsage),
		"GET /usage/summary": analyst(s.usageSummary),
		"GET /usage/what-if": analyst(get(s.whatIf)),
		"POST /reconcile":    analyst(s.reconcile),

		"POST /pricing/quote":             analyst(post(s.quote)),
		"GET /pricing/overrides":          analyst(get(s.listOverrides)),
		"POST /pricing/overrides":         admin(post(s.setOverride)).ofAllData(),
		"DELETE /pricing/overrides":       admin(s.deleteOverride).ofAllData(),
		"GET /pricing/models":             analyst(get(s.searchModels)),
		"GET /pricing/catalogue":          analyst(get(s.describeCatalogue)),
		"POST /pricing/catalogue":         admin(s.updateCatalogue).ofAllData(),
		"DELETE /pricing/catalogue":       admin(get(s.resetCatalogue)).ofAllData(),
		"GET /pricing/unpriced":           analyst(get(s.listUnpriced)),
		"GET /pricing/currencies":         analyst(get(s.listCurrencies)),
		"POST /pricing/currencies":        admin(post(s.setCurrency)).ofAllData(),
		"DELETE /pricing/currencies":      admin(get(s.resetCurrency)).ofAllData(),
		"POST /pricing/currencies/active": admin(post(s.activateCurrency)).ofAllData(),

		"GET /logs":           viewer(get(s.listLogs)),
		"GET /logs/stream":    viewer(s.streamLogs),
		"GET /logs/export":    viewer(s.exportLogs),
		"GET /logs/summary":   viewer(get(s.summarizeLogs)),
		"GET /metrics":        analyst(get(s.listMetrics)),
		"GET /metrics/series": analyst(get(s.metricSeries)),

		"GET /findings":         analyst(get(s.listFindings)),
		"POST /findings/replay": analyst(s.replayRule),

		"POST /erasures": admin(s.eraseTurns).ofAllData(),

		"GET /audit/events":        admin(get(s.listAuditEvents)),
		"GET /audit/events/export": admin(s.exportAuditEvents),

		"GET /session":   analyst(get(s.describeSession)),
		"GET /tokens":    admin(get(s.listTokens)).ofAllData(),
		"POST /tokens":   admin(post(s.createToken)).ofAllData(),
		"DELETE /tokens": admin(get(s.revokeToken)).ofAllData(),

		"GET /sources":             viewer(get(s.listSources)),
		"GET /sources/misdirected": viewer(get(s.listMisdirected)).ofAllData(),

		"GET /status":       analyst(get(s.status)),
		"GET /openapi.yaml": analyst(s.openAPIYAML),
		"GET /openapi.json": analyst(get(s.openAPIJSON)),
	}
}

// Handler returns the API, the MCP server and the pages. Serve it behind Guard, and give each request a caller.
func (s *Server) Handler() http.Handler {
	mux := http.NewServeMux()
	for name, route := range s.routes() {
		method, path, _ := strings.Cut(name, " ")
		mux.Handle(method+" "+prefix+path, s.serve(route.serve))
	}
	mux.Handle("/api/", s.serve(func(w *response, r *http.Request) error { return noRoute(mux, w, r) }))
	mux.Handle("/mcp", s.serve(analyst(s.mcpHandler()).serve))
	mux.Handle("/", s.serve(analyst(s.page).serve))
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
