package api

import (
	"context"
	"fmt"
	"strconv"
	"unicode/utf8"

	"github.com/otelcolgenai/otelcol-genai/internal/thread"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// mcpBrief is a turn without its lists.
type mcpBrief struct {
	turnView
	Calls          []callView          `json:"calls,omitempty"`
	Tools          []turn.Tool         `json:"tools,omitempty"`
	Steps          []turn.Step         `json:"steps,omitempty"`
	Attributes     map[string][]string `json:"attributes,omitempty"`
	Scores         []turn.Score        `json:"scores,omitempty"`
	JudgeCalls     []callView          `json:"judge_calls,omitempty"`
	Cases          []turn.Case         `json:"cases,omitempty"`
	RequestedTools []turn.Tool         `json:"requested_tools,omitempty"`
	AgentRuns      []turn.Step         `json:"agent_runs,omitempty"`
}

type mcpTurns struct {
	Turns      []mcpBrief `json:"turns"`
	NextCursor string     `json:"next_cursor,omitempty"`
	cutTurns
}

func (s *Server) mcpSearch(ctx context.Context, p *params) (mcpTurns, error) {
	page, err := s.listTurns(ctx, p)
	cut := page.cutTurns
	for err == nil && len(page.Turns) == 0 && page.NextCursor != "" { // a model would take an empty page for the end
		p.values.Set("cursor", page.NextCursor)
		page, err = s.listTurns(ctx, p)
	}
	reply := mcpTurns{[]mcpBrief{}, page.NextCursor, cut}
	for _, view := range page.Turns {
		view.Fields = nil
		reply.Turns = append(reply.Turns, mcpBrief{turnView: view, Scores: firstOf(view.Scores, mcpDefaultRows)})
	}
	return reply, err
}

type mcpFailure struct {
	SpanID  turn.SpanID `json:"span_id"`
	Name    string      `json:"name"`
	Message string      `json:"message"`
}

type mcpTurn struct {
	mcpBrief
	Errors   []mcpFailure   `json:"errors,omitempty"`
	Messages []thread.Entry `json:"messages,omitempty"`
	// NextOffset is set when a list has more.
	NextOffset int `json:"next_offset,omitempty"`
}

func (s *Server) mcpTurn(ctx context.Context, p *params) (mcpTurn, error) {
	detail, err := s.detailOf(ctx, p)
	if err != nil {
		return mcpTurn{}, err
	}
	content, _, err := s.contentOf(ctx, detail)
	if err != nil {
		return mcpTurn{}, err
	}
	var failures []mcpFailure
	for _, resource := range detail.Spans.ResourceSpans().All() {
		for _, scope := range resource.ScopeSpans().All() {
			for _, span := range scope.Spans().All() {
				if message := span.Status().Message(); message != "" {
					failures = append(failures, mcpFailure{turn.SpanID(span.SpanID()), shorten(span.Name()), shorten(message)})
				}
			}
		}
	}
	offset, _ := strconv.Atoi(p.text("offset"))
	view, cut := viewTurn(s.prices(), detail.Record).withComments(detail.Scores), &window{from: max(0, offset), size: p.limit(mcpDefaultRows, mcpMaxRows)}
	reply := mcpTurn{
		mcpBrief: mcpBrief{
			view, part(cut, view.Calls), part(cut, view.Tools), part(cut, view.Steps), view.Attributes,
			part(cut, view.Scores), part(cut, view.JudgeCalls), part(cut, view.Cases), part(cut, view.RequestedTools), part(cut, view.AgentRuns),
		},
		Errors: part(cut, failures), Messages: part(cut, thread.New().Add(content)),
	}
	for _, scores := range [][]turn.Score{reply.Scores, reply.ConversationScores} {
		for i := range scores {
			scores[i].Comment = shorten(scores[i].Comment)
		}
	}
	for i := range reply.Messages {
		m := &reply.Messages[i]
		m.Text, m.Reasoning = shorten(m.Text), shorten(m.Reasoning)
		m.ToolCalls = m.ToolCalls[:min(len(m.ToolCalls), mcpDefaultRows)]
		for j := range m.ToolCalls {
			m.ToolCalls[j].Arguments = shorten(m.ToolCalls[j].Arguments)
		}
	}
	if cut.more {
		reply.NextOffset = cut.from + cut.size
	}
	return reply, nil
}

// window is the same part of several lists.
type window struct {
	from, size int
	more       bool
}

func part[T any](w *window, list []T) []T {
	list = list[min(w.from, len(list)):]
	w.more = w.more || len(list) > w.size
	return list[:min(w.size, len(list))]
}

func shorten(text string) string { return shortenTo(text, mcpTextBytes) }

func shortenTo(text string, end int) string {
	if len(text) <= end {
		return text
	}
	for end > 0 && !utf8.RuneStart(text[end]) {
		end--
	}
	return fmt.Sprintf("%s… [%d more bytes]", text[:end], len(text)-end)
}
