package findings

import (
	"context"
	"maps"
	"slices"
	"time"

	"github.com/otelcolgenai/otelcol-genai/internal/docstore"
	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

const (
	// The store is asked every statusInterval whether its oldest day has gone. Findings are compared with it
	// when it has, and every pruneInterval.
	statusInterval = time.Minute
	pruneInterval  = time.Hour
	idsPerQuery    = 500

	detailOfGoneTurn = "A turn that this finding described is no longer stored."
)

// pruning is when findings were last compared with the store. It belongs to the goroutine that tends them.
type pruning struct {
	asked, pruned, oldest time.Time
}

// Forget takes turns out of the findings before the store erases them, so that a kill in between leaves none here.
func (e *Engine) Forget(ctx context.Context, ids []turn.TraceID) error {
	gone := make(map[turn.TraceID]bool, len(ids))
	for _, id := range ids {
		gone[id] = true
	}
	return e.rewrite(ctx, func() error {
		e.drop(gone)
		return nil
	})
}

// AfterErasure forgets whatever the store no longer has, whichever process erased it.
func (e *Engine) AfterErasure(ctx context.Context) error {
	e.mu.Lock()
	for _, forget := range e.forgetters {
		forget()
	}
	e.baselines.prices, e.budgets.prices, e.standings = nil, nil, nil // so they are read again
	e.mu.Unlock()
	return e.prune(ctx)
}

// pruneIfDue keeps findings, and the ids in them, from outlasting the retention of their turns.
func (e *Engine) pruneIfDue(ctx context.Context) error {
	now, last := e.now(), &e.pruning
	if now.Sub(last.asked).Abs() < statusInterval {
		return nil
	}
	last.asked = now
	status, err := e.store.Status(ctx)
	if err != nil || status.Oldest.Equal(last.oldest) && now.Sub(last.pruned).Abs() < pruneInterval {
		return err
	}
	if err := e.prune(ctx); err != nil {
		return err
	}
	last.pruned, last.oldest = now, status.Oldest
	return nil
}

func (e *Engine) prune(ctx context.Context) error {
	return e.rewrite(ctx, func() error {
		gone := e.citedTurns()
		for ids := range slices.Chunk(slices.Collect(maps.Keys(gone)), idsPerQuery) {
			term := store.Term{Field: store.DimensionTraceID}
			for _, id := range ids {
				term.Tests = append(term.Tests, store.Test{Operator: store.OperatorIs, Text: id.String()})
			}
			err := store.EachTurn(ctx, e.store, store.Filter{Terms: []store.Term{term}, Everything: true}, func(record *turn.Record) bool {
				delete(gone, record.TraceID)
				return true
			})
			if err != nil {
				return err
			}
		}
		e.drop(gone)
		return nil
	})
}

// rewrite changes the findings, and leaves no earlier text of them in the store. A process that only shows
// another's findings does so too, since the other may be down.
func (e *Engine) rewrite(ctx context.Context, change func() error) error {
	if e.readOnly {
		return nil
	}
	e.saveMu.Lock()
	defer e.saveMu.Unlock()
	if !e.cfg.Evaluate {
		if err := e.load(ctx); err != nil {
			return err
		}
	}
	if err := change(); err != nil {
		return err
	}
	if err := e.saveLocked(ctx); err != nil {
		return err
	}
	return docstore.DropOldCopies(ctx, e.document)
}

func (e *Engine) citedTurns() map[turn.TraceID]bool {
	e.mu.Lock()
	defer e.mu.Unlock()
	cited := map[turn.TraceID]bool{}
	for kept := range e.board.all {
		for _, id := range kept.TraceIDs {
			cited[id] = true
		}
	}
	return cited
}

// drop removes turns from the findings. A finding with no turn left goes too, with the names in it and its
// unsent webhooks.
func (e *Engine) drop(gone map[turn.TraceID]bool) {
	e.mu.Lock()
	defer e.mu.Unlock()
	isGone := func(id turn.TraceID) bool { return gone[id] }
	emptied := map[*entry]bool{}
	for kept := range e.board.all {
		if !slices.ContainsFunc(kept.TraceIDs, isGone) {
			continue
		}
		kept.TraceIDs, e.board.unsaved = slices.DeleteFunc(slices.Clone(kept.TraceIDs), isGone), true
		if kept.Kind == KindCostOutlier || kept.Kind == KindMCPFailing {
			kept.Detail = detailOfGoneTurn // it quotes a turn's name or error
		}
		if len(kept.TraceIDs) == 0 {
			kept.Unsent, emptied[kept] = nil, true
		}
	}
	for kind := range e.board.byKind {
		e.board.remove(kind, func(kept *entry) bool { return emptied[kept] })
	}
}
