package filestore

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"os"
	"sort"
	"sync"

	"github.com/klauspost/compress/zstd"
)

// A sealed file is in zstd's seekable format: independent frames, then a table of their sizes in a
// frame that `zstd -d` skips. Each frame holds whole lines.
const (
	frameBytes = 128 << 10
	// Lines that repeat each other share a frame of up to longFrameLines times the longest, and longFrameBytes.
	longFrameLines = 64
	longFrameBytes = 16 << 20

	skippableMagic = 0x184d2a5e
	seekableMagic  = 0x8f92eab1
	footerBytes    = 9
	// maxFrameBytes bounds what one frame may unpack to: the longest line, and a frame's worth before it.
	maxFrameBytes = 1 << 30
)

var errNoFrameTable = errors.New("it has no table of frames")

var (
	encoder = sync.OnceValue(func() *zstd.Encoder {
		e, _ := zstd.NewWriter(nil, zstd.WithEncoderConcurrency(1), zstd.WithWindowSize(8<<20)) // constant options cannot fail
		return e
	})
	decoder = sync.OnceValue(func() *zstd.Decoder {
		d, _ := zstd.NewReader(nil, zstd.WithDecoderMaxMemory(maxFrameBytes))
		return d
	})
)

// frameEnd is where a frame ends, in the file and in what the file unpacks to.
type frameEnd struct{ packed, plain int64 }

type frameTable []frameEnd

func (t frameTable) end() frameEnd { return t.start(len(t)) }

func (t frameTable) start(frame int) frameEnd {
	if frame == 0 {
		return frameEnd{}
	}
	return t[frame-1]
}

func (t frameTable) find(offset int64) int {
	return sort.Search(len(t), func(i int) bool { return t[i].plain > offset })
}

func readFrameTable(file *os.File, size int64) (frameTable, error) {
	var footer [footerBytes]byte
	if _, err := file.ReadAt(footer[:], max(size-footerBytes, 0)); err != nil || binary.LittleEndian.Uint32(footer[5:]) != seekableMagic {
		return nil, errNoFrameTable
	}
	frames := int64(binary.LittleEndian.Uint32(footer[:]))
	at := size - footerBytes - 8*frames
	if at < 8 || footer[4] != 0 {
		return nil, errNoFrameTable
	}
	entries := make([]byte, 8*frames)
	if _, err := file.ReadAt(entries, at); err != nil {
		return nil, err
	}
	table := make(frameTable, frames)
	for i := range table {
		start := table.start(i)
		table[i] = frameEnd{start.packed + int64(binary.LittleEndian.Uint32(entries[8*i:])), start.plain + int64(binary.LittleEndian.Uint32(entries[8*i+4:]))}
	}
	if table.end().packed != at-8 {
		return nil, errNoFrameTable
	}
	return table, nil
}

func readFrame(file *os.File, table frameTable, frame int, into []byte) ([]byte, error) {
	start, end := table.start(frame), table[frame]
	packed := make([]byte, end.packed-start.packed)
	if _, err := file.ReadAt(packed, start.packed); errors.Is(err, io.EOF) {
		return nil, fmt.Errorf("%w: it is shorter than it was", errDamaged)
	} else if err != nil {
		return nil, err
	}
	plain, err := decoder().DecodeAll(packed, into[:0])
	if err == nil && int64(len(plain)) != end.plain-start.plain {
		err = errors.New("it has the wrong length")
	}
	if err != nil {
		return nil, fmt.Errorf("%w: the frame at byte %d: %w", errDamaged, start.packed, err)
	}
	return plain, nil
}

// errDamaged marks a part of a sealed file that cannot be unpacked. The other parts still can.
var errDamaged = errors.New("damaged")

// frameWriter writes a sealed file.
type frameWriter struct {
	out           *bufio.Writer
	table         frameTable
	lines, packed []byte
	longest       int
}

func newFrameWriter(w io.Writer) *frameWriter {
	return &frameWriter{out: bufio.NewWriterSize(w, 1<<20)}
}

// copyFrames starts the file with the frames of another, as they are.
func (w *frameWriter) copyFrames(file *os.File, table frameTable) error {
	w.table = append(w.table, table...)
	_, err := io.Copy(w.out, io.NewSectionReader(file, 0, table.end().packed))
	return err
}

func (w *frameWriter) writeLine(line []byte) error {
	return errors.Join(w.writeRepeating(line), w.endRepeats())
}

// writeRepeating writes a line that may repeat those before it, which only a frame that holds them too can make use of.
func (w *frameWriter) writeRepeating(line []byte) error {
	w.lines, w.longest = append(w.lines, line...), max(w.longest, len(line))
	if len(w.lines) < min(max(longFrameLines*w.longest, frameBytes), longFrameBytes) {
		return nil
	}
	return w.endFrame()
}

// endRepeats says that the next line has nothing to do with these.
func (w *frameWriter) endRepeats() error {
	if len(w.lines) < frameBytes {
		return nil
	}
	return w.endFrame()
}

func (w *frameWriter) endFrame() error {
	if len(w.lines) == 0 {
		return nil
	}
	w.packed = encoder().EncodeAll(w.lines, w.packed[:0])
	start := w.table.end()
	w.table, w.lines = append(w.table, frameEnd{start.packed + int64(len(w.packed)), start.plain + int64(len(w.lines))}), w.lines[:0]
	w.longest = 0
	_, err := w.out.Write(w.packed)
	return err
}

func (w *frameWriter) close() error {
	if err := w.endFrame(); err != nil {
		return err
	}
	put := binary.LittleEndian.AppendUint32
	b := put(put(nil, skippableMagic), uint32(8*len(w.table)+footerBytes))
	for i, end := range w.table {
		start := w.table.start(i)
		b = put(put(b, uint32(end.packed-start.packed)), uint32(end.plain-start.plain))
	}
	if _, err := w.out.Write(put(append(put(b, uint32(len(w.table))), 0), seekableMagic)); err != nil {
		return err
	}
	return w.out.Flush()
}
