package dialect

import (
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/otelcolgenai/otelcol-genai/internal/casetest"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// The Anthropic SDK's own spans speak first, and so would hide a wrong rule about the instrumentation around them.
func TestInputIsRightWithoutTheAnthropicSDKsOwnSpans(t *testing.T) {
	compared := 0
	for _, c := range casetest.LoadCaptures(t) {
		all, byTrace := casetest.Join(c.Traces...), map[string][]turn.Span{}
		spans := casetest.Spans(all)
		for i, facts := range FactsOf(all) {
			byTrace[spans[i].TraceID().String()] = append(byTrace[spans[i].TraceID().String()], facts)
		}
		for id, want := range c.Turns {
			others := slices.DeleteFunc(slices.Clone(byTrace[id]), func(s turn.Span) bool { return strings.HasPrefix(s.Scope, "com.anthropic.sdk") })
			if len(others) == 0 || len(others) == len(byTrace[id]) {
				continue
			}
			usage := turn.Fold(turn.TraceID{}, others, turn.StatusRunning).Usage
			if usage.CacheRead.Value() > 0 && want["input_tokens"] != nil {
				compared++
				assert.EqualValues(t, want["input_tokens"], usage.Input.Value(), "%s %s", c.Name, id)
			}
		}
	}
	assert.Positive(t, compared)
}
