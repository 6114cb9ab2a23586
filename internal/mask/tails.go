package mask

import (
	"strings"
	"unicode/utf8"
)

// tailSet rules out most places in a text as the end of one of its words. It has a bit for the hash of the
// last six bytes of each word, or of the last three of a shorter one.
type tailSet [1 << 17 / 64]uint64

const longTail, shortTail = 6, 3

// tailHash hashes the last n of eight bytes, in either case.
func tailHash(eight uint64, n int) uint64 {
	return (eight | 0x2020202020202020) >> (64 - 8*n) * 0x9E3779B97F4A7C15 >> (64 - 17)
}

// add takes a word, in which a space stands for any way to join words, or none.
func (t *tailSet) add(word string) { t.addSpellings(word, "") }

func (t *tailSet) addSpellings(head, tail string) {
	word, space := head+tail, strings.LastIndexByte(head, ' ')
	switch {
	case space >= 0 && len(tail) < longTail:
		for _, joint := range []string{"", " ", "_", "-", ".", "'"} {
			t.addSpellings(head[:space], joint+head[space+1:]+tail)
		}
	case len(word) == shortTail-1:
		for before := range rune(utf8.RuneSelf) {
			t.addSpellings("", string(before)+word)
		}
	default:
		n := shortTail
		if len(word) >= longTail {
			n = longTail
		}
		hash := tailHash(eightBytes((strings.Repeat(" ", step) + word)[len(word):]), n)
		t[hash/64] |= 1 << (hash % 64)
	}
}

// mayEndAt reports false only if none of the words ends at the given place.
func (t *tailSet) mayEndAt(s string, end int) bool {
	const reach = len(`\u00e9abcde`)
	if end < reach {
		return true
	}
	last := s[end-reach : end]
	earlier, eight := eightBytes(last[:step]), eightBytes(last[reach-step:])
	long, short := tailHash(eight, longTail), tailHash(eight, shortTail)
	// The set cannot judge a tail with a letter beyond ASCII, whether it is escaped or not.
	return (t[long/64]>>(long%64)|t[short/64]>>(short%64))&1|eight>>16&highBits != 0 ||
		bytesEqual(earlier, '\\') != 0 && strings.Contains(last, `\u`)
}
