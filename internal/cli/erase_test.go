package cli

import (
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/plog"

	"github.com/otelcolgenai/otelcol-genai/internal/collectortest"
)

// sendAgentEvents sends a coding agent's prompt and its one call as log events, which name no trace.
func sendAgentEvents(t *testing.T, c *collectortest.Collector, user, prompt string) {
	logs := plog.NewLogs()
	resource := logs.ResourceLogs().AppendEmpty()
	resource.Resource().Attributes().PutStr("service.name", "claude-code")
	scope := resource.ScopeLogs().AppendEmpty()
	scope.Scope().SetName("com.anthropic.claude_code.events")
	for i, fields := range []map[string]any{
		{"event.name": "user_prompt", "prompt": prompt},
		{"event.name": "api_request", "model": "claude-sonnet-4-5", "input_tokens": 1000, "output_tokens": 10},
	} {
		fields["user.id"], fields["user.email"] = user, user+"@example.com"
		fields["session.id"], fields["prompt.id"] = "session-of-"+user, "prompt-of-"+user
		record := scope.LogRecords().AppendEmpty()
		record.SetTimestamp(pcommon.NewTimestampFromTime(time.Now().Add(time.Duration(i-10) * time.Second)))
		record.Body().SetStr(fmt.Sprint("claude_code.", fields["event.name"]))
		require.NoError(t, record.Attributes().FromRaw(fields))
	}
	c.Send(logs)
}

func storedText(t *testing.T, folder string) string {
	var all strings.Builder
	require.NoError(t, filepath.WalkDir(folder, func(path string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			data, _ := os.ReadFile(path) // a draft may have been renamed since
			all.Write(data)
		}
		return err
	}))
	return all.String()
}

func TestEraseTakesACodingAgentsUserOutOfEveryFile(t *testing.T) {
	c := collectortest.New(t)
	for _, setting := range []string{
		"connectors::genai_events::idle_timeout: 100ms", "exporters::jsonl::settle_after: 100ms",
		"extensions::dashboard::findings::budgets: [{per: user, period: month, hard_usd: 0.001}]",
	} {
		c.Command = append(c.Command, "--config", "yaml:"+setting)
	}
	c.Start()
	use(t, c)
	sendAgentEvents(t, c, "customer-4711", "my heron is ill")
	sendAgentEvents(t, c, "customer-12", "my otter is well")
	require.Eventually(t, func() bool {
		findings, _ := os.ReadFile(filepath.Join(c.DataDir(), "findings.json"))
		return strings.Contains(string(findings), "customer-4711") && c.API("/usage/summary?status=ok")["turns"] == 2.0
	}, collectortest.Patience, collectortest.Patience/1000)

	for _, args := range [][]string{{"--yes"}, {"--filter", "", "--yes"}, {"--filter", "user_id:", "--yes"}, {"--filter", "status:ok", "--filter", "", "--yes"}} {
		assert.Equal(t, exitMisused, run(t, append([]string{"erase"}, args...)...).code, args)
	}
	assert.Regexp(t, `(?s)claude-code.*This would erase 1 turn with`, succeed(t, "erase", "--filter", "user_id:customer-4711"))
	require.Contains(t, storedText(t, c.DataDir()), "heron")
	assert.Contains(t, succeed(t, "erase", "--filter", "user_id:customer-4711", "--yes"), "Erased 1 turn")
	c.Kill()

	stored := storedText(t, c.DataDir()) + c.Log()
	for text, stays := range map[string]bool{"customer-4711": false, "heron": false, "customer-12": true, "otter": true} {
		assert.Equal(t, stays, strings.Contains(stored, text), text)
	}
	c.Start()
	awaitTurns(t, c, 1)
	assert.Len(t, c.API("/findings")["findings"], 1)
	succeed(t, "verify")
}

func TestCallsThatCameAsLogEventsCountOnceAfterAnExport(t *testing.T) {
	first := collectortest.Start(t)
	use(t, first)
	sendAgentEvents(t, first, "pat", "hello")
	awaitTurns(t, first, 1)
	whole := saved(t, "whole.jsonl", succeed(t, "export", "--format", "otlp", "--signals", "logs,traces"))
	logs := saved(t, "logs.jsonl", succeed(t, "export", "--format", "otlp", "--signals", "logs"))

	for name, c := range map[string]struct {
		to   *collectortest.Collector
		file string
	}{"the same collector": {first, whole}, "another": {collectortest.Start(t), whole}, "logs alone": {collectortest.Start(t), logs}} {
		use(t, c.to)
		succeed(t, "send", c.file, c.file)
		c.to.Stop()
		c.to.Start()
		awaitTurns(t, c.to, 1)
		assert.Equal(t, 1000.0, c.to.API("/usage/summary")["input_tokens"], name)
		assert.Len(t, c.to.API("/logs")["logs"], 2, name)
	}
}
