// Package agreement says how far a judge agrees with people, on the turns that both have scored.
package agreement

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// Bounds of a report's lists. Its figures count all.
const (
	maxDisagreements = 100
	maxPairs         = 100
)

// Verdicts is what a person and the judge said of one turn.
type Verdicts struct {
	Person string `json:"person"`
	Judge  string `json:"judge"`
}

// Pair counts the turns with the same verdicts.
type Pair struct {
	Verdicts
	Turns int `json:"turns"`
}

// Disagreement is a turn on which the two differ.
type Disagreement struct {
	TraceID turn.TraceID `json:"trace_id"`
	Verdicts
}

// Report is the result of a Tally.
type Report struct {
	Turns  int `json:"turns"`
	Agreed int `json:"agreed"`
	// Incomparable counts the other turns, in which one gave only a number and the other only a label.
	Incomparable int `json:"incomparable"`
	// Kappa is Cohen's: 1 for full agreement, and 0 for what chance would give. It is nil where both always said one thing.
	Kappa         *float64       `json:"kappa"`
	Pairs         []Pair         `json:"pairs"`
	Disagreements []Disagreement `json:"disagreements"`
}

// Tally compares the newest score that a person gave under one name with the newest that anything else gave under another.
type Tally struct {
	Person, Judge string
	// Threshold is the least value of the judge's that is good, where the person said 0 or 1.
	Threshold float64

	pairs         map[Verdicts]int
	disagreements []Disagreement
	incomparable  int
}

// Add counts a turn, if both have scored it.
func (t *Tally) Add(record *turn.Record) {
	var person, judge *turn.Score
	for i := range record.Scores {
		switch score := &record.Scores[i]; {
		case store.ScoreText(score) == "":
		case score.Source == turn.SourceHuman && score.Name == t.Person:
			person = score
		case score.Source != turn.SourceHuman && score.Name == t.Judge:
			judge = score
		}
	}
	if person == nil || judge == nil {
		return
	}
	verdicts, ok := t.verdictsOf(person, judge)
	if !ok {
		t.incomparable++
		return
	}
	if t.pairs == nil {
		t.pairs = map[Verdicts]int{}
	}
	t.pairs[verdicts]++
	if verdicts.Person != verdicts.Judge && len(t.disagreements) < maxDisagreements {
		t.disagreements = append(t.disagreements, Disagreement{record.TraceID, verdicts})
	}
}

func (t *Tally) verdictsOf(person, judge *turn.Score) (Verdicts, bool) {
	switch bothValues := person.Value != nil && judge.Value != nil; {
	case bothValues && (*person.Value == 0 || *person.Value == 1) && t.isOnItsScale(*judge.Value):
		return Verdicts{goodOrBad(*person.Value == 1), goodOrBad(*judge.Value >= t.Threshold)}, true
	case person.Label != "" && judge.Label != "":
		return Verdicts{strings.ToLower(person.Label), strings.ToLower(judge.Label)}, true
	case bothValues:
		return Verdicts{store.ScoreText(&turn.Score{Value: person.Value}), store.ScoreText(&turn.Score{Value: judge.Value})}, true
	}
	return Verdicts{}, false
}

// isOnItsScale keeps a threshold for values from 0 to 1 from calling every mark out of five good.
func (t *Tally) isOnItsScale(value float64) bool { return t.Threshold > 1 || value <= 1 }

func goodOrBad(good bool) string {
	if good {
		return "good"
	}
	return "bad"
}

// Report returns what has been counted.
func (t *Tally) Report() Report {
	r := Report{Incomparable: t.incomparable, Pairs: []Pair{}, Disagreements: append([]Disagreement{}, t.disagreements...)}
	byPerson, byJudge := map[string]int{}, map[string]int{}
	for verdicts, turns := range maps.All(t.pairs) {
		r.Turns += turns
		if verdicts.Person == verdicts.Judge {
			r.Agreed += turns
		}
		byPerson[verdicts.Person] += turns
		byJudge[verdicts.Judge] += turns
		r.Pairs = append(r.Pairs, Pair{verdicts, turns})
	}
	slices.SortFunc(r.Pairs, func(a, b Pair) int {
		return cmp.Or(b.Turns-a.Turns, cmp.Compare(a.Person, b.Person), cmp.Compare(a.Judge, b.Judge))
	})
	r.Pairs = r.Pairs[:min(len(r.Pairs), maxPairs)]
	byChance := 0
	for verdict, turns := range byPerson {
		byChance += turns * byJudge[verdict]
	}
	if all := r.Turns * r.Turns; byChance < all {
		r.Kappa = new(float64(r.Agreed*r.Turns-byChance) / float64(all-byChance))
	}
	return r
}
