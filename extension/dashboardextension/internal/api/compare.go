package api

import (
	"cmp"
	"context"
	"slices"

	"github.com/otelcolgenai/otelcol-genai/internal/compare"
	"github.com/otelcolgenai/otelcol-genai/internal/store"
)

func (s *Server) compare(ctx context.Context, p *params) (compare.Result, error) {
	prices := s.prices()
	both := p.filter(prices)
	a, b := p.side("a", both), p.side("b", both)
	if p.err != nil {
		return compare.Result{}, p.err
	}
	result, err := compare.Run(ctx, s.Store, a, b, prices, p.list("less_is_better")...)
	cutA, errA := s.cutTurnsOf(ctx, a)
	cutB, errB := s.cutTurnsOf(ctx, b)
	result.CutTurns = max(cutA.CutTurns, cutB.CutTurns)
	return result, cmp.Or(err, errA, errB)
}

// side adds one side's terms to the filter of both. A period of its own stands in for the whole window.
func (p *params) side(name string, both store.Filter) store.Filter {
	own, terms := both, p.terms(name)
	own.Terms = slices.Concat(both.Terms, terms)
	from, to := p.windowNamed(name+"_from", name+"_to")
	if !from.IsZero() || !to.IsZero() {
		own.From, own.To = from, to
	} else if len(terms) == 0 {
		p.fail(name, "is required: a filter such as version:1.2, unless the side has a period of its own")
	}
	if len(terms) > maxFilterTerms {
		p.fail(name, "may have at most %d terms", maxFilterTerms)
	}
	return own
}
