package turn

import (
	"cmp"
	"slices"
	"strings"
)

// Definition is a tool that a model was offered, or that an MCP server listed.
type Definition struct {
	Name   string `json:"name"`
	Server string `json:"mcp_server,omitempty"`
	// Version is a hash of the description and the schema, and Tokens an estimate of their size. A tool of which
	// only the name is known has neither.
	Version string `json:"version,omitempty"`
	Tokens  int64  `json:"tokens,omitempty"`
}

// ToolSet is a list of definitions. Many spans share one, so it never changes.
type ToolSet struct {
	// ID is a hash of the names and versions, in their order, and of Spelling.
	ID string
	// Spelling is a hash of the schemas as they were written. Keys in another order make no version, but break a cache.
	Spelling string
	Tools    []Definition
}

// Tokens returns the estimated size of all the definitions.
func (s *ToolSet) Tokens() (sum int64) {
	for i := 0; s != nil && i < len(s.Tools); i++ {
		sum += s.Tools[i].Tokens
	}
	return sum
}

func (s *ToolSet) id() string {
	if s == nil {
		return ""
	}
	return s.ID
}

// tools returns the definitions of the member that shows most of them.
func (g *group) tools() (fullest *ToolSet) {
	for _, m := range g.members {
		if m.Tools != nil && !m.weak && (fullest == nil || m.Tools.Tokens() > fullest.Tokens()) {
			fullest = m.Tools
		}
	}
	return fullest
}

// Bounds of the sets in a record, and of the tools that all its calls offer. Any other definitions are of no one tool.
const (
	maxToolSets = 64
	maxOffers   = 250_000
)

// addToolSets keeps each set that a call or a listing names, and finds the servers of its tools and of results.
func (r *Record) addToolSets(t *tree) {
	// Another instrumentation's span of each call may have a set that no call names.
	seen := map[string]bool{}
	for i := range t.byStart {
		set := t.byStart[i].Tools
		if set == nil || seen[set.ID] || len(r.ToolSets) == maxToolSets {
			continue
		}
		seen[set.ID] = true
		if r.names(set.ID) {
			if r.ToolSets == nil {
				r.ToolSets = map[string][]Definition{}
			}
			r.ToolSets[set.ID] = slices.Clone(set.Tools)
		}
	}
	var servers *Servers
	serverOf := func(tool string) string {
		if servers == nil {
			servers = &Servers{}
			servers.Learn(r)
		}
		return servers.Of(tool)
	}
	for _, tools := range r.ToolSets {
		for i := range tools {
			tools[i].Server = serverOf(tools[i].Name)
		}
	}
	offers := 0
	for i := range r.Calls {
		if offers += len(r.ToolSets[r.Calls[i].ToolSet]); offers > maxOffers {
			r.Calls[i].ToolSet = ""
		}
		if context := r.Calls[i].Context; context != nil {
			for j := range context.Results {
				if result := &context.Results[j]; result.Tool != "" {
					result.Server = serverOf(result.Tool)
				}
			}
		}
	}
}

func (r *Record) names(toolSet string) bool {
	for i := range r.Calls {
		if r.Calls[i].ToolSet == toolSet {
			return true
		}
	}
	return r.Lists(toolSet)
}

// Lists reports whether a set of tools is an MCP server's answer to tools/list.
func (r *Record) Lists(toolSet string) bool {
	return slices.ContainsFunc(r.Steps, func(s Step) bool { return s.ToolSet == toolSet })
}

// Servers tells which MCP server a tool is of, which its definition in a call does not say. The zero value knows
// nothing, and what it knows does not depend on the order in which it learnt it.
type Servers struct {
	claims map[string]claim
	// listed holds each server, and whether its tools are known from a listing.
	listed map[string]bool
	// unnamed holds the tools of each server whose listing does not name it.
	unnamed map[string][]Definition
}

// claim is what is known of a tool's server. The higher evidence wins.
type claim struct {
	server   string
	evidence int
}

const (
	calledInProcess = iota + 1
	listedByUnnamed
	calledOnServer
	listedByServer
)

// maxKnown bounds the tools, and the servers, that a Servers knows.
const maxKnown = 10_000

// Learn takes in a turn's listings and tool calls.
func (s *Servers) Learn(r *Record) {
	for i := range r.Steps {
		if step := &r.Steps[i]; step.Kind == KindMCP {
			s.addListing(step.Server, r.ToolSets[step.ToolSet])
		}
	}
	for i := range r.Tools {
		s.Called(r.Tools[i].Name, r.Tools[i].MCPServer)
	}
}

func (s *Servers) addListing(server string, tools []Definition) {
	c := claim{server, listedByServer}
	if server != "" {
		s.addServer(server, tools != nil)
	} else if tools != nil {
		c = claim{"unnamed, with " + tools[0].Name, listedByUnnamed}
		if s.unnamed == nil {
			s.unnamed = map[string][]Definition{}
		}
		if len(s.unnamed) < maxToolSets && len(tools) > len(s.unnamed[c.server]) {
			s.unnamed[c.server] = tools
		}
	}
	for _, tool := range tools {
		s.add(tool.Name, c)
	}
}

// named returns the name that a call gave to a server whose listing gave none, or else what stands for it.
func (s *Servers) named(server string) string {
	for _, tool := range s.unnamed[server] {
		if known := s.claims[tool.Name]; known.evidence == calledOnServer && known.server != "" {
			return known.server
		}
	}
	return server
}

// Called notes that a tool was called on a server, or on none.
func (s *Servers) Called(tool, server string) {
	if server == "" {
		s.add(tool, claim{"", calledInProcess})
		return
	}
	s.addServer(server, false)
	s.add(tool, claim{server, calledOnServer})
}

func (s *Servers) addServer(server string, listed bool) {
	if s.listed == nil {
		s.listed = map[string]bool{}
	}
	if len(s.listed) < maxKnown {
		s.listed[server] = s.listed[server] || listed
	}
}

func (s *Servers) add(tool string, c claim) {
	if s.claims == nil {
		s.claims = map[string]claim{}
	}
	switch known := s.claims[tool]; {
	case tool == "" || known.evidence == 0 && len(s.claims) >= maxKnown:
	case c.evidence > known.evidence:
		s.claims[tool] = c
	case c.evidence == known.evidence && c.server != known.server:
		s.claims[tool] = claim{"", c.evidence} // it could be either's
	}
}

// Of returns the server of a tool by the name that a model knows, or "". Frameworks often put the server's name first.
func (s *Servers) Of(tool string) string {
	if known, ok := s.claims[tool]; ok && known.evidence > calledInProcess {
		return s.named(known.server)
	}
	if server := ServerInName(tool); server != "" {
		return server
	}
	guess := ""
	for i := 1; i < len(tool)-1; i++ {
		if strings.IndexByte(toolSeparators, tool[i]) < 0 {
			continue
		}
		prefix, rest := strings.TrimPrefix(tool[:i], "mcp_"), tool[i+1:]
		// One word, such as "search", ends the names of too many other tools.
		if server := s.claims[rest].server; server != "" && (server == prefix || strings.ContainsAny(rest, toolSeparators)) {
			return s.named(server)
		}
		if listed, known := s.listed[prefix]; known && !listed && s.claims[tool].evidence == 0 {
			guess = cmp.Or(guess, prefix)
		}
	}
	return guess
}
