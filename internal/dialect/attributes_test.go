package dialect

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

func TestTheAttributesOfATurn(t *testing.T) {
	type values = map[string][]string
	chat := func(more map[string]any) map[string]any {
		more["gen_ai.operation.name"], more["gen_ai.request.model"] = "chat", "gpt-4o"
		return more
	}
	for name, c := range map[string]struct {
		resource, root, child map[string]any
		want                  values
	}{
		"scalars of the resource and the root, and none of a call": {
			resource: map[string]any{"cloud.region": "eu", "process.command_args": []any{"a"}},
			root:     map[string]any{"http.response.status_code": 200, "app.beta": true, "app.share": 0.5, "app.empty": ""},
			child:    chat(map[string]any{"app.step": "one"}),
			want:     values{"cloud.region": {"eu"}, "http.response.status_code": {"200"}, "app.beta": {"true"}, "app.share": {"0.5"}},
		},
		"no content, document, long text or stamp": {
			root: map[string]any{
				"input.value": "my heron", "exception.message": "my heron", "app.json": `{"a":1}`, "app.long": strings.Repeat("x", 257),
				"genai_trace.status": "ok", "app.mail": "[email:ab12]", "ai.telemetry.metadata.prompt": "my heron",
			},
			want: values{"app.mail": {"[email:ab12]"}},
		},
		"an agent without the conventions' name": {
			child: map[string]any{"openinference.span.kind": "AGENT"},
			want:  values{"openinference.span.kind": {"AGENT"}, "gen_ai.agent.name": {"helper"}},
		},
		"OpenInference's metadata and tags, on a call": {
			child: chat(map[string]any{"metadata": `{"plan":"team","seats":3,"langgraph_step":2,"deep":{"a":1}}`, "tag.tags": []any{"beta", "eu"}}),
			want:  values{"plan": {"team"}, "seats": {"3"}, "tags": {"beta", "eu"}},
		},
		"Langfuse's metadata, tags and prompt": {
			root:  map[string]any{"langfuse.trace.metadata.plan": `"team"`, "langfuse.trace.tags": `["beta"]`},
			child: chat(map[string]any{"langfuse.observation.prompt.version": 3, "langfuse.observation.metadata.step": "one"}),
			want:  values{"plan": {"team"}, "langfuse.trace.metadata.plan": {"team"}, "tags": {"beta"}, "langfuse.observation.prompt.version": {"3"}},
		},
	} {
		traces := ptrace.NewTraces()
		resource := traces.ResourceSpans().AppendEmpty()
		require.NoError(t, resource.Resource().Attributes().FromRaw(c.resource))
		spans := resource.ScopeSpans().AppendEmpty().Spans()
		for i, attributes := range []map[string]any{c.root, c.child} {
			span := spans.AppendEmpty()
			span.SetName("helper")
			span.SetSpanID(pcommon.SpanID{byte(i + 1)})
			span.SetParentSpanID(pcommon.SpanID{byte(i)})
			require.NoError(t, span.Attributes().FromRaw(attributes))
		}
		assert.Equal(t, c.want, turn.Fold(turn.TraceID{1}, FactsOf(traces), turn.StatusRunning).Attributes, name)
	}
}
