package access

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"

	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/otelcolgenai/otelcol-genai/internal/dialect"
	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

const (
	// maxSharedTraces bounds the shared traces that one request reads.
	maxSharedTraces = 50_000
	// maxCachedSpans bounds the spans that the remembered records of parts were folded from.
	maxCachedSpans = 250_000
)

// splits reports whether the grant may show only a part of a turn.
func (g Grant) splits(record *turn.Record) bool { return len(g.Tenants) > 0 && record.Shared }

// partOf returns a turn as if only the spans of the grant's tenants had been sent.
func (s *Store) partOf(ctx context.Context, grant Grant, id turn.TraceID) (*store.Detail, error) {
	notFound := fmt.Errorf("%w: %s", store.ErrNotFound, id)
	whole, err := s.all.Turn(ctx, id)
	switch {
	case errors.Is(err, store.ErrNotFound):
		return nil, notFound
	case err != nil:
		return nil, err
	case !grant.coversService(whole.Record.Service):
		return nil, notFound
	case len(grant.Tenants) == 0:
		return whole, nil
	}
	facts := dialect.FactsOf(whole.Spans)
	if len(facts) == 0 { // only the record is left
		if whole.Record.Shared || !grant.coversTenant(whole.Record.TenantID) {
			return nil, notFound
		}
		return whole, nil
	}
	tenants := turn.TenantsOf(facts)
	var own []turn.Span
	for i := range facts {
		if grant.coversTenant(tenants[facts[i].ID]) {
			own = append(own, facts[i])
		}
	}
	if len(own) == 0 {
		return nil, notFound
	}
	if len(own) == len(facts) {
		return whole, nil
	}
	record := turn.Fold(id, own, rootlessStatus(facts, whole.Record))
	record.Revision = whole.Record.Revision
	spans := keepSpans(whole.Spans, func(span ptrace.Span) bool {
		_, spanID := dialect.IDs(span)
		span.Attributes().RemoveIf(func(key string, _ pcommon.Value) bool { return dialect.IsRecordKey(key) })
		return grant.coversTenant(tenants[spanID])
	})
	part := &store.Detail{Record: record, Spans: spans, Attributions: turn.Explain(own)}
	// A score of the whole trace may speak of any tenant's part.
	part.SetScores(slices.DeleteFunc(slices.Clone(whole.Scores), func(score turn.Score) bool {
		if score.TenantID != "" {
			return !grant.coversTenant(score.TenantID)
		}
		tenant, ofSpan := tenants[score.SpanID]
		return score.IsConversation() || !ofSpan || !grant.coversTenant(tenant)
	}))
	return part, nil
}

// rootlessStatus is that of a part whose root is somebody else's: it has ended when the trace has.
func rootlessStatus(facts []turn.Span, whole *turn.Record) turn.Status {
	switch {
	case turn.Ended(facts):
		return turn.StatusOK
	case whole.Status == turn.StatusRunning:
		return turn.StatusRunning
	}
	return turn.StatusIncomplete
}

// keepSpans returns a copy with some of the spans, which keep may change, and only their resources and scopes.
func keepSpans(traces ptrace.Traces, keep func(ptrace.Span) bool) ptrace.Traces {
	kept := ptrace.NewTraces()
	traces.CopyTo(kept)
	kept.ResourceSpans().RemoveIf(func(resource ptrace.ResourceSpans) bool {
		resource.ScopeSpans().RemoveIf(func(scope ptrace.ScopeSpans) bool {
			scope.Spans().RemoveIf(func(span ptrace.Span) bool { return !keep(span) })
			return scope.Spans().Len() == 0
		})
		return resource.ScopeSpans().Len() == 0
	})
	return kept
}

// sharedParts returns the records of the grant's parts of the shared traces in a filter's window, for which its
// searches hold. The other terms are left to the caller.
func (s *Store) sharedParts(ctx context.Context, grant Grant, filter store.Filter) ([]*turn.Record, error) {
	if len(grant.Tenants) == 0 {
		return nil, nil
	}
	var wholes []*turn.Record
	shared := store.Filter{From: filter.From, To: filter.To, Terms: append(grant.terms(), oneOf(store.DimensionShared, "true")), Everything: true}
	err := store.EachTurn(ctx, s.all, shared, func(record *turn.Record) bool {
		wholes = append(wholes, record)
		return len(wholes) <= maxSharedTraces
	})
	if err != nil {
		return nil, err
	}
	if len(wholes) > maxSharedTraces {
		return nil, errTooMany(maxSharedTraces, "traces that tenants share")
	}
	var parts []*turn.Record
	for _, whole := range wholes {
		part, err := s.searchPart(ctx, grant, whole, filter.Searches())
		if err == nil {
			parts = append(parts, part)
		} else if !errors.Is(err, store.ErrNotFound) {
			return nil, err
		}
	}
	return parts, nil
}

// searchPart returns the record of the grant's part, or store.ErrNotFound unless all searches hold for that part.
func (s *Store) searchPart(ctx context.Context, grant Grant, whole *turn.Record, searches []store.Term) (*turn.Record, error) {
	if len(searches) == 0 {
		return s.recordOfPart(ctx, grant, whole)
	}
	part, err := s.partOf(ctx, grant, whole.TraceID)
	if err != nil {
		return nil, err
	}
	for _, term := range searches {
		if store.NewSearch(term.Tests[0].Text).Matches(part.Spans) == term.Not {
			return nil, store.ErrNotFound
		}
	}
	return part.Record, nil
}

func (s *Store) recordOfPart(ctx context.Context, grant Grant, whole *turn.Record) (*turn.Record, error) {
	key := partKey{grant.Scope(), whole.TraceID, whole.Revision, whole.SpanCount, len(whole.Scores), whole.Status}
	if record := s.parts.get(key); record != nil {
		return record, nil
	}
	part, err := s.partOf(ctx, grant, whole.TraceID)
	if err != nil {
		return nil, err
	}
	s.parts.put(key, part.Record)
	return part.Record, nil
}

// partKey changes whenever the whole turn does.
type partKey struct {
	scope                   string
	id                      turn.TraceID
	revision, spans, scores int
	status                  turn.Status
}

// partCache spares each query of a page from reading the same spans again. It starts over when it is full.
type partCache struct {
	mu      sync.Mutex
	records map[partKey]*turn.Record
	spans   int
}

func (c *partCache) get(key partKey) *turn.Record {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.records[key]
}

func (c *partCache) put(key partKey, record *turn.Record) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.records == nil || c.spans > maxCachedSpans {
		c.records, c.spans = map[partKey]*turn.Record{}, 0
	}
	c.records[key] = record
	c.spans += record.SpanCount
}

func (c *partCache) clear() {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.records = nil
}
