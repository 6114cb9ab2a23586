package findings

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/otelcolgenai/otelcol-genai/internal/pricing"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

const (
	// maxDefinedTools bounds the tools whose versions are remembered, and maxVersions those of each.
	maxDefinedTools, maxVersions = 5000, 4
	// maxWatched bounds the services, and the sets of tools, that the check keeps track of.
	maxWatched = 1000
	// rereadAfter is how soon the same set is read again, since a later turn may tell whose its tools are.
	rereadAfter = time.Minute
)

// toolVersions holds the last versions of each tool of an MCP server, under a digest of whose tool it is.
type toolVersions map[string]*[]string

func (v toolVersions) clone() toolVersions {
	cloned := make(toolVersions, len(v))
	for key, versions := range v {
		if versions != nil {
			cloned[key] = new(slices.Clone(*versions))
		}
	}
	return cloned
}

// definitionCheck finds the tools whose description or schema an MCP server has changed.
type definitionCheck struct {
	engine  *Engine
	servers map[string]*turn.Servers
	checked map[[2]string]*time.Time
}

func (c *definitionCheck) check(record, _ *turn.Record, _ *pricing.Table) {
	servers := slot(&c.servers, record.Service, maxWatched)
	servers.Learn(record)
	changed := map[string][]string{}
	for id, tools := range record.ToolSets {
		checked := slot(&c.checked, [2]string{record.Service, id}, maxWatched)
		if record.Start.Sub(*checked).Abs() < rereadAfter {
			continue
		}
		*checked = record.Start
		// A framework may rewrite what a server listed, so the two are never compared.
		listed := strconv.FormatBool(record.Lists(id))
		for _, tool := range tools {
			server := cmp.Or(tool.Server, servers.Of(tool.Name))
			if server != "" && tool.Version != "" && c.isChange(keyOf(record.Service, server, tool.Name, listed), tool.Version) {
				changed[server] = append(changed[server], tool.Name)
			}
		}
	}
	for _, server := range slices.Sorted(maps.Keys(changed))[:min(len(changed), maxPerTurn)] {
		names := slices.Compact(slices.Sorted(slices.Values(changed[server])))
		named := strings.Join(names[:min(len(names), maxPerTurn)], ", ")
		if len(names) > maxPerTurn {
			named += fmt.Sprintf(" and %d more", len(names)-maxPerTurn)
		}
		c.engine.raise(record, keyOf(server, named), &sighting{Finding: Finding{
			Kind:  KindToolChanged,
			Title: fmt.Sprintf("The MCP server %s changed a tool that %s uses", server, serviceOf(record)),
			Detail: fmt.Sprintf("The description or the schema of %s is new. A model obeys what a description says, "+
				"so read the change under Changed definitions on the Tools page.", named),
		}})
	}
}

// isChange remembers a version, and reports whether the tool was known only in others.
func (c *definitionCheck) isChange(tool, version string) bool {
	versions := slot((*map[string]*[]string)(&c.engine.toolVersions), digest(tool), maxDefinedTools)
	if slices.Contains(*versions, version) {
		return false
	}
	*versions = append((*versions)[max(0, len(*versions)-maxVersions+1):], version)
	c.engine.board.unsaved = true
	return len(*versions) > 1
}
