package findings

import (
	"context"
	"fmt"
	"time"

	"github.com/otelcolgenai/otelcol-genai/internal/pricing"
	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/toolcost"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

const (
	maxServices = 500
	// useExcuses is how long one use shows that a server is needed.
	useExcuses = 7 * 24 * time.Hour
)

// unusedCheck finds MCP servers whose tools a service offers in turn after turn, and never uses.
type unusedCheck struct {
	engine    *Engine
	directory map[string]*turn.Servers
	offers    map[offerKey]*offers
	// seeded is set once the directory and the last uses have been read from the store.
	seeded bool
}

type offerKey struct{ service, server string }

type offers struct {
	lastUsed time.Time
	// turns counts those since the last use, and what follows describes the ones that no finding has yet.
	turns      int
	unreported int64
	since      time.Time
	cost       pricing.Amount
	traceIDs   []turn.TraceID
}

// offer is what one turn spent on a server's definitions. tools and tokens are those of its largest call.
type offer struct {
	tools, tokens int64
	cost          pricing.Amount
}

func (c *unusedCheck) forgetTurns() {
	for _, o := range c.offers {
		o.traceIDs = nil
	}
}

// seed reads what earlier runs saw, since a client may have listed its tools, or used one, before this one began.
func (c *unusedCheck) seed(ctx context.Context) error {
	e := c.engine
	if c.seeded || !e.looksFor(KindUnusedServer) {
		return nil
	}
	directory, err := toolcost.LoadDirectory(ctx, e.store, time.Time{})
	if err != nil {
		return err
	}
	var used []store.Group
	for _, source := range []store.Source{store.SourceTools, store.SourceRequestedTools} {
		result, err := e.store.Aggregate(ctx, store.Query{
			Source: source, Filter: store.Filter{From: e.now().Add(-useExcuses)},
			GroupBy: []store.Dimension{store.DimensionService, store.DimensionTool},
		})
		if err != nil {
			return err
		}
		used = append(used, result.Groups...)
	}
	e.mu.Lock()
	defer e.mu.Unlock()
	for service, servers := range directory {
		*slot(&c.directory, service, maxServices) = *servers
	}
	for i := range used {
		service, tool := used[i].Keys[0], used[i].Keys[1]
		c.noteUse(service, slot(&c.directory, service, maxServices).Of(tool), used[i].Last)
	}
	c.seeded = true
	return nil
}

func (c *unusedCheck) noteUse(service, server string, at time.Time) {
	if server == "" {
		return
	}
	if o := slot(&c.offers, offerKey{service, server}, maxServers); at.After(o.lastUsed) {
		*o = offers{lastUsed: at}
	}
}

func (c *unusedCheck) check(record, previous *turn.Record, prices *pricing.Table) {
	if record.ToolSets == nil && c.directory[record.Service] == nil && !record.SetupOnly {
		return
	}
	servers := slot(&c.directory, record.Service, maxServices)
	servers.Learn(record)
	for _, tools := range [][]turn.Tool{record.Tools, record.RequestedTools} {
		for i := range tools {
			c.noteUse(record.Service, servers.Of(tools[i].Name), c.engine.notAfterNow(record.Start))
		}
	}
	if record.ToolSets == nil || previous != nil && previous.ToolSets != nil {
		return
	}
	for server, found := range offersIn(record, servers, prices) {
		if found.tokens >= c.engine.cfg.UnusedServer.MinTokens {
			c.observe(record, server, found)
		}
	}
}

func offersIn(record *turn.Record, servers *turn.Servers, prices *pricing.Table) map[string]offer {
	all, inCall := map[string]offer{}, map[string]offer{}
	var shares []turn.Share
	for i := range record.Calls {
		meter := store.MeterOf(prices, &record.Calls[i])
		shares = record.AppendShares(shares[:0], &record.Calls[i])
		clear(inCall)
		for _, share := range shares {
			if share.Part != turn.ContextDefinitions {
				break
			}
			if share.Server == "" {
				share.Server = servers.Of(share.Tool)
			}
			o := inCall[share.Server]
			inCall[share.Server] = offer{o.tools + 1, o.tokens + share.Tokens, o.cost.Add(meter.CostOf(share.Tokens))}
		}
		for server, o := range inCall {
			sum := all[server]
			all[server] = offer{max(sum.tools, o.tools), max(sum.tokens, o.tokens), sum.cost.Add(o.cost)}
		}
	}
	delete(all, "")
	return all
}

func (c *unusedCheck) observe(record *turn.Record, server string, found offer) {
	e, o := c.engine, slot(&c.offers, offerKey{record.Service, server}, maxServers)
	if record.Start.Sub(o.lastUsed) < useExcuses {
		return
	}
	if o.unreported == 0 {
		o.since = record.Start
	}
	o.turns, o.unreported, o.cost = o.turns+1, o.unreported+1, o.cost.Add(found.cost)
	if len(o.traceIDs) < maxTraceIDs {
		o.traceIDs = append(o.traceIDs, record.TraceID)
	}
	if o.turns < e.cfg.UnusedServer.MinTurns {
		return
	}
	e.board.add(&sighting{
		key: keyOf(string(KindUnusedServer), record.Service, server), atStake: o.cost,
		Finding: Finding{
			Kind: KindUnusedServer, Service: record.Service,
			Title: fmt.Sprintf("%s pays for the MCP server %s and does not use it", serviceOf(record), server),
			Detail: fmt.Sprintf("Its %d tools add about %d tokens to each call, and none was called in %d turns. "+
				"Disconnect the server, or offer its tools only when they are asked for.", found.tools, found.tokens, o.turns),
			FirstSeen: e.notAfterNow(o.since), LastSeen: e.notAfterNow(record.Start), Count: o.unreported, TraceIDs: o.traceIDs,
		},
	}, e.now())
	o.unreported, o.cost, o.traceIDs = 0, pricing.Amount{}, o.traceIDs[:0]
}
