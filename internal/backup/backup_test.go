package backup

import (
	"context"
	"io/fs"
	"os"
	"path/filepath"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/store/filestore"
)

const key = "made-up"

func write(t *testing.T, s *filestore.Store, number int64, daysAgo int) {
	traces := ptrace.NewTraces()
	span := traces.ResourceSpans().AppendEmpty().ScopeSpans().AppendEmpty().Spans().AppendEmpty()
	span.SetTraceID(pcommon.TraceID{1, byte(number), byte(number >> 8), byte(number >> 16)})
	span.SetSpanID(pcommon.SpanID{1})
	span.SetStartTimestamp(pcommon.NewTimestampFromTime(time.Now().AddDate(0, 0, -daysAgo)))
	span.Attributes().PutStr("gen_ai.operation.name", "chat")
	_, err := s.WriteTraces(context.Background(), traces)
	assert.NoError(t, err)
	assert.NoError(t, s.Flush())
}

func turnsIn(t *testing.T, folder string) int64 {
	s, err := filestore.Open(filestore.Options{Directory: folder, AuditKey: key})
	require.NoError(t, err)
	defer s.Close()
	require.NoError(t, s.Flush())
	result, err := s.Aggregate(t.Context(), store.Query{Source: store.SourceTurns})
	require.NoError(t, err)
	return result.Total.Turns
}

func TestACopyOfABusyFolderVerifiesAndHasWhatWasAcknowledged(t *testing.T) {
	folder := t.TempDir()
	s, err := filestore.Open(filestore.Options{Directory: folder, AuditKey: key, SealAfter: time.Millisecond, SyncInterval: time.Millisecond})
	require.NoError(t, err)
	defer s.Close()
	var acknowledged atomic.Int64
	var writer sync.WaitGroup
	ctx, stop := context.WithCancel(t.Context())
	defer writer.Wait()
	defer stop()
	writer.Go(func() {
		for n := int64(0); ctx.Err() == nil; n = acknowledged.Add(1) {
			write(t, s, n, int(n/10%4))
			time.Sleep(2 * time.Millisecond)
		}
	})
	require.Eventually(t, func() bool {
		sealed, _ := filepath.Glob(filepath.Join(folder, "*", "*.zst"))
		_, err := os.Stat(filepath.Join(folder, "audit.head"))
		return len(sealed) > 0 && err == nil
	}, time.Minute, time.Millisecond)

	for range 6 {
		before, saved, restored := acknowledged.Load(), t.TempDir(), filepath.Join(t.TempDir(), "new")
		// The disk is slow, so that days are sealed and the head moves on during the copy.
		_, err := Make(t.Context(), folder, saved, Options{Progress: func(_, _ int64) { time.Sleep(10 * time.Millisecond) }})
		require.NoError(t, err)
		after := acknowledged.Load() + 1
		_, err = Restore(t.Context(), saved, restored, Options{})
		require.NoError(t, err)
		_, err = filestore.Verify(restored, key)
		require.NoError(t, err)
		turns := turnsIn(t, restored)
		assert.True(t, before <= turns && turns <= after, "%d turns, not from %d to %d", turns, before, after)
		_, err = filestore.Verify(restored, key)
		require.NoError(t, err, "after a collector has opened it")
	}
}

func folderWith(t *testing.T, files map[string]string) string {
	folder := t.TempDir()
	for name, text := range files {
		require.NoError(t, os.MkdirAll(filepath.Dir(filepath.Join(folder, name)), 0o700))
		require.NoError(t, os.WriteFile(filepath.Join(folder, name), []byte(text), 0o600))
	}
	return folder
}

func filesIn(t *testing.T, folder string) map[string]string {
	files := map[string]string{}
	require.NoError(t, fs.WalkDir(os.DirFS(folder), ".", func(name string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			data, _ := os.ReadFile(filepath.Join(folder, name))
			files[name] = string(data)
		}
		return err
	}))
	return files
}

func TestOnlyWholeLinesAndLastingFilesAreCopied(t *testing.T) {
	from := folderWith(t, map[string]string{
		"2026-01-02/logs.jsonl": "{}\n{\"a", "2026-01-02/metrics.jsonl": "{}\n{}", "2026-01-02/index.bin": "", "mask.salt": "salt",
		"writer.lock": "", ".findings.json-1.tmp": "", "other/file": "",
	})
	saved, restored := filepath.Join(from, "inside"), folderWith(t, map[string]string{draftFolder + "/killed": ""})
	_, err := Make(t.Context(), from, saved, Options{})
	require.NoError(t, err)
	_, err = Restore(t.Context(), saved, restored, Options{})
	require.NoError(t, err)
	assert.Equal(t, map[string]string{"2026-01-02/logs.jsonl": "{}\n", "2026-01-02/metrics.jsonl": "{}\n{}", "mask.salt": "salt"}, filesIn(t, restored))
}

func TestNothingIsOverwrittenOrHalfRestored(t *testing.T) {
	from, saved, restored := folderWith(t, map[string]string{"2026-01-02/logs.jsonl": "{}\n", "mask.salt": "salt"}), t.TempDir(), t.TempDir()
	_, err := Make(t.Context(), t.TempDir(), saved, Options{})
	require.ErrorContains(t, err, "not a data folder")
	_, err = Make(t.Context(), from, saved, Options{})
	require.NoError(t, err)
	_, err = Restore(t.Context(), saved, from, Options{})
	require.ErrorContains(t, err, "not empty")

	require.NoError(t, os.Remove(filepath.Join(saved, "mask.salt")))
	_, err = Restore(t.Context(), saved, restored, Options{})
	require.ErrorContains(t, err, "mask.salt is missing")
	require.NoError(t, os.WriteFile(filepath.Join(saved, "2026-01-02", "logs.jsonl"), nil, 0o600))
	_, err = Restore(t.Context(), saved, restored, Options{})
	require.ErrorContains(t, err, "logs.jsonl has changed")
	assert.Empty(t, filesIn(t, restored))

	var damage error
	_, err = Restore(t.Context(), saved, restored, Options{Damaged: func(err error) { damage = err }})
	require.NoError(t, err)
	assert.ErrorIs(t, damage, ErrDamaged)
	assert.Len(t, filesIn(t, restored), 1)
}
