package filestore

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"time"

	"go.opentelemetry.io/collector/pdata/plog"
	"go.opentelemetry.io/collector/pdata/pmetric"

	"github.com/otelcolgenai/otelcol-genai/internal/lines"
	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/store/index"
	"github.com/otelcolgenai/otelcol-genai/internal/store/intake"
)

// timedLines is lines of logs, metrics or audit events for one day, with the time and length of each.
type timedLines struct {
	data   []byte
	blocks []index.Block
}

// grew notes that data has been extended by one line.
func (l *timedLines) grew(data []byte, when int64) {
	at := index.Location{Offset: int64(len(l.data)), Length: int64(len(data) - len(l.data))}
	l.data, l.blocks = data, append(l.blocks, index.Block{Location: at, MinTime: when, MaxTime: when})
}

func (s *Store) appendTimed(number intake.Day, to stream, l *timedLines) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	d, err := s.writableDay(number)
	if err != nil {
		return err
	}
	at, err := d.append(to, l.data)
	if err != nil {
		return err
	}
	for _, block := range l.blocks {
		block.Offset, block.Stream = block.Offset+at.Offset, int64(to)
		d.table.AddLines(block)
	}
	s.trimRing()
	return nil
}

// WriteMetrics stores a request's metrics under today.
func (s *Store) WriteMetrics(ctx context.Context, metrics pmetric.Metrics) error {
	if metrics.MetricCount() == 0 {
		return nil
	}
	if err := s.requireRoom(); err != nil {
		return err
	}
	now := s.opts.now()
	line, err := lines.AppendMetrics(nil, metrics, now)
	if err != nil {
		return err
	}
	var l timedLines
	l.grew(line, now.UnixNano())
	err = awaitChanges(ctx, func() error { return s.appendTimed(s.today(), streamMetrics, &l) })
	s.health.report(workWrite, err)
	return err
}

type storedBlock struct {
	index.Block
	journal *journal
}

// timeRange is [from, to) in Unix nanoseconds.
type timeRange struct{ from, to int64 }

func rangeOf(from, to time.Time) timeRange {
	return timeRange{store.Nanos(from, math.MinInt64), store.Nanos(to, math.MaxInt64)}
}

func (s *Store) findBlocks(of stream, within timeRange) []storedBlock {
	s.mu.Lock()
	defer s.mu.Unlock()
	var blocks []storedBlock
	for _, d := range s.days {
		for _, block := range d.table.Blocks(int64(of), within.from, within.to) {
			blocks = append(blocks, storedBlock{block, d.journals[of]})
		}
	}
	return blocks
}

type timedLine struct {
	when    int64
	line    []byte
	journal *journal
}

// readBlock returns a block's lines that are in range and may hold a text, in stored order.
func (s *Store) readBlock(ctx context.Context, r *reader, block storedBlock, within timeRange, text string) ([]timedLine, error) {
	data, err := r.read(nil, block.journal, block.Location)
	mayHold := sieveFor(text)
	switch {
	case errors.Is(err, errDamaged):
		s.warn("%v", err)
		return nil, nil
	case errors.Is(err, errMoved) && s.hasFile(block.journal.path):
		return nil, fmt.Errorf("%s was written again while it was being read: ask again", block.journal.path)
	case errors.Is(err, errMoved): // retention has taken the day
		return nil, nil
	case err != nil || !mayHold(data):
		return nil, cmp.Or(err, ctx.Err())
	}
	var found []timedLine
	for line := range bytes.Lines(data) {
		if !mayHold(line) {
			continue
		}
		if when, err := lines.TimeOf(line); err != nil {
			s.warn("%s: %v", block.journal.path, err)
		} else if when >= within.from && when < within.to {
			found = append(found, timedLine{when, bytes.Clone(line), block.journal})
		}
	}
	return found, ctx.Err()
}

func (s *Store) hasFile(path string) bool {
	return path != "" && slices.ContainsFunc(s.currentDays(), func(d *day) bool { return d.folder == filepath.Dir(path) })
}

// sieveFor returns a quick test that passes all stored lines that hold an ASCII text in any case, and few others.
// store.Search would not do: it reads escapes, and a log search finds them as they are written.
func sieveFor(text string) func(stored []byte) bool {
	caseless := func(b []byte) []byte {
		for i := range b {
			b[i] |= 'a' - 'A'
		}
		return b
	}
	needle, scratch := caseless([]byte(text)), []byte(nil)
	return func(stored []byte) bool {
		if text == "" || bytes.Contains(stored, []byte(lines.BytesMark)) {
			return true
		}
		scratch = caseless(append(scratch[:0], stored...))
		return bytes.Contains(scratch, needle)
	}
}

// maxHeldLines bounds the log lines that are held to be put in order. Past it, the order is only
// roughly by time.
const maxHeldLines = 20_000

// Logs implements store.Reader.
func (s *Store) Logs(ctx context.Context, filter store.LogFilter, yield func(plog.Logs) bool) error {
	within := rangeOf(filter.From, filter.To)
	if len(filter.Texts) > 0 {
		s.noteSearch()
	}
	sieve := newLogSieve(filter)
	blocks := slices.DeleteFunc(s.findBlocks(streamLogs, within), func(block storedBlock) bool {
		return !sieve.candidatesIn(block.journal).overlap(block.Location)
	})
	slices.SortStableFunc(blocks, func(a, b storedBlock) int { return cmp.Compare(a.MaxTime, b.MaxTime) })
	var (
		r    reader
		held []timedLine // oldest first
	)
	for i, block := range slices.Backward(blocks) {
		found, err := s.readBlock(ctx, &r, block, within, filter.Contains)
		if err != nil {
			return err
		}
		if len(found) > 0 {
			held = append(found, held...)
			slices.SortStableFunc(held, func(a, b timedLine) int { return cmp.Compare(a.when, b.when) })
		}
		// No block that is still unread holds anything newer than these lines.
		for len(held) > 0 && (i == 0 || len(held) > maxHeldLines || held[len(held)-1].when >= blocks[i-1].MaxTime) {
			newest := held[len(held)-1]
			held = held[:len(held)-1]
			if logs, err := lines.ReadLog(newest.line); err != nil {
				s.warn("%s: %v", newest.journal.path, err)
			} else if !yield(logs) {
				return nil
			}
		}
	}
	return nil
}

// Metrics implements store.Reader.
func (s *Store) Metrics(ctx context.Context, from, to time.Time, yield func(pmetric.Metrics) bool) error {
	var r reader
	within := rangeOf(from, to)
	for _, block := range s.findBlocks(streamMetrics, within) {
		found, err := s.readBlock(ctx, &r, block, within, "")
		if err != nil {
			return err
		}
		for _, stored := range found {
			if metrics, err := lines.ReadMetrics(stored.line); err != nil {
				s.warn("%s: %v", stored.journal.path, err)
			} else if !yield(metrics) {
				return nil
			}
		}
	}
	return nil
}
