package clickhousestore

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// entries makes the rows that an aggregate measures: one for each fitting part, call or step of the selected
// turns, each with its own owner and time. A query of turns or conversations measures all three sorts at once.
type entries struct {
	*selection
	query *store.Query
	// keys are the fields whose values become the columns k0, k1 and k2.
	keys []*store.Field
}

// entryColumns holds the columns that any entry has, each with its value where the entry's sort does not set it.
var entryColumns = func() map[string]string {
	columns := map[string]string{
		// A row of the queried source is counted, and the measures of its duration and failure are these.
		"counted": "toUInt8(0)", "row_ms": "toFloat32(0)", "row_failed": "toUInt8(0)",
		// since and until bound a part, and tools is the number of tool calls that the entry adds.
		"since": "toInt64(0)", "until": "toInt64(0)", "is_part": "toUInt8(0)", "tools": "toInt64(0)", "turn_tools": "toInt64(0)",
		"is_call": "toUInt8(0)", "call_tariff": "toUInt64(0)", "call_billing": "toUInt8(0)", "call_second": "toInt64(0)",
		"call_present": "toUInt32(0)", "call_split": "emptyArrayUInt64()",
		"call_first_token": "toFloat32(0)", "call_estimated": "toUInt8(0)", "step_top_k": "toInt64(-1)", "step_documents": "toInt64(-1)",
	}
	for _, column := range tokenColumns {
		columns[column] = "toInt64(-1)"
	}
	return columns
}()

// conversationColumns are what a conversation needs of its turns.
const conversationColumns = "status, has_rag, has_tools, tool_band, tool_calls"

func (e *entries) ofTurns() bool {
	return e.query.Source == store.SourceTurns || e.query.Source == store.SourceConversations
}

// splitsTurns reports whether the rows of one turn can be in different groups by their owner or time.
func (e *entries) splitsTurns() bool {
	return e.query.Timed() || slices.ContainsFunc(e.keys, func(f *store.Field) bool { return f.OfOwner != nil })
}

// from returns the FROM clause of the entries.
func (e *entries) from() string {
	if e.query.Source == store.SourceContext {
		return e.shares()
	}
	var selects []string
	if e.ofTurns() {
		selects = append(selects, e.parts())
	}
	if e.query.Source == store.SourceCalls || e.ofTurns() && !e.query.WithoutCalls {
		selects = append(selects, e.calls())
	}
	if e.ofTurns() && e.splitsTurns() {
		selects = append(selects, e.steps(store.SourceTools))
	} else if !e.ofTurns() && e.query.Source != store.SourceCalls {
		selects = append(selects, e.steps(e.query.Source))
	}
	return " FROM (" + strings.Join(selects, " UNION ALL ") + ")"
}

// parts counts a turn at the first of its fitting parts in each group.
func (e *entries) parts() string {
	fits := e.partTests().apply("arrayMap")
	owners := []string{fits}
	for _, field := range e.keys {
		if field.OfOwner != nil {
			owners = append(owners, listParts.fieldColumn(field))
		}
	}
	own := map[string]string{
		"counted": "toUInt8(nth = 1)", "row_ms": "duration", "row_failed": "toUInt8(status = '" + string(turn.StatusError) + "')",
		"since": "part_start", "until": "part_end", "is_part": "toUInt8(1)", "turn_tools": "fitting_tools",
	}
	if !e.splitsTurns() {
		own["tools"] = "if(nth = 1, fitting_tools, 0)"
	}
	more := []string{"toInt64(" + e.rowTests(store.SourceTools).count() + ") AS fitting_tools", "arrayEnumerateUniq(" + strings.Join(owners, ", ") + ") AS nth"}
	return e.join(listParts, e.partTests(), own, more, "part_end", "nth")
}

func (e *entries) calls() string {
	own := e.counting(store.SourceCalls)
	own["is_call"] = "toUInt8(1)"
	arrays := append([]string{"call_first_token", "call_estimated"}, priceArrays...)
	for _, array := range arrays {
		own[array] = array
	}
	return e.join(listCalls, e.rowTests(store.SourceCalls), own, nil, append(arrays, "call_duration", "call_failed")...)
}

func (e *entries) steps(source store.Source) string {
	own, arrays := e.counting(source), []string{"step_duration", "step_failed"}
	if source == store.SourceTools {
		own["tools"] = "toInt64(1)"
	} else {
		own["step_top_k"], own["step_documents"] = "step_top_k", "step_documents"
		arrays = append(arrays, "step_top_k", "step_documents")
	}
	return e.join(listSteps, e.rowTests(source), own, nil, arrays...)
}

// counting returns the columns that count a source's rows, if it is the one that is queried.
func (e *entries) counting(source store.Source) map[string]string {
	if source != e.query.Source {
		return map[string]string{}
	}
	l := listOfSource(source)
	return map[string]string{"counted": "toUInt8(1)", "row_ms": l.column("duration"), "row_failed": l.column("failed"), "since": l.column("start")}
}

// join returns an entry for each element of a list that passes the tests. own holds its sort's columns, which may
// read the arrays that are named and more columns of the turn.
func (e *entries) join(l list, tests elementTests, own map[string]string, more []string, arrays ...string) string {
	arrays = append(arrays, l.column("start"))
	for _, test := range tests {
		arrays = append(arrays, test.array)
	}
	columns := []string{"trace_id", "doubts", fmt.Sprintf("greatest(%s, %s) AS moment", l.column("start"), e.q.integer(e.plan.From))}
	if e.query.Source == store.SourceConversations {
		columns = append(columns, conversationColumns)
	}
	if e.query.Source == store.SourceConversations || e.query.Conversations {
		conversation := l.fieldColumn(store.FieldNamed(store.DimensionConversation))
		arrays, columns = append(arrays, conversation), append(columns, conversation+" AS conversation")
	}
	for _, name := range slices.Sorted(maps.Keys(entryColumns)) {
		if value := cmp.Or(own[name], entryColumns[name]); value == name {
			columns = append(columns, name)
		} else {
			columns = append(columns, value+" AS "+name)
		}
	}
	if e.query.Source == store.SourceContext {
		arrays, columns = append(arrays, shareArrays...), append(columns, shareArrays...)
	}
	if e.query.Score != "" {
		more = append(more, e.valueOf(store.ScoreMeanField(e.query.Score))+" AS score_mean")
		columns = append(columns, "score_mean")
	}
	for i, field := range e.keys {
		key := fmt.Sprint("turn_key", i)
		switch {
		case e.query.Source == store.SourceContext && field.OfShare != nil:
			key = shareColumn(field)
		case field.OfOwner != nil || field.IsOf(e.query.Source):
			key = l.fieldColumn(field)
			arrays = append(arrays, key)
		case field.ManyOfTurn != nil:
			more = append(more, "arrayJoin("+e.valuesOf(field)+") AS "+key)
		default:
			more = append(more, e.valueOf(field)+" AS "+key)
		}
		columns = append(columns, fmt.Sprintf("%s AS k%d", key, i))
	}
	arrays = slices.Compact(slices.Sorted(slices.Values(arrays)))
	return "SELECT " + strings.Join(columns, ", ") + e.selection.from(more...) + " ARRAY JOIN " + strings.Join(arrays, ", ") + " WHERE " + tests.joined()
}
