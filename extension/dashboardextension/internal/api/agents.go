package api

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"strings"

	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// Bounds of a list of agents.
const (
	defaultAgents, maxAgents = 100, 1000
	linksPerAgent            = 5
	maxAgentScores           = 4
)

// agentView holds what an agent did itself, without what the agents that it started did.
type agentView struct {
	Name        string     `json:"name"`
	Runs        int64      `json:"runs"`
	FailedRuns  int64      `json:"failed_runs"`
	P50Ms       *float64   `json:"p50_ms,omitempty"`
	P95Ms       *float64   `json:"p95_ms,omitempty"`
	ModelCalls  int64      `json:"model_calls"`
	ToolCalls   int64      `json:"tool_calls"`
	FailedCalls int64      `json:"failed_calls"`
	Tokens      turn.Count `json:"total_tokens,omitzero"`
	Cost        *string    `json:"cost_usd"`
	Unpriced    int64      `json:"unpriced_calls"`
	approximation
	// Scores holds the mean of each score over the turns that the agent took part in.
	Scores map[string]float64 `json:"scores,omitempty"`
}

type agentLink struct {
	From string `json:"from"`
	To   string `json:"to"`
	// Kind is call or handoff to an agent, and tool or requested to a tool.
	Kind   string `json:"kind"`
	Count  int64  `json:"count"`
	Errors int64  `json:"errors"`
}

type agentList struct {
	Agents     []*agentView `json:"agents"`
	AgentCount int          `json:"agent_count"`
	Links      []agentLink  `json:"links"`
	LinkCount  int          `json:"link_count"`
}

// agentTally joins the answers of several queries by agent.
type agentTally struct {
	server *Server
	filter store.Filter
	byName map[string]*agentView
	links  []agentLink
}

func (s *Server) listAgents(ctx context.Context, p *params) (agentList, error) {
	tally := agentTally{server: s, filter: p.filter(s.prices()), byName: map[string]*agentView{}}
	limit := p.limit(defaultAgents, maxAgents)
	if p.err != nil {
		return agentList{}, p.err
	}
	for _, add := range []func(context.Context) error{tally.addRuns, tally.addCalls, tally.addTools, tally.addScores} {
		if err := add(ctx); err != nil {
			return agentList{}, err
		}
	}
	agents := slices.SortedFunc(maps.Values(tally.byName), func(a, b *agentView) int {
		return cmp.Or(cmp.Compare(b.Runs, a.Runs), cmp.Compare(b.ModelCalls, a.ModelCalls), strings.Compare(a.Name, b.Name))
	})
	slices.SortStableFunc(tally.links, func(a, b agentLink) int { return cmp.Compare(b.Count, a.Count) })
	return agentList{orEmpty(firstOf(agents, limit)), len(agents), orEmpty(firstOf(tally.links, linksPerAgent*limit)), len(tally.links)}, nil
}

// each visits the groups of a query whose first key names an agent.
func (t *agentTally) each(ctx context.Context, query store.Query, visit func(*agentView, *store.Group)) error {
	query.Filter = t.filter
	result, err := t.server.Store.Aggregate(ctx, query)
	for i := range result.Groups {
		group := &result.Groups[i]
		name := group.Keys[0]
		if name == "" {
			continue
		}
		if t.byName[name] == nil {
			t.byName[name] = &agentView{Name: name}
		}
		visit(t.byName[name], group)
	}
	return err
}

func by(source store.Source, fields ...store.Dimension) store.Query {
	return store.Query{Source: source, GroupBy: fields}
}

func (t *agentTally) addRuns(ctx context.Context) error {
	runs := by(store.SourceAgentRuns, store.DimensionRunAgent)
	runs.Percentiles = true
	err := t.each(ctx, runs, func(agent *agentView, g *store.Group) {
		agent.Runs, agent.FailedRuns, agent.P50Ms, agent.P95Ms = g.Count, g.Errors, &g.P50Ms, &g.P95Ms
	})
	if err != nil {
		return err
	}
	started := by(store.SourceAgentRuns, store.DimensionCalledBy, store.DimensionRunAgent, store.DimensionRunStart)
	return t.each(ctx, started, func(agent *agentView, g *store.Group) {
		t.links = append(t.links, agentLink{agent.Name, g.Keys[1], g.Keys[2], g.Count, g.Errors})
	})
}

func (t *agentTally) addCalls(ctx context.Context) error {
	calls := by(store.SourceCalls, store.DimensionCalledBy)
	calls.Prices = t.filter.Prices
	return t.each(ctx, calls, func(agent *agentView, g *store.Group) {
		agent.ModelCalls, agent.FailedCalls, agent.Tokens = g.Count, g.Errors, g.Usage.Total()
		agent.Cost, agent.Unpriced, agent.approximation = costOf(&g.Spend), g.UnpricedCalls, approximationOf(&g.Spend)
	})
}

func (t *agentTally) addTools(ctx context.Context) error {
	err := t.each(ctx, by(store.SourceTools, store.DimensionCalledBy, store.DimensionTool), func(agent *agentView, g *store.Group) {
		agent.ToolCalls, agent.FailedCalls = agent.ToolCalls+g.Count, agent.FailedCalls+g.Errors
		t.links = append(t.links, agentLink{agent.Name, g.Keys[1], "tool", g.Count, g.Errors})
	})
	if err != nil {
		return err
	}
	return t.each(ctx, by(store.SourceRequestedTools, store.DimensionCalledBy, store.DimensionTool), func(agent *agentView, g *store.Group) {
		t.links = append(t.links, agentLink{agent.Name, g.Keys[1], "requested", g.Count, g.Errors})
	})
}

// addScores measures the commonest scores.
func (t *agentTally) addScores(ctx context.Context) error {
	scores, err := t.server.turnsBy(ctx, t.filter, store.DimensionScoreName, 0)
	for i := 0; err == nil && i < min(len(scores), maxAgentScores); i++ {
		query := by(store.SourceTurns, store.DimensionAgent)
		query.Score, query.WithoutCalls = scores[i].Keys[0], true
		err = t.each(ctx, query, func(agent *agentView, g *store.Group) {
			if g.Scored == 0 {
				return
			}
			if agent.Scores == nil {
				agent.Scores = map[string]float64{}
			}
			agent.Scores[query.Score] = g.ScoreSum / float64(g.Scored)
		})
	}
	return err
}
