package clickhousestore

import (
	"context"
	"maps"
	"slices"
	"time"

	"github.com/otelcolgenai/otelcol-genai/internal/audit"
	"github.com/otelcolgenai/otelcol-genai/internal/lines"
	"github.com/otelcolgenai/otelcol-genai/internal/store/intake"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// revision is a turn's row.
type revision struct {
	// version grows with the spans and the scores that the record covers, and is odd once the root is given up on. So
	// any two writers agree on which of their rows supersedes.
	version uint64
	ended   bool
	// line is the record, and previous the last one before it that had ended, or "".
	line, previous string
}

func hourOf(unixNanos int64) int64 { return unixNanos / int64(time.Hour) }

// hoursOf adds the hours in which spans start. Any record of some of them starts in one of these.
func hoursOf(spans []turn.Span, hours map[int64]bool) map[int64]bool {
	for i := range spans {
		hours[hourOf(spans[i].Start)] = true
	}
	return hours
}

// findRevisions returns the rows of turns that start in some hours.
func (s *Store) findRevisions(ctx context.Context, ids []turn.TraceID, hours map[int64]bool) (map[turn.TraceID]revision, error) {
	var (
		q     statement
		found = map[turn.TraceID]revision{}
		id    turn.TraceID
		r     revision
	)
	if len(ids) == 0 {
		return found, nil
	}
	return found, s.each(ctx, &q, "SELECT trace_id, version, ended, record, previous FROM turns PREWHERE live AND hour IN "+
		q.integers(slices.Collect(maps.Keys(hours)))+" AND trace_id IN "+q.traces(ids), func() error {
		if r.version > found[id].version {
			found[id] = r
		}
		return nil
	}, traceColumn{&id}, &r.version, &r.ended, &r.line, &r.previous)
}

// writeRecords folds the traces whose rows are behind their spans, and returns their number. The turn's
// row goes last, so that a crash repeats an audit event or a change and never loses one.
func (w *Writer) writeRecords(ctx context.Context, traces []*trace) (int, error) {
	var (
		older []turn.TraceID
		hours = map[int64]bool{}
	)
	for _, t := range traces {
		if len(t.extents) > t.ownExtents {
			older, hours = append(older, t.id), hoursOf(t.stored.Facts.All(), hours)
		}
	}
	stored, err := w.store.findRevisions(ctx, older, hours)
	if err != nil {
		return 0, err
	}
	var (
		events  []audit.Event
		changes [][]any
		rows    []namedRow
		records []*turn.Record
	)
	folded, idle := make([]*turn.Record, len(traces)), make([]bool, len(traces))
	for i, t := range traces {
		folded[i], idle[i] = t.fold(stored[t.id])
	}
	scores, err := w.store.scoresOf(ctx, folded)
	if err != nil {
		return 0, err
	}
	for i, t := range traces {
		record := folded[i]
		if record == nil {
			continue
		}
		next, isNew := t.revise(record, idle[i], scores[t.id], stored[t.id])
		if !isNew {
			continue
		}
		if next.ended {
			events = append(events, intake.TurnEvent(record, t.stored.Sums))
		}
		records, changes = append(records, record), append(changes, []any{t.id[:], next.version, next.ended, next.line, next.previous})
		// A late span can move a turn's start, so the hours that it may have left get a row that hides it.
		home, day := hourOf(record.Start.UnixNano()), t.lastDay()
		rows = append(rows, turnRow(home, day, record, next))
		for hour := range hoursOf(t.stored.Facts.All(), map[int64]bool{}) {
			if hour != home {
				rows = append(rows, turnRow(hour, day, &turn.Record{TraceID: t.id}, revision{version: next.version, ended: true}))
			}
		}
	}
	if err := w.store.trail.append(ctx, events...); err != nil {
		return 0, err
	}
	if err := w.noteTariffs(ctx, records); err != nil {
		return 0, err
	}
	if err := w.store.insert(ctx, "changes (trace_id, version, ended, record, previous)", changes); err != nil {
		return 0, err
	}
	if err := w.store.insertNamed(ctx, "turns", rows); err != nil {
		return 0, err
	}
	return len(records), w.catchUpScores(ctx, records, scores)
}

// fold returns the record of the trace's spans, or nil when it has none, and whether its root is given up on.
func (t *trace) fold(stored revision) (record *turn.Record, idle bool) {
	spans := t.stored.Facts.All()
	if len(spans) == 0 {
		return nil, false
	}
	if old := readRecord(stored.line); old != nil && old.SpanCount == len(spans) {
		idle = stored.version%2 == 1 || stored.version == t.idleVersion
	}
	if idle {
		return turn.Fold(t.id, spans, turn.StatusIncomplete), true
	}
	return turn.Fold(t.id, spans, turn.StatusRunning), false
}

// revise gives a folded record its scores and its revision, and returns its row, unless the stored row is as new.
// The scores were read after that row, so they are no older than its own.
func (t *trace) revise(record *turn.Record, idle bool, scores []turn.Score, stored revision) (next revision, isNew bool) {
	record.SetScores(scores)
	next = revision{
		version: 2 * uint64(record.SpanCount+len(scores)), previous: stored.previous,
		ended: idle || turn.Ended(t.stored.Facts.All()),
	}
	if old := readRecord(stored.line); old != nil {
		sameScores := turn.SameScores(old.Scores, record.Scores) && turn.SameScores(old.ConversationScores, record.ConversationScores)
		switch {
		case old.SpanCount > record.SpanCount, old.SpanCount == record.SpanCount && sameScores && idle == (stored.version%2 == 1):
			return next, false
		case old.SpanCount == record.SpanCount && sameScores:
			next.version = stored.version
		default: // retention may have taken scores that the stored version counts
			next.version = max(next.version, stored.version&^1+2)
		}
	}
	if idle {
		next.version |= 1
	}
	if stored.ended {
		next.previous = stored.line
	}
	record.Revision = 1
	if previous := readRecord(next.previous); previous != nil {
		record.Revision += previous.Revision
	}
	next.line = string(lines.AppendTurn(nil, record))
	return next, true
}

// readRecord returns nil for an empty line, or one that cannot be read.
func readRecord(line string) *turn.Record {
	if line == "" {
		return nil
	}
	record, err := lines.ReadTurn([]byte(line))
	if err != nil {
		return nil
	}
	return record
}

func (t *trace) lastDay() (last intake.Day) {
	for _, e := range t.extents {
		last = max(last, e.day)
	}
	return last
}
