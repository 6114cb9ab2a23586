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
	// with and from are the clauses around the measures, moment is the time by which a row is bucketed,
	// and keys are the dimensions.
	with, from, moment string
	keys               []string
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
	if len(query.Filter.Searches()) > 0 {
		var err error
		if only, err = s.searchAll(ctx, query.Filter, query.Source); err != nil || len(only) == 0 {
			return store.Result{}, err
		}
	}
	result, err := s.aggregate(ctx, query, only)
	overlaps := func(f *store.Field) bool {
		return f.ManyOfTurn != nil || f.OfOwner != nil && query.Source == store.SourceTurns ||
			f.OfShare != nil && query.Source == store.SourceContext
	}
	if err != nil || !slices.ContainsFunc(query.GroupFields(), overlaps) {
		return result, err
	}
	// A row can be in several groups, whose sum is then not the total.
	query.GroupBy, query.Bucket, query.Days = nil, 0, nil
	whole, err := s.aggregate(ctx, query, only)
	result.Total = whole.Total
	return result, err
}

func (s *Store) aggregate(ctx context.Context, query store.Query, only []turn.TraceID) (store.Result, error) {
	a := &aggregation{query: &query, moment: "moment"}
	selected, err := s.newSelection(ctx, &a.q, query.Filter, query.Source, only)
	if err != nil {
		return store.Result{}, err
	}
	rows := &entries{selected, &query, query.GroupFields()}
	if rows.ofTurns() || query.Source.TestedAs() == store.SourceCalls {
		addTokens, addSpend := a.addCalls, a.addSpend
		if query.Source == store.SourceContext {
			addTokens, addSpend = a.addShares, a.addShareSpend
		}
		addTokens()
		if query.Prices != nil {
			list, err := s.priceList(ctx, query.Prices)
			if err != nil {
				return store.Result{}, err
			}
			a.with = list.with(&a.q, "is_call")
			addSpend()
		}
	}
	a.addTools()
	if query.Source == store.SourceConversations {
		a.planConversations(rows)
	} else {
		a.planRows(rows)
	}
	switch {
	case query.Bucket > 0:
		a.keys = append(a.keys, fmt.Sprintf("%[1]s - %[1]s %% %s", a.moment, a.q.integer(int64(query.Bucket))))
	case query.Days != nil:
		starts, err := s.dayStarts(ctx, selected.plan, query.Days)
		if err != nil {
			return store.Result{}, err
		}
		a.keys = append(a.keys, fmt.Sprintf("roundDown(%s, %s)", a.moment, a.q.integers(starts)))
	}
	return a.run(ctx, s)
}

func (a *aggregation) planRows(rows *entries) {
	a.from = rows.from()
	a.addRows("counted", "row_ms", "row_failed", a.query.Percentiles)
	a.addTimes("counted")
	if a.query.Score != "" {
		a.addScore()
	}
	if a.query.Source == store.SourceRetrievals {
		a.addSteps()
	}
	// Counting distinct ids is slow, and needless where each turn of a group is counted in it.
	if a.query.Source == store.SourceTurns && !a.query.Timed() {
		a.addTurns("countIf(counted AND %s)")
	} else {
		a.addTurns("uniqExactIf(trace_id, %s)")
	}
	if a.query.Conversations {
		a.add("conversations", "", "toInt64(uniqExactIf(conversation, conversation != ''))", &a.row.Conversations)
	}
	for i := range a.query.GroupBy {
		a.keys = append(a.keys, fmt.Sprint("k", i))
	}
}

// planConversations measures each conversation in a subquery, and then merges those of a group.
func (a *aggregation) planConversations(rows *entries) {
	rows.keys = []*store.Field{store.FieldNamed(store.DimensionConversation)}
	a.addTurns("countIf(counted AND %s)")
	a.addTimes("is_part")
	var statuses []string
	for _, status := range store.StatusesByGravity {
		statuses = append(statuses, "'"+string(status)+"'")
	}
	columns := []string{
		"conversation",
		"argMax(toString(status), indexOf([" + strings.Join(statuses, ", ") + "], toString(status))) AS c_status",
		"max(toString(has_rag)) AS c_has_rag", "max(toString(has_tools)) AS c_has_tools",
		"argMax(toString(tool_band), tool_calls) AS c_tool_band",
		"(max(until) - minIf(since, is_part)) / 1e6 AS c_ms",
	}
	for i := range a.list {
		m := &a.list[i]
		columns, m.sql = append(columns, m.sql+" AS c_"+m.name), m.merge+"(c_"+m.name+")"
	}
	a.from = " FROM (" + a.with + "SELECT " + strings.Join(columns, ", ") + rows.from() + " WHERE conversation != '' GROUP BY conversation)"
	a.with, a.moment = "", "greatest(c_m_first, "+a.q.integer(rows.plan.From)+")"
	a.addRows("c_m_turns > 0", "toFloat32(greatest(c_ms, 0))", "c_status = '"+string(turn.StatusError)+"'", a.query.Percentiles)
	a.add("conversations", "", "toInt64(count())", &a.row.Conversations)
	for _, field := range a.query.GroupFields() {
		key := "c_" + string(field.Name)
		switch field.Name {
		case store.DimensionConversation:
			key = "conversation"
		case store.DimensionMultiTurn:
			key = "if(c_m_turns > 1, 'true', 'false')"
		case store.DimensionDurationBand:
			bands := &store.DurationBands
			key = "multiIf("
			for i, edge := range bands.Edges {
				key += fmt.Sprintf("c_ms < %v, '%s', ", edge, bands.Names[i])
			}
			key += "'" + bands.Names[len(bands.Edges)] + "')"
		}
		a.keys = append(a.keys, key)
	}
}

// dayStarts returns when the days start in which there are entries. Go's zones decide, not the server's.
func (s *Store) dayStarts(ctx context.Context, plan *store.Plan, zone *time.Location) ([]int64, error) {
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
	add(time.Unix(0, max(plan.From, 0)))
	within, err := s.hoursActiveIn(ctx, &q, plan)
	if err != nil {
		return nil, err
	}
	const hours = "arrayDistinct(arrayMap(t -> intDiv(t, 3600000000000), arrayConcat(part_start, call_start, step_start)))"
	err = s.each(ctx, &q, "SELECT DISTINCT arrayJoin("+hours+") FROM turns WHERE "+within, func() error {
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
		name := fmt.Sprint("key", i)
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
