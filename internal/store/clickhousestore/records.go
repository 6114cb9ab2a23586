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
	// version grows with the spans that the record covers, and is odd once the root is given up on. So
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
	for _, t := range traces {
		record, next := t.fold(stored[t.id])
		if record == nil {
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
	return len(records), w.store.insertNamed(ctx, "turns", rows)
}

// fold returns the trace's record and its row, or nil when the stored row is as new.
func (t *trace) fold(stored revision) (*turn.Record, revision) {
	spans := t.stored.Facts.All()
	next, rootless := revision{version: 2 * uint64(len(spans)), previous: stored.previous}, turn.StatusRunning
	if next.version == t.idleVersion {
		next.version, next.ended, rootless = next.version+1, true, turn.StatusIncomplete
	}
	if len(spans) == 0 || next.version <= stored.version {
		return nil, next
	}
	next.ended = next.ended || turn.Ended(spans)
	if stored.ended {
		next.previous = stored.line
	}
	record := turn.Fold(t.id, spans, rootless)
	record.Revision = 1
	if previous := readRecord(next.previous); previous != nil {
		record.Revision += previous.Revision
	}
	next.line = string(lines.AppendTurn(nil, record))
	return record, next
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
