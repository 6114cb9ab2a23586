package compare

import (
	"cmp"
	"maps"
	"slices"

	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// ScorePrefix starts the name of a measure that is a score.
const ScorePrefix = "score."

// Bounds of a comparison's scores, and of the cases that each lists.
const (
	maxScores  = 100
	maxFlipped = 100
)

// Flip is a test case that both sides have, with different means.
type Flip struct {
	Case string  `json:"case"`
	A    float64 `json:"a"`
	B    float64 `json:"b"`
}

// caseGroup starts the key of a test case's group, so that the case is compared with itself.
const caseGroup = "case "

// addScores counts a turn once for each score, or an experiment once for each of its cases.
func (c *comparison) addScores(side int, record *turn.Record) {
	if len(record.Scores)+len(record.ConversationScores) == 0 {
		return
	}
	cases := map[turn.SpanID]string{}
	for _, one := range record.Cases {
		cases[one.SpanID] = caseGroup + one.Name
	}
	all := record.ScoresByName()
	for _, failed := range record.Scores {
		if failed.Error != "" && all[failed.Name] == nil {
			all[failed.Name] = []turn.Score{}
		}
	}
	for name, scores := range all {
		byGroup := map[string][]turn.Score{}
		for _, score := range scores {
			key := cmp.Or(cases[score.SpanID], groupKey(record))
			byGroup[key] = append(byGroup[key], score)
		}
		if len(scores) == 0 {
			c.score(name).unknown[side]++
		}
		for key, scores := range byGroup {
			if mean, known := turn.MeanOf(scores); known {
				c.score(name).add(c.group(key), side, mean)
			}
		}
	}
}

// score returns where a score is gathered. One past the bound is gathered nowhere.
func (c *comparison) score(name string) *gathered {
	measure := c.measures[ScorePrefix+name]
	if measure == nil {
		measure = &gathered{}
		if len(c.measures) < len(Names)+maxScores {
			c.measures[ScorePrefix+name] = measure
		}
	}
	return measure
}

// judgeScores takes more of a score for better, unless it is among lessIsBetter.
func (c *comparison) judgeScores(lessIsBetter []string) (measures []Measure) {
	for _, name := range slices.Sorted(maps.Keys(c.measures)) {
		if slices.Contains(Names, name) {
			continue
		}
		m := c.measures[name].judge(name)
		if !slices.Contains(lessIsBetter, name) && !slices.Contains(lessIsBetter, name[len(ScorePrefix):]) {
			m.MoreIsBetter = true
			m.Verdict = map[Verdict]Verdict{VerdictBetter: VerdictWorse, VerdictWorse: VerdictBetter, VerdictUnclear: VerdictUnclear}[m.Verdict]
		}
		m.Flipped, m.FlippedCount = c.flipped(c.measures[name], m.MoreIsBetter)
		measures = append(measures, m)
	}
	return measures
}

// flipped returns the cases that changed, those that lost most first, and their number.
func (c *comparison) flipped(g *gathered, moreIsBetter bool) ([]Flip, int) {
	var flips []Flip
	for name, group := range c.cases {
		if group >= len(g.groups) {
			continue
		}
		a, b := g.groups[group][sideA], g.groups[group][sideB]
		if a.count > 0 && b.count > 0 && a.sum/a.count != b.sum/b.count {
			flips = append(flips, Flip{name, a.sum / a.count, b.sum / b.count})
		}
	}
	gain := func(f Flip) float64 {
		if moreIsBetter {
			return f.B - f.A
		}
		return f.A - f.B
	}
	slices.SortFunc(flips, func(x, y Flip) int { return cmp.Or(cmp.Compare(gain(x), gain(y)), cmp.Compare(x.Case, y.Case)) })
	return flips[:min(len(flips), maxFlipped)], len(flips)
}
