package clickhousestore

import (
	"slices"

	"github.com/otelcolgenai/otelcol-genai/internal/pricing"
	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/store/intake"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// list names the arrays of a turn's row that have an element for each of its parts, calls or steps.
type list string

// The lists. Tool calls are among the steps.
const (
	listParts list = "part"
	listCalls list = "call"
	listSteps list = "step"
)

func listOfSource(source store.Source) list {
	if source == store.SourceCalls {
		return listCalls
	}
	return listSteps
}

func (l list) column(name string) string { return string(l) + "_" + name }

func (l list) fieldColumn(field *store.Field) string { return l.column("field_" + string(field.Name)) }

// listFields holds the fields that have an array in each list.
var listFields = map[list][]*store.Field{
	listParts: store.OwnerFields,
	listCalls: slices.Concat(store.OwnerFields, store.RowFields(store.SourceCalls)),
	listSteps: slices.Concat(store.OwnerFields, store.FieldsWhere(func(f *store.Field) bool { return f.OfTool != nil || f.OfStep != nil })),
}

// columnFields are the fields of a turn that have a column of their name. The values of any other are in the
// arrays field_names and field_values, so a new one needs no migration.
var columnFields = store.FirstFields

// fieldsDigest marks the rows that were made from this release's table of fields.
var fieldsDigest = store.FieldsDigest()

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

// namedRow is a row with the name of each column.
type namedRow struct {
	names  []string
	values []any
}

func (r *namedRow) put(name string, value any) {
	r.names, r.values = append(r.names, name), append(r.values, value)
}

func putArray[E, V any](r *namedRow, name string, elements []E, value func(E) V) {
	values := make([]V, len(elements))
	for i, element := range elements {
		values[i] = value(element)
	}
	r.put(name, values)
}

// turnRow returns a row of the table turns. A revision without a line hides the turn from that hour.
func turnRow(hour int64, day intake.Day, r *turn.Record, of revision) namedRow {
	var (
		row          namedRow
		parts        []store.Part
		calls, steps []store.Row
		start, until int64
	)
	if of.line != "" {
		start, parts = r.Start.UnixNano(), store.PartsOf(r)
	}
	for _, part := range parts {
		until = max(until, part.End)
		for _, inner := range part.Rows {
			if inner.Call != nil {
				calls = append(calls, inner)
			} else {
				steps = append(steps, inner)
			}
		}
	}
	row.put("hour", hour)
	row.put("trace_id", r.TraceID[:])
	row.put("version", of.version)
	row.put("live", of.line != "")
	row.put("ended", of.ended)
	row.put("day", day.Time())
	row.put("start", start)
	row.put("active_until", until)
	row.put("duration", durationColumn(r.DurationMs))
	row.put("tokens", uint64(r.Total().Value()))
	row.put("tool_calls", int64(len(r.Tools)))
	row.put("doubts", uint16(r.Doubts))
	row.put("record", of.line)
	row.put("previous", of.previous)
	row.putValues(r)
	row.putParts(parts)
	row.putCalls(r, calls)
	row.putSteps(r, steps)
	return row
}

func (r *namedRow) putValues(record *turn.Record) {
	var names, values []string
	own := make([]string, len(columnFields))
	store.EachValue(record, func(name store.Dimension, value string) {
		if at := slices.Index(columnFields, name); at >= 0 {
			own[at] = value
		} else if name != store.DimensionTraceID {
			names, values = append(names, string(name)), append(values, value)
		}
	})
	for i, name := range columnFields {
		r.put(string(name), own[i])
	}
	r.put("field_names", names)
	r.put("field_values", values)
	r.put("fields_digest", fieldsDigest)
	// Only users' own SQL reads these.
	r.put("conversation_id", record.ConversationID)
	r.put("user_id", record.UserID)
	r.put("tenant_id", record.TenantID)
}

func (r *namedRow) putParts(parts []store.Part) {
	putArray(r, "part_start", parts, func(p store.Part) int64 { return p.Start })
	putArray(r, "part_end", parts, func(p store.Part) int64 { return p.End })
	for _, field := range listFields[listParts] {
		putArray(r, listParts.fieldColumn(field), parts, func(p store.Part) string { return field.OfOwner(&p.Owner) })
	}
}

// putRows puts what calls and steps both have.
func (r *namedRow) putRows(l list, record *turn.Record, rows []store.Row) {
	putArray(r, l.column("start"), rows, func(row store.Row) int64 { return row.At })
	putArray(r, l.column("duration"), rows, func(row store.Row) float32 { return durationColumn(row.DurationMs) })
	putArray(r, l.column("failed"), rows, func(row store.Row) uint8 { return flagColumn(row.Status == turn.StatusError) })
	for _, field := range listFields[l] {
		putArray(r, l.fieldColumn(field), rows, func(row store.Row) string {
			if field.OfOwner != nil {
				return field.OfOwner(new(record.OwnerOf(row.Outcome)))
			}
			return field.OfRow(row)
		})
	}
}

func (r *namedRow) putCalls(record *turn.Record, calls []store.Row) {
	r.putRows(listCalls, record, calls)
	r.putShares(record, calls)
	putArray(r, "call_tariff", calls, func(c store.Row) uint64 { return tariffID(c.Call) })
	putArray(r, "call_billing", calls, func(c store.Row) uint8 { return billingOf(c.Call) })
	putArray(r, "call_present", calls, func(c store.Row) uint32 { return uint32(new(pricing.UsageOf(c.Call)).Present()) })
	putArray(r, "call_split", calls, func(c store.Row) []uint64 {
		split := []uint64{}
		for _, quantity := range pricing.UsageOf(c.Call).Split {
			split = append(split, uint64(quantity))
		}
		return split
	})
	putArray(r, "call_second", calls, func(c store.Row) int64 { return c.Start.Unix() })
	putArray(r, "call_first_token", calls, func(c store.Row) float32 { return durationColumn(c.Call.FirstTokenMs) })
	putArray(r, "call_estimated", calls, func(c store.Row) uint8 { return flagColumn(c.Call.Estimated) })
	for kind, column := range tokenColumns {
		putArray(r, column, calls, func(c store.Row) int64 { return countColumn(*tokenCounts(&c.Call.Usage)[kind]) })
	}
}

// tokenColumns are in the order of tokenCounts.
var tokenColumns = [5]string{"call_input", "call_cache_read", "call_cache_write", "call_output", "call_reasoning"}

func tokenCounts(u *turn.Usage) [5]*turn.Count {
	return [...]*turn.Count{&u.Input, &u.CacheRead, &u.CacheWrite, &u.Output, &u.Reasoning}
}

func (r *namedRow) putSteps(record *turn.Record, steps []store.Row) {
	ofStep := func(count func(*turn.Step) turn.Count) func(store.Row) int64 {
		return func(s store.Row) int64 {
			if s.Step == nil {
				return unknown
			}
			return countColumn(count(s.Step))
		}
	}
	r.putRows(listSteps, record, steps)
	putArray(r, "step_source", steps, func(s store.Row) string { return string(s.Source) })
	putArray(r, "step_top_k", steps, ofStep(func(s *turn.Step) turn.Count { return s.TopK }))
	putArray(r, "step_documents", steps, ofStep(func(s *turn.Step) turn.Count { return s.Documents }))
}
