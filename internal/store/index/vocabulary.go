package index

import (
	"cmp"
	"hash/maphash"
	"slices"
	"strings"
)

// vocabulary numbers the strings of all views alike. String 0 is the empty one. A map of strings would take
// too much memory for a key with a million values.
type vocabulary struct {
	dictionary
	numbers idIndex
}

func newVocabulary(room int) *vocabulary {
	v := &vocabulary{dictionary: dictionary{ends: make([]uint32, 1, 1+room)}}
	v.numbers.reserve(room)
	return v
}

func (v *vocabulary) number(text string) uint32 {
	if text == "" {
		return 0
	}
	v.numbers.reserve(v.numbers.used + 1)
	hash := uint32(maphash.String(idSeed, text))
	slot := v.numbers.slot(hash, func(number uint32) bool { return v.peek(number) == text })
	if slot.row == 0 {
		if len(v.text)+len(text) > cap(v.text) { // append grows a large slice by a quarter, which leaves far more garbage
			v.text = slices.Grow(v.text, len(v.text)+len(text))
		}
		v.text = append(v.text, text...)
		v.ends = append(v.ends, uint32(len(v.text)))
		*slot = idSlot{hash, uint32(len(v.ends))}
		v.numbers.used++
	}
	return slot.row - 1
}

// numbering holds the numbers that a table's words have in the shared vocabulary.
type numbering struct {
	vocabulary *vocabulary
	numbers    []uint32
}

// in returns the number of every word of a dictionary.
func (n *numbering) in(v *vocabulary, d *dictionary) []uint32 {
	if n.vocabulary != v {
		*n = numbering{vocabulary: v}
	}
	for word := len(n.numbers); word < len(d.ends); word++ {
		n.numbers = append(n.numbers, v.number(d.peek(uint32(word))))
	}
	return n.numbers
}

func (v *vocabulary) compare(a, b *groupKey) int {
	x, y := a.values(), b.values()
	for i := range x {
		if x[i] != y[i] {
			return strings.Compare(v.peek(x[i]), v.peek(y[i]))
		}
	}
	return cmp.Compare(a.time, b.time)
}
