package api

import (
	"context"
	"fmt"
	"net/http"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/plog"
	"go.opentelemetry.io/collector/pdata/pmetric"
	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/otelcolgenai/otelcol-genai/internal/store"
)

func TestLogs(t *testing.T) {
	f := newFixture(t)
	tied := "[spanId=" + spanID(2).String() + " traceId=" + traceID(1).String() + "] slow"
	f.log(recently, plog.SeverityNumberDebug, "started")
	f.log(recently.Add(time.Second), plog.SeverityNumberWarn, tied)
	f.log(recently.Add(time.Minute), plog.SeverityNumberError, "Boom 42\nat line 1")
	for query, want := range map[string][]any{
		"level=warn":                      {"error", "warn"},
		"q=boom":                          {"error"},
		"q=boom&case_sensitive=true":      {},
		`q=^s|\d\n&regex=true`:            {"error", "debug"},
		"trace_id=" + traceID(1).String(): {"warn"},
		"service=other":                   {},
	} {
		assert.Equal(t, want, pluck(f.get("/logs?" + query)["logs"], "level"), query)
	}
	summary := f.get("/logs/summary?bucket=1m")
	assert.Subset(t, summary["total"], object{"debug": 1.0, "info": 0.0, "warn": 1.0, "error": 1.0})
	assert.Equal(t, []any{0.0, 1.0}, pluck(summary["buckets"], "error"))
	assert.Equal(t, recently.Add(time.Minute).Format("2006-01-02T15:04:05")+".000Z ERROR shop Boom 42\n\tat line 1\n",
		f.do(http.MethodGet, prefix+"/logs/export?level=error", "").body)
}

// countingStore counts the log records that are read.
type countingStore struct {
	store.Backend
	read *atomic.Int64
}

func (c countingStore) Logs(ctx context.Context, filter store.LogFilter, yield func(plog.Logs) bool) error {
	return c.Backend.Logs(ctx, filter, func(logs plog.Logs) bool { c.read.Add(1); return yield(logs) })
}

func TestLogsOfOthersAreNotRead(t *testing.T) {
	var read atomic.Int64
	f := newFixture(t, func(s *Settings) { s.Store = countingStore{s.Store, &read} })
	f.log(recently, plog.SeverityNumberInfo, `{"conv":"c-1\/x","sid":"s-1","user":"zoë"}`)
	for range 10 {
		f.log(recently, plog.SeverityNumberInfo, "other")
	}
	f.log(recently, plog.SeverityNumberInfo, "Connection REFUSED by db-2")
	for query, want := range map[string]int{
		"conversation_id=c-1/x": 1, "session_id=s-1": 1, "user_id=zo%C3%AB": 1, "service=bank": 0,
		"q=refused+by": 1, "q=connection.*db-\\d&regex=true": 1, "q=timeout": 0,
	} {
		read.Store(0)
		assert.Len(t, f.get("/logs?" + query)["logs"], want, query)
		assert.EqualValues(t, want, read.Load(), query)
	}
}

func TestLogCountsOfBusyMinutesAreReadOnce(t *testing.T) {
	var read atomic.Int64
	f := newFixture(t, func(s *Settings) { s.Store = countingStore{s.Store, &read} })
	const busy = 1200 // enough to be kept for a minute
	for minute, records := range []int{busy, busy, 3, 0, busy, 5} {
		for i := range records {
			f.log(recently.Add(time.Duration(minute)*time.Minute+time.Duration(i)*time.Millisecond), plog.SeverityNumberWarn, "x")
		}
	}
	warnings := func(query string) []any { return pluck(f.get("/logs/summary?bucket=1m" + query)["buckets"], "warn") }
	want := []any{1200.0, 1200.0, 3.0, 1200.0, 5.0}
	assert.Equal(t, want, warnings(""))
	read.Store(0)
	assert.Equal(t, want, warnings(""))
	assert.Less(t, read.Load(), int64(20))
	assert.Equal(t, []any{200.0, 1200.0, 3.0, 1000.0},
		warnings(fmt.Sprintf("&from=%d&to=%d", recently.Unix()+1, recently.Unix()+241)), "a window may cut a minute")
	assert.Empty(t, warnings("&level=error"))
}

func TestLogPagesSplitRecordsOfOneInstant(t *testing.T) {
	f := newFixture(t)
	var want, got []any
	for i := range 11 {
		f.log(recently.Add(time.Duration(i/5)), plog.SeverityNumberInfo, fmt.Sprint(i))
		want = append(want, fmt.Sprint(i))
	}
	for cursor := ""; ; {
		page := f.get("/logs?limit=2&cursor=" + cursor)
		got = append(got, pluck(page["logs"], "body")...)
		if cursor = page["next_cursor"].(string); cursor == "" {
			break
		}
	}
	assert.ElementsMatch(t, want, got)
}

func TestFollowingLogsSendsEachNewRecordOnce(t *testing.T) {
	f := newFixture(t)
	f.log(time.Now(), plog.SeverityNumberWarn, "before")
	next := f.follow("/logs/stream?level=warn")
	f.log(time.Now(), plog.SeverityNumberInfo, "quiet")
	for i, body := range []string{"first", "from a sender that batches"} {
		f.log(time.Now().Add(-time.Duration(i)*5*time.Second), plog.SeverityNumberWarn, body)
		_, record := next()
		assert.Equal(t, body, record["body"])
	}
}

func (f *fixture) requests(service string, ago time.Duration, total int64) {
	metrics := pmetric.NewMetrics()
	resource := metrics.ResourceMetrics().AppendEmpty()
	resource.Resource().Attributes().PutStr("service.name", service)
	metric := resource.ScopeMetrics().AppendEmpty().Metrics().AppendEmpty()
	metric.SetName("requests")
	metric.SetEmptySum().SetIsMonotonic(true)
	metric.Sum().SetAggregationTemporality(pmetric.AggregationTemporalityCumulative)
	point := metric.Sum().DataPoints().AppendEmpty()
	point.Attributes().PutStr("status", "200")
	point.SetTimestamp(pcommon.NewTimestampFromTime(time.Now().Add(-ago)))
	point.SetIntValue(total)
	require.NoError(f, f.store.WriteMetrics(f.Context(), metrics))
}

func TestMetrics(t *testing.T) {
	f := newFixture(t)
	assert.Contains(t, pluck(f.get("/metrics?service=otelcol-test")["metrics"], "name"), "go.goroutine.count")
	// They arrive after the cache has read the store once, with times before that.
	for i, total := range []int64{100, 110, 4} {
		f.requests("shop", time.Duration(5-i)*time.Minute, total)
	}
	f.await(func() bool {
		series := f.get("/metrics/series?name=requests&group_by=service&where=status=200")["series"].([]any)
		return len(series) == 1 && at(series, 0)["summary"].(object)["increase"] == 14.0
	})
	assert.Empty(t, f.get("/metrics/series?name=requests&where=status=500")["series"])
}

func TestExportedSpansGiveTheSameTurns(t *testing.T) {
	f, copied := newFixture(t).shop(), newFixture(t)
	big := strings.Repeat("x", maxRequestBytes*2/3)
	f.send(4, recently, agent(object{"a": big, "n": int64(1) << 62, "raw": []byte{0xff}}), tool("t").with("b", big))
	f.awaitTurns(4)
	lines := 0
	for line := range strings.Lines(f.do(http.MethodGet, prefix+"/export", "").body) {
		traces, err := new(ptrace.JSONUnmarshaler).UnmarshalTraces([]byte(line))
		require.NoError(t, err)
		_, err = copied.store.WriteTraces(t.Context(), traces)
		require.NoError(t, err)
		lines++
	}
	assert.Equal(t, 5, lines, "the large turn is split")
	copied.awaitTurns(4)
	for n := 1; n <= 4; n++ {
		route := "/turns/" + traceID(n).String()
		want, got := f.get(route), copied.get(route)
		want["revision"] = got["revision"]
		assert.True(t, assert.ObjectsAreEqual(want, got), route)
	}
}

func TestExportSelectsLogsAndMetrics(t *testing.T) {
	f := newFixture(t).shop()
	f.log(recently, 9, "of the first", func(record plog.LogRecord) { record.SetTraceID(traceID(1)) })
	f.log(recently, 9, "of none")
	f.requests("shop", 0, 1)
	f.requests("other", 0, 1)
	for query, want := range map[string]int{
		"signal=logs": 2, "signal=logs&user_id=ann": 1, "signal=logs&service=other": 0, "signal=metrics&service=other": 1,
		"signal=traces,logs,metrics": 7,
	} {
		assert.Equal(t, want, strings.Count(f.do(http.MethodGet, prefix+"/export?"+query, "").body, "\n"), query)
	}
}
