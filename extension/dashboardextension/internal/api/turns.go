package api

import (
	"context"
	"math/big"
	"net/http"
	"slices"
	"strings"

	"github.com/otelcolgenai/otelcol-genai/internal/pricing"
	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// turnView is a record with today's prices applied. Its lists replace the record's.
type turnView struct {
	*turn.Record
	Calls          []callView  `json:"calls"`
	Tools          []turn.Tool `json:"tools"`
	Steps          []turn.Step `json:"steps"`
	RequestedTools []turn.Tool `json:"requested_tools,omitempty"`
	AgentRuns      []turn.Step `json:"agent_runs,omitempty"`
	Cost           *string     `json:"cost_usd"`
	UnpricedCalls  int64       `json:"unpriced_calls"`
	ReportedCost   string      `json:"reported_cost_usd,omitempty"`
	Truncated      bool        `json:"truncated,omitempty"`

	Scores             []turn.Score `json:"scores"`
	ConversationScores []turn.Score `json:"conversation_scores,omitempty"`
	JudgeCalls         []callView   `json:"judge_calls,omitempty"`
	JudgeCost          *string      `json:"judge_cost_usd,omitempty"`
	Cases              []turn.Case  `json:"cases,omitempty"`

	// ToolSets is never set, and so leaves out the record's.
	ToolSets any `json:"tool_sets,omitempty"`

	Fields map[store.Dimension][]string `json:"fields,omitempty"`
	approximation
	preview
}

type callView struct {
	*turn.Call
	Cost        *string            `json:"cost_usd"`
	Approximate []pricing.Fallback `json:"approximate,omitempty"`
	// Lines and Match are only in the detail of a turn.
	Lines []pricing.Line `json:"cost_lines,omitempty"`
	Match *pricing.Match `json:"price_match,omitempty"`
	// Context is never set, and so leaves out the record's, which has a route of its own.
	Context any `json:"context,omitempty"`
}

func viewCall(call *turn.Call, spend *store.Spend) callView {
	return callView{Call: call, Cost: costOf(spend), Approximate: spend.Fallbacks.List()}
}

// openCosts gives each priced call the lines of its cost.
func (v *turnView) openCosts(prices *pricing.Table) {
	for i := range v.Calls {
		call := &v.Calls[i]
		quote := prices.Quote(call.Provider, call.Model, pricing.TermsOf(call.Call), call.Start, pricing.UsageOf(call.Call))
		if quote != nil && !call.CostsNothing() {
			call.Lines, call.Match = quote.Lines, &quote.Match
		}
	}
}

func viewTurn(prices *pricing.Table, record *turn.Record) turnView {
	view := turnView{
		Record: record, Calls: make([]callView, len(record.Calls)), Tools: orEmpty(record.Tools), Steps: orEmpty(record.Steps),
		RequestedTools: record.RequestedTools, AgentRuns: record.AgentRuns, ReportedCost: reportedCost(record.Calls),
		Scores: orEmpty(record.Scores), ConversationScores: record.ConversationScores, Cases: record.Cases,
	}
	view.addJudges(prices)
	var total store.Spend
	for i := range record.Calls {
		spend := store.SpendOf(prices, record.Calls[i])
		total.Merge(&spend)
		view.Calls[i] = viewCall(&record.Calls[i], &spend)
	}
	view.Cost, view.UnpricedCalls, view.approximation = costOf(&total), total.UnpricedCalls, approximationOf(&total)
	return view
}

func viewTurns(prices *pricing.Table, records []*turn.Record) []turnView {
	views := make([]turnView, len(records))
	for i, record := range records {
		views[i] = viewTurn(prices, record).withFields()
	}
	return cutPage(views)
}

// reportedCost adds up the emitters' own figures. It is empty when they gave none.
func reportedCost(calls []turn.Call) string {
	var sum *big.Rat
	for i := range calls {
		// An exponent could make a number of any size.
		if text := calls[i].ReportedCost; text != "" && !strings.ContainsAny(text, "eEpP") {
			if cost, ok := new(big.Rat).SetString(text); ok && sum == nil {
				sum = cost
			} else if ok {
				sum.Add(sum, cost)
			}
		}
	}
	if sum == nil {
		return ""
	}
	return sum.FloatString(6)
}

type turnPage struct {
	Turns      []turnView `json:"turns"`
	NextCursor string     `json:"next_cursor"`
	cutTurns
}

func (s *Server) listTurns(ctx context.Context, p *params) (turnPage, error) {
	query := store.TurnQuery{
		Filter: p.filter(s.prices()), Limit: p.limit(defaultPageSize, store.MaxPageSize), Cursor: p.text("cursor"), Prices: s.prices(),
		Sort: choice(p, "sort", store.SortStart, store.SortCost, store.SortDuration, store.SortTokens),
	}
	previews := p.flag("preview")
	if p.err != nil {
		return turnPage{}, p.err
	}
	if previews {
		query.Limit = min(query.Limit, maxPreviews)
	}
	page, err := s.Store.Turns(ctx, query)
	views := viewTurns(query.Prices, page.Turns)
	if err == nil && previews {
		err = s.addPreviews(ctx, views, query.Filter)
	}
	reply := turnPage{Turns: views, NextCursor: page.NextCursor}
	if err == nil && query.Cursor == "" {
		reply.cutTurns, err = s.cutTurnsOf(ctx, query.Filter)
	}
	return reply, err
}

var turnColumns = []column[turnView]{
	{"trace_id", func(t turnView) any { return t.TraceID.String() }},
	{"start", func(t turnView) any { return t.Start }},
	{"duration_ms", func(t turnView) any { return t.DurationMs }},
	{"name", func(t turnView) any { return t.Name }},
	{"service", func(t turnView) any { return t.Service }},
	{"status", func(t turnView) any { return string(t.Status) }},
	{"conversation_id", func(t turnView) any { return t.ConversationID }},
	{"user_id", func(t turnView) any { return t.UserID }},
	{"tenant_id", func(t turnView) any { return t.TenantID }},
	{"api_key", func(t turnView) any { return t.APIKey }},
	{"provider", func(t turnView) any { return t.Provider }},
	{"model", func(t turnView) any { return t.Model }},
	{"model_calls", func(t turnView) any { return t.ModelCalls }},
	{"tool_calls", func(t turnView) any { return t.ToolCalls }},
	{"input_tokens", func(t turnView) any { return t.Input }},
	{"cache_read_tokens", func(t turnView) any { return t.CacheRead }},
	{"cache_write_tokens", func(t turnView) any { return t.CacheWrite }},
	{"output_tokens", func(t turnView) any { return t.Output }},
	{"reasoning_tokens", func(t turnView) any { return t.Reasoning }},
	{"total_tokens", func(t turnView) any { return t.TotalTokens }},
	{"cost_usd", func(t turnView) any { return t.Cost }},
	{"unpriced_calls", func(t turnView) any { return t.UnpricedCalls }},
	{"reported_cost_usd", func(t turnView) any { return &t.ReportedCost }},
	{"approximate_calls", func(t turnView) any { return t.ApproximateCalls }},
	{"approximate", func(t turnView) any { return namesOf(t.Reasons) }},
}

func (s *Server) exportTurns(w *response, r *http.Request) error {
	p, prices := paramsOf(r), s.prices()
	filter, format := p.filter(s.prices()), p.format()
	if err := s.noteCutTurns(w, r, p, filter); err != nil {
		return err
	}
	return export(s, w, r, p, table[turnView]{"turns", format, slices.Concat(turnColumns, unitColumns(func(t turnView) []turn.Call { return t.Record.Calls }))}, func(yield func(turnView) bool) error {
		return store.EachTurn(r.Context(), s.Store, filter, func(record *turn.Record) bool { return yield(viewTurn(prices, record)) })
	})
}
