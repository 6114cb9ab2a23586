package evaluator

import (
	"context"
	"errors"
	"maps"
	"slices"
	"strings"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/otelcolgenai/otelcol-genai/internal/pricing"
	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// triedSubjects is how many a trial and an estimate read, and recentTurns how many Recent lists.
const triedSubjects, recentTurns = 10, 30

// Status is an evaluator with what it has done.
type Status struct {
	Definition Definition `json:"definition"`
	// Outcomes counts turns by "scored" or by the reason why not.
	Outcomes map[string]int64 `json:"outcomes"`
	// Failure says why it does not run now.
	Failure  string    `json:"failure,omitempty"`
	Progress *Progress `json:"progress,omitempty"`
}

// Progress is that of a run over history, in turns.
type Progress struct {
	Done  int64 `json:"done"`
	Total int64 `json:"total"`
	// Capped is set while the run waits for the judge's next day.
	Capped bool `json:"capped,omitempty"`
}

// JudgeStatus is a judge, without its address or key.
type JudgeStatus struct {
	Name   string `json:"name"`
	Model  string `json:"model"`
	Cap    string `json:"max_usd_per_day"`
	Spent  string `json:"spent_today_usd"`
	Priced bool   `json:"priced"`
}

// Judges lists those of the config.
func (e *Engine) Judges(ctx context.Context) ([]JudgeStatus, error) {
	list := []JudgeStatus{}
	today, err := e.budget.today(ctx)
	for _, name := range slices.Sorted(maps.Keys(e.judges)) {
		j := e.judges[name]
		_, priced := j.cost(e.prices.Table(), 1, 1)
		list = append(list, JudgeStatus{name, j.Model, j.cap.String(), today.ByJudge[name].String(), priced})
	}
	return list, err
}

// List returns each evaluator, with its outcomes for the turns of a window.
func (e *Engine) List(ctx context.Context, from, to time.Time) ([]Status, error) {
	list := []Status{}
	definitions, err := e.load(ctx)
	if err != nil || len(definitions) == 0 {
		return list, err
	}
	stored, err := e.store.Aggregate(ctx, store.Query{
		Source: store.SourceTurns, Filter: store.Filter{From: from, To: to}, GroupBy: []store.Dimension{store.DimensionEvaluator}, WithoutCalls: true,
	})
	if err != nil {
		return nil, err
	}
	for _, d := range definitions {
		status := Status{Definition: d, Outcomes: map[string]int64{}}
		for _, group := range stored.Groups {
			if outcome, own := strings.CutPrefix(group.Keys[0], store.EvaluatorOutcome(d.Name, "")); own {
				status.Outcomes[outcome] = group.Count
			}
		}
		if err := e.addState(ctx, &status, from, to); err != nil {
			return nil, err
		}
		list = append(list, status)
	}
	return list, nil
}

// addState adds what no stored outcome tells.
func (e *Engine) addState(ctx context.Context, status *Status, from, to time.Time) error {
	ev, err := e.compile(status.Definition)
	if err != nil {
		status.Failure = err.Error()
		return nil
	}
	status.Failure = e.failures.Last("run the evaluator " + ev.Name)
	if running, ok := e.workers.Load(ev.Name); ok && ev.History != nil {
		w := running.(*worker)
		status.Progress = &Progress{Done: w.done.Load(), Total: w.total.Load(), Capped: w.capped.Load()}
	}
	if ev.Since.After(from) {
		from = ev.Since
	}
	if ev.Paused || !to.IsZero() && to.Before(from) {
		return nil
	}
	open, err := e.count(ctx, e.selected(ev, from, to, ev.without("")))
	waiting := open
	if err == nil && ev.rate() < 1 {
		waiting, err = e.count(ctx, e.sampled(ev, from, to, ev.without("")))
	}
	status.Outcomes[string(ReasonWaiting)] = waiting.Count
	status.Outcomes[string(ReasonNotSampled)] += max(0, open.Count-waiting.Count)
	maps.DeleteFunc(status.Outcomes, func(_ string, count int64) bool { return count == 0 })
	return err
}

func (e *Engine) count(ctx context.Context, filter store.Filter) (store.Totals, error) {
	result, err := e.store.Aggregate(ctx, store.Query{Source: store.SourceTurns, Filter: filter, WithoutCalls: true, Conversations: true})
	return result.Total, err
}

func (e *Engine) named(ctx context.Context, name string) (*evaluator, error) {
	definitions, err := e.load(ctx)
	if err != nil {
		return nil, err
	}
	at := slices.IndexFunc(definitions, func(d Definition) bool { return d.Name == name })
	if at < 0 {
		return nil, ErrNotFound
	}
	return e.compile(definitions[at])
}

// Result is the outcome of one turn, or of its conversation.
type Result struct {
	TraceID turn.TraceID `json:"trace_id"`
	Name    string       `json:"name"`
	Start   time.Time    `json:"start"`
	Outcome
}

// Recent gives the outcome of each of the newest turns that an evaluator's filter selects.
func (e *Engine) Recent(ctx context.Context, name string, from, to time.Time) ([]Result, error) {
	ev, err := e.named(ctx, name)
	if err != nil {
		return nil, err
	}
	var records []*turn.Record
	err = store.EachTurn(ctx, e.store, e.selected(ev, from, to), func(record *turn.Record) bool {
		records = append(records, record)
		return len(records) < recentTurns
	})
	results := []Result{}
	for _, record := range records {
		outcome, outcomeErr := e.storedOutcome(ctx, ev, record)
		results, err = append(results, Result{record.TraceID, record.Name, record.Start, outcome}), errors.Join(err, outcomeErr)
	}
	return results, err
}

func (e *Engine) storedOutcome(ctx context.Context, ev *evaluator, record *turn.Record) (Outcome, error) {
	score := ev.outcomeIn(record.Scores, record.ConversationScores)
	switch {
	case score != nil:
	case !ev.samples(record):
		return Outcome{Reason: ReasonNotSampled}, nil
	case ev.Paused || ev.History == nil && hasEnded(record, ev.Since):
		return Outcome{Reason: ReasonNotRun}, nil
	default:
		return Outcome{Reason: ReasonWaiting}, nil
	}
	detail, err := e.store.Turn(ctx, record.TraceID) // only it has comments
	if err == nil && ev.outcomeIn(detail.Scores) != nil {
		score = ev.outcomeIn(detail.Scores)
	} else if errors.Is(err, store.ErrNotFound) {
		err = nil
	}
	return Outcome{score.Value, score.Label, Reason(score.Error), score.Comment}, err
}

// newestSubjects returns the newest few that have ended.
func (e *Engine) newestSubjects(ctx context.Context, ev *evaluator, filter store.Filter) ([]*subject, error) {
	const mostRead = 1000
	var subjects []*subject
	var failed error
	read := 0
	err := store.EachTurn(ctx, e.store, filter, func(record *turn.Record) bool {
		known := slices.ContainsFunc(subjects, func(s *subject) bool { return s.target == targetOf(ev, record) })
		if !known && record.Status != turn.StatusRunning {
			var s *subject
			s, failed = e.subjectOf(ctx, ev, record)
			subjects = append(subjects, s)
		}
		read++
		return failed == nil && len(subjects) < triedSubjects && read < mostRead
	})
	return subjects, errors.Join(err, failed)
}

// Try runs a definition on the newest ten that its filter selects, and stores no score. A judge's calls count against its cap.
func (e *Engine) Try(ctx context.Context, d Definition) ([]Result, error) {
	ev, err := e.compile(d)
	if err != nil {
		return nil, err
	}
	if ev.judge != nil && e.follows {
		return nil, ErrFollower
	}
	subjects, err := e.newestSubjects(ctx, ev, e.selected(ev, time.Time{}, time.Time{}))
	if err != nil {
		return nil, err
	}
	results := make([]Result, len(subjects))
	var group errgroup.Group
	group.SetLimit(judgeBatch)
	for i, s := range subjects {
		group.Go(func() error {
			outcome, err := ev.check(ctx, s)
			last := s.turns[len(s.turns)-1]
			results[i] = Result{last.TraceID, last.Name, last.Start, outcome}
			return err
		})
	}
	return results, group.Wait()
}

// Estimate is about what a run over history would take.
type Estimate struct {
	// Subjects counts the turns, or conversations, that have no score yet.
	Subjects int64 `json:"subjects"`
	// CostUSD is nil when the judge has no price.
	CostUSD *float64 `json:"cost_usd"`
	// Days is how many the judge's cap would spread the run over.
	Days float64 `json:"days"`
}

// Estimate prices the newest ten subjects of a window as if each token were four bytes, and takes the rest to be like them.
func (e *Engine) Estimate(ctx context.Context, name string, window Window) (Estimate, error) {
	ev, err := e.named(ctx, name)
	if err != nil {
		return Estimate{}, err
	}
	filter := e.sampled(ev, window.From, window.To, ev.without(store.OutcomeScored))
	left, err := e.count(ctx, filter)
	estimate := Estimate{Subjects: left.Count, CostUSD: new(0.0)}
	if ev.Scope == ScopeConversation {
		estimate.Subjects = int64(float64(left.Conversations)*ev.rate() + 0.5)
	}
	if err != nil || ev.judge == nil {
		return estimate, err
	}
	subjects, err := e.newestSubjects(ctx, ev, filter)
	if err != nil || len(subjects) == 0 {
		return estimate, err
	}
	var sum pricing.Amount
	for _, s := range subjects {
		text, err := e.read(ctx, s)
		if err != nil {
			return estimate, err
		}
		cost, priced := ev.judge.cost(e.prices.Table(), int64(len(instructionsOf(ev.Check))+len(text.asData()))/usualBytesPerToken, usualReplyTokens)
		if !priced {
			return Estimate{Subjects: estimate.Subjects}, nil
		}
		if text.answer != "" {
			sum = sum.Add(cost)
		}
	}
	*estimate.CostUSD = sum.Float64() / float64(len(subjects)) * float64(estimate.Subjects)
	estimate.Days = *estimate.CostUSD / ev.judge.cap.Float64()
	return estimate, nil
}
