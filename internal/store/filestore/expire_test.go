package filestore

import (
	"context"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/otelcolgenai/otelcol-genai/internal/audit"
	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/store/expiry"
	"github.com/otelcolgenai/otelcol-genai/internal/store/storetest"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

type traceWriter struct{ *Store }

func (w traceWriter) WriteTraces(ctx context.Context, traces ptrace.Traces) error {
	_, err := w.Store.WriteTraces(ctx, traces)
	return err
}

func runPolicy(t *testing.T, s *Store, policy expiry.Policy, now time.Time) {
	s.maintenance.Lock()
	defer s.maintenance.Unlock()
	s.retention.state.InForce.Policy = policy
	require.NoError(t, s.expireContent(t.Context(), now))
	s.retention.state.InForce.Policy = expiry.Policy{}
}

func TestContentAndTenantsExpire(t *testing.T) {
	for _, sealed := range []bool{false, true} {
		opts := Options{Directory: t.TempDir(), AuditKey: "key", SettleAfter: 100 * time.Millisecond}
		s := open(t, opts)
		storetest.Expiry(t, s, traceWriter{s}, noon, func(policy expiry.Policy, now time.Time) {
			if sealed {
				sealPastDays(t, s)
			}
			runPolicy(t, s, policy, now)
			require.NoError(t, s.sync())
			assert.NotZero(t, requireValidTrail(t, opts).ExpiredSpans)
		}, func() string { return contentOf(t, opts.Directory) })
		totals := totalsOf(t, s)
		require.NoError(t, s.Close())
		assert.Equal(t, totals, totalsOf(t, open(t, opts)))
	}
}

func TestAnExpiryHidesNoEdit(t *testing.T) {
	old := noon.AddDate(0, 0, -5)
	for _, editFirst := range []bool{true, false} {
		opts := Options{Directory: t.TempDir()}
		s := open(t, opts)
		writeTurns(t, s, old, 1, 2)
		require.NoError(t, s.Close())
		edit := func() {
			rewrite(t, pathOf(opts.Directory, old, "spans.jsonl"), func(lines []string) []string {
				lines[0] = strings.Replace(lines[0], `"name":"`, `"name":"x`, 1)
				return lines
			})
		}
		if editFirst {
			edit()
		}
		s = open(t, opts)
		runPolicy(t, s, expiry.Policy{ContentDays: 1}, noon)
		require.NoError(t, s.Close())
		if !editFirst {
			requireValidTrail(t, opts)
			edit()
		}
		_, err := Verify(opts.Directory, "")
		require.ErrorIs(t, err, audit.ErrTampered)
	}
}

func TestTheTrailHoldsThroughAnUnfinishedExpiryAndALaterErasure(t *testing.T) {
	old, opts := noon.AddDate(0, 0, -5), Options{Directory: t.TempDir()}
	s := open(t, opts)
	writeTurns(t, s, old, 1, 2)
	require.NoError(t, s.Close())
	path := pathOf(opts.Directory, old, "spans.jsonl")
	whole := readFile(t, path)
	s = open(t, opts)
	runPolicy(t, s, expiry.Policy{ContentDays: 1}, noon)
	require.NoError(t, s.Close())

	// As if the process had been killed once the events were written.
	overwrite(t, path, whole)
	requireValidTrail(t, opts)
	s = open(t, opts)
	runPolicy(t, s, expiry.Policy{ContentDays: 1}, noon)
	assert.Contains(t, string(readFile(t, path)), "content_expired")
	require.NoError(t, s.Erase(t.Context(), store.Erasure{Turns: []turn.TraceID{traceID(1)}}))
	require.NoError(t, s.Close())
	requireValidTrail(t, opts)
}

func TestAShorterLimitOnContentIsHeldBack(t *testing.T) {
	hasExpired := func(opts Options) bool {
		s := open(t, opts)
		newKeeper(s).tend(t.Context())
		require.NoError(t, s.Close())
		return strings.Contains(contentOf(t, opts.Directory), "content_expired")
	}
	shortened := func(c *clock) Options {
		opts := folderOfOldDays(t, c)
		opts.Expiry = expiry.Policy{ContentDays: 7}
		return opts
	}
	t.Run("until its grace has passed", func(t *testing.T) {
		var c clock
		opts := shortened(&c)
		s := open(t, opts)
		assert.Contains(t, warningsOf(t, s), "until 2026-03-17T12:00:00Z. It will take content or tenants out of the days from 2025-11-30 to 2026-02-28")
		require.NoError(t, s.Close())
		c.offset.Store(int64(grace - time.Hour))
		assert.False(t, hasExpired(opts))
		c.offset.Store(int64(grace))
		assert.True(t, hasExpired(opts))
	})
	t.Run("until it is confirmed", func(t *testing.T) {
		opts := shortened(&clock{})
		assert.False(t, hasExpired(opts))
		retention, err := ReadRetention(opts.Directory, true)
		require.NoError(t, err)
		assert.Contains(t, retention.Configured, "retain_content_days: 7")
		assert.True(t, hasExpired(opts))
	})
	t.Run("when the folder does not say what it kept", func(t *testing.T) {
		opts := shortened(&clock{})
		require.NoError(t, os.Remove(filepath.Join(opts.Directory, retentionFile)))
		assert.False(t, hasExpired(opts))
	})
	t.Run("when the clock has leapt", func(t *testing.T) {
		var c clock
		opts := Options{Directory: t.TempDir(), RetentionGrace: grace, now: c.now, Expiry: expiry.Policy{ContentDays: 7}}
		s := open(t, opts)
		writeTurns(t, s, noon, 1)
		newKeeper(s).tend(t.Context())
		assert.Empty(t, warningsOf(t, s), "a new folder holds nothing back")
		require.NoError(t, s.Close())
		c.offset.Store(int64(400 * 24 * time.Hour))
		assert.False(t, hasExpired(opts))
	})
}
