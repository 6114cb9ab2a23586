package access

import (
	"context"
	"fmt"
	"slices"

	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/store/index"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// maxMeasuredTurns bounds the turns of a query that has to be measured here, at about 500 bytes each.
const maxMeasuredTurns = 500_000

// Turn implements store.Reader. A turn outside the grant gives the error of one that does not exist.
func (s *Store) Turn(ctx context.Context, id turn.TraceID) (*store.Detail, error) {
	grant, err := grantOf(ctx, RoleAnalyst)
	if err != nil {
		return nil, err
	}
	detail, err := s.partOf(ctx, grant, id)
	if err != nil {
		return nil, err
	}
	return grant.shownDetail(detail), nil
}

// Turns implements store.Reader.
func (s *Store) Turns(ctx context.Context, query store.TurnQuery) (store.TurnPage, error) {
	grant, err := grantFor(ctx, query.Filter)
	if err != nil {
		return store.TurnPage{}, err
	}
	parts, err := s.sharedParts(ctx, grant, query.Filter)
	if err != nil {
		return store.TurnPage{}, err
	}
	unshared := query
	unshared.Filter = grant.unshared(query.Filter)
	page, err := s.all.Turns(ctx, unshared)
	if err != nil {
		return store.TurnPage{}, err
	}
	page.Turns = slices.DeleteFunc(page.Turns, grant.splits) // it became shared since it was selected
	if len(parts) > 0 {
		if page, err = mergePage(ctx, page, parts, query); err != nil {
			return store.TurnPage{}, err
		}
	}
	for i, record := range page.Turns {
		page.Turns[i] = grant.shownRecord(record)
	}
	return page, nil
}

// mergePage puts the parts that the query selects in their places among a page of whole turns.
func mergePage(ctx context.Context, page store.TurnPage, parts []*turn.Record, query store.TurnQuery) (store.TurnPage, error) {
	records, table := slices.Concat(page.Turns, parts), index.NewTable()
	for i, record := range records {
		table.AddTurn(record, index.Location{Offset: int64(i)})
	}
	views := table.Views()
	hits, err := index.Top(ctx, views[:], query, len(records))
	if err != nil {
		return store.TurnPage{}, err
	}
	end, err := store.ParseCursor(page.NextCursor)
	if err != nil {
		return store.TurnPage{}, err
	}
	merged := store.TurnPage{NextCursor: page.NextCursor}
	for i := range hits {
		rank := hits[i].Rank()
		if page.NextCursor != "" && rank.Compare(&end) < 0 {
			break
		}
		if i > 0 && i == query.Limit {
			merged.NextCursor = hits[i-1].Cursor()
			break
		}
		merged.Turns = append(merged.Turns, records[hits[i].Offset])
	}
	return merged, nil
}

// Aggregate implements store.Reader. A store measures a shared trace by its whole record, so where the grant has
// parts of some, they are measured here, with its other turns.
func (s *Store) Aggregate(ctx context.Context, query store.Query) (store.Result, error) {
	grant, err := grantFor(ctx, query.Filter, query.GroupBy...)
	if err != nil {
		return store.Result{}, err
	}
	if err := query.Validate(); err != nil {
		return store.Result{}, err
	}
	parts, err := s.sharedParts(ctx, grant, query.Filter)
	if err != nil {
		return store.Result{}, err
	}
	plan := query.Filter.Plan(query.Source)
	parts = slices.DeleteFunc(parts, func(part *turn.Record) bool { return !plan.Selects(part) })
	if len(parts) == 0 {
		query.Filter = grant.unshared(query.Filter)
		return s.all.Aggregate(ctx, query)
	}

	table := index.NewTable()
	for _, part := range parts {
		table.AddTurn(part, index.Location{})
	}
	// What a term selects depends on the source, so the table is left to apply all but the searches.
	candidates := store.Filter{From: query.Filter.From, To: query.Filter.To, Terms: query.Filter.Searches(), Everything: true}
	err = store.EachTurn(ctx, s.all, grant.unshared(candidates), func(record *turn.Record) bool {
		if !grant.splits(record) && plan.Selects(record) {
			table.AddTurn(record, index.Location{})
		}
		return table.Turns() <= maxMeasuredTurns
	})
	if err != nil {
		return store.Result{}, err
	}
	if table.Turns() > maxMeasuredTurns {
		return store.Result{}, errTooMany(maxMeasuredTurns, "turns beside a trace that tenants share")
	}
	views := table.Views()
	return new(index.Aggregator).Aggregate(ctx, views[:], query)
}

func errTooMany(most int, what string) error {
	return fmt.Errorf("%w: this time has over %d %s; ask for a shorter one", store.ErrBadQuery, most, what)
}

// unshared narrows a filter to the turns that the grant shows whole.
func (g Grant) unshared(filter store.Filter) store.Filter {
	filter.Terms = slices.Concat(filter.Terms, g.terms())
	if len(g.Tenants) > 0 {
		notShared := oneOf(store.DimensionShared, "true")
		notShared.Not = true
		filter.Terms = append(filter.Terms, notShared)
	}
	return filter
}
