package index

import (
	"cmp"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"io"
	"runtime"
	"slices"
	"unsafe"

	"github.com/otelcolgenai/otelcol-genai/internal/store"
)

// An index file is the rows and shapes as they lie in memory. The magic number, which is written in the
// machine's own byte order, changes with their layout and with the table of fields; a file with another one is
// simply made again.
var magic = 0x6765_6e61_6969_7803 ^ store.FieldsDigest()

// The reasons why an index file cannot be used.
var (
	ErrDamaged      = errors.New("the index is damaged")
	ErrOtherRelease = errors.New("the index is from another release")
)

var checksums = crc32.MakeTable(crc32.Castagnoli)

func bytesOf[T any](rows []T) []byte {
	var row T
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(rows))), len(rows)*int(unsafe.Sizeof(row)))
}

// Checkpoint is a table at one moment, to be saved.
type Checkpoint struct {
	saved, fresh rows
	shapes
	blocks []Block
}

// Checkpoint returns a snapshot, which later changes to the table do not touch.
func (t *Table) Checkpoint() *Checkpoint {
	return &Checkpoint{t.saved, t.fresh, t.shapes, slices.Clone(t.blocks)}
}

// releaseEveryBytes keeps the copying of a large index file from making all of it resident.
const releaseEveryBytes = 8 << 20

// Save writes an index file, with a note of the caller's own.
func (c *Checkpoint) Save(w io.Writer, note []byte) error {
	defer runtime.KeepAlive(c)
	sum := crc32.New(checksums)
	out := io.MultiWriter(w, sum)
	parts := [][]byte{binary.NativeEndian.AppendUint64(nil, magic)}
	for _, section := range [][2][]byte{
		{note},
		{bytesOf(c.saved.extents), bytesOf(c.fresh.extents)},
		{bytesOf(c.saved.scores), bytesOf(c.fresh.scores)},
		{bytesOf(c.saved.turns), bytesOf(c.fresh.turns)},
		{bytesOf(c.saved.parts), bytesOf(c.fresh.parts)},
		{bytesOf(c.saved.calls), bytesOf(c.fresh.calls)},
		{bytesOf(c.saved.steps), bytesOf(c.fresh.steps)},
		{c.saved.spilled, c.fresh.spilled},
		{bytesOf(c.turnShapes.entries)}, {bytesOf(c.turnShapes.ends)}, {bytesOf(c.rowValues.entries)}, {bytesOf(c.rowValues.ends)},
		{bytesOf(c.rowShapes)}, {bytesOf(c.names)}, {bytesOf(c.spilledNames)}, {c.text}, {bytesOf(c.ends)}, {bytesOf(c.blocks)},
	} {
		length := len(section[0]) + len(section[1])
		parts = append(parts, binary.NativeEndian.AppendUint64(nil, uint64(length)), section[0], section[1], make([]byte, -length&7))
	}
	for _, part := range parts {
		for piece := range slices.Chunk(part, releaseEveryBytes) {
			if _, err := out.Write(piece); err != nil {
				return err
			}
			if len(piece) == releaseEveryBytes {
				c.saved.mapping.release()
			}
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
	return unsafe.Slice((*T)(unsafe.Pointer(&rest[0])), uintptr(length)/unsafe.Sizeof(row))
}

func copied[T any](s *sections) []T { return slices.Clone(section[T](s)) }

// mapRows opens an index file, and returns its note, its rows and its other sections. Where the system
// allows, the rows stay in the file's pages, which the garbage collector neither scans nor counts.
func mapRows(path string) ([]byte, rows, *sections, error) {
	m, err := mapFile(path)
	if err != nil {
		return nil, rows{}, nil, err
	}
	switch {
	case len(m.data) < 8+crc32.Size:
		return nil, rows{}, nil, ErrDamaged
	case binary.NativeEndian.Uint64(m.data) == magic:
	case m.isWhole():
		return nil, rows{}, nil, ErrOtherRelease
	default:
		return nil, rows{}, nil, ErrDamaged
	}
	s := &sections{rest: m.data[8 : len(m.data)-crc32.Size]}
	note := slices.Clone(section[byte](s))
	return note, rows{section[extentRow](s), section[extentRow](s), section[turnRow](s), section[partRow](s), section[callRow](s), section[stepRow](s), section[byte](s), m}, s, nil
}

// Load opens a saved table and returns its note.
func Load(path string) (*Table, []byte, error) {
	note, saved, s, err := mapRows(path)
	if err != nil {
		return nil, nil, err
	}
	t := NewTable()
	t.saved = saved
	if !saved.mapping.isWhole() {
		return nil, nil, ErrDamaged
	}
	t.shapes = shapes{
		lists{copied[entry](s), copied[uint32](s)}, lists{copied[entry](s), copied[uint32](s)},
		copied[rowShape](s), copied[uint32](s), copied[uint32](s), dictionary{copied[byte](s), copied[uint32](s)},
	}
	t.blocks = slices.Clone(section[Block](s))
	if s.damaged {
		return nil, nil, ErrDamaged
	}
	t.extentByID.reserve(len(saved.extents))
	for i := range saved.extents {
		t.extentByID.put(KeyOf(saved.extents[i].trace), uint32(i), t.extentID)
	}
	for i := range saved.scores {
		t.scoresByID.put(KeyOf(saved.scores[i].trace), uint32(i), t.scoresID)
	}
	t.rowByID.reserve(len(saved.turns))
	for i := range saved.turns {
		t.link(i)
	}
	// The checksum has read every page, and a start that loads all days must not hold them all.
	saved.mapping.release()
	return t, note, nil
}

// Saved is the rows of an index file.
type Saved struct{ rows rows }

// Map opens the rows of a file that a checkpoint has just saved. It is slow, and needs no table.
func Map(path string) (Saved, error) {
	_, saved, s, err := mapRows(path)
	if err != nil || s.damaged {
		return Saved{}, cmp.Or(err, ErrDamaged)
	}
	return Saved{saved}, nil
}

// MoveToFile takes off the heap the rows that the table's last checkpoint has saved.
func (t *Table) MoveToFile(file Saved) {
	saved := file.rows
	t.fresh = t.fresh.notIn(&saved, t.saved.counts())
	t.saved = saved
}

// mapping is the content of an index file.
type mapping struct {
	data []byte
	// onHeap is set when the file was read, not mapped.
	onHeap bool
}

func (m *mapping) isWhole() bool {
	defer runtime.KeepAlive(m)
	end := len(m.data) - crc32.Size
	return crc32.Checksum(m.data[:end], checksums) == binary.NativeEndian.Uint32(m.data[end:])
}
