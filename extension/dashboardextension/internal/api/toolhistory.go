package api

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/otelcolgenai/otelcol-genai/internal/dialect"
	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// Bounds of the history of tools.
const (
	maxSetsRead                    = 200
	defaultHistories, maxHistories = 50, 200
	// maxDescribed bounds the histories of one name, and the versions of each, that are listed.
	maxDescribed       = 10
	maxDefinitionBytes = 32 << 10
)

type toolVersion struct {
	Version   string       `json:"version"`
	FirstSeen time.Time    `json:"first_seen"`
	LastSeen  time.Time    `json:"last_seen"`
	TraceID   turn.TraceID `json:"trace_id"`

	// The rest is only in the history of a tool that is asked for by name.
	Calls       *int64 `json:"calls,omitempty"`
	Errors      *int64 `json:"errors,omitempty"`
	Description string `json:"description,omitempty"`
	Schema      string `json:"schema,omitempty"`
	// Cut is set when the text is missing, or masking or a bound changed it.
	Cut bool `json:"cut,omitempty"`

	// sets are those that hold the version. The first is in the turn of TraceID.
	sets []string
}

// toolIdentity tells whose definition of a tool it is. A framework may rewrite what a server listed, so a listing
// and what a model was offered are never compared.
type toolIdentity struct {
	Name    string `json:"name"`
	Service string `json:"service"`
	Listed  bool   `json:"listed"`
	// listedBy is the server of a listing.
	listedBy string
}

type toolHistory struct {
	toolIdentity
	Server string `json:"mcp_server,omitempty"`
	// Versions holds the last of them, oldest first.
	Versions     []*toolVersion `json:"versions"`
	VersionCount int            `json:"version_count"`
}

type toolHistories struct {
	Tools     []*toolHistory `json:"tools"`
	ToolCount int            `json:"tool_count"`
	// Truncated is set when the turns have more sets of tools than were read.
	Truncated bool `json:"truncated,omitempty"`
}

// toolHistory gives the versions of the tool with a name, or without one, of each tool that has changed.
func (s *Server) toolHistory(ctx context.Context, p *params) (toolHistories, error) {
	filter, name, limit := p.filter(s.prices()), p.text("tool_name"), p.limit(defaultHistories, maxHistories)
	if p.err != nil {
		return toolHistories{}, p.err
	}
	histories, truncated, err := s.readVersions(ctx, filter)
	if err != nil {
		return toolHistories{}, err
	}
	histories = slices.DeleteFunc(histories, func(h *toolHistory) bool {
		if name == "" {
			return len(h.Versions) == 1
		}
		return !turn.SameToolName(h.Name, name)
	})
	if name != "" {
		limit = min(limit, maxDescribed)
	}
	reply := toolHistories{orEmpty(firstOf(histories, limit)), len(histories), truncated}
	for _, history := range reply.Tools {
		history.VersionCount, history.Versions = len(history.Versions), history.Versions[max(0, len(history.Versions)-maxDescribed):]
		for i := 0; name != "" && i < len(history.Versions); i++ {
			if err := cmp.Or(s.addText(ctx, history, i), s.addErrors(ctx, filter, history, i)); err != nil {
				return reply, err
			}
		}
	}
	return reply, nil
}

// readVersions reads one record for each set of tools that the turns have. The tool that changed last comes first.
func (s *Server) readVersions(ctx context.Context, filter store.Filter) (_ []*toolHistory, truncated bool, _ error) {
	filter = narrowed(filter, store.DimensionSetupOnly, "true", "false") // a listing is often a trace of its own
	result, err := s.Store.Aggregate(ctx, store.Query{
		Source: store.SourceTurns, Filter: filter, GroupBy: []store.Dimension{store.DimensionToolSet, store.DimensionService},
		Order: store.OrderLast, Limit: maxSetsRead, WithoutCalls: true,
	})
	if err != nil {
		return nil, false, err
	}
	found := map[toolIdentity]*toolHistory{}
	for i := range result.Groups {
		group := &result.Groups[i]
		if group.Keys[0] == "" {
			continue
		}
		record, err := s.newestOf(ctx, narrowed(filter, store.DimensionService, group.Keys[1]), store.DimensionToolSet, group)
		if err != nil {
			return nil, false, err
		}
		if record != nil {
			addVersions(found, record, group)
		}
	}
	for _, history := range found {
		slices.SortStableFunc(history.Versions, func(a, b *toolVersion) int { return a.FirstSeen.Compare(b.FirstSeen) })
	}
	return slices.SortedFunc(maps.Values(found), func(a, b *toolHistory) int {
		return cmp.Or(b.changed().Compare(a.changed()), strings.Compare(a.Name, b.Name), strings.Compare(a.Service, b.Service),
			strings.Compare(a.Versions[0].sets[0], b.Versions[0].sets[0]))
	}), result.GroupCount > len(result.Groups), nil
}

func (h *toolHistory) changed() time.Time { return h.Versions[len(h.Versions)-1].FirstSeen }

// addVersions adds the tools of one set. The sets come newest first.
func addVersions(found map[toolIdentity]*toolHistory, record *turn.Record, group *store.Group) {
	set := group.Keys[0]
	listed := record.Lists(set)
	for _, tool := range record.ToolSets[set] {
		if tool.Version == "" {
			continue
		}
		identity := toolIdentity{Name: tool.Name, Service: record.Service, Listed: listed}
		if listed {
			identity.listedBy = tool.Server
		}
		if found[identity] == nil {
			found[identity] = &toolHistory{toolIdentity: identity}
		}
		history := found[identity]
		history.Server = cmp.Or(history.Server, tool.Server)
		at := slices.IndexFunc(history.Versions, func(v *toolVersion) bool { return v.Version == tool.Version })
		if at < 0 {
			at = len(history.Versions)
			history.Versions = append(history.Versions, &toolVersion{Version: tool.Version, LastSeen: group.Last.UTC(), TraceID: record.TraceID})
		}
		version := history.Versions[at]
		if version.sets == nil || group.First.Before(version.FirstSeen) {
			version.FirstSeen = group.First.UTC()
		}
		version.sets = append(version.sets, set)
	}
}

// addText reads a version from its newest turn, and so only as far as masking, retention and the caller's role allow.
func (s *Server) addText(ctx context.Context, history *toolHistory, i int) error {
	version := history.Versions[i]
	version.Cut = true
	spans, err := s.spansOf(ctx, version.TraceID)
	if err != nil {
		return err
	}
	for span, facts := range spans {
		if facts.Tools == nil || facts.Tools.ID != version.sets[0] {
			continue
		}
		for _, definition := range dialect.DefinitionsOf(span, facts.Kind) {
			if definition.Name == history.Name {
				version.Description, version.Schema = shortenTo(definition.Description, maxDefinitionBytes), shortenTo(definition.Schema, maxDefinitionBytes)
				version.Cut = dialect.VersionOf(definition) != version.Version || max(len(definition.Description), len(definition.Schema)) > maxDefinitionBytes
				return nil
			}
		}
	}
	return nil
}

// addErrors counts a version's calls: those of the turns that offered it, or those made until a listing had the next.
func (s *Server) addErrors(ctx context.Context, filter store.Filter, history *toolHistory, i int) error {
	version := history.Versions[i]
	filter = narrowed(filter, store.DimensionService, history.Service)
	if history.Listed {
		filter.From = slices.MaxFunc([]time.Time{filter.From, version.FirstSeen}, time.Time.Compare)
		if i+1 < len(history.Versions) {
			filter.To = history.Versions[i+1].FirstSeen
		}
	} else {
		filter = narrowed(filter, store.DimensionToolSet, version.sets...)
	}
	version.Calls, version.Errors = new(int64), new(int64)
	if !filter.To.IsZero() && !filter.From.Before(filter.To) {
		return nil
	}
	for _, source := range []store.Source{store.SourceTools, store.SourceRequestedTools} {
		query := by(source, store.DimensionTool, store.DimensionMCPServer)
		query.Filter = filter
		result, err := s.Store.Aggregate(ctx, query)
		if err != nil {
			return err
		}
		for _, group := range result.Groups {
			if history.isCalledAs(group.Keys[0], group.Keys[1]) {
				*version.Calls += group.Count
				*version.Errors += group.Errors
			}
		}
	}
	return nil
}

// isCalledAs allows for frameworks that put the server's name before that of its tool.
func (h *toolHistory) isCalledAs(tool, server string) bool {
	if server == "" || h.Server == "" {
		return tool == h.Name
	}
	return server == h.Server && (turn.SameToolName(tool, h.Name) || turn.SameToolName(h.Name, tool))
}
