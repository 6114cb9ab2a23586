package genaieventsconnector

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/otelcolgenai/otelcol-genai/internal/casetest"
	"github.com/otelcolgenai/otelcol-genai/internal/thread"
)

func TestClaudeCodesSpansAlone(t *testing.T) {
	s, r := capturedSessions(t)["claude-code-traced"], newRig(t)
	r.sendTraces(s.spans...)
	assert.Equal(t, s.served, r.totals())

	f := func(attributes fields, input int64, provider string) {
		t.Helper()
		r := newRig(t)
		attributes["input_tokens"], attributes["cache_read_tokens"], attributes["gen_ai.system"] = 100, 60, "anthropic"
		r.sendTraces(spanAt(2, 0, "claude_code.llm_request", 0, 9, attributes))
		assert.Equal(t, []any{input, provider}, []any{r.totals().input, r.records()[0].Provider})
	}
	f(fields{"model": "claude-opus-5"}, 160, "anthropic")
	f(fields{"model": "claude-opus-5", "gen_ai.usage.input_tokens": 100}, 160, "anthropic")
	f(fields{"model": "claude-opus-5", "gen_ai.usage.input_tokens": 160, "anthropic.provider": "vertex"}, 160, "gcp.vertex_ai")
	f(fields{"model": "kimi-k2.5"}, 160, "")
}

func TestCopilotNamesItsMCPServerAndTheUsersWords(t *testing.T) {
	cases, r := casetest.Load(t), newRig(t)
	r.sendTraces(cases[slices.IndexFunc(cases, func(c casetest.Case) bool { return c.Name == "copilot-cli" })].Traces...)
	first := r.records()[0]
	require.Len(t, first.Tools, 3)
	assert.Equal(t, []string{"depot", "stdio"}, []string{first.Tools[1].MCPServer, first.Tools[1].MCPTransport})
	entries := thread.New().Add(r.threadTurn(first))
	question := entries[slices.IndexFunc(entries, func(e thread.Entry) bool { return e.Role == thread.RoleUser })]
	assert.Equal(t, "Where is order A-17? Write to dana.prompt@example.com", question.Text)
}
