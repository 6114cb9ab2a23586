package demo

import (
	"math"
	"time"

	"github.com/otelcolgenai/otelcol-genai/internal/dialect"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// The support agent had a release some hours ago, which costs no more and answers worse.
const (
	oldVersion, newVersion = "1.4.2", "1.5.0"
	releasedAgo            = 5 * time.Hour
)

func (g *Generator) versionOf(a *app, at time.Time) string {
	if a == support && at.After(g.released) {
		return newVersion
	}
	return oldVersion
}

// score has a judge score each answer of the support agent, and a person a few.
func (t *trace) score(batch *Batch, start time.Time) {
	if t.app != support || t.calm || t.spans[len(t.spans)-1].failure != nil {
		return
	}
	random, shareRight := t.opinions, 0.92
	if t.versionOf(t.app, start) == newVersion {
		shareRight = 0.66
	}
	right := random.Float64() < shareRight
	of := turn.Score{Target: turn.Target{TraceID: turn.TraceID(t.id)}, Time: start.Add(t.clock)}
	judged := of
	judged.Name, judged.Source, judged.Value = "grounded", turn.SourceModel, new(math.Round(70+30*random.Float64())/100)
	if misjudged := random.Float64() < 0.07; right == misjudged {
		judged.Value, judged.Comment = new(math.Round(40*random.Float64())/100), "The answer says more than its sources do."
	}
	scores := []turn.Score{judged}
	if random.Float64() < 0.25 {
		thumb := of
		thumb.Name, thumb.Source, thumb.Value = "thumb", turn.SourceHuman, new(1.0)
		if !right {
			label := of
			label.Name, label.Source = "label", turn.SourceHuman
			label.Label = []string{"made up", "wrong order", "missed the question"}[random.IntN(3)]
			thumb.Value, scores = new(0.0), append(scores, label)
		}
		scores = append(scores, thumb)
	}
	logs := dialect.ScoresAsLogs(scores).ResourceLogs()
	describe(logs.At(0).Resource(), t.app, t.versionOf(t.app, start))
	logs.MoveAndAppendTo(batch.Logs.ResourceLogs())
}
