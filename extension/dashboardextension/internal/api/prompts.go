package api

import (
	"context"
	"errors"
	"slices"

	"github.com/otelcolgenai/otelcol-genai/internal/dialect"
	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// Bounds of a list of prompts.
const (
	maxPrompts      = 8
	maxPromptBytes  = 128 << 10
	promptTurnsRead = 1000
)

type promptView struct {
	dialect.SystemPrompt
	TraceID turn.TraceID `json:"trace_id"`
	Turns   int          `json:"turns"`
}

type promptList struct {
	Prompts []promptView `json:"prompts"`
	// Versions counts those of the turns that were read, listed or not.
	Versions int `json:"versions"`
}

// listPrompts returns the commonest system prompts of the newest selected turns.
func (s *Server) listPrompts(ctx context.Context, p *params) (promptList, error) {
	list, filter := promptList{Prompts: []promptView{}}, p.filter(s.prices())
	if p.err != nil {
		return list, p.err
	}
	var views []promptView
	left := promptTurnsRead
	err := store.EachTurn(ctx, s.Store, filter, func(record *turn.Record) bool {
		for _, version := range record.Attributes[dialect.KeyPromptVersion] {
			at := slices.IndexFunc(views, func(v promptView) bool { return v.Version == version })
			if at < 0 {
				at, views = len(views), append(views, promptView{SystemPrompt: dialect.SystemPrompt{Version: version}, TraceID: record.TraceID})
			}
			views[at].Turns++
		}
		left--
		return left > 0
	})
	if err != nil {
		return list, err
	}
	list.Versions = len(views)
	slices.SortStableFunc(views, func(a, b promptView) int { return b.Turns - a.Turns })
	for _, view := range views[:min(len(views), maxPrompts)] {
		detail, err := s.Store.Turn(ctx, view.TraceID)
		if errors.Is(err, store.ErrNotFound) { // erased since
			continue
		} else if err != nil {
			return list, err
		}
		if found, ok := promptIn(detail, view.Version); ok {
			view.SystemPrompt = found
			list.Prompts = append(list.Prompts, view)
		}
	}
	return list, nil
}

func promptIn(detail *store.Detail, version string) (dialect.SystemPrompt, bool) {
	for _, resource := range detail.Spans.ResourceSpans().All() {
		for _, scope := range resource.ScopeSpans().All() {
			for _, span := range scope.Spans().All() {
				if found, _ := dialect.SystemPromptOf(span); found.Version == version {
					if len(found.Template) > maxPromptBytes {
						found.Template, found.Cut = found.Template[:maxPromptBytes], true
					}
					return found, true
				}
			}
		}
	}
	return dialect.SystemPrompt{}, false
}
