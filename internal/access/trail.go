package access

import (
	"cmp"
	"context"
	"slices"

	"github.com/otelcolgenai/otelcol-genai/internal/audit"
)

// eventsPerLookup is the number of audit events whose turns are looked up together.
const eventsPerLookup = 500

// Audit implements store.Backend. Anybody's acts are appended, and only an admin reads them.
func (s *Store) Audit() audit.Trail { return trail{s} }

type trail struct{ store *Store }

func (t trail) Append(ctx context.Context, event audit.Event) error {
	return t.store.all.Audit().Append(ctx, event)
}

// Scan gives a narrow grant the events of the turns that are wholly its own.
func (t trail) Scan(ctx context.Context, filter audit.Filter, yield func(*audit.Event) bool) error {
	grant, err := grantOf(ctx, RoleAdmin)
	if err != nil {
		return err
	}
	if !grant.IsNarrow() {
		return t.store.all.Audit().Scan(ctx, filter, yield)
	}
	var waiting []audit.Event
	more := true
	var lookupErr error
	err = t.store.all.Audit().Scan(ctx, filter, func(event *audit.Event) bool {
		if event.Type == audit.TypeTurn && grant.coversTenant(event.TenantID) {
			waiting = append(waiting, *event)
		}
		if len(waiting) == eventsPerLookup {
			more, lookupErr = t.yieldCovered(ctx, grant, waiting, yield)
			waiting = nil
		}
		return more
	})
	if err == nil && more {
		_, lookupErr = t.yieldCovered(ctx, grant, waiting, yield)
	}
	return cmp.Or(err, lookupErr)
}

func (t trail) yieldCovered(ctx context.Context, grant Grant, events []audit.Event, yield func(*audit.Event) bool) (more bool, err error) {
	ids := make([]string, len(events))
	for i := range events {
		ids[i] = events[i].TraceID
	}
	turns, err := t.store.coveredTurns(ctx, grant, slices.Compact(ids))
	if err != nil {
		return false, err
	}
	for i := range events {
		if covered := turns[events[i].TraceID]; covered != nil && covered.spans == nil && !yield(&events[i]) {
			return false, nil
		}
	}
	return true, nil
}
