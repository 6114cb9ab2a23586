package store

import (
	"cmp"
	"context"
	"iter"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// A score with a value and a label passes a filter by either, but must be in one group only, and a turn counts
// once in a mean. So stores index two more families, which no user names.
var (
	scoreGroups = &Field{Name: "score_group.", Entries: scoreGroupEntries}
	scoreMeans  = &Field{Name: "score_mean.", Entries: scoreMeanEntries}
)

// maxScoreGroups bounds the groups that one score puts a turn in. An experiment has a value for each of its cases.
const maxScoreGroups = 64

// ScoreMeanField returns the field that holds each turn's mean value of a score.
func ScoreMeanField(name string) *Field { return scoreMeans.member(name) }

func eachScoreSummary(r *turn.Record, visit func(Dimension, string)) {
	if len(r.Scores)+len(r.ConversationScores) > 0 {
		scoreGroups.eachValue(r, visit)
		scoreMeans.eachValue(r, visit)
	}
}

// entriesOfScores yields the distinct texts that the scores of each name give.
func entriesOfScores(r *turn.Record, limit int, textsOf func([]turn.Score) []string) iter.Seq2[string, string] {
	return func(yield func(string, string) bool) {
		for name, scores := range r.ScoresByName() {
			texts := slices.Compact(slices.Sorted(slices.Values(textsOf(scores))))
			for _, text := range texts[:min(len(texts), limit)] {
				if !yield(name, text) {
					return
				}
			}
		}
	}
}

func scoreEntries(r *turn.Record) iter.Seq2[string, string] {
	return entriesOfScores(r, math.MaxInt, func(scores []turn.Score) (texts []string) {
		for _, score := range scores {
			if score.Value != nil {
				texts = append(texts, formatNumber(*score.Value))
			}
			if score.Label != "" {
				texts = append(texts, score.Label)
			}
		}
		return texts
	})
}

func scoreGroupEntries(r *turn.Record) iter.Seq2[string, string] {
	return entriesOfScores(r, maxScoreGroups, func(scores []turn.Score) (texts []string) {
		for i := range scores {
			texts = append(texts, ScoreText(&scores[i]))
		}
		return texts
	})
}

func scoreMeanEntries(r *turn.Record) iter.Seq2[string, string] {
	return entriesOfScores(r, 1, func(scores []turn.Score) []string {
		if mean, known := turn.MeanOf(scores); known {
			return []string{formatNumber(mean)}
		}
		return nil
	})
}

// ScoreText returns a score's label, or else its value, or "".
func ScoreText(score *turn.Score) string {
	if score.Label != "" || score.Value == nil {
		return score.Label
	}
	return formatNumber(*score.Value)
}

// RoundScoreSum hides the order in which a store added the values up.
func RoundScoreSum(sum float64) float64 { return math.Round(sum*1e9) / 1e9 }

func caseNames(r *turn.Record) (names []string) {
	for _, c := range r.Cases {
		names = append(names, c.Name)
	}
	slices.Sort(names)
	return slices.Compact(names)
}

func scoreSources(r *turn.Record) (sources []string) {
	for i := range r.Scores {
		sources = append(sources, r.Scores[i].Source)
	}
	slices.Sort(sources)
	return slices.Compact(sources)
}

// WithJudges narrows a filter to the turns that have a judge's calls, a judge's own traces among them.
func WithJudges(filter Filter) Filter {
	filter.Terms = append(slices.Clone(filter.Terms),
		Term{Field: DimensionJudgeCalls, Tests: []Test{{Operator: OperatorMore}}},
		Term{Field: DimensionSetupOnly, Tests: []Test{{Operator: OperatorPrefix}}})
	return filter
}

// targetsPerQuery bounds the ids in one filter.
const targetsPerQuery = 500

// ScoredTurns returns the turns whose records some new scores may change. One that is named by its trace id need not exist.
func ScoredTurns(ctx context.Context, reader Reader, scores []turn.Score) ([]turn.TraceID, error) {
	turns := map[turn.TraceID]bool{}
	sought := map[Dimension][]Test{}
	for _, score := range scores {
		switch {
		case score.IsConversation():
			sought[DimensionConversation] = append(sought[DimensionConversation], Test{Operator: OperatorIs, Text: score.ConversationID})
		case score.ResponseID != "":
			sought[DimensionResponseID] = append(sought[DimensionResponseID], Test{Operator: OperatorIs, Text: score.ResponseID})
		default:
			turns[score.TraceID] = true
		}
	}
	for field, all := range sought {
		for tests := range slices.Chunk(all, targetsPerQuery) {
			err := EachTurn(ctx, reader, Filter{Terms: []Term{{Field: field, Tests: tests}}}, func(record *turn.Record) bool {
				turns[record.TraceID] = true
				return true
			})
			if err != nil {
				return nil, err
			}
		}
	}
	return slices.Collect(maps.Keys(turns)), nil
}

// SetScores gives a detail, and a copy of its record, their own among some stored scores.
func (d *Detail) SetScores(stored []turn.Score) {
	record := *d.Record
	record.SetScores(stored)
	d.Record, d.Scores = &record, record.ScoresAmong(stored)
}

// EvaluatorIDPrefix starts the id of each score that one of our evaluators gave. Its name follows.
const EvaluatorIDPrefix = "evaluator:"

// OutcomeScored is the outcome of an evaluator that gave a value. Any other is its reason for giving none.
const OutcomeScored = "scored"

// EvaluatorOutcome returns a value of the field evaluator.
func EvaluatorOutcome(name, outcome string) string { return name + "/" + outcome }

func evaluatorOutcomes(r *turn.Record) (outcomes []string) {
	for _, score := range slices.Concat(r.Scores, r.ConversationScores) {
		if name, ok := strings.CutPrefix(score.ID, EvaluatorIDPrefix); ok {
			outcomes = append(outcomes, EvaluatorOutcome(name, cmp.Or(score.Error, OutcomeScored)))
		}
	}
	slices.Sort(outcomes)
	return slices.Compact(outcomes)
}
