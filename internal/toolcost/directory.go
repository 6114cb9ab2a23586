// Package toolcost says what tools and MCP servers cost as input: their definitions, and their results in every call
// that carries them.
package toolcost

import (
	"context"
	"time"

	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// maxListings bounds the turns that are read for their answers to tools/list.
const maxListings = 50

// Directory tells the server of each service's tools. A client often lists them once, in a trace of its own, so a
// turn's record may not know.
type Directory map[string]*turn.Servers

func (d Directory) of(service string) *turn.Servers {
	if d[service] == nil {
		d[service] = &turn.Servers{}
	}
	return d[service]
}

// LoadDirectory learns from all that was stored before a time, or ever when that is zero.
func LoadDirectory(ctx context.Context, reader store.Reader, before time.Time) (Directory, error) {
	d, all := Directory{}, store.Filter{To: before, Everything: true}
	calls, err := groups(ctx, reader, store.SourceTools, all, store.DimensionTool, store.DimensionMCPServer)
	if err != nil {
		return nil, err
	}
	for _, g := range calls {
		d.of(g.Keys[0]).Called(g.Keys[1], g.Keys[2])
	}
	operations, err := groups(ctx, reader, store.SourceMCP, all, store.DimensionMCPServer, store.DimensionToolSet)
	if err != nil {
		return nil, err
	}
	// Each set is read from one of the turns that have it.
	seen, read := map[[2]string]bool{}, 0
	for _, g := range operations {
		service, server, set := g.Keys[0], g.Keys[1], g.Keys[2]
		d.of(service).Called("", server)
		if set == "" || seen[[2]string{service, set}] || read == maxListings {
			continue
		}
		read++
		page, err := reader.Turns(ctx, store.TurnQuery{Limit: 1, Sort: store.SortStart, Filter: store.Filter{
			From: g.Last, To: g.Last.Add(time.Nanosecond), Everything: true,
			Where: map[store.Dimension]string{store.DimensionService: service, store.DimensionToolSet: set},
		}})
		if err != nil {
			return nil, err
		}
		for _, record := range page.Turns {
			d.of(service).Learn(record)
			for id := range record.ToolSets {
				seen[[2]string{service, id}] = true
			}
		}
	}
	return d, nil
}

// groups groups by service and two more fields, the last seen first.
func groups(ctx context.Context, reader store.Reader, source store.Source, filter store.Filter, second, third store.Dimension) ([]store.Group, error) {
	result, err := reader.Aggregate(ctx, store.Query{
		Source: source, Filter: filter, GroupBy: []store.Dimension{store.DimensionService, second, third}, Order: store.OrderLast,
	})
	return result.Groups, err
}
