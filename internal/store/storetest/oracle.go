package storetest

import (
	"cmp"
	"slices"
	"strconv"
	"time"

	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// oracle answers queries in the plainest way there is, as store.Query describes them.
type oracle struct {
	records []*turn.Record
	spans   map[turn.TraceID]ptrace.Traces
}

type dimensions = map[store.Dimension]string

// entry is a turn, a conversation, or something in one, with the group that it is in.
type entry struct {
	keys   [store.MaxGroupBy]string
	moment int64
	// turn tells turns apart, and for conversations as the source, a turn in each of them.
	turn         string
	record       *turn.Record
	conversation string

	// counted is set on a row of the queried source, and dated where since is among the starts that are measured.
	counted, dated, failed bool
	ms                     float64
	since, until           int64
	turnTools              int64
	row                    store.Row
	share                  *turn.Share
	tokensBefore           int64
}

func (o *oracle) selects(r *turn.Record, filter store.Filter, queried store.Source) bool {
	for _, term := range filter.Searches() {
		if store.NewSearch(term.Tests[0].Text).Matches(o.spans[r.TraceID]) == term.Not {
			return false
		}
	}
	return filter.Plan(queried).Selects(r)
}

// keysOf returns each combination of the values that a part, or one of its rows, has of some fields.
func keysOf(fields []*store.Field, source store.Source, r *turn.Record, part *store.Part, row store.Row) [][store.MaxGroupBy]string {
	all := [][store.MaxGroupBy]string{{}}
	for at, field := range fields {
		values := field.Values(r)
		if field.OfOwner != nil {
			values = []string{field.OfOwner(&part.Owner)}
		} else if field.IsOf(source) {
			values = []string{field.OfRow(row)}
		} else if len(values) == 0 {
			values = []string{""}
		}
		var longer [][store.MaxGroupBy]string
		for _, keys := range all {
			for _, keys[at] = range values {
				longer = append(longer, keys)
			}
		}
		all = longer
	}
	return all
}

// entriesOf returns what a selected turn adds to the groups of some fields. Conversations are read as turns.
func entriesOf(r *turn.Record, plan *store.Plan, source store.Source, fields []*store.Field) (all []entry) {
	parts := slices.DeleteFunc(store.PartsOf(r), func(p store.Part) bool { return !plan.FitsPart(&p) })
	var turnTools int64
	for i := range parts {
		parts[i].Rows = slices.DeleteFunc(parts[i].Rows, func(row store.Row) bool { return !plan.Fits(r, row) })
		for _, row := range parts[i].Rows {
			turnTools += one(row.Source == store.SourceTools)
		}
	}
	counted := map[[store.MaxGroupBy]string]bool{}
	for _, part := range parts {
		base := entry{turn: r.TraceID.String(), record: r, conversation: part.ConversationID}
		if source == store.SourceTurns {
			for _, keys := range keysOf(fields, source, r, &part, store.Row{}) {
				e := base
				e.keys, e.moment, e.since, e.until = keys, max(part.Start, plan.From), part.Start, part.End
				if !counted[keys] {
					e.counted, e.dated, e.ms, e.failed, e.turnTools = true, true, r.DurationMs, r.Status == turn.StatusError, turnTools
				}
				all, counted[keys] = append(all, e), true
			}
		}
		for _, row := range part.Rows {
			if row.Source != source && (source != store.SourceTurns || row.Source != store.SourceCalls && row.Source != store.SourceTools) {
				continue
			}
			for _, keys := range keysOf(fields, source, r, &part, row) {
				e := base
				e.keys, e.moment, e.row = keys, row.At, row
				if row.Source == source {
					e.counted, e.dated, e.since, e.ms, e.failed = true, true, row.At, row.DurationMs, row.Status == turn.StatusError
				}
				all = append(all, e)
			}
		}
	}
	return all
}

func (o *oracle) entries(query store.Query, fields []*store.Field) (all []entry) {
	plan, conversations := query.Filter.Plan(query.Source), map[string][]entry{}
	for _, r := range o.records {
		if !o.selects(r, query.Filter, query.Source) {
			continue
		}
		if query.Source == store.SourceContext {
			for _, call := range entriesOf(r, plan, store.SourceCalls, fields) {
				all = append(all, shareEntries(call, plan, fields)...)
			}
			continue
		}
		if query.Source != store.SourceConversations {
			all = append(all, entriesOf(r, plan, query.Source, fields)...)
			continue
		}
		for _, e := range entriesOf(r, plan, store.SourceTurns, []*store.Field{store.FieldNamed(store.DimensionConversation)}) {
			if e.conversation != "" {
				conversations[e.conversation] = append(conversations[e.conversation], e)
			}
		}
	}
	for _, entries := range conversations {
		all = append(all, conversationOf(entries, plan, fields)...)
	}
	return all
}

// conversationOf puts a conversation's entries in its group, and has the first of them stand for it.
func conversationOf(entries []entry, plan *store.Plan, fields []*store.Field) []entry {
	var (
		start, end                = entries[0].since, entries[0].until
		turns, gravity, mostTools int
		hasRAG                    bool
	)
	for _, e := range entries {
		if r := e.record; e.row.Outcome == nil {
			start, end, turns = min(start, e.since), max(end, e.until), turns+int(one(e.counted))
			gravity, mostTools, hasRAG = max(gravity, slices.Index(store.StatusesByGravity, r.Status)), max(mostTools, r.ToolCalls), hasRAG || r.HasRAG
		}
	}
	status, ms := store.StatusesByGravity[gravity], float64(end-start)/1e6
	values := dimensions{
		store.DimensionConversation: entries[0].conversation, store.DimensionStatus: string(status), store.DimensionMultiTurn: strconv.FormatBool(turns > 1),
		store.DimensionHasRAG: strconv.FormatBool(hasRAG), store.DimensionHasTools: strconv.FormatBool(mostTools > 0),
		store.DimensionToolBand: store.ToolBands.Of(float64(mostTools)), store.DimensionDurationBand: store.DurationBands.Of(ms),
	}
	var keys [store.MaxGroupBy]string
	for at, field := range fields {
		keys[at] = values[field.Name]
	}
	for i := range entries {
		e := &entries[i]
		e.keys, e.moment, e.turn = keys, max(start, plan.From), e.turn+e.conversation
		e.counted, e.dated, e.ms, e.failed = i == 0, e.row.Outcome == nil, ms, status == turn.StatusError
	}
	return entries
}

func measure(query store.Query, entries []entry) store.Totals {
	var (
		t                    store.Totals
		histogram            store.Histogram
		turns, conversations = map[string]bool{}, map[string]bool{}
		starts               []int64
		calls                = map[*turn.Call]bool{}
	)
	for _, e := range entries {
		if ms := float32(e.ms); e.counted && e.share == nil {
			histogram.Add(ms)
			t.Count, t.Errors = t.Count+1, t.Errors+one(e.failed)
			t.DurationSumMs, t.DurationMaxMs = t.DurationSumMs+float64(ms), max(t.DurationMaxMs, float64(ms))
		}
		if e.dated {
			starts = append(starts, e.since)
		}
		if !turns[e.turn] {
			turns[e.turn] = true
			t.Doubts.Add(e.record.Doubts)
		}
		if e.conversation != "" && (query.Conversations || query.Source == store.SourceConversations) {
			conversations[e.conversation] = true
		}
		t.ToolCalls, t.MaxToolCalls = t.ToolCalls+one(e.row.Source == store.SourceTools), max(t.MaxToolCalls, e.turnTools)
		if call := e.row.Call; e.share != nil {
			measureShare(&t, query, e, !calls[call])
			calls[call] = true
		} else if call != nil {
			t.ModelCalls, t.Usage, t.EstimatedCalls = t.ModelCalls+1, t.Usage.Add(call.Usage), t.EstimatedCalls+one(call.Estimated)
			t.FirstTokens += one(call.FirstTokenMs > 0)
			t.FirstTokenSumMs, t.FirstTokenMaxMs = t.FirstTokenSumMs+call.FirstTokenMs, max(t.FirstTokenMaxMs, call.FirstTokenMs)
			if query.Prices != nil {
				t.Merge(new(store.SpendOf(query.Prices, *call)))
			}
		}
		if step := e.row.Step; step != nil {
			t.TopKs, t.TopKSum = t.TopKs+one(step.TopK.Known()), t.TopKSum+step.TopK.Value()
			t.DocumentCounts, t.DocumentsSum = t.DocumentCounts+one(step.Documents.Known()), t.DocumentsSum+step.Documents.Value()
		}
	}
	t.Turns, t.Conversations = int64(len(turns)), int64(len(conversations))
	t.DurationSumMs, t.DurationMaxMs = store.RoundMs(t.DurationSumMs), store.RoundMs(t.DurationMaxMs)
	if starts != nil {
		t.First, t.Last = time.Unix(0, slices.Min(starts)).UTC(), time.Unix(0, slices.Max(starts)).UTC()
	}
	if query.Percentiles {
		histogram.Fill(&t)
	}
	return t
}

func one(holds bool) int64 {
	if holds {
		return 1
	}
	return 0
}

func (o *oracle) aggregate(query store.Query) store.Result {
	result := store.Result{Total: measure(query, o.entries(query, nil))}
	if len(query.GroupBy) == 0 && !query.Timed() {
		return result
	}
	type key struct {
		values [store.MaxGroupBy]string
		time   time.Time
	}
	groups := map[key][]entry{}
	for _, e := range o.entries(query, query.GroupFields()) {
		k := key{values: e.keys}
		if query.Bucket > 0 {
			k.time = time.Unix(0, e.moment-e.moment%int64(query.Bucket)).UTC()
		} else if query.Days != nil {
			year, month, day := time.Unix(0, e.moment).In(query.Days).Date()
			k.time = time.Date(year, month, day, 0, 0, 0, 0, query.Days)
		}
		groups[k] = append(groups[k], e)
	}
	for k, entries := range groups {
		result.Groups = append(result.Groups, store.Group{Keys: k.values[:len(query.GroupBy)], Time: k.time, Totals: measure(query, entries)})
	}
	slices.SortFunc(result.Groups, func(a, b store.Group) int {
		return cmp.Or(compareBy(query.Order, &b.Totals, &a.Totals), slices.Compare(a.Keys, b.Keys), a.Time.Compare(b.Time))
	})
	result.GroupCount, result.Groups = len(groups), result.Groups[:min(len(groups), cmp.Or(query.Limit, store.MaxGroups))]
	slices.SortStableFunc(result.Groups, func(a, b store.Group) int { return a.Time.Compare(b.Time) })
	return result
}

func compareBy(order store.Order, a, b *store.Totals) int {
	switch order {
	case store.OrderCost:
		return a.Cost.Total().Cmp(b.Cost.Total())
	case store.OrderTokens:
		return cmp.Compare(a.Usage.Total().Value(), b.Usage.Total().Value())
	case store.OrderErrors:
		return cmp.Compare(a.Errors, b.Errors)
	case store.OrderDuration:
		return cmp.Compare(a.DurationSumMs, b.DurationSumMs)
	case store.OrderLast:
		return a.Last.Compare(b.Last)
	}
	return cmp.Compare(a.Count, b.Count)
}

func (o *oracle) list(query store.TurnQuery) []*turn.Record {
	inFuture := func(r *turn.Record) int64 { return one(time.Until(r.Start) > store.MaxClockLead) }
	records := slices.DeleteFunc(slices.Clone(o.records), func(r *turn.Record) bool { return !o.selects(r, query.Filter, store.SourceTurns) })
	slices.SortFunc(records, func(b, a *turn.Record) int {
		order := cmp.Or(cmp.Compare(inFuture(b), inFuture(a)), a.Start.Compare(b.Start))
		switch query.Sort {
		case store.SortCost:
			order = store.SpendOf(query.Prices, a.Calls...).Cost.Total().Cmp(store.SpendOf(query.Prices, b.Calls...).Cost.Total())
		case store.SortDuration:
			order = cmp.Compare(float32(a.DurationMs), float32(b.DurationMs))
		case store.SortTokens:
			order = cmp.Compare(a.TotalTokens.Value(), b.TotalTokens.Value())
		}
		return cmp.Or(order, slices.Compare(a.TraceID[:], b.TraceID[:]))
	})
	return records
}
