package api

import (
	"context"
	"errors"
	"iter"
	"slices"
	"time"

	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/otelcolgenai/otelcol-genai/internal/dialect"
	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// Bounds of a list of causes.
const (
	defaultCauses, maxCauses = 20, 100
	trendSteps               = 24
)

type causeView struct {
	ID    string `json:"id"`
	Turns int64  `json:"turns"`
	// FirstSeen may be before the window.
	FirstSeen time.Time `json:"first_seen"`
	LastSeen  time.Time `json:"last_seen"`
	Trend     []int64   `json:"trend"`

	// The rest is read from the newest span that has the cause.
	TraceID turn.TraceID `json:"trace_id,omitzero"`
	SpanID  turn.SpanID  `json:"span_id,omitzero"`
	Name    string       `json:"span_name,omitempty"`
	Type    string       `json:"error_type,omitempty"`
	Text    string       `json:"text,omitempty"`
}

type causeList struct {
	Causes     []causeView `json:"causes"`
	CauseCount int         `json:"cause_count"`
	// Each trend counts turns in steps of this length from this time.
	TrendFrom   time.Time `json:"trend_from,omitzero"`
	TrendStepMs int64     `json:"trend_step_ms,omitempty"`
}

// narrowed returns a filter with one more term, which asks for any of some values.
func narrowed(filter store.Filter, field store.Dimension, values ...string) store.Filter {
	term := store.Term{Field: field}
	for _, value := range values {
		term.Tests = append(term.Tests, store.Test{Operator: store.OperatorIs, Text: value})
	}
	filter.Terms = append(slices.Clip(filter.Terms), term)
	return filter
}

// turnsBy counts the turns that have each value of a field, and leaves out those that have none.
func (s *Server) turnsBy(ctx context.Context, filter store.Filter, field store.Dimension, bucket time.Duration) ([]store.Group, error) {
	query := store.Query{Source: store.SourceTurns, Filter: filter, GroupBy: []store.Dimension{field}, Bucket: bucket, WithoutCalls: true}
	result, err := s.Store.Aggregate(ctx, query)
	return slices.DeleteFunc(result.Groups, func(g store.Group) bool { return g.Keys[0] == "" }), err
}

// newestOf returns the newest turn of a group whose first key is of a field, or nil if it is gone.
func (s *Server) newestOf(ctx context.Context, filter store.Filter, field store.Dimension, group *store.Group) (*turn.Record, error) {
	filter = narrowed(filter, field, group.Keys[0])
	filter.From = group.Last
	page, err := s.Store.Turns(ctx, store.TurnQuery{Filter: filter, Sort: store.SortStart, Limit: 1})
	if err != nil || len(page.Turns) == 0 {
		return nil, err
	}
	return page.Turns[0], nil
}

// spansOf yields a turn's spans with their facts. One that is gone since it was listed has none.
func (s *Server) spansOf(ctx context.Context, id turn.TraceID) (iter.Seq2[ptrace.Span, turn.Span], error) {
	detail, err := s.Store.Turn(ctx, id)
	if errors.Is(err, store.ErrNotFound) {
		detail, err = &store.Detail{Spans: ptrace.NewTraces()}, nil
	}
	return func(yield func(ptrace.Span, turn.Span) bool) {
		for _, resource := range detail.Spans.ResourceSpans().All() {
			for _, scope := range resource.ScopeSpans().All() {
				source := dialect.NewSource(resource.Resource(), scope.Scope())
				for _, span := range scope.Spans().All() {
					if facts, _ := source.Facts(span); !yield(span, facts) {
						return
					}
				}
			}
		}
	}, err
}

// listCauses groups the errors of the selected turns by cause, the commonest first.
func (s *Server) listCauses(ctx context.Context, p *params) (causeList, error) {
	list, filter, limit := causeList{Causes: []causeView{}}, p.filter(s.prices()), p.limit(defaultCauses, maxCauses)
	if p.err != nil {
		return list, p.err
	}
	groups, err := s.turnsBy(ctx, filter, store.DimensionErrorCause, 0)
	if err != nil || len(groups) == 0 {
		return list, err
	}
	list.CauseCount = len(groups)
	var ids []string
	for i := range firstOf(groups, limit) {
		group := &groups[i]
		view := causeView{ID: group.Keys[0], Turns: group.Count, FirstSeen: group.First.UTC(), LastSeen: group.Last.UTC()}
		if err := s.describeCause(ctx, &view, filter, group); err != nil {
			return list, err
		}
		list.Causes, ids = append(list.Causes, view), append(ids, view.ID)
	}
	filter = narrowed(filter, store.DimensionErrorCause, ids...)
	if err := s.addTrends(ctx, &list, filter); err != nil {
		return list, err
	}
	// A search of all history would take too long.
	if filter.From.IsZero() || len(filter.Searches()) > 0 {
		return list, nil
	}
	filter.From = time.Time{}
	groups, err = s.turnsBy(ctx, filter, store.DimensionErrorCause, 0)
	for i := range groups {
		if view := list.find(groups[i].Keys[0]); view != nil {
			view.FirstSeen = groups[i].First.UTC()
		}
	}
	return list, err
}

func (l *causeList) find(id string) *causeView {
	if at := slices.IndexFunc(l.Causes, func(c causeView) bool { return c.ID == id }); at >= 0 {
		return &l.Causes[at]
	}
	return nil
}

func (s *Server) describeCause(ctx context.Context, view *causeView, filter store.Filter, group *store.Group) error {
	record, err := s.newestOf(ctx, filter, store.DimensionErrorCause, group)
	if record == nil {
		return err
	}
	spans, err := s.spansOf(ctx, record.TraceID)
	if err != nil {
		return err
	}
	for span, facts := range spans {
		if slices.Contains(record.ErrorCauses, turn.ErrorCause{SpanID: facts.ID, ID: view.ID}) {
			cause := dialect.CauseOf(span, facts.ErrorType)
			view.TraceID, view.SpanID, view.Name, view.Type, view.Text = record.TraceID, facts.ID, facts.Name, cause.Type, cause.Text
		}
	}
	return nil
}

// addTrends spans the window. Where that is open, it spans the time from the first error until now.
func (s *Server) addTrends(ctx context.Context, list *causeList, filter store.Filter) error {
	from, to := time.Now(), time.Now()
	for i := range list.Causes {
		from = slices.MinFunc([]time.Time{from, list.Causes[i].FirstSeen}, time.Time.Compare)
	}
	if !filter.From.IsZero() {
		from = filter.From
	}
	if !filter.To.IsZero() {
		to = filter.To
	}
	step := max(to.Sub(from)/trendSteps, 0).Truncate(time.Second) + time.Second
	from = from.Add(-time.Duration(from.UnixNano() % int64(step))) // as the query's buckets are
	list.TrendFrom, list.TrendStepMs = from.UTC(), step.Milliseconds()
	for i := range list.Causes {
		list.Causes[i].Trend = make([]int64, trendSteps+1)
	}
	groups, err := s.turnsBy(ctx, filter, store.DimensionErrorCause, step)
	for i := range groups {
		if view := list.find(groups[i].Keys[0]); view != nil {
			view.Trend[min(max(groups[i].Time.Sub(from)/step, 0), trendSteps)] += groups[i].Count
		}
	}
	return err
}
