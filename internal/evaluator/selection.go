package evaluator

import (
	"math"
	"slices"
	"time"

	"github.com/zeebo/xxh3"

	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// selected returns the filter of the turns that an evaluator is about, sampled or not.
func (e *Engine) selected(ev *evaluator, from, to time.Time, more ...store.Term) store.Filter {
	terms := slices.Concat(ev.terms, more)
	if ev.Scope == ScopeConversation {
		terms = append(terms, store.Term{Field: store.DimensionConversation, Tests: []store.Test{{Operator: store.OperatorPrefix}}})
	}
	return store.Filter{From: from, To: to, Terms: terms, Prices: e.prices.Table()}
}

// sampled is selected, for the turns in the sample. The others are never read, and nothing is written of them.
// A conversation cannot be sampled by a filter, so one that is left out gets that as its outcome.
func (e *Engine) sampled(ev *evaluator, from, to time.Time, more ...store.Term) store.Filter {
	if ev.Scope == ScopeTurn && ev.rate() < 1 {
		more = append(more, store.SampleOfTurns(ev.rate()))
	}
	return e.selected(ev, from, to, more...)
}

func (ev *evaluator) samples(record *turn.Record) bool {
	if ev.rate() == 1 {
		return true
	}
	if ev.Scope == ScopeConversation {
		return float64(xxh3.HashString(record.ConversationID))/math.MaxUint64 < ev.rate()
	}
	sample := store.SampleOfTurns(ev.rate())
	return sample.Passes(record.TraceID.String())
}

// without selects the turns that lack the given outcome, or with "" any.
func (ev *evaluator) without(outcome string) store.Term {
	test := store.Test{Operator: store.OperatorPrefix, Text: store.EvaluatorOutcome(ev.Name, outcome)}
	return store.Term{Field: store.DimensionEvaluator, Tests: []store.Test{test}, Not: true}
}

// outcomeIn returns the evaluator's score among some, or nil.
func (ev *evaluator) outcomeIn(scores ...[]turn.Score) *turn.Score {
	all := slices.Concat(scores...)
	if at := slices.IndexFunc(all, func(s turn.Score) bool { return s.ID == store.EvaluatorIDPrefix+ev.Name }); at >= 0 {
		return &all[at]
	}
	return nil
}

func (ev *evaluator) score(target turn.Target, outcome Outcome) turn.Score {
	source := turn.SourceCode
	if ev.judge != nil {
		source = turn.SourceModel
	}
	return turn.Score{
		Target: target, ID: store.EvaluatorIDPrefix + ev.Name, Name: ev.Name, Source: source, Time: time.Now(),
		Value: outcome.Value, Label: outcome.Label, Error: string(outcome.Reason), Comment: outcome.Comment,
	}
}
