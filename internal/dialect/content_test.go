package dialect

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/plog"
	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/otelcolgenai/otelcol-genai/internal/casetest"
	"github.com/otelcolgenai/otelcol-genai/internal/message"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

type object = map[string]any

func spanWith(t testing.TB, attributes object) ptrace.Span {
	span := ptrace.NewSpan()
	require.NoError(t, span.Attributes().FromRaw(attributes))
	return span
}

func said(content message.Content) string {
	var lines []string
	for _, m := range append(content.Input, content.Output...) {
		lines = append(lines, casetest.Outline(m))
	}
	return strings.Join(lines, " | ")
}

func TestMessagesOfShapesThatNoCaptureHas(t *testing.T) {
	for name, c := range map[string]struct {
		attributes object
		want       string
	}{
		"structured, not a string": {
			object{"gen_ai.input.messages": []any{object{"role": "user", "parts": []any{object{"type": "text", "content": "hi"}}}}},
			"user: hi",
		},
		"bytes": {object{"gen_ai.prompt": []byte(`{"messages":[{"role":"user","content":"hi"}]}`)}, "user: hi"},
		"Gemini": {object{
			"gcp.vertex.agent.llm_request":  `{"config":{"system_instruction":"be brief"},"contents":[{"role":"user","parts":[{"text":"hi"}]}]}`,
			"gcp.vertex.agent.llm_response": `{"content":{"role":"model","parts":[{"text":"hm","thought":true},{"function_call":{"name":"f","args":{"a":1}}}]}}`,
		}, `system: be brief | user: hi | assistant: ->f({"a":1})`},
		"Bedrock": {object{
			"input.value":  `{"system":[{"text":"be brief"}],"messages":[{"role":"user","content":[{"toolResult":{"toolUseId":"1","content":[{"text":"42"}]}}]}]}`,
			"output.value": `{"output":{"message":{"role":"assistant","content":[{"text":"done"}]}}}`,
		}, "system: be brief | tool: 42 | assistant: done"},
		"MLflow": {object{
			"mlflow.spanInputs":  `{"messages":[["system","be brief"],["human","hi"]]}`,
			"mlflow.spanOutputs": `{"choices":[{"message":{"role":"assistant","content":"one"}},{"message":{"role":"assistant","content":"two"}}]}`,
		}, "system: be brief | user: hi | assistant: one"},
		"Pydantic AI's events": {object{
			"events": `[{"event.name":"gen_ai.user.message","role":"user","content":"hi"},{"event.name":"gen_ai.choice","message":{"role":"assistant","content":"yes"}}]`,
		}, "user: hi | assistant: yes"},
		"more than ten, flattened": {
			object{"gen_ai.prompt.10.role": "user", "gen_ai.prompt.10.content": "b", "gen_ai.prompt.2.role": "user", "gen_ai.prompt.2.content": "a"},
			"user: a | user: b",
		},
		"an answer that is JSON stays whole": {object{"ai.response.text": `{"answer":"x","sure":true}`}, `assistant: {"answer":"x","sure":true}`},
		"text that looks like JSON":          {object{"gen_ai.prompt": `[urgent] call me`}, "user: [urgent] call me"},
		"cut off in a string":                {object{"gen_ai.input.messages": `[{"role":"user","content":"hi the`}, "user: hi the"},
		"cut off in a key":                   {object{"gen_ai.input.messages": `[{"role":"user","content":"hi"},{"ro`}, "user: hi"},
		"a raw line break":                   {object{"gen_ai.input.messages": "[{\"role\":\"user\",\"content\":\"a\nb\"}]"}, "user: a\nb"},
		"withheld by the sender":             {object{"input.value": "__REDACTED__"}, "user: (omitted)"},
	} {
		t.Run(name, func(t *testing.T) {
			assert.Equal(t, c.want, said(ContentOf(spanWith(t, c.attributes), turn.KindModel, nil)))
		})
	}
}

func TestSpringLogLines(t *testing.T) {
	var logs []plog.LogRecord
	for _, body := range []string{
		"Chat Model Prompt Content:\n[\"be brief\", \"hi\", \"hello\", \"and now?\", \"\", \"\"]", "unrelated: line",
		"Chat Model Completion:\n[\"nothing\"]",
	} {
		logs = append(logs, plog.NewLogRecord())
		logs[len(logs)-1].Body().SetStr(body)
	}
	assert.Equal(t, "system: be brief | user: hi | assistant: hello | user: and now? | assistant: nothing",
		said(ContentOf(ptrace.NewSpan(), turn.KindModel, logs)))
}

func TestToolResultsLoseOnlyTheirEnvelope(t *testing.T) {
	for sent, want := range map[string]string{
		`{"content":[{"type":"text","text":"42"}],"isError":false}`: "42",
		`{"type":"json","value":{"id":12345678901234567890}}`:       `{"id":12345678901234567890}`,
		`{"z": 1, "content": "mine"}`:                               `{"z": 1, "content": "mine"}`,
		`[{"text":"a","likes":2}]`:                                  `[{"text":"a","likes":2}]`,
		`[]`:                                                        `[]`,
		`"quoted"`:                                                  "quoted",
	} {
		assert.Equal(t, want, ContentOf(spanWith(t, object{"gen_ai.tool.call.result": sent}), turn.KindTool, nil).Result)
	}
}

func TestDocuments(t *testing.T) {
	want := message.Content{Query: "why", Documents: []message.Document{{ID: "d1", Content: "because", Score: new(0.5)}}}
	for _, attributes := range []object{
		{"input.value": "why", "retrieval.documents.0.document.id": "d1", "retrieval.documents.0.document.content": "because", "retrieval.documents.0.document.score": 0.5},
		{"gen_ai.retrieval.query.text": "why", "gen_ai.retrieval.documents": `[{"id":"d1","content":"because","score":0.5}]`},
		{"gen_ai.prompt": "why", "gen_ai.completion": `{"documents":[{"id":"d1","page_content":"because","score":0.5}]}`},
	} {
		assert.Equal(t, want, ContentOf(spanWith(t, attributes), turn.KindRetrieval, nil))
	}
}

func FuzzContentOf(f *testing.F) {
	f.Add("gen_ai.prompt.0.content", `[{"role":"user","parts":[{"type":"tool_call_response","response":[{"text":"a"}]}]}]`)
	f.Add("input.value", `{"messages":[[{"id":["AIMessage"],"kwargs":{"content":"[{\"text\":\"a\"}]","tool_calls":[{"name":"f"`)
	f.Add("output.value", strings.Repeat(`{"output":[`, 100))
	f.Fuzz(func(t *testing.T, key, value string) {
		span := spanWith(t, object{key: value, "output.value": value})
		for _, kind := range []turn.Kind{turn.KindModel, turn.KindTool, turn.KindRetrieval} {
			content := ContentOf(span, kind, nil)
			for _, m := range append(content.Input, content.Output...) {
				require.Contains(t, []message.Role{"system", "user", "assistant", "tool"}, m.Role)
			}
		}
	})
}
