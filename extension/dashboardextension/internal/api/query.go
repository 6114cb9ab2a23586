package api

import (
	"context"
	"time"

	"github.com/otelcolgenai/otelcol-genai/internal/store"
)

type totalsView struct {
	usageTotals
	Count           int64     `json:"count"`
	Errors          int64     `json:"errors"`
	Conversations   *int64    `json:"conversations,omitempty"`
	First           time.Time `json:"first,omitzero"`
	Last            time.Time `json:"last,omitzero"`
	DurationSumMs   float64   `json:"duration_sum_ms"`
	DurationMaxMs   float64   `json:"duration_max_ms"`
	P50Ms           *float64  `json:"p50_ms,omitempty"`
	P95Ms           *float64  `json:"p95_ms,omitempty"`
	P99Ms           *float64  `json:"p99_ms,omitempty"`
	MaxToolCalls    int64     `json:"max_tool_calls"`
	FirstTokenCount int64     `json:"first_token_count"`
	FirstTokenSumMs float64   `json:"first_token_sum_ms"`
	FirstTokenMaxMs float64   `json:"first_token_max_ms"`
	TopKCount       int64     `json:"top_k_count"`
	TopKSum         int64     `json:"top_k_sum"`
	DocumentsCount  int64     `json:"documents_count"`
	DocumentsSum    int64     `json:"documents_sum"`
	// Scored and ScoreMean are set when the query names a score.
	Scored    *int64   `json:"scored_turns,omitempty"`
	ScoreMean *float64 `json:"score_mean,omitempty"`
}

func viewTotals(t *store.Totals, query *store.Query) totalsView {
	view := totalsView{
		usageTotals: viewUsage(t), Count: t.Count, Errors: t.Errors, First: t.First.UTC(), Last: t.Last.UTC(),
		DurationSumMs: t.DurationSumMs, DurationMaxMs: t.DurationMaxMs, MaxToolCalls: t.MaxToolCalls,
		FirstTokenCount: t.FirstTokens, FirstTokenSumMs: t.FirstTokenSumMs, FirstTokenMaxMs: t.FirstTokenMaxMs,
		TopKCount: t.TopKs, TopKSum: t.TopKSum, DocumentsCount: t.DocumentCounts, DocumentsSum: t.DocumentsSum,
	}
	if query.Conversations {
		view.Conversations = &t.Conversations
	}
	if query.Score != "" {
		view.Scored = &t.Scored
	}
	if t.Scored > 0 {
		view.ScoreMean = new(t.ScoreSum / float64(t.Scored))
	}
	if query.Percentiles && t.Count > 0 {
		view.P50Ms, view.P95Ms, view.P99Ms = &t.P50Ms, &t.P95Ms, &t.P99Ms
	}
	return view
}

type groupView struct {
	Keys []string  `json:"keys"`
	Time time.Time `json:"time,omitzero"`
	totalsView
}

type queryResult struct {
	Total      totalsView  `json:"total"`
	Groups     []groupView `json:"groups"`
	GroupCount int         `json:"group_count"`
	cutTurns
}

func (s *Server) query(ctx context.Context, p *params) (queryResult, error) {
	query := store.Query{
		Source: choice(p, "source", store.SourceTurns, store.SourceConversations, store.SourceCalls, store.SourceTools,
			store.SourceRetrievals, store.SourceMCP, store.SourceGuardrails, store.SourceRequestedTools, store.SourceAgentRuns,
			store.SourceContext),
		Order: choice(p, "order", store.OrderCount, store.OrderCost, store.OrderTokens, store.OrderErrors,
			store.OrderDuration, store.OrderLast),
		Filter: p.filter(s.prices()), GroupBy: p.dimensions(p.list("group_by")), Limit: p.limit(store.MaxGroups, store.MaxGroups),
		Conversations: p.flag("conversations"), Prices: s.prices(),
		Score: p.text("score"),
	}
	query.Percentiles = p.flag("percentiles") && query.Source != store.SourceRequestedTools // nothing timed those
	if p.text("bucket") == "day" {
		query.Days = p.zone()
	} else {
		query.Bucket = p.bucket()
	}
	if p.err != nil {
		return queryResult{}, p.err
	}
	result, err := s.Store.Aggregate(ctx, query)
	if err != nil {
		return queryResult{}, err
	}
	reply := queryResult{Total: viewTotals(&result.Total, &query), Groups: make([]groupView, len(result.Groups)), GroupCount: result.GroupCount}
	reply.cutTurns, err = s.cutTurnsOf(ctx, query.Filter, query.GroupBy...)
	for i := range result.Groups {
		group := &result.Groups[i]
		reply.Groups[i] = groupView{orEmpty(group.Keys), group.Time.UTC(), viewTotals(&group.Totals, &query)}
	}
	return reply, err
}
