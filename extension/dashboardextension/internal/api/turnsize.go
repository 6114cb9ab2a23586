package api

import (
	"slices"

	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/otelcolgenai/otelcol-genai/internal/thread"
)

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

// lengths returns that of each list.
func (v *turnView) lengths() []int {
	return []int{
		len(v.Calls), len(v.Tools), len(v.Steps), len(v.RequestedTools), len(v.AgentRuns),
		len(v.Scores), len(v.ConversationScores), len(v.JudgeCalls), len(v.Cases),
	}
}

func (v *turnView) partsUpTo(most int) (parts int) {
	for _, length := range v.lengths() {
		parts += min(length, most)
	}
	return parts
}

// cut keeps the start of each list.
func (v turnView) cut(most int) turnView {
	v.Truncated = slices.Max(v.lengths()) > most
	v.RequestedTools, v.AgentRuns = firstOf(v.RequestedTools, most), firstOf(v.AgentRuns, most)
	v.Scores, v.ConversationScores = firstOf(v.Scores, most), firstOf(v.ConversationScores, most)
	v.JudgeCalls, v.Cases = firstOf(v.JudgeCalls, most), firstOf(v.Cases, most)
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

// threadRoom is what a page of a thread may still hold.
type threadRoom struct{ messages, parts, bytes int }

func newThreadRoom() *threadRoom { return &threadRoom{2 * maxDetailed, maxPageParts, maxDetailBytes} }

// fit keeps as many of a turn's earliest messages as there is room for.
func (r *threadRoom) fit(view turnView, entries []thread.Entry) threadTurn {
	if view.partsUpTo(r.parts+1) > r.parts {
		view = view.cut(r.parts / 3) // it has three lists
	}
	r.parts = max(r.parts-view.partsUpTo(r.parts), 0)
	for _, score := range slices.Concat(view.Scores, view.ConversationScores) {
		r.bytes -= len(score.Comment)
	}
	for i := range entries {
		if r.messages == 0 || r.bytes < 0 {
			view.Truncated = true
			return threadTurn{view, slices.Clone(entries[:i])}
		}
		r.messages--
		r.bytes -= len(entries[i].Text) + len(entries[i].Reasoning)
		for _, call := range entries[i].ToolCalls {
			r.bytes -= len(call.Arguments)
		}
	}
	return threadTurn{view, entries}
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
