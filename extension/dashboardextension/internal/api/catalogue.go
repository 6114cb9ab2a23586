package api

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"net/http"
	"time"

	"github.com/otelcolgenai/otelcol-genai/internal/pricing"
	"github.com/otelcolgenai/otelcol-genai/internal/store"
)

const (
	// maxFilesBytes bounds a body that holds files. It is under the server's default max_request_body_size.
	maxFilesBytes = 16 << 20
	effectDays    = 30
)

// catalogueEffect is what a catalogue does to the cost of recent calls.
type catalogueEffect struct {
	Days           int    `json:"days"`
	CostBefore     string `json:"cost_usd_before"`
	CostAfter      string `json:"cost_usd_after"`
	UnpricedBefore int64  `json:"unpriced_calls_before"`
	UnpricedAfter  int64  `json:"unpriced_calls_after"`
}

type catalogueReply struct {
	*pricing.CatalogueChange
	Effect *catalogueEffect `json:"effect,omitempty"`
}

func (s *Server) describeCatalogue(context.Context, *params) (pricing.CatalogueInfo, error) {
	return s.Prices.Catalogue(), nil
}

func (s *Server) updateCatalogue(w *response, r *http.Request) error {
	p := paramsOf(r)
	update := pricing.Update{Source: p.text("source"), DryRun: p.flag("dry_run")}
	if p.err != nil {
		return p.err
	}
	var err error
	if update.File, err = readUpload(w, r, maxFilesBytes, "is it the list of prices?"); err != nil {
		return err
	}
	digest := sha256.Sum256(update.File)
	subject := map[string]string{"source": update.Source, "sha256": hex.EncodeToString(digest[:])}
	reply, err := s.changeCatalogue(r.Context(), "update_catalogue", subject, func(ctx context.Context) (*pricing.CatalogueChange, error) {
		return s.Prices.UpdateCatalogue(ctx, update)
	})
	if err != nil {
		return err
	}
	return w.json(reply)
}

func (s *Server) resetCatalogue(ctx context.Context, p *params) (catalogueReply, error) {
	dryRun := p.flag("dry_run")
	if p.err != nil {
		return catalogueReply{}, p.err
	}
	subject := map[string]string{"replaced": s.Prices.Catalogue().Version}
	return s.changeCatalogue(ctx, "reset_catalogue", subject, func(ctx context.Context) (*pricing.CatalogueChange, error) {
		return s.Prices.ResetCatalogue(ctx, dryRun)
	})
}

func (s *Server) changeCatalogue(
	ctx context.Context, action string, subject any, change func(context.Context) (*pricing.CatalogueChange, error),
) (catalogueReply, error) {
	var reply catalogueReply
	err := s.changePrices(ctx, action, subject, func(ctx context.Context) (err error) {
		reply.CatalogueChange, err = change(ctx)
		return err
	})
	if errors.Is(err, pricing.ErrCatalogueFile) {
		return reply, refuse(http.StatusConflict, "%v", err)
	} else if err != nil {
		return reply, err
	}
	reply.Effect = s.effectOf(ctx, reply.CatalogueChange)
	return reply, nil
}

// effectOf returns nil when no call is recent, or the store cannot say: the change is made by then, and is no failure.
func (s *Server) effectOf(ctx context.Context, change *pricing.CatalogueChange) *catalogueEffect {
	now := time.Now()
	query := store.Query{Source: store.SourceCalls, Filter: store.Filter{From: now.AddDate(0, 0, -effectDays), To: now}, Prices: change.Old}
	before, err := s.Store.Aggregate(ctx, query)
	if err != nil || before.Total.Count == 0 {
		return nil
	}
	query.Prices = change.New
	after, err := s.Store.Aggregate(ctx, query)
	if err != nil {
		return nil
	}
	return &catalogueEffect{
		Days: effectDays, CostBefore: before.Total.Cost.Total().String(), CostAfter: after.Total.Cost.Total().String(),
		UnpricedBefore: before.Total.UnpricedCalls, UnpricedAfter: after.Total.UnpricedCalls,
	}
}
