package expiry

import (
	"maps"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/otelcolgenai/otelcol-genai/internal/casetest"
	"github.com/otelcolgenai/otelcol-genai/internal/dialect"
	"github.com/otelcolgenai/otelcol-genai/internal/lines"
	"github.com/otelcolgenai/otelcol-genai/internal/store/intake"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

func TestEveryDialectFoldsAlikeWithoutItsContent(t *testing.T) {
	editor, turns := &Editor{verdict: verdict{allContent: true}}, 0
	for _, c := range append(casetest.Load(t), casetest.LoadCaptures(t)...) {
		before, after := map[turn.TraceID][]turn.Span{}, map[turn.TraceID][]turn.Span{}
		for _, single := range casetest.Singles(c.Traces...) {
			resource := single.ResourceSpans().At(0)
			scope := resource.ScopeSpans().At(0)
			traceID, spanID := dialect.IDs(scope.Spans().At(0))
			line := lines.AppendSpan(nil, traceID, spanID, scope.Spans().At(0), lines.NewOrigin(resource.Resource(), "", scope.Scope(), ""))
			edited := editor.Edit(KindSpan, line)
			require.Equal(t, string(edited), string(editor.Edit(KindSpan, edited)), c.Name)
			whole, err := intake.ReadSpan(0, line)
			require.NoError(t, err)
			bare, err := intake.ReadSpan(0, edited)
			require.NoError(t, err)
			before[traceID], after[traceID] = append(before[traceID], whole.Facts), append(after[traceID], bare.Facts)
		}
		for id := range maps.Keys(before) {
			stored := lines.AppendTurn(nil, turn.Fold(id, before[id], turn.StatusIncomplete))
			refolded := lines.AppendTurn(nil, turn.Fold(id, after[id], turn.StatusIncomplete))
			require.JSONEq(t, string(editor.Edit(KindRecord, stored)), string(editor.Edit(KindRecord, refolded)), c.Name)
			turns++
		}
	}
	require.Greater(t, turns, 100)
}

func TestOnlyWhatIsShorterIsHeldBack(t *testing.T) {
	earlier := Policy{ContentDays: 10, Tenants: map[string]Limits{"a": {Days: 5}, "b": {ContentDays: 3}}}
	assert.True(t, earlier.NoShorterThan(earlier).Equal(earlier))
	assert.True(t, earlier.NoShorterThan(Policy{}).IsZero())
	longer := Policy{ContentDays: 20, Tenants: map[string]Limits{"a": {Days: 6, ContentDays: 5}}}
	assert.True(t, longer.NoShorterThan(earlier).Equal(longer))
	mixed := Policy{ContentDays: 7, Tenants: map[string]Limits{"a": {Days: 2}, "b": {Days: 4, ContentDays: 4}, "c": {ContentDays: 1}}}
	assert.Equal(t, Policy{ContentDays: 10, Tenants: map[string]Limits{"a": {Days: 5}, "b": {ContentDays: 4}, "c": {ContentDays: 10}}}, mixed.NoShorterThan(earlier))
}

func TestALimitThatCannotHoldIsRefused(t *testing.T) {
	for message, policy := range map[string]Policy{
		"retain_content_days is negative":                                              {ContentDays: -1},
		"retain_content_days is 31, but retain_days keeps only 30":                     {ContentDays: 31},
		"retain_by_tenant::a::retain_days is 90, but retain_days keeps only 30":        {Tenants: map[string]Limits{"a": {Days: 90}}},
		"retain_by_tenant::a::retain_content_days is 8, but retain_content_days keeps": {ContentDays: 7, Tenants: map[string]Limits{"a": {ContentDays: 8}}},
		`retain_by_tenant has an empty entry "a"`:                                      {Tenants: map[string]Limits{"a": {}}},
	} {
		assert.ErrorContains(t, policy.Validate(30), message)
	}
	assert.NoError(t, Policy{ContentDays: 400, Tenants: map[string]Limits{"a": {Days: 900}}}.Validate(0))
}
