package textindex

import (
	"encoding/binary"
	"errors"
	"io"
	"slices"
	"unicode"

	"github.com/zeebo/xxh3"
)

// ErrDamaged means that a segment is not as it was written, or that another release wrote it.
var ErrDamaged = errors.New("the search index is damaged")

// version seeds every checksum. Change it with the layout or the grams. Unicode's tables decide how text is folded.
var version = xxh3.HashString("search 1, Unicode " + unicode.Version)

const (
	// A header has From, Stamp, the numbers of rows, probes and blocks, each block's end, and a checksum.
	fixedBytes = 8 + 16 + 4 + 4 + 4
	sumBytes   = 8
	// A page has as many rows as fit, and a checksum.
	pageBytes = 1024
)

// Segment holds the filters of some consecutive blocks. They lie across it: row n has bit n of each block's
// filter, so a search reads a few rows and nothing else.
type Segment struct {
	// From is where the first block starts.
	From  int64
	Stamp Stamp
	// Sum is the header's checksum, which tells one segment from another.
	Sum uint64

	ends         []int64
	rows, probes uint32
	// at is the segment's place in its file.
	at int64
}

// Stamp lets the caller tell later whether the blocks are still the same.
type Stamp struct {
	// Content changes with the blocks. While File is the same, they need not be read for it.
	Content, File uint64
}

// Range is the bytes from From up to To of the file that is indexed.
type Range struct{ From, To int64 }

// To returns where the last block ends.
func (s *Segment) To() int64 { return s.ends[len(s.ends)-1] }

// Next returns where in its file the segment ends.
func (s *Segment) Next() int64 {
	pages := (int64(s.rows) + s.rowsPerPage() - 1) / s.rowsPerPage()
	return s.at + s.headerBytes() + int64(s.rows)*s.rowBytes() + pages*sumBytes
}

func (s *Segment) headerBytes() int64 { return fixedBytes + 8*int64(len(s.ends)) + sumBytes }
func (s *Segment) rowBytes() int64    { return int64(len(s.ends)+7) / 8 }
func (s *Segment) rowsPerPage() int64 { return (pageBytes - sumBytes) / s.rowBytes() }

// rowsWithin returns how many rows a segment of some size has room for.
func (s *Segment) rowsWithin(size int64) int64 {
	room, page := size-s.headerBytes(), s.rowsPerPage()*s.rowBytes()+sumBytes
	return room/page*s.rowsPerPage() + max(room%page-sumBytes, 0)/s.rowBytes()
}

func (s *Segment) encode(rows []byte) []byte {
	order := binary.LittleEndian
	b := order.AppendUint64(order.AppendUint64(order.AppendUint64(nil, uint64(s.From)), s.Stamp.Content), s.Stamp.File)
	b = order.AppendUint32(order.AppendUint32(order.AppendUint32(b, s.rows), s.probes), uint32(len(s.ends)))
	for _, end := range s.ends {
		b = order.AppendUint64(b, uint64(end))
	}
	seed := xxh3.HashSeed(b, version)
	b = order.AppendUint64(b, seed)
	for page := range slices.Chunk(rows, int(s.rowsPerPage()*s.rowBytes())) {
		b = order.AppendUint64(append(b, page...), xxh3.HashSeed(page, seed))
		seed++
	}
	return b
}

// checked returns bytes without the checksum that ends them, if that is right.
func checked(b []byte, seed uint64) (body []byte, sum uint64, err error) {
	body = b[:len(b)-sumBytes]
	if sum = xxh3.HashSeed(body, seed); sum != binary.LittleEndian.Uint64(b[len(body):]) {
		return nil, 0, ErrDamaged
	}
	return body, sum, nil
}

// ReadSegment reads the header of the segment at an offset in a file of some size.
func ReadSegment(file io.ReaderAt, at, size int64) (*Segment, error) {
	order, b := binary.LittleEndian, make([]byte, fixedBytes+8*maxBlocks+sumBytes)
	n, _ := file.ReadAt(b, at) // what is missing fails the checks
	blocks := order.Uint32(b[32:])
	if blocks == 0 || blocks > maxBlocks {
		return nil, ErrDamaged
	}
	s := &Segment{
		From: int64(order.Uint64(b)), Stamp: Stamp{order.Uint64(b[8:]), order.Uint64(b[16:])},
		rows: order.Uint32(b[24:]), probes: order.Uint32(b[28:]), ends: make([]int64, blocks), at: at,
	}
	for i := range s.ends {
		s.ends[i] = int64(order.Uint64(b[fixedBytes+8*i:]))
	}
	if int64(n) < s.headerBytes() || s.Next() > size {
		return nil, ErrDamaged
	}
	var err error
	_, s.Sum, err = checked(b[:s.headerBytes()], version)
	return s, err
}

func (s *Segment) readRow(file io.ReaderAt, row int64, buffer *[pageBytes]byte) ([]byte, error) {
	number := row / s.rowsPerPage()
	rows := min(s.rowsPerPage(), int64(s.rows)-number*s.rowsPerPage())
	page := buffer[:rows*s.rowBytes()+sumBytes]
	if _, err := file.ReadAt(page, s.at+s.headerBytes()+number*(s.rowsPerPage()*s.rowBytes()+sumBytes)); err != nil {
		return nil, err
	}
	page, _, err := checked(page, s.Sum+uint64(number))
	if err != nil {
		return nil, err
	}
	return page[row%s.rowsPerPage()*s.rowBytes():][:s.rowBytes()], nil
}

// AppendCandidates appends the runs of blocks that may hold a query's texts. After an error it has appended nothing.
func (s *Segment) AppendCandidates(ranges []Range, file io.ReaderAt, query Query) ([]Range, error) {
	var buffer [pageBytes]byte
	left := slices.Repeat([]byte{0xff}, int(s.rowBytes()))
	for probe := range s.probes {
		for _, g := range query {
			row, err := s.readRow(file, int64(g.row(probe, s.rows)), &buffer)
			if err != nil {
				return ranges, err
			}
			for i, bits := range row {
				left[i] &= bits
			}
			if slices.Max(left) == 0 {
				return ranges, nil
			}
		}
	}
	start := s.From
	for i, end := range s.ends {
		switch last := len(ranges) - 1; {
		case left[i/8]>>(i%8)&1 == 0:
		case last >= 0 && ranges[last].To == start:
			ranges[last].To = end
		default:
			ranges = append(ranges, Range{start, end})
		}
		start = end
	}
	return ranges, nil
}
