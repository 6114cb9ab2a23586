package filestore

import (
	"context"
	"crypto/sha256"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"
	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/pmetric"

	"github.com/otelcolgenai/otelcol-genai/internal/audit"
	"github.com/otelcolgenai/otelcol-genai/internal/casetest"
	"github.com/otelcolgenai/otelcol-genai/internal/collectortest"
	"github.com/otelcolgenai/otelcol-genai/internal/dialect"
	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

const erasedUser, erasedWords = "customer-4711", "my heron is ill"

// writeTurnOf writes a turn of a user, with a call that says some words.
func writeTurnOf(t testing.TB, s *Store, trace int, start time.Time, user, words string) {
	call := spanOf(trace, 2, start)
	attributes := casetest.Spans(call)[0].Attributes()
	attributes.PutStr("user.id", user)
	attributes.PutStr("gen_ai.input.messages", words)
	write(t, s, call, spanOf(trace, 1, start))
}

func erasureOf(traces ...int) store.Erasure {
	erasure := store.Erasure{Actor: "ann", Owners: []store.Owner{{Kind: store.OwnerKindUser, ID: erasedUser}}}
	for _, trace := range traces {
		erasure.Turns = append(erasure.Turns, traceID(trace))
	}
	return erasure
}

// storeWithAUser has the user in turn 1, which is sealed and has a late span; in 2, of today; and in 3, which is
// running. Turn 4 stays, and so does 5, which links to turn 1 and names the user.
func storeWithAUser(t *testing.T, opts Options) *Store {
	s := open(t, opts)
	writeTurnOf(t, s, 1, yesterday, erasedUser, erasedWords)
	writeTurnOf(t, s, 4, yesterday, "customer-47110", "hello")
	require.NoError(t, s.WriteLogs(t.Context(), logOf(yesterday, 1, "the heron again")))
	require.NoError(t, s.Flush())
	if !opts.MemoryOnly {
		sealPastDays(t, s)
	}
	write(t, s, spanOf(1, 3, yesterday))
	writeTurnOf(t, s, 2, noon, erasedUser, erasedWords)
	writeTurnOf(t, s, 5, noon, "support", "call back "+erasedUser+" today")
	linked := spanOf(5, 3, noon)
	casetest.Spans(linked)[0].Links().AppendEmpty().SetTraceID(pcommon.TraceID(traceID(1)))
	write(t, s, linked, spanOf(3, 2, noon))
	require.NoError(t, s.WriteLogs(t.Context(), logOf(noon, 0, "login of "+erasedUser, "started")))
	metrics := pmetric.NewMetrics()
	points := metrics.ResourceMetrics().AppendEmpty().ScopeMetrics().AppendEmpty().Metrics().AppendEmpty().SetEmptySum().DataPoints()
	points.AppendEmpty().Attributes().PutStr("user.id", erasedUser)
	points.AppendEmpty().Attributes().PutStr("user.id", "somebody-else")
	require.NoError(t, s.WriteMetrics(t.Context(), metrics))
	require.NoError(t, s.Audit().Append(t.Context(), audit.Event{Type: audit.TypeExport, Actor: "bob", Details: map[string]string{"user_id": erasedUser}}))
	require.NoError(t, s.Flush())
	require.Equal(t, [...]int64{5, 700}, totalsOf(t, s))
	return s
}

func requireErased(t *testing.T, s *Store) {
	t.Helper()
	require.Equal(t, [...]int64{2, 300}, totalsOf(t, s))
	assert.Equal(t, []string{"started"}, logsOf(t, s))
	for trace := 1; trace <= 3; trace++ {
		_, err := s.Turn(t.Context(), traceID(trace))
		require.ErrorIs(t, err, store.ErrNotFound)
	}
	assert.Equal(t, 3, recordOf(t, s, 5).SpanCount)
	if s.opts.MemoryOnly {
		return
	}
	content, id := contentOf(t, s.opts.Directory), traceID(1)
	for _, gone := range []string{erasedUser + `"`, erasedUser + " ", "heron", id.String(), string(id[:]), traceID(2).String(), traceID(3).String()} {
		assert.False(t, strings.Contains(content, gone), "%q is still stored", gone)
	}
	for _, kept := range []string{"customer-47110", "call back [erased] today", "somebody-else"} {
		assert.True(t, strings.Contains(content, kept), "%q is gone", kept)
	}
	report := requireValidTrail(t, s.opts)
	assert.Equal(t, [...]int64{1, 3}, [...]int64{report.Erasures, report.ErasedTurns})
}

func TestErasureLeavesNoMention(t *testing.T) {
	opts := Options{Directory: t.TempDir(), AuditKey: auditKey}
	s := storeWithAUser(t, opts)
	reader := open(t, Options{Directory: opts.Directory, ReadOnly: true})
	require.ErrorIs(t, reader.Erase(t.Context(), erasureOf(1)), errReadOnly)
	require.NoError(t, s.Erase(t.Context(), erasureOf(1, 2, 3, 99)))
	requireErased(t, s)
	assert.FileExists(t, pathOf(opts.Directory, noon, "audit.jsonl"), "today stays plain, for those who tail it")
	require.Eventually(t, func() bool { return totalsOf(t, reader) == [...]int64{2, 300} }, patience, 10*time.Millisecond)
	crash(t, s)

	s = open(t, opts)
	requireErased(t, s)
	write(t, s, spanOf(5, 4, noon))
	require.NoError(t, s.Close())
	requireValidTrail(t, opts)
	assert.Empty(t, warningsOf(t, s))
}

func TestErasureInMemory(t *testing.T) {
	s := storeWithAUser(t, Options{MemoryOnly: true})
	require.NoError(t, s.Erase(t.Context(), erasureOf(1, 2, 3)))
	requireErased(t, s)

	s = open(t, Options{MemoryOnly: true, RingCapacity: 2})
	writeTurns(t, s, noon, 1, 2, 3, 4)
	require.NoError(t, s.Erase(t.Context(), erasureOf(4)))
	assert.Equal(t, [...]int64{1, 200}, totalsOf(t, s), "what the ring had forgotten stays forgotten")
}

// interruption is a context that is cancelled once it has been asked a number of times.
type interruption struct {
	context.Context
	left int
}

func (i *interruption) Err() error {
	if i.left--; i.left < 0 {
		return context.Canceled
	}
	return nil
}

// eraseAndCrash reports whether the erasure was finished within its steps.
func eraseAndCrash(t *testing.T, s *Store, erasure store.Erasure, steps int) bool {
	s.stop()
	s.stopped.Wait()
	require.NoError(t, s.beginErasure(erasure))
	err := s.finishErasure(&interruption{t.Context(), steps})
	crash(t, s)
	return err == nil
}

func reopenAndAwaitErasure(t *testing.T, opts Options) *Store {
	s := open(t, opts)
	require.Eventually(t, func() bool {
		s.mu.Lock()
		defer s.mu.Unlock()
		return s.erasure == nil
	}, patience, time.Millisecond)
	return s
}

func TestAnInterruptedErasureIsFinishedAtTheNextStart(t *testing.T) {
	for steps, finished := 0, false; !finished; steps += 6 {
		opts := Options{Directory: t.TempDir(), AuditKey: auditKey}
		finished = eraseAndCrash(t, storeWithAUser(t, opts), erasureOf(1, 2, 3), steps)
		requireValidTrail(t, opts)
		s := reopenAndAwaitErasure(t, opts)
		requireErased(t, s)
		require.NoError(t, s.Close())
	}
}

func TestACrashBetweenTheFilesOfADay(t *testing.T) {
	for done := 1; done < len(commitOrder); done++ {
		opts := Options{Directory: t.TempDir(), AuditKey: auditKey}
		s, before := storeWithAUser(t, opts), t.TempDir()
		score := turn.Score{Target: turn.Target{TraceID: erasureOf(1).Turns[0]}, Name: "helpful", Value: new(1.0), Time: noon}
		require.NoError(t, s.WriteLogs(t.Context(), dialect.ScoresAsLogs([]turn.Score{score})))
		s.maintenance.Lock()
		require.NoError(t, s.beginErasure(erasureOf(1, 2, 3)))
		require.NoError(t, os.CopyFS(filepath.Join(before, "day"), os.DirFS(pathOf(opts.Directory, noon, ""))))
		intent := readFile(t, s.erasurePath())
		require.NoError(t, s.finishErasure(t.Context()))
		s.maintenance.Unlock()
		crash(t, s)
		overwrite(t, s.erasurePath(), intent)
		for _, of := range commitOrder[done:] {
			overwrite(t, pathOf(opts.Directory, noon, streamFiles[of]), readFile(t, filepath.Join(before, "day", streamFiles[of])))
		}
		require.NoError(t, os.Remove(pathOf(opts.Directory, noon, indexFile)))
		requireValidTrail(t, opts)
		requireErased(t, reopenAndAwaitErasure(t, opts))
		require.Empty(t, readFile(t, pathOf(opts.Directory, noon, streamFiles[streamScores])))
	}
}

func TestIngestionGoesOnDuringErasures(t *testing.T) {
	opts := Options{Directory: t.TempDir()}
	s := open(t, opts)
	const erased = 10
	for trace := 1; trace <= erased; trace++ {
		writeTurns(t, s, noon.AddDate(0, 0, -trace%2), trace)
	}
	sealPastDays(t, s)
	var erasing sync.WaitGroup
	var done atomic.Bool
	erasing.Go(func() {
		defer done.Store(true)
		for trace := 1; trace <= erased; trace++ {
			assert.NoError(t, s.Erase(t.Context(), erasureOf(trace)))
		}
	})
	sent := int64(0)
	for ; !done.Load() && sent < 5000; sent++ {
		writeTurns(t, s, noon.AddDate(0, 0, -int(sent)%2), 100+int(sent))
	}
	erasing.Wait()
	assert.Equal(t, [...]int64{sent, 200 * sent}, totalsOf(t, s))
	require.NoError(t, s.Close())
	assert.Equal(t, 3*sent, requireValidTrail(t, opts).Spans)
	assert.Equal(t, [...]int64{sent, 200 * sent}, totalsOf(t, open(t, opts)))
}

func TestVerifyTellsAnErasureFromTampering(t *testing.T) {
	// stubOut does to the event of turn 4 what an erasure would.
	stubOut := func(directory, attempt string) {
		rewrite(t, pathOf(directory, noon, "audit.jsonl"), func(l []string) []string {
			at := slices.IndexFunc(l, func(line string) bool { return strings.Contains(line, traceID(4).String()) })
			event, err := audit.ReadEvent([]byte(l[at]))
			require.NoError(t, err)
			l[at] = string(audit.NewSigner(auditKey).AppendStub(nil, event, []byte(l[at]), attempt))
			return l
		})
	}
	edit := func(name, old, replacement string) func(string) {
		return func(directory string) {
			content := string(readFile(t, pathOf(directory, noon, name)))
			require.Contains(t, content, old)
			overwrite(t, pathOf(directory, noon, name), []byte(strings.Replace(content, old, replacement, 1)))
		}
	}
	removeFirst := func(name string) func(string) {
		return func(directory string) {
			rewrite(t, pathOf(directory, noon, name), func(l []string) []string { return l[1:] })
		}
	}
	for name, c := range map[string]struct {
		before, after func(directory string)
		want          string
	}{
		"a span removed":              {after: removeFirst("spans.jsonl"), want: "span 0000000000000002 was removed"},
		"a stub removed":              {after: removeFirst("audit.jsonl"), want: "event 1 was removed"},
		"a stub edited":               {after: edit("audit.jsonl", `"actor":"bob"`, `"actor":"eve"`), want: "no erasure explains"},
		"a redacted span edited":      {after: edit("spans.jsonl", "call back", "ignore"), want: "span 0000000000000002 was edited"},
		"a span edited beforehand":    {before: edit("spans.jsonl", "call back", "ring back"), want: "span 0000000000000002 was edited"},
		"an event edited beforehand":  {before: edit("audit.jsonl", `"actor":"bob"`, `"actor":"eve"`), want: "edited before it was erased"},
		"a stub that no erasure made": {after: func(directory string) { stubOut(directory, "mine") }, want: "event 2 was removed: no erasure explains"},
		"one more stub of an erasure": {want: "no erasure explains", after: func(directory string) {
			stubOut(directory, gjson.Get(linesOf(t, pathOf(directory, noon, "audit.jsonl"))[0], "details.attempt").Str)
		}},
		"an unsigned erasure": {want: "was edited", after: func(directory string) {
			stubOut(directory, "mine")
			rewrite(t, pathOf(directory, noon, "audit.jsonl"), func(l []string) []string {
				last, err := audit.ReadEvent([]byte(l[len(l)-1]))
				require.NoError(t, err)
				details := audit.Erasure{Attempt: "mine", Stubs: map[string]string{noon.Format(time.DateOnly): fmt.Sprintf("%x", sha256.Sum256([]byte(l[1])))}}
				line, _, err := audit.NewSigner("").Append(nil, audit.Head{Seq: last.Seq, Hash: last.Hash}, audit.Event{Type: audit.TypeErasure, Details: details}, noon)
				require.NoError(t, err)
				return append(l, string(line))
			})
		}},
	} {
		t.Run(name, func(t *testing.T) {
			opts := Options{Directory: t.TempDir(), AuditKey: auditKey}
			require.NoError(t, storeWithAUser(t, opts).Close())
			if c.before != nil {
				c.before(opts.Directory)
			}
			s := open(t, opts)
			require.NoError(t, s.Erase(t.Context(), erasureOf(1, 2, 3)))
			require.NoError(t, s.Close())
			if c.after != nil {
				c.after(opts.Directory)
			}
			_, err := Verify(opts.Directory, auditKey)
			require.ErrorIs(t, err, audit.ErrTampered)
			assert.ErrorContains(t, err, c.want)
		})
	}
}

func TestFormat1CanBeErased(t *testing.T) {
	later := func() time.Time { return time.Date(2027, 1, 1, 0, 0, 0, 0, time.UTC) }
	opts := Options{Directory: t.TempDir(), AuditKey: "format-1", now: later}
	require.NoError(t, os.CopyFS(opts.Directory, os.DirFS(filepath.Join(collectortest.Root(t), "testdata", "format-1"))))
	s := open(t, opts)
	left := allRecords(t, s)
	require.Len(t, left, 8)
	for id := range maps.Clone(left) {
		require.NoError(t, s.Erase(t.Context(), store.Erasure{Turns: []turn.TraceID{id}}))
		delete(left, id)
		require.Equal(t, left, allRecords(t, s))
		require.False(t, strings.Contains(contentOf(t, opts.Directory), id.String()))
		require.EqualValues(t, 8-len(left), requireValidTrail(t, opts).ErasedTurns)
	}
	require.NoError(t, s.Close())
	assert.Empty(t, allRecords(t, open(t, opts)))
}
