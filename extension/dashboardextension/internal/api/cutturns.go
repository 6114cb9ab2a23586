package api

import (
	"context"
	"net/http"
	"slices"
	"strconv"

	"github.com/otelcolgenai/otelcol-genai/internal/store"
)

// cutTurns tells that an answer about attributes may be wrong for some turns, since a bound left some of theirs out.
type cutTurns struct {
	CutTurns int64 `json:"cut_turns,omitempty"`
}

// noteCutTurns says in a header what an exported file has no place for.
func (s *Server) noteCutTurns(w *response, r *http.Request, p *params, filter store.Filter) error {
	if p.err != nil {
		return p.err
	}
	cut, err := s.cutTurnsOf(r.Context(), filter)
	if cut.CutTurns > 0 {
		w.Header().Set("Cut-Turns", strconv.FormatInt(cut.CutTurns, 10))
	}
	return err
}

// cutTurnsOf counts the turns with cut attributes that a filter's other terms select, if it or a grouping names an attribute.
func (s *Server) cutTurnsOf(ctx context.Context, filter store.Filter, groupBy ...store.Dimension) (cutTurns, error) {
	isAttribute := func(name store.Dimension) bool {
		_, ok := name.AttributeKey()
		return ok
	}
	terms := filter.AllTerms()
	others := slices.DeleteFunc(slices.Clone(terms), func(t store.Term) bool { return isAttribute(t.Field) })
	if len(others) == len(terms) && !slices.ContainsFunc(groupBy, isAttribute) {
		return cutTurns{}, nil
	}
	filter.Terms, filter.Text, filter.Where = others, "", map[store.Dimension]string{store.DimensionAttributesCut: "true"}
	result, err := s.Store.Aggregate(ctx, store.Query{Source: store.SourceTurns, Filter: filter, WithoutCalls: true})
	return cutTurns{result.Total.Turns}, err
}
