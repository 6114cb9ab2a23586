package filestore

import (
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.uber.org/zap"
	"go.uber.org/zap/zaptest/observer"

	"github.com/otelcolgenai/otelcol-genai/internal/store"
)

const grace = 7 * 24 * time.Hour

// folderOfOldDays has a turn of today, one of 10 days ago and one of 100, kept under a retention of 365 days.
func folderOfOldDays(t *testing.T, c *clock) Options {
	opts := Options{Directory: t.TempDir(), RetainDays: 365, RetentionGrace: grace, now: c.now}
	s := open(t, opts)
	for _, age := range []int{0, 10, 100} {
		writeTurns(t, s, noon.AddDate(0, 0, -age), age+1)
	}
	require.NoError(t, s.Close())
	return opts
}

func turnsAfterStart(t *testing.T, opts Options) int64 {
	s := open(t, opts)
	turns := totalsOf(t, s)[0]
	require.NoError(t, s.Close())
	return turns
}

func TestAShorterRetentionIsHeldBack(t *testing.T) {
	shorten := func(opts Options) Options {
		opts.RetainDays = 30
		return opts
	}
	t.Run("until its grace has passed", func(t *testing.T) {
		var c clock
		opts := shorten(folderOfOldDays(t, &c))
		core, logs := observer.New(zap.InfoLevel)
		opts.Logger = zap.New(core)
		s := open(t, opts)
		assert.Contains(t, warningsOf(t, s), "held back until 2026-03-17T12:00:00Z. It will delete the days from 2025-11-30 to 2025-11-30")
		assert.Equal(t, 1, logs.FilterMessageSnippet("held back").Len())
		crash(t, s)
		c.offset.Store(int64(grace - time.Hour))
		assert.EqualValues(t, 3, turnsAfterStart(t, opts))
		c.offset.Store(int64(grace))
		assert.EqualValues(t, 2, turnsAfterStart(t, opts))
		assert.Equal(t, 1, logs.FilterField(zap.String("day", "2025-11-30")).Len())
	})
	t.Run("until it is confirmed, and only that time", func(t *testing.T) {
		opts := shorten(folderOfOldDays(t, &clock{}))
		s := open(t, opts)
		retention, err := ReadRetention(opts.Directory, true)
		require.NoError(t, err)
		assert.Equal(t, Retention{"retain_days: 365, max_size_mib: 0", "retain_days: 30, max_size_mib: 0", noon}, retention)
		require.Eventually(t, func() bool { return totalsOf(t, s)[0] == 2 }, patience, 10*time.Millisecond)
		assert.Empty(t, warningsOf(t, s))
		require.NoError(t, s.Close())
		opts.RetainDays = 3
		assert.EqualValues(t, 2, turnsAfterStart(t, opts))
	})
	t.Run("anew when a slip comes back", func(t *testing.T) {
		var c clock
		opts := folderOfOldDays(t, &c)
		assert.EqualValues(t, 3, turnsAfterStart(t, shorten(opts)))
		assert.EqualValues(t, 3, turnsAfterStart(t, opts))
		c.offset.Store(int64(2 * grace))
		assert.EqualValues(t, 3, turnsAfterStart(t, shorten(opts)))
	})
	t.Run("by size too, while the old limit still applies", func(t *testing.T) {
		var c clock
		opts := folderOfOldDays(t, &c)
		opts.MaxBytes = 1
		assert.EqualValues(t, 3, turnsAfterStart(t, opts))
		c.offset.Store(int64(268 * 24 * time.Hour))
		opts.MaxBytes = 2
		assert.EqualValues(t, 2, turnsAfterStart(t, opts))
	})
	t.Run("when the clock is far ahead at start", func(t *testing.T) {
		var c clock
		opts := folderOfOldDays(t, &c)
		c.offset.Store(int64(1000 * 24 * time.Hour))
		assert.EqualValues(t, 3, turnsAfterStart(t, opts))
		c.offset.Add(int64(grace))
		assert.EqualValues(t, 0, turnsAfterStart(t, opts))
	})
	t.Run("in a folder that does not say what it kept", func(t *testing.T) {
		opts := shorten(folderOfOldDays(t, &clock{}))
		require.NoError(t, os.Remove(filepath.Join(opts.Directory, retentionFile)))
		assert.EqualValues(t, 3, turnsAfterStart(t, opts))
	})
	t.Run("for a day that is copied in", func(t *testing.T) {
		old := noon.AddDate(0, 0, -100)
		backup := folderOfOldDays(t, &clock{})
		opts := Options{Directory: t.TempDir(), RetainDays: 30, RetentionGrace: grace}
		s := open(t, opts)
		assert.Empty(t, warningsOf(t, s))
		require.NoError(t, os.Rename(pathOf(backup.Directory, old, ""), pathOf(opts.Directory, old, "")))
		require.Eventually(t, func() bool { return strings.Contains(warningsOf(t, s), "held back") }, patience, 10*time.Millisecond)
		require.NoError(t, s.Close())
		assert.EqualValues(t, 1, turnsAfterStart(t, opts))
	})
}

func TestAMissingOrWrongAuditKeyStopsTheStart(t *testing.T) {
	directory := auditedFolderOfTwoDays(t, auditKey)
	for _, withoutHead := range []bool{false, true} {
		if withoutHead {
			require.NoError(t, os.Remove(filepath.Join(directory, headFile)))
		}
		for key, want := range map[string]string{"": "audit_key is not set", "another": "not the key"} {
			_, err := Open(Options{Directory: directory, AuditKey: key})
			require.ErrorContains(t, err, want)
		}
	}
	opts := Options{Directory: directory, AuditKey: auditKey}
	require.NoError(t, open(t, opts).Close())
	assert.EqualValues(t, 5, requireValidTrail(t, opts).Signed)
}

func TestTheFloorOfFreeSpaceRefusesTelemetry(t *testing.T) {
	opts := Options{Directory: t.TempDir()}
	s := open(t, opts)
	write(t, s, spanOf(1, 2, noon), spanOf(1, 1, noon))
	crash(t, s)
	opts.MinFreeBytes = new(int64(1 << 60))
	s = open(t, opts)
	_, err := s.WriteTraces(t.Context(), spanOf(2, 2, noon))
	require.ErrorContains(t, err, "min_free_mib")
	require.Error(t, s.WriteLogs(t.Context(), logOf(noon, 0, "hello")))
	assert.Contains(t, statusOf(t, s).Failure, "min_free_mib")
	require.NoError(t, s.Flush())
	assert.Len(t, linesOf(t, pathOf(opts.Directory, noon, "turns.jsonl")), 1, "what was acknowledged still gets its record")
}

func TestWarningsNeverStopForGood(t *testing.T) {
	core, logs := observer.New(zap.WarnLevel)
	h := newHealth(zap.New(core))
	for n := range 1000 {
		h.warn(strconv.Itoa(n), noon)
		h.warn(strconv.Itoa(n), noon)
	}
	assert.Len(t, logs.TakeAll(), maxWarnings)
	h.warn("later", noon.Add(warningWindow))
	assert.Equal(t, 1, logs.FilterField(zap.Int("warnings", 1000-maxWarnings)).Len())
	h.warn("later", noon.Add(2*repeatWarningAfter))
	assert.Equal(t, 2, logs.FilterMessage("later").Len())
	var status store.Status
	h.describe(&status)
	assert.Len(t, status.Warnings, maxWarnings)
	assert.Equal(t, []string{"999", "later"}, status.Warnings[maxWarnings-2:])
}

func TestAFailedSyncDoesNotClaimThatSendersRetry(t *testing.T) {
	core, logs := observer.New(zap.ErrorLevel)
	s := open(t, Options{Directory: t.TempDir(), Logger: zap.New(core), SyncInterval: time.Hour})
	obstacle := filepath.Join(s.opts.Directory, headFile+tempSuffix)
	require.NoError(t, os.Mkdir(obstacle, folderMode))
	writeTurns(t, s, noon, 1)
	s.syncAndReport()
	assert.Equal(t, 1, logs.FilterMessageSnippet("senders are still answered").Len())
	assert.NotEmpty(t, statusOf(t, s).Failure)
	writeTurns(t, s, noon, 2)
	require.NoError(t, os.Remove(obstacle))
	s.syncAndReport()
	assert.Empty(t, statusOf(t, s).Failure)
}
