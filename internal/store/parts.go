package store

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// MaxClockLead is how far ahead of ours a sender's clock is believed. Later times are far in the future.
const MaxClockLead = 24 * time.Hour

// Row is a model call, a tool call or a step. One of the three is set.
type Row struct {
	Source Source
	*turn.Outcome
	// At is when the row counts, in Unix nanoseconds: its own start, or its turn's where it has none.
	At   int64
	Call *turn.Call
	Tool *turn.Tool
	Step *turn.Step
}

// Part is what one owner has of a turn. Nearly every turn is one part.
type Part struct {
	turn.Owner
	// The part is active in [Start, End), in Unix nanoseconds. The first part lasts as long as the turn.
	Start, End int64
	// Rows holds the calls, then the tool calls, then the rest.
	Rows []Row
}

// StepRow returns a step's row, without its time.
func StepRow(step *turn.Step) Row {
	row := Row{Source: SourceGuardrails, Outcome: &step.Outcome, Step: step}
	switch step.Kind {
	case turn.KindRetrieval:
		row.Source = SourceRetrievals
	case turn.KindMCP:
		row.Source = SourceMCP
	case turn.KindAgent:
		row.Source = SourceAgentRuns
	}
	return row
}

func endOf(start int64, ms float64) int64 {
	return start + int64(min(max(ms*1e6, 1), float64(math.MaxInt64-max(start, 0))/2))
}

// PartsOf splits a turn by owner. The turn's own part comes first, and the others by their start.
func PartsOf(r *turn.Record) []Part {
	start, horizon := r.Start.UnixNano(), time.Now().Add(MaxClockLead).UnixNano()
	parts := []Part{{Owner: r.OwnerOf(nil), Start: start, End: endOf(start, 0), Rows: make([]Row, 0, len(r.Calls)+len(r.Tools)+len(r.Steps)+len(r.RequestedTools)+len(r.AgentRuns))}}
	// One span from a wrong clock must not keep its turn active until that time comes.
	extend := func(p *Part, end int64) {
		if end <= horizon || p.Start > horizon {
			p.End = max(p.End, end)
		}
	}
	places := map[turn.Owner]int{}
	add := func(row Row) {
		row.At = max(row.Start.UnixNano(), start)
		at := 0
		if row.Owner != nil && *row.Owner != parts[0].Owner {
			var known bool
			if at, known = places[*row.Owner]; !known {
				at, places[*row.Owner] = len(parts), len(parts)
				parts = append(parts, Part{Owner: *row.Owner, Start: row.At})
			}
		}
		parts[at].Start, parts[at].Rows = min(parts[at].Start, row.At), append(parts[at].Rows, row)
	}
	for i := range r.Calls {
		add(Row{Source: SourceCalls, Outcome: &r.Calls[i].Outcome, Call: &r.Calls[i]})
	}
	for i := range r.Tools {
		add(Row{Source: SourceTools, Outcome: &r.Tools[i].Outcome, Tool: &r.Tools[i]})
	}
	for i := range r.Steps {
		add(StepRow(&r.Steps[i]))
	}
	for i := range r.RequestedTools {
		add(Row{Source: SourceRequestedTools, Outcome: &r.RequestedTools[i].Outcome, Tool: &r.RequestedTools[i]})
	}
	for i := range r.AgentRuns {
		add(StepRow(&r.AgentRuns[i]))
	}
	extend(&parts[0], endOf(start, r.DurationMs))
	for i := range parts {
		p := &parts[i]
		for _, row := range p.Rows {
			extend(p, endOf(row.At, 0))
			extend(p, endOf(row.At, row.DurationMs))
		}
		extend(&parts[0], p.End)
	}
	slices.SortStableFunc(parts[1:], func(a, b Part) int { return cmp.Compare(a.Start, b.Start) })
	return parts
}
