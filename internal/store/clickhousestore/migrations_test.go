package clickhousestore

import (
	"fmt"
	"os"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/otelcolgenai/otelcol-genai/internal/docstore"
	"github.com/otelcolgenai/otelcol-genai/internal/enginetest"
	"github.com/otelcolgenai/otelcol-genai/internal/filter"
	"github.com/otelcolgenai/otelcol-genai/internal/pricing"
	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/store/storetest"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// loadSchema1 fills the database with what the first release stored, and returns a store that runs no chores.
func (d *database) loadSchema1() *Store {
	require.NoError(d.t, createDatabase(d.t.Context(), &d.opts))
	conn, err := connect(&d.opts, d.opts.Database)
	require.NoError(d.t, err)
	d.t.Cleanup(func() { require.NoError(d.t, conn.Close()) })
	dump, err := os.ReadFile("testdata/schema-1.sql")
	require.NoError(d.t, err)
	for _, statement := range strings.Split(strings.TrimSpace(string(dump)), "\n")[1:] {
		require.NoError(d.t, conn.Exec(d.t.Context(), statement))
	}
	return &Store{opts: d.opts, conn: conn}
}

// groupsOf gives each group as "keys: rows errors tokens cost".
func groupsOf(t *testing.T, s *Store, source store.Source, text string, by ...store.Dimension) (groups []string) {
	t.Helper()
	book, err := pricing.NewBook(t.Context(), pricing.Config{}, s.Document(docstore.NamePrices))
	require.NoError(t, err)
	require.Len(t, book.Overrides(), 1)
	terms, err := filter.Parse(text)
	require.NoError(t, err)
	selected := store.Filter{Terms: terms, Prices: book.Table(), From: storetest.Midnight}
	result, err := s.Aggregate(t.Context(), store.Query{Source: source, Filter: selected, GroupBy: by, Prices: book.Table()})
	require.NoError(t, err)
	for _, g := range result.Groups {
		groups = append(groups, fmt.Sprintf("%s: %d %d %d %s", strings.Join(g.Keys, ","), g.Count, g.Errors, g.Usage.Input.Value(), g.Cost.Total().Exact()))
	}
	return groups
}

// requireReleasedAnswers holds the store to what the first release answered.
func requireReleasedAnswers(t *testing.T, s *Store) {
	t.Helper()
	require.Equal(t, []string{"gpt-4o,: 4 0 35000 0.0879", "gpt-4o-mini,timeout: 1 1 2000 0.000306"}, groupsOf(t, s, store.SourceCalls, "", "model", "call_error"))
	require.Equal(t, []string{"find,,in-process: 1 0 0 0", "log,git,stdio: 1 0 0 0"}, groupsOf(t, s, store.SourceTools, "", "tool", "mcp_server", "mcp_transport"))
	require.Equal(t, []string{"initialize,git,stdio: 1 0 0 0", "tools/list,files,stdio: 1 0 0 0"},
		groupsOf(t, s, store.SourceMCP, "", "mcp_method", "mcp_server", "mcp_transport"))
	require.Equal(t, []string{"qdrant,4: 1 0 0 0"}, groupsOf(t, s, store.SourceRetrievals, "", "vector_db", "top_k"))
	require.Equal(t, []string{"pii: 1 0 0 0"}, groupsOf(t, s, store.SourceGuardrails, "", "guardrail"))
	require.Equal(t, []string{"customer-2: 1 1 6000 0.010406", "customer-4711: 1 0 1000 0.0026"}, groupsOf(t, s, store.SourceTurns, "user:cust*", "user_id"))
	require.Equal(t, []string{"talk-1: 1 0 1000 0.0026"}, groupsOf(t, s, store.SourceConversations, "heron tool:find", "conversation_id"))
}

func testSchema1(t *testing.T, d *database) {
	old := d.loadSchema1()
	var starting sync.WaitGroup
	for range 2 {
		starting.Go(func() { assert.NoError(t, old.migrate(t.Context())) })
	}
	starting.Wait()
	requireReleasedAnswers(t, old)

	d.opts.CreateSchema = false
	watching := d.open()
	require.EventuallyWithT(t, func(c *assert.CollectT) {
		status, err := watching.Status(t.Context())
		assert.NoError(c, err)
		assert.Equal(c, []string{store.UpgradeWarning}, status.Warnings)
	}, enginetest.Patience, 50*time.Millisecond)

	_, err := watching.Turns(t.Context(), store.TurnQuery{Filter: store.Filter{Everything: true, Where: map[store.Dimension]string{"agent": "desk"}}})
	require.ErrorContains(t, err, "cannot yet select every turn by agent")

	d.opts.CreateSchema = true
	s := d.open()
	require.EventuallyWithT(t, func(c *assert.CollectT) {
		hours, err := s.staleHours(t.Context())
		assert.NoError(c, err)
		assert.Empty(c, hours)
	}, enginetest.Patience, 50*time.Millisecond)
	requireReleasedAnswers(t, s)
	require.Equal(t, []string{"desk: 1 0 30000 0.0752", "triage: 1 0 1000 0.0026"}, groupsOf(t, s, store.SourceTurns, "environment:prod", "agent"))
	require.Equal(t, []string{"team: 1 0 1000 0.0026"}, groupsOf(t, s, store.SourceTurns, "attr.app.plan:* cost_usd<0.01", "attr.app.plan"))
	require.Equal(t, []string{"rider-0: 1 0 10000 0.0251", "rider-1: 1 0 20000 0.0501"}, groupsOf(t, s, store.SourceTurns, "user:rider*", "user_id"))

	// A late span joins a turn of the release.
	late, id := storetest.Span(0, 9, storetest.Midnight.Add(time.Minute)), turn.TraceID([]byte("release-turn-002"))
	late.ResourceSpans().At(0).ScopeSpans().At(0).Spans().At(0).SetTraceID([16]byte(id))
	require.NoError(t, d.writer(WriterOptions{}).WriteTraces(t.Context(), late))
	require.Equal(t, []string{"dev: 1 1 6100 0.010656"}, groupsOf(t, s, store.SourceTurns, "user:customer-2", "environment"))
}

func testNewFieldGetsItsColumn(t *testing.T, d *database) {
	w := d.writer(WriterOptions{})
	require.NoError(t, w.WriteTraces(t.Context(), storetest.Span(1, 2, storetest.Midnight)))
	// The table is now as a release without this field would have left it.
	require.NoError(t, w.store.conn.Exec(t.Context(), "ALTER TABLE turns DROP COLUMN call_field_operation"))
	require.NoError(t, w.store.conn.Exec(t.Context(), "ALTER TABLE turns UPDATE fields_digest = 1 WHERE true SETTINGS mutations_sync = 2"))
	s := d.open()
	require.EventuallyWithT(t, func(c *assert.CollectT) {
		page, err := s.Turns(t.Context(), store.TurnQuery{Filter: store.Filter{Where: map[store.Dimension]string{store.DimensionOperation: "chat"}}})
		assert.NoError(c, err)
		assert.Len(c, page.Turns, 1)
	}, enginetest.Patience, 50*time.Millisecond)
}
