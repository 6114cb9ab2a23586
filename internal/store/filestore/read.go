package filestore

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/otelcolgenai/otelcol-genai/internal/dialect"
	"github.com/otelcolgenai/otelcol-genai/internal/lines"
	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/store/index"
	"github.com/otelcolgenai/otelcol-genai/internal/store/intake"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// snapshot is every turn at one moment: views of each day, and last a view of the active turns.
type snapshot struct {
	views []*index.View
	// journals holds the records of each view of a day, and spans its spans.
	journals, spans []*journal
	active          []*turn.Record
}

// refresh folds what has arrived since the last tick, so that a reader sees every acknowledged span.
func (s *Store) refresh() {
	s.foldMu.Lock()
	defer s.foldMu.Unlock()
	s.foldDirty(time.Now(), false)
}

func (s *Store) snapshot() *snapshot {
	s.refresh()
	snap := &snapshot{}
	s.mu.Lock()
	for _, d := range s.days {
		for _, view := range d.table.Views() {
			snap.views, snap.journals = append(snap.views, view), append(snap.journals, d.journals[streamTurns])
			snap.spans = append(snap.spans, d.journals[streamSpans])
		}
	}
	for t := range s.open.active.all() {
		if t.record == nil {
			continue
		}
		snap.active = append(snap.active, t.record)
		if t.revision > 0 || s.opts.ReadOnly {
			if d, entry := s.findRecord(t.key); d != nil {
				snap.views[slices.Index(snap.journals, d.journals[streamTurns])].Hide(entry)
			}
		}
	}
	s.mu.Unlock()
	table := index.NewTable()
	for i, record := range snap.active {
		table.AddTurn(record, index.Location{Offset: int64(i)})
	}
	snap.views = append(snap.views, table.Views()[1])
	return snap
}

// maxMoves is how often a read starts again because its file was replaced.
const maxMoves = 4

// retrying runs a read again when sealing has moved a file from under it.
func retrying[T any](read func() (T, error)) (result T, err error) {
	for range maxMoves {
		if result, err = read(); !errors.Is(err, errMoved) {
			break
		}
	}
	return result, err
}

const (
	defaultPageSize = 50
	// searchSlice is how long a text search runs before it returns what it has.
	searchSlice = 400 * time.Millisecond
	// searchCandidates is the number of turns that a text search ranks at a time.
	searchCandidates = 20_000
)

// Turns implements store.Reader.
func (s *Store) Turns(ctx context.Context, query store.TurnQuery) (store.TurnPage, error) {
	if query.Limit <= 0 {
		query.Limit = defaultPageSize
	}
	query.Limit = min(query.Limit, store.MaxPageSize)
	return retrying(func() (store.TurnPage, error) { return s.page(ctx, query) })
}

func (s *Store) page(ctx context.Context, query store.TurnQuery) (store.TurnPage, error) {
	if err := query.Filter.Validate(); err != nil {
		return store.TurnPage{}, err
	}
	if err := s.requireUpgraded(query.Filter); err != nil {
		return store.TurnPage{}, err
	}
	snap, candidates := s.snapshot(), query.Limit
	search := s.textTest(ctx, snap, query.Filter)
	if search != nil {
		candidates = searchCandidates
	}
	hits, err := index.Top(ctx, snap.views, query, candidates+1)
	if err != nil {
		return store.TurnPage{}, err
	}
	var (
		page     store.TurnPage
		r, spans reader
		deadline = time.Now().Add(searchSlice)
	)
	for i := range hits {
		if i == candidates || len(page.Turns) == query.Limit || search != nil && i > 0 && time.Now().After(deadline) {
			page.NextCursor = hits[i-1].Cursor()
			break
		}
		hit := &hits[i]
		if search != nil {
			if found, err := search(hit.TraceID()); err != nil {
				return page, err
			} else if !found {
				continue
			}
		}
		if hit.View == len(snap.journals) {
			page.Turns = append(page.Turns, snap.active[hit.Offset])
		} else if record, err := s.readRecord(&r, snap.journals[hit.View], hit.TraceID(), hit.Location); err == nil {
			page.Turns = append(page.Turns, s.upgraded(&spans, record, nil))
		} else if !errors.Is(err, errDamaged) {
			return page, err
		}
	}
	return page, nil
}

// Aggregate implements store.Reader.
func (s *Store) Aggregate(ctx context.Context, query store.Query) (store.Result, error) {
	if err := query.Validate(); err != nil {
		return store.Result{}, err
	}
	if err := s.requireUpgraded(query.Filter); err != nil {
		return store.Result{}, err
	}
	return retrying(func() (store.Result, error) {
		snap := s.snapshot()
		if search := s.textTest(ctx, snap, query.Filter); search != nil {
			for _, view := range snap.views {
				if err := view.Narrow(query.Filter, query.Source, search); err != nil {
					return store.Result{}, err
				}
			}
		}
		return s.aggregator.Aggregate(ctx, snap.views, query)
	})
}

// Turn implements store.Reader.
func (s *Store) Turn(_ context.Context, id turn.TraceID) (*store.Detail, error) {
	s.refresh()
	return retrying(func() (*store.Detail, error) { return s.detail(id) })
}

func (s *Store) detail(id turn.TraceID) (*store.Detail, error) {
	var (
		key     = index.KeyOf(id)
		record  *turn.Record
		records *journal
		r       reader
	)
	s.mu.Lock()
	d, entry := s.findRecord(key)
	t := s.open.byID[id]
	active := t != nil && t.queue == s.open.active
	if active {
		record = t.record
	} else if d != nil {
		records = d.journals[streamTurns]
	}
	stored, _ := s.findSpans(key)
	s.mu.Unlock()
	if !active && d == nil {
		return nil, fmt.Errorf("%w: %s", store.ErrNotFound, id)
	}
	if records != nil {
		var err error
		if record, err = s.readRecord(&r, records, id, entry.Location); err != nil && !errors.Is(err, errDamaged) {
			return nil, err
		}
	}
	spans, seen := lines.NewSpanReader(), map[turn.SpanID]bool{}
	err := s.eachSpanLine(&r, stored, func(_ intake.Day, line []byte) error {
		traceID, spanID, err := lines.SpanIDs(line)
		if err == nil && traceID != id {
			err = lines.ErrGarbled
		}
		if err != nil || seen[spanID] || len(seen) >= intake.MaxTurnSpans {
			return err
		}
		seen[spanID] = true
		return spans.Read(line)
	})
	if err != nil {
		return nil, err
	}
	detail, err := describe(id, record, spans.Traces)
	if err != nil {
		return nil, err
	}
	scores, err := s.readScores(&r, detail.Record.Subjects)
	detail.SetScores(scores)
	return detail, err
}

// describe explains a turn's spans, and folds them when its record is damaged or behind.
func describe(id turn.TraceID, record *turn.Record, spans ptrace.Traces) (*store.Detail, error) {
	facts := dialect.FactsOf(spans)
	detail := &store.Detail{Record: record, Spans: spans}
	switch {
	case len(facts) == 0 && record == nil:
		return nil, fmt.Errorf("%w: %s", store.ErrNotFound, id)
	case len(facts) == 0:
		return detail, nil
	case record == nil || record.SpanCount < len(facts):
		detail.Record = turn.Fold(id, facts, turn.StatusRunning)
		if detail.Record.Revision = 1; record != nil {
			detail.Record.Revision = record.Revision
		}
	default:
		detail.Record = store.Upgraded(record, facts)
	}
	detail.Attributions = turn.Explain(facts)
	return detail, nil
}
