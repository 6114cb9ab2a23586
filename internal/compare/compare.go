// Package compare says whether one selection of turns does better or worse than another.
package compare

import (
	"context"
	"fmt"
	"math"
	"strings"

	"github.com/otelcolgenai/otelcol-genai/internal/pricing"
	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// maxUnknownGap is the most by which the sides' shares of turns with an unknown value may differ. Beyond it, the
// turns that were left out could be the whole difference.
const maxUnknownGap = 0.05

// Verdict says how side B stands against side A.
type Verdict string

// The verdicts.
const (
	VerdictBetter  Verdict = "better"
	VerdictWorse   Verdict = "worse"
	VerdictUnclear Verdict = "unclear"
)

// Result is a comparison.
type Result struct {
	A        Side      `json:"a"`
	B        Side      `json:"b"`
	Measures []Measure `json:"measures"`
	// CutTurns is the number of turns that a side may miss, since not all their attributes were kept. The caller sets it.
	CutTurns int64 `json:"cut_turns,omitempty"`
}

// Side says which turns were read.
type Side struct {
	Turns int `json:"turns"`
	// Running turns have no outcome yet, and are left out.
	Running int `json:"running_turns,omitempty"`
	// SampledFrom is the number of all selected turns, where only a sample of them was read.
	SampledFrom int64 `json:"sampled_from,omitempty"`
}

// Measure holds each side's mean for a turn. A figure that cannot be known is nil.
type Measure struct {
	Name string   `json:"name"`
	A    *float64 `json:"a"`
	B    *float64 `json:"b"`
	// Difference is B less A. Low and High bound it at 95%.
	Difference *float64 `json:"difference"`
	Low        *float64 `json:"low"`
	High       *float64 `json:"high"`
	Verdict    Verdict  `json:"verdict"`
	// Reason says why there is no interval, or why it was not believed.
	Reason string `json:"reason,omitempty"`
	// TurnsA and TurnsB count the turns behind the means. UnknownA and UnknownB count those left out for an unknown value.
	TurnsA   int `json:"a_turns"`
	TurnsB   int `json:"b_turns"`
	UnknownA int `json:"a_unknown_turns,omitempty"`
	UnknownB int `json:"b_unknown_turns,omitempty"`
	// Approximate is set when some values rest on a guess.
	Approximate bool `json:"approximate,omitempty"`
	// MoreIsBetter is set for most scores. Flipped lists the first of the test cases in which a score changed.
	MoreIsBetter bool   `json:"more_is_better,omitempty"`
	Flipped      []Flip `json:"flipped,omitempty"`
	FlippedCount int    `json:"flipped_count,omitempty"`
}

// Run compares the turns that two filters select. More of a score is better, unless it is named in lessIsBetter.
func Run(ctx context.Context, reader store.Reader, a, b store.Filter, prices *pricing.Table, lessIsBetter ...string) (Result, error) {
	c := newComparison(prices)
	var sampledFrom [sideCount]int64
	for side, filter := range []store.Filter{a, b} {
		var err error
		sampledFrom[side], err = eachSampled(ctx, reader, filter, maxTurns, func(record *turn.Record) { c.add(side, record) })
		if err != nil {
			return Result{}, err
		}
	}
	result := c.result()
	result.Measures = append(result.Measures, c.judgeScores(lessIsBetter)...)
	result.A.SampledFrom, result.B.SampledFrom = sampledFrom[sideA], sampledFrom[sideB]
	return result, nil
}

// comparison gathers the turns of both sides.
type comparison struct {
	prices *pricing.Table
	sides  [sideCount]Side
	groups map[string]int
	// cases holds the groups that are test cases, by name.
	cases    map[string]int
	measures map[string]*gathered
}

// gathered is what the turns gave for one measure.
type gathered struct {
	sample
	unknown     [sideCount]int
	approximate bool
}

func newComparison(prices *pricing.Table) *comparison {
	c := &comparison{prices: prices, groups: map[string]int{}, cases: map[string]int{}, measures: map[string]*gathered{}}
	for _, name := range Names {
		c.measures[name] = &gathered{}
	}
	return c
}

func (c *comparison) add(side int, record *turn.Record) {
	if record.Status == turn.StatusRunning {
		c.sides[side].Running++
		return
	}
	c.sides[side].Turns++
	c.addScores(side, record)
	group := c.group(groupKey(record))
	for name, got := range readings(record, c.prices) {
		measure := c.measures[name]
		if got.unknown {
			measure.unknown[side]++
			continue
		}
		measure.add(group, side, got.value)
		measure.approximate = measure.approximate || got.approximate
	}
}

func (c *comparison) group(key string) int {
	group, known := c.groups[key]
	if !known {
		group = len(c.groups)
		c.groups[key] = group
		if name, isCase := strings.CutPrefix(key, caseGroup); isCase {
			c.cases[name] = group
		}
	}
	return group
}

func (c *comparison) result() Result {
	result := Result{A: c.sides[sideA], B: c.sides[sideB]}
	for _, name := range Names {
		result.Measures = append(result.Measures, c.measures[name].judge(name))
	}
	return result
}

func (g *gathered) judge(name string) Measure {
	a, b := g.summarize(sideA), g.summarize(sideB)
	m := Measure{
		Name: name, Verdict: VerdictUnclear, Approximate: g.approximate,
		TurnsA: int(a.count), TurnsB: int(b.count), UnknownA: g.unknown[sideA], UnknownB: g.unknown[sideB],
	}
	if a.count > 0 {
		m.A = &a.mean
	}
	if b.count > 0 {
		m.B = &b.mean
	}
	if m.A == nil || m.B == nil {
		m.Reason = "One side has no turn with a known value."
		return m
	}
	difference := b.mean - a.mean
	m.Difference = &difference
	if min(a.groups, b.groups) < MinGroups {
		m.Reason = fmt.Sprintf("Too few turns: each side needs %d that are not of one conversation.", MinGroups)
		return m
	}
	margin := g.margin(a, b)
	m.Low, m.High = new(difference-margin), new(difference+margin)
	switch {
	case math.Abs(share(m.UnknownA, m.TurnsA)-share(m.UnknownB, m.TurnsB)) > maxUnknownGap:
		m.Reason = "One side has many more turns with an unknown value, which could be the whole difference."
	case *m.Low > 0:
		m.Verdict = VerdictWorse
	case *m.High < 0:
		m.Verdict = VerdictBetter
	}
	return m
}

func share(part, rest int) float64 { return float64(part) / float64(part+rest) }
