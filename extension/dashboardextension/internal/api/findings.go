package api

import (
	"context"
	"net/http"

	"github.com/otelcolgenai/otelcol-genai/internal/access"
	"github.com/otelcolgenai/otelcol-genai/internal/findings"
	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/turnottl"
)

const defaultFindings = 100

type findingList struct {
	Findings []findings.Finding `json:"findings"`
}

type findingArguments struct {
	windowArguments
	Kind     string `json:"kind,omitempty" jsonschema:"tool_loop, secret_to_mcp, cost_outlier, mcp_failing, cache_miss, cache_break, unused_server, oversized_result, context_full, tool_changed, budget or rule"`
	Severity string `json:"severity,omitempty" jsonschema:"info, warning or critical"`
	Service  string `json:"service,omitempty"`
	TenantID string `json:"tenant_id,omitempty"`
	Limit    int    `json:"limit,omitempty" jsonschema:"rows to return: 10 by default, 50 at most"`
}

func (s *Server) listFindings(ctx context.Context, p *params) (findingList, error) {
	filter := findings.Filter{Service: p.text("service"), TenantID: p.text("tenant_id"), Covers: access.CallerOf(ctx).Covers}
	filter.From, filter.To = p.window()
	if p.text("kind") != "" {
		filter.Kind = choice(p, "kind", findings.Kinds...)
	}
	if p.text("severity") != "" {
		filter.Severity = choice(p, "severity", findings.Severities...)
	}
	return findingList{s.Findings.List(filter, p.limit(defaultFindings, store.MaxPageSize))}, p.err
}

type replayReply struct {
	Scanned   int        `json:"scanned"`
	Matched   int        `json:"matched"`
	Failed    int        `json:"failed"`
	Failure   string     `json:"failure,omitempty"`
	Turns     []turnView `json:"turns"`
	Truncated bool       `json:"truncated"`
}

func (s *Server) replayRule(w *response, r *http.Request) error {
	p, prices := paramsOf(r), s.prices()
	filter := p.filter(s.prices())
	if p.err != nil {
		return p.err
	}
	var body struct {
		Condition string `json:"condition"`
	}
	if err := readBody(w, r, &body); err != nil {
		return err
	}
	condition, err := turnottl.NewCondition(body.Condition)
	if err != nil {
		return badField("condition", "%v", err)
	}
	found, err := findings.Replay(r.Context(), s.Store, filter, condition, prices)
	if err != nil {
		return err
	}
	return w.json(replayReply{found.Scanned, found.Matched, found.Failed, found.Failure, viewTurns(prices, found.Newest), found.Truncated})
}
