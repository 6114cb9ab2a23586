package storetest

import (
	"cmp"
	"maps"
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

type dimensions map[store.Dimension]string

func (d dimensions) with(names []store.Dimension, values []string) dimensions {
	all := maps.Clone(d)
	for i, name := range names {
		all[name] = values[i]
	}
	return all
}

// row is a row of any source.
type row struct {
	source     store.Source
	dimensions dimensions
	start      time.Time
	ms         float64
	failed     bool
	turns      []*turn.Record
	calls      []turn.Call
	// tools counts tool calls by turn.
	tools []int64
	step  turn.Step
}

// rowsOf returns a turn's own row, and then its calls, tool calls and steps that fit the filter; or nothing
// when the filter does not select it.
func (o *oracle) rowsOf(r *turn.Record, filter store.Filter, queried store.Source) []row {
	if r.Start.Before(filter.From) || !filter.To.IsZero() && !r.Start.Before(filter.To) ||
		filter.Text != "" && !store.NewSearch(filter.Text).Matches(o.spans[r.TraceID]) {
		return nil
	}
	values := store.TurnValues(r)
	own := dimensions{store.DimensionConversation: r.ConversationID, store.DimensionUser: r.UserID}.with(store.TurnDimensions, values[:])
	rows := []row{{source: store.SourceTurns, dimensions: own, start: r.Start, ms: r.DurationMs, failed: r.Status == turn.StatusError, turns: []*turn.Record{r}, tools: []int64{0}}}
	add := func(source store.Source, values [4]string, outcome turn.Outcome, more row) {
		more.source, more.dimensions, more.turns = source, own.with(store.RowDimensions[source], values[:]), rows[0].turns
		more.start, more.ms, more.failed = r.Start, outcome.DurationMs, outcome.Status == turn.StatusError
		rows = append(rows, more)
	}
	for _, call := range r.Calls {
		add(store.SourceCalls, store.CallValues(&call), call.Outcome, row{calls: []turn.Call{call}})
	}
	for _, tool := range r.Tools {
		add(store.SourceTools, store.ToolValues(&tool), tool.Outcome, row{})
	}
	for _, step := range r.Steps {
		source, values := store.StepValues(&step)
		add(source, values, step.Outcome, row{step: step})
	}
	for d, value := range filter.Where {
		source := store.FilterSource(d, filter, queried)
		rows = slices.DeleteFunc(rows, func(r row) bool { return r.source == source && r.dimensions[d] != value })
	}
	for d := range filter.Where {
		if !slices.ContainsFunc(rows, func(r row) bool { return r.source == store.FilterSource(d, filter, queried) }) {
			return nil
		}
	}
	for _, inner := range rows[1:] {
		if rows[0].calls = append(rows[0].calls, inner.calls...); inner.source == store.SourceTools {
			rows[0].tools[0]++
		}
	}
	return rows
}

func (o *oracle) rows(query store.Query) []row {
	var rows []row
	conversations := map[string][]row{}
	for _, record := range o.records {
		for _, r := range o.rowsOf(record, query.Filter, query.Source) {
			if r.source == query.Source {
				rows = append(rows, r)
			} else if query.Source == store.SourceConversations && r.source == store.SourceTurns && record.ConversationID != "" {
				conversations[record.ConversationID] = append(conversations[record.ConversationID], r)
			}
		}
	}
	for id, turns := range conversations {
		rows = append(rows, conversationRow(id, turns))
	}
	return rows
}

func conversationRow(id string, turns []row) row {
	var (
		c                  = row{source: store.SourceConversations, start: turns[0].start}
		end                int64
		gravity, mostTools int
		hasRAG             bool
	)
	for _, t := range turns {
		r := t.turns[0]
		if r.Start.Before(c.start) {
			c.start = r.Start
		}
		end = max(end, r.Start.UnixNano()+int64(float64(float32(r.DurationMs))*1e6))
		gravity, mostTools, hasRAG = max(gravity, slices.Index(store.StatusesByGravity, r.Status)), max(mostTools, r.ToolCalls), hasRAG || r.HasRAG
		c.turns, c.calls, c.tools = append(c.turns, r), append(c.calls, t.calls...), append(c.tools, t.tools...)
	}
	status := store.StatusesByGravity[gravity]
	c.ms, c.failed = float64(end-c.start.UnixNano())/1e6, status == turn.StatusError
	c.dimensions = dimensions{
		store.DimensionConversation: id, store.DimensionStatus: string(status), store.DimensionMultiTurn: strconv.FormatBool(len(turns) > 1),
		store.DimensionHasRAG: strconv.FormatBool(hasRAG), store.DimensionHasTools: strconv.FormatBool(mostTools > 0),
		store.DimensionToolBand: store.ToolBand(mostTools), store.DimensionDurationBand: store.DurationBand(c.ms),
	}
	return c
}

func measure(query store.Query, rows []row) store.Totals {
	var (
		t                    store.Totals
		histogram            store.Histogram
		turns, conversations = map[*turn.Record]bool{}, map[string]bool{}
	)
	for _, r := range rows {
		ms := float32(r.ms)
		histogram.Add(ms)
		t.Count, t.DurationSumMs, t.DurationMaxMs = t.Count+1, t.DurationSumMs+float64(ms), max(t.DurationMaxMs, float64(ms))
		t.Errors, t.ToolCalls = t.Errors+one(r.failed), t.ToolCalls+one(r.source == store.SourceTools)
		for _, record := range r.turns {
			if len(turns) == 0 || record.Start.Before(t.First) {
				t.First = record.Start
			}
			if turns[record] = true; record.Start.After(t.Last) {
				t.Last = record.Start
			}
			if record.ConversationID != "" && (query.Conversations || query.Source == store.SourceConversations) {
				conversations[record.ConversationID] = true
			}
		}
		for _, tools := range r.tools {
			t.ToolCalls, t.MaxToolCalls = t.ToolCalls+tools, max(t.MaxToolCalls, tools)
		}
		for _, call := range r.calls {
			t.ModelCalls, t.Usage, t.EstimatedCalls = t.ModelCalls+1, t.Usage.Add(call.Usage), t.EstimatedCalls+one(call.Estimated)
			t.FirstTokens += one(call.FirstTokenMs > 0)
			t.FirstTokenSumMs, t.FirstTokenMaxMs = t.FirstTokenSumMs+call.FirstTokenMs, max(t.FirstTokenMaxMs, call.FirstTokenMs)
		}
		if query.Prices != nil {
			spend := store.SpendOf(query.Prices, r.calls...)
			t.Merge(&spend)
		}
		t.TopKs, t.TopKSum = t.TopKs+one(r.step.TopK.Known()), t.TopKSum+r.step.TopK.Value()
		t.DocumentCounts, t.DocumentsSum = t.DocumentCounts+one(r.step.Documents.Known()), t.DocumentsSum+r.step.Documents.Value()
	}
	t.Turns, t.Conversations = int64(len(turns)), int64(len(conversations))
	t.DurationSumMs, t.DurationMaxMs = store.RoundMs(t.DurationSumMs), store.RoundMs(t.DurationMaxMs)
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
	rows := o.rows(query)
	result := store.Result{Total: measure(query, rows)}
	if len(query.GroupBy) == 0 && query.Bucket == 0 && query.Days == nil {
		return result
	}
	type key struct {
		values [store.MaxGroupBy]string
		time   time.Time
	}
	groups := map[key][]row{}
	for _, r := range rows {
		var k key
		for i, d := range query.GroupBy {
			k.values[i] = r.dimensions[d]
		}
		if nanos := r.start.UnixNano(); query.Bucket > 0 {
			k.time = time.Unix(0, nanos-nanos%int64(query.Bucket)).UTC()
		} else if query.Days != nil {
			year, month, day := r.start.In(query.Days).Date()
			k.time = time.Date(year, month, day, 0, 0, 0, 0, query.Days)
		}
		groups[k] = append(groups[k], r)
	}
	for k, rows := range groups {
		result.Groups = append(result.Groups, store.Group{Keys: k.values[:len(query.GroupBy)], Time: k.time, Totals: measure(query, rows)})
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
	records := slices.DeleteFunc(slices.Clone(o.records), func(r *turn.Record) bool { return o.rowsOf(r, query.Filter, store.SourceTurns) == nil })
	slices.SortFunc(records, func(b, a *turn.Record) int {
		order := a.Start.Compare(b.Start)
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
