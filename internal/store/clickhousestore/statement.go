package clickhousestore

import (
	"context"
	"crypto/rand"
	"encoding/hex"
	"errors"
	"fmt"
	"iter"
	"strconv"
	"strings"

	"github.com/ClickHouse/clickhouse-go/v2"

	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

const serverNanos = "toUnixTimestamp64Nano(now64(9))"

// statement collects a query's parameters. Each method binds a value, and returns the SQL that reads it.
// Text travels as hex digits, so that no byte of it depends on the escaping of a driver or a server.
type statement struct{ parameters clickhouse.Parameters }

func (q *statement) bind(kind, value string) string {
	if q.parameters == nil {
		q.parameters = clickhouse.Parameters{}
	}
	name := "p" + strconv.Itoa(len(q.parameters))
	q.parameters[name] = value
	return "{" + name + ":" + kind + "}"
}

func (q *statement) integer(n int64) string { return q.bind("Int64", strconv.FormatInt(n, 10)) }

func (q *statement) text(value string) string {
	return "unhex(" + q.bind("String", hex.EncodeToString([]byte(value))) + ")"
}

// hexTexts returns some texts in lower-case hex digits, for IN.
func (q *statement) hexTexts(texts iter.Seq[string]) string {
	var digits []string
	for text := range texts {
		digits = append(digits, hex.EncodeToString([]byte(text)))
	}
	return "splitByChar(',', " + q.bind("String", strings.Join(digits, ",")) + ")"
}

func (q *statement) integers(values []int64) string { return q.bind("Array(Int64)", listOf(values)) }

func (q *statement) unsigneds(values []uint64) string { return q.bind("Array(UInt64)", listOf(values)) }

func listOf[T int64 | uint64](values []T) string {
	return strings.ReplaceAll(fmt.Sprint(values), " ", ",")
}

// traces returns a set of trace ids, for IN.
func (q *statement) traces(ids []turn.TraceID) string {
	digits := make([]byte, 0, 32*len(ids))
	for i := range ids {
		digits = hex.AppendEncode(digits, ids[i][:])
	}
	return "(SELECT toFixedString(unhex(arrayJoin(extractAll(" + q.bind("String", string(digits)) + ", '.{32}'))), 16))"
}

func (q *statement) context(ctx context.Context) context.Context {
	return clickhouse.Context(ctx, clickhouse.WithParameters(q.parameters))
}

// each scans every row of a query into the targets, and then calls row, which may be nil.
func (s *Store) each(ctx context.Context, q *statement, sql string, row func() error, targets ...any) error {
	rows, err := s.conn.Query(q.context(ctx), sql)
	if err != nil {
		return err
	}
	for err == nil && rows.Next() {
		if err = rows.Scan(targets...); err == nil && row != nil {
			err = row()
		}
	}
	if closing := rows.Close(); err == nil {
		err = closing
	}
	return errors.Join(err, ctx.Err())
}

// insertNamed writes rows that all have the same columns.
func (s *Store) insertNamed(ctx context.Context, table string, rows []namedRow) error {
	if len(rows) == 0 {
		return nil
	}
	values := make([][]any, len(rows))
	for i := range rows {
		values[i] = rows[i].values
	}
	return s.insert(ctx, table+" ("+strings.Join(rows[0].names, ", ")+")", values)
}

// insert writes rows as one block. into names the table and its columns.
func (s *Store) insert(ctx context.Context, into string, rows [][]any) error {
	if len(rows) == 0 {
		return nil
	}
	// Replicated tables drop a block that they have seen before, as when a document gets an earlier text back.
	ctx = clickhouse.Context(ctx, clickhouse.WithSettings(clickhouse.Settings{"insert_deduplication_token": rand.Text()}))
	batch, err := s.conn.PrepareBatch(ctx, "INSERT INTO "+into)
	if err == nil {
		defer batch.Close()
		for i := 0; err == nil && i < len(rows); i++ {
			err = batch.Append(rows[i]...)
		}
	}
	if err == nil {
		err = batch.Send()
	}
	if err != nil {
		table, _, _ := strings.Cut(into, " ")
		return fmt.Errorf("write %s: %w", table, err)
	}
	return nil
}

// traceColumn scans a trace id.
type traceColumn struct{ id *turn.TraceID }

// Scan implements sql.Scanner.
func (c traceColumn) Scan(value any) error {
	switch value := value.(type) {
	case string:
		copy(c.id[:], value)
	case []byte:
		copy(c.id[:], value)
	default:
		return fmt.Errorf("a trace id cannot be a %T", value)
	}
	return nil
}
