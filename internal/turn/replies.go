package turn

import (
	"cmp"
	"slices"
	"time"
)

// clockSlack allows for SDKs that round a span's start to the millisecond.
const clockSlack = int64(time.Millisecond)

// addReplies completes calls from the spans that carry their replies: a chain that hands one on, and a
// record that is written when a stream ends. The calls are in order of time.
func addReplies(t *tree, calls []*group) {
	var byID map[string]*group
	for i := range t.byStart {
		n := &t.byStart[i]
		if n.Operation != OperationReply && n.Operation != OperationStreamEnd || n.kind() == KindOther || n.Kind == KindModel {
			continue
		}
		if byID == nil {
			byID = make(map[string]*group, len(calls))
			for _, call := range calls {
				byID[call.id] = call
			}
			delete(byID, "")
		}
		facts := n.modelFacts()
		call := byID[facts.ResponseID]
		if facts.GatewayCached { // it bears the id of the call that filled the cache
			call = nil
		}
		switch {
		case call != nil:
		case n.Operation == OperationReply:
			call = cmp.Or(onlyCallDuring(n, calls), sameCallBefore(n, calls))
		default:
			call = openStream(n, calls)
		}
		// A reply that belongs to no call is from an earlier turn, but the end of a stream is a call in itself.
		if n.spent = call != nil || n.Operation == OperationReply; call == nil {
			continue
		}
		// The reply is what its own instrumentation read, and says less than another one that saw the wire.
		if call.counted().Scope == n.Scope {
			call.usage = mergeUsage(facts.Usage, call.usage)
		}
		call.id = cmp.Or(call.id, facts.ResponseID)
		call.add(member{node: n, reason: reasonReply})
	}
}

// firstCallFrom returns the index of the first call that starts at or after a time.
func firstCallFrom(calls []*group, start int64) int {
	first, _ := slices.BinarySearchFunc(calls, start, func(g *group, start int64) int {
		return cmp.Compare(g.counted().Start, start)
	})
	return first
}

// onlyCallDuring returns the call that a chain made, if it made just one and nothing says that the reply is another's.
func onlyCallDuring(chain *node, calls []*group) *group {
	during := calls[firstCallFrom(calls, chain.Start-clockSlack):firstCallFrom(calls, chain.End)]
	if len(during) != 1 {
		return nil
	}
	call, reply := during[0], chain.Model
	if n := call.counted(); reply == nil || n.Failed || n.End > chain.End+clockSlack || !generates(n.Operation) || idsConflict(call.id, reply.ResponseID) {
		return nil
	}
	if output := call.usage.Output.Value(); output > 0 && output != reply.Usage.Output.Value() &&
		output != reply.Usage.Output.Value()-reply.Usage.Reasoning.Value() {
		return nil
	}
	return call
}

// sameCallBefore returns the last call before a step that was handed its reply, if their counts agree.
func sameCallBefore(step *node, calls []*group) *group {
	before := calls[:firstCallFrom(calls, step.Start)]
	if len(before) == 0 || step.Model == nil {
		return nil
	}
	call, reply := before[len(before)-1], step.Model
	if reply.GatewayCached || idsConflict(call.id, reply.ResponseID) || call.usage.Input != reply.Usage.Input || call.usage.Output != reply.Usage.Output {
		return nil
	}
	return call
}

// openStream returns the latest call beside a stream's end that has no usage yet.
func openStream(end *node, calls []*group) *group {
	before := calls[:firstCallFrom(calls, end.Start+1)]
	for _, call := range slices.Backward(before[max(0, len(before)-maxCandidates):]) {
		if n := call.counted(); n.Scope == end.Scope && n.Parent == end.Parent && !n.Failed && !call.usage.Known() && call.id == "" {
			return call
		}
	}
	return nil
}
