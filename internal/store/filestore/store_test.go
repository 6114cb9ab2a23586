package filestore

import (
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/plog"
	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/otelcolgenai/otelcol-genai/internal/casetest"
	"github.com/otelcolgenai/otelcol-genai/internal/dialect"
	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

func allRecords(t *testing.T, s *Store) map[turn.TraceID]turn.Record {
	records := map[turn.TraceID]turn.Record{}
	require.NoError(t, store.EachTurn(t.Context(), s, store.Filter{}, func(r *turn.Record) bool {
		require.NotContains(t, records, r.TraceID)
		record := *r
		record.Revision = 0
		records[r.TraceID] = record
		return true
	}))
	return records
}

func TestAnyOrderSplitDuplicationOrRestartGivesTheSameRecords(t *testing.T) {
	var requests []ptrace.Traces
	for _, c := range casetest.Load(t) {
		requests = append(requests, c.Traces...)
	}
	later := func() time.Time { return time.Date(2040, 1, 1, 0, 0, 0, 0, time.UTC) }
	reference := open(t, Options{MemoryOnly: true})
	write(t, reference, requests...)
	want := allRecords(t, reference)
	require.Greater(t, len(want), 60)

	seeds := uint64(3)
	if testing.Short() {
		seeds = 1
	}
	for seed := range seeds {
		random, opts := rand.New(rand.NewPCG(seed, 9)), Options{Directory: t.TempDir(), now: later}
		spans := casetest.Singles(requests...)
		for range len(spans) / 4 {
			spans = append(spans, spans[random.IntN(len(spans))])
		}
		random.Shuffle(len(spans), func(i, j int) { spans[i], spans[j] = spans[j], spans[i] })
		s, genAI, waiting := open(t, opts), map[pcommon.TraceID]bool{}, []ptrace.Traces{}
		for len(spans) > 0 {
			batch := spans[:1+random.IntN(min(len(spans), 20))]
			spans = spans[len(batch):]
			write(t, s, casetest.Join(batch...))
			for _, single := range batch {
				id := casetest.Spans(single)[0].TraceID()
				genAI[id] = genAI[id] || dialect.FactsOf(single)[0].IsGenAI()
			}
			waiting = slices.DeleteFunc(append(waiting, batch...), func(single ptrace.Traces) bool { return genAI[casetest.Spans(single)[0].TraceID()] })
			switch random.IntN(14) {
			case 0:
				require.NoError(t, s.Close())
			case 1:
				crash(t, s)
			case 2:
				require.NoError(t, s.Flush())
				sealPastDays(t, s)
			}
			if s.closed {
				// Only a span that came before every GenAI span of its trace has to be sent again.
				s = open(t, opts)
				write(t, s, waiting...)
			}
		}
		require.Equal(t, want, allRecords(t, s), "seed %d", seed)
		require.NoError(t, s.Close())
		_, err := Verify(opts.Directory, "")
		require.NoError(t, err)
		s = open(t, opts)
		require.Equal(t, want, allRecords(t, s), "seed %d", seed)
		assert.Empty(t, warningsOf(t, s))
	}
}

func TestConcurrentWritersReadersAndSealing(t *testing.T) {
	s := open(t, Options{Directory: t.TempDir(), SealAfter: time.Millisecond, SyncInterval: 5 * time.Millisecond})
	const turns = 150
	var work sync.WaitGroup
	for span := 1; span <= 4; span++ {
		work.Go(func() {
			for trace := 1; trace <= turns; trace++ {
				_, err := s.WriteTraces(t.Context(), spanOf(trace, span, noon.AddDate(0, 0, -trace%3)))
				assert.NoError(t, err)
				if span == 4 && trace%10 == 0 {
					assert.NoError(t, s.Flush())
					_, err := s.Turns(t.Context(), store.TurnQuery{Filter: store.Filter{Text: "köln"}})
					assert.NoError(t, err)
				}
			}
		})
	}
	work.Wait()
	assert.Equal(t, [...]int64{turns, turns * 300}, totalsOf(t, s))
	require.Eventually(t, func() bool { status := statusOf(t, s); return status.SealedDays == 2 && status.OpenTurns == 0 }, patience, 10*time.Millisecond)
	assert.Equal(t, [...]int64{turns, turns * 300}, totalsOf(t, s))
	assert.Empty(t, warningsOf(t, s))
}

func TestOnlyGenAITracesAreStored(t *testing.T) {
	directory := t.TempDir()
	s := open(t, Options{Directory: directory})
	write(t, s, spanOf(1, 1, noon), spanOf(2, 1, noon), spanOf(2, 2, noon))
	require.NoError(t, s.Flush())
	_, err := s.Turn(t.Context(), traceID(1))
	require.ErrorIs(t, err, store.ErrNotFound)
	assert.Equal(t, 2, recordOf(t, s, 2).SpanCount)
	assert.Len(t, linesOf(t, pathOf(directory, noon, "spans.jsonl")), 2)
}

func TestARootlessTurnRunsThenIsIncompleteThenEnds(t *testing.T) {
	directory := t.TempDir()
	s := open(t, Options{Directory: directory, IdleTTL: time.Hour})
	write(t, s, spanOf(1, 2, noon))
	s.tendTurns(time.Now().Add(time.Minute))
	assert.Equal(t, turn.StatusRunning, recordOf(t, s, 1).Status)
	assert.NoFileExists(t, pathOf(directory, noon, "turns.jsonl"))

	s.tendTurns(time.Now().Add(2 * time.Hour))
	assert.Equal(t, turn.StatusIncomplete, recordOf(t, s, 1).Status)

	write(t, s, spanOf(1, 1, noon))
	require.Eventually(t, func() bool { return len(linesOf(t, pathOf(directory, noon, "turns.jsonl"))) == 2 }, patience, 10*time.Millisecond)
	assert.Equal(t, turn.StatusOK, recordOf(t, s, 1).Status)
	assert.Equal(t, 2, recordOf(t, s, 1).Revision)
	assert.Equal(t, [...]int64{1, 100}, totalsOf(t, s))
}

func TestWatchersHearLateSpansAsDifferences(t *testing.T) {
	s := open(t, Options{Directory: t.TempDir()})
	var differences []int64
	s.Watch(store.Watcher{Settled: func(record, previous *turn.Record) {
		if differences = append(differences, record.Input.Value()); previous != nil {
			differences[len(differences)-1] -= previous.Input.Value()
		}
	}})
	writeTurns(t, s, noon, 1)
	writeTurns(t, s, noon, 1)
	write(t, s, spanOf(1, 4, noon))
	require.NoError(t, s.Close())
	assert.Equal(t, []int64{200, 100}, differences)
}

func TestOddTimesAreFiledUnderToday(t *testing.T) {
	directory := t.TempDir()
	s := open(t, Options{Directory: directory, RetainDays: 7})
	starts := []time.Time{time.Unix(0, 0).UTC(), noon.AddDate(1, 0, 0), noon.AddDate(0, 0, -8), noon.AddDate(0, 0, -7)}
	for i, start := range starts {
		writeTurns(t, s, start, i+1)
	}
	assert.Len(t, linesOf(t, pathOf(directory, noon, "turns.jsonl")), 3)
	assert.Len(t, linesOf(t, pathOf(directory, starts[3], "turns.jsonl")), 1)
	assert.Equal(t, starts[1], recordOf(t, s, 2).Start)
	page, err := s.Turns(t.Context(), store.TurnQuery{Filter: store.Filter{To: starts[3]}})
	require.NoError(t, err)
	assert.Len(t, page.Turns, 2)
}

func TestATurnAcrossMidnightIsInOneDay(t *testing.T) {
	midnight := noon.Add(-12 * time.Hour)
	directory, yesterday := t.TempDir(), midnight.Add(-time.Minute)
	s := open(t, Options{Directory: directory})
	writeTurns(t, s, midnight, 1)
	write(t, s, spanOf(1, 4, yesterday))
	require.NoError(t, s.Close())
	assert.NoFileExists(t, pathOf(directory, yesterday, "turns.jsonl"))
	s = open(t, Options{Directory: directory})
	assert.Equal(t, [...]int64{1, 300}, totalsOf(t, s))
	assert.Equal(t, yesterday, recordOf(t, s, 1).Start)
	assert.Equal(t, 2, recordOf(t, s, 1).Revision)
}

func TestSpansPastTheLimitKeepTheirFacts(t *testing.T) {
	opts := Options{Directory: t.TempDir(), MaxSpans: 2}
	s := open(t, opts)
	write(t, s, spanOf(1, 2, noon), casetest.Join(spanOf(1, 3, noon), spanOf(1, 4, noon), spanOf(1, 5, noon)))
	crash(t, s)
	stored := linesOf(t, pathOf(opts.Directory, noon, "spans.jsonl"))
	assert.Contains(t, stored[1], "gen_ai.input.messages")
	assert.NotContains(t, stored[2], "gen_ai.input.messages")
	assert.Equal(t, [...]int64{1, 400}, totalsOf(t, open(t, opts)))
}

func TestSpansWithEmptyIDsCountOnce(t *testing.T) {
	s := open(t, Options{Directory: t.TempDir()})
	request := casetest.Join(spanOf(0, 0, noon), spanOf(0, 0, noon.Add(time.Second)), spanOf(1, 0, noon))
	write(t, s, request, request)
	assert.Equal(t, [...]int64{3, 300}, totalsOf(t, s))
}

func TestOpenTurnsAreBounded(t *testing.T) {
	s := open(t, Options{Directory: t.TempDir()})
	const turns = maxActiveTurns * 3 / 2
	for first := 1; first <= turns; first += 1000 {
		request := ptrace.NewTraces()
		spans := request.ResourceSpans().AppendEmpty().ScopeSpans().AppendEmpty().Spans()
		for trace := first; trace < first+1000; trace++ {
			casetest.Spans(spanOf(trace, 2, noon))[0].MoveTo(spans.AppendEmpty())
		}
		write(t, s, request)
		require.LessOrEqual(t, statusOf(t, s).OpenTurns, int64(maxActiveTurns*5/4))
	}
	assert.Equal(t, turn.StatusIncomplete, recordOf(t, s, 1).Status)
	write(t, s, spanOf(1, 1, noon))
	assert.Equal(t, turn.StatusOK, recordOf(t, s, 1).Status)
	assert.Equal(t, [...]int64{turns, turns * 100}, totalsOf(t, s))
}

func TestMemoryOnlyKeepsTheNewestTurnsAndNoFile(t *testing.T) {
	directory := filepath.Join(t.TempDir(), "data")
	s := open(t, Options{Directory: directory, MemoryOnly: true, RingCapacity: 3})
	writeTurns(t, s, noon, 1, 2, 3, 4, 5)
	write(t, s, spanOf(5, 4, noon))
	require.NoError(t, s.Flush())
	assert.Equal(t, [...]int64{3, 700}, totalsOf(t, s))
	_, err := s.Turn(t.Context(), traceID(2))
	require.ErrorIs(t, err, store.ErrNotFound)

	for trace := 6; trace < 6+2*idleSegments; trace++ {
		huge := spanOf(trace, 2, noon)
		casetest.Spans(huge)[0].Attributes().PutStr("text", string(slices.Repeat([]byte{'x'}, segmentBytes)))
		write(t, s, huge, spanOf(trace, 1, noon))
		require.NoError(t, s.Flush())
	}
	assert.Len(t, s.currentDays(), idleSegments)
	assert.Equal(t, [...]int64{3, 300}, totalsOf(t, s))
	assert.NoDirExists(t, directory)
}

func TestAReaderFollowsAnotherWritersFolder(t *testing.T) {
	directory, yesterday := filepath.Join(t.TempDir(), "data"), noon.AddDate(0, 0, -1)
	reader := open(t, Options{Directory: directory, ReadOnly: true})
	assert.NoDirExists(t, directory)
	_, err := reader.WriteTraces(t.Context(), spanOf(1, 2, noon))
	require.ErrorIs(t, err, errReadOnly)
	sees := func(turns, tokens int64) {
		t.Helper()
		require.Eventually(t, func() bool { return totalsOf(t, reader) == [...]int64{turns, tokens} }, patience, 10*time.Millisecond)
	}
	writer := open(t, Options{Directory: directory})
	write(t, writer, spanOf(1, 2, yesterday))
	sees(1, 100)
	assert.Equal(t, turn.StatusRunning, recordOf(t, reader, 1).Status)
	writeTurns(t, writer, yesterday, 1, 2)
	sees(2, 400)
	sealPastDays(t, writer)
	write(t, writer, spanOf(2, 4, yesterday))
	sees(2, 500)
	require.NoError(t, writer.Close())
	require.NoError(t, os.RemoveAll(filepath.Dir(pathOf(directory, yesterday, "x"))))
	sees(0, 0)
}

func TestComponentsShareOneStore(t *testing.T) {
	opts := Options{Directory: t.TempDir()}
	reader := Share(opts.Directory + "/.")
	writer, err := ShareForWriting(opts)
	require.NoError(t, err)
	_, err = ShareForWriting(Options{Directory: opts.Directory, RetainDays: 1})
	require.ErrorContains(t, err, "different settings")
	first, err := reader.Open(nil)
	require.NoError(t, err)
	second, err := writer.Open(nil)
	require.NoError(t, err)
	require.Same(t, first, second)
	require.NoError(t, writer.Close())
	write(t, first, spanOf(1, 2, noon))
	require.NoError(t, reader.Close())
	assert.True(t, first.closed)
}

func TestSearchReadsEscapesAndIgnoresKeys(t *testing.T) {
	s := open(t, Options{Directory: t.TempDir()})
	writeTurns(t, s, noon, 1, 2)
	for text, want := range map[string]int{"AUS KÖLN": 2, "grüße": 2, `"role":"user"`: 2, traceID(2).String(): 1, "input_tokens": 0, "Bonn": 0} {
		page, err := s.Turns(t.Context(), store.TurnQuery{Filter: store.Filter{Text: text}})
		require.NoError(t, err)
		assert.Len(t, page.Turns, want, text)
		result, err := s.Aggregate(t.Context(), store.Query{Source: store.SourceCalls, Filter: store.Filter{Text: text}})
		require.NoError(t, err)
		assert.EqualValues(t, 2*want, result.Total.Count, text)
	}
}

func TestLogsComeNewestFirstWhateverTheirOrderOfArrival(t *testing.T) {
	s, random := open(t, Options{Directory: t.TempDir()}), rand.New(rand.NewPCG(1, 1))
	for _, minutes := range slices.Collect(slices.Chunk(random.Perm(3000), 100)) {
		logs := plog.NewLogs()
		records := logs.ResourceLogs().AppendEmpty().ScopeLogs().AppendEmpty().LogRecords()
		for _, ago := range minutes {
			record := records.AppendEmpty()
			record.SetTimestamp(pcommon.NewTimestampFromTime(noon.Add(-time.Duration(ago) * time.Minute)))
			record.Body().SetStr(string(make([]byte, 100)))
		}
		require.NoError(t, s.WriteLogs(t.Context(), logs))
	}
	sealPastDays(t, s)
	next := noon.Add(-11 * time.Minute)
	filter := store.LogFilter{From: noon.Add(-2500 * time.Minute), To: noon.Add(-10 * time.Minute)}
	require.NoError(t, s.Logs(t.Context(), filter, func(logs plog.Logs) bool {
		require.Equal(t, next, logs.ResourceLogs().At(0).ScopeLogs().At(0).LogRecords().At(0).Timestamp().AsTime())
		next = next.Add(-time.Minute)
		return true
	}))
	assert.Equal(t, noon.Add(-2501*time.Minute), next)
}
