package storetest

import (
	"fmt"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/plog"
	"go.opentelemetry.io/collector/pdata/pmetric"
	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/otelcolgenai/otelcol-genai/internal/audit"
	"github.com/otelcolgenai/otelcol-genai/internal/casetest"
	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// ErasedUser owns the turns that WriteErasureData gives to erase, in which they speak of a heron.
const ErasedUser = "customer-4711"

func turnOf(trace int, user, content string, start time.Time) ptrace.Traces {
	root := plainSpan(1, start, time.Second)
	root.Kind, root.Identity = turn.KindAgent, &turn.Identity{UserID: user}
	return casetest.Join(Span(trace, 2, start), request(trace, root, content))
}

// WriteErasureData writes four turns, with logs and metrics, and returns the erasure of the first two.
func WriteErasureData(t *testing.T, w Writer) store.Erasure {
	for _, request := range []ptrace.Traces{
		turnOf(1, ErasedUser, "my heron is ill", Midnight), turnOf(2, ErasedUser, "the heron is well", Midnight.Add(-day)),
		turnOf(3, "customer-47110", "hello", Midnight), turnOf(4, "clerk-1", "look up\n"+ErasedUser, Midnight.Add(time.Hour)),
		Span(1, 3, Midnight.Add(day)),
	} {
		require.NoError(t, w.WriteTraces(t.Context(), request))
	}
	logs := plog.NewLogs()
	records := logs.ResourceLogs().AppendEmpty().ScopeLogs().AppendEmpty().LogRecords()
	for i, body := range []string{"a heron again", "kept", "signed in: " + ErasedUser} {
		record := records.AppendEmpty()
		record.SetTimestamp(pcommon.NewTimestampFromTime(Midnight))
		record.Body().SetStr(body)
		if i < 2 {
			record.SetTraceID(pcommon.TraceID(TraceID(1 + 2*i)))
		}
	}
	require.NoError(t, w.WriteLogs(t.Context(), logs))
	metrics := pmetric.NewMetrics()
	metric := metrics.ResourceMetrics().AppendEmpty().ScopeMetrics().AppendEmpty().Metrics().AppendEmpty()
	metric.SetName("cart")
	points := metric.SetEmptyGauge().DataPoints()
	for _, user := range []string{ErasedUser, "customer-47110"} {
		points.AppendEmpty().Attributes().PutStr("user.id", user)
	}
	require.NoError(t, w.WriteMetrics(t.Context(), metrics))
	return store.Erasure{
		Turns: []turn.TraceID{TraceID(1), TraceID(2), TraceID(99)}, Owners: []store.Owner{{Kind: store.OwnerKindUser, ID: ErasedUser}}, Actor: "ann",
	}
}

func testErasure(t *testing.T, s subject) { requireErasure(t, s, 0) }

// A store may look for many ids in another way than for a few.
func testLargeErasure(t *testing.T, s subject) { requireErasure(t, s, 3000) }

func requireErasure(t *testing.T, s subject, unknownTurns int) {
	eraser, ok := s.Backend.(store.Eraser)
	require.True(t, ok)
	tally := NewTally(t, s)
	erasure := WriteErasureData(t, s)
	for n := range unknownTurns {
		erasure.Turns = append(erasure.Turns, TraceID(100+n))
	}
	tally.Await(t, turn.StatusOK, 4, 500)
	require.NoError(t, eraser.Erase(t.Context(), erasure))

	s.requireListed(store.Filter{Where: dimensions{store.DimensionUser: ErasedUser}})
	s.requireListed(store.Filter{Text: "heron"})
	s.requireListed(parsed(t, `"look up"`, nil), 4)
	s.requireTotals(store.Filter{Everything: true}, 2, 200)
	parts, err := s.Aggregate(t.Context(), store.Query{Source: store.SourceContext})
	require.NoError(t, err)
	require.EqualValues(t, 200, parts.Total.Usage.Input.Value(), "the parts of their input go too")
	_, err = s.Turn(t.Context(), TraceID(1))
	require.ErrorIs(t, err, store.ErrNotFound)
	clerk := s.detail(4)
	require.Equal(t, 2, clerk.Spans.SpanCount())
	require.Equal(t, []string{"look up\n[erased]"}, clerk.Record.Attributes["note"])
	s.requireListed(store.Filter{Text: ErasedUser}, 3) // whose user's id only starts alike

	var left []string
	require.NoError(t, s.Logs(t.Context(), store.LogFilter{}, func(logs plog.Logs) bool {
		left = append(left, logs.ResourceLogs().At(0).ScopeLogs().At(0).LogRecords().At(0).Body().Str())
		return true
	}))
	require.NoError(t, s.Metrics(t.Context(), time.Time{}, time.Time{}, func(metrics pmetric.Metrics) bool {
		for _, point := range metrics.ResourceMetrics().At(0).ScopeMetrics().At(0).Metrics().At(0).Gauge().DataPoints().All() {
			left = append(left, fmt.Sprint(point.Attributes().AsRaw()))
		}
		return true
	}))
	require.Equal(t, []string{"kept", "map[user.id:customer-47110]"}, left)

	events, hashes, traces := s.events(audit.Filter{}), map[string]bool{"": true}, map[string]bool{}
	for _, event := range events {
		hashes[event.Hash], traces[event.TraceID] = true, true
	}
	for _, event := range events {
		require.True(t, hashes[event.Prev], "the chain is whole")
	}
	require.Equal(t, map[string]bool{"": true, TraceID(3).String(): true, TraceID(4).String(): true}, traces)
	require.Equal(t, []string{audit.TypeErasure, "ann", "2"}, []string{events[0].Type, events[0].Actor, fmt.Sprint(events[0].Details.(map[string]any)["turns"])})

	require.NoError(t, eraser.Erase(t.Context(), erasure), "erasing again does no harm")
	s.write(turnOf(1, "another", "hello", Midnight))
	s.requireTotals(store.Filter{}, 3, 300)
}
