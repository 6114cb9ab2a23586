package filestore

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"sort"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/zeebo/xxh3"

	"github.com/otelcolgenai/otelcol-genai/internal/store/index"
	"github.com/otelcolgenai/otelcol-genai/internal/store/textindex"
)

// searchedStreams have a search index beside their files.
var searchedStreams = [...]stream{streamSpans, streamLogs}

// searchFile is what a journal knows of its search index: segments that cover the journal from its start. Every
// use opens and checks the file anew, so it can be deleted or overwritten at any time.
type searchFile struct {
	bytes atomic.Int64
	// damaged is a segment in which a search found a wrong checksum.
	damaged atomic.Uint64
	// settled is how things stood when the indexer, which alone uses it, last had nothing to do.
	settled searchState

	// mu is held to change the file, and while the journal is replaced. It is taken before the store's foldMu.
	mu sync.Mutex
	// fitting holds the segments whose stamps were right while the sealed file ended at sealedEnd.
	fitting   map[uint64]bool
	sealedEnd int64
}

func searchPathOf(journalPath string) string {
	return strings.TrimSuffix(journalPath, filepath.Ext(journalPath)) + searchSuffix
}

func (j *journal) sealedEnd() int64 {
	j.mu.RLock()
	defer j.mu.RUnlock()
	return j.frames.end().plain
}

// fileStamp identifies the sealed file, if that holds all up to an offset. Otherwise it is 0.
func (j *journal) fileStamp(to int64) uint64 {
	j.mu.RLock()
	defer j.mu.RUnlock()
	if j.sealedInfo == nil || to > j.frames.end().plain {
		return 0
	}
	return xxh3.HashString(fmt.Sprint(j.sealedBytes, j.sealedInfo.ModTime().UnixNano())) | 1
}

// contentStamp returns a number that changes with a journal's bytes in [from, to), and when they are sealed.
func (j *journal) contentStamp(from, to int64) (uint64, error) {
	hash := xxh3.New()
	plainFrom, err := j.hashFrames(hash, from, to)
	var (
		r     reader
		chunk []byte
	)
	for offset := plainFrom; offset < to && err == nil; offset += scanBytes {
		chunk, err = r.read(chunk[:0], j, index.Location{Offset: offset, Length: min(scanBytes, to-offset)})
		_, _ = hash.Write(chunk) // a hash cannot fail
	}
	return hash.Sum64(), err
}

// hashFrames hashes the length and zstd's own checksum of each frame in [from, to), and returns where they end.
func (j *journal) hashFrames(hash *xxh3.Hasher, from, to int64) (end int64, err error) {
	j.mu.RLock()
	defer j.mu.RUnlock()
	if j.closed {
		return 0, errMoved
	}
	end = from
	for frame := j.frames.find(from); frame < len(j.frames) && end < to; frame++ {
		var checksum [4]byte
		if _, err := j.sealed.ReadAt(checksum[:], j.frames[frame].packed-int64(len(checksum))); err != nil {
			return 0, err
		}
		end = j.frames[frame].plain
		_, _ = hash.Write(binary.LittleEndian.AppendUint64(checksum[:], uint64(end)))
	}
	return end, nil
}

// isIndexedBy reports whether a segment was made from the lines that the journal has now.
func (j *journal) isIndexedBy(segment *textindex.Segment) bool {
	if segment.Stamp.File != 0 && segment.Stamp.File == j.fileStamp(segment.To()) {
		return true
	}
	content, err := j.contentStamp(segment.From, segment.To())
	return err == nil && content == segment.Stamp.Content
}

// segmentsIn returns the segments of a search file, as far as they are whole and of this journal's lines. The
// caller holds search.mu.
func (j *journal) segmentsIn(file *os.File) (segments []*textindex.Segment) {
	info, err := file.Stat()
	if err != nil {
		return nil
	}
	known := &j.search
	if end := j.sealedEnd(); known.fitting == nil || known.sealedEnd != end {
		known.fitting, known.sealedEnd = map[uint64]bool{}, end
	}
	for at, covered := int64(0), int64(0); at < info.Size(); {
		segment, err := textindex.ReadSegment(file, at, info.Size())
		if err != nil || segment.From != covered || segment.To() > j.size() || segment.Sum == known.damaged.Load() {
			break
		}
		if !known.fitting[segment.Sum] && !j.isIndexedBy(segment) {
			break
		}
		known.fitting[segment.Sum] = true
		segments, at, covered = append(segments, segment), segment.Next(), segment.To()
	}
	return segments
}

// candidates is the parts of a journal that may hold a text, in order.
type candidates []textindex.Range

// everything is what a search reads without an index.
var everything = candidates{{To: math.MaxInt64}}

func (c candidates) overlap(at index.Location) bool {
	i := sort.Search(len(c), func(i int) bool { return c[i].To > at.Offset })
	return i < len(c) && c[i].From < at.Offset+at.Length
}

// candidatesFor asks the search index. Whatever that does not cover is a candidate.
func (j *journal) candidatesFor(query textindex.Query) (found candidates) {
	if len(query) == 0 || j.path == "" {
		return everything
	}
	file, err := os.Open(searchPathOf(j.path))
	if err != nil {
		return everything
	}
	defer file.Close()
	j.search.mu.Lock()
	segments := j.segmentsIn(file)
	j.search.mu.Unlock()
	covered := int64(0)
	for _, segment := range segments {
		if found, err = segment.AppendCandidates(found, file, query); err != nil {
			j.search.damaged.Store(segment.Sum)
			break
		}
		covered = segment.To()
	}
	return append(found, textindex.Range{From: covered, To: math.MaxInt64})
}

// extendSearch cuts from the search file what does not fit the journal. It then adds a segment, if one is given
// that starts where the others end, and returns how much of the journal they all cover.
func (j *journal) extendSearch(segment []byte, covers textindex.Range) (covered int64, err error) {
	j.search.mu.Lock()
	defer j.search.mu.Unlock()
	if j.isClosed() {
		return 0, errMoved
	}
	flag := os.O_RDWR
	if segment != nil {
		flag |= os.O_CREATE
	}
	file, err := os.OpenFile(searchPathOf(j.path), flag, fileMode)
	if err != nil {
		j.search.bytes.Store(0)
		j.search.damaged.Store(0)
		if segment == nil {
			return 0, ignoreMissing(err)
		}
		return 0, err
	}
	defer func() { err = errors.Join(err, file.Close()) }()
	size := int64(0)
	for _, kept := range j.segmentsIn(file) {
		size, covered = kept.Next(), kept.To()
	}
	if err := cutTo(file, size); err != nil {
		return 0, err
	}
	j.search.damaged.Store(0)
	// It is not synced: what a loss of power spoils fails its checksum.
	if segment != nil && covers.From == covered {
		if _, err := file.WriteAt(segment, size); err != nil {
			return 0, errors.Join(err, cutTo(file, size))
		}
		size, covered = size+int64(len(segment)), covers.To
	}
	j.search.bytes.Store(size)
	return covered, nil
}

// cutTo shortens a file for good, if it is longer.
func cutTo(file *os.File, size int64) error {
	if info, err := file.Stat(); err != nil || info.Size() <= size {
		return err
	}
	return errors.Join(file.Truncate(size), file.Sync())
}

// trimSearch leaves in the search file nothing of lines that are gone, and returns how much of the journal it covers.
func (j *journal) trimSearch() (covered int64, err error) {
	return j.extendSearch(nil, textindex.Range{})
}
