package intake

import (
	"cmp"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/zeebo/xxh3"
	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/plog"
	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

var noon = time.Date(2026, 3, 10, 12, 0, 0, 0, time.UTC)

func TestDayFor(t *testing.T) {
	calendar := Calendar{Now: noon, RetainDays: 7}
	for when, want := range map[time.Time]string{
		noon.AddDate(0, 0, -7): "2026-03-03", noon.AddDate(0, 0, -8): "2026-03-10",
		noon.AddDate(0, 0, 1): "2026-03-10", time.Unix(0, 0): "2026-03-10",
	} {
		assert.Equal(t, want, calendar.DayFor(when.UnixNano()).String(), when)
	}
}

func TestPartsStaySmallHoweverLargeTheResource(t *testing.T) {
	const spans, traceCount, partBytes = 300, 7, 100_000
	traces := ptrace.NewTraces()
	resource := traces.ResourceSpans().AppendEmpty()
	resource.Resource().Attributes().PutStr("process.command_line", strings.Repeat("x", 30_000))
	for n := range spans {
		span := resource.ScopeSpans().AppendEmpty().Spans().AppendEmpty()
		span.SetTraceID(pcommon.TraceID{byte(n%traceCount + 1)})
		span.SetSpanID(pcommon.SpanID{1, byte(n >> 8), byte(n)})
		if n >= spans-traceCount {
			span.Attributes().PutStr("gen_ai.operation.name", "chat")
		}
	}
	seen := map[turn.SpanID]bool{}
	for part := range Traces(traces, Calendar{Now: noon}, PartSize{Bytes: partBytes, Traces: 100}) {
		require.Less(t, len(part.Lines), partBytes+31_000)
		var joined []byte
		for _, trace := range part.Traces {
			assert.True(t, trace.GenAI, "a later part's span makes the trace GenAI")
			for _, span := range trace.Spans {
				read, err := ReadSpan(span.Sum.Day, span.Line)
				require.NoError(t, err)
				require.Equal(t, []any{trace.ID, span.Facts, span.Sum}, []any{read.TraceID(), read.Facts, read.Sum})
				require.False(t, seen[span.Facts.ID])
				seen[span.Facts.ID], joined = true, append(joined, span.Line...)
			}
		}
		require.Equal(t, part.Lines, joined)
	}
	assert.Len(t, seen, spans)
}

func TestLogsThatAreAlikeAreNumberedAcrossParts(t *testing.T) {
	logs := plog.NewLogs()
	records := logs.ResourceLogs().AppendEmpty().ScopeLogs().AppendEmpty().LogRecords()
	for _, body := range []string{"a", "b", "a", "a"} {
		records.AppendEmpty().Body().SetStr(body)
	}
	var copies []int
	for part := range Logs(logs, Calendar{Now: noon}, 1, xxh3.Hash) {
		require.Len(t, part, 1)
		copies = append(copies, part[0].Copy)
	}
	assert.Equal(t, []int{0, 0, 1, 2}, copies)
}

func TestFeed(t *testing.T) {
	revision := func(trace byte, n int) *turn.Record { return &turn.Record{TraceID: turn.TraceID{trace}, Revision: n} }
	at := func(seconds int) time.Time { return noon.Add(time.Duration(seconds) * time.Second) }
	newFeed := func() (*Feed, *[]string) {
		feed, heard := NewFeed(10*time.Second, 2), &[]string{}
		feed.Watch(store.Watcher{Settled: func(record, previous *turn.Record) {
			*heard = append(*heard, fmt.Sprintf("%d: %d after %d", record.TraceID[0], record.Revision, cmp.Or(previous, &turn.Record{}).Revision))
		}})
		return feed, heard
	}
	t.Run("a turn that keeps growing still settles", func(t *testing.T) {
		feed, heard := newFeed()
		var previous *turn.Record
		for second := 1; second <= 61; second++ {
			record := revision(1, second)
			feed.Ended(record, previous, at(second))
			feed.Deliver(at(second))
			previous = record
		}
		feed.Flush()
		assert.Equal(t, []string{"1: 60 after 0", "1: 61 after 60"}, *heard)
	})
	t.Run("the oldest settle early, and the erased never", func(t *testing.T) {
		feed, heard := newFeed()
		for trace := range byte(4) {
			feed.Ended(revision(trace, 1), nil, noon)
		}
		feed.Forget(func(id turn.TraceID) bool { return id[0]%2 == 0 })
		feed.Deliver(noon)
		assert.Equal(t, []string{"1: 1 after 0"}, *heard)
		feed.Deliver(at(10))
		assert.Equal(t, []string{"1: 1 after 0", "3: 1 after 0"}, *heard)
	})
}
