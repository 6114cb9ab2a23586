package clickhousestore

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/otelcolgenai/otelcol-genai/internal/enginetest"
	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/store/storetest"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// tablesHolding returns the tables in which any column of any row, merged or not, matches a pattern.
func tablesHolding(t testing.TB, s *Store, pattern string) (tables []string) {
	for _, table := range firstTables {
		if s.countRows(t, table.name+" WHERE match(toString(tuple(*)), '"+pattern+"')") > 0 {
			tables = append(tables, table.name)
		}
	}
	return tables
}

const erasedWords = "heron|" + storetest.ErasedUser + "[^0]"

// An erasure that fails at one table leaves what a process that was killed there would.
func testInterruptedErasure(t *testing.T, d *database) {
	w := d.writer(WriterOptions{})
	s, erasure := w.store, storetest.WriteErasureData(t, w)
	require.Equal(t, []string{"spans", "turns", "changes", "logs", "metrics", "audit"}, tablesHolding(t, s, erasedWords))
	require.NoError(t, s.conn.Exec(t.Context(), "RENAME TABLE changes TO away"))
	require.ErrorContains(t, s.Erase(t.Context(), erasure), "will be tried again")
	require.NoError(t, s.conn.Exec(t.Context(), "RENAME TABLE away TO changes"))
	require.Contains(t, tablesHolding(t, s, erasedWords), "spans")

	d.open()
	require.EventuallyWithT(t, func(c *assert.CollectT) {
		assert.Zero(c, s.countRows(t, "documents WHERE name != 'schema_version'"))
	}, enginetest.Patience, 100*time.Millisecond)
	require.Empty(t, tablesHolding(t, s, erasedWords+"|"+storetest.TraceID(1).String()))
	requireTotals(t, s, 2, 200)
}

func testErasureInSchema1(t *testing.T, d *database) {
	d.loadSchema1()
	s := d.open() // it indexes the old rows again while the erasure runs
	require.NoError(t, s.Erase(t.Context(), store.Erasure{
		Turns: []turn.TraceID{turn.TraceID([]byte("release-turn-001"))}, Owners: []store.Owner{{Kind: store.OwnerKindUser, ID: storetest.ErasedUser}},
	}))
	_, err := s.reindex(t.Context())
	require.NoError(t, err)
	require.EventuallyWithT(t, func(c *assert.CollectT) {
		assert.Empty(c, tablesHolding(t, s, erasedWords+"|release-turn-001"))
	}, enginetest.Patience, 100*time.Millisecond)
	require.Equal(t, []string{"dev: 1 1 6000 0.010406", "prod: 1 0 30000 0.0752"}, groupsOf(t, s, store.SourceTurns, "", "environment"))
}
