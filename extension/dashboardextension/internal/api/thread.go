package api

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"time"

	"go.opentelemetry.io/collector/pdata/plog"

	"github.com/otelcolgenai/otelcol-genai/internal/logview"
	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/thread"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

const (
	maxThreadTurns = 200
	// maxTurnLogs bounds the log records read for one turn, and logSkew how far outside it they may lie.
	maxTurnLogs = 20_000
	logSkew     = time.Minute
)

// contentOf reads the content of a turn, and its log records too where its spans lack some.
func (s *Server) contentOf(ctx context.Context, detail *store.Detail) (*thread.Turn, []plog.LogRecord, error) {
	record := detail.Record
	content := thread.NewTurn(record, detail.Spans, detail.Attributions)
	if !content.WantsLogs() {
		return content, nil, nil
	}
	var records []plog.LogRecord
	end := record.Start.Add(time.Duration(record.DurationMs) * time.Millisecond)
	filter := store.LogFilter{From: record.Start.Add(-logSkew), To: end.Add(logSkew), Contains: record.TraceID.String()}
	err := s.Store.Logs(ctx, filter, func(logs plog.Logs) bool {
		return logview.Each(logs, func(found *logview.Record) bool {
			if found.TraceID == filter.Contains {
				records = append(records, found.Joined())
			}
			return len(records) < maxTurnLogs
		})
	})
	slices.Reverse(records)
	slices.SortStableFunc(records, func(a, b plog.LogRecord) int {
		return cmp.Or(logview.TimeOf(a).Compare(logview.TimeOf(b)), cmp.Compare(a.ObservedTimestamp(), b.ObservedTimestamp()))
	})
	content.AddLogs(records)
	return content, records, err
}

type threadTurn struct {
	Turn     turnView       `json:"turn"`
	Messages []thread.Entry `json:"messages"`
}

type threadPage struct {
	Turns      []threadTurn `json:"turns"`
	NextCursor string       `json:"next_cursor"`
}

func (s *Server) turnThread(ctx context.Context, p *params) (threadPage, error) {
	detail, err := s.detailOf(ctx, p)
	if err != nil {
		return threadPage{}, err
	}
	content, _, err := s.contentOf(ctx, detail)
	return threadPage{Turns: []threadTurn{newThreadRoom().fit(viewTurn(s.prices(), detail.Record).withComments(detail.Scores), thread.New().Add(content))}}, err
}

func (s *Server) conversationThread(ctx context.Context, p *params) (threadPage, error) {
	query := store.TurnQuery{
		Filter: store.Filter{Where: map[store.Dimension]string{store.DimensionConversation: p.required("conversation_id")}},
		Sort:   store.SortStart, Limit: p.limit(defaultPageSize, maxThreadTurns), Cursor: p.text("cursor"),
	}
	if p.err != nil {
		return threadPage{}, p.err
	}
	page, err := s.Store.Turns(ctx, query)
	if err != nil {
		return threadPage{}, err
	}
	records, hidden := slices.Clone(page.Turns), 0
	if page.NextCursor != "" {
		// The turn before the page is read but not shown, so that the page does not repeat earlier ones as history.
		query.Limit, query.Cursor = 1, page.NextCursor
		before, err := s.Store.Turns(ctx, query)
		if err != nil {
			return threadPage{}, err
		}
		records, hidden = append(records, before.Turns...), len(before.Turns)
	}
	reply, conversation, prices := threadPage{[]threadTurn{}, page.NextCursor}, thread.New(), s.prices()
	room := newThreadRoom()
	for i, record := range slices.Backward(records) {
		entries, scores, err := s.addTurn(ctx, conversation, record.TraceID)
		if err != nil {
			return reply, err
		}
		if i < len(records)-hidden {
			reply.Turns = append(reply.Turns, room.fit(viewTurn(prices, record).withComments(scores), entries))
		}
	}
	return reply, nil
}

func (s *Server) addTurn(ctx context.Context, conversation *thread.Thread, id turn.TraceID) ([]thread.Entry, []turn.Score, error) {
	detail, err := s.Store.Turn(ctx, id)
	if errors.Is(err, store.ErrNotFound) { // retention took it since it was listed
		return []thread.Entry{}, nil, nil
	} else if err != nil {
		return nil, nil, err
	}
	content, _, err := s.contentOf(ctx, detail)
	return conversation.Add(content), detail.Scores, err
}
