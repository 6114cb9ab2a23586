package api

import (
	"context"
	"errors"
	"iter"
	"slices"
	"time"

	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/otelcolgenai/otelcol-genai/internal/logview"
	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/thread"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// A preview reads all of a turn's spans, so a page of them has bounds of its own.
const (
	maxPreviews     = 200
	maxPreviewSpans = 10_000
	maxPreviewTime  = 3 * time.Second
	// The question and the answer are looked for in this many calls at each end of a turn.
	previewCalls = 4
)

// preview is what a list shows of a turn's content.
type preview struct {
	Question   string    `json:"question,omitempty"`
	Answer     string    `json:"answer,omitempty"`
	Hits       []excerpt `json:"hits,omitempty"`
	PreviewCut bool      `json:"preview_cut,omitempty"`
}

func (s *Server) addPreviews(ctx context.Context, views []turnView, filter store.Filter) error {
	finders, deadline := findersOf(filter), time.Now().Add(maxPreviewTime)
	for i := range views {
		view := &views[i]
		if view.SpanCount > maxPreviewSpans || time.Now().After(deadline) {
			view.PreviewCut = true
			continue
		}
		var err error
		if view.preview, err = s.previewOf(ctx, view.TraceID, finders); err != nil {
			return err
		}
	}
	return nil
}

func (s *Server) previewOf(ctx context.Context, id turn.TraceID, finders []finder) (preview, error) {
	detail, err := s.Store.Turn(ctx, id)
	if errors.Is(err, store.ErrNotFound) { // retention took it since it was listed
		return preview{}, nil
	} else if err != nil {
		return preview{}, err
	}
	if calls := detail.Record.Calls; len(finders) == 0 && len(calls) > 2*previewCalls {
		ends := *detail.Record
		ends.Calls = slices.Concat(calls[:previewCalls], calls[len(calls)-previewCalls:])
		detail.Record = &ends
	}
	content, _, err := s.contentOf(ctx, detail)
	entries := thread.New().Add(content)
	return preview{Question: questionIn(entries), Answer: answerIn(entries), Hits: excerptsOf(textsOfTurn(entries, detail.Spans), finders)}, err
}

// answerIn returns the opening of the last thing that the assistant said in a turn, on one line.
func answerIn(entries []thread.Entry) string {
	for _, entry := range slices.Backward(entries) {
		if entry.Role != thread.RoleAssistant || entry.History {
			continue
		}
		// What was said on the way to an answer that was not captured is not that answer.
		if line := oneLine(entry.Text); line != "" || entry.Omitted {
			return line
		}
	}
	return ""
}

// textsOfTurn yields a turn's messages first, which read better than the JSON that they were sent in.
func textsOfTurn(entries []thread.Entry, spans ptrace.Traces) iter.Seq2[string, string] {
	return func(yield func(where, text string) bool) {
		for i := range entries {
			if !yield(string(entries[i].Role), entries[i].Text) {
				return
			}
		}
		store.SearchedTexts(spans)(yield)
	}
}

// excerpts shows where a record holds what a query searches for.
func (q *logQuery) excerpts(record *logview.Record) []excerpt {
	var finders []finder
	for _, search := range q.searches() {
		// An expression can be slow, so it reads no more than is shown.
		finders = append(finders, func(text string, most int) [][]int {
			return search.Text.FindAllStringIndex(text[:min(len(text), maxShownBytes)], most)
		})
	}
	return excerptsOf(record.Texts(), finders)
}
