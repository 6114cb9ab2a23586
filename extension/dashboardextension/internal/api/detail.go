package api

import (
	"cmp"
	"context"
	"slices"
	"strings"
	"time"

	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/otelcolgenai/otelcol-genai/internal/dialect"
	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/thread"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

type turnDetail struct {
	turnView
	Spans     []*spanView      `json:"spans"`
	Resources []map[string]any `json:"resources"`
	Runs      []*runView       `json:"runs"`
}

type spanView struct {
	SpanID        turn.SpanID `json:"span_id"`
	Parent        turn.SpanID `json:"parent_span_id,omitzero"`
	Name          string      `json:"name"`
	Service       string      `json:"service"`
	Resource      int         `json:"resource"`
	Scope         *scopeView  `json:"scope"`
	SpanKind      string      `json:"span_kind"`
	Start         time.Time   `json:"start"`
	OffsetMs      float64     `json:"offset_ms"`
	DurationMs    float64     `json:"duration_ms"`
	Status        turn.Status `json:"status"`
	StatusMessage string      `json:"status_message,omitempty"`
	ErrorType     string      `json:"error_type,omitempty"`
	turn.Attribution
	Attributes map[string]any `json:"attributes"`
	Events     []eventView    `json:"events"`
	Links      []linkView     `json:"links,omitempty"`
	Content    thread.Content `json:"content,omitzero"`

	runID string
	span  ptrace.Span
}

type scopeView struct {
	Name       string         `json:"name"`
	Version    string         `json:"version,omitempty"`
	Attributes map[string]any `json:"attributes,omitempty"`
}

type eventView struct {
	Name       string         `json:"name"`
	Time       time.Time      `json:"time"`
	Attributes map[string]any `json:"attributes"`
}

type linkView struct {
	TraceID    turn.TraceID   `json:"trace_id"`
	SpanID     turn.SpanID    `json:"span_id"`
	Attributes map[string]any `json:"attributes"`
}

func (s *Server) detailOf(ctx context.Context, p *params) (*store.Detail, error) {
	id := p.traceID()
	var testCase turn.SpanID
	if text := p.text("span_id"); text != "" && testCase.UnmarshalText([]byte(text)) != nil {
		p.fail("span_id", "must be 16 hex digits")
	}
	if p.err != nil {
		return nil, p.err
	}
	detail, err := s.Store.Turn(ctx, id)
	if err != nil || testCase.IsZero() {
		return detail, err
	}
	return detail.Case(testCase)
}

func (s *Server) turnDetail(ctx context.Context, p *params) (turnDetail, error) {
	detail, err := s.detailOf(ctx, p)
	if err != nil {
		return turnDetail{}, err
	}
	content, logs, err := s.contentOf(ctx, detail)
	if err != nil {
		return turnDetail{}, err
	}
	prices := s.prices()
	reply := turnDetail{turnView: viewTurn(prices, detail.Record).withFields().withComments(detail.Scores), Spans: []*spanView{}, Resources: []map[string]any{}}
	var resources []pcommon.Map
	for _, resource := range detail.Spans.ResourceSpans().All() {
		// Spans may be stored each with a copy of its resource. Only the last few are compared, to stay linear.
		attributes, recent := resource.Resource().Attributes(), max(0, len(resources)-16)
		index := recent + slices.IndexFunc(resources[recent:], attributes.Equal)
		if index < recent {
			index, resources = len(resources), append(resources, attributes)
			reply.Resources = append(reply.Resources, flat(attributes))
		}
		for _, scope := range resource.ScopeSpans().All() {
			source := dialect.NewSource(resource.Resource(), scope.Scope())
			scopeView := &scopeView{scope.Scope().Name(), scope.Scope().Version(), flat(scope.Scope().Attributes())}
			for _, span := range scope.Spans().All() {
				facts, _ := source.Facts(span)
				view := viewSpan(span, &facts, detail.Record.Start)
				view.Resource, view.Scope = index, scopeView
				view.Attribution, view.Content = detail.Attributions[facts.ID], content.Content(facts.ID)
				view.Kind = cmp.Or(view.Kind, facts.Kind)
				reply.Spans = append(reply.Spans, view)
			}
		}
	}
	slices.SortFunc(reply.Spans, func(a, b *spanView) int {
		return cmp.Or(a.Start.Compare(b.Start), cmp.Compare(b.DurationMs, a.DurationMs), slices.Compare(a.SpanID[:], b.SpanID[:]))
	})
	reply.Runs = runsOf(prices, detail.Record, reply.Spans, logs)
	reply.cutSpans()
	reply.openCosts(prices)
	reply.renumberResources()
	return reply, nil
}

// renumberResources puts the resources in the order of their spans, so that the reply does not depend on
// the order in which spans arrived.
func (d *turnDetail) renumberResources() {
	ordered, places := make([]map[string]any, 0, len(d.Resources)), map[int]int{}
	for _, span := range d.Spans {
		if _, ok := places[span.Resource]; !ok {
			places[span.Resource], ordered = len(ordered), append(ordered, d.Resources[span.Resource])
		}
		span.Resource = places[span.Resource]
	}
	d.Resources = ordered
}

func viewSpan(span ptrace.Span, facts *turn.Span, turnStart time.Time) *spanView {
	view := &spanView{
		SpanID: facts.ID, Parent: facts.Parent, Name: span.Name(), Service: facts.Service,
		SpanKind: cmp.Or(strings.ToLower(span.Kind().String()), "unspecified"),
		Start:    time.Unix(0, facts.Start).UTC(), DurationMs: float64(facts.End-facts.Start) / 1e6,
		Status: turn.StatusOK, StatusMessage: span.Status().Message(), ErrorType: facts.ErrorType,
		Attributes: flat(span.Attributes()), Events: []eventView{}, span: span,
	}
	view.OffsetMs = float64(max(0, view.Start.Sub(turnStart))) / 1e6
	if facts.Failed {
		view.Status = turn.StatusError
	} else if facts.Cancelled {
		view.Status = turn.StatusCancelled
	}
	if facts.Identity != nil {
		view.runID = facts.Identity.RunID
	}
	for _, event := range span.Events().All() {
		view.Events = append(view.Events, eventView{event.Name(), event.Timestamp().AsTime(), flat(event.Attributes())})
	}
	for _, link := range span.Links().All() {
		view.Links = append(view.Links, linkView{turn.TraceID(link.TraceID()), turn.SpanID(link.SpanID()), flat(link.Attributes())})
	}
	return view
}
