package turn

import (
	"cmp"
	"slices"
)

// maxCandidates bounds the earlier calls that one call is compared with, which keeps the fold linear.
const maxCandidates = 256

// pairKey narrows the calls that may be the same.
type pairKey struct {
	text   string
	number int64
}

// pairing is one way to see that two calls from different instrumentations are the same.
type pairing struct {
	reason string
	key    func(*group) (pairKey, bool)
	same   func(a, b *group) bool
	// anyTime lets the calls lie apart in time.
	anyTime bool
}

var pairByID = pairing{
	reason:  reasonSameID,
	key:     func(g *group) (pairKey, bool) { return pairKey{text: g.id}, g.id != "" },
	same:    func(_, _ *group) bool { return true },
	anyTime: true,
}

// pair joins calls one to one, and returns those that remain by start time.
func (g *grouper) pair(calls []*group) []*group {
	if len(calls) < 2 {
		return calls
	}
	sortCalls(calls)
	if oneScope(calls) {
		return calls
	}
	for _, p := range g.pairings {
		p.apply(calls)
		calls = slices.DeleteFunc(calls, func(call *group) bool { return call.absorbed })
		sortCalls(calls)
	}
	return calls
}

func sortCalls(calls []*group) {
	slices.SortFunc(calls, func(a, b *group) int { return compareSpans(a.counted().Span, b.counted().Span) })
}

func oneScope(calls []*group) bool {
	first := calls[0].counted()
	return !slices.ContainsFunc(calls, func(call *group) bool {
		return call.counted().Scope != first.Scope || call.counted().Derived != first.Derived
	})
}

func (p pairing) apply(calls []*group) {
	waiting := map[pairKey][]*group{}
	for _, call := range calls {
		key, ok := p.key(call)
		if !ok {
			continue
		}
		queue := waiting[key]
		if !p.anyTime {
			head := queue[:min(len(queue), maxCandidates)]
			open := slices.DeleteFunc(head, func(c *group) bool { return c.end < call.start })
			ended := len(head) - len(open)
			copy(queue[ended:], open)
			queue = queue[ended:]
		}
		match := slices.IndexFunc(queue[:min(len(queue), maxCandidates)], func(earlier *group) bool {
			return (p.anyTime || earlier.end >= call.start) && !idsConflict(earlier.id, call.id) &&
				!earlier.sharesScope(call) && p.same(earlier, call)
		})
		if match >= 0 {
			// The joined call goes to the back, where a third instrumentation can still find it.
			call = join(queue[match], call, p.reason)
			copy(queue[1:], queue[:match])
			queue = queue[1:]
		}
		waiting[key] = append(queue, call)
	}
}

// join merges two calls into the one that started later, which is the nearer to the wire.
func join(outer, inner *group, reason string) *group {
	outer.absorbed = true
	inner.id = cmp.Or(inner.id, outer.id)
	for _, m := range outer.members {
		m.reason = cmp.Or(m.reason, reason)
		inner.add(m)
	}
	return inner
}

// mostlyOverlap reports whether two calls share at least half of the longer one's time.
func mostlyOverlap(a, b *group) bool {
	shared := min(a.end, b.end) - max(a.start, b.start)
	return shared >= max(a.end-a.start, b.end-b.start)/2
}
