package clickhousestore

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// keysPerDelete keeps a mutation within what a replicated table's log takes.
const keysPerDelete = 20_000

// deleteWhere removes rows from every replica's files, and reports whether there were any. The condition is kept
// in the server's list of mutations, so it must hold no user's text.
func (s *Store) deleteWhere(ctx context.Context, table, condition string) (found bool, err error) {
	var rows uint64
	if err := s.conn.QueryRow(ctx, "SELECT count() FROM "+table+" WHERE "+condition).Scan(&rows); err != nil || rows == 0 {
		return false, err
	}
	// A lightweight DELETE would only hide them.
	if err := s.conn.Exec(ctx, "ALTER TABLE "+s.opts.local(table)+s.opts.onCluster()+" DELETE WHERE "+condition+" SETTINGS mutations_sync = 2"); err != nil {
		return true, fmt.Errorf("delete from %s: %w", table, err)
	}
	return true, nil
}

// deleteKeys removes the rows in which an expression has one of some values, which are SQL.
func (s *Store) deleteKeys(ctx context.Context, table, expression string, keys []string) (found bool, err error) {
	for some := range slices.Chunk(keys, keysPerDelete) {
		deleted, err := s.deleteWhere(ctx, table, expression+" IN ("+strings.Join(some, ",")+")")
		if err != nil {
			return found, err
		}
		found = found || deleted
	}
	return found, nil
}

func (s *Store) deleteTraces(ctx context.Context, table string, ids []turn.TraceID) (found bool, err error) {
	keys := make([]string, len(ids))
	for i, id := range ids {
		keys[i] = "'" + id.String() + "'"
	}
	return s.deleteKeys(ctx, table, "lower(hex(trace_id))", keys)
}
