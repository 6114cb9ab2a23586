package filestore

import (
	"cmp"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/otelcolgenai/otelcol-genai/internal/casetest"
	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

func TestAGrowingTurnWritesInProportionToItsCalls(t *testing.T) {
	for name, gap := range map[string]time.Duration{"busy": time.Second, "slow": 10 * time.Minute} {
		t.Run(name, func(t *testing.T) {
			bytesPerCall := func(calls int) int {
				s := open(t, Options{Directory: t.TempDir()})
				heard := int64(0)
				s.stop()
				s.stopped.Wait()
				s.Watch(store.Watcher{Settled: func(record, previous *turn.Record) {
					heard += record.Input.Value() - cmp.Or(previous, &turn.Record{}).Input.Value()
				}})
				write(t, s, spanOf(1, 1, noon))
				for call := 1; call <= calls; call++ {
					write(t, s, spanOf(1, call+1, noon))
					s.tendTurns(time.Now().Add(gap))
					s.feed.Flush()
					require.EqualValues(t, 100*call, heard, "watchers do not wait for the record to be written")
				}
				assert.Equal(t, [...]int64{1, 100 * int64(calls)}, totalsOf(t, s))
				require.NoError(t, s.Close())
				assert.EqualValues(t, 100*calls, heard)
				return (len(readFile(t, pathOf(s.opts.Directory, noon, "turns.jsonl"))) + len(readFile(t, pathOf(s.opts.Directory, noon, "audit.jsonl")))) / calls
			}
			assert.Less(t, bytesPerCall(400), 2*bytesPerCall(40))
		})
	}
}

func TestReadingATurnBackHoldsUpNoOtherSender(t *testing.T) {
	s := open(t, Options{Directory: t.TempDir()})
	writeTurns(t, s, yesterday, 1)
	// The read of its record stalls for as long as this lock is held.
	records := s.journalsOf(s.currentDays()[0])[streamTurns]
	s.stop()
	s.stopped.Wait()
	records.mu.Lock()
	var late sync.WaitGroup
	for id := 4; id <= 5; id++ {
		late.Go(func() {
			_, err := s.WriteTraces(t.Context(), spanOf(1, id, yesterday))
			assert.NoError(t, err)
		})
	}
	require.Eventually(t, func() bool {
		s.mu.Lock()
		defer s.mu.Unlock()
		return len(s.open.recalling) == 1
	}, patience, time.Millisecond)
	write(t, s, spanOf(2, 2, noon))
	records.mu.Unlock()
	late.Wait()
	assert.Equal(t, [...]int64{2, 500}, totalsOf(t, s))
}

func TestAnEntrySpanWithARemoteParentEndsItsTurn(t *testing.T) {
	s := open(t, Options{Directory: t.TempDir(), MaxSpans: 1})
	entry := spanOf(1, 1, noon)
	span := casetest.Spans(entry)[0]
	span.SetKind(ptrace.SpanKindServer)
	span.SetParentSpanID(pcommon.SpanID{9})
	span.SetFlags(768)
	span.Attributes().PutStr("url.path", "/ask")
	write(t, s, spanOf(1, 2, noon), entry)
	s.tendTurns(time.Now().Add(time.Second))
	assert.Contains(t, linesOf(t, pathOf(s.opts.Directory, noon, "turns.jsonl"))[0], `"revision":1,"status":"ok"`)
	assert.Contains(t, linesOf(t, pathOf(s.opts.Directory, noon, "spans.jsonl"))[1], "/ask")
}

func TestResentLogsAreStoredOnce(t *testing.T) {
	opts := Options{Directory: t.TempDir()}
	s := open(t, opts)
	send := func(bodies ...string) { require.NoError(t, s.WriteLogs(t.Context(), logOf(yesterday, 0, bodies...))) }
	send("a", "a", "b")
	send("a", "a", "b")
	send("b", "c")
	assert.Equal(t, []string{"a", "a", "b", "c"}, logsOf(t, s))
	sealPastDays(t, s)
	crash(t, s)
	s = open(t, opts)
	send("a", "a", "a", "c", "d")
	require.NoError(t, s.WriteLogs(t.Context(), logOf(yesterday.Add(time.Nanosecond), 0, "d")))
	assert.Equal(t, []string{"a", "a", "a", "b", "c", "d", "d"}, logsOf(t, s))
}

func TestAHugeTurnDoesNotEndTheSmallOnes(t *testing.T) {
	s := open(t, Options{MemoryOnly: true})
	s.stop()
	s.stopped.Wait()
	write(t, s, spanOf(1, 2, noon))
	huge := ptrace.NewTraces()
	spans := huge.ResourceSpans().AppendEmpty().ScopeSpans().AppendEmpty().Spans()
	for id := 2; id <= maxOpenSpans+2; id++ {
		casetest.Spans(spanOf(2, id, noon))[0].MoveTo(spans.AppendEmpty())
	}
	write(t, s, huge)
	s.expire(time.Now())
	assert.False(t, s.open.byID[traceID(1)].expired)
	crash(t, s)
}
