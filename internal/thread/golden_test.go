package thread

import (
	"bytes"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/plog"
	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/otelcolgenai/otelcol-genai/internal/casetest"
	"github.com/otelcolgenai/otelcol-genai/internal/dialect"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// What the user and the scripted model say in the captures.
const (
	scriptedQuestion = "stopped working. Check the account."
	scriptedAnswer   = "The account is on the team plan."
)

var (
	promptKey = regexp.MustCompile(`"(gen_ai\.input\.messages|gen_ai\.prompt[.\w]*|llm\.input_messages[.\w]*|ai\.prompt|langfuse\.observation\.input)"`)
	replyKey  = regexp.MustCompile(`"(gen_ai\.output\.messages|gen_ai\.completion[.\w]*|llm\.output_messages[.\w]*|ai\.response\.text)"`)
)

func TestGoldenCasesShowQuestionAndAnswer(t *testing.T) {
	scripted := 0
	require.NoError(t, filepath.WalkDir("../../testdata/turns/", func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.Name() != "traces.jsonl" {
			return err
		}
		traces, err := os.ReadFile(path)
		logs, _ := os.ReadFile(filepath.Join(filepath.Dir(path), "logs.jsonl"))
		sent := string(traces) + string(logs)
		t.Run(filepath.Base(filepath.Dir(path)), func(t *testing.T) {
			conversation := New()
			var all []Entry
			for _, one := range turnsOf(t, traces, logs) {
				entries := conversation.Add(one)
				all = append(all, entries...)
				if one.record.ToolCalls > 0 {
					assert.Equal(t, one.record.ToolCalls, count(entries, RoleTool, ""), "a result for each tool call")
				}
			}
			t.Log("\n" + strings.Join(outline(all), "\n"))
			if strings.Contains(sent, scriptedQuestion) {
				scripted++
				assert.Contains(t, []int{1, count(all, RoleAssistant, scriptedAnswer)}, count(all, RoleUser, scriptedQuestion),
					"the question, once for each time that it was asked")
			}
			if strings.Contains(sent, scriptedAnswer) {
				assert.Positive(t, count(all, RoleAssistant, scriptedAnswer), "the answer")
				assert.Equal(t, count(all, RoleUser, ""), count(all, RoleAssistant, scriptedAnswer), "an answer for each question")
			}
			for role, key := range map[Role]*regexp.Regexp{RoleUser: promptKey, RoleAssistant: replyKey} {
				if key.MatchString(sent) {
					assert.True(t, slices.ContainsFunc(all, func(e Entry) bool { return e.Role == role && !e.Omitted }), "the %s speaks", role)
				}
			}
			for _, e := range all {
				assert.NotRegexp(t, `^\[?\{"(role|messages|type|lc|choices)"`, e.Text, "an envelope is shown as text")
			}
		})
		return err
	}))
	assert.Positive(t, scripted, "no capture holds the scripted question")
}

func count(entries []Entry, role Role, text string) (n int) {
	for _, e := range entries {
		if e.Role == role && strings.Contains(e.Text, text) {
			n++
		}
	}
	return n
}

// outline gives each entry as "role: text", with its tool requests and marks.
func outline(entries []Entry) []string {
	var lines []string
	for _, e := range entries {
		line := casetest.Outline(e.Message)
		if e.History {
			line += "(history)"
		}
		lines = append(lines, line)
	}
	return lines
}

// turnsOf folds lines of OTLP JSON into turns, oldest first.
func turnsOf(t *testing.T, traceLines, logLines []byte) []*Turn {
	byTrace := map[turn.TraceID]ptrace.Traces{}
	for line := range bytes.Lines(traceLines) {
		traces, err := new(ptrace.JSONUnmarshaler).UnmarshalTraces(line)
		require.NoError(t, err)
		for _, resource := range traces.ResourceSpans().All() {
			for _, scope := range resource.ScopeSpans().All() {
				for _, span := range scope.Spans().All() {
					id, _ := dialect.IDs(span)
					if _, ok := byTrace[id]; !ok {
						byTrace[id] = ptrace.NewTraces()
					}
					own := byTrace[id].ResourceSpans().AppendEmpty()
					resource.Resource().CopyTo(own.Resource())
					scope.Scope().CopyTo(own.ScopeSpans().AppendEmpty().Scope())
					span.CopyTo(own.ScopeSpans().At(0).Spans().AppendEmpty())
				}
			}
		}
	}
	var records []plog.LogRecord
	for line := range bytes.Lines(logLines) {
		logs, err := new(plog.JSONUnmarshaler).UnmarshalLogs(line)
		require.NoError(t, err)
		for _, resource := range logs.ResourceLogs().All() {
			for _, scope := range resource.ScopeLogs().All() {
				for _, record := range scope.LogRecords().All() {
					records = append(records, record)
				}
			}
		}
	}
	var turns []*Turn
	for traces := range maps.Values(byTrace) {
		turns = append(turns, turnOf(traces))
		turns[len(turns)-1].AddLogs(append(records, records...)) // a resend must change nothing
	}
	slices.SortFunc(turns, func(a, b *Turn) int { return a.record.Start.Compare(b.record.Start) })
	return turns
}

func turnOf(traces ptrace.Traces) *Turn {
	var facts []turn.Span
	for _, resource := range traces.ResourceSpans().All() {
		for _, scope := range resource.ScopeSpans().All() {
			for _, span := range scope.Spans().All() {
				read, _ := dialect.NewSource(resource.Resource(), scope.Scope()).Facts(span)
				facts = append(facts, read)
			}
		}
	}
	return NewTurn(turn.Fold(turn.TraceID{1}, facts, turn.StatusIncomplete), traces, turn.Explain(facts))
}
