package api

import (
	"context"
	"slices"

	"github.com/otelcolgenai/otelcol-genai/internal/store"
)

// cutTurns tells that an answer about attributes may be wrong for some turns, since a bound left some of theirs out.
type cutTurns struct {
	CutTurns int64 `json:"cut_turns,omitempty"`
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
