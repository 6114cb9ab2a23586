package filestore

import (
	"bytes"
	"context"
	"errors"
	"os"
	"slices"
	"time"

	"github.com/otelcolgenai/otelcol-genai/internal/lines"
	"github.com/otelcolgenai/otelcol-genai/internal/store/textindex"
)

const (
	// A search index takes at most a quarter of the sealed bytes that it covers, and a sixteenth of the plain ones.
	sealedShare = 4
	plainShare  = 16
	// Less than this is read about as quickly as its index.
	minSealedSegment = frameBytes
	minPlainSegment  = 32 * frameBytes
	// searchInterest is how long after a search plain files are indexed even while they are being written. That
	// costs over half as much as taking the spans in, which is wasted where nobody searches.
	searchInterest = time.Hour
)

// indexer keeps the search indexes up to date. It holds none of the store's locks while it works.
type indexer struct {
	store       *Store
	pausedUntil time.Time
}

// searchState changes whenever there may be something to index, or to cut from an index.
type searchState struct {
	looked                                       bool
	sealedEnd, plainSegments, fileBytes, written int64
}

func (s *Store) startIndexer() {
	if s.opts.noIndexer {
		return
	}
	x := &indexer{store: s}
	s.every(min(time.Second, s.opts.SealAfter), func() { x.tend(s.life) })
}

func (x *indexer) tend(ctx context.Context) {
	s := x.store
	if time.Now().Before(x.pausedUntil) {
		return
	}
	searched := time.Since(time.Unix(0, s.lastSearch.Load())) < searchInterest
	for _, d := range slices.Backward(s.currentDays()) {
		s.mu.Lock()
		// A past day that is quiet is about to be sealed.
		withPlain := searched || d.number >= s.today() && time.Since(d.lastWrite) >= s.opts.SealAfter
		changing := d.changing
		s.mu.Unlock()
		if changing {
			continue
		}
		if err := s.indexText(ctx, d, withPlain); err != nil && ctx.Err() == nil {
			s.warn("the day %s has no search index yet, so searches read all of it: %v", d.number, err)
			x.pausedUntil = time.Now().Add(retryAfter)
		}
	}
}

// indexText brings a day's search indexes up to date with its sealed files, and if asked with its plain ones.
func (s *Store) indexText(ctx context.Context, d *day, withPlain bool) error {
	for _, of := range searchedStreams {
		j := s.journalsOf(d)[of]
		if err := s.indexJournal(ctx, j, of, withPlain); err != nil && !errors.Is(err, errMoved) && !j.isClosed() {
			return err
		}
	}
	return nil
}

func (s *Store) indexJournal(ctx context.Context, j *journal, of stream, withPlain bool) error {
	sealedEnd := j.sealedEnd()
	limit := sealedEnd
	if withPlain {
		limit = j.size()
	}
	state := searchState{looked: true, sealedEnd: sealedEnd, plainSegments: (limit - sealedEnd) / minPlainSegment}
	if info, err := os.Stat(searchPathOf(j.path)); err == nil {
		state.fileBytes, state.written = info.Size(), info.ModTime().UnixNano()
	}
	if j.search.settled == state && j.search.damaged.Load() == 0 {
		return nil
	}
	j.search.settled = searchState{}
	lacksSegment := func(covered int64) bool {
		return sealedEnd-covered >= minSealedSegment || limit-covered >= minPlainSegment
	}
	covered, err := j.trimSearch()
	if err == nil && !lacksSegment(covered) {
		j.search.settled = state
	}
	for err == nil && lacksSegment(covered) && s.requireRoom() == nil {
		covered, err = j.addSegment(ctx, of, covered, limit)
	}
	return err
}

var errSegmentFull = errors.New("the segment is full")

// addSegment indexes lines from an offset on, as many as one segment takes. A block of a sealed file is a frame.
func (j *journal) addSegment(ctx context.Context, of stream, from, limit int64) (covered int64, err error) {
	sealedEnd, builder := j.sealedEnd(), textindex.NewBuilder(from)
	blockEnd := func(start int64) int64 {
		if start < sealedEnd {
			return j.chunkEnd(start)
		}
		return start + frameBytes
	}
	due := blockEnd(from)
	err = j.scan(from, limit, func(error) { builder.AddUnknown() }, func(offset int64, line []byte) error {
		addLine(builder, of, line)
		if end := offset + int64(len(line)); end >= due {
			builder.EndBlock(end)
			due = blockEnd(end)
		}
		if builder.Full() {
			return errSegmentFull
		}
		return ctx.Err()
	})
	if err == nil && builder.End() < limit {
		builder.EndBlock(limit)
	} else if err != nil && !errors.Is(err, errSegmentFull) {
		return 0, err
	}
	covers := textindex.Range{From: from, To: builder.End()}
	stamp, budget := textindex.Stamp{File: j.fileStamp(covers.To)}, j.searchBudget(covers)
	stamp.Content, err = j.contentStamp(covers.From, covers.To)
	if err != nil {
		return 0, err
	} else if j.sealedEnd() != sealedEnd { // the blocks are not the new frames
		return 0, errMoved
	}
	return j.extendSearch(builder.Encode(stamp, budget), covers)
}

func addLine(builder *textindex.Builder, of stream, line []byte) {
	builder.Add(line)
	if of != streamLogs {
		return
	}
	// A search of logs also reads bytes, and finds escapes as they are written.
	if bytes.Contains(line, []byte(lines.BytesMark)) {
		builder.AddUnknown()
	} else if bytes.Contains(line, []byte(`\u`)) {
		builder.Add(withoutEscapes(line))
	}
}

func withoutEscapes(text []byte) []byte { return bytes.ReplaceAll(text, []byte(`\`), []byte(" ")) }

// searchBudget returns the most bytes that the index of a part of a journal may take.
func (j *journal) searchBudget(of textindex.Range) int64 {
	j.mu.RLock()
	defer j.mu.RUnlock()
	packed := j.frames.start(j.frames.find(of.To)).packed - j.frames.start(j.frames.find(of.From)).packed
	plain := of.To - min(max(of.From, j.frames.end().plain), of.To)
	return packed/sealedShare + plain/plainShare
}
