package clickhousestore

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/plog"
	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/otelcolgenai/otelcol-genai/internal/audit"
	"github.com/otelcolgenai/otelcol-genai/internal/casetest"
	"github.com/otelcolgenai/otelcol-genai/internal/docstore"
	"github.com/otelcolgenai/otelcol-genai/internal/enginetest"
	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/store/storetest"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// database is an empty one, which any number of stores can open as separate processes would.
type database struct {
	t    testing.TB
	opts Options
}

func newDatabase(t testing.TB, server *enginetest.Engine) *database {
	return &database{t, Options{Endpoints: []string{server.Address}, Database: server.NewDatabase(t), CreateSchema: true, SettleAfter: 100 * time.Millisecond}}
}

func (d *database) open() *Store {
	s, err := Open(d.t.Context(), d.opts)
	require.NoError(d.t, err)
	d.t.Cleanup(func() { require.NoError(d.t, s.Close()) })
	return s
}

func (d *database) writer(opts WriterOptions) *Writer {
	w, err := d.open().NewWriter(d.t.Context(), opts)
	require.NoError(d.t, err)
	d.t.Cleanup(func() { w.Close(context.Background()) })
	return w
}

func requireTotals(t testing.TB, s *Store, turns, tokens int64) {
	t.Helper()
	result, err := s.Aggregate(t.Context(), store.Query{Source: store.SourceTurns, Filter: store.Filter{Where: map[store.Dimension]string{store.DimensionStatus: "ok"}}})
	require.NoError(t, err)
	require.Equal(t, []int64{turns, tokens}, []int64{result.Total.Turns, result.Total.Usage.Input.Value()})
}

func TestClickHouse(t *testing.T) {
	server := enginetest.ClickHouse(t)
	t.Run("Conformance", func(t *testing.T) {
		// The reader is not the writer, as a dashboard is not an assembler.
		storetest.Run(t, func(t *testing.T, opts storetest.Options) (store.Backend, storetest.Writer) {
			d := newDatabase(t, server)
			d.opts.SettleAfter, d.opts.Settings = opts.SettleAfter, enginetest.WithoutJIT
			return d.open(), d.writer(WriterOptions{MaxSpans: opts.MaxSpans, IdleTTL: opts.IdleTTL})
		})
	})
	for name, test := range map[string]func(*testing.T, *database){
		"WritersShareTraces": testWritersShareTraces, "FailureAtEachStep": testFailureAtEachStep,
		"Retention": testRetention, "Schema": testSchema, "RedeliveredLogs": testRedeliveredLogs,
		"Schema1": testSchema1, "NewFieldGetsItsColumn": testNewFieldGetsItsColumn, "Documents": testDocuments, "Probe": testProbe,
		"NoEditIsLost": testNoEditIsLost, "AClaimOfTheDeadRunsOut": testAClaimOfTheDeadRunsOut,
		"Expiry": testExpiry, "AShorterLimitIsHeldBack": testAShorterLimitIsHeldBack,
		"InterruptedErasure": testInterruptedErasure, "ErasureInSchema1": testErasureInSchema1,
	} {
		t.Run(name, func(t *testing.T) { test(t, newDatabase(t, server)) })
	}
}

func testWritersShareTraces(t *testing.T, d *database) {
	const writers, rounds, turns = 3, 4, 20
	reader := d.open()
	tally, random := storetest.NewTally(t, reader), rand.New(rand.NewPCG(3, 4))
	var all []*Writer
	for range writers {
		all = append(all, d.writer(WriterOptions{}))
	}
	for round := range rounds {
		// Each writer gets one span of every turn, in an hour of its own, and all write at once.
		var parts [writers][]ptrace.Traces
		for n := range turns {
			for i, span := range random.Perm(writers) {
				parts[i] = append(parts[i], storetest.Span(round*turns+n, byte(span+1), storetest.Midnight.Add(time.Duration(random.IntN(4)-2)*time.Hour)))
			}
		}
		var group sync.WaitGroup
		for i, w := range all {
			group.Go(func() { assert.NoError(t, w.WriteTraces(t.Context(), casetest.Join(parts[i]...))) })
		}
		group.Wait()
	}
	requireTotals(t, reader, rounds*turns, rounds*turns*200)
	status, err := reader.Status(t.Context())
	require.NoError(t, err)
	require.EqualValues(t, rounds*turns, status.Turns)
	tally.Await(t, turn.StatusOK, rounds*turns, rounds*turns*200)
	requireChains(t, reader)
}

// requireChains checks that each writer's events follow from each other.
func requireChains(t *testing.T, s *Store) {
	heads := map[string]string{}
	require.NoError(t, s.eachStoredLine(t.Context(), lineQuery{table: "audit", to: 1 << 62, pageSize: 7}, func(line []byte) bool {
		event, err := audit.ReadEvent(line)
		require.NoError(t, err)
		sum := sha256.Sum256(line[:strings.LastIndex(string(line), `,"hash":`)])
		require.Equal(t, hex.EncodeToString(sum[:]), event.Hash)
		require.Equal(t, heads[event.Writer], event.Prev)
		heads[event.Writer] = event.Hash
		return true
	}))
	require.NotEmpty(t, heads)
}

// A write that fails at one table leaves what a writer that was killed there would.
func testFailureAtEachStep(t *testing.T, d *database) {
	reader, failing, other := d.open(), d.writer(WriterOptions{}), d.writer(WriterOptions{})
	tally, steps := storetest.NewTally(t, reader), []string{"tariffs", "spans", "extents", "audit", "changes", "turns"}
	for n, table := range steps {
		request := casetest.Join(storetest.Span(n, 1, storetest.Midnight), storetest.Span(n, 2, storetest.Midnight))
		require.NoError(t, reader.conn.Exec(t.Context(), "ALTER TABLE "+table+" ADD CONSTRAINT refuse CHECK 0"))
		require.ErrorContains(t, failing.WriteTraces(t.Context(), request), "write "+table)
		require.NoError(t, reader.conn.Exec(t.Context(), "ALTER TABLE "+table+" DROP CONSTRAINT refuse"))
		require.NoError(t, other.WriteTraces(t.Context(), request))
		requireTotals(t, reader, int64(n+1), int64(n+1)*100)
	}
	tally.Await(t, turn.StatusOK, int64(len(steps)), int64(len(steps))*100)
	requireChains(t, reader)
}

func testRetention(t *testing.T, d *database) {
	w, now := d.writer(WriterOptions{}), time.Now()
	write := func(w *Writer, trace int, start time.Time) {
		require.NoError(t, w.WriteTraces(t.Context(), casetest.Join(storetest.Span(trace, 1, start), storetest.Span(trace, 2, start))))
	}
	write(w, 1, now.AddDate(0, 0, -10))
	write(w, 2, now.AddDate(0, 0, -1))
	// A turn that is past retention when it comes is kept from today.
	write(d.writer(WriterOptions{RetainDays: 3}), 3, now.AddDate(0, 0, -10))
	for _, table := range []string{"turns", "spans", "extents"} {
		require.NoError(t, w.store.conn.Exec(t.Context(), "OPTIMIZE TABLE "+table+" FINAL"))
	}
	requireTotals(t, w.store, 2, 200)
	_, err := w.store.Turn(t.Context(), storetest.TraceID(1))
	require.ErrorIs(t, err, store.ErrNotFound)

	rewrites := func() (n uint64) {
		require.NoError(t, w.store.conn.QueryRow(t.Context(), "SELECT count() FROM system.mutations WHERE database = currentDatabase()").Scan(&n))
		return n
	}
	before := rewrites()
	require.Positive(t, before)
	d.writer(WriterOptions{RetainDays: 3})
	require.Equal(t, before, rewrites(), "a restart with the same retention must rewrite nothing")

	write(d.writer(WriterOptions{}), 4, now.AddDate(0, 0, -10))
	require.NoError(t, w.store.conn.Exec(t.Context(), "OPTIMIZE TABLE turns FINAL"))
	requireTotals(t, w.store, 3, 300)
}

func testSchema(t *testing.T, d *database) {
	s, version := d.open(), func(s *Store) document { return document{s, "schema_version"} }
	d.opts.CreateSchema = false
	d.open()
	require.NoError(t, version(s).Save(t.Context(), []byte("0")))
	_, err := Open(t.Context(), d.opts)
	require.ErrorContains(t, err, "create_schema: true")
	require.NoError(t, version(s).Save(t.Context(), []byte("999")))
	_, err = Open(t.Context(), d.opts)
	require.ErrorContains(t, err, "upgrade the collector")

	// One server cannot run a cluster's statements, but it can parse them.
	cluster := Options{Database: "genai", Cluster: "main", Replicated: true}
	var statements []string
	for _, migration := range migrations {
		statements = append(statements, migration(&cluster)...)
	}
	require.True(t, slices.ContainsFunc(statements, func(s string) bool { return strings.Contains(s, "ReplicatedReplacingMergeTree(version)") }))
	for _, sql := range statements {
		var q statement
		require.NoError(t, s.each(t.Context(), &q, "SELECT formatQuery("+q.text(sql)+")", nil, new(string)))
	}
}

func testRedeliveredLogs(t *testing.T, d *database) {
	w, logs := d.writer(WriterOptions{}), plog.NewLogs()
	logs.ResourceLogs().AppendEmpty().ScopeLogs().AppendEmpty().LogRecords().AppendEmpty().SetTimestamp(pcommon.NewTimestampFromTime(storetest.Midnight))
	require.NoError(t, w.WriteLogs(t.Context(), logs))
	require.NoError(t, w.WriteLogs(t.Context(), logs))
	read := 0
	require.NoError(t, w.store.Logs(t.Context(), store.LogFilter{}, func(plog.Logs) bool { read++; return true }))
	require.Equal(t, 1, read)
}

func (s *Store) countRows(t testing.TB, from string) (rows uint64) {
	require.NoError(t, s.conn.QueryRow(t.Context(), "SELECT count() FROM "+from).Scan(&rows))
	return rows
}

func testDocuments(t *testing.T, d *database) {
	s := d.open()
	// A replicated table drops repeated blocks by default, as this one now does.
	require.NoError(t, s.conn.Exec(t.Context(), "ALTER TABLE documents MODIFY SETTING non_replicated_deduplication_window = 100"))
	prices := s.Document(docstore.NamePrices)
	for _, text := range []string{"x", "x and y", "x"} {
		require.NoError(t, prices.Save(t.Context(), []byte(text)))
		loaded, err := prices.Load(t.Context())
		require.NoError(t, err)
		require.Equal(t, text, string(loaded))
	}
	require.NoError(t, docstore.DropOldCopies(t.Context(), prices))
	require.EqualValues(t, 1, s.countRows(t, "documents WHERE name = 'prices'"))
	require.EqualValues(t, 1, s.countRows(t, "documents WHERE body = 'x'"))
}

func testProbe(t *testing.T, d *database) {
	s := d.open()
	require.NoError(t, s.conn.Exec(t.Context(), "DROP TABLE turns"))
	require.Empty(t, store.FailureOf(t.Context(), s), "a probe reads no turns")
	require.NoError(t, s.conn.Exec(t.Context(), "DROP TABLE documents"))
	require.Contains(t, store.FailureOf(t.Context(), s), "ClickHouse does not answer")
}
