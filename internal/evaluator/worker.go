package evaluator

import (
	"context"
	"errors"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	lru "github.com/hashicorp/golang-lru/v2"
	"github.com/zeebo/xxh3"
	"golang.org/x/sync/errgroup"

	"github.com/otelcolgenai/otelcol-genai/internal/background"
	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

const (
	// A batch is scored at once, and stored together.
	judgeBatch, plainBatch = 4, 100
	// sentFor is how long a score that was acknowledged may take to show in the store, as through Kafka.
	sentFor        = 10 * time.Minute
	maxSentTargets = 20_000
	// restFactor keeps the looks for work to a tenth of the time.
	restFactor = 10
)

// recentTargets holds when each target's score was sent.
type recentTargets = lru.Cache[uint64, time.Time]

// worker runs one evaluator, so that a slow judge holds up no other.
type worker struct {
	*evaluator
	engine *Engine
	sent   *recentTargets
	stop   func()
	// scoring keeps new turns and a run over history from taking the same target.
	scoring sync.Mutex

	// done and total are the progress of a run over history, and capped is set while it waits for the next day.
	done, total atomic.Int64
	capped      atomic.Bool
}

func (e *Engine) startWorker(ctx context.Context, ev *evaluator, sent *recentTargets) *worker {
	if sent == nil {
		sent, _ = lru.New[uint64, time.Time](maxSentTargets) // a positive size cannot fail
	}
	ctx, cancel := context.WithCancel(ctx)
	var running sync.WaitGroup
	w := &worker{evaluator: ev, engine: e, sent: sent, stop: func() { cancel(); running.Wait() }}
	running.Go(func() { w.scoreNewTurns(ctx) })
	if ev.History != nil {
		running.Go(func() { w.scoreHistory(ctx) })
	}
	return w
}

func (w *worker) scoreNewTurns(ctx context.Context) {
	e, seen := w.engine, int64(-1)
	for rest := time.Duration(0); background.Sleep(ctx, rest); {
		rest = e.sweepPause
		changes := e.changes.Load()
		if changes == seen {
			continue
		}
		found, err := w.sweep(ctx, e.sampled(w.evaluator, w.Since, time.Time{}, w.without("")), nil)
		e.failures.Report(ctx, e.logger, "run the evaluator "+w.Name, err)
		if err == nil && !found.waiting {
			seen = changes
		}
		rest = max(rest, restFactor*found.searching)
	}
}

func (w *worker) scoreHistory(ctx context.Context) {
	const cappedPause = time.Minute
	e, window := w.engine, w.History
	filter := func() store.Filter {
		return e.sampled(w.evaluator, window.From, window.To, w.without(store.OutcomeScored))
	}
	for rest := time.Duration(0); background.Sleep(ctx, rest); {
		left, err := e.count(ctx, filter())
		if err == nil {
			w.done.Store(0)
			w.total.Store(left.Count)
			_, err = w.sweep(ctx, filter(), window)
		}
		w.capped.Store(errors.Is(err, errCapReached))
		if err == nil {
			err = e.endHistory(ctx, w.Name, window)
		}
		if rest = restFactor * e.sweepPause; w.capped.Load() {
			rest, err = cappedPause, nil
		} else if err == nil {
			return
		}
		e.failures.Report(ctx, e.logger, "run the evaluator "+w.Name, err)
	}
}

func (e *Engine) endHistory(ctx context.Context, name string, window *Window) error {
	return e.edit(ctx, name, func(old *Definition) (*Definition, error) {
		if old != nil && old.History != nil && old.History.Started.Equal(window.Started) {
			old.History = nil
		}
		return old, nil
	})
}

// swept is what a sweep found.
type swept struct {
	// waiting is set when some turn is not yet quiet, or its score not yet stored.
	waiting bool
	// searching is the time that the store took.
	searching time.Duration
}

// sweep scores the turns of a filter, newest first. A run over history gives its window.
func (w *worker) sweep(ctx context.Context, filter store.Filter, history *Window) (found swept, err error) {
	size := plainBatch
	if w.judge != nil {
		size = judgeBatch
	}
	query := store.TurnQuery{Filter: filter, Sort: store.SortStart, Limit: store.MaxPageSize}
	for {
		began := time.Now()
		page, err := w.engine.store.Turns(ctx, query)
		found.searching += time.Since(began)
		if err != nil {
			return found, err
		}
		for batch := range slices.Chunk(page.Turns, size) {
			waiting, err := w.scoreBatch(ctx, batch, history)
			if err != nil {
				return found, err
			}
			found.waiting = found.waiting || waiting
			if history != nil {
				w.done.Add(int64(len(batch)))
			}
		}
		if query.Cursor = page.NextCursor; query.Cursor == "" {
			return found, nil
		}
	}
}

// due returns the subjects of those turns that are to be scored now, and whether others will be later.
func (w *worker) due(ctx context.Context, records []*turn.Record, history *Window) (subjects []*subject, waiting bool, _ error) {
	quietSince := time.Now().Add(-w.quiet())
	for _, record := range records {
		target := targetOf(w.evaluator, record)
		if w.isTaken(record, history) || !hasEnded(record, quietSince) {
			waiting = true
			continue
		}
		if slices.ContainsFunc(subjects, func(s *subject) bool { return s.target == target }) {
			continue
		}
		s, err := w.engine.subjectOf(ctx, w.evaluator, record)
		if err != nil {
			return nil, false, err
		}
		if s.endedBefore(quietSince) {
			subjects = append(subjects, s)
		} else {
			waiting = true
		}
	}
	return subjects, waiting, nil
}

// isTaken reports whether a turn's score is on its way to the store, or this run over history has tried it.
func (w *worker) isTaken(record *turn.Record, history *Window) bool {
	stored := w.outcomeIn(record.Scores, record.ConversationScores)
	sent, _ := w.sent.Get(targetKey(targetOf(w.evaluator, record)))
	if stored == nil || history == nil {
		return time.Since(sent) < sentFor
	}
	return stored.Time.After(history.Started) || sent.After(history.Started)
}

func (w *worker) scoreBatch(ctx context.Context, records []*turn.Record, history *Window) (waiting bool, _ error) {
	w.scoring.Lock()
	defer w.scoring.Unlock()
	subjects, waiting, err := w.due(ctx, records, history)
	if err != nil {
		return waiting, err
	}
	scores := make([]turn.Score, len(subjects))
	var group errgroup.Group
	group.SetLimit(judgeBatch)
	for i, s := range subjects {
		group.Go(func() (err error) {
			outcome := Outcome{Reason: ReasonNotSampled}
			if w.Scope == ScopeTurn || w.samples(s.turns[0]) {
				outcome, err = w.check(ctx, s)
			}
			if err == nil && history != nil && outcome.Reason == ReasonCapReached {
				err = errCapReached // it goes on tomorrow
			}
			if err == nil {
				scores[i] = w.score(s.target, outcome)
			}
			return err
		})
	}
	err = group.Wait()
	w.deliver(ctx, slices.DeleteFunc(scores, func(score turn.Score) bool { return score.Name == "" }))
	return waiting, err
}

// deliver insists, since the scores may have been paid for. At a shutdown or an edit it tries once more.
func (w *worker) deliver(ctx context.Context, scores []turn.Score) {
	const lastChance = 2 * time.Second
	for len(scores) > 0 && ctx.Err() == nil {
		err := w.send(ctx, scores)
		if err == nil {
			return
		}
		w.engine.failures.Report(ctx, w.engine.logger, "run the evaluator "+w.Name, err)
		background.Sleep(ctx, w.engine.retryPause)
	}
	if len(scores) > 0 {
		last, cancel := context.WithTimeout(context.WithoutCancel(ctx), lastChance)
		defer cancel()
		_ = w.send(last, scores) // if it fails, the turns are scored again
	}
}

func (w *worker) send(ctx context.Context, scores []turn.Score) error {
	if err := w.engine.send(ctx, scores); err != nil {
		return err
	}
	for _, score := range scores {
		w.sent.Add(targetKey(score.Target), score.Time)
	}
	return nil
}

// targetKey holds no id in the clear, so an erasure need not reach it.
func targetKey(target turn.Target) uint64 {
	return xxh3.HashString(string(target.TraceID[:]) + target.TenantID + "\x00" + target.ConversationID)
}
