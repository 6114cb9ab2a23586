package findings

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"sync"
	"time"

	"go.uber.org/zap"

	"github.com/otelcolgenai/otelcol-genai/internal/background"
	"github.com/otelcolgenai/otelcol-genai/internal/docstore"
	"github.com/otelcolgenai/otelcol-genai/internal/pricing"
	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

const (
	// tendInterval is how often budgets are checked and findings saved or, by a follower, loaded.
	tendInterval = 2 * time.Second
	// queryShare is the inverse of the share of the time that queries of the store may take.
	queryShare = 50
)

// Source is an extension that has findings.
type Source interface {
	// FindingsOf returns the Engine that watches this store, or nil.
	FindingsOf(store.Backend) *Engine
}

// Settings holds what an Engine works on.
type Settings struct {
	Config Config
	Store  store.Backend
	Prices *pricing.Book
	Logger *zap.Logger
}

// check looks at a settled turn. It runs under the Engine's lock, on the store's goroutine, and asks nothing of the store.
type check func(record, previous *turn.Record, prices *pricing.Table)

// Engine raises and keeps the findings of one store.
type Engine struct {
	cfg      Config
	store    store.Reader
	document docstore.Document
	prices   *pricing.Book
	logger   *zap.Logger
	zone     *time.Location
	now      func() time.Time

	// readOnly is set when another process owns the store.
	readOnly bool

	checks []check
	// forgetters drop the trace ids that checks have put by for a later finding. They run under the lock.
	forgetters []func()
	webhooks   []*webhook

	mu           sync.Mutex
	board        board
	baselines    baselines
	budgets      budgetState
	unused       unusedCheck
	toolVersions toolVersions
	standings    []Standing
	ruleErrors   map[string]int64
	deliveries   map[string]int64

	// saveMu keeps saves in order.
	saveMu sync.Mutex
	// loaded is a digest of the document that was last loaded. saveMu guards it.
	loaded   string
	pruning  pruning
	failures background.Failures

	stop func()
}

// Start loads the saved findings and begins to watch. Over a store that another process writes, it only
// shows that process's findings.
func Start(ctx context.Context, settings Settings) (*Engine, error) {
	e, err := newEngine(ctx, settings)
	if err != nil {
		return nil, err
	}
	life, cancel := context.WithCancel(context.Background())
	var running sync.WaitGroup
	unwatch, work := func() {}, e.follow
	if e.cfg.Evaluate {
		unwatch, work = e.store.Watch(store.Watcher{Settled: e.settled, Changed: e.changed}), e.tend
		for _, hook := range e.webhooks {
			running.Go(func() { e.deliver(life, hook) })
		}
	}
	running.Go(func() {
		for work(life); background.Sleep(life, tendInterval); {
			work(life)
		}
	})
	e.stop = func() { unwatch(); cancel(); running.Wait() }
	return e, nil
}

func newEngine(ctx context.Context, settings Settings) (*Engine, error) {
	e := &Engine{
		cfg: settings.Config, store: settings.Store, prices: settings.Prices, logger: settings.Logger, now: time.Now,
		document:   settings.Store.Document(docstore.NameFindings),
		ruleErrors: map[string]int64{}, deliveries: map[string]int64{},
	}
	e.board = board{reopenAfter: e.cfg.ReopenAfter, announce: e.announce, sightings: map[Class]int64{}}
	e.readOnly = settings.Store.ReadOnly()
	e.cfg.Evaluate = e.cfg.Evaluate && !e.readOnly
	if e.cfg.Evaluate {
		if err := e.configure(); err != nil {
			return nil, err
		}
	}
	if err := e.load(ctx); err != nil {
		return nil, fmt.Errorf("findings: %w", err)
	}
	return e, nil
}

func (e *Engine) configure() (err error) {
	if e.zone, err = time.LoadLocation(e.cfg.TimeZone); err != nil {
		return err
	}
	servers, caches := &serverCheck{engine: e}, &cacheCheck{engine: e}
	breaks := &breakCheck{engine: e}
	e.unused.engine = e
	e.forgetters = []func(){servers.forgetTurns, caches.forgetTurns, breaks.forgetTurns, e.unused.forgetTurns}
	builtIn := map[Kind]check{
		KindToolLoop: e.checkLoops, KindSecretToMCP: e.checkSecrets, KindCostOutlier: e.checkCost,
		KindMCPFailing: servers.check, KindCacheMiss: caches.check, KindToolChanged: (&definitionCheck{engine: e}).check,
		KindCacheBreak: breaks.check, KindUnusedServer: e.unused.check, KindOversizedResult: e.checkResults, KindContextFull: e.checkWindow,
	}
	for _, kind := range Kinds {
		if builtIn[kind] != nil && e.looksFor(kind) {
			e.checks = append(e.checks, builtIn[kind])
			e.board.sightings[Class{Kind: kind, Severity: builtInSeverities[kind]}] = 0
		}
	}
	if len(e.cfg.Budgets) > 0 {
		e.checks = append(e.checks, e.noteSpending)
		e.board.sightings[Class{Kind: KindBudget, Severity: SeverityWarning}] = 0
		e.board.sightings[Class{Kind: KindBudget, Severity: SeverityCritical}] = 0
	}
	for _, rule := range e.cfg.Rules {
		if err := e.addRule(rule); err != nil {
			return err
		}
	}
	for _, cfg := range e.cfg.Webhooks {
		hook, err := newWebhook(cfg)
		if err != nil {
			return err
		}
		e.webhooks = append(e.webhooks, hook)
		e.deliveries = map[string]int64{outcomeSent: 0, outcomeRetried: 0, outcomeDropped: 0}
	}
	return nil
}

func (e *Engine) looksFor(kind Kind) bool { return !slices.Contains(e.cfg.Disabled, kind) }

// Shutdown stops watching and saves. What no webhook has taken yet is sent after the next start.
func (e *Engine) Shutdown(ctx context.Context) error {
	e.stop()
	return e.save(ctx)
}

// Prices returns the prices that the Engine works with.
func (e *Engine) Prices() *pricing.Book { return e.prices }

func (e *Engine) settled(record, previous *turn.Record) {
	prices := e.prices.Table()
	e.mu.Lock()
	defer e.mu.Unlock()
	for _, check := range e.checks {
		check(record, previous, prices)
	}
}

// raise records that a turn shows a trouble, once however often the turn is revised. The trouble is one
// of the turn's service and tenant. That of a shared trace is no one tenant's.
func (e *Engine) raise(record *turn.Record, subject string, s *sighting) {
	tenant := record.TenantID
	if record.Shared {
		tenant = ""
	}
	s.key = keyOf(string(s.Kind), record.Service, tenant, subject)
	if !e.board.firstTime(s.key, record.TraceID) {
		return
	}
	at := e.notAfterNow(record.Start)
	s.Service, s.TenantID, s.FirstSeen, s.LastSeen = record.Service, tenant, at, at
	s.lasted = record.Start.Add(time.Duration(record.DurationMs * float64(time.Millisecond)))
	s.Count, s.TraceIDs = 1, []turn.TraceID{record.TraceID}
	e.board.add(s, e.now())
}

// notAfterNow keeps a sender's wrong clock from holding a finding or a window open.
func (e *Engine) notAfterNow(at time.Time) time.Time {
	if now := e.now(); at.After(now) {
		return now.UTC()
	}
	return at
}

// tend does the work that needs the store.
func (e *Engine) tend(ctx context.Context) {
	e.failures.Report(ctx, e.logger, "forget the turns that are gone", e.pruneIfDue(ctx))
	e.failures.Report(ctx, e.logger, "read the usual cost of turns", e.seedBaselines(ctx))
	e.failures.Report(ctx, e.logger, "read which MCP servers are used", e.unused.seed(ctx))
	e.failures.Report(ctx, e.logger, "check budgets", e.checkBudgets(ctx))
	e.failures.Report(ctx, e.logger, "save findings", e.save(ctx))
}

func (e *Engine) follow(ctx context.Context) {
	e.saveMu.Lock()
	defer e.saveMu.Unlock()
	e.failures.Report(ctx, e.logger, "load findings", e.load(ctx))
}

func serviceOf(record *turn.Record) string { return cmp.Or(record.Service, "An unnamed service") }

// slot returns a map's entry, which it adds if need be. A full map forgets an arbitrary entry first.
func slot[K comparable, V any](entries *map[K]*V, key K, bound int) *V {
	if found := (*entries)[key]; found != nil {
		return found
	}
	if *entries == nil {
		*entries = map[K]*V{}
	}
	for other := range *entries {
		if len(*entries) < bound {
			break
		}
		delete(*entries, other)
	}
	(*entries)[key] = new(V)
	return (*entries)[key]
}
