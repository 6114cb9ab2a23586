package filestore

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"sync/atomic"
	"time"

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
	// repeated is how much of the plain file only repeats the sealed one, as when a user has unpacked that.
	repeated int64
	memory   []byte
	closed   bool

	plainBytes atomic.Int64
	unsynced   atomic.Bool
	search     searchFile

	// These are serialised like appends. They say what the files must look like, unless a user has changed them.
	sealedInfo, plainInfo fs.FileInfo
	plainFileBytes        int64
	// torn is set while the plain file ends in bytes that are no line, and must be cut off before the next.
	torn bool
	// copyingUntil is how long such bytes are taken for a copy that is still under way.
	copyingUntil time.Time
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
	j.sealed, j.sealedInfo, j.sealedBytes = file, info, info.Size()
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
	info, err := j.plain.Stat()
	if err != nil {
		return err
	}
	end, err := endOfLastLine(j.plain, info.Size())
	if err != nil {
		return err
	}
	if j.plainBytes.Load() == 0 && end != j.repeated {
		j.repeated = j.measureRepetition()
	}
	j.plainInfo, j.plainFileBytes = info, info.Size()
	j.plainBytes.Store(max(end-j.repeated, 0))
	return nil
}

// measureRepetition returns the length of the lines that the sealed and the plain file both begin with.
func (j *journal) measureRepetition() (length int64) {
	var sealed, plain []byte
	for frame := range j.frames {
		var err error
		if sealed, err = readFrame(j.sealed, j.frames, frame, sealed); err != nil {
			break
		}
		plain = slices.Grow(plain[:0], len(sealed))[:len(sealed)]
		n, _ := j.plain.ReadAt(plain, length) // what cannot be read is not the same
		rest := plain[:n]
		for line := range bytes.Lines(sealed) {
			if !bytes.HasPrefix(rest, line) {
				return length
			}
			rest, length = rest[len(line):], length+int64(len(line))
		}
	}
	return length
}

// plainEnd is where the plain file's last whole line ends.
func (j *journal) plainEnd() int64 { return j.repeated + j.plainBytes.Load() }

func (j *journal) hasPlainLines() bool { return j.plainEnd() > 0 }

// mayBeCopying reports whether another program may still be writing the plain file's last line.
func (j *journal) mayBeCopying() bool { return j.torn && time.Now().Before(j.copyingUntil) }

// hasChanged reports whether the files under the journal's names are not as it left them.
func (j *journal) hasChanged() bool { return j.plainHasChanged() || j.sealedHasChanged() }

func (j *journal) plainHasChanged() bool {
	if j.path == "" {
		return false
	}
	// The time of a file that is being written says nothing on a network disk.
	info, err := os.Stat(j.path)
	if err != nil {
		return j.plainInfo != nil && errors.Is(err, fs.ErrNotExist)
	}
	return !os.SameFile(info, j.plainInfo) || info.Size() != j.plainFileBytes
}

func (j *journal) sealedHasChanged() bool {
	if j.path == "" {
		return false
	}
	info, err := os.Stat(j.path + sealedSuffix)
	if err != nil {
		return j.sealedInfo != nil && errors.Is(err, fs.ErrNotExist)
	}
	return !os.SameFile(info, j.sealedInfo) || info.Size() != j.sealedBytes || !info.ModTime().Equal(j.sealedInfo.ModTime())
}

func endOfLastLine(file *os.File, size int64) (int64, error) {
	chunk := make([]byte, 4096)
	for end := size; end > 0; end -= int64(len(chunk)) {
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
	return j.sealedBytes + j.plainEnd() + j.search.bytes.Load()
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
		info, err := file.Stat()
		if err != nil {
			return errors.Join(err, file.Close())
		}
		j.mu.Lock()
		j.plain, j.plainInfo, j.plainFileBytes = file, info, 0
		j.mu.Unlock()
	}
	if err := j.cutTornLine(); err != nil {
		return err
	}
	n, err := j.plain.WriteAt(lines, j.plainEnd())
	j.plainFileBytes += int64(n)
	if err != nil {
		j.torn, j.copyingUntil = true, time.Time{}
		_ = j.cutTornLine() // it is tried again before the next append
		return err
	}
	j.unsynced.Store(true)
	return nil
}

func (j *journal) cutTornLine() error {
	if !j.torn {
		return nil
	}
	if err := j.plain.Truncate(j.plainEnd()); err != nil {
		return err
	}
	j.torn, j.plainFileBytes = false, j.plainEnd()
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
	j.sealed, j.plain, j.sealedInfo, j.plainInfo = nil, nil, nil, nil
	return err
}
