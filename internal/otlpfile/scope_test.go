package otlpfile

import (
	"encoding/json"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/tidwall/gjson"
	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/otelcolgenai/otelcol-genai/internal/casetest"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// withoutScopes lists each span with its resource, as the forms that lose the scope do.
func withoutScopes(traces ptrace.Traces) string {
	var wrappers []map[string]json.RawMessage
	for _, resource := range gjson.GetBytes(must((&ptrace.JSONMarshaler{}).MarshalTraces(traces)), "resourceSpans").Array() {
		wrappers = append(wrappers, map[string]json.RawMessage{
			"resource": json.RawMessage(resource.Get("resource").Raw), "spans": json.RawMessage(resource.Get("scopeSpans.#.spans").Raw),
		})
	}
	return string(must(json.Marshal(wrappers)))
}

func TestTotalsThatRestOnTheScopeOutlastItsLoss(t *testing.T) {
	names := []string{
		"anthropic-compaction", "dspy-react-openinference", "llamaindex-native-otel", "llamaindex-openinference-400",
		"openinference-bedrock-converse", "openlit-mcp-http", "otel-python-botocore-converse", "smolagents-openinference",
		"stacked-langgraph-openinference-openai", "stacked-openaiagents-openinference-500", "strands-anthropic-service-name",
	}
	totals := func(r *turn.Record) []any { return []any{r.Model, r.ModelCalls, r.ToolCalls, r.Usage} }
	cases := slices.DeleteFunc(casetest.Load(t), func(c casetest.Case) bool { return !slices.Contains(names, c.Name) })
	assert.Len(t, cases, len(names))
	for _, c := range cases {
		sent := &Document{Traces: casetest.Join(c.Traces...)}
		assert.Equal(t, totals(recordOf(sent)), totals(recordOf(mustRead(t, withoutScopes(sent.Traces)))), c.Name)
	}
}

func TestAServerSpanEndsItsTurnThoughItsFormHasNoFlags(t *testing.T) {
	file := `[{"traceId":"1","id":"2","parentId":"9","kind":"SERVER","timestamp":1,"duration":1,"tags":{"gen_ai.operation.name":"invoke_agent"}}]`
	assert.Equal(t, turn.StatusOK, recordOf(mustRead(t, file)).Status)
}
