package turn

import (
	"cmp"
	"slices"
	"strings"
)

var toolRules = rules{
	kind: KindTool,
	outer: func(n *node) *node {
		if n.tool == nil || !sameTool(n.tool, n) {
			return nil
		}
		return n.tool
	},
	id: func(n *node) string { return n.targetFacts().CallID },
	pairings: []pairing{pairByID, {
		reason: reasonOverlap,
		key: func(g *group) (pairKey, bool) {
			// A prefix may differ, so only the last word of the name is sure to be shared.
			name := g.counted().targetFacts().Name
			return pairKey{text: name[strings.LastIndexAny(name, toolSeparators)+1:]}, name != ""
		},
		same: func(a, b *group) bool {
			return sameTool(a.counted(), b.counted()) || sameTool(b.counted(), a.counted())
		},
	}},
}

const toolSeparators = "_-./: "

// sameTool reports whether two spans name one tool. Frameworks put the server's name before the name
// of an MCP tool, and replace characters that a model does not accept.
func sameTool(outer, inner *node) bool {
	long, short := outer.targetFacts().Name, inner.targetFacts().Name
	if long == short || long == "" || short == "" {
		return true
	}
	return transportRank(inner.targetFacts().Transport) > 0 && SameToolName(long, short)
}

// SameToolName reports whether long is short, maybe after a prefix and with other separators.
func SameToolName(long, short string) bool {
	prefix := len(long) - len(short)
	if prefix < 0 {
		return false
	}
	separates := func(c byte) bool { return strings.IndexByte(toolSeparators, c) >= 0 }
	for i := range len(short) {
		if a, b := long[prefix+i], short[i]; a != b && (!separates(a) || !separates(b)) {
			return false
		}
	}
	return prefix == 0 || separates(long[prefix-1])
}

// transportRank orders transports by how much they say.
func transportRank(transport string) int {
	switch transport {
	case "", TransportInProcess:
		return 0
	case TransportUnknown:
		return 1
	case TransportHTTP:
		return 2
	}
	return 3
}

// target merges what the members say of the call's target.
func (g *group) target() TargetFacts {
	var merged TargetFacts
	for _, m := range g.members {
		facts := m.targetFacts()
		merged.Name = cmp.Or(merged.Name, facts.Name)
		if facts.Server != "" && (merged.Server == "" || merged.ServerGuessed && !facts.ServerGuessed) {
			merged.Server, merged.ServerGuessed = facts.Server, facts.ServerGuessed
		}
		if transportRank(facts.Transport) > transportRank(merged.Transport) {
			merged.Transport = facts.Transport
		}
		merged.ArgumentsHash = cmp.Or(merged.ArgumentsHash, facts.ArgumentsHash)
		merged.Sandbox = cmp.Or(merged.Sandbox, facts.Sandbox)
		merged.Outcome = cmp.Or(merged.Outcome, facts.Outcome)
		merged.TopK, merged.Documents = merged.TopK.Or(facts.TopK), merged.Documents.Or(facts.Documents)
		merged.Threshold = cmp.Or(merged.Threshold, facts.Threshold)
	}
	return merged
}

func (g *group) maskedArguments() []string {
	var kinds []string
	for _, m := range g.members {
		for _, found := range m.Masked {
			if kind, ok := strings.CutSuffix(found, ":tool_argument"); ok {
				kinds = append(kinds, kind)
			}
		}
	}
	slices.Sort(kinds)
	return slices.Compact(kinds)
}

// toolCalls returns each tool call once, by start time.
func toolCalls(t *tree, steps []Step, notes notes) []Tool {
	groups := groupCalls(t, toolRules)
	notes.addGroups(groups)
	if len(groups) == 0 {
		return nil
	}
	// Some clients name the protocol version, and so the transport, only when they connect.
	var connected map[string]string
	for i := range steps {
		if step := &steps[i]; step.Kind == KindMCP && step.Server != "" && transportRank(step.Transport) > transportRank(TransportHTTP) {
			if connected == nil {
				connected = map[string]string{}
			}
			connected[step.Server] = step.Transport
		}
	}
	tools := make([]Tool, len(groups))
	for i, g := range groups {
		target := g.target()
		if target.Transport == TransportHTTP || target.Transport == TransportUnknown {
			target.Transport = cmp.Or(connected[target.Server], target.Transport)
		}
		tools[i] = Tool{
			Outcome: g.outcome(), Name: target.Name, CallID: g.id,
			MCPServer: target.Server, MCPTransport: cmp.Or(target.Transport, TransportInProcess),
			ArgumentsHash: target.ArgumentsHash, MaskedArguments: g.maskedArguments(), Sandbox: target.Sandbox,
		}
	}
	slices.SortStableFunc(tools, func(a, b Tool) int { return a.Start.Compare(b.Start) })
	return tools
}

// steps returns each retrieval, protocol operation and guardrail check once, by start time.
func steps(t *tree, notes notes) []Step {
	var all []Step
	for _, kind := range []Kind{KindRetrieval, KindMCP, KindGuardrail} {
		groups := groupCalls(t, rules{kind: kind, outer: outerStep, id: func(*node) string { return "" }})
		notes.addGroups(groups)
		for _, g := range groups {
			target := g.target()
			all = append(all, Step{
				Outcome: g.outcome(), Kind: kind, Operation: g.counted().Operation, Name: target.Name,
				Server: target.Server, Transport: target.Transport, Result: target.Outcome,
				TopK: target.TopK, Documents: target.Documents, Threshold: target.Threshold, ToolSet: g.tools().id(),
			})
		}
	}
	slices.SortStableFunc(all, func(a, b Step) int { return a.Start.Compare(b.Start) })
	return all
}

func outerStep(n *node) *node {
	if n.step == nil || n.step.Kind != n.Kind || n.step.Operation != n.Operation {
		return nil
	}
	return n.step
}
