package turn

import (
	"cmp"
	"slices"
)

// Reasons why a span was not counted, for people who read a trace.
const (
	reasonNested   = "encloses another span of the same call"
	reasonSameID   = "has the same response or call id"
	reasonOverlap  = "overlaps another instrumentation's span of the same call"
	reasonLogged   = "was made from a log record of the same call"
	reasonWrapper  = "encloses several calls, which are counted instead"
	reasonAgentSum = "repeats the usage of the calls beneath it"
	reasonAgentOwn = "holds the only usage of the call beneath it"
	reasonRounds   = "reports a running total, of which its own part is counted"
	reasonReply    = "carries the reply of the call"
	reasonPolled   = "fetches the response of an earlier call"
	reasonSkipped  = "is a copy or bookkeeping, or a rule skips it"
)

// member is a span that describes a call.
type member struct {
	*node
	reason string
	// weak is set on a span that covers other calls too, so that its usage is not this call's.
	weak bool
}

// group is the spans that describe one call, the most trusted first.
type group struct {
	members    []member
	first      [2]member // backs members, since few calls have more
	id         string
	start, end int64
	usage      Usage
	absorbed   bool
	// usageInLaterCall is set on a round whose own part of a running total is not known.
	usageInLaterCall bool
	// replayed is set on a call that got an earlier call's response from a cache.
	replayed bool
	// summed is set when the usage is that of several calls.
	summed bool
}

func (g *group) counted() *node { return g.members[0].node }

// maxScopeChecks bounds the members that are compared when two groups might be paired.
const maxScopeChecks = 8

func (g *group) sharesScope(other *group) bool {
	for _, a := range g.members[:min(len(g.members), maxScopeChecks)] {
		for _, b := range other.members[:min(len(other.members), maxScopeChecks)] {
			if a.Scope == b.Scope && a.Derived == b.Derived && !a.weak && !b.weak {
				return true
			}
		}
	}
	return false
}

func idsConflict(a, b string) bool { return a != "" && b != "" && a != b }

// rules is what tells one sort of call from another.
type rules struct {
	kind Kind
	// outer returns the enclosing span that describes the same call, unless their ids differ.
	outer func(*node) *node
	id    func(*node) string
	// pairings join calls that different instrumentations report in different branches, surest first.
	pairings []pairing
}

// grouper finds the calls of one kind.
type grouper struct {
	rules
	tree   *tree
	groups []*group
}

// groupCalls returns the calls of one kind, by start time.
func groupCalls(t *tree, r rules) []*group {
	g := grouper{rules: r, tree: t}
	for _, n := range slices.Backward(t.downward) {
		if n.kind() != r.kind {
			continue
		}
		call := g.place(n)
		if outer := r.outer(n); outer != nil {
			outer.beneath = append(outer.beneath, call)
			outer.wraps = outer.wraps || n.wraps
		}
	}
	return g.pair(slices.DeleteFunc(g.groups, func(call *group) bool { return call.absorbed }))
}

// place puts a span in the call beneath it that it repeats, or in a call of its own.
func (g *grouper) place(n *node) *group {
	id := g.id(n)
	beneath := g.pair(n.beneath)
	if n.Kind == KindModel && !n.Derived {
		beneath = joinRecords(beneath)
	}
	n.wraps = n.wraps || len(beneath) > 1
	call := likeliest(beneath, id)
	switch {
	case call == nil:
		n.wraps = false
		call = g.tree.newGroup(n)
		call.id = id
		g.groups = append(g.groups, call)
	case n.wraps:
		anyUsage := slices.ContainsFunc(beneath, func(c *group) bool { return c.usage.Known() })
		call.add(member{node: n, reason: reasonWrapper, weak: anyUsage})
	default:
		call.id = cmp.Or(call.id, id)
		call.add(member{node: n, reason: reasonNested})
	}
	return call
}

// joinRecords joins the log records of one model span that tell of the same reply: some emitters write
// one twice, or one with neither id nor usage for each streamed item.
func joinRecords(calls []*group) []*group {
	if len(calls) < 2 {
		return calls
	}
	byID := map[string]*group{}
	return slices.DeleteFunc(calls, func(call *group) bool {
		switch n := call.counted(); {
		case !n.Derived || n.Failed || call.id == "" && call.usage.Known():
		case byID[call.id] == nil:
			byID[call.id] = call
		default:
			join(call, byID[call.id], reasonLogged)
		}
		return call.absorbed
	})
}

// likeliest picks the call that an enclosing span with this id stands for: the one with its id, else
// the last that succeeded. It returns nil when every call has another id.
func likeliest(calls []*group, id string) *group {
	var best *group
	for _, call := range calls {
		switch {
		case id != "" && call.id == id:
			return call
		case idsConflict(call.id, id):
		case best == nil || best.counted().Failed || !call.counted().Failed:
			best = call
		}
	}
	return best
}

func (g *group) add(m member) {
	g.members = append(g.members, m)
	// A span from the application itself is more exact than one made from its logs.
	if last := len(g.members) - 1; g.members[0].Derived && !m.Derived && !m.weak {
		g.members[0].reason, g.members[last].reason = m.reason, ""
		g.members[0], g.members[last] = g.members[last], g.members[0]
		g.usage = mergeUsage(m.modelFacts().Usage, g.usage)
		g.start, g.end = m.Start, m.End
		return
	}
	if facts := m.modelFacts(); !m.weak && (!facts.Estimated || !g.usage.Known()) {
		if g.counted().modelFacts().Estimated && facts.Usage.Known() {
			g.usage = Usage{}
		}
		g.usage = mergeUsage(g.usage, facts.Usage)
	}
}

// mergeUsage prefers the first, but a side that knows of cache or reasoning beats one that does not.
// Input moves with its cache counts, and output with reasoning, so that a part never exceeds its whole.
func mergeUsage(first, second Usage) Usage {
	input, other := first, second
	if first.Input.Value() == 0 && second.Input.Known() ||
		second.Input.Known() && second.CacheRead.Add(second.CacheWrite).Value() > first.CacheRead.Add(first.CacheWrite).Value() {
		input, other = second, first
	}
	merged := Usage{Input: input.Input, CacheRead: input.CacheRead, CacheWrite: input.CacheWrite}
	if other.Input == input.Input {
		merged.CacheRead, merged.CacheWrite = input.CacheRead.Or(other.CacheRead), input.CacheWrite.Or(other.CacheWrite)
	}
	output, other := first, second
	if first.Output.Value() == 0 && second.Output.Known() ||
		second.Output.Known() && second.Reasoning.Value() > first.Reasoning.Value() {
		output, other = second, first
	}
	merged.Output, merged.Reasoning = output.Output, output.Reasoning
	if other.Output == output.Output {
		merged.Reasoning = output.Reasoning.Or(other.Reasoning)
	}
	return merged
}

// outcome merges what the members say of the call's end.
func (g *group) outcome() Outcome {
	n := g.counted()
	outcome := Outcome{SpanID: n.ID, Status: StatusOK, Agent: g.agent()}
	start, end := n.Start, n.End
	for _, m := range g.members {
		// A chain may fail for reasons of its own.
		if m.weak || m.reason == reasonReply {
			continue
		}
		switch {
		case m.Failed:
			outcome.Status, outcome.ErrorType = StatusError, cmp.Or(outcome.ErrorType, m.ErrorType)
		case m.Cancelled && outcome.Status == StatusOK:
			outcome.Status = StatusCancelled
		}
		// What a tool call took is what its caller waited, not what the server worked. A model span is
		// different: some frameworks keep the outer one open while tools run.
		if n.Kind != KindModel && m.reason == reasonNested && m.End-m.Start > end-start {
			start, end = m.Start, m.End
		}
	}
	outcome.Start, outcome.DurationMs = instant(start), millis(end-start)
	return outcome
}
