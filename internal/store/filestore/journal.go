package filestore

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"sync"
	"sync/atomic"

	"github.com/otelcolgenai/otelcol-genai/internal/store/index"
)

// errMoved means that a file was replaced or deleted after the caller looked up a place in it.
var errMoved = errors.New("the file has been replaced")

// journal is one stream of one day: a sealed file, then a plain one that lines are appended to. An
// offset counts unpacked bytes through both, so sealing moves no line. Appends must be serialised by
// the caller; reads need not be.
type journal struct {
	path string // of the plain file; empty for a journal in memory

	mu          sync.RWMutex
	sealed      *os.File
	frames      frameTable
	sealedBytes int64
	plain       *os.File
	memory      []byte
	closed      bool

	plainBytes atomic.Int64
	unsynced   atomic.Bool
	// torn is set while a failed append has left bytes that could not be cut off.
	torn bool
}

// openJournal opens the files that exist. A plain file counts up to the end of its last whole line.
func openJournal(path string, writable bool) (*journal, error) {
	j := &journal{path: path}
	sealedPath := path + sealedSuffix
	// A writer has finished any interrupted seal before this; a reader must make do.
	_, err := os.Stat(sealedPath + readySuffix)
	ready := err == nil
	if ready {
		sealedPath += readySuffix
	}
	if err := j.openSealed(sealedPath); err != nil {
		return nil, err
	}
	if ready {
		return j, nil
	}
	if err := j.openPlain(writable); err != nil {
		return nil, errors.Join(err, j.close())
	}
	return j, nil
}

func (j *journal) openSealed(path string) error {
	file, err := os.Open(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	} else if err != nil {
		return err
	}
	info, err := file.Stat()
	if err == nil {
		j.frames, err = readFrameTable(file, info.Size())
	}
	if err != nil {
		return errors.Join(fmt.Errorf("%s: %w", path, err), file.Close())
	}
	j.sealed, j.sealedBytes = file, info.Size()
	return nil
}

// openPlain opens the plain file if it is not open, and finds its end.
func (j *journal) openPlain(writable bool) error {
	j.mu.Lock()
	defer j.mu.Unlock()
	if j.plain == nil {
		flag := os.O_RDONLY
		if writable {
			flag = os.O_RDWR
		}
		file, err := os.OpenFile(j.path, flag, 0)
		if errors.Is(err, fs.ErrNotExist) {
			return nil
		} else if err != nil {
			return err
		}
		j.plain = file
	}
	end, err := endOfLastLine(j.plain)
	j.plainBytes.Store(end)
	return err
}

func endOfLastLine(file *os.File) (int64, error) {
	info, err := file.Stat()
	if err != nil {
		return 0, err
	}
	chunk := make([]byte, 4096)
	for end := info.Size(); end > 0; end -= int64(len(chunk)) {
		start := max(end-int64(len(chunk)), 0)
		n, err := file.ReadAt(chunk[:end-start], start)
		if err != nil && !errors.Is(err, io.EOF) {
			return 0, err
		}
		if i := bytes.LastIndexByte(chunk[:n], '\n'); i >= 0 {
			return start + int64(i) + 1, nil
		}
	}
	return 0, nil
}

func (j *journal) size() int64 {
	j.mu.RLock()
	defer j.mu.RUnlock()
	return j.frames.end().plain + j.plainBytes.Load()
}

func (j *journal) diskBytes() int64 {
	j.mu.RLock()
	defer j.mu.RUnlock()
	return j.sealedBytes + j.plainBytes.Load()
}

// append writes whole lines or nothing, and returns where they are.
func (j *journal) append(lines []byte) (index.Location, error) {
	at := index.Location{Offset: j.size(), Length: int64(len(lines))}
	if j.path == "" {
		j.mu.Lock()
		j.memory = append(j.memory, lines...)
		j.mu.Unlock()
	} else if err := j.writePlain(lines); err != nil {
		return at, err
	}
	j.plainBytes.Add(at.Length)
	return at, nil
}

func (j *journal) writePlain(lines []byte) error {
	if j.plain == nil {
		if err := os.MkdirAll(filepath.Dir(j.path), folderMode); err != nil {
			return err
		}
		// A seal that could not be finished would take a new plain file for the one that it has packed.
		if err := finishSeal(j.path); err != nil {
			return err
		}
		file, err := os.OpenFile(j.path, os.O_RDWR|os.O_CREATE|os.O_EXCL, fileMode)
		if err != nil {
			return err
		}
		j.mu.Lock()
		j.plain = file
		j.mu.Unlock()
	}
	end := j.plainBytes.Load()
	if j.torn {
		if err := j.plain.Truncate(end); err != nil {
			return err
		}
		j.torn = false
	}
	if _, err := j.plain.WriteAt(lines, end); err != nil {
		j.torn = j.plain.Truncate(end) != nil
		return err
	}
	j.unsynced.Store(true)
	return nil
}

// sync flushes the plain file to the disk, and reports whether there was anything to flush.
func (j *journal) sync() (bool, error) {
	j.mu.RLock()
	file := j.plain
	j.mu.RUnlock()
	if file == nil || !j.unsynced.Swap(false) {
		return false, nil
	}
	// A file that has been closed since was sealed or deleted.
	if err := file.Sync(); err != nil && !errors.Is(err, os.ErrClosed) {
		j.unsynced.Store(true)
		return true, err
	}
	return true, nil
}

func (j *journal) close() error {
	j.mu.Lock()
	defer j.mu.Unlock()
	j.closed = true
	return j.closeFiles()
}

func (j *journal) isClosed() bool {
	j.mu.RLock()
	defer j.mu.RUnlock()
	return j.closed
}

func (j *journal) closeFiles() error {
	var err error
	for _, file := range []*os.File{j.sealed, j.plain} {
		if file != nil {
			err = errors.Join(err, file.Close())
		}
	}
	j.sealed, j.plain = nil, nil
	return err
}

// reader reads from journals, and keeps the last frame that it unpacked. It is not safe for concurrent use.
type reader struct {
	file  *os.File
	frame int
	plain []byte
}

// read appends the bytes at a location to b.
func (r *reader) read(b []byte, j *journal, at index.Location) ([]byte, error) {
	j.mu.RLock()
	defer j.mu.RUnlock()
	offset, end, sealedEnd := at.Offset, at.Offset+at.Length, j.frames.end().plain
	switch {
	case j.closed:
		return b, errMoved
	case end > sealedEnd+j.plainBytes.Load():
		return b, fmt.Errorf("%s is %w: it is shorter than it was", j.path, errDamaged)
	case j.path == "":
		return append(b, j.memory[offset:end]...), nil
	}
	for offset < min(end, sealedEnd) {
		frame := j.frames.find(offset)
		if r.file != j.sealed || r.frame != frame {
			plain, err := readFrame(j.sealed, j.frames, frame, r.plain)
			if err != nil {
				r.file = nil
				return b, fmt.Errorf("%s%s is %w", j.path, sealedSuffix, err)
			}
			r.file, r.frame, r.plain = j.sealed, frame, plain
		}
		start, stop := j.frames.start(frame).plain, min(end, j.frames[frame].plain)
		b, offset = append(b, r.plain[offset-start:stop-start]...), stop
	}
	if offset == end {
		return b, nil
	}
	b = append(b, make([]byte, end-offset)...)
	_, err := j.plain.ReadAt(b[int64(len(b))-(end-offset):], offset-sealedEnd)
	if errors.Is(err, io.EOF) {
		err = fmt.Errorf("%s is %w: it is shorter than it was", j.path, errDamaged)
	}
	return b, err
}

// scanBytes is how much of a plain file is read at a time.
const scanBytes = 1 << 20

// scan yields each line in [from, to) with its offset. It passes over a damaged frame after telling damaged.
func (j *journal) scan(from, to int64, damaged func(error), yield func(offset int64, line []byte) error) error {
	var (
		r       reader
		pending []byte // a line that the chunks so far have not ended
	)
	for offset := from; offset < to; {
		chunk := index.Location{Offset: offset, Length: min(j.chunkEnd(offset), to) - offset}
		start := offset - int64(len(pending))
		offset += chunk.Length
		data, err := r.read(pending, j, chunk)
		if errors.Is(err, errDamaged) {
			damaged(err)
			pending = pending[:0]
			continue
		} else if err != nil {
			return err
		}
		whole := bytes.LastIndexByte(data, '\n') + 1
		for line := range bytes.Lines(data[:whole]) {
			if err := yield(start, line); err != nil {
				return err
			}
			start += int64(len(line))
		}
		pending = data[:copy(data, data[whole:])]
	}
	return nil
}

func (j *journal) chunkEnd(offset int64) int64 {
	j.mu.RLock()
	defer j.mu.RUnlock()
	if offset < j.frames.end().plain {
		return j.frames[j.frames.find(offset)].plain
	}
	return offset + scanBytes
}
