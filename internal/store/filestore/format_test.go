package filestore

import (
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/plog"
	"go.opentelemetry.io/collector/pdata/pmetric"

	"github.com/otelcolgenai/otelcol-genai/internal/collectortest"
	"github.com/otelcolgenai/otelcol-genai/internal/dialect"
	"github.com/otelcolgenai/otelcol-genai/internal/docstore"
	"github.com/otelcolgenai/otelcol-genai/internal/pricing"
	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// The folder was written by a release: never make it again. It has a sealed day with late lines, and a plain day.
func TestFormat1Opens(t *testing.T) {
	const key = "format-1"
	later := func() time.Time { return time.Date(2027, 1, 1, 0, 0, 0, 0, time.UTC) }
	opts := Options{Directory: t.TempDir(), AuditKey: key, now: later}
	require.NoError(t, os.CopyFS(opts.Directory, os.DirFS(filepath.Join(collectortest.Root(t), "testdata", "format-1"))))
	report, err := Verify(opts.Directory, key)
	require.NoError(t, err)
	assert.EqualValues(t, 8, report.Signed)

	for range 2 { // as it is, and once this release has sealed and indexed it
		s := open(t, opts)
		result, err := s.Aggregate(t.Context(), store.Query{Source: store.SourceTurns})
		require.NoError(t, err)
		total := result.Total
		assert.Equal(t, [...]int64{8, 13, 5, 22104, 3416, 1396, 895}, [...]int64{
			total.Turns, total.ModelCalls, total.ToolCalls,
			total.Usage.Input.Value(), total.Usage.CacheRead.Value(), total.Usage.CacheWrite.Value(), total.Usage.Output.Value(),
		})
		require.NoError(t, store.EachTurn(t.Context(), s, store.Filter{}, func(record *turn.Record) bool {
			detail, err := s.Turn(t.Context(), record.TraceID)
			require.NoError(t, err)
			folded := turn.Fold(record.TraceID, dialect.FactsOf(detail.Spans), turn.StatusRunning)
			assert.Equal(t, record.SpanCount, folded.SpanCount)
			assert.Equal(t, record.Usage, folded.Usage, "the stored facts still give the stored totals")
			assert.Equal(t, record.Identity, folded.Identity)
			assert.Equal(t, folded.Attributes, record.Attributes)
			assert.Equal(t, folded.AgentRuns, record.AgentRuns)
			assert.Equal(t, folded.ErrorCauses, record.ErrorCauses)
			return true
		}))
		byAttribute, err := s.Aggregate(t.Context(), store.Query{Source: store.SourceTurns, GroupBy: []store.Dimension{"attr.service.name", "service"}})
		require.NoError(t, err)
		require.NotEmpty(t, byAttribute.Groups)
		for _, group := range byAttribute.Groups {
			assert.Equal(t, group.Keys[1], group.Keys[0], "an old turn has the attributes of its spans")
		}
		byAgents, err := s.Aggregate(t.Context(), store.Query{Source: store.SourceCalls, Filter: store.Filter{Terms: []store.Term{
			{Field: store.DimensionCalledBy, Tests: []store.Test{{Operator: store.OperatorIs}}, Not: true},
		}}})
		require.NoError(t, err)
		assert.Positive(t, byAgents.Total.Count, "an old call has its agent")
		logs, metrics := 0, 0
		require.NoError(t, s.Logs(t.Context(), store.LogFilter{}, func(plog.Logs) bool { logs++; return true }))
		require.NoError(t, s.Metrics(t.Context(), time.Time{}, time.Time{}, func(pmetric.Metrics) bool { metrics++; return true }))
		assert.Equal(t, [...]int{24, 1}, [...]int{logs, metrics})
		book, err := pricing.NewBook(t.Context(), pricing.Config{}, s.Document(docstore.NamePrices))
		require.NoError(t, err)
		assert.Len(t, book.Overrides(), 1)
		assert.Empty(t, warningsOf(t, s))
		sealPastDays(t, s)
		require.NoError(t, s.Close())
	}
	_, err = Verify(opts.Directory, key)
	assert.NoError(t, err)
}

func TestAnUpgradeThatOutlastsTheStartGoesOnInTheBackground(t *testing.T) {
	later := func() time.Time { return time.Date(2027, 1, 1, 0, 0, 0, 0, time.UTC) }
	opts := Options{Directory: t.TempDir(), AuditKey: "format-1", now: later, upgradeAtStart: -time.Second}
	require.NoError(t, os.CopyFS(opts.Directory, os.DirFS(filepath.Join(collectortest.Root(t), "testdata", "format-1"))))
	withService := store.Filter{Everything: true, Terms: []store.Term{
		{Field: "attr.service.name", Tests: []store.Test{{Operator: store.OperatorIs}}, Not: true},
	}}
	count := func(s *Store, filter store.Filter) (int64, error) {
		result, err := s.Aggregate(t.Context(), store.Query{Source: store.SourceTurns, Filter: filter})
		return result.Total.Turns, err
	}

	for range 2 { // the second start finds the index that the first has saved
		s := newStore(opts)
		require.NoError(t, s.openFolder()) // with no keeper, which would go on at once
		turns, err := count(s, store.Filter{Everything: true})
		require.NoError(t, err)
		assert.EqualValues(t, 8, turns)
		assert.Equal(t, store.UpgradeWarning, warningsOf(t, s))
		_, err = count(s, withService)
		require.ErrorContains(t, err, "cannot yet select every turn by attr.")
		for _, d := range s.currentDays() {
			require.NoError(t, s.saveIndex(d))
		}
		require.NoError(t, s.Close())
	}

	s := open(t, opts)
	require.Eventually(t, func() bool { return s.dayToUpgrade() == nil }, time.Minute, 20*time.Millisecond)
	for range 2 {
		turns, err := count(s, withService)
		require.NoError(t, err)
		assert.EqualValues(t, 8, turns)
		assert.Empty(t, warningsOf(t, s))
		require.NoError(t, s.Close())
		s = open(t, opts)
	}
}
