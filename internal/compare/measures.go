package compare

import (
	"iter"

	"github.com/otelcolgenai/otelcol-genai/internal/pricing"
	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// Names lists the measures that every comparison has. For each of them, less is better.
var Names = []string{"error_rate", "cost_usd", "duration_ms", "total_tokens", "tool_calls"}

// reading is one turn's value of a measure.
type reading struct {
	value float64
	// unknown is set when the turn has the measure, and its value is not known in full.
	unknown     bool
	approximate bool
}

// guessedUsage holds the doubts under which a count is there, but may be wrong.
const guessedUsage = turn.DoubtEstimated | turn.DoubtGuessedCount | turn.DoubtUnreadUsage

// readings yields a turn's value of each measure.
func readings(record *turn.Record, prices *pricing.Table) iter.Seq2[string, reading] {
	var failed float64
	if record.Status == turn.StatusError {
		failed = 1
	}
	spend := store.SpendOf(prices, record.Calls...)
	partial, guessed := record.Doubts.Has(turn.DoubtNoUsage), record.Doubts.Has(guessedUsage)
	values := []reading{
		{value: failed},
		{value: spend.Cost.Total().Float64(), unknown: partial || spend.UnpricedCalls > 0, approximate: guessed || spend.ApproximateCalls > 0},
		{value: record.DurationMs},
		{value: float64(record.Total().Value()), unknown: partial, approximate: guessed},
		{value: float64(record.ToolCalls)},
	}
	return func(yield func(string, reading) bool) {
		for i, name := range Names {
			if !yield(name, values[i]) {
				return
			}
		}
	}
}

// groupKey names the turns that are not independent of this one. A group on both sides is compared with itself.
func groupKey(record *turn.Record) string {
	if len(record.Cases) == 1 {
		return caseGroup + record.Cases[0].Name
	}
	if record.ConversationID != "" {
		return "conversation " + record.ConversationID
	}
	return "turn " + string(record.TraceID[:])
}
