package genaimetricsreceiver

import (
	"sync"
	"time"

	"github.com/otelcolgenai/otelcol-genai/internal/mask"
	"github.com/otelcolgenai/otelcol-genai/internal/pricing"
	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

const (
	// fallbackReach is how many later calls are searched for the one that took a failed call's place.
	fallbackReach = 16
	// clockSlack lets a call that follows another seem to begin just before that one ends.
	clockSlack = 5 * time.Millisecond
)

// tally adds turns to the series.
type tally struct {
	mu     sync.Mutex
	series seriesSet
}

func newTally(cfg *Config) *tally {
	return &tally{series: seriesSet{maxRows: cfg.MaxSeries, dropped: cfg.DropLabels, byKey: map[string]*row{}}}
}

// counter takes an amount for one instrument of a row.
type counter func(r *row, instrument int, amount float64)

// add counts a settled turn or, given the revision before, what has changed since.
func (t *tally) add(record, previous *turn.Record, prices *pricing.Table) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if previous == nil {
		t.count(record, prices, func(r *row, i int, amount float64) { r.cells[i].add(amount) })
	} else {
		var change revision
		t.count(previous, prices, change.before)
		t.count(record, prices, change.after)
		change.apply()
	}
	t.observeScores(record, previous)
	t.observe(record, previous)
}

func (t *tally) count(record *turn.Record, prices *pricing.Table, add counter) {
	s := &t.series
	s.setOwner(record)
	add(s.row(familyTurns, string(record.Status)), 0, 1)
	for i := range record.Calls {
		s.useTenantOf(record, &record.Calls[i].Outcome)
		t.countCall(record.Calls[i:], prices, add)
	}
	for i := range record.Tools {
		s.useTenantOf(record, &record.Tools[i].Outcome)
		countOutcome(s.toolRow(&record.Tools[i]), &record.Tools[i].Outcome, add)
	}
	for i := range record.Steps {
		s.useTenantOf(record, &record.Steps[i].Outcome)
		switch step := &record.Steps[i]; step.Kind {
		case turn.KindMCP:
			countOutcome(s.row(familyMCP, step.Operation, step.Server, step.Transport), &step.Outcome, add)
		case turn.KindGuardrail:
			add(s.row(familyChecks, step.Operation, step.Name, step.Result), 0, 1)
		}
	}
	s.useTenantOf(record, nil)
	for _, call := range record.JudgeCalls {
		if spend := store.SpendOf(prices, call); spend.PricedCalls > 0 {
			add(s.row(familyJudges, call.Provider, call.Model), 0, spend.Cost.Total().Float64())
		}
	}
	for kind, spans := range record.Masked {
		class := "personal"
		if mask.IsSecretKind(kind) {
			class = "secret"
		}
		add(s.row(familyMasked, kind, class), 0, float64(spans))
	}
}

func (s *seriesSet) toolRow(tool *turn.Tool) *row {
	return s.row(familyTools, tool.Name, store.ToolKind(tool), tool.MCPServer, tool.MCPTransport)
}

// countCall counts the first of the calls.
func (t *tally) countCall(calls []turn.Call, prices *pricing.Table, add counter) {
	s, call := &t.series, &calls[0]
	r, spend := s.row(familyCalls, call.Provider, call.Model, call.Operation), store.SpendOf(prices, calls[:1]...)
	add(r, callCount, 1)
	add(r, callRetries, float64(call.Retries))
	add(r, callUnpriced, float64(spend.UnpricedCalls))
	if spend.PricedCalls > 0 {
		add(r, callCost, spend.Cost.Total().Float64())
	}
	for i, count := range [...]turn.Count{call.Input, call.CacheRead, call.CacheWrite, call.Output, call.Reasoning} {
		if count.Known() {
			add(r, callTokens+i, float64(count.Value()))
		}
	}
	if call.Status != turn.StatusError {
		return
	}
	add(s.row(familyCallErrors, call.Provider, call.Model, call.Operation, store.CallError(call)), 0, 1)
	if next := successor(call, calls[1:]); next != nil && call.Provider != "" && next.Provider != "" && next.Provider != call.Provider {
		add(s.row(familyFallbacks, call.Provider, next.Provider), 0, 1)
	}
}

// successor returns the first call of the same operation that began once a call had ended, or nil.
func successor(call *turn.Call, later []turn.Call) *turn.Call {
	duration := time.Duration(call.DurationMs * float64(time.Millisecond))
	end := call.Start.Add(duration - min(clockSlack, duration/2))
	for i := range later[:min(len(later), fallbackReach)] {
		if next := &later[i]; next.Operation == call.Operation && !next.Start.Before(end) {
			return next
		}
	}
	return nil
}

func countOutcome(r *row, outcome *turn.Outcome, add counter) {
	failed := 0.0
	if outcome.Status == turn.StatusError {
		failed = 1
	}
	add(r, toolCount, 1)
	add(r, toolErrors, failed)
}

// observe fills the histograms, which can take nothing back: of a revision, only what is new goes in.
func (t *tally) observe(record, previous *turn.Record) {
	s := &t.series
	calls, tools := record.Calls, record.Tools
	if previous == nil {
		s.row(familyTurnDurations).observe(0, record.DurationMs)
	} else {
		calls = added(calls, previous.Calls, func(c *turn.Call) turn.SpanID { return c.SpanID })
		tools = added(tools, previous.Tools, func(t *turn.Tool) turn.SpanID { return t.SpanID })
	}
	for i := range calls {
		call := &calls[i]
		s.useTenantOf(record, &call.Outcome)
		r := s.row(familyCalls, call.Provider, call.Model, call.Operation)
		if r.observe(callDuration, call.DurationMs); call.FirstTokenMs > 0 {
			r.observe(callFirstToken, call.FirstTokenMs)
		}
	}
	for i := range tools {
		s.useTenantOf(record, &tools[i].Outcome)
		s.toolRow(&tools[i]).observe(toolDuration, tools[i].DurationMs)
	}
}

// observeScores counts the scores that a revision has gained.
func (t *tally) observeScores(record, previous *turn.Record) {
	var counted turn.ScoreSet
	if previous != nil {
		for _, score := range previous.Scores {
			counted.Add(score)
		}
	}
	for _, score := range record.Scores {
		if counted.Has(score) {
			continue
		}
		t.series.row(familyScores, score.Name, score.Label, score.Source, score.Error).cells[0].add(1)
		if score.Value != nil {
			t.series.row(familyScoreValues, score.Name, score.Source).cells[0].observe(scoreBounds, *score.Value)
		}
	}
}

func (r *row) observe(instrument int, ms float64) {
	r.cells[instrument].observe(r.family.instruments[instrument].bounds, ms/1e3)
}

// added returns the entries that a list has gained. An entry may change its span, so they are no more than it grew by.
func added[T any](now, before []T, id func(*T) turn.SpanID) (gained []T) {
	known := make(map[turn.SpanID]bool, len(before))
	for i := range before {
		known[id(&before[i])] = true
	}
	for i := range now {
		if len(gained) < len(now)-len(before) && !known[id(&now[i])] {
			gained = append(gained, now[i])
		}
	}
	return gained
}
