package filestore

import (
	"bytes"
	"cmp"
	"context"
	"maps"
	"slices"
	"sync"

	"github.com/zeebo/xxh3"
	"go.opentelemetry.io/collector/pdata/plog"

	"github.com/otelcolgenai/otelcol-genai/internal/store/intake"
)

const (
	// maxLogDigests bounds the stored log lines that are remembered. Past it, they are read again as needed.
	maxLogDigests = 400_000
	// lookBackBytes bounds what one part of a request reads of a day's logs, to learn whether it is there already.
	lookBackBytes = 8 << 20
)

// storedLogs knows the log lines that a request may repeat. Its lock is held from looking them up until
// the new ones are written.
type storedLogs struct {
	sync.Mutex
	byJournal map[*journal]*logDigests
	digests   int
}

// logDigests counts the lines of a journal from an offset on, and those of some blocks before it.
type logDigests struct {
	from   int64
	blocks map[int64]bool
	copies map[uint64]int32
}

// WriteLogs stores log records, each under the day of its own time. One that is sent again is stored once.
func (s *Store) WriteLogs(ctx context.Context, logs plog.Logs) error {
	if err := s.requireRoom(); err != nil {
		return err
	}
	if err := s.writeScores(ctx, intake.ScoresOfLogs(logs, s.opts.now())); err != nil {
		s.health.report(workWrite, err)
		return err
	}
	for part := range intake.Logs(logs, s.calendar(), partBytes, xxh3.Hash) {
		slices.SortStableFunc(part, func(a, b intake.LogLine) int { return cmp.Compare(a.Day, b.Day) })
		for ofDay := range runs(part, func(l intake.LogLine) intake.Day { return l.Day }) {
			err := awaitChanges(ctx, func() error { return s.appendLogs(ofDay) })
			s.health.report(workWrite, err)
			if err != nil {
				return err
			}
		}
	}
	return nil
}

// appendLogs writes those of one day's lines that it does not hold yet.
func (s *Store) appendLogs(logs []intake.LogLine) error {
	s.logs.Lock()
	defer s.logs.Unlock()
	known, err := s.digestsAround(logs)
	if err != nil {
		return err
	}
	buffer := intake.TakeBuffer()
	defer buffer.Release()
	fresh := timedLines{data: buffer.Data}
	var digests []uint64
	for _, l := range logs {
		if l.Copy >= int(known.copies[l.Digest]) {
			fresh.grew(append(fresh.data, l.Line...), l.Time)
			digests = append(digests, l.Digest)
		}
	}
	buffer.Data = fresh.data
	if len(digests) == 0 {
		return nil
	}
	if err := s.appendTimed(logs[0].Day, streamLogs, &fresh); err != nil {
		return err
	}
	for _, digest := range digests {
		known.copies[digest]++
	}
	s.logs.digests += len(digests)
	return nil
}

// digestsAround returns the digests of a day's logs, among them those that are as old as the given ones.
func (s *Store) digestsAround(logs []intake.LogLine) (*logDigests, error) {
	from, to := logs[0].Time, logs[0].Time
	for _, l := range logs {
		from, to = min(from, l.Time), max(to, l.Time)
	}
	s.mu.Lock()
	d, err := s.writableDay(logs[0].Day)
	if err != nil {
		s.mu.Unlock()
		return nil, err
	}
	j, blocks := d.journals[streamLogs], d.table.Blocks(int64(streamLogs), from, to)
	s.mu.Unlock()

	known := s.logs.of(j)
	var (
		r      reader
		data   []byte
		budget = int64(lookBackBytes)
	)
	for _, block := range slices.Backward(blocks) {
		if block.Offset >= known.from || known.blocks[block.Offset] || budget <= 0 {
			continue
		}
		block.Length = min(block.Length, known.from-block.Offset)
		budget -= block.Length
		// What cannot be read cannot be repeated either.
		if data, err = r.read(data[:0], j, block.Location); err != nil {
			continue
		}
		known.blocks[block.Offset] = true
		for line := range bytes.Lines(data) {
			known.copies[xxh3.Hash(line)]++
			s.logs.digests++
		}
	}
	return known, nil
}

func (l *storedLogs) of(j *journal) *logDigests {
	if l.byJournal == nil || l.digests > maxLogDigests {
		l.byJournal, l.digests = map[*journal]*logDigests{}, 0
	}
	if l.byJournal[j] == nil {
		maps.DeleteFunc(l.byJournal, func(other *journal, _ *logDigests) bool { return other.isClosed() })
		l.byJournal[j] = &logDigests{from: j.size(), blocks: map[int64]bool{}, copies: map[uint64]int32{}}
	}
	return l.byJournal[j]
}
