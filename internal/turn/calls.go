package turn

import (
	"cmp"
	"slices"
	"strings"
)

var modelRules = rules{
	kind: KindModel,
	outer: func(n *node) *node {
		if n.model == nil || !sameOperation(n, n.model) || nestedRounds(n.model, n) {
			return nil
		}
		return n.model
	},
	id: func(n *node) string { return n.modelFacts().ResponseID },
	pairings: []pairing{pairByID, {
		reason: reasonOverlap,
		key: func(g *group) (pairKey, bool) {
			return pairKey{number: g.usage.Output.Value()}, g.usage.Total().Value() > 0
		},
		same: func(a, b *group) bool {
			return sameOperation(a.counted(), b.counted()) && (sameInput(a.usage, b.usage) || sameInput(b.usage, a.usage))
		},
	}, {
		// A log record may be written just before or after the span of the same call.
		reason:  reasonLogged,
		anyTime: true,
		key: func(g *group) (pairKey, bool) {
			return pairKey{number: g.usage.Output.Value()}, g.usage.Total().Value() > 0
		},
		same: func(a, b *group) bool {
			return a.counted().Derived != b.counted().Derived && a.usage.Input == b.usage.Input
		},
	}, {
		// A failed call, or a stream without usage, has no counts to compare.
		reason: reasonOverlap,
		key:    func(*group) (pairKey, bool) { return pairKey{}, true },
		same: func(a, b *group) bool {
			x, y := a.counted(), b.counted()
			// Some spans learn their model only from the reply, along with its usage.
			unnamed := (x.modelFacts().Model == "") != (y.modelFacts().Model == "") && mostlyOverlap(a, b)
			return (a.usage.Total().Value() == 0 || b.usage.Total().Value() == 0) && x.Failed == y.Failed &&
				sameOperation(x, y) && (x.Derived != y.Derived || mostlyOverlap(a, b)) &&
				(unnamed || sameModel(x.modelFacts().Model, y.modelFacts().Model))
		},
	}},
}

func generates(operation string) bool {
	return operation != OperationEmbeddings && operation != OperationRerank
}

func sameOperation(a, b *node) bool {
	return a.Operation == b.Operation || generates(a.Operation) && generates(b.Operation)
}

// sameInput allows for an instrumentation that knows nothing of the cache and so reports only the rest.
func sameInput(a, b Usage) bool {
	return a.Input == b.Input ||
		!b.CacheRead.Known() && !b.CacheWrite.Known() && a.Input.Value()-a.CacheRead.Value()-a.CacheWrite.Value() == b.Input.Value()
}

func sameModel(a, b string) bool { return a != "" && (a == b || isDated(a, b) || isDated(b, a)) }

// isDated reports whether name is the alias with a date or a version number added.
func isDated(name, alias string) bool {
	version, ok := strings.CutPrefix(name, alias)
	return ok && len(version) > 3 && strings.Trim(version, "-@0123456789") == ""
}

// modelGroups returns each model call once, by start time.
func modelGroups(t *tree, notes notes) []*group {
	groups := groupCalls(t, modelRules)
	separateRounds(t, groups)
	addReplies(t, groups)
	groups = joinRepeatedResponses(groups)
	groups = addAgentUsage(t, groups, notes)
	notes.addGroups(groups)
	return groups
}

func modelCalls(groups []*group) []Call {
	if len(groups) == 0 {
		return nil
	}
	calls := make([]Call, len(groups))
	for i, g := range groups {
		calls[i] = g.call()
	}
	return calls
}

func (g *group) call() Call {
	call := Call{
		Outcome: g.outcome(), Operation: g.counted().Operation, Usage: g.usage, ResponseID: g.id,
		UsageInLaterCall: g.usageInLaterCall, GatewayCached: g.replayed, Summed: g.summed,
	}
	served, measured := false, false
	for _, m := range g.members {
		facts := m.modelFacts()
		call.Provider = cmp.Or(call.Provider, facts.Provider)
		// An instrumentation may claim a class or an alias as the served model, which its reply corrects.
		corrects := m.reason == reasonReply && m.Scope == g.counted().Scope
		surer := facts.Served && (!served || corrects) || isDated(facts.Model, call.Model)
		if facts.Model != "" && (call.Model == "" || surer && !m.weak) {
			call.Model, served = facts.Model, facts.Served
		}
		if m.weak {
			continue
		}
		if facts.Billing != nil {
			call.merge(facts.Billing)
			// The host of a gateway's client says nothing of whom the gateway called.
			if facts.Provider == call.Provider {
				call.Host = cmp.Or(call.Host, facts.Billing.Host)
			}
		}
		call.ServiceTier = cmp.Or(call.ServiceTier, facts.ServiceTier)
		call.FinishReason = cmp.Or(call.FinishReason, facts.FinishReason)
		call.FirstTokenMs = cmp.Or(call.FirstTokenMs, facts.FirstTokenMs)
		call.ReportedCost = cmp.Or(call.ReportedCost, facts.ReportedCost)
		call.PromptHash = cmp.Or(call.PromptHash, facts.PromptHash)
		call.Retries = max(call.Retries, facts.Retries)
		call.GatewayCached = call.GatewayCached || facts.GatewayCached
		call.Estimated = call.Estimated || facts.Estimated
		measured = measured || facts.Usage.Known() && !facts.Estimated
	}
	call.RequestedModel = OtherModel(call.RequestedModel, call.Model)
	call.Estimated = call.Estimated && !measured
	call.Doubts = g.doubts(&call)
	tools := g.tools()
	call.ToolSet, call.Context = tools.id(), g.context(&call, tools)
	return call
}

// addAgentUsage counts the usage of an agent or chain when nothing beneath it has any.
func addAgentUsage(t *tree, calls []*group, notes notes) []*group {
	for _, call := range calls {
		for _, m := range call.members {
			m.usageBeneath, m.lastCall = m.usageBeneath || call.usage.Total().Value() > 0, call
		}
	}
	modelSpans := calls
	for _, n := range slices.Backward(t.downward) {
		if kind, facts := n.kind(), n.modelFacts(); (kind == KindAgent || kind == KindChain) && !n.spent && facts.Usage.Total().Value() > 0 {
			switch {
			case n.usageBeneath || facts.Cumulative && n.lastCall != nil || reportedElsewhere(n, modelSpans):
				notes.add(n, Attribution{Kind: kind, Reason: reasonAgentSum})
			case n.lastCall != nil:
				n.lastCall.add(member{node: n, reason: reasonAgentOwn})
				first := firstCallFrom(modelSpans, n.Start)
				n.lastCall.summed = first < len(modelSpans) && modelSpans[first] != n.lastCall
			default:
				n.lastCall = t.newGroup(n)
				n.lastCall.summed = true
				calls = append(calls, n.lastCall)
			}
			n.usageBeneath = true
		}
		if parent := n.parent; parent != nil {
			parent.usageBeneath = parent.usageBeneath || n.usageBeneath
			if n.lastCall != nil && (parent.lastCall == nil || n.lastCall.start > parent.lastCall.start) {
				parent.lastCall = n.lastCall
			}
		}
	}
	if len(calls) > len(modelSpans) {
		sortCalls(calls)
	}
	return calls
}

// reportedElsewhere reports whether an agent's usage is that of calls which are not linked to it: a
// span between them is missing, or another instrumentation put them in another branch.
func reportedElsewhere(agent *node, calls []*group) bool {
	first := firstCallFrom(calls, agent.Start)
	var sum Usage
	for _, call := range calls[first:min(len(calls), first+maxCandidates)] {
		n := call.counted()
		if n.Start > agent.End {
			break
		}
		if n.top != agent.top && !n.top.Parent.IsZero() && n.top.Parent != agent.top.Parent && call.usage.Known() {
			return true
		}
		if n.Scope != agent.Scope {
			sum = sum.Add(call.usage)
		}
	}
	return sum.Input == agent.Model.Usage.Input && sum.Output == agent.Model.Usage.Output
}
