package api

import (
	"cmp"
	"context"
	"errors"
	"net/http"
	"slices"
	"time"

	"github.com/otelcolgenai/otelcol-genai/internal/pricing"
	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

type quoteRequest struct {
	Provider    string `json:"provider"`
	Model       string `json:"model"`
	ServiceTier string `json:"service_tier"`
	Time        string `json:"time"`
	Input       int64  `json:"input_tokens"`
	CacheRead   int64  `json:"cache_read_tokens"`
	CacheWrite  int64  `json:"cache_write_tokens"`
	Output      int64  `json:"output_tokens"`
	Reasoning   int64  `json:"reasoning_tokens"`
	// Total is taken so that a call's own members can be sent. No price depends on it.
	Total int64 `json:"total_tokens"`
	turn.Billing
}

type quoteReply struct {
	spendView
	Match *pricing.Match  `json:"match,omitempty"`
	Rates *pricing.Prices `json:"rates,omitempty"`
	Lines []pricing.Line  `json:"cost_lines,omitempty"`
}

func (s *Server) quote(_ context.Context, q quoteRequest) (quoteReply, error) {
	if q.Model == "" {
		return quoteReply{}, badField("model", "is required")
	}
	for _, count := range []struct {
		name  string
		value int64
	}{
		{"input_tokens", q.Input}, {"cache_read_tokens", q.CacheRead}, {"cache_write_tokens", q.CacheWrite},
		{"output_tokens", q.Output}, {"reasoning_tokens", q.Reasoning},
	} {
		if count.value < 0 {
			return quoteReply{}, badField(count.name, "must not be negative")
		}
	}
	at, ok := parseTime(cmp.Or(q.Time, "now"), time.UTC, time.Now())
	if !ok {
		return quoteReply{}, badField("time", "must be a time such as 2026-01-31T09:00:00Z, or a date")
	}
	for name, quantity := range q.Units {
		if turn.UnitNamed(name) < turn.FirstOtherUnit || quantity < 0 {
			return quoteReply{}, badField("units", "has %q, which is no unit or is negative", name)
		}
	}
	call := &turn.Call{Provider: q.Provider, Model: q.Model, ServiceTier: q.ServiceTier, Billing: q.Billing}
	usage := pricing.Usage{Input: q.Input, Output: q.Output, CacheRead: q.CacheRead, CacheWrite: q.CacheWrite, Reasoning: q.Reasoning}
	usage.NoTokens = len(q.Units) > 0 && q.Input == 0 && q.Output == 0
	prices, terms, usage := s.prices(), pricing.TermsOf(call), usage.With(&q.Billing)
	var spend store.Spend
	spend.Charge(prices.Tariff(q.Provider, q.Model, terms), &store.Billable{UnixSeconds: at.Unix(), Usage: usage})
	reply := quoteReply{spendView: viewSpend(&spend, 1)}
	if quote := prices.Quote(q.Provider, q.Model, terms, at, usage); quote != nil {
		reply.Match, reply.Rates, reply.Lines = &quote.Match, &quote.Rates, quote.Lines
	}
	return reply, nil
}

// changePrices makes a change that the audit trail records, and gives a failure its status.
func (s *Server) changePrices(ctx context.Context, action string, subject any, change func(context.Context) error) error {
	err := s.auditPriceChange(ctx, action, subject, change)
	if wrong, ok := errors.AsType[*pricing.FieldError](err); ok {
		return badField(wrong.Field, "%s", wrong.Problem)
	} else if errors.Is(err, pricing.ErrNotFound) {
		return refuse(http.StatusNotFound, "%v", err)
	}
	return err
}

type overrideList struct {
	Overrides []pricing.Override `json:"overrides"`
}

func (s *Server) listOverrides(context.Context, *params) (overrideList, error) {
	return overrideList{orEmpty(s.Prices.Overrides())}, nil
}

func (s *Server) setOverride(ctx context.Context, override pricing.Override) (overrideList, error) {
	err := s.changePrices(ctx, "set_override", override, func(ctx context.Context) error {
		return s.Prices.SetOverride(ctx, override)
	})
	if err != nil {
		return overrideList{}, err
	}
	return s.listOverrides(ctx, nil)
}

func (s *Server) deleteOverride(w *response, r *http.Request) error {
	p, ctx := paramsOf(r), r.Context()
	o := pricing.Override{
		Model: p.text("model"), Provider: p.text("provider"), ServiceTier: p.text("service_tier"), Host: p.text("host"), From: p.text("from"),
	}
	if o.Model == "" && r.ContentLength != 0 {
		p.err = readBody(w, r, &o)
	}
	if p.err != nil {
		return p.err
	}
	err := s.changePrices(ctx, "delete_override", o, func(ctx context.Context) error {
		return s.Prices.DeleteOverride(ctx, o)
	})
	if err != nil {
		return err
	}
	return get(s.listOverrides)(w, r)
}

func (s *Server) searchModels(_ context.Context, p *params) (pricing.CatalogueView, error) {
	return s.prices().SearchCatalogue(p.text("q"), p.limit(defaultPageSize, store.MaxPageSize), time.Now()), p.err
}

type unpricedModel struct {
	Provider      string    `json:"provider"`
	Model         string    `json:"model"`
	UnpricedCalls int64     `json:"unpriced_calls"`
	Reason        string    `json:"reason"`
	Last          time.Time `json:"last"`
	turn.Usage
}

type approximateModel struct {
	Provider string `json:"provider"`
	Model    string `json:"model"`
	approximation
}

type unpricedList struct {
	Models []unpricedModel `json:"models"`
	// Approximate has the models with the most money at stake first.
	Approximate []approximateModel `json:"approximate"`
}

// byModel measures the selected calls of each provider and model.
func (s *Server) byModel(ctx context.Context, filter store.Filter, prices *pricing.Table) (store.Result, error) {
	return s.Store.Aggregate(ctx, store.Query{
		Source: store.SourceCalls, Filter: filter, Prices: prices,
		GroupBy: []store.Dimension{store.DimensionProvider, store.DimensionModel},
	})
}

func (s *Server) listUnpriced(ctx context.Context, p *params) (unpricedList, error) {
	filter, prices, list := p.filter(s.prices()), s.prices(), unpricedList{[]unpricedModel{}, []approximateModel{}}
	if p.err != nil {
		return list, p.err
	}
	result, err := s.byModel(ctx, filter, prices)
	for i := range result.Groups {
		if g := &result.Groups[i]; g.UnpricedCalls > 0 {
			model := unpricedModel{g.Keys[0], g.Keys[1], g.UnpricedCalls, "no_usage", g.Last.UTC(), g.Usage}
			// With usage and no cost at all, it is the price that lacks: the model's, or the one at its host.
			if prices.Tariff(model.Provider, model.Model, "").RatesAt(g.First.Unix(), 0) == nil || g.PricedCalls == 0 && g.Usage.Known() {
				model.Reason = "no_price"
			}
			list.Models = append(list.Models, model)
		}
	}
	// Without a price, tokens are the best measure of the money at stake.
	slices.SortStableFunc(list.Models, func(a, b unpricedModel) int {
		return cmp.Or(cmp.Compare(b.Total().Value(), a.Total().Value()), cmp.Compare(b.UnpricedCalls, a.UnpricedCalls))
	})
	slices.SortStableFunc(result.Groups, func(a, b store.Group) int { return b.Approximate.Cmp(a.Approximate) })
	for i := range result.Groups {
		if g := &result.Groups[i]; g.ApproximateCalls > 0 {
			list.Approximate = append(list.Approximate, approximateModel{g.Keys[0], g.Keys[1], approximationOf(&g.Spend)})
		}
	}
	return list, err
}

func (s *Server) listCurrencies(context.Context, *params) (pricing.Currencies, error) {
	return s.Prices.Currencies(), nil
}

func (s *Server) setCurrency(ctx context.Context, change pricing.CurrencyChange) (pricing.Currencies, error) {
	err := s.changePrices(ctx, "set_currency", change, func(ctx context.Context) error {
		return s.Prices.SetCurrency(ctx, change)
	})
	return s.Prices.Currencies(), err
}

type currencyChoice struct {
	Code string `json:"code"`
}

func (s *Server) resetCurrency(ctx context.Context, p *params) (pricing.Currencies, error) {
	code := p.required("code")
	if p.err != nil {
		return pricing.Currencies{}, p.err
	}
	err := s.changePrices(ctx, "reset_currency", currencyChoice{code}, func(ctx context.Context) error {
		return s.Prices.ResetCurrency(ctx, code)
	})
	return s.Prices.Currencies(), err
}

func (s *Server) activateCurrency(ctx context.Context, chosen currencyChoice) (pricing.Currencies, error) {
	err := s.changePrices(ctx, "activate_currency", chosen, func(ctx context.Context) error {
		return s.Prices.SetActiveCurrency(ctx, chosen.Code)
	})
	return s.Prices.Currencies(), err
}
