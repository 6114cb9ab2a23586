package access

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// An analyst gets only the attributes that are known to be structure. Any other may hold what somebody said.

// CheckFilter returns an ErrDenied when the caller may not select by a filter.
func CheckFilter(ctx context.Context, filter store.Filter) error {
	_, err := grantFor(ctx, filter)
	return err
}

// grantFor returns the caller's grant, if it allows a query with this filter and these groups.
func grantFor(ctx context.Context, filter store.Filter, groupBy ...store.Dimension) (Grant, error) {
	grant, err := grantOf(ctx, RoleAnalyst)
	if err != nil || grant.ReadsContent() {
		return grant, err
	}
	fields := slices.Clone(groupBy)
	for _, term := range filter.AllTerms() {
		fields = append(fields, term.Field)
	}
	for _, field := range fields {
		if field == "" {
			return grant, fmt.Errorf("%w: an analyst cannot search text; select by a field, such as user_id:ann", ErrDenied)
		}
		if key, ok := strings.CutPrefix(string(field), "attr."); ok && !store.IsStructure(key) {
			return grant, fmt.Errorf("%w: %s may hold content, which an analyst cannot read; a label of genai_trace can be read", ErrDenied, field)
		}
	}
	return grant, nil
}

func (g Grant) shownRecord(record *turn.Record) *turn.Record {
	if g.ReadsContent() {
		return record
	}
	shown := *record
	shown.Attributes = maps.Clone(record.Attributes)
	maps.DeleteFunc(shown.Attributes, func(key string, _ []string) bool { return !store.IsStructure(key) })
	return &shown
}

func (g Grant) shownDetail(detail *store.Detail) *store.Detail {
	if g.ReadsContent() {
		return detail
	}
	spans := ptrace.NewTraces()
	detail.Spans.CopyTo(spans)
	for _, resource := range spans.ResourceSpans().All() {
		store.KeepStructure(resource.Resource().Attributes())
		for _, scope := range resource.ScopeSpans().All() {
			store.KeepStructure(scope.Scope().Attributes())
			for _, span := range scope.Spans().All() {
				store.KeepStructure(span.Attributes())
				span.Status().SetMessage("")
				span.Events().RemoveIf(func(ptrace.SpanEvent) bool { return true })
				for _, link := range span.Links().All() {
					store.KeepStructure(link.Attributes())
				}
			}
		}
	}
	scores := slices.Clone(detail.Scores)
	for i := range scores {
		scores[i].Comment = ""
	}
	return &store.Detail{Record: g.shownRecord(detail.Record), Spans: spans, Attributions: detail.Attributions, Scores: scores}
}
