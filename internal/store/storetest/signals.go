package storetest

import (
	"strconv"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/plog"
	"go.opentelemetry.io/collector/pdata/pmetric"

	"github.com/otelcolgenai/otelcol-genai/internal/audit"
	"github.com/otelcolgenai/otelcol-genai/internal/docstore"
	"github.com/otelcolgenai/otelcol-genai/internal/store"
)

func testSignals(t *testing.T, s subject) {
	t.Run("Logs", func(t *testing.T) { testLogs(t, s) })
	t.Run("Metrics", func(t *testing.T) { testMetrics(t, s) })
	t.Run("Audit", func(t *testing.T) { testAudit(t, s) })
	t.Run("Documents", func(t *testing.T) {
		for _, name := range []docstore.Name{docstore.NamePrices, docstore.NameFindings} {
			storage := s.Document(name)
			for _, text := range []string{"", "first", awkward} {
				if text != "" {
					require.NoError(t, storage.Save(t.Context(), []byte(text)))
				}
				loaded, err := storage.Load(t.Context())
				require.NoError(t, err)
				require.Equal(t, text, string(loaded))
			}
		}
	})
}

func testLogs(t *testing.T, s subject) {
	// Three records share each second, and two of them are alike.
	const seconds = 700
	logs := plog.NewLogs()
	records := logs.ResourceLogs().AppendEmpty().ScopeLogs().AppendEmpty().LogRecords()
	var newestFirst []string
	for second := range seconds {
		for _, body := range []string{"same", "same", "line-" + strconv.Itoa(second)} {
			record := records.AppendEmpty()
			record.SetTimestamp(pcommon.NewTimestampFromTime(Midnight.Add(time.Duration(second-1) * time.Second)))
			record.Body().SetStr(body)
			newestFirst = append([]string{body}, newestFirst...)
		}
	}
	require.NoError(t, s.WriteLogs(t.Context(), logs))
	read := func(filter store.LogFilter, limit int) (bodies []string) {
		require.NoError(t, s.Logs(t.Context(), filter, func(one plog.Logs) bool {
			bodies = append(bodies, one.ResourceLogs().At(0).ScopeLogs().At(0).LogRecords().At(0).Body().Str())
			return len(bodies) != limit
		}))
		return bodies
	}
	require.Equal(t, newestFirst, read(store.LogFilter{}, -1))
	require.Equal(t, newestFirst[:2], read(store.LogFilter{}, 2))
	require.Equal(t, []string{"line-1", "same", "same"}, read(store.LogFilter{From: Midnight, To: Midnight.Add(time.Second)}, -1))
	require.Contains(t, read(store.LogFilter{Contains: "LINE-77"}, -1), "line-77")

	raw := plog.NewLogs()
	record := raw.ResourceLogs().AppendEmpty().ScopeLogs().AppendEmpty().LogRecords().AppendEmpty()
	record.SetTimestamp(pcommon.NewTimestampFromTime(Midnight))
	record.Body().SetEmptyBytes().FromRaw([]byte("only in bytes"))
	require.NoError(t, s.WriteLogs(t.Context(), raw))
	require.Len(t, read(store.LogFilter{Contains: "only"}, -1), 1)
}

func testMetrics(t *testing.T, s subject) {
	for _, name := range []string{"first", "second"} {
		metrics := pmetric.NewMetrics()
		metric := metrics.ResourceMetrics().AppendEmpty().ScopeMetrics().AppendEmpty().Metrics().AppendEmpty()
		metric.SetName(name)
		metric.SetEmptyGauge().DataPoints().AppendEmpty().SetIntValue(1)
		require.NoError(t, s.WriteMetrics(t.Context(), metrics))
	}
	read := func(from, to time.Time) (names []string) {
		require.NoError(t, s.Metrics(t.Context(), from, to, func(metrics pmetric.Metrics) bool {
			names = append(names, metrics.ResourceMetrics().At(0).ScopeMetrics().At(0).Metrics().At(0).Name())
			return true
		}))
		return names
	}
	require.Equal(t, []string{"first", "second"}, read(time.Time{}, time.Time{}))
	require.Empty(t, read(time.Now().Add(time.Hour), time.Time{}))
	require.Empty(t, read(time.Time{}, time.Now().Add(-time.Hour)))
}

func testAudit(t *testing.T, s subject) {
	for _, event := range []audit.Event{
		{Type: audit.TypeExport, Actor: "a", TenantID: awkward}, {Type: audit.TypePriceChange, Actor: "b"}, {Type: audit.TypeExport, Actor: "c"},
	} {
		require.NoError(t, s.Audit().Append(t.Context(), event))
	}
	actors := func(filter audit.Filter) (all string) {
		for _, event := range s.events(filter) {
			all += event.Actor
		}
		return all
	}
	require.Equal(t, "cba", actors(audit.Filter{}))
	middle := s.events(audit.Filter{})[1]
	require.Equal(t, "ca", actors(audit.Filter{Type: audit.TypeExport}))
	require.Equal(t, "a", actors(audit.Filter{TenantID: awkward}))
	require.Equal(t, "a", actors(audit.Filter{BeforeSeq: middle.Seq}))
	require.Equal(t, "cb", actors(audit.Filter{From: middle.Time}))
	require.Equal(t, "a", actors(audit.Filter{To: middle.Time}))
}
