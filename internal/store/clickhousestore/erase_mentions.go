package clickhousestore

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/otelcolgenai/otelcol-genai/internal/lines"
	"github.com/otelcolgenai/otelcol-genai/internal/store/intake"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

const (
	// maxNeedles is the most texts that the server looks for in one pass over a line.
	maxNeedles = 255
	// bytesPerRewrite bounds the new rows that wait to be written.
	bytesPerRewrite = 32 << 20
)

// mayMention returns a condition that holds for every line in which one of some words stands, in any case.
func mayMention(q *statement, line string, words []string) string {
	lower := make([]string, len(words))
	for i, word := range words {
		lower[i] = strings.ToLower(word)
	}
	listed := "splitByChar(' ', " + q.text(strings.Join(lower, " ")) + ")"
	switch {
	case slices.Contains(words, ""):
		return "true"
	case len(words) <= maxNeedles:
		return "multiSearchAny(lower(" + line + "), " + listed + ")"
	}
	// A word after a backslash is read twice: as it stands, and without what would be an escape in JSON.
	both := fmt.Sprintf("lower(concat(%s, ' ', replaceRegexpAll(%[1]s, %s, ' ')))", line, q.text(`\\(u[0-9a-fA-F]{4}|[a-z])`))
	return "arrayExists(word -> word IN " + listed + ", extractAll(" + both + ", '[a-z0-9]+'))"
}

// rewriter replaces rows of a table. The new ones are written first, so a failure in between loses nothing.
type rewriter struct {
	store *Store
	table string
	// within, if set, is a condition on the partition that holds the rows.
	within string
	// key is the expression that tells an old row from its replacement, and keys are its values as SQL.
	key   string
	keys  []string
	rows  []namedRow
	bytes int
}

// replace notes that a row is to go, and what takes its place, if anything.
func (r *rewriter) replace(ctx context.Context, key string, bytes int, with ...namedRow) error {
	r.keys, r.rows, r.bytes = append(r.keys, key), append(r.rows, with...), r.bytes+bytes
	if len(r.keys) < keysPerDelete && r.bytes < bytesPerRewrite {
		return nil
	}
	return r.flush(ctx)
}

func (r *rewriter) flush(ctx context.Context) error {
	if err := r.store.insertNamed(ctx, r.table, r.rows); err != nil {
		return err
	}
	_, err := r.store.deleteKeys(ctx, r.table, cmp.Or(r.within, "true")+" AND "+r.key, r.keys)
	r.keys, r.rows, r.bytes = nil, nil, 0
	return err
}

// run scans each row of the table whose text may mention a clue into the targets, and calls row.
func (r *rewriter) run(ctx context.Context, columns, text string, clues []string, row func() error, targets ...any) error {
	var q statement
	return r.runWhere(ctx, &q, columns, mentionsIn(&q, text, clues), row, targets...)
}

func mentionsIn(q *statement, text string, clues []string) string {
	return mayMention(q, text, clues) + " OR position(" + text + ", " + q.text(lines.BytesMark) + ") > 0"
}

func (r *rewriter) runWhere(ctx context.Context, q *statement, columns, where string, row func() error, targets ...any) error {
	if err := r.store.each(ctx, q, "SELECT "+columns+" FROM "+r.table+" WHERE "+where, row, targets...); err != nil {
		return fmt.Errorf("rewrite %s: %w", r.table, err)
	}
	return r.flush(ctx)
}

// rewriteMentions takes an erasure's ids out of all that is not one of its turns.
func (s *Store) rewriteMentions(ctx context.Context, editor *intake.Editor) error {
	clues := editor.Clues()
	for table, edit := range map[string]func([]byte) []byte{"logs": editor.Log, "metrics": editor.Metrics, "audit": editor.Event} {
		if err := s.rewriteLines(ctx, table, clues, edit); err != nil {
			return err
		}
	}
	if err := s.rewriteSpans(ctx, clues, editor); err != nil {
		return err
	}
	if err := s.dropMentions(ctx, "waiting_spans", "line", clues, editor.Span); err != nil {
		return err
	}
	for _, column := range []string{"record", "previous"} {
		if err := s.dropMentions(ctx, "changes", column, clues, editor.Record); err != nil {
			return err
		}
	}
	var q statement
	return s.rewriteTurns(ctx, &q, mentionsIn(&q, "concat(record, previous)", clues), editor.Record)
}

func (s *Store) rewriteLines(ctx context.Context, table string, clues []string, edit func([]byte) []byte) error {
	var (
		r                 = rewriter{store: s, table: table, key: "(position, digest)"}
		day               time.Time
		position, arrival int64
		digest            uint64
		line              string
	)
	return r.run(ctx, "day, position, digest, arrival, line", "line", clues, func() error {
		key, edited := fmt.Sprintf("(%d,%d)", position, digest), edit([]byte(line))
		switch {
		case string(edited) == line:
			return nil
		case edited == nil:
			return r.replace(ctx, key, 0)
		}
		return r.replace(ctx, key, len(edited),
			namedRow{[]string{"day", "position", "digest", "arrival", "line"}, []any{day, position, digestOf(edited), arrival, edited}})
	}, &day, &position, &digest, &arrival, &line)
}

// hashOf is SQL that tells rows apart by their text, without holding it.
func hashOf(columns string) string { return "lower(hex(sipHash128(" + columns + ")))" }

func (s *Store) rewriteSpans(ctx context.Context, clues []string, editor *intake.Editor) error {
	var (
		r          = rewriter{store: s, table: "spans", key: hashOf("line")}
		day        time.Time
		batch      int64
		id         turn.TraceID
		place      uint32
		hash, line string
	)
	return r.run(ctx, r.key+", day, batch, trace_id, place, line", "line", clues, func() error {
		key, edited := "'"+hash+"'", editor.Span([]byte(line))
		switch {
		case string(edited) == line:
			return nil
		case edited == nil:
			return r.replace(ctx, key, 0)
		}
		return r.replace(ctx, key, len(edited),
			namedRow{[]string{"day", "batch", "trace_id", "place", "line"}, []any{day, batch, slices.Clone(id[:]), place, edited}})
	}, &hash, &day, &batch, traceColumn{&id}, &place, &line)
}

// dropMentions deletes the rows that an edit would change, of a table that keeps nothing for long.
func (s *Store) dropMentions(ctx context.Context, table, column string, clues []string, edit func([]byte) []byte) error {
	var (
		r          = rewriter{store: s, table: table, key: hashOf(column)}
		hash, line string
	)
	return r.run(ctx, r.key+", "+column, column, clues, func() error {
		if string(edit([]byte(line))) == line {
			return nil
		}
		return r.replace(ctx, "'"+hash+"'", 0)
	}, &hash, &line)
}

// rewriteTurns keeps each row's version, so the same row of a turn supersedes as before.
func (s *Store) rewriteTurns(ctx context.Context, q *statement, where string, edit func([]byte) []byte) error {
	var (
		r         = rewriter{store: s, table: "turns", key: hashOf("record, previous")}
		hash      string
		hour, day int64
		old       revision
	)
	return r.runWhere(ctx, q, r.key+", hour, toInt64(day), version, ended, record, previous", where, func() error {
		edited := old
		edited.line, edited.previous = string(edit([]byte(old.line))), string(edit([]byte(old.previous)))
		if edited == old {
			return nil
		}
		record := readRecord(edited.line)
		if record == nil {
			return r.replace(ctx, "'"+hash+"'", 0)
		}
		return r.replace(ctx, "'"+hash+"'", len(edited.line), turnRow(hour, intake.Day(day), record, edited))
	}, &hash, &hour, &day, &old.version, &old.ended, &old.line, &old.previous)
}
