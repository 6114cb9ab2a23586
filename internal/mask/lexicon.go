package mask

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

// lexicon finds the longest of its phrases that ends at a place in a text. Case, accents, JSON escapes
// and the way that words are joined do not matter.
type lexicon[T any] struct {
	// nodes is a tree of the phrases, read backwards. Node 0 is unused.
	nodes []lexiconNode[T]
	// last has the node of each character that ends a phrase.
	last [1 << 16]uint16
	// tails has the last four bytes of every phrase that ends in ASCII, with or without its accents.
	tails tailSet
}

type lexiconNode[T any] struct {
	runes    []rune
	children []uint16
	meaning  *T
	// glued allows letters on the left, as in the compound "Datenbankpasswort".
	glued bool
}

// minGlued is the length from which a phrase is no chance ending of another word.
const minGlued = 8

// add takes phrases that are separated by commas.
func (l *lexicon[T]) add(phrases string, meaning func(phrase string) T) {
	for phrase := range strings.SplitSeq(phrases, ",") {
		phrase = strings.TrimSpace(phrase)
		m := meaning(phrase)
		runes := []rune(strings.Map(plainRune, phrase))
		last := runes[len(runes)-1]
		if l.last[last] == 0 {
			l.last[last] = l.newNode()
		}
		glued := len(runes) >= minGlued && !slices.Contains(runes, ' ') || isUnspaced(runes[0])
		l.tails.add(string(runes))
		l.insert(l.last[last], runes[:len(runes)-1], &m, glued)
	}
}

func (l *lexicon[T]) newNode() uint16 {
	l.nodes = append(l.nodes, make([]lexiconNode[T], max(2-len(l.nodes), 1))...)
	return uint16(len(l.nodes) - 1)
}

func (l *lexicon[T]) insert(node uint16, runes []rune, meaning *T, glued bool) {
	if len(runes) == 0 {
		l.nodes[node].meaning, l.nodes[node].glued = meaning, glued
		return
	}
	r, rest := runes[len(runes)-1], runes[:len(runes)-1]
	if r == ' ' {
		l.insert(node, rest, meaning, glued) // dateOfBirth
	}
	next := l.child(node, r)
	if next == 0 {
		next = l.newNode()
		l.nodes[node].runes = append(l.nodes[node].runes, r)
		l.nodes[node].children = append(l.nodes[node].children, next)
	}
	l.insert(next, rest, meaning, glued)
}

func (l *lexicon[T]) child(node uint16, r rune) uint16 {
	if i := slices.Index(l.nodes[node].runes, r); i >= 0 {
		return l.nodes[node].children[i]
	}
	return 0
}

// mayEndWith is a quick test for the last character of a phrase.
func (l *lexicon[T]) mayEndWith(r rune) bool { return l.last[uint16(plainRune(r))] != 0 }

// endingAt returns the meaning and the start of the phrase that ends at the given place, or nil.
func (l *lexicon[T]) endingAt(s string, end int) (meaning *T, start int) {
	if !l.tails.mayEndAt(s, end) {
		return nil, 0
	}
	c := charBefore(s, end)
	for c.r >= firstAccent && c.r <= lastAccent && end-c.start < maxName {
		c = charBefore(s, c.start)
	}
	if c.r > 0xFFFF || plainRune(c.r) < 0 {
		return nil, 0
	}
	for node := l.last[plainRune(c.r)]; node != 0 && end-c.start < maxPhraseBytes; {
		before := charBefore(s, c.start)
		if n := &l.nodes[node]; n.meaning != nil && (n.glued || isWordStart(before.r, c.r) || startsAfterCode(s, c.start)) {
			meaning, start = n.meaning, c.start
		}
		if r := plainRune(before.r); r >= 0 && (r != ' ' || plainRune(c.r) != ' ') {
			node = l.child(node, r)
		}
		c = before
	}
	return meaning, start
}

// maxPhraseBytes bounds a phrase with its escapes.
const maxPhraseBytes = 256

func isWordStart(before, first rune) bool {
	return !isWordRune(before) || unicode.IsLower(before) && unicode.IsUpper(first)
}

// startsAfterCode reports whether the letter or digit before i belongs to a percent sign or a colour.
func startsAfterCode(s string, i int) bool {
	return (byteAt(s, i-3) == '%' || byteAt(s, i-1) == 'm') && startsWord(s, i)
}

const firstAccent, lastAccent = 0x300, 0x36F

// plainRune returns a character in lower case and without its accent, a space for whatever joins
// words, and -1 for an accent by itself.
func plainRune(r rune) rune {
	if uint32(r) < uint32(len(plainRunes)) {
		return rune(plainRunes[r])
	}
	switch r {
	case '’', '‐', '‑', '\u202f', '\u200c', '\u3000':
		return ' '
	}
	return r
}

var plainRunes = func() (table [0x2000]int16) {
	for i := range table {
		r := unicode.ToLower(rune(i))
		if unicode.In(r, unicode.Latin, unicode.Greek) {
			r, _ = utf8.DecodeRuneInString(norm.NFD.String(string(r)))
		}
		table[i] = int16(r)
	}
	for r := firstAccent; r <= lastAccent; r++ {
		table[r] = -1
	}
	for _, r := range " _-.'\u00a0" {
		table[r] = ' '
	}
	for from, to := range map[rune]rune{'ł': 'l', 'Ł': 'l', 'ı': 'i', 'đ': 'd', 'Đ': 'd', 'ё': 'е', 'Ё': 'е', 'ς': 'σ', 'ی': 'ي', 'ک': 'ك', 'ة': 'ه'} {
		table[from] = int16(to)
	}
	return table
}()
