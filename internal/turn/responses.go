package turn

import (
	"slices"
	"strings"
)

// shortestUniqueID rules out the ids of local servers, which count up or pick from a small range.
const shortestUniqueID = 16

// joinRepeatedResponses finds calls that return a response which an earlier call of the same instrumentation
// returned. The provider made and billed it once: the later call either polled for it, and is no call of
// its own, or got it from a cache. The calls are in order of time.
func joinRepeatedResponses(calls []*group) []*group {
	if len(calls) < 2 {
		return calls
	}
	byID := make(map[string]*group, len(calls))
	return slices.DeleteFunc(calls, func(call *group) bool {
		if len(call.id) < shortestUniqueID {
			return false
		}
		earlier := byID[call.id]
		switch {
		case earlier == nil:
			byID[call.id] = call
		case polls(call, earlier):
			for _, m := range call.members {
				m.reason = reasonPolled
				earlier.add(m)
			}
			return true
		case call.usage.Known() && call.usage == earlier.usage:
			call.replayed = true
		}
		return false
	})
}

// polls reports whether a call asks after an earlier one. Only OpenAI's Responses API can be asked so.
func polls(call, earlier *group) bool {
	sameUsage := !earlier.usage.Known() || !call.usage.Known() || call.usage == earlier.usage
	return sameUsage && !call.counted().modelFacts().GatewayCached &&
		(strings.HasPrefix(call.id, "resp_") || call.counted().Doubts.Has(DoubtFetchedResponse))
}
