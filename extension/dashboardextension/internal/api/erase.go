package api

import (
	"bytes"
	"context"
	"crypto/rand"
	"errors"
	"net/http"
	"net/url"
	"slices"
	"time"

	"go.uber.org/zap"

	"github.com/otelcolgenai/otelcol-genai/internal/access"
	"github.com/otelcolgenai/otelcol-genai/internal/docstore"
	"github.com/otelcolgenai/otelcol-genai/internal/erasure"
	"github.com/otelcolgenai/otelcol-genai/internal/store"
)

// erasurePoll is how soon an erasure through another process reaches this one's findings and caches.
const erasurePoll = 2 * time.Second

// eraseRequest has the filter in a body, since a proxy would log it from an address.
type eraseRequest struct {
	Filter  string `json:"filter"`
	From    string `json:"from"`
	To      string `json:"to"`
	Zone    string `json:"tz"`
	Confirm bool   `json:"confirm"`
}

type eraseReply struct {
	Erased bool `json:"erased"`
	erasure.Summary
	Newest []turnView `json:"newest"`
	cutTurns
}

func (s *Server) eraseTurns(w *response, r *http.Request) error {
	var body eraseRequest
	if err := readBody(w, r, &body); err != nil {
		return err
	}
	if r.URL.RawQuery != "" { // to pass over it would erase more than was asked
		return refuse(http.StatusBadRequest, "an erasure takes its filter and times in the body, and no parameters")
	}
	p := &params{values: url.Values{"filter": {body.Filter}, "from": {body.From}, "to": {body.To}, "tz": {body.Zone}}}
	prices := s.prices()
	filter := p.filter(prices)
	if !filter.Narrows() {
		p.fail("filter", "must say which turns to erase, such as user_id:customer-7")
	}
	if slices.ContainsFunc(filter.Terms, hasEmptyValue) {
		p.fail("filter", "has an empty value, as from a variable that is not set; to select turns with none, write -user_id:*")
	}
	if p.err != nil {
		return p.err
	}
	var summary erasure.Summary
	var err error
	if body.Confirm {
		summary, err = s.erase(r.Context(), filter)
		summary.Newest = nil
	} else {
		summary, err = erasure.Preview(r.Context(), s.Store, filter)
	}
	if err != nil && classify(err).status == http.StatusInternalServerError {
		// A store's error may quote the filter, so only the caller gets it.
		s.Logger.Warn("An erasure or its preview failed", zap.String("trace_id", w.Header().Get(traceIDHeader)))
		return refuse(http.StatusServiceUnavailable, "the erasure is not complete; ask again: %v", err)
	} else if err != nil {
		return err
	}
	cut, err := s.cutTurnsOf(r.Context(), filter)
	if err != nil {
		return err
	}
	return w.json(eraseReply{body.Confirm, summary, viewTurns(prices, summary.Newest), cut})
}

func hasEmptyValue(term store.Term) bool {
	return slices.ContainsFunc(term.Tests, func(test store.Test) bool { return test.Operator == store.OperatorIs && test.Text == "" })
}

func (s *Server) erase(request context.Context, filter store.Filter) (erasure.Summary, error) {
	if s.Store.ReadOnly() {
		return erasure.Summary{}, refuse(http.StatusConflict, "this dashboard only reads the store: erase through the collector that writes it")
	}
	// A caller who goes away does not stop it halfway. A shutdown does, and the next start finishes it.
	ctx, cancel := context.WithCancel(context.WithoutCancel(request))
	defer cancel()
	defer context.AfterFunc(s.life, cancel)()
	s.erasing.Lock()
	defer s.erasing.Unlock()

	actor := access.CallerOf(ctx).Name
	summary, err := erasure.Run(ctx, s.Store, filter, func(part store.Erasure) error {
		if err := s.Findings.Forget(ctx, part.Turns); err != nil {
			return err
		}
		if err := s.datasets.Erase(ctx, part); err != nil {
			return err
		}
		part.Actor = actor
		if err := s.Store.Erase(ctx, part); err != nil {
			return err
		}
		notice := s.Store.Document(docstore.NameLastErasure).Save(ctx, []byte(`"`+rand.Text()+"\"\n"))
		return errors.Join(notice, s.afterErasure(ctx))
	})
	if err == nil {
		s.Logger.Info("Erased turns", zap.Int64("turns", summary.Turns), zap.String("actor", actor))
	}
	return summary, err
}

// afterErasure drops whatever this process remembers of data that the store no longer has.
func (s *Server) afterErasure(ctx context.Context) error {
	s.logCounts.clear()
	s.Store.Forget()
	return errors.Join(s.metrics.Forget(ctx), s.Findings.AfterErasure(ctx))
}

// followErasures hears of every process's erasures. Its own come round again too, which catches a finding that
// was being raised meanwhile.
func (s *Server) followErasures(ctx context.Context) {
	notice := s.Store.Document(docstore.NameLastErasure)
	known, _ := notice.Load(ctx) // after an error, the next one that is read counts as new
	ticker := time.NewTicker(erasurePoll)
	defer ticker.Stop()
	for {
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
		}
		// A failure is tried again at the next tick. The store reports its own health.
		if last, err := notice.Load(ctx); err == nil && !bytes.Equal(last, known) && s.afterErasure(ctx) == nil {
			known = last
		}
	}
}
