package turn

import "time"

// maxEarlyStart is how long before its root a span may begin on a clock that is right. Within one service,
// SDKs date some spans back, such as that of a user's speech.
func maxEarlyStart(n *node) int64 {
	if n.Service == n.top.Service {
		return int64(5 * time.Minute)
	}
	return int64(2 * time.Second)
}

// earliestTrueTime is in 1973. An earlier time was sent in seconds, milliseconds or microseconds.
const earliestTrueTime = int64(1e17)

// withClocksMended returns a copy of a tree's spans in which those with a wrong clock are moved, or nil when
// there is none. A child cannot begin before its root, so it moves to its parent's start, and its own
// children move with it.
func withClocksMended(t *tree) []Span {
	var shifts map[*node]int64
	for _, n := range t.downward {
		var shift int64
		switch {
		case n.Start == 0 || n.Derived || n.top.Derived:
			continue
		case n.parent == nil:
			// A root in the wrong unit takes its time from its first child.
			if n.Start < earliestTrueTime && n.child != nil && n.child.Start >= earliestTrueTime {
				shift = n.child.Start - n.Start
			}
		case n.Start >= n.top.Start+shifts[n.top]-maxEarlyStart(n):
		case shifts[n.parent] != 0 && n.Start >= n.parent.Start:
			shift = shifts[n.parent]
		default:
			shift = max(n.parent.Start+shifts[n.parent], n.top.Start+shifts[n.top]) - n.Start
		}
		if shift != 0 {
			if shifts == nil {
				shifts = map[*node]int64{}
			}
			shifts[n] = shift
		}
	}
	if shifts == nil {
		return nil
	}
	spans := make([]Span, len(t.downward))
	for i, n := range t.downward {
		spans[i] = *n.Span
		if shift := shifts[n]; shift != 0 {
			spans[i].Start += shift
			spans[i].End = max(n.End+shift, spans[i].Start) // in case the sum overflows
			spans[i].Doubts |= DoubtWrongClock
		}
	}
	return spans
}
