package clickhousestore

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// aggregation is one query on its way to SQL.
type aggregation struct {
	query *store.Query
	q     statement
	measures
	// with and from are the clauses around the measures, start is the time by which a row is bucketed,
	// and keys are the dimensions.
	with, from, start string
	keys              []string
}

// Aggregate implements store.Reader.
func (s *Store) Aggregate(ctx context.Context, query store.Query) (store.Result, error) {
	if err := query.Validate(); err != nil {
		return store.Result{}, err
	}
	if query.Limit <= 0 || query.Limit > store.MaxGroups {
		query.Limit = store.MaxGroups
	}
	var only []turn.TraceID
	if query.Filter.Text != "" {
		var err error
		if only, err = s.searchAll(ctx, query.Filter, query.Source); err != nil || len(only) == 0 {
			return store.Result{}, err
		}
	}
	a := &aggregation{query: &query, start: "start"}
	selected := newSelection(&a.q, query.Filter, query.Source, only)
	hasCalls := slices.Contains([]store.Source{store.SourceTurns, store.SourceConversations, store.SourceCalls}, query.Source)
	if fits := selected.fits(store.SourceCalls); hasCalls {
		a.addCalls(fits)
		if query.Prices != nil {
			list, err := s.priceList(ctx, query.Prices)
			if err != nil {
				return store.Result{}, err
			}
			a.with = list.with(&a.q, fits)
			a.addSpend(fits)
		}
	}
	if query.Source == store.SourceConversations {
		a.planConversations(selected)
	} else {
		a.planRows(selected)
	}
	switch {
	case query.Bucket > 0:
		a.keys = append(a.keys, fmt.Sprintf("%[1]s - %[1]s %% %s", a.start, a.q.integer(int64(query.Bucket))))
	case query.Days != nil:
		starts, err := s.dayStarts(ctx, query.Filter, query.Days)
		if err != nil {
			return store.Result{}, err
		}
		a.keys = append(a.keys, fmt.Sprintf("roundDown(%s, %s)", a.start, a.q.integers(starts)))
	}
	return a.run(ctx, s)
}

// firstRow is true of one row of each turn.
const firstRow = "place <= 1"

func (a *aggregation) planRows(selected selection) {
	source, turns := a.query.Source, "uniqExact(trace_id)"
	switch source {
	case store.SourceTurns:
		a.from, turns = selected.withCalls(), "countIf("+firstRow+")"
		a.addRows(firstRow, "duration", "status = '"+string(turn.StatusError)+"'", a.query.Percentiles)
		a.addTurnTools(firstRow)
	case store.SourceCalls:
		a.from = selected.joined(callArrays) + " WHERE " + selected.fits(source)
		a.addRows("place > 0", "call_duration", keyColumn(source, store.DimensionCallError)+" != ''", a.query.Percentiles)
	default:
		a.from = selected.joined(stepArrays) + " WHERE " + selected.fits(source)
		a.addRows("place > 0", "step_duration", "step_failed", a.query.Percentiles)
		a.addSteps()
	}
	a.addTurns(turns)
	if a.query.Conversations {
		a.add("conversations", "", "toInt64(uniqExactIf(conversation_id, conversation_id != ''))", &a.row.Conversations)
	}
	for _, d := range a.query.GroupBy {
		a.keys = append(a.keys, cmp.Or(keyColumn(source, d), string(d)))
	}
}

// durationEdges are where store.DurationBand changes, in milliseconds.
var durationEdges = []float64{1e3, 5e3, 30e3, 120e3, 600e3}

// planConversations measures each conversation in a subquery, and then merges those of a group.
func (a *aggregation) planConversations(selected selection) {
	a.addTurns("countIf(" + firstRow + ")")
	a.addTurnTools(firstRow)
	var statuses []string
	for _, status := range store.StatusesByGravity {
		statuses = append(statuses, "'"+string(status)+"'")
	}
	columns := []string{
		"conversation_id",
		"argMax(toString(status), indexOf([" + strings.Join(statuses, ", ") + "], toString(status))) AS c_status",
		"max(toString(has_rag)) AS c_has_rag", "max(toString(has_tools)) AS c_has_tools",
		"argMax(toString(tool_band), tool_calls) AS c_tool_band",
		"(max(start + toInt64(toFloat64(duration) * 1e6)) - min(start)) / 1e6 AS c_ms",
	}
	for i := range a.list {
		m := &a.list[i]
		columns, m.sql = append(columns, m.sql+" AS c_"+m.name), m.merge+"(c_"+m.name+")"
	}
	a.from = " FROM (" + a.with + "SELECT " + strings.Join(columns, ", ") + selected.withCalls() + " WHERE conversation_id != '' GROUP BY conversation_id)"
	a.with, a.start = "", "c_m_first"
	a.addRows("c_m_turns > 0", "toFloat32(greatest(c_ms, 0))", "c_status = '"+string(turn.StatusError)+"'", a.query.Percentiles)
	a.add("conversations", "", "toInt64(count())", &a.row.Conversations)
	for _, d := range a.query.GroupBy {
		key := "c_" + string(d)
		switch d {
		case store.DimensionConversation:
			key = string(d)
		case store.DimensionMultiTurn:
			key = "if(c_m_turns > 1, 'true', 'false')"
		case store.DimensionDurationBand:
			key = "multiIf("
			for _, edge := range durationEdges {
				key += fmt.Sprintf("c_ms < %v, '%s', ", edge, store.DurationBand(edge-1))
			}
			key += "'" + store.DurationBand(slices.Max(durationEdges)) + "')"
		}
		a.keys = append(a.keys, key)
	}
}

// dayStarts returns when the days start in which there are turns. Go's zones decide, not the server's.
func (s *Store) dayStarts(ctx context.Context, filter store.Filter, zone *time.Location) ([]int64, error) {
	var (
		q      statement
		hour   int64
		starts []int64
	)
	add := func(at time.Time) {
		year, month, day := at.In(zone).Date()
		start := time.Date(year, month, day, 0, 0, 0, 0, zone)
		if start.Hour() == 23 { // summer time skipped midnight
			start = start.Add(time.Hour)
		}
		starts = append(starts, start.UnixNano())
	}
	add(time.Now())
	within := newSelection(&q, store.Filter{From: filter.From, To: filter.To}, store.SourceTurns, nil)
	err := s.each(ctx, &q, "SELECT DISTINCT hour FROM turns WHERE "+within.turns, func() error {
		add(time.Unix(hour*3600, 0))
		add(time.Unix(hour*3600+3599, 0))
		return nil
	}, &hour)
	slices.Sort(starts)
	return slices.Compact(starts), err
}

func (a *aggregation) run(ctx context.Context, s *Store) (store.Result, error) {
	var (
		columns, names []string
		targets        []any
		values         = make([]string, len(a.query.GroupBy))
		when           int64
		groups         uint64
		result         store.Result
	)
	for _, m := range a.list {
		columns, targets = append(columns, m.sql+" AS "+m.name), append(targets, m.target)
	}
	if len(a.keys) == 0 {
		err := s.each(ctx, &a.q, a.with+"SELECT "+strings.Join(columns, ", ")+a.from, nil, targets...)
		return store.Result{Total: a.totals()}, err
	}
	for i, key := range a.keys {
		name := fmt.Sprint("k", i)
		columns, names = append(columns, key+" AS "+name), append(names, name)
		if i < len(values) {
			targets = append(targets, &values[i])
		} else {
			targets = append(targets, &when)
		}
	}
	order := names
	if score := a.score(a.query.Order); score != "" {
		order = append([]string{score + " DESC"}, names...)
	}
	targets = append(targets, &groups)
	rows, err := s.conn.Query(a.q.context(ctx), a.with+"SELECT "+strings.Join(columns, ", ")+", count() OVER ()"+a.from+
		" GROUP BY "+strings.Join(names, ", ")+" WITH TOTALS ORDER BY "+strings.Join(order, ", ")+" LIMIT "+fmt.Sprint(a.query.Limit))
	if err != nil {
		return result, err
	}
	defer rows.Close()
	for rows.Next() {
		if err := rows.Scan(targets...); err != nil {
			return result, err
		}
		group := store.Group{Keys: slices.Clone(values), Totals: a.totals()}
		if len(a.keys) > len(values) {
			group.Time = time.Unix(0, when).In(cmp.Or(a.query.Days, time.UTC))
		}
		result.Groups, result.GroupCount = append(result.Groups, group), int(groups)
	}
	if err := cmp.Or(rows.Err(), ctx.Err()); err != nil || len(result.Groups) == 0 {
		return store.Result{}, err
	}
	err = rows.Totals(targets...)
	result.Total = a.totals()
	slices.SortStableFunc(result.Groups, func(x, y store.Group) int { return x.Time.Compare(y.Time) })
	return result, err
}
