package api

import (
	"context"
	"slices"
	"strconv"

	"github.com/otelcolgenai/otelcol-genai/internal/cachebreak"
	"github.com/otelcolgenai/otelcol-genai/internal/pricing"
	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/toolcost"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

const (
	// maxContextRows bounds the servers of a reply and the tools of each, and the calls of a turn's.
	maxContextRows = 1000
	// earlierTurns is how many turns before one are read for the calls that it follows.
	earlierTurns = 5
)

type loadView struct {
	Tokens   int64   `json:"tokens"`
	Cost     *string `json:"cost_usd"`
	Unpriced bool    `json:"unpriced,omitempty"`
}

func viewLoad(load *toolcost.Load) loadView {
	view := loadView{Tokens: load.Tokens, Unpriced: load.Unpriced}
	if load.Priced {
		view.Cost = usd(load.Cost)
	}
	return view
}

type partView struct {
	Part   turn.ContextPart `json:"part"`
	Tool   string           `json:"tool,omitempty"`
	Server string           `json:"mcp_server,omitempty"`
	loadView
}

type toolFigures struct {
	Name        string   `json:"name"`
	Definitions loadView `json:"definitions"`
	Results     loadView `json:"results"`
	Offers      int64    `json:"offers"`
	Calls       int64    `json:"tool_calls"`
	Unused      bool     `json:"unused"`
}

func viewFigures(name string, f *toolcost.Figures) toolFigures {
	return toolFigures{name, viewLoad(&f.Definitions), viewLoad(&f.Results), f.Offers, f.Calls, f.Unused()}
}

type serverFigures struct {
	toolFigures
	OfferedTools int           `json:"offered_tools"`
	UnusedTools  int           `json:"unused_tools"`
	Tools        []toolFigures `json:"tools"`
}

type contextReply struct {
	Input     loadView        `json:"input"`
	Parts     []partView      `json:"parts"`
	Servers   []serverFigures `json:"servers"`
	Truncated bool            `json:"truncated,omitempty"`
}

func (s *Server) contextTotals(ctx context.Context, p *params) (contextReply, error) {
	filter, limit := p.filter(s.prices()), p.limit(maxContextRows, maxContextRows)
	if p.err != nil {
		return contextReply{}, p.err
	}
	report, err := toolcost.Measure(ctx, s.Store, filter, s.prices())
	if err != nil {
		return contextReply{}, err
	}
	reply := contextReply{viewLoad(&report.Input), []partView{}, []serverFigures{}, report.Cut || len(report.Servers) > limit}
	for _, part := range turn.ContextParts {
		if load := report.Parts[part]; load != nil {
			reply.Parts = append(reply.Parts, partView{Part: part, loadView: viewLoad(load)})
		}
	}
	for _, server := range firstOf(report.Servers, limit) {
		view := serverFigures{toolFigures: viewFigures(server.Name, &server.Figures)}
		for _, tool := range server.Tools {
			if tool.Offers > 0 {
				view.OfferedTools++
			}
			if tool.Unused() {
				view.UnusedTools++
			}
			if len(view.Tools) < limit {
				view.Tools = append(view.Tools, viewFigures(tool.Name, &tool.Figures))
			}
		}
		reply.Servers, reply.Truncated = append(reply.Servers, view), reply.Truncated || len(server.Tools) > limit
	}
	return reply, nil
}

type breakView struct {
	Cause  cachebreak.Cause `json:"cause"`
	Detail string           `json:"detail"`
	Mend   string           `json:"mend"`
	Tokens int64            `json:"tokens"`
	Lost   *string          `json:"lost_usd"`
}

type callContext struct {
	SpanID     turn.SpanID `json:"span_id"`
	Model      string      `json:"model,omitempty"`
	Agent      string      `json:"agent,omitempty"`
	Input      int64       `json:"input_tokens"`
	CacheRead  turn.Count  `json:"cache_read_tokens,omitzero"`
	Window     int64       `json:"context_window,omitempty"`
	Parts      []partView  `json:"parts"`
	CacheBreak *breakView  `json:"cache_break,omitempty"`
}

type turnContext struct {
	Calls []callContext `json:"calls"`
	// NextOffset is set when there are more calls.
	NextOffset int `json:"next_offset,omitempty"`
}

func (s *Server) turnContext(ctx context.Context, p *params) (turnContext, error) {
	offset, _ := strconv.Atoi(p.text("offset"))
	cut := &window{from: max(0, offset), size: p.limit(maxContextRows, maxContextRows)}
	detail, err := s.detailOf(ctx, p)
	if err != nil {
		return turnContext{}, err
	}
	record, prices := detail.Record, s.prices()
	breaks, err := s.breaksOf(ctx, record, prices)
	if err != nil {
		return turnContext{}, err
	}
	var places []int
	for i := range record.Calls {
		if record.Calls[i].Generates() && record.Calls[i].Input.Value() > 0 {
			places = append(places, i)
		}
	}
	reply := turnContext{Calls: []callContext{}}
	for _, i := range part(cut, places) {
		call := &record.Calls[i]
		view := callContext{
			SpanID: call.SpanID, Model: call.Model, Agent: call.Agent, Input: call.Input.Value(), CacheRead: call.CacheRead,
			Parts: partsOf(record, call, prices), CacheBreak: breaks[i],
		}
		// A call that holds more shows that the sender has a larger window than the catalogue knows.
		if size := prices.ContextWindow(call.Provider, call.Model); size >= view.Input && !call.Summed {
			view.Window = size
		}
		reply.Calls = append(reply.Calls, view)
	}
	if cut.more {
		reply.NextOffset = cut.from + cut.size
	}
	return reply, nil
}

// partsOf returns a call's input by part, with definitions by server and results by tool.
func partsOf(record *turn.Record, call *turn.Call, prices *pricing.Table) []partView {
	var parts []partView
	var costs []pricing.Amount
	meter := store.MeterOf(prices, call)
	for _, share := range record.AppendShares(nil, call) {
		if share.Part == turn.ContextDefinitions {
			share.Tool = ""
		}
		at := slices.IndexFunc(parts, func(p partView) bool { return p.Part == share.Part && p.Tool == share.Tool && p.Server == share.Server })
		if at < 0 {
			at, parts, costs = len(parts), append(parts, partView{Part: share.Part, Tool: share.Tool, Server: share.Server}), append(costs, pricing.Amount{})
		}
		parts[at].Tokens, costs[at] = parts[at].Tokens+share.Tokens, costs[at].Add(meter.CostOf(share.Tokens))
	}
	for i := 0; meter.Priced() && i < len(parts); i++ {
		parts[i].Cost = usd(costs[i])
	}
	return slices.DeleteFunc(parts, func(p partView) bool { return p.Tokens == 0 })
}

// breaksOf returns a turn's breaks of the cache by the place of their call.
func (s *Server) breaksOf(ctx context.Context, record *turn.Record, prices *pricing.Table) (map[int]*breakView, error) {
	page, err := s.Store.Turns(ctx, store.TurnQuery{Sort: store.SortStart, Limit: earlierTurns, Filter: store.Filter{
		To: record.Start,
		Where: map[store.Dimension]string{
			store.DimensionService: record.Service, store.DimensionTenant: record.TenantID, store.DimensionConversation: record.ConversationID,
		},
	}})
	if err != nil {
		return nil, err
	}
	turns := append([]*turn.Record{record}, page.Turns...)
	toolsOf := func(id string) []turn.Definition {
		if at := slices.IndexFunc(turns, func(r *turn.Record) bool { return r.ToolSets[id] != nil }); at >= 0 {
			return turns[at].ToolSets[id]
		}
		return nil
	}
	var conversation cachebreak.Conversation
	for _, earlier := range slices.Backward(page.Turns) {
		conversation.Add(earlier, toolsOf, prices)
	}
	views := map[int]*breakView{}
	for _, found := range conversation.Add(record, toolsOf, prices) {
		views[found.Call] = &breakView{Cause: found.Cause, Detail: found.Detail, Mend: found.Cause.Mend(), Tokens: found.Tokens}
		if found.Priced {
			views[found.Call].Lost = usd(found.Lost)
		}
	}
	return views, nil
}
