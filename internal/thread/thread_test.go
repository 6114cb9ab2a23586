package thread

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/ptrace"
)

type object = map[string]any

// chat returns a model call. Its messages are "role:text", and the last one is the reply.
func chat(messages ...string) object {
	var list []object
	for _, message := range messages {
		role, text, _ := strings.Cut(message, ":")
		list = append(list, object{"role": role, "content": text})
	}
	input, _ := json.Marshal(list[:len(list)-1])
	output, _ := json.Marshal(list[len(list)-1:])
	return object{"gen_ai.operation.name": "chat", "gen_ai.input.messages": string(input), "gen_ai.output.messages": string(output)}
}

// turnWith returns a turn whose root has the given attributes, and whose other spans follow one another.
func turnWith(t *testing.T, root object, children ...object) *Turn {
	traces := ptrace.NewTraces()
	spans := traces.ResourceSpans().AppendEmpty().ScopeSpans().AppendEmpty().Spans()
	for i, attributes := range append([]object{root}, children...) {
		span := spans.AppendEmpty()
		require.NoError(t, span.Attributes().FromRaw(attributes))
		span.SetTraceID(pcommon.TraceID{1})
		span.SetSpanID(pcommon.SpanID{byte(i + 1)})
		span.SetStartTimestamp(pcommon.Timestamp(i+1) * 1e9)
		span.SetEndTimestamp(100e9)
		if i > 0 {
			span.SetParentSpanID(pcommon.SpanID{1})
			span.SetEndTimestamp(span.StartTimestamp() + 5e8)
		}
	}
	return turnOf(traces)
}

func threadOf(turns ...*Turn) []string {
	conversation := New()
	var lines []string
	for _, one := range turns {
		lines = append(lines, strings.Join(outline(conversation.Add(one)), " | "))
	}
	return lines
}

func TestHistoryIsLeftOutButRepeatedWordsAreNot(t *testing.T) {
	assert.Equal(t, []string{"system: rules | user: yes | assistant: ok", "user: yes | assistant: ok"}, threadOf(
		turnWith(t, nil, chat("system:rules", "user:yes", "assistant:ok")),
		turnWith(t, nil, chat("system:rules", "user:yes", "assistant:ok", "user:yes", "assistant:ok")),
	))
}

func TestHistoryFromNoShownTurnIsMarked(t *testing.T) {
	assert.Equal(t, []string{"user: a(history) | assistant: b(history) | user: c | assistant: d"},
		threadOf(turnWith(t, nil, chat("user:a", "assistant:b", "user:c", "assistant:d"))))
}

func TestAQuestionThatWasAugmentedIsNotRepeatedAsHistory(t *testing.T) {
	assert.Equal(t, []string{"user: context, a | assistant: b", "user: context, c | assistant: d"}, threadOf(
		turnWith(t, nil, chat("user:context, a", "assistant:b")),
		turnWith(t, nil, chat("user:a", "assistant:b", "user:context, c", "assistant:d")),
	))
}

func TestDroppedContentKeepsRolesAndCounts(t *testing.T) {
	note := func(role, hash string) string { return role + ":[DROPPED:content, 9 bytes, " + hash + "]" }
	system, first, reply, second := note("system", "0"), note("user", "1"), note("assistant", "2"), note("user", "3")
	assert.Equal(t, []string{"system: (omitted) | user: (omitted) | assistant: (omitted)", "user: (omitted) | assistant: (omitted)"}, threadOf(
		turnWith(t, nil, chat(system, first, reply)),
		turnWith(t, nil, chat(system, first, note("assistant", "other"), second, reply)),
	))
}

func TestAgentSpeaksOnlyWhereItsCallsDoNot(t *testing.T) {
	agent := object{"gen_ai.operation.name": "invoke_agent", "input.value": "why", "output.value": "because"}
	silent := object{"gen_ai.operation.name": "chat"}
	tool := object{"gen_ai.operation.name": "execute_tool", "gen_ai.tool.name": "look", "gen_ai.tool.call.arguments": "{}", "gen_ai.tool.call.result": "42"}
	assert.Equal(t, []string{"user: why | assistant: ->look({}) | tool: 42 | assistant: because"}, threadOf(turnWith(t, agent, silent, tool, silent)))
	assert.Equal(t, []string{"user: why? | assistant: because"}, threadOf(turnWith(t, agent, chat("user:why?", "assistant:because"))))
	assert.Equal(t, []string{"user: why | assistant: draft | assistant: because"}, threadOf(turnWith(t, agent, chat("user:why", "assistant:draft"))))
}
