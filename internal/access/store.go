package access

import (
	"context"

	"github.com/otelcolgenai/otelcol-genai/internal/docstore"
	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// Store shows of a store what the caller of each context may see. It embeds nothing, so that a method which stores
// gain does not compile until it is narrowed here.
type Store struct {
	all   store.Backend
	parts partCache
}

var _ store.Backend = (*Store)(nil)

// NewStore wraps a store.
func NewStore(all store.Backend) *Store { return &Store{all: all} }

func grantOf(ctx context.Context, needed Role) (Grant, error) {
	grant := CallerOf(ctx).Grant
	return grant, grant.Require(needed)
}

// Watch implements store.Reader. It has no caller, and so tells of nothing: use Follow.
func (*Store) Watch(store.Watcher) (stop func()) { return func() {} }

// Follow tells of each changed turn in which the caller has a part, and must not be blocked. Current gives what
// the caller may see of it.
func (s *Store) Follow(ctx context.Context, changed func(Change)) (stop func()) {
	grant := CallerOf(ctx).Grant
	plan := store.Filter{Terms: grant.terms(), Everything: true}.Plan(store.SourceTurns)
	return s.all.Watch(store.Watcher{Changed: func(record *turn.Record) {
		if !grant.IsNarrow() || plan.Selects(record) {
			changed(Change{record})
		}
	}})
}

// Change is a turn that has a new record.
type Change struct{ record *turn.Record }

// TraceID returns the turn's id.
func (c Change) TraceID() turn.TraceID { return c.record.TraceID }

// Current returns the record of a change as the caller may see it, or store.ErrNotFound.
func (s *Store) Current(ctx context.Context, change Change) (*turn.Record, error) {
	grant, err := grantOf(ctx, RoleAnalyst)
	if err != nil {
		return nil, err
	}
	record := change.record
	if grant.splits(record) {
		if record, err = s.recordOfPart(ctx, grant, record); err != nil {
			return nil, err
		}
	}
	return grant.shownRecord(record), nil
}

// Status implements store.Reader. A narrow grant learns the number of its own turns, and nothing of the rest.
func (s *Store) Status(ctx context.Context) (store.Status, error) {
	grant, err := grantOf(ctx, RoleAnalyst)
	if err != nil {
		return store.Status{}, err
	}
	status, err := s.all.Status(ctx)
	if err != nil || !grant.IsNarrow() {
		return status, err
	}
	own, err := s.all.Aggregate(ctx, store.Query{Source: store.SourceTurns, Filter: store.Filter{Terms: grant.terms()}, WithoutCalls: true})
	shown := store.Status{Mode: status.Mode, Turns: own.Total.Count}
	if status.Failure != "" {
		shown.Failure = "the store is failing; an admin can see why"
	}
	return shown, err
}

// Erase implements store.Eraser. An erasure takes whole traces, and a user's logs whoever's they are.
func (s *Store) Erase(ctx context.Context, erasure store.Erasure) error {
	grant, err := grantOf(ctx, RoleAdmin)
	if err != nil {
		return err
	}
	if err := grant.RequireAllData(); err != nil {
		return err
	}
	return s.all.Erase(ctx, erasure)
}

// Forget drops what is remembered of turns, after an erasure.
func (s *Store) Forget() { s.parts.clear() }

// Document implements store.Documents. Documents are not narrowed: their routes say who may use them.
func (s *Store) Document(name docstore.Name) docstore.Document { return s.all.Document(name) }

// ReadOnly implements store.Backend.
func (s *Store) ReadOnly() bool { return s.all.ReadOnly() }
