package cli

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	ledger "github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// doubtSentence also serves a doubt of a newer collector, by its name.
func doubtSentence(name string) string {
	if i := slices.IndexFunc(ledger.AllDoubts, func(d ledger.Doubt) bool { return d.Name == name }); i >= 0 {
		return ledger.AllDoubts[i].Sentence
	}
	return oneLine(name)
}

// describeDoubts says how many turns have each doubt, the commonest first.
func describeDoubts(turns map[string]int64) string {
	if len(turns) == 0 {
		return ""
	}
	names := slices.SortedFunc(maps.Keys(turns), func(a, b string) int { return cmp.Or(cmp.Compare(turns[b], turns[a]), cmp.Compare(a, b)) })
	var text strings.Builder
	text.WriteString("\nThese figures are in doubt; genaictl doctor says what to set.\n")
	for _, name := range names {
		text.WriteString("  " + counted(turns[name], "turn") + ": " + doubtSentence(name) + "\n")
	}
	return text.String()
}
