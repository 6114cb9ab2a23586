package access

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	lru "github.com/hashicorp/golang-lru/v2"
	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/otelcolgenai/otelcol-genai/internal/dialect"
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
		if key, ok := strings.CutPrefix(string(field), "attr."); ok && !isStructure(key) {
			return grant, fmt.Errorf("%w: %s may hold content, which an analyst cannot read; a label of genai_trace can be read", ErrDenied, field)
		}
	}
	return grant, nil
}

var structureKeys, _ = lru.New[string, bool](4096) // a positive size cannot fail

func isStructure(key string) bool {
	structure, known := structureKeys.Get(key)
	if !known {
		description := dialect.DescribeKey(key)
		structure = description.Role >= dialect.RoleStructural && !holdsNumbers(description) || isReadByField(key)
		structureKeys.Add(strings.Clone(key), structure)
	}
	return structure
}

// holdsNumbers reports whether a key is structure only as long as its value is no text.
func holdsNumbers(key dialect.Key) bool {
	return key.Role == dialect.RoleCount || key.Role == dialect.RoleUsage
}

// isReadByField reports whether a field such as environment takes its value from an attribute.
func isReadByField(key string) bool {
	record := &turn.Record{Attributes: map[string][]string{key: {key}}}
	return slices.ContainsFunc(store.Fields, func(f *store.Field) bool { return !f.IsFamily() && slices.Contains(f.Values(record), key) })
}

func (g Grant) shownRecord(record *turn.Record) *turn.Record {
	if g.ReadsContent() {
		return record
	}
	shown := *record
	shown.Attributes = maps.Clone(record.Attributes)
	maps.DeleteFunc(shown.Attributes, func(key string, _ []string) bool { return !isStructure(key) })
	return &shown
}

func (g Grant) shownDetail(detail *store.Detail) *store.Detail {
	if g.ReadsContent() {
		return detail
	}
	spans := ptrace.NewTraces()
	detail.Spans.CopyTo(spans)
	for _, resource := range spans.ResourceSpans().All() {
		keepStructure(resource.Resource().Attributes())
		for _, scope := range resource.ScopeSpans().All() {
			keepStructure(scope.Scope().Attributes())
			for _, span := range scope.Spans().All() {
				keepStructure(span.Attributes())
				span.Status().SetMessage("")
				span.Events().RemoveIf(func(ptrace.SpanEvent) bool { return true })
				for _, link := range span.Links().All() {
					keepStructure(link.Attributes())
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

func keepStructure(attributes pcommon.Map) {
	attributes.RemoveIf(func(key string, value pcommon.Value) bool {
		switch value.Type() {
		case pcommon.ValueTypeInt, pcommon.ValueTypeDouble, pcommon.ValueTypeBool:
			return !isStructure(key) && !holdsNumbers(dialect.DescribeKey(key))
		case pcommon.ValueTypeStr:
			return !isStructure(key)
		case pcommon.ValueTypeSlice:
			return !isStructure(key) || strings.Contains(value.AsString(), "{")
		}
		return true
	})
}
