package toolcost

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"github.com/otelcolgenai/otelcol-genai/internal/pricing"
	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// Load is some tokens of input, and what they cost.
type Load struct {
	Tokens int64
	Cost   pricing.Amount
	// Priced and Unpriced are set when any of the calls had a price, and when any had none.
	Priced, Unpriced bool
}

func loadOf(t *store.Totals) Load {
	return Load{t.Usage.Input.Value(), t.Cost.Total(), t.PricedCalls > 0, t.UnpricedCalls > 0}
}

func (l *Load) add(other Load) {
	*l = Load{l.Tokens + other.Tokens, l.Cost.Add(other.Cost), l.Priced || other.Priced, l.Unpriced || other.Unpriced}
}

// Figures are those of a tool, or of all of a server's.
type Figures struct {
	Definitions, Results Load
	// Offers counts the model calls that offered the tool. For a server it is the most of any of its tools.
	Offers int64
	Calls  int64
}

func (f *Figures) add(other *Figures) {
	f.Definitions.add(other.Definitions)
	f.Results.add(other.Results)
	f.Offers, f.Calls = max(f.Offers, other.Offers), f.Calls+other.Calls
}

// Unused reports whether it was offered, and neither a call nor a result of it was seen.
func (f *Figures) Unused() bool { return f.Offers > 0 && f.Calls == 0 && f.Results.Tokens == 0 }

// compare puts the most expensive first.
func (f *Figures) compare(other *Figures) int {
	return cmp.Or(
		other.Definitions.Cost.Add(other.Results.Cost).Cmp(f.Definitions.Cost.Add(f.Results.Cost)),
		cmp.Compare(other.Definitions.Tokens+other.Results.Tokens, f.Definitions.Tokens+f.Results.Tokens))
}

// Tool is a tool by the name that models know. That is empty for results whose tool no message names.
type Tool struct {
	Name string
	Figures
}

// Server is an MCP server, or with no name the tools that are of none that is known.
type Server struct {
	Name string
	Figures
	Tools []*Tool
}

// Report is where the input of some calls went. Its lists have the most expensive first.
type Report struct {
	Input   Load
	Parts   map[turn.ContextPart]*Load
	Servers []*Server
	// Cut is set when there were too many tools, so that the smallest are in none of the parts and servers.
	Cut bool
}

// Measure reports on the calls that a filter selects. Its terms about servers only choose which of them are listed.
func Measure(ctx context.Context, reader store.Reader, filter store.Filter, prices *pricing.Table) (*Report, error) {
	var ofServers, others []store.Term
	for _, term := range filter.AllTerms() {
		if term.Field == store.DimensionMCPServer {
			ofServers = append(ofServers, term)
		} else {
			others = append(others, term)
		}
	}
	filter.Terms, filter.Where, filter.Text = others, nil, ""
	shares, err := reader.Aggregate(ctx, store.Query{
		Source: store.SourceContext, Filter: filter, Order: store.OrderTokens, Prices: prices,
		GroupBy: []store.Dimension{store.DimensionService, store.DimensionTool, store.DimensionContextPart},
	})
	if err != nil {
		return nil, err
	}
	t := tally{tools: map[string]map[string]*Tool{}}
	if slices.ContainsFunc(shares.Groups, func(g store.Group) bool { return g.Keys[1] != "" }) {
		if t.directory, err = LoadDirectory(ctx, reader, filter.To); err != nil {
			return nil, err
		}
	}
	report := &Report{Input: loadOf(&shares.Total), Parts: map[turn.ContextPart]*Load{}, Cut: shares.GroupCount > len(shares.Groups)}
	for i := range shares.Groups {
		g := &shares.Groups[i]
		part := turn.ContextPart(g.Keys[2])
		report.Parts[part] = cmp.Or(report.Parts[part], &Load{})
		report.Parts[part].add(loadOf(&g.Totals))
		t.addShare(part, g)
	}
	if t.directory != nil {
		if err := t.addCalls(ctx, reader, filter); err != nil {
			return nil, err
		}
	}
	report.Servers = slices.DeleteFunc(t.servers(), func(s *Server) bool {
		return slices.ContainsFunc(ofServers, func(term store.Term) bool { return term.Passes(s.Name) == term.Not })
	})
	return report, nil
}

// tally gathers tools by server and name.
type tally struct {
	directory Directory
	tools     map[string]map[string]*Tool
}

func (t *tally) addShare(part turn.ContextPart, g *store.Group) {
	if part != turn.ContextDefinitions && part != turn.ContextResults {
		return
	}
	server, name := "", g.Keys[1]
	if name != "" {
		server = t.directory.of(g.Keys[0]).Of(name)
	}
	if t.tools[server] == nil {
		t.tools[server] = map[string]*Tool{}
	}
	tool := cmp.Or(t.tools[server][name], &Tool{Name: name})
	t.tools[server][name] = tool
	if part == turn.ContextResults {
		tool.Results.add(loadOf(&g.Totals))
		return
	}
	tool.Definitions.add(loadOf(&g.Totals))
	tool.Offers += g.Count
}

// addCalls counts the calls of each tool, whose spans may name it without the prefix that models see.
func (t *tally) addCalls(ctx context.Context, reader store.Reader, filter store.Filter) error {
	for _, source := range []store.Source{store.SourceTools, store.SourceRequestedTools} {
		calls, err := groups(ctx, reader, source, filter, store.DimensionTool, store.DimensionMCPServer)
		if err != nil {
			return err
		}
		for _, g := range calls {
			name := g.Keys[1]
			offered := t.tools[cmp.Or(t.directory.of(g.Keys[0]).Of(name), g.Keys[2])]
			tool := offered[name]
			if tool == nil && g.Keys[2] != "" && name != "" {
				for _, other := range offered {
					if turn.SameToolName(other.Name, name) && (tool == nil || other.Name < tool.Name) {
						tool = other
					}
				}
			}
			if tool != nil {
				tool.Calls += g.Count
			}
		}
	}
	return nil
}

func (t *tally) servers() (servers []*Server) {
	for name, tools := range t.tools {
		server := &Server{Name: name, Tools: slices.SortedFunc(maps.Values(tools), func(a, b *Tool) int {
			return cmp.Or(a.compare(&b.Figures), cmp.Compare(a.Name, b.Name))
		})}
		for _, tool := range server.Tools {
			server.add(&tool.Figures)
		}
		servers = append(servers, server)
	}
	slices.SortFunc(servers, func(a, b *Server) int { return cmp.Or(a.compare(&b.Figures), cmp.Compare(a.Name, b.Name)) })
	return servers
}
