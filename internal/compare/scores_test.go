package compare

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// experiment is one turn with a case for each value.
func experiment(values ...float64) *turn.Record {
	record := &turn.Record{Status: turn.StatusOK}
	for i, value := range values {
		span := turn.SpanID{byte(i + 1)}
		record.Cases = append(record.Cases, turn.Case{SpanID: span, Name: fmt.Sprint("c", i)})
		record.Scores = append(record.Scores, turn.Score{Name: "right", Value: &value, SpanID: span})
	}
	return record
}

func TestCasesArePairedAndMoreOfAScoreIsBetter(t *testing.T) {
	// The cases differ far more from each other than the sides do, so only pairs can tell.
	var before, after []float64
	for i := range 20 {
		before, after = append(before, float64(i)), append(after, float64(i-min(i%4, 1)))
	}
	c := newComparison(nil)
	c.add(sideA, experiment(before...))
	c.add(sideB, experiment(after...))

	m := c.judgeScores(nil)[0]
	require.Equal(t, []any{"score.right", VerdictWorse, 20, 15, Flip{"c1", 1, 0}}, []any{m.Name, m.Verdict, m.TurnsB, m.FlippedCount, m.Flipped[0]})
	require.InDelta(t, -0.75, *m.Difference, 1e-9)
	require.Equal(t, VerdictBetter, c.judgeScores([]string{"right"})[0].Verdict)
}

func TestAFailedEvaluationIsUnknownAndNotZero(t *testing.T) {
	c := newComparison(nil)
	c.add(sideA, experiment(1))
	c.add(sideB, &turn.Record{Scores: []turn.Score{{Name: "right", Error: "Timeout"}, {Name: "tone", Label: "polite"}}})
	measures := c.judgeScores(nil)
	require.Len(t, measures, 1, "a label has no mean")
	require.Nil(t, measures[0].B)
	require.Equal(t, 1, measures[0].UnknownB)
}
