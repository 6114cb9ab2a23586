package api

import (
	"context"
	"strings"

	"github.com/otelcolgenai/otelcol-genai/internal/thread"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

const maxQuestions = 50

type questionList struct {
	Questions map[string]string `json:"questions"`
}

// turnQuestions is apart from the list of turns, which reads no content and so stays fast.
func (s *Server) turnQuestions(ctx context.Context, p *params) (questionList, error) {
	ids, list := p.list("trace_id"), questionList{map[string]string{}}
	if len(ids) > maxQuestions {
		p.fail("trace_id", "may name at most %d turns", maxQuestions)
	}
	if p.err != nil {
		return list, p.err
	}
	for _, text := range ids {
		id, err := turn.ParseTraceID(text)
		if err != nil {
			return list, badField("trace_id", "must be 32 hex digits")
		}
		entries, _, err := s.addTurn(ctx, thread.New(), id)
		if err != nil {
			return list, err
		}
		if question := questionIn(entries); question != "" {
			list.Questions[id.String()] = question
		}
	}
	return list, nil
}

// questionIn returns the opening of a turn's first message from its user, on one line.
func questionIn(entries []thread.Entry) string {
	for i := range entries {
		if entry := &entries[i]; entry.Role == thread.RoleUser && !entry.History && strings.TrimSpace(entry.Text) != "" {
			return oneLine(entry.Text)
		}
	}
	return ""
}
