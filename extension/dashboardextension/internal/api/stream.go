package api

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"sync/atomic"
	"time"

	"github.com/otelcolgenai/otelcol-genai/internal/access"
	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

const (
	maxStreams = 64
	// streamBuffer is the number of changes that wait for one client; it takes them every streamPause.
	streamBuffer = 256
	streamPause  = 200 * time.Millisecond
	// heartbeat keeps proxies from closing a quiet stream.
	heartbeat = 15 * time.Second
)

type lag struct {
	Dropped int64 `json:"dropped"`
}

// events writes server-sent events.
type events struct {
	w       *response
	written time.Time
}

func (e *events) send(name string, value any) error {
	data, err := json.Marshal(value)
	if err == nil {
		_, err = fmt.Fprintf(e.w, "event: %s\ndata: %s\n\n", name, data)
	}
	e.written = time.Now()
	return err
}

// stream calls round again and again, after the pause that it returns, until the client goes.
func (s *Server) stream(w *response, r *http.Request, round func(*events) (time.Duration, error)) error {
	defer s.streams.Add(-1)
	if s.streams.Add(1) > maxStreams {
		w.Header().Set("Retry-After", "5")
		return refuse(http.StatusServiceUnavailable, "%d streams are open already; close one", maxStreams)
	}
	w.Header().Set("Content-Type", "text/event-stream")
	w.Header().Set("X-Accel-Buffering", "no") // nginx would hold events back
	for out := (&events{w: w}); r.Method != http.MethodHead; {
		pause, err := round(out)
		if err == nil && time.Since(out.written) > heartbeat {
			_, err = fmt.Fprint(w, ": alive\n\n")
			out.written = time.Now()
		}
		if err == nil {
			err = w.flush()
		}
		if err != nil {
			return err
		}
		select {
		case <-r.Context().Done():
			return nil
		case <-time.After(pause):
		}
	}
	return nil
}

// backlog holds the changes that one client has not taken. Adding to it never blocks the store.
type backlog struct {
	changes chan access.Change
	dropped atomic.Int64
}

func (b *backlog) add(change access.Change) {
	select {
	case b.changes <- change:
	default:
		b.dropped.Add(1)
	}
}

// take returns the latest change of each turn.
func (b *backlog) take() []access.Change {
	var changes []access.Change
	for range len(b.changes) {
		change := <-b.changes
		changes = slices.DeleteFunc(changes, func(older access.Change) bool { return older.TraceID() == change.TraceID() })
		changes = append(changes, change)
	}
	return changes
}

func (s *Server) streamTurns(w *response, r *http.Request) error {
	p := paramsOf(r)
	filter := p.filter(s.prices())
	if p.err != nil {
		return p.err
	}
	if err := access.CheckFilter(r.Context(), filter); err != nil {
		return err
	}
	waiting := &backlog{changes: make(chan access.Change, streamBuffer)}
	defer s.Store.Follow(r.Context(), waiting.add)()
	return s.stream(w, r, func(out *events) (time.Duration, error) {
		began, prices := time.Now(), s.prices()
		for _, change := range waiting.take() {
			record, err := s.Store.Current(r.Context(), change)
			if errors.Is(err, store.ErrNotFound) {
				continue
			} else if err != nil {
				return 0, err
			}
			selected, err := s.selects(r.Context(), filter, record)
			if selected {
				err = out.send("turn", viewTurn(prices, record).withFields().cut(maxStreamed))
			}
			if err != nil {
				return 0, err
			}
		}
		// However busy the store is, a stream takes at most a fifth of a core.
		pause := max(streamPause, 4*min(time.Since(began), time.Second))
		if dropped := waiting.dropped.Swap(0); dropped > 0 {
			s.Telemetry.ExtensionDashboardStreamDropped.Add(r.Context(), dropped)
			return pause, out.send("lagged", lag{dropped})
		}
		return pause, nil
	})
}

// selects reports whether a filter selects a turn. Only a search has to read the store.
func (s *Server) selects(ctx context.Context, filter store.Filter, record *turn.Record) (bool, error) {
	if !filter.Plan(store.SourceTurns).Selects(record) {
		return false, nil
	}
	searches := filter.Searches()
	if len(searches) == 0 {
		return true, nil
	}
	detail, err := s.Store.Turn(ctx, record.TraceID)
	if errors.Is(err, store.ErrNotFound) {
		return false, nil
	} else if err != nil {
		return false, err
	}
	fails := func(term store.Term) bool {
		return store.NewSearch(term.Tests[0].Text).Matches(detail.Spans) == term.Not
	}
	return !slices.ContainsFunc(searches, fails), nil
}
