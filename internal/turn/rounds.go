package turn

import "strings"

// OperationLoopTool marks a tool that a model client ran inside its own loop, as Spring AI 1.x does.
// The model spans of such a loop report running totals.
const OperationLoopTool = "tool_call"

// nestedRounds reports whether two nested model spans are rounds of a streamed tool loop.
func nestedRounds(outer, inner *node) bool {
	return outer.modelFacts().Cumulative && inner.modelFacts().Cumulative && outer.Scope == inner.Scope
}

// separateRounds turns the running totals of a tool loop into each round's own usage.
func separateRounds(t *tree, calls []*group) {
	type round struct {
		call  *group
		total Usage
	}
	var (
		bySpan   map[*node]round
		byParent map[SpanID]round
		loop     loopTools
	)
	for _, call := range calls {
		n := call.reportsRunningTotal()
		if n == nil || !call.usage.Known() {
			continue
		}
		if bySpan == nil {
			bySpan, byParent, loop = map[*node]round{}, map[SpanID]round{}, findLoopTools(t)
		}
		current := round{call, call.usage}
		if outer, ok := bySpan[n.model]; ok && nestedRounds(n.model, n) {
			// A streamed round starts inside the one before, whose span may show the final total too.
			if outer.total == current.total {
				outer.call.usage, outer.call.usageInLaterCall, outer.call.members[0].reason = Usage{}, true, reasonRounds
				call.summed = true
			} else if covers(outer.total, current.total) {
				outer.call.subtract(current.total)
			} else if covers(current.total, outer.total) {
				call.subtract(outer.total)
			}
		} else if before, ok := byParent[n.Parent]; ok && covers(current.total, before.total) {
			grows := current.total.Input.Value()-before.total.Input.Value() >= before.call.usage.Input.Value()
			if loop.continues(before.call, n, grows) {
				call.subtract(before.total)
			}
		}
		bySpan[n], byParent[n.Parent] = current, current
	}
}

// reportsRunningTotal returns the call's span when its usage may be a running total.
func (g *group) reportsRunningTotal() *node {
	for _, m := range g.members {
		if facts := m.modelFacts(); facts.Usage.Known() {
			if facts.Cumulative {
				return m.node
			}
			break
		}
	}
	return nil
}

// loopTools is what a trace's tool spans say about who ran the loop.
type loopTools struct {
	// next is the first tool that the client itself ran after a model span, among its siblings.
	next map[*node]*node
	// inClient and outside are set when any tool was run by the model client, or by a layer above it.
	inClient, outside bool
}

func findLoopTools(t *tree) loopTools {
	loop, lastModel := loopTools{next: map[*node]*node{}}, map[SpanID]*node{}
	for i := range t.byStart {
		switch n := &t.byStart[i]; {
		case n.kind() == KindModel:
			lastModel[n.Parent] = n
		case n.kind() == KindTool && n.Operation == OperationLoopTool:
			loop.inClient = true
			if model := lastModel[n.Parent]; model != nil && loop.next[model] == nil {
				loop.next[model] = n
			}
		case n.kind() == KindTool && n.tool == nil && n.Operation == OperationTool:
			loop.outside = true
		}
	}
	return loop
}

// continues reports whether n is the round after a sibling. Under a framework span the loop is known to
// be the client's; elsewhere the totals must also grow as sums of ever longer prompts do.
func (l loopTools) continues(before *group, n *node, grows bool) bool {
	previous := before.reportsRunningTotal()
	if !strings.Contains(previous.Model.FinishReason, "tool") && l.next[previous] == nil {
		return false
	}
	if l.inClient {
		return grows || n.parent != nil && n.parent.Scope == n.Scope && n.parent.kind() == KindChain
	}
	return grows && !l.outside
}

func covers(total, part Usage) bool {
	return total.Input.Value() >= part.Input.Value() && total.Output.Value() >= part.Output.Value()
}

func (g *group) subtract(part Usage) {
	less := func(total, part Count) Count {
		if !total.Known() {
			return total
		}
		return NewCount(max(total.Value()-part.Value(), 0))
	}
	g.usage = Usage{
		Input:      less(g.usage.Input, part.Input),
		CacheRead:  less(g.usage.CacheRead, part.CacheRead),
		CacheWrite: less(g.usage.CacheWrite, part.CacheWrite),
		Output:     less(g.usage.Output, part.Output),
		Reasoning:  less(g.usage.Reasoning, part.Reasoning),
	}
	g.members[0].reason = reasonRounds
}
