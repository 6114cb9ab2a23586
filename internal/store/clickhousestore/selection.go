package clickhousestore

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/store/index"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// selection is a filter as SQL. No name in it comes from the caller.
type selection struct {
	// turns is the condition on a row of turns, before any array is joined.
	turns string
	// rows holds, for each source, the conditions on its rows' key columns.
	rows map[store.Source][]keyCondition
}

type keyCondition struct{ column, value string }

// keyColumn returns the array that holds a dimension of a source's rows, or "" when it has no such dimension.
func keyColumn(source store.Source, d store.Dimension) string {
	at := slices.Index(store.RowDimensions[source], d)
	switch {
	case at < 0:
		return ""
	case source == store.SourceCalls:
		return fmt.Sprint("call_key", at)
	}
	return fmt.Sprint("step_key", at)
}

// newSelection leaves text to the caller, who may name the turns that hold it. The filter must be valid.
func newSelection(q *statement, filter store.Filter, queried store.Source, only []turn.TraceID) selection {
	from, to := index.Nanos(filter.From, math.MinInt64), index.Nanos(filter.To, math.MaxInt64)
	conditions := []string{
		"live", "hour >= " + q.integer(hourOf(from)), "hour <= " + q.integer(hourOf(to)), "start >= " + q.integer(from), "start < " + q.integer(to),
	}
	if only != nil {
		conditions = append(conditions, "trace_id IN "+q.traces(only))
	}
	s := selection{rows: map[store.Source][]keyCondition{}}
	for _, d := range slices.Sorted(maps.Keys(filter.Where)) {
		source, value := store.FilterSource(d, filter, queried), q.text(filter.Where[d])
		if source == store.SourceTurns {
			conditions = append(conditions, string(d)+" = "+value)
		} else {
			s.rows[source] = append(s.rows[source], keyCondition{keyColumn(source, d), value})
		}
	}
	for _, source := range slices.Sorted(maps.Keys(s.rows)) {
		conditions = append(conditions, s.count(source)+" > 0")
	}
	s.turns = strings.Join(conditions, " AND ")
	return s
}

func (s selection) conditions(source store.Source) []keyCondition {
	if source == store.SourceCalls {
		return s.rows[source]
	}
	return append([]keyCondition{{"step_source", "'" + string(source) + "'"}}, s.rows[source]...)
}

// count returns the number of a turn's rows of a source that fit the filter.
func (s selection) count(source store.Source) string {
	var names, tests, arrays []string
	for i, c := range s.conditions(source) {
		name := fmt.Sprint("x", i)
		names, tests, arrays = append(names, name), append(tests, name+" = "+c.value), append(arrays, c.column)
	}
	return fmt.Sprintf("arrayCount((%s) -> %s, %s)", strings.Join(names, ", "), strings.Join(tests, " AND "), strings.Join(arrays, ", "))
}

// fits returns whether a joined row of a source fits the filter.
func (s selection) fits(source store.Source) string {
	tests := []string{"place > 0"}
	for _, c := range s.conditions(source) {
		tests = append(tests, c.column+" = "+c.value)
	}
	return "(" + strings.Join(tests, " AND ") + ")"
}

var (
	callArrays = append([]string{
		"call_key0", "call_key1", "call_key2", "call_key3", "call_tariff", "call_billing", "call_second", "call_duration", "call_first_token", "call_estimated",
	}, tokenColumns[:]...)
	stepArrays = []string{"step_source", "step_key0", "step_key1", "step_key2", "step_key3", "step_duration", "step_failed", "step_top_k", "step_documents"}
)

// from returns the selected turns, each with fitting_tools, the number of its tool calls that fit the filter.
func (s selection) from() string {
	tools := "tool_calls"
	if s.rows[store.SourceTools] != nil {
		tools = "toInt64(" + s.count(store.SourceTools) + ")"
	}
	return " FROM (SELECT *, " + tools + " AS fitting_tools FROM turns FINAL WHERE " + s.turns + ")"
}

// joined returns a row for each element of some arrays, whose place counts from 1.
func (s selection) joined(arrays []string) string { return s.join(" ARRAY JOIN ", arrays) }

// withCalls returns a row for each call, and one of place 0 for a turn that has none.
func (s selection) withCalls() string {
	// A left join of key columns is ten times slower. A filter that reads them selects no turn without a call.
	if s.rows[store.SourceCalls] != nil {
		return s.joined(callArrays)
	}
	return s.join(" LEFT ARRAY JOIN ", callArrays)
}

func (s selection) join(kind string, arrays []string) string {
	return s.from() + kind + strings.Join(arrays, ", ") + ", arrayEnumerate(" + arrays[len(arrays)-1] + ") AS place"
}
