package evaluator

import (
	"context"
	"encoding/json"
	"errors"
	"slices"
	"strings"
	"time"

	"github.com/otelcolgenai/otelcol-genai/internal/dialect"
	"github.com/otelcolgenai/otelcol-genai/internal/message"
	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/thread"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// Bounds of what is read of one subject.
const (
	maxConversationTurns = 200
	maxTranscriptBytes   = 64 << 10
	maxLineBytes         = 16 << 10
	maxCommentBytes      = 1000
)

// subject is a turn, or a conversation.
type subject struct {
	target turn.Target
	// turns are oldest first. lacksStart is set when a conversation has more.
	turns      []*turn.Record
	lacksStart bool
}

func targetOf(ev *evaluator, record *turn.Record) turn.Target {
	if ev.Scope == ScopeConversation {
		return turn.Target{ConversationID: record.ConversationID, TenantID: record.TenantID}
	}
	return turn.Target{TraceID: record.TraceID}
}

// subjectOf returns what an evaluator scores of a turn that its filter selects.
func (e *Engine) subjectOf(ctx context.Context, ev *evaluator, record *turn.Record) (*subject, error) {
	s := &subject{target: targetOf(ev, record), turns: []*turn.Record{record}}
	if ev.Scope == ScopeTurn {
		return s, nil
	}
	where := map[store.Dimension]string{store.DimensionConversation: record.ConversationID, store.DimensionTenant: record.TenantID}
	page, err := e.store.Turns(ctx, store.TurnQuery{Filter: store.Filter{Where: where}, Sort: store.SortStart, Limit: maxConversationTurns})
	if len(page.Turns) > 0 {
		s.turns, s.lacksStart = slices.Clone(page.Turns), page.NextCursor != ""
		slices.Reverse(s.turns)
	}
	return s, err
}

func (s *subject) endedBefore(limit time.Time) bool {
	return !slices.ContainsFunc(s.turns, func(record *turn.Record) bool { return !hasEnded(record, limit) })
}

func hasEnded(record *turn.Record, limit time.Time) bool {
	end := record.Start.Add(time.Duration(record.DurationMs * float64(time.Millisecond)))
	return record.Status != turn.StatusRunning && !end.After(limit)
}

// line is one entry of a transcript.
type line struct {
	Role      string `json:"role"`
	Tool      string `json:"tool,omitempty"`
	Text      string `json:"text,omitempty"`
	ToolCalls string `json:"tool_calls,omitempty"`
}

// transcript is what was said in a subject, as it is stored, and so masked.
type transcript struct {
	lines []line
	// answer is the last that the assistant said in the last turn.
	answer string
	// cut is set when any text is missing, and answerCut when some of the answer may be.
	cut, answerCut bool
}

func (e *Engine) read(ctx context.Context, s *subject) (transcript, error) {
	t, conversation := transcript{cut: s.lacksStart}, thread.New()
	for _, record := range s.turns {
		detail, err := e.store.Turn(ctx, record.TraceID)
		if errors.Is(err, store.ErrNotFound) {
			continue
		} else if err != nil {
			return t, err
		}
		content, err := e.content(ctx, detail)
		if err != nil {
			return t, err
		}
		t.addTurn(detail, conversation.Add(content))
		t.fit()
	}
	return t, nil
}

func (t *transcript) addTurn(detail *store.Detail, entries []thread.Entry) {
	repliesCut := map[turn.SpanID]bool{}
	var documents []line
	for _, resource := range detail.Spans.ResourceSpans().All() {
		for _, scope := range resource.ScopeSpans().All() {
			for _, span := range scope.Spans().All() {
				id := turn.SpanID(span.SpanID())
				anything, reply := dialect.CutContent(span)
				t.cut, repliesCut[id] = t.cut || anything, reply
				if detail.Attributions[id].Kind == turn.KindRetrieval {
					documents = append(documents, documentLines(dialect.ContentOf(span, turn.KindRetrieval, nil))...)
				}
			}
		}
	}
	for _, document := range documents {
		t.add(document)
	}
	t.answer = ""
	for i := range entries {
		entry := &entries[i]
		t.cut = t.cut || entry.Omitted
		if entry.Role == message.RoleAssistant && !entry.History && (entry.Text != "" || entry.Omitted) {
			t.answer, t.answerCut = entry.Text, repliesCut[entry.SpanID]
		}
		var calls []string
		for _, call := range entry.ToolCalls {
			calls = append(calls, call.Name+"("+call.Arguments+")")
		}
		t.add(line{Role: string(entry.Role), Tool: entry.ToolName, Text: entry.Text, ToolCalls: strings.Join(calls, "\n")})
	}
}

func documentLines(content message.Content) (lines []line) {
	for _, document := range content.Documents {
		lines = append(lines, line{Role: "retrieved document", Text: document.Content})
	}
	return lines
}

func (t *transcript) add(l line) {
	if l.Text == "" && l.ToolCalls == "" {
		return
	}
	t.cut = t.cut || max(len(l.Text), len(l.ToolCalls)) > maxLineBytes
	l.Text, l.ToolCalls = shortened(l.Text, maxLineBytes), shortened(l.ToolCalls, maxLineBytes)
	t.lines = append(t.lines, l)
}

// fit drops the oldest lines that are too many, and those of the user and the system only when no others are left.
func (t *transcript) fit() {
	size := 0
	for _, l := range t.lines {
		size += l.size()
	}
	for _, spared := range [][]message.Role{{message.RoleUser, message.RoleSystem}, nil} {
		last := len(t.lines) - 1
		if size <= maxTranscriptBytes {
			return
		}
		older := slices.DeleteFunc(slices.Clone(t.lines[:last]), func(l line) bool {
			drops := size > maxTranscriptBytes && !slices.Contains(spared, message.Role(l.Role))
			if drops {
				size -= l.size()
			}
			return drops
		})
		t.lines, t.cut = append(older, t.lines[last]), true
	}
}

func (l line) size() int {
	const framing = 30
	return framing + len(l.Tool) + len(l.Text) + len(l.ToolCalls)
}

// asData returns the transcript as JSON, in which no text can pass for anything but a string.
func (t *transcript) asData() string {
	var data strings.Builder
	encoder := json.NewEncoder(&data)
	encoder.SetEscapeHTML(false)
	_ = encoder.Encode(map[string]any{"transcript": t.lines, "parts_are_missing": t.cut}) // strings always encode
	return data.String()
}

func shortened(text string, limit int) string {
	if len(text) <= limit {
		return text
	}
	return strings.ToValidUTF8(text[:limit], "") + "…"
}
