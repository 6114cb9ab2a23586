package api

import (
	"cmp"
	"slices"
	"time"

	"go.opentelemetry.io/collector/pdata/plog"

	"github.com/otelcolgenai/otelcol-genai/internal/dialect"
	"github.com/otelcolgenai/otelcol-genai/internal/logview"
	"github.com/otelcolgenai/otelcol-genai/internal/pricing"
	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// runView is an agent span, with the totals of all that is beneath it.
type runView struct {
	SpanID     turn.SpanID `json:"span_id"`
	Parent     turn.SpanID `json:"parent_span_id,omitzero"`
	Name       string      `json:"name"`
	RunID      string      `json:"run_id,omitempty"`
	Start      time.Time   `json:"start"`
	DurationMs float64     `json:"duration_ms"`
	Status     turn.Status `json:"status"`
	ModelCalls int         `json:"model_calls"`
	ToolCalls  int         `json:"tool_calls"`
	turn.Usage
	TotalTokens   turn.Count    `json:"total_tokens,omitzero"`
	Cost          *string       `json:"cost_usd"`
	UnpricedCalls int64         `json:"unpriced_calls"`
	Iterations    int           `json:"iterations,omitempty"`
	Decisions     []decision    `json:"decisions,omitempty"`
	PromptBudget  *promptBudget `json:"prompt_budget,omitempty"`
	approximation

	outer      *runView
	spend      store.Spend
	iterations map[int]bool
}

type decision struct {
	SpanID    turn.SpanID `json:"span_id"`
	Time      time.Time   `json:"time"`
	Iteration *int        `json:"iteration,omitempty"`
	Decision  string      `json:"decision"`
	Rationale string      `json:"rationale,omitempty"`
}

// promptBudget is that of a run's largest prompt. Truncated is set if any prompt was cut to fit.
type promptBudget struct {
	Budget    int  `json:"budget_tokens,omitempty"`
	Used      int  `json:"used_tokens,omitempty"`
	Truncated bool `json:"truncated,omitempty"`
}

// runsOf returns the runs of a turn by start time. A run's totals include those of the runs within it.
func runsOf(prices *pricing.Table, record *turn.Record, spans []*spanView, logs []plog.LogRecord) []*runView {
	runs, within := findRuns(spans)
	for i := range record.Calls {
		if call, run := &record.Calls[i], within[record.Calls[i].SpanID]; run != nil {
			spend := store.SpendOf(prices, *call)
			run.spend.Merge(&spend)
			run.ModelCalls, run.Usage = run.ModelCalls+1, run.Add(call.Usage)
		}
	}
	for i := range record.Tools {
		if run := within[record.Tools[i].SpanID]; run != nil {
			run.ToolCalls++
		}
	}
	for _, span := range spans {
		if run := within[span.SpanID]; run != nil {
			run.noteSpan(span)
		}
	}
	for _, record := range logs {
		if id := turn.SpanID(record.SpanID()); within[id] != nil {
			within[id].note(id, logview.TimeOf(record), dialect.LoopNoteOf("", record.Attributes()))
		}
	}
	for _, run := range slices.Backward(runs) {
		run.TotalTokens, run.Cost, run.UnpricedCalls = run.Total(), costOf(&run.spend), run.spend.UnpricedCalls
		run.approximation, run.Iterations = approximationOf(&run.spend), len(run.iterations)
		slices.SortStableFunc(run.Decisions, func(a, b decision) int { return a.Time.Compare(b.Time) })
		if outer := run.outer; outer != nil {
			outer.spend.Merge(&run.spend)
			outer.ModelCalls, outer.ToolCalls = outer.ModelCalls+run.ModelCalls, outer.ToolCalls+run.ToolCalls
			outer.Usage = outer.Add(run.Usage)
			if run.Status == turn.StatusError {
				outer.Status = turn.StatusError
			}
		}
	}
	slices.SortStableFunc(runs, func(a, b *runView) int { return a.Start.Compare(b.Start) })
	return runs
}

// findRuns returns the runs, outer before inner, and the innermost run of each span.
func findRuns(spans []*spanView) ([]*runView, map[turn.SpanID]*runView) {
	present, children := map[turn.SpanID]bool{}, map[turn.SpanID][]*spanView{}
	for _, span := range spans {
		present[span.SpanID] = true
		children[span.Parent] = append(children[span.Parent], span)
	}
	runs, within := []*runView{}, map[turn.SpanID]*runView{}
	roots := slices.DeleteFunc(slices.Clone(spans), func(span *spanView) bool { return present[span.Parent] })
	for _, root := range append(roots, spans...) { // what the roots do not reach lies on a cycle
		for queue := []*spanView{root}; len(queue) > 0; queue = queue[1:] {
			span := queue[0]
			if _, visited := within[span.SpanID]; visited {
				continue
			}
			run := within[span.Parent]
			if span.Kind == turn.KindAgent {
				run = &runView{
					SpanID: span.SpanID, Name: span.Name, RunID: span.runID, Start: span.Start, DurationMs: span.DurationMs,
					Status: span.Status, outer: run, iterations: map[int]bool{},
				}
				if run.outer != nil {
					run.Parent = run.outer.SpanID
				}
				runs = append(runs, run)
			}
			within[span.SpanID] = run
			queue = append(queue, children[span.SpanID]...)
		}
	}
	return runs, within
}

func (r *runView) noteSpan(span *spanView) {
	if span.Status == turn.StatusError {
		r.Status = turn.StatusError
	}
	r.RunID = cmp.Or(r.RunID, span.runID)
	for _, event := range span.span.Events().All() {
		r.note(span.SpanID, event.Timestamp().AsTime(), dialect.LoopNoteOf("", event.Attributes()))
	}
	r.note(span.SpanID, span.span.EndTimestamp().AsTime(), dialect.LoopNoteOf(span.Name, span.span.Attributes()))
}

func (r *runView) note(span turn.SpanID, at time.Time, note dialect.LoopNote) {
	if note.Iteration != nil {
		r.iterations[*note.Iteration] = true
	}
	// A decision may be on a span, its event and its log record alike.
	same := func(d decision) bool {
		sameIteration := note.Iteration == nil || d.Iteration == nil || *d.Iteration == *note.Iteration
		return d.SpanID == span && d.Decision == note.Decision && sameIteration
	}
	if recent := r.Decisions[max(0, len(r.Decisions)-64):]; note.Decision != "" && !slices.ContainsFunc(recent, same) {
		r.Decisions = append(r.Decisions, decision{span, at, note.Iteration, note.Decision, note.Rationale})
	}
	if note.PromptTokens > 0 || note.PromptBudget > 0 || note.Truncated {
		b := cmp.Or(r.PromptBudget, &promptBudget{})
		if note.PromptTokens >= b.Used {
			b.Used, b.Budget = note.PromptTokens, cmp.Or(note.PromptBudget, b.Budget)
		}
		b.Truncated, r.PromptBudget = b.Truncated || note.Truncated, b
	}
}
