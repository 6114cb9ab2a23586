package clickhousestore

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"fmt"
	"strings"
	"time"

	"github.com/otelcolgenai/otelcol-genai/internal/audit"
	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/store/intake"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

var _ store.Eraser = (*Store)(nil)

const (
	// erasurePrefix starts the name of the document that says what an unfinished erasure is to do.
	erasurePrefix = "erasure-"
	// erasurePatience is how long an erasure is left to the process that began it.
	erasurePatience = 10 * time.Minute
	// maxErasePasses bounds how often the turns are deleted again, when their spans keep coming.
	maxErasePasses = 3
)

// traceTables hold rows by trace id. The extents go first: no span is read without one.
var traceTables = []string{"extents", "turns", "changes", "waiting_spans", "spans"}

type pendingErasure struct {
	store.Erasure
	ID string `json:"id"`
	// Found is how many of the turns were stored when it began.
	Found int `json:"found"`
}

// Erase implements store.Eraser. Once it has begun, it goes on even if the caller gives up.
func (s *Store) Erase(ctx context.Context, erasure store.Erasure) error {
	e, err := s.beginErasure(ctx, erasure)
	if err != nil {
		return fmt.Errorf("begin the erasure: %w", err)
	}
	if err := s.finishErasure(s.life, e); err != nil {
		return fmt.Errorf("the erasure is not finished, and will be tried again: %w", err)
	}
	return nil
}

func (s *Store) beginErasure(ctx context.Context, erasure store.Erasure) (*pendingErasure, error) {
	var (
		q     statement
		found uint64
	)
	if err := s.each(ctx, &q, "SELECT uniqExact(trace_id) FROM extents WHERE trace_id IN "+q.traces(erasure.Turns), nil, &found); err != nil {
		return nil, err
	}
	e := &pendingErasure{Erasure: erasure, ID: strings.ToLower(rand.Text()[:12]), Found: int(found)}
	body, err := json.Marshal(e)
	if err != nil {
		return nil, err
	}
	return e, document{s, erasurePrefix + e.ID}.Save(ctx, body)
}

// finishErasure does what is left of an erasure. Every step can be done again, and by several processes at once.
func (s *Store) finishErasure(ctx context.Context, e *pendingErasure) error {
	editor := intake.NewEditor(e.Erasure, s.opts.AuditKey, e.ID)
	if err := s.deleteTurns(ctx, e.Turns); err != nil {
		return err
	}
	s.feed.Forget(editor.HasTurn)
	if err := s.eraseScores(ctx, e.Erasure, editor); err != nil {
		return err
	}
	if err := s.rewriteMentions(ctx, editor); err != nil {
		return err
	}
	if err := s.trail.append(ctx, audit.Event{Type: audit.TypeErasure, Actor: e.Actor, Details: audit.Erasure{ID: e.ID, Turns: e.Found}}); err != nil {
		return err
	}
	_, err := s.deleteWhere(ctx, "documents", document{s, erasurePrefix + e.ID}.named())
	return err
}

// deleteTurns goes on until it finds nothing, since a writer may be between a turn's spans and its row.
func (s *Store) deleteTurns(ctx context.Context, ids []turn.TraceID) error {
	for pass, found := 0, true; found && pass < maxErasePasses; pass++ {
		found = false
		for _, table := range traceTables {
			deleted, err := s.deleteTraces(ctx, table, ids)
			if err != nil {
				return err
			}
			found = found || deleted
		}
	}
	return nil
}

// resumeErasures finishes those that began before this process started, or too long ago.
func (s *Store) resumeErasures(ctx context.Context) error {
	var (
		q      statement
		body   string
		bodies []string
		before = max(s.opened.UnixNano(), time.Now().Add(s.skew-erasurePatience).UnixNano())
	)
	err := s.each(ctx, &q, "SELECT body FROM documents WHERE startsWith(name, "+q.text(erasurePrefix)+") AND written < "+q.integer(before), func() error {
		bodies = append(bodies, body)
		return nil
	}, &body)
	for i := 0; err == nil && i < len(bodies); i++ {
		var e pendingErasure
		if err = json.Unmarshal([]byte(bodies[i]), &e); err == nil {
			err = s.finishErasure(ctx, &e)
		}
	}
	return err
}
