package clickhousestore

import (
	"context"
	"fmt"
	"hash/fnv"
	"math"
	"time"

	"go.opentelemetry.io/collector/pdata/plog"
	"go.opentelemetry.io/collector/pdata/pmetric"

	"github.com/otelcolgenai/otelcol-genai/internal/lines"
	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/store/intake"
)

// lineColumns are those of the tables logs, metrics and audit.
const lineColumns = " (day, position, digest, arrival, line)"

func digestOf(line []byte) uint64 {
	hash := fnv.New64a()
	_, _ = hash.Write(line) // a hash cannot fail
	return hash.Sum64()
}

// WriteLogs stores log records. One that is delivered again is still read once.
func (w *Writer) WriteLogs(ctx context.Context, logs plog.Logs) error {
	if err := w.writeScores(ctx, intake.ScoresOfLogs(logs, time.Now())); err != nil {
		return err
	}
	for part := range intake.Logs(logs, w.calendar(), bytesPerWrite, digestOf) {
		rows, arrival := make([][]any, len(part)), w.store.reserve(len(part))
		for i, l := range part {
			rows[i] = []any{l.Day.Time(), l.Time, l.Digest + uint64(l.Copy), arrival + int64(i), l.Line}
		}
		if err := w.store.insert(ctx, "logs"+lineColumns, rows); err != nil {
			return err
		}
	}
	return nil
}

// WriteMetrics stores a request's metrics under the time at which they came.
func (w *Writer) WriteMetrics(ctx context.Context, metrics pmetric.Metrics) error {
	if metrics.MetricCount() == 0 {
		return nil
	}
	now := w.store.reserve(1)
	line, err := lines.AppendMetrics(nil, metrics, time.Unix(0, now))
	if err != nil {
		return err
	}
	return w.store.insert(ctx, "metrics"+lineColumns, [][]any{{intake.DayOf(now).Time(), now, digestOf(line), now, line}})
}

// lineQuery asks for the lines of a table whose position is in [from, to), and that may hold some texts.
type lineQuery struct {
	table       string
	from, to    int64
	contains    []string
	newestFirst bool
	pageSize    int
}

// eachStoredLine reads a page at a time, so that no connection is held while yield runs.
func (s *Store) eachStoredLine(ctx context.Context, query lineQuery, yield func([]byte) bool) error {
	type row struct {
		position, arrival int64
		digest            uint64
		line              string
	}
	direction, beyond := "", ">"
	if query.newestFirst {
		direction, beyond = " DESC", "<"
	}
	var (
		last *row
		// seen holds the digests at the position of the last line, whose copies may not be merged yet.
		seen = map[uint64]bool{}
	)
	for {
		var (
			q    statement
			page []row
			r    row
		)
		where := "position >= " + q.integer(query.from) + " AND position < " + q.integer(query.to)
		if last != nil {
			where += fmt.Sprintf(" AND position %[1]s= %[2]s AND (position, arrival) %[1]s (%[2]s, %[3]s)", beyond, q.integer(last.position), q.integer(last.arrival))
		}
		for _, text := range query.contains {
			if text != "" {
				where += " AND (positionCaseInsensitive(line, " + q.text(text) + ") > 0 OR position(line, " + q.text(lines.BytesMark) + ") > 0)"
			}
		}
		sql := fmt.Sprintf("SELECT position, arrival, digest, line FROM %s WHERE %s ORDER BY position%[3]s, arrival%[3]s LIMIT %d", query.table, where, direction, query.pageSize)
		err := s.each(ctx, &q, sql, func() error {
			page = append(page, r)
			return nil
		}, &r.position, &r.arrival, &r.digest, &r.line)
		if err != nil {
			return err
		}
		for i := range page {
			if last != nil && last.position != page[i].position {
				clear(seen)
			}
			if last = &page[i]; !seen[last.digest] && !yield([]byte(last.line)) {
				return nil
			}
			seen[last.digest] = true
		}
		if len(page) < query.pageSize {
			return nil
		}
	}
}

// Logs implements store.Reader.
func (s *Store) Logs(ctx context.Context, filter store.LogFilter, yield func(plog.Logs) bool) error {
	return s.eachStoredLine(ctx, lineQuery{
		table: "logs", from: store.Nanos(filter.From, math.MinInt64), to: store.Nanos(filter.To, math.MaxInt64),
		contains: []string{filter.Contains}, newestFirst: true, pageSize: 2000,
	}, func(line []byte) bool {
		logs, err := lines.ReadLog(line)
		return err != nil || yield(logs)
	})
}

// Metrics implements store.Reader.
func (s *Store) Metrics(ctx context.Context, from, to time.Time, yield func(pmetric.Metrics) bool) error {
	query := lineQuery{table: "metrics", from: store.Nanos(from, math.MinInt64), to: store.Nanos(to, math.MaxInt64), pageSize: 200}
	return s.eachStoredLine(ctx, query, func(line []byte) bool {
		metrics, err := lines.ReadMetrics(line)
		return err != nil || yield(metrics)
	})
}
