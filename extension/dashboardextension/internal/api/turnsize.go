package api

import "go.opentelemetry.io/collector/pdata/ptrace"

// Bounds of the replies that show turns. Totals always count everything, and an export has everything.
const (
	// maxPageParts is for the calls, tool calls and steps of all the turns in a list.
	maxPageParts = 40_000
	// maxListed is for each of a listed turn's three lists, and maxStreamed for those of an event.
	maxListed   = 10_000
	maxStreamed = 1000
	// maxDetailed is for each list of one turn's detail, and maxDetailBytes for its spans, as protobuf.
	maxDetailed    = 25_000
	maxDetailBytes = 64 << 20
)

func firstOf[T any](list []T, most int) []T { return list[:min(len(list), most)] }

func (v *turnView) partsUpTo(most int) int {
	return min(len(v.Calls), most) + min(len(v.Tools), most) + min(len(v.Steps), most)
}

// cut keeps the start of each list.
func (v turnView) cut(most int) turnView {
	v.Truncated = max(len(v.Calls), len(v.Tools), len(v.Steps)) > most
	v.Calls, v.Tools, v.Steps = firstOf(v.Calls, most), firstOf(v.Tools, most), firstOf(v.Steps, most)
	return v
}

// cutPage shortens the longest lists first, so that one huge turn leaves the others whole.
func cutPage(views []turnView) []turnView {
	parts := func(most int) (sum int) {
		for i := range views {
			sum += views[i].partsUpTo(most)
		}
		return sum
	}
	most := maxListed
	for parts(most) > maxPageParts {
		most /= 2
	}
	for i := range views {
		views[i] = views[i].cut(most)
	}
	return views
}

// cutSpans keeps the earliest spans.
func (d *turnDetail) cutSpans() {
	d.turnView = d.cut(maxDetailed)
	bytes := 0
	for i, view := range d.Spans {
		if i == maxDetailed || bytes > maxDetailBytes {
			d.Spans, d.Truncated = d.Spans[:i], true
			return
		}
		bytes += new(ptrace.ProtoMarshaler).SpanSize(view.span)
	}
}
