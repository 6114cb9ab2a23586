package thread

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"go.opentelemetry.io/collector/pdata/plog"
)

func chain(input, output string) object {
	return object{"openinference.span.kind": "CHAIN", "input.value": input, "output.value": output}
}

func tool(id, result string) object {
	return object{"gen_ai.operation.name": "execute_tool", "gen_ai.tool.name": "look", "gen_ai.tool.call.id": id, "gen_ai.tool.call.result": result}
}

const asksForTool = `[{"role":"assistant","parts":[{"type":"tool_call","id":"call_0","name":"look"}]}]`

func TestTheUsersWordsTakeThePlaceOfATemplate(t *testing.T) {
	const question = "where is my parcel?"
	assert.Equal(t, []string{"user: " + question + " | assistant: here"},
		threadOf(turnWith(t, chain(question, ""), chat("user:Use this context.\nA depot.\nQuestion: "+question, "assistant:here"))))
	assert.Equal(t, []string{"user: Weather in\nParis? | assistant: sunny"},
		threadOf(turnWith(t, chain("Paris", ""), chat("user:Weather in\nParis?", "assistant:sunny"))), "a variable is no question")
}

func TestAChainsStateIsNobodysWords(t *testing.T) {
	asking := chat("user:why", "assistant:")
	asking["gen_ai.output.messages"] = asksForTool
	assert.Equal(t, []string{"user: why | assistant: ->look()"}, threadOf(turnWith(t, chain(`{"step":1,"seen":2}`, `{"next":"tools","seen":2}`),
		chain("<Context object at 0x7f>", "Setup(agent='a', ready=True)"), chain("", "routed"), asking)))
}

func TestAResultShowsThoughItsCallIDWasUsedBefore(t *testing.T) {
	turnOf := func(question, result string) *Turn {
		asking, answering := chat("user:"+question, "assistant:"), chat("user:"+question, "assistant:done")
		asking["gen_ai.output.messages"] = asksForTool
		answering["gen_ai.input.messages"] = `[{"role":"user","content":"` + question + `"},` + asksForTool[1:len(asksForTool)-1] +
			`,{"role":"tool","tool_call_id":"call_0","content":"` + result + `"}]`
		return turnWith(t, nil, asking, answering)
	}
	assert.Equal(t, "user: b | assistant: ->look() | tool: two | assistant: done", threadOf(turnOf("a", "one"), turnOf("b", "two"))[1])
}

func TestAnOldMessageIsNotTheQuestionWhenNewerOnesWereDropped(t *testing.T) {
	for want, more := range map[string]object{
		"user: (omitted) | assistant: (omitted)": {},
		"user: old(history) | assistant: a(history) | user: new | assistant: (omitted)": {
			"input.value": `[{"role":"user","content":"old"},{"role":"assistant","content":"a"},{"role":"user","content":"new"}]`,
		},
	} {
		more["gen_ai.operation.name"], more["llm.input_messages.0.message.role"], more["llm.input_messages.0.message.content"] = "chat", "user", "old"
		one := turnWith(t, nil, more)
		one.order[1].span.SetDroppedAttributesCount(40)
		assert.Equal(t, []string{want}, threadOf(one))
	}
}

func TestALogRecordWithNoSpanIDGoesToTheCallOfItsTime(t *testing.T) {
	silent := object{"gen_ai.operation.name": "chat"}
	one := turnWith(t, nil, silent, silent)
	var records []plog.LogRecord
	for i, text := range []string{"first", "second"} {
		record := plog.NewLogRecord()
		record.SetEventName("gen_ai.user.message")
		record.SetTimestamp(one.order[i+1].span.StartTimestamp() + 10)
		record.Body().SetEmptyMap().PutStr("content", text)
		records = append(records, record)
	}
	one.AddLogs(records)
	assert.Equal(t, []string{"user: first | assistant: (omitted) | user: second | assistant: (omitted)"}, threadOf(one))
}

func TestAnAgentThatStandsForItsCallsAnswersAfterItsTools(t *testing.T) {
	agent := object{"gen_ai.operation.name": "invoke_agent", "gen_ai.usage.input_tokens": 9, "input.value": "why", "output.value": "because"}
	assert.Equal(t, []string{"user: why | assistant: ->look() | tool: 42 | assistant: because"}, threadOf(turnWith(t, agent, tool("1", "42"))))
}

func TestAQuickToolComesBeforeTheCallThatStartsWithIt(t *testing.T) {
	one := turnWith(t, nil, chat("user:why", "assistant:looking"), tool("1", "42"), chat("user:why", "assistant:because"))
	one.record.Tools[0].Start = one.record.Calls[1].Start
	assert.Equal(t, []string{"user: why | assistant: looking | assistant: ->look() | tool: 42 | assistant: because"}, threadOf(one))
}
