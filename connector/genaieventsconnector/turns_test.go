package genaieventsconnector

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/consumer"
	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/plog"
	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

func codexPrompt(ms int, conversation string) plog.Logs {
	return logAt(ms, "codex.user_prompt", fields{"conversation.id": conversation})
}

func codexCall(ms int, conversation string) plog.Logs {
	return logAt(ms, "codex.sse_event", fields{"conversation.id": conversation, "event.kind": "response.completed", "input_token_count": "10"})
}

func TestOnlyItsOwnSessionsPromptEndsATurn(t *testing.T) {
	r := newRig(t)
	r.sendLogs(codexPrompt(0, "a"), codexPrompt(1, "b"), codexCall(2, "a"))
	assert.Equal(t, []turn.Status{turn.StatusRunning, turn.StatusRunning}, r.statuses())
	r.sendLogs(codexPrompt(10, "a"), codexCall(5, "a"))
	assert.Equal(t, []turn.Status{turn.StatusOK, turn.StatusRunning, turn.StatusRunning}, r.statuses())
	assert.Equal(t, 2, r.records()[0].ModelCalls, "a late call belongs to the prompt before it")
}

func TestAnIdleTurnEndsEvenIfThePipelineFailsAtFirst(t *testing.T) {
	var refusals atomic.Int32
	r := newRig(t, func(r *rig) {
		r.config.IdleTimeout = 5 * time.Millisecond
		r.next, _ = consumer.NewTraces(func(ctx context.Context, traces ptrace.Traces) error {
			if traces.ResourceSpans().At(0).ScopeSpans().At(0).Spans().At(0).ParentSpanID().IsEmpty() && refusals.Add(1) <= 2 {
				return errors.New("disk full")
			}
			return r.sink.ConsumeTraces(ctx, traces)
		})
	})
	r.sendLogs(codexPrompt(0, "a"))
	assert.Eventually(t, func() bool { return r.statuses()[0] == turn.StatusOK }, time.Minute, time.Millisecond)
}

func TestTheSenderHearsOfAFailure(t *testing.T) {
	full := errors.New("disk full")
	failing := true
	r := newRig(t, func(r *rig) {
		r.next, _ = consumer.NewTraces(func(ctx context.Context, traces ptrace.Traces) error {
			if failing {
				return full
			}
			return r.sink.ConsumeTraces(ctx, traces)
		})
	})
	logs := joined(claudeCodeLogs()...)
	require.ErrorIs(t, r.logs.ConsumeLogs(t.Context(), logs), full)
	failing = false
	r.sendLogs(logs)
	assert.Equal(t, claudeCodeServed, r.totals())
	assert.Equal(t, turn.StatusOK, r.statuses()[0])
}

func TestMemoryIsBounded(t *testing.T) {
	r := newRig(t, func(r *rig) { r.config.MaxTurns = 2 })
	r.sendLogs(joined(codexPrompt(0, "a"), codexPrompt(1, "b"), codexPrompt(2, "c")), codexPrompt(3, "d"))
	assert.Equal(t, []turn.Status{turn.StatusOK, turn.StatusOK, turn.StatusRunning, turn.StatusRunning}, r.statuses())
	r.sendLogs(codexCall(4, "a"))
	assert.Equal(t, 1, r.records()[0].ModelCalls, "an evicted turn still takes its calls")

	r.idle(r.config.IdleTimeout)
	r.idle(r.config.JoinWindow)
	assembler := r.logs.(*logsConnector).assembler
	assert.Zero(t, assembler.turns.Len())
	assert.Empty(t, assembler.latest)
}

func TestRecentForgets(t *testing.T) {
	now := time.Now()
	seen := recent[int]{window: time.Minute}
	has := func(key sightingKey, after time.Duration) bool {
		_, ok := seen.get(key, now.Add(after))
		return ok
	}
	seen.put(1, 1, now)
	seen.put(2, 2, now.Add(59*time.Second))
	assert.True(t, has(2, 118*time.Second))
	assert.False(t, has(1, 2*time.Minute))
	for key := range sightingKey(3 * generationSize) {
		seen.put(key, 0, now.Add(2*time.Minute))
	}
	assert.LessOrEqual(t, len(seen.current)+len(seen.previous), 2*generationSize)
}

func TestATornPromptsFileLosesOnlyItsLastLine(t *testing.T) {
	r := newRig(t)
	r.sendLogs(codexPrompt(0, "a"))
	path := filepath.Join(r.config.Directory, promptsFile)
	whole, err := os.ReadFile(path)
	require.NoError(t, err)
	require.NoError(t, os.WriteFile(path, append(whole, whole[:40]...), 0o600))
	r.kill()
	r.sendLogs(codexPrompt(1, "b"))
	r.kill()
	r.sendLogs(codexCall(2, "a"), codexCall(3, "b"))
	assert.Equal(t, totals{turns: 2, calls: 2, input: 20}, r.totals())
}

func TestThePromptsFileIsBounded(t *testing.T) {
	directory := t.TempDir()
	index := newPromptIndex()
	require.NoError(t, index.load(directory))
	index.lines = 2 * maxPrompts
	var id pcommon.TraceID
	for i := range maxPrompts + 10 {
		id = pcommon.TraceID{1, byte(i), byte(i >> 8)}
		index.add(prompt{Session: id, Turn: id, Time: at(i)})
		index.settle(id, id, place{trace: id})
	}
	require.NoError(t, index.save())
	again := newPromptIndex()
	require.NoError(t, again.load(directory))
	assert.Equal(t, maxPrompts, again.lines)
	assert.Len(t, index.bySession, maxPrompts)
	assert.NotNil(t, again.find(id, id))
}

func TestNothingIsWrittenWithoutPersist(t *testing.T) {
	r := newRig(t, func(r *rig) { r.config.Persist = false })
	r.sendLogs(codexPrompt(0, "a"))
	r.restart()
	assert.NoFileExists(t, filepath.Join(r.config.Directory, promptsFile))
	assert.NoFileExists(t, filepath.Join(r.config.Directory, journalFile))
}

func TestValidate(t *testing.T) {
	require.NoError(t, createDefaultConfig().(*Config).Validate())
	err := (&Config{}).Validate()
	for _, key := range []string{"idle_timeout", "join_window", "max_turns"} {
		assert.ErrorContains(t, err, key)
	}
}
