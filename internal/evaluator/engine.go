package evaluator

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"go.uber.org/zap"

	"github.com/otelcolgenai/otelcol-genai/internal/background"
	"github.com/otelcolgenai/otelcol-genai/internal/docstore"
	"github.com/otelcolgenai/otelcol-genai/internal/pricing"
	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/thread"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// ErrFollower means that another process runs the evaluators.
var ErrFollower = errors.New("this dashboard only shows evaluators: use the one that writes the store and evaluates findings")

// Settings holds what an Engine works on.
type Settings struct {
	Store  store.Backend
	Prices *pricing.Book
	Judges []*Judge
	// Follows is set in a process that leaves the work to another.
	Follows bool
	// Content reads what was said in a turn. Send returns once scores are durable.
	Content func(context.Context, *store.Detail) (*thread.Turn, error)
	Send    func(context.Context, []turn.Score) error
	Logger  *zap.Logger
}

// Engine keeps and runs the evaluators of one store. It has no queue: its work is the turns that have no outcome yet,
// so a kill loses none. Each outcome has its evaluator's id, so none counts twice.
type Engine struct {
	store    store.Reader
	document docstore.Document
	prices   *pricing.Book
	judges   map[string]*Judge
	budget   *budget
	follows  bool
	content  func(context.Context, *store.Detail) (*thread.Turn, error)
	send     func(context.Context, []turn.Score) error
	logger   *zap.Logger
	// sweepPause is the least time between two looks for work, and retryPause that between two tries of a judge.
	sweepPause, retryPause time.Duration

	// changes counts the store's new records, so that an idle store is not searched.
	changes atomic.Int64
	// edited wakes Run.
	edited chan struct{}
	// editing keeps changes of the document in order.
	editing sync.Mutex
	// workers holds a *worker by name.
	workers  sync.Map
	failures background.Failures
}

// New returns an Engine. It scores only while Run runs.
func New(settings Settings) *Engine {
	e := &Engine{
		store: settings.Store, document: settings.Store.Document(docstore.NameEvaluators), prices: settings.Prices,
		judges: map[string]*Judge{}, budget: newBudget(settings.Store.Document(docstore.NameJudgeSpending)),
		follows: settings.Follows || settings.Store.ReadOnly(), content: settings.Content, send: settings.Send, logger: settings.Logger,
		sweepPause: time.Second, retryPause: 2 * time.Second, edited: make(chan struct{}, 1),
	}
	for _, j := range settings.Judges {
		e.judges[j.Name] = j
	}
	return e
}

// Run keeps a worker for each saved evaluator, until the context ends.
func (e *Engine) Run(ctx context.Context) {
	const reloadPause = 10 * time.Second
	if e.follows {
		return
	}
	defer e.keepWorkers(ctx, nil)
	unwatch := func() {}
	defer func() { unwatch() }()
	for watching := false; ; {
		definitions, err := e.load(ctx)
		e.failures.Report(ctx, e.logger, "read the evaluators", err)
		if len(definitions) > 0 && !watching { // a watcher costs a store some work
			watching, unwatch = true, e.store.Watch(store.Watcher{Changed: func(*turn.Record) { e.changes.Add(1) }})
		}
		if err == nil {
			e.keepWorkers(ctx, definitions)
		}
		select {
		case <-ctx.Done():
			return
		case <-e.edited:
		case <-time.After(reloadPause):
		}
	}
}

// keepWorkers stops the workers whose definition is gone or has changed, and starts those that are missing.
func (e *Engine) keepWorkers(ctx context.Context, definitions []Definition) {
	wanted := map[string]string{}
	for _, d := range definitions {
		if !d.Paused {
			wanted[d.Name] = d.fingerprint()
		}
	}
	sent := map[string]*recentTargets{}
	e.workers.Range(func(name, value any) bool {
		if w := value.(*worker); wanted[w.Name] != w.fingerprint() {
			w.stop()
			e.workers.Delete(name)
			sent[w.Name] = w.sent
		}
		return true
	})
	for _, d := range definitions {
		if _, running := e.workers.Load(d.Name); running || d.Paused {
			continue
		}
		compiled, err := e.compile(d)
		e.failures.Report(ctx, e.logger, "run the evaluator "+d.Name, err)
		if err == nil {
			e.workers.Store(d.Name, e.startWorker(ctx, compiled, sent[d.Name]))
		}
	}
}

func (d Definition) fingerprint() string {
	if d.Scope == "" {
		d.Scope = ScopeTurn
	}
	text, _ := json.Marshal(d) // it was read from JSON
	return string(text)
}

type saved struct {
	Evaluators []Definition `json:"evaluators"`
}

func (e *Engine) load(ctx context.Context) ([]Definition, error) {
	var all saved
	text, err := e.document.Load(ctx)
	if err == nil && len(text) > 0 {
		err = json.Unmarshal(text, &all)
	}
	if err != nil {
		return nil, fmt.Errorf("read %s: %w", e.document, err)
	}
	return all.Evaluators, nil
}

// edit changes the definition of a name, which is nil if there is none. A nil result removes it.
func (e *Engine) edit(ctx context.Context, name string, change func(old *Definition) (*Definition, error)) error {
	if e.follows {
		return ErrFollower
	}
	e.editing.Lock()
	defer e.editing.Unlock()
	all, err := e.load(ctx)
	if err != nil {
		return err
	}
	var old *Definition
	at := slices.IndexFunc(all, func(d Definition) bool { return d.Name == name })
	if at >= 0 {
		old = new(all[at])
		all = slices.Delete(all, at, at+1)
	} else {
		at = len(all)
	}
	changed, err := change(old)
	if err != nil {
		return err
	}
	if changed != nil {
		all = slices.Insert(all, at, *changed)
	}
	if old == nil && len(all) > maxEvaluators {
		return wrong("name", "would be one more than the %d evaluators that there may be", maxEvaluators)
	}
	text, err := json.MarshalIndent(saved{all}, "", "  ")
	if err == nil {
		err = e.document.Save(ctx, append(text, '\n'))
	}
	select {
	case e.edited <- struct{}{}:
	default:
	}
	return err
}

// Validate returns a FieldError for a definition that cannot run.
func (e *Engine) Validate(d Definition) error {
	_, err := e.compile(d)
	return err
}

// Save adds an evaluator, or changes the one of that name. Turns that it has scored are not scored again.
func (e *Engine) Save(ctx context.Context, d Definition) error {
	compiled, err := e.compile(d)
	if err != nil {
		return err
	}
	d = compiled.Definition
	return e.edit(ctx, d.Name, func(old *Definition) (*Definition, error) {
		// From now on, so that neither a pause nor a wider filter brings a bill for the past.
		d.Since, d.History = time.Now().UTC(), nil
		if old != nil && !old.Paused && !d.Paused && old.selectsAs(&d) {
			d.Since, d.History = old.Since, old.History
		}
		return &d, nil
	})
}

// Delete removes an evaluator. Its scores stay.
func (e *Engine) Delete(ctx context.Context, name string) error {
	return e.edit(ctx, name, func(old *Definition) (*Definition, error) {
		if old == nil {
			return nil, ErrNotFound
		}
		return nil, nil
	})
}

// SetHistory starts a run over history, or with nil stops it.
func (e *Engine) SetHistory(ctx context.Context, name string, window *Window) error {
	return e.edit(ctx, name, func(old *Definition) (*Definition, error) {
		if old == nil {
			return nil, ErrNotFound
		}
		if old.Paused && window != nil {
			return nil, wrong("name", "is of an evaluator that is paused: resume it first")
		}
		old.History = window
		return old, nil
	})
}
