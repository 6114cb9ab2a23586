package filestore

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/otelcolgenai/otelcol-genai/internal/lines"
	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/store/index"
	"github.com/otelcolgenai/otelcol-genai/internal/store/intake"
	"github.com/otelcolgenai/otelcol-genai/internal/store/textindex"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// sieve knows which parts of each journal may hold some texts. It is not safe for concurrent use.
type sieve struct {
	query textindex.Query
	known map[*journal]candidates
}

func newSieve(texts ...string) *sieve {
	return &sieve{textindex.NewQuery(texts...), map[*journal]candidates{}}
}

// newLogSieve is for the texts of a log filter, in which a backslash is no escape.
func newLogSieve(filter store.LogFilter) *sieve {
	texts := []string{filter.Contains}
	for _, text := range filter.Texts {
		texts = append(texts, string(withoutEscapes([]byte(text))))
	}
	return newSieve(texts...)
}

func (v *sieve) candidatesIn(j *journal) candidates {
	if v.known[j] == nil {
		v.known[j] = j.candidatesFor(v.query)
	}
	return v.known[j]
}

// shortlist returns the turns with spans that may hold the text, or nil when that is most of them.
func (v *sieve) shortlist(snap *snapshot) *index.Shortlist {
	var all, passed int64
	for _, j := range snap.spans {
		size := j.size()
		all += size
		for _, part := range v.candidatesIn(j) {
			passed += min(part.To, size) - part.From
		}
	}
	if 2*passed >= all {
		return nil
	}
	list := &index.Shortlist{}
	for i, j := range snap.spans {
		for _, part := range v.candidatesIn(j) {
			snap.views[i].AddTraces(list, index.Location{Offset: part.From, Length: part.To - part.From})
		}
	}
	return list
}

func (s *Store) noteSearch() { s.lastSearch.Store(time.Now().UnixNano()) }

// textTest returns a function that reports whether a turn passes a filter's searches, or nil when it has none.
// It hides from the snapshot the turns that the search index rules out.
func (s *Store) textTest(ctx context.Context, snap *snapshot, filter store.Filter) func(turn.TraceID) (bool, error) {
	searches := filter.Searches()
	return filter.TextTest(func(text string) func(turn.TraceID) (bool, error) {
		s.noteSearch()
		sieve := newSieve(text)
		list, holds := sieve.shortlist(snap), s.newSearch(ctx, text, sieve)
		if list == nil {
			return holds
		}
		if slices.ContainsFunc(searches, func(term store.Term) bool { return !term.Not && term.Tests[0].Text == text }) {
			list.HideOthers(snap.views)
		}
		return func(id turn.TraceID) (bool, error) {
			if !list.MayHave(id) {
				return false, nil
			}
			return holds(id)
		}
	})
}

// newSearch returns a function that reports whether a turn's spans hold a text.
func (s *Store) newSearch(ctx context.Context, text string, sieve *sieve) func(turn.TraceID) (bool, error) {
	search, r := store.NewSearch(text), &reader{}
	return func(id turn.TraceID) (found bool, err error) {
		s.mu.Lock()
		stored, _ := s.findSpans(index.KeyOf(id))
		s.mu.Unlock()
		for i := range stored {
			parts := sieve.candidatesIn(stored[i].journal)
			stored[i].runs = slices.DeleteFunc(stored[i].runs, func(run index.Location) bool { return !parts.overlap(run) })
		}
		err = s.eachSpanLine(r, stored, func(_ intake.Day, line []byte) error {
			if found || !search.MayMatch(line) {
				return nil
			}
			spans := lines.NewSpanReader()
			err := spans.Read(line)
			found = search.Matches(spans.Traces)
			return err
		})
		return found, errors.Join(err, ctx.Err())
	}
}
