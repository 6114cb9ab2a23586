package api

import (
	"context"

	"github.com/otelcolgenai/otelcol-genai/internal/pricing"
	"github.com/otelcolgenai/otelcol-genai/internal/store"
)

type whatIfModel struct {
	Provider     string  `json:"provider"`
	Model        string  `json:"model"`
	ModelCalls   int64   `json:"model_calls"`
	Cost         *string `json:"cost_usd"`
	Hypothetical *string `json:"hypothetical_cost_usd"`
}

type whatIfReply struct {
	TargetProvider string        `json:"target_provider,omitempty"`
	TargetModel    string        `json:"target_model"`
	ModelCalls     int64         `json:"model_calls"`
	Actual         spendView     `json:"actual"`
	Hypothetical   spendView     `json:"hypothetical"`
	Difference     *string       `json:"difference_usd"`
	Models         []whatIfModel `json:"models"`
}

func (s *Server) whatIf(ctx context.Context, p *params) (whatIfReply, error) {
	reply := whatIfReply{TargetProvider: p.text("target_provider"), TargetModel: p.required("target_model"), Models: []whatIfModel{}}
	filter, prices := p.filter(s.prices()), s.prices()
	if prices.Tariff(reply.TargetProvider, reply.TargetModel, "") == nil {
		p.fail("target_model", "names no model with a price; %s/pricing/models lists them", prefix)
	}
	if p.err != nil {
		return reply, p.err
	}
	actual, err := s.byModel(ctx, filter, prices)
	if err != nil {
		return reply, err
	}
	hypothetical, err := s.byModel(ctx, filter, prices.As(reply.TargetProvider, reply.TargetModel))
	if err != nil {
		return reply, err
	}
	reply.ModelCalls = actual.Total.ModelCalls
	reply.Actual = viewSpend(&actual.Total.Spend, actual.Total.ModelCalls)
	reply.Hypothetical = viewSpend(&hypothetical.Total.Spend, hypothetical.Total.ModelCalls)

	others := map[[2]string]store.Spend{}
	for i := range hypothetical.Groups {
		others[[2]string(hypothetical.Groups[i].Keys)] = hypothetical.Groups[i].Spend
	}
	var before, after pricing.Amount
	for i := range actual.Groups {
		g := &actual.Groups[i]
		other := others[[2]string(g.Keys)]
		reply.Models = append(reply.Models, whatIfModel{g.Keys[0], g.Keys[1], g.ModelCalls, costOf(&g.Spend), costOf(&other)})
		// An unknown cost is not 0, so a model that has none takes no part in the difference.
		if g.PricedCalls > 0 && other.PricedCalls > 0 {
			before, after = before.Add(g.Cost.Total()), after.Add(other.Cost.Total())
			reply.Difference = difference(after, before)
		}
	}
	return reply, nil
}
