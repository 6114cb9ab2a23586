package clickhousestore

import (
	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/store/intake"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// unknown stands for a count that no span reported.
const unknown = -1

func countColumn(c turn.Count) int64 {
	if !c.Known() {
		return unknown
	}
	return c.Value()
}

func durationColumn(ms float64) float32 { return float32(min(max(ms, 0), 1e13)) }

func flagColumn(set bool) uint8 {
	if set {
		return 1
	}
	return 0
}

// turnRow returns the columns of the table turns. A revision without a line hides the turn from that hour.
func turnRow(hour int64, day intake.Day, r *turn.Record, of revision) []any {
	var start int64
	if of.line != "" {
		start = r.Start.UnixNano()
	}
	row := make([]any, 0, 50)
	row = append(row, hour, r.TraceID[:], of.version, of.line != "", of.ended, day.Time(),
		start, durationColumn(r.DurationMs), uint64(r.Total().Value()), r.ConversationID, r.UserID)
	for _, value := range store.TurnValues(r) {
		row = append(row, value)
	}
	row = appendSteps(appendCalls(append(row, int64(len(r.Tools))), r.Calls), r)
	return append(row, of.line, of.previous)
}

// keyColumns holds the values of store.RowDimensions.
type keyColumns [4][]string

func (k *keyColumns) add(values [4]string) {
	for i, value := range values {
		k[i] = append(k[i], value)
	}
}

func appendCalls(row []any, calls []turn.Call) []any {
	var (
		keys                   keyColumns
		tariffs                []uint64
		billings, estimated    []uint8
		seconds                []int64
		durations, firstTokens []float32
		tokens                 [5][]int64
	)
	for i := range calls {
		c := &calls[i]
		keys.add(store.CallValues(c))
		tariffs, billings, seconds = append(tariffs, tariffID(c)), append(billings, billingOf(c)), append(seconds, c.Start.Unix())
		durations, firstTokens = append(durations, durationColumn(c.DurationMs)), append(firstTokens, durationColumn(c.FirstTokenMs))
		estimated = append(estimated, flagColumn(c.Estimated))
		for kind, count := range tokenCounts(&c.Usage) {
			tokens[kind] = append(tokens[kind], countColumn(*count))
		}
	}
	return append(row, keys[0], keys[1], keys[2], keys[3], tariffs, billings, seconds, durations, firstTokens, estimated,
		tokens[0], tokens[1], tokens[2], tokens[3], tokens[4])
}

// tokenColumns are in the order of tokenCounts.
var tokenColumns = [5]string{"call_input", "call_cache_read", "call_cache_write", "call_output", "call_reasoning"}

func tokenCounts(u *turn.Usage) [5]*turn.Count {
	return [...]*turn.Count{&u.Input, &u.CacheRead, &u.CacheWrite, &u.Output, &u.Reasoning}
}

// appendSteps adds the tool calls, and then the other steps.
func appendSteps(row []any, r *turn.Record) []any {
	var (
		sources          []string
		keys             keyColumns
		durations        []float32
		failed           []uint8
		topKs, documents []int64
	)
	add := func(source store.Source, values [4]string, step *turn.Step) {
		keys.add(values)
		sources, durations = append(sources, string(source)), append(durations, durationColumn(step.DurationMs))
		failed = append(failed, flagColumn(step.Status == turn.StatusError))
		topKs, documents = append(topKs, countColumn(step.TopK)), append(documents, countColumn(step.Documents))
	}
	for i := range r.Tools {
		add(store.SourceTools, store.ToolValues(&r.Tools[i]), &turn.Step{Outcome: r.Tools[i].Outcome})
	}
	for i := range r.Steps {
		source, values := store.StepValues(&r.Steps[i])
		add(source, values, &r.Steps[i])
	}
	return append(row, sources, keys[0], keys[1], keys[2], keys[3], durations, failed, topKs, documents)
}
