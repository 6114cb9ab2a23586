package api

import (
	"context"
	"net/http"
	"slices"
	"strings"

	"go.opentelemetry.io/collector/pdata/pcommon"

	"github.com/otelcolgenai/otelcol-genai/extension/dashboardextension/internal/sources"
	"github.com/otelcolgenai/otelcol-genai/internal/misdirected"
	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/thread"
)

func (s *Server) listSources(ctx context.Context, p *params) (sources.Report, error) {
	filter := p.filter(s.prices())
	if p.err != nil {
		return sources.Report{}, p.err
	}
	return sources.Surveyor{Reader: s.Store, HasMessages: s.hasMessages}.Survey(ctx, filter)
}

// hasMessages also holds for content that masking dropped, which no setting of the sender's would bring back.
func (s *Server) hasMessages(ctx context.Context, detail *store.Detail) (bool, error) {
	content, logs, err := s.contentOf(ctx, detail)
	if err != nil {
		return false, err
	}
	if slices.ContainsFunc(thread.New().Add(content), func(e thread.Entry) bool { return e.Text != "" && !e.Omitted && e.Role != thread.RoleTool }) {
		return true, nil
	}
	for _, record := range logs {
		if wasDropped(record.Body()) || anyDropped(record.Attributes()) {
			return true, nil
		}
	}
	for _, resource := range detail.Spans.ResourceSpans().All() {
		for _, scope := range resource.ScopeSpans().All() {
			for _, span := range scope.Spans().All() {
				dropped := anyDropped(span.Attributes())
				for _, event := range span.Events().All() {
					dropped = dropped || anyDropped(event.Attributes())
				}
				if dropped {
					return true, nil
				}
			}
		}
	}
	return false, nil
}

func wasDropped(value pcommon.Value) bool {
	return strings.Contains(value.AsString(), "[DROPPED:content")
}

func anyDropped(attributes pcommon.Map) bool {
	for _, value := range attributes.All() {
		if wasDropped(value) {
			return true
		}
	}
	return false
}

type misdirectedReply struct {
	Requests []misdirected.Entry `json:"requests"`
	// Watched is false when no middleware of this process sees the receivers' requests.
	Watched bool `json:"watched"`
}

func (s *Server) listMisdirected(context.Context, *params) (misdirectedReply, error) {
	requests := s.misdirected.Misdirected()
	for _, source := range s.Receivers {
		requests = append(requests, source.Misdirected()...)
	}
	slices.SortStableFunc(requests, func(a, b misdirected.Entry) int { return b.Last.Compare(a.Last) })
	return misdirectedReply{orEmpty(requests), len(s.Receivers) > 0}, nil
}

// noteOTLP notes the request of an exporter that was given the dashboard's address.
func (s *Server) noteOTLP(r *http.Request) {
	if r.Method == http.MethodPost && strings.HasPrefix(r.URL.Path, "/v1/") {
		s.misdirected.Note(misdirected.OnDashboard, r.URL.Path, r.UserAgent())
	}
}
