package index

import (
	"math/bits"
	"slices"
	"unsafe"

	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

type bitset []uint64

func (b bitset) has(i int) bool { return i/64 < len(b) && b[i/64]&(1<<(i%64)) != 0 }

func (b *bitset) set(i int) {
	for len(*b) <= i/64 {
		*b = append(*b, 0)
	}
	(*b)[i/64] |= 1 << (i % 64)
}

func (b bitset) firstUnset() int {
	for i, word := range b {
		if ^word != 0 {
			return i*64 + bits.TrailingZeros64(^word)
		}
	}
	return len(b) * 64
}

// numberSet counts distinct numbers. It is a list while that is smaller than a bit for every number.
type numberSet struct {
	list []uint32
	bits bitset
}

func (s *numberSet) add(number uint32, of int) {
	switch last := len(s.list) - 1; {
	case s.bits != nil:
		s.bits.set(int(number))
	case last >= 0 && s.list[last] == number:
	case len(s.list) < of/32:
		s.list = append(s.list, number)
	default:
		s.bits = make(bitset, of/64+1)
		s.bits.set(int(number))
	}
}

func (s *numberSet) merge(other *numberSet) {
	s.list = append(s.list, other.list...)
	if s.bits == nil {
		s.bits = slices.Clone(other.bits)
		return
	}
	for i, word := range other.bits {
		s.bits[i] |= word
	}
}

func (s *numberSet) count() (distinct int64) {
	slices.Sort(s.list)
	for i, number := range s.list {
		if (i == 0 || number != s.list[i-1]) && !s.bits.has(int(number)) {
			distinct++
		}
	}
	for _, word := range s.bits {
		distinct += int64(bits.OnesCount64(word))
	}
	return distinct
}

// idIndex finds a row by trace id. It holds no ids, and so takes a third of what a Go map would.
type idIndex struct {
	slots []idSlot
	used  int
}

// idSlot keeps a part of the id's hash, so that a search for a new id touches no row in a mapped file.
type idSlot struct {
	hash uint32
	row  uint32 // plus one, or 0
}

// slot returns the first slot that is free, or that has the hash and a row that fits.
func (x *idIndex) slot(hash uint32, fits func(row uint32) bool) *idSlot {
	mask := uint32(len(x.slots) - 1)
	for i := hash & mask; ; i = (i + 1) & mask {
		if slot := &x.slots[i]; slot.row == 0 || slot.hash == hash && fits(slot.row-1) {
			return slot
		}
	}
}

// get returns the key's row plus one, or 0.
func (x *idIndex) get(key Key, idOf func(uint32) *turn.TraceID) uint32 {
	if x.used == 0 {
		return 0
	}
	return x.slot(key.hash, func(row uint32) bool { return *idOf(row) == key.id }).row
}

// put sets the key's row, and returns what get gave before.
func (x *idIndex) put(key Key, row uint32, idOf func(uint32) *turn.TraceID) uint32 {
	x.reserve(x.used + 1)
	slot := x.slot(key.hash, func(row uint32) bool { return *idOf(row) == key.id })
	before := slot.row
	if before == 0 {
		x.used++
	}
	*slot = idSlot{key.hash, row + 1}
	return before
}

// reserve leaves a quarter of the slots free.
func (x *idIndex) reserve(keys int) {
	needed := keys + keys/3 + 1
	if needed <= len(x.slots) {
		return
	}
	old := x.slots
	x.slots = make([]idSlot, 1<<bits.Len(uint(needed+15)))
	for _, entry := range old {
		if entry.row != 0 {
			*x.slot(entry.hash, func(uint32) bool { return false }) = entry
		}
	}
}

// dictionary holds a table's strings end to end. Word 0 is the empty string.
type dictionary struct {
	text []byte
	ends []uint32
}

// peek returns a word without copying it, so the result must not outlive the view.
func (d *dictionary) peek(word uint32) string {
	if word == 0 {
		return ""
	}
	text := d.text[d.ends[word-1]:d.ends[word]]
	return unsafe.String(unsafe.SliceData(text), len(text))
}
