package clickhousestore

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"time"
	"unicode"
	"unicode/utf16"

	"github.com/otelcolgenai/otelcol-genai/internal/lines"
	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

const (
	// searchSlice is how long a text search runs before it returns what it has.
	searchSlice = 400 * time.Millisecond
	// searchCandidates is the number of turns that a text search ranks at a time, and searchStep the
	// number whose spans it then reads at a time.
	searchCandidates = 20_000
	searchStep       = 1000
	// maxSearchHits bounds the turns that an aggregate with a text covers.
	maxSearchHits = 100_000
	// patternRunes is how much of a text the server looks for.
	patternRunes = 32
)

// search returns the turns after the query's cursor that pass its searches, until it has more than the limit
// or the time is up. A cursor says that there are more to search.
func (s *Store) search(ctx context.Context, query store.TurnQuery, queried store.Source, until time.Time) (hits []hit, cursor string, err error) {
	candidates, err := s.top(ctx, query, queried, searchCandidates)
	if err != nil {
		return nil, "", err
	}
	searched := 0
	for step := range slices.Chunk(candidates, searchStep) {
		left := slices.Clone(step)
		for _, term := range query.Filter.Searches() {
			found, err := s.holding(ctx, left, term.Tests[0].Text)
			if err != nil {
				return nil, "", err
			}
			left = slices.DeleteFunc(left, func(h hit) bool { return found[h.Trace] == term.Not })
		}
		hits = append(hits, left...)
		if searched += len(step); len(hits) > query.Limit || !until.IsZero() && time.Now().After(until) {
			break
		}
	}
	if searched < len(candidates) || searched == searchCandidates {
		cursor = candidates[searched-1].Cursor()
	}
	return hits, cursor, nil
}

// holding returns which of some turns hold a text.
func (s *Store) holding(ctx context.Context, turns []hit, text string) (map[turn.TraceID]bool, error) {
	ids, found, search := make([]turn.TraceID, len(turns)), map[turn.TraceID]bool{}, store.NewSearch(text)
	for i := range turns {
		ids[i] = turns[i].Trace
	}
	extents, err := s.findExtents(ctx, ids)
	if err != nil {
		return nil, err
	}
	return found, s.eachLine(ctx, extents, patternOf(text), func(e extent, line []byte) {
		if reader := lines.NewSpanReader(); !found[e.trace] && reader.Read(line) == nil {
			found[e.trace] = search.Matches(reader.Traces)
		}
	})
}

// searchAll returns every turn that the filter selects.
func (s *Store) searchAll(ctx context.Context, filter store.Filter, queried store.Source) ([]turn.TraceID, error) {
	var ids []turn.TraceID
	for query := (store.TurnQuery{Filter: filter, Limit: maxSearchHits}); ; {
		hits, cursor, err := s.search(ctx, query, queried, time.Time{})
		for _, h := range hits {
			ids = append(ids, h.Trace)
		}
		if len(ids) > maxSearchHits {
			return nil, fmt.Errorf("%w: more than %d turns hold the text: search a shorter time", store.ErrBadQuery, maxSearchHits)
		}
		if query.Cursor = cursor; err != nil || cursor == "" {
			return ids, err
		}
	}
}

// patternOf returns a regular expression that lets the server pass over the lines in which store.Search
// cannot find a text. Like it, the expression ignores case and backslashes, and reads \uXXXX.
func patternOf(text string) string {
	text, _, _ = strings.Cut(strings.TrimSpace(text), `\`)
	var parts []string
	for _, r := range text {
		if r == unicode.ReplacementChar || len(parts) == patternRunes {
			break
		}
		forms := []rune{r}
		for other := unicode.SimpleFold(r); other != r; other = unicode.SimpleFold(other) {
			forms = append(forms, other)
		}
		if strings.ContainsRune("iIİı", r) { // Go changes their case into each other, though they do not fold
			forms = []rune("iIİı")
		}
		var spellings []string
		for _, form := range forms {
			var escapes []string
			for _, unit := range utf16.AppendRune(nil, form) {
				escapes = append(escapes, fmt.Sprintf("u(?i:%04x)", unit))
			}
			spellings = append(spellings, fmt.Sprintf(`\x{%x}`, form), strings.Join(escapes, `\\+`))
		}
		// JSON writes these as a backslash and a letter.
		if at := strings.IndexRune("\b\f\n\r\t", r); at >= 0 {
			spellings = append(spellings, "bfnrt"[at:at+1])
		}
		parts = append(parts, "(?:"+strings.Join(spellings, "|")+")")
	}
	return strings.Join(parts, `\\*`)
}
