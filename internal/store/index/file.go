package index

import (
	"encoding/binary"
	"errors"
	"hash/crc32"
	"io"
	"runtime"
	"slices"
	"unsafe"
)

// An index file is the columns as they lie in memory. The magic number, which is written in the
// machine's own byte order, changes with their layout; a file with another one is simply made again.
const magic = 0x6765_6e61_6969_7801

// ErrDamaged means that an index file cannot be used.
var ErrDamaged = errors.New("the index is damaged or from another release")

var checksums = crc32.MakeTable(crc32.Castagnoli)

func bytesOf[T any](rows []T) []byte {
	var row T
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(rows))), len(rows)*int(unsafe.Sizeof(row)))
}

// Save writes the view, with a note of the caller's own.
func (v *View) Save(w io.Writer, note []byte) error {
	defer runtime.KeepAlive(v)
	sum := crc32.New(checksums)
	out := io.MultiWriter(w, sum)
	parts := [][]byte{binary.NativeEndian.AppendUint64(nil, magic)}
	for _, section := range [][]byte{
		note, bytesOf(v.extents), bytesOf(v.turns), bytesOf(v.calls), bytesOf(v.steps),
		bytesOf(v.turnShapes), bytesOf(v.rowShapes), v.text, bytesOf(v.ends), bytesOf(v.blocks),
	} {
		parts = append(parts, binary.NativeEndian.AppendUint64(nil, uint64(len(section))), section, make([]byte, -len(section)&7))
	}
	for _, part := range parts {
		if _, err := out.Write(part); err != nil {
			return err
		}
	}
	_, err := w.Write(binary.NativeEndian.AppendUint32(nil, sum.Sum32()))
	return err
}

// sections cuts a file into what Save wrote.
type sections struct {
	rest    []byte
	damaged bool
}

func section[T any](s *sections) []T {
	var row T
	if s.damaged = s.damaged || len(s.rest) < 8; s.damaged {
		return nil
	}
	length, rest := binary.NativeEndian.Uint64(s.rest), s.rest[8:]
	padded := (length + 7) &^ 7
	if s.damaged = length > uint64(len(rest)) || padded > uint64(len(rest)); s.damaged {
		return nil
	}
	if s.rest = rest[padded:]; length == 0 {
		return nil
	}
	// The slice is full, so appending to it copies it out of the file.
	return unsafe.Slice((*T)(unsafe.Pointer(&rest[0])), uintptr(length)/unsafe.Sizeof(row))
}

// Load opens a saved table and returns its note. Where the system allows, the columns stay in the
// file's pages, which the garbage collector neither scans nor counts.
func Load(path string) (*Table, []byte, error) {
	m, err := mapFile(path)
	if err != nil {
		return nil, nil, err
	}
	defer runtime.KeepAlive(m)
	end := len(m.data) - crc32.Size
	if end < 8 || binary.NativeEndian.Uint64(m.data) != magic || crc32.Checksum(m.data[:end], checksums) != binary.NativeEndian.Uint32(m.data[end:]) {
		return nil, nil, ErrDamaged
	}
	s, t := &sections{rest: m.data[8:end]}, NewTable()
	note := slices.Clone(section[byte](s))
	t.columns = columns{
		extents: section[extentRow](s), turns: section[turnRow](s), calls: section[callRow](s), steps: section[stepRow](s),
		turnShapes: section[turnShape](s), rowShapes: section[rowShape](s),
		dictionary: dictionary{text: section[byte](s), ends: section[uint32](s)}, mapping: m,
	}
	t.blocks = slices.Clone(section[Block](s))
	if s.damaged {
		return nil, nil, ErrDamaged
	}
	t.extentByID.reserve(len(t.extents), t.extentID)
	for i := range t.extents {
		t.extentByID.put(KeyOf(t.extents[i].trace), uint32(i), t.extentID)
	}
	t.rowByID.reserve(len(t.turns), t.rowID)
	for i := range t.turns {
		t.link(i)
	}
	return t, note, nil
}

// mapping is the content of an index file.
type mapping struct{ data []byte }
