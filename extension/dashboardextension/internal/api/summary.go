package api

import (
	"context"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

const groupByDay = "day"

type usageTotals struct {
	Turns      int64 `json:"turns"`
	ModelCalls int64 `json:"model_calls"`
	ToolCalls  int64 `json:"tool_calls"`
	turn.Usage
	TotalTokens    turn.Count `json:"total_tokens,omitzero"`
	EstimatedCalls int64      `json:"estimated_calls"`
	// Doubts counts the turns that have each doubt.
	Doubts map[string]int64 `json:"doubts"`
	spendView
}

func viewUsage(t *store.Totals) usageTotals {
	return usageTotals{t.Turns, t.ModelCalls, t.ToolCalls, t.Usage, t.Usage.Total(), t.EstimatedCalls, t.Doubts.ByName(), viewSpend(&t.Spend, t.ModelCalls)}
}

type usageGroup struct {
	Key  string   `json:"key"`
	Keys []string `json:"keys"`
	usageTotals
}

type usageSummary struct {
	usageTotals
	GroupBy    []string     `json:"group_by"`
	Groups     []usageGroup `json:"groups"`
	GroupCount int          `json:"group_count"`
	Other      *usageTotals `json:"other,omitempty"`
	cutTurns
}

func (s *Server) summarize(ctx context.Context, p *params) (usageSummary, error) {
	names := p.list("group_by")
	query := store.Query{
		Source: store.SourceTurns, Filter: p.filter(s.prices()), Order: store.OrderCost, Prices: s.prices(),
		Limit: p.limit(store.MaxGroups, store.MaxGroups),
	}
	day, others := slices.Index(names, groupByDay), names
	if day >= 0 {
		query.Days, others = p.zone(), slices.Delete(slices.Clone(names), day, day+1)
	}
	query.GroupBy = p.dimensions(others)
	if p.err != nil {
		return usageSummary{}, p.err
	}
	// A turn may call several models, so by a dimension of calls it is the calls that are grouped.
	if slices.ContainsFunc(query.GroupFields(), func(f *store.Field) bool { return f.IsOf(store.SourceCalls) }) {
		query.Source = store.SourceCalls
	}
	result, err := s.Store.Aggregate(ctx, query)
	if err != nil {
		return usageSummary{}, err
	}

	summary := usageSummary{usageTotals: viewUsage(&result.Total), GroupBy: orEmpty(names), Groups: []usageGroup{}}
	summary.cutTurns, err = s.cutTurnsOf(ctx, query.Filter, query.GroupBy...)
	if err != nil || len(names) == 0 {
		return summary, err
	}
	for i := range result.Groups {
		group := &result.Groups[i]
		keys := group.Keys
		if day >= 0 {
			keys = slices.Insert(slices.Clone(keys), day, group.Time.In(query.Days).Format(time.DateOnly))
		}
		summary.Groups = append(summary.Groups, usageGroup{strings.Join(keys, "/"), keys, viewUsage(&group.Totals)})
	}
	if summary.GroupCount = result.GroupCount; result.GroupCount > len(result.Groups) {
		summary.Other = new(viewUsage(remainder(&result, query.Source)))
	}
	if query.Source == store.SourceCalls {
		turns, err := s.Store.Aggregate(ctx, store.Query{Source: store.SourceTurns, Filter: query.Filter, WithoutCalls: true})
		summary.Turns, summary.ToolCalls, summary.Doubts = turns.Total.Turns, turns.Total.ToolCalls, turns.Total.Doubts.ByName()
		return summary, err
	}
	return summary, nil
}

// remainder returns the total less the groups that are listed. What cannot be subtracted is left at zero.
func remainder(result *store.Result, source store.Source) *store.Totals {
	rest := result.Total
	less := func(a, b turn.Count) turn.Count {
		if !a.Known() {
			return a
		}
		return turn.NewCount(max(a.Value()-b.Value(), 0))
	}
	for i := range result.Groups {
		g, u := &result.Groups[i], &rest.Usage
		for count, listed := range map[*int64]int64{
			&rest.Turns: g.Turns, &rest.ModelCalls: g.ModelCalls, &rest.ToolCalls: g.ToolCalls, &rest.EstimatedCalls: g.EstimatedCalls,
			&rest.PricedCalls: g.PricedCalls, &rest.PaidCalls: g.PaidCalls, &rest.UnpricedCalls: g.UnpricedCalls,
			&rest.ApproximateCalls: g.ApproximateCalls,
		} {
			*count = max(*count-listed, 0) // a turn can be in several groups
		}
		for bit, turns := range g.Doubts {
			rest.Doubts[bit] = max(rest.Doubts[bit]-turns, 0)
		}
		rest.Cost, rest.Approximate = subtractCost(rest.Cost, g.Cost), rest.Approximate.Sub(g.Approximate)
		u.Input, u.Output, u.Reasoning = less(u.Input, g.Usage.Input), less(u.Output, g.Usage.Output), less(u.Reasoning, g.Usage.Reasoning)
		u.CacheRead, u.CacheWrite = less(u.CacheRead, g.Usage.CacheRead), less(u.CacheWrite, g.Usage.CacheWrite)
	}
	rest.Dearest = store.Spend{}.Dearest
	if source == store.SourceCalls {
		rest.Turns, rest.Doubts = 0, store.DoubtCounts{}
	}
	return &rest
}

var summaryColumns = []column[usageGroup]{
	{"turns", func(g usageGroup) any { return g.Turns }},
	{"model_calls", func(g usageGroup) any { return g.ModelCalls }},
	{"tool_calls", func(g usageGroup) any { return g.ToolCalls }},
	{"input_tokens", func(g usageGroup) any { return g.Input }},
	{"cache_read_tokens", func(g usageGroup) any { return g.CacheRead }},
	{"cache_write_tokens", func(g usageGroup) any { return g.CacheWrite }},
	{"output_tokens", func(g usageGroup) any { return g.Output }},
	{"reasoning_tokens", func(g usageGroup) any { return g.Reasoning }},
	{"total_tokens", func(g usageGroup) any { return g.TotalTokens }},
	{"cost_usd", func(g usageGroup) any { return g.Cost }},
	{"input_cost_usd", func(g usageGroup) any { return g.InputCost }},
	{"cache_read_cost_usd", func(g usageGroup) any { return g.CacheReadCost }},
	{"cache_write_cost_usd", func(g usageGroup) any { return g.CacheWriteCost }},
	{"output_cost_usd", func(g usageGroup) any { return g.OutputCost }},
	{"request_cost_usd", func(g usageGroup) any { return g.RequestCost }},
	{"cache_savings_usd", func(g usageGroup) any { return g.CacheSavings }},
	{"unpriced_calls", func(g usageGroup) any { return g.UnpricedCalls }},
	{"estimated_calls", func(g usageGroup) any { return g.EstimatedCalls }},
	{"approximate_calls", func(g usageGroup) any { return g.ApproximateCalls }},
	{"approximate_cost_usd", func(g usageGroup) any { return g.ApproximateCost }},
	{"approximate", func(g usageGroup) any { return namesOf(g.Reasons) }},
}

func (s *Server) usageSummary(w *response, r *http.Request) error {
	p := paramsOf(r)
	format := choice(p, "format", formatJSON, formatCSV)
	summary, err := s.summarize(r.Context(), p)
	if err != nil {
		return err
	}
	if format == formatJSON {
		return w.json(summary)
	}
	var columns []column[usageGroup]
	for i, name := range summary.GroupBy {
		columns = append(columns, column[usageGroup]{name, func(g usageGroup) any { return g.Keys[i] }})
	}
	rows := summary.Groups
	if len(summary.GroupBy) == 0 {
		rows = []usageGroup{{usageTotals: summary.usageTotals}}
	} else if summary.Other != nil {
		rows = append(rows, usageGroup{Keys: slices.Repeat([]string{"(other)"}, len(columns)), usageTotals: *summary.Other})
	}
	return export(s, w, r, p, table[usageGroup]{"usage-summary", format, append(columns, summaryColumns...)},
		func(yield func(usageGroup) bool) error {
			slices.Values(rows)(yield)
			return nil
		})
}
