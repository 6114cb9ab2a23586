package dialect

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/otelcolgenai/otelcol-genai/internal/casetest"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

func TestRequestsAreThoseThatThreadsShow(t *testing.T) {
	requests := 0
	eachCapturedCall(t, func(name string, span ptrace.Span, facts *turn.Span) {
		var shown, found []string
		for _, m := range ContentOf(span, turn.KindModel, nil).Output {
			for _, request := range m.ToolCalls {
				shown = append(shown, request.Name)
			}
		}
		for _, request := range facts.Model.Requests {
			found = append(found, request.Name)
		}
		requests += len(found)
		assert.Equal(t, shown, found, "%s: %s", name, span.Name())
	})
	assert.Greater(t, requests, 200)
}

// Each framework's capture has a span for every tool that its model asked for.
func TestARequestIsJoinedToItsSpan(t *testing.T) {
	for _, c := range casetest.LoadCaptures(t) {
		all, byTrace := casetest.Join(c.Traces...), map[pcommon.TraceID][]turn.Span{}
		facts := FactsOf(all)
		for i, span := range casetest.Spans(all) {
			byTrace[span.TraceID()] = append(byTrace[span.TraceID()], facts[i])
		}
		for id, spans := range byTrace {
			if record := turn.Fold(turn.TraceID(id), spans, turn.StatusIncomplete); record.ToolCalls > 0 {
				assert.Empty(t, record.RequestedTools, c.Name)
			}
		}
	}
}

func toolMessagesOf(t *testing.T, input, output string) (all []string) {
	span := ptrace.NewSpan()
	require.NoError(t, span.Attributes().FromRaw(map[string]any{
		"gen_ai.operation.name": "chat", "gen_ai.input.messages": input, "gen_ai.output.messages": output,
	}))
	source := NewSource(pcommon.NewResource(), pcommon.NewInstrumentationScope())
	read, _ := source.Read(span, nil)
	Stamp(&read, span.Attributes())
	stamped, _ := source.Facts(span)
	require.Equal(t, read.Model.Requests, stamped.Model.Requests)
	for _, r := range stamped.Model.Results {
		all = append(all, fmt.Sprint("result ", r.CallID+r.Name, " failed=", r.Failed))
	}
	for _, r := range stamped.Model.Requests {
		all = append(all, fmt.Sprint(r.Name, " ", r.CallID, " hosted=", r.Hosted, " repeats=", r.Repeats))
	}
	return all
}

func TestToolMessages(t *testing.T) {
	const (
		question = `{"role":"user","content":"hi"}`
		asked    = `{"role":"assistant","tool_calls":[{"id":"a","function":{"name":"find","arguments":"{\"n\": 1}"}}]}`
		round    = asked + `,{"role":"tool","tool_call_id":"a","content":"none"}`
		again    = `[{"role":"assistant","parts":[{"type":"tool_call","id":"b","name":"find","arguments":{"n":1}}]}]`
	)
	f := func(input, output string, want ...string) {
		t.Helper()
		assert.Equal(t, want, toolMessagesOf(t, "["+input+"]", output))
	}
	f(question+strings.Repeat(","+round, 3), again, "result a failed=false", "find b hosted=false repeats=3")
	f(round+","+round+","+question, again, "result a failed=false", "find b hosted=false repeats=0")
	f(asked+`,{"role":"user","content":[{"type":"tool_result","tool_use_id":"a","is_error":true,"content":[{"type":"text","text":"no"},{"type":"text","text":"such"}]}]}`,
		"", "result a failed=true")
	f(asked+`,{"role":"tool","content":[{"type":"tool-result","toolCallId":"a","output":{"type":"error-text","value":"no"}}]}`, "", "result a failed=true")
	f(asked+`,{"role":"user","parts":[{"functionResponse":{"name":"find","response":{"jobs":[{"status":"failed"}]}}}]}`, "", "result find failed=false")
	f(question, `{"role":"assistant","content":[{"type":"server_tool_use","id":"s","name":"web_search","input":{"query":"x"}},
		{"type":"web_search_tool_result","tool_use_id":"s","content":{"type":"web_search_tool_result_error"}}]}`,
		"result s failed=true", "web_search s hosted=true repeats=0")
	f(question, `{"output":[{"type":"web_search_call","id":"w","status":"completed"},{"type":"mcp_call","id":"m","name":"ask","arguments":"{}","error":"down"}]}`,
		"result m failed=true", "web_search_call w hosted=true repeats=0", "ask m hosted=true repeats=0")
	f(`{"type":"mcp_call","id":"l","name":"ask","arguments":"{\"n\":1}","output":"ok"}`+`,{"role":"tool","content":"x"}`,
		`{"output":[{"type":"mcp_call","id":"m","name":"ask","arguments":"{\"n\":2}","output":"ok"}]}`, "result  failed=false", "ask m hosted=true repeats=0")
	f(question, `[{"role":"assistant","parts":[{"type":"tool_call","id":"b","name":"fi`, "fi b hosted=false repeats=0")
	assert.Len(t, toolMessagesOf(t, "", "["+strings.Repeat(`{"type":"tool_call","name":"x"},`, 1000)+"{}]"), turn.MaxRequests)
}
