package filestore

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/otelcolgenai/otelcol-genai/internal/store/index"
)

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
	_, err := j.plain.ReadAt(b[int64(len(b))-(end-offset):], offset-sealedEnd+j.repeated)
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
