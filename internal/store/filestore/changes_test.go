package filestore

import (
	"bytes"
	"errors"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

func writeTurnAndLog(t testing.TB, s *Store, start time.Time, trace int) {
	require.NoError(t, s.WriteLogs(t.Context(), logOf(start, trace, strconv.Itoa(trace))))
	writeTurns(t, s, start, trace)
}

// requireTurns checks a store of whole turns 1 to n, each with one log record: now, and after a crash.
func requireTurns(t *testing.T, s *Store, n int) {
	t.Helper()
	for range 2 {
		require.Equal(t, [...]int64{int64(n), 200 * int64(n)}, totalsOf(t, s))
		require.Len(t, logsOf(t, s), n)
		for trace := 1; trace <= n; trace++ {
			detail, err := s.Turn(t.Context(), traceID(trace))
			require.NoError(t, err)
			require.Equal(t, 3, detail.Spans.SpanCount())
		}
		crash(t, s)
		requireValidTrail(t, s.opts)
		s = open(t, s.opts)
	}
}

func filesOf(t testing.TB, folder string) map[string][]byte {
	paths, err := filepath.Glob(filepath.Join(folder, "*"))
	require.NoError(t, err)
	files := map[string][]byte{}
	for _, path := range paths {
		files[path] = readFile(t, path)
	}
	return files
}

func TestFilesThatAreReplacedUnderARunningStore(t *testing.T) {
	for name, slip := range map[string]func(t *testing.T, path string, earlier []byte){
		"by a copy":           func(t *testing.T, path string, _ []byte) { replace(t, path, readFile(t, path)) },
		"by an earlier copy":  func(t *testing.T, path string, earlier []byte) { replace(t, path, earlier) },
		"by half of a copy":   func(t *testing.T, path string, earlier []byte) { replace(t, path, earlier[:len(earlier)/2]) },
		"by an empty file":    func(t *testing.T, path string, _ []byte) { replace(t, path, nil) },
		"by nothing":          func(t *testing.T, path string, _ []byte) { require.NoError(t, os.Remove(path)) },
		"without the newline": func(t *testing.T, path string, _ []byte) { replace(t, path, bytes.TrimSpace(readFile(t, path))) },
		"by a packed copy": func(t *testing.T, path string, earlier []byte) {
			overwrite(t, path+sealedSuffix, encoder().EncodeAll(earlier, nil))
			require.NoError(t, os.Remove(path))
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s := open(t, Options{Directory: t.TempDir(), AuditKey: auditKey})
			writeTurnAndLog(t, s, noon, 1)
			earlier := filesOf(t, pathOf(s.opts.Directory, noon, ""))
			writeTurnAndLog(t, s, noon, 2)
			for path, content := range earlier {
				slip(t, path, content)
			}
			// The sender waits for the keeper, and is not refused.
			writeTurnAndLog(t, s, noon, 3)
			requireTurns(t, s, 3)
		})
	}
}

func TestAFileReplacedJustBeforeClosingLosesNothing(t *testing.T) {
	opts := Options{Directory: t.TempDir()}
	s := open(t, opts)
	writeTurnAndLog(t, s, noon, 1)
	replace(t, pathOf(opts.Directory, noon, "spans.jsonl"), nil)
	require.NoError(t, s.Close())
	requireTurns(t, open(t, opts), 1)
}

func TestAnEditStandsAndVerifyNamesIt(t *testing.T) {
	s := open(t, Options{Directory: t.TempDir()})
	writeTurns(t, s, noon, 1)
	path := pathOf(s.opts.Directory, noon, "spans.jsonl")
	replace(t, path, bytes.ReplaceAll(readFile(t, path), []byte("request"), []byte("edited")))
	require.NoError(t, noticeChanges(t, s))
	assert.Len(t, linesOf(t, path), 3)
	_, err := Verify(s.opts.Directory, "")
	assert.ErrorContains(t, err, "span 0000000000000001 was edited")
}

func TestFilesThatAreEmptiedInPlace(t *testing.T) {
	s := open(t, Options{Directory: t.TempDir()})
	writeTurnAndLog(t, s, noon, 1)
	var settled atomic.Int64
	s.Watch(store.Watcher{Settled: func(_, _ *turn.Record) { settled.Add(1) }})
	overwrite(t, pathOf(s.opts.Directory, noon, "turns.jsonl"), nil)
	require.NoError(t, noticeChanges(t, s))
	assert.Equal(t, [...]int64{1, 200}, totalsOf(t, s), "records are made again from the spans")
	require.NoError(t, s.Flush())
	assert.Zero(t, settled.Load(), "metrics do not count the turn again")

	spans := pathOf(s.opts.Directory, noon, "spans.jsonl")
	overwrite(t, spans, nil)
	writeTurns(t, s, noon, 2)
	assert.Contains(t, warningsOf(t, s), "spans.jsonl was cut from")
	assert.Equal(t, [...]int64{2, 400}, totalsOf(t, s))
	assert.Len(t, linesOf(t, spans), 3)
	assert.NotContains(t, string(readFile(t, spans)), "\x00")
}

func TestASealedDayThatIsUnpackedCountsOnce(t *testing.T) {
	for name, running := range map[string]bool{"running": true, "stopped": false} {
		t.Run(name, func(t *testing.T) {
			var c clock
			s := open(t, Options{Directory: t.TempDir(), now: c.now})
			writeTurnAndLog(t, s, noon, 1)
			writeTurnAndLog(t, s, noon, 2)
			c.offset.Store(int64(24 * time.Hour))
			sealPastDays(t, s)
			if !running {
				require.NoError(t, s.Close())
			}
			for path := range filesOf(t, pathOf(s.opts.Directory, noon, "")) {
				if plain, ok := strings.CutSuffix(path, sealedSuffix); ok {
					overwrite(t, plain, []byte(strings.Join(linesOf(t, path), "")))
				}
			}
			requireValidTrail(t, s.opts)
			assert.Len(t, logsOf(t, open(t, Options{Directory: s.opts.Directory, ReadOnly: true})), 2)
			if !running {
				s = open(t, s.opts)
			}
			require.NoError(t, noticeChanges(t, s))
			writeTurnAndLog(t, s, noon, 3)
			assert.Len(t, logsOf(t, s), 3)
			sealPastDays(t, s)
			assert.NoFileExists(t, pathOf(s.opts.Directory, noon, "audit.jsonl"))
			assert.Len(t, linesOf(t, pathOf(s.opts.Directory, noon, "logs.jsonl.zst")), 3)
			requireTurns(t, s, 3)
		})
	}
}

func TestABackupThatIsCopiedOverADayStallsAndGoesOn(t *testing.T) {
	s := open(t, Options{Directory: t.TempDir()})
	writeTurnAndLog(t, s, yesterday, 1)
	sealPastDays(t, s)
	backup := filesOf(t, pathOf(s.opts.Directory, yesterday, ""))
	require.Contains(t, backup, pathOf(s.opts.Directory, yesterday, indexFile))
	for _, share := range []int{0, 1} {
		for path, content := range backup {
			overwrite(t, path, content[:len(content)*share/2])
		}
		require.ErrorIs(t, noticeChanges(t, s), errChanging)
		assert.Equal(t, [...]int64{1 + int64(share), 200 + 200*int64(share)}, totalsOf(t, s))
		writeTurnAndLog(t, s, noon, 2)
	}
	assert.Contains(t, warningsOf(t, s), "is not whole")
	for path, content := range backup {
		overwrite(t, path, content)
	}
	require.NoError(t, noticeChanges(t, s))
	assert.Len(t, filesOf(t, pathOf(s.opts.Directory, yesterday, "")), len(backup), "nothing was repaired")
	requireTurns(t, s, 2)
}

func TestATurnThatWentOnWhileItsDayWasAwayCountsOnce(t *testing.T) {
	for name, running := range map[string]bool{"running": true, "stopped": false} {
		t.Run(name, func(t *testing.T) {
			opts := Options{Directory: t.TempDir()}
			folder, away := pathOf(opts.Directory, yesterday, ""), filepath.Join(t.TempDir(), "away")
			s := open(t, opts)
			writeTurns(t, s, yesterday, 1)
			require.NoError(t, os.Rename(folder, away))
			require.NoError(t, noticeChanges(t, s))
			write(t, s, spanOf(1, 4, noon), spanOf(1, 1, noon))
			require.NoError(t, s.Close())
			if running {
				s = open(t, opts)
			}
			require.NoError(t, os.Rename(away, folder))
			if !running {
				s = open(t, opts)
			}
			require.NoError(t, noticeChanges(t, s))
			assert.Equal(t, [...]int64{1, 300}, totalsOf(t, s))
			require.NoError(t, s.Close())
			assert.Equal(t, [...]int64{1, 300}, totalsOf(t, open(t, opts)))
			requireValidTrail(t, opts)
		})
	}
}

func TestAWholeFolderThatIsRestoredIntoARunningStore(t *testing.T) {
	backup := open(t, Options{Directory: t.TempDir(), AuditKey: auditKey})
	writeTurnAndLog(t, backup, noon, 1)
	require.NoError(t, backup.Close())
	s := open(t, Options{Directory: t.TempDir(), AuditKey: auditKey})
	require.NoError(t, os.CopyFS(pathOf(s.opts.Directory, noon, ""), os.DirFS(pathOf(backup.opts.Directory, noon, ""))))
	replace(t, filepath.Join(s.opts.Directory, lockFile), nil)
	writeTurnAndLog(t, s, noon, 2)
	_, err := Open(s.opts)
	require.ErrorContains(t, err, "another collector is writing")
	requireTurns(t, s, 2)
}

func TestASealedFileThatIsRemovedFromUnderItsLateLines(t *testing.T) {
	s := open(t, Options{Directory: t.TempDir()})
	writeTurnAndLog(t, s, yesterday, 1)
	sealPastDays(t, s)
	writeTurnAndLog(t, s, yesterday, 2)
	for _, name := range []string{"spans.jsonl.zst", "logs.jsonl.zst"} {
		require.NoError(t, os.Remove(pathOf(s.opts.Directory, yesterday, name)))
	}
	require.NoError(t, noticeChanges(t, s))
	requireTurns(t, s, 2)
}

func TestAPlainDayWhoseCopyStallsIsLeftAlone(t *testing.T) {
	backup := open(t, Options{Directory: t.TempDir()})
	writeTurns(t, backup, yesterday, 1, 2, 3)
	require.NoError(t, backup.Close())
	s := open(t, Options{Directory: t.TempDir()})
	require.NoError(t, os.Mkdir(pathOf(s.opts.Directory, yesterday, ""), folderMode))
	var resumptions []func()
	for _, name := range []string{"spans.jsonl", "turns.jsonl"} {
		content := readFile(t, pathOf(backup.opts.Directory, yesterday, name))
		file, err := os.Create(pathOf(s.opts.Directory, yesterday, name))
		require.NoError(t, err)
		half := len(content)/2 + 10
		if name == "turns.jsonl" {
			half = 10
		}
		_, err = file.Write(content[:half])
		require.NoError(t, err)
		resumptions = append(resumptions, func() {
			_, err = file.Write(content[half:])
			require.NoError(t, errors.Join(err, file.Close()))
		})
	}
	require.NoError(t, noticeChanges(t, s))
	require.NoError(t, s.Flush())
	s.maintenance.Lock()
	d := s.currentDays()[0]
	s.mu.Lock()
	d.lastWrite = time.Time{}
	s.mu.Unlock()
	require.NoError(t, newKeeper(s).tendDay(t.Context(), d))
	s.maintenance.Unlock()
	for _, resume := range resumptions {
		resume()
	}
	require.NoError(t, noticeChanges(t, s))
	assert.Equal(t, [...]int64{3, 600}, totalsOf(t, s))
	assert.Equal(t, linesOf(t, pathOf(backup.opts.Directory, yesterday, "spans.jsonl")), linesOf(t, pathOf(s.opts.Directory, yesterday, "spans.jsonl")))
	assert.Empty(t, warningsOf(t, s))
}
