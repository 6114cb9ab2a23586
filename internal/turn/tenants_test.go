package turn

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestATokensSpansOwnNothingThatOthersSent(t *testing.T) {
	call := func(id, parent byte, tenant string, fixed bool) Span {
		return Span{
			ID: SpanID{id}, Parent: SpanID{parent}, Start: int64(id), End: 100, Kind: KindModel, Operation: OperationChat, Scope: string(rune(id)),
			Identity: &Identity{TenantID: tenant}, TenantFixed: fixed, Model: &ModelFacts{ResponseID: "same", Usage: Usage{Input: NewCount(10)}},
		}
	}
	for name, c := range map[string]struct {
		spans   []Span
		tenants []string
		shared  bool
		calls   int
	}{
		"no tokens":                  {[]Span{call(1, 0, "", false), call(2, 1, "a", false)}, []string{"a", "a"}, false, 1},
		"a gateway names the same":   {[]Span{call(1, 0, "a", true), call(2, 1, "a", false)}, []string{"a", "a"}, false, 1},
		"a gateway names none":       {[]Span{call(1, 0, "a", true), call(2, 1, "", false)}, []string{"a", ""}, true, 1},
		"two tokens":                 {[]Span{call(1, 0, "a", true), call(2, 1, "b", true)}, []string{"a", "b"}, true, 2},
		"a token above another turn": {[]Span{call(1, 0, "b", true), call(2, 1, "", false), call(3, 2, "a", false)}, []string{"b", "a", "a"}, true, 2},
	} {
		tenants, record := TenantsOf(c.spans), Fold(TraceID{1}, c.spans, StatusRunning)
		for i, span := range c.spans {
			assert.Equal(t, c.tenants[i], tenants[span.ID], name)
		}
		assert.Equal(t, c.shared, record.Shared, name)
		assert.Equal(t, c.calls, record.ModelCalls, name)
	}
}
