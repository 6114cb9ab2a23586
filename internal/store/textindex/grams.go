// Package textindex tells which blocks of a file cannot hold a text. Each block has a Bloom filter of the short
// pieces of its words, so any part of a word can be sought. docs/file-format.md describes the file.
package textindex

import (
	"slices"
	"unicode/utf8"

	"github.com/zeebo/xxh3"

	"github.com/otelcolgenai/otelcol-genai/internal/store"
)

// gram is the hash of a piece of a word. It is never 0.
type gram uint32

// A word has a gram for every run of five characters. Four letters make one too, since words are often that
// short, while any four digits are in nearly every block. A character of Chinese, Japanese or Korean counts as two.
const (
	letterGram = 4
	anyGram    = 5
	firstWide  = 0x2e80
)

// inWord marks the bytes of folded words. Ids, addresses and paths stay whole, and JSON escapes none of these.
var inWord = func() (table [256]bool) {
	for c := range table {
		table[c] = c >= utf8.RuneSelf || 'a' <= c && c <= 'z' || '0' <= c && c <= '9' || slices.Contains([]byte("-_.@/"), byte(c))
	}
	return table
}()

// nextWord returns the first word of a folded text that is long enough for a gram, and what follows it.
func nextWord(text []byte) (word, rest []byte) {
	start := 0
	for i, c := range text {
		if inWord[c] {
			continue
		}
		if i-start >= letterGram {
			return text[start:i], text[i+1:]
		}
		start = i + 1
	}
	return text[start:], nil
}

// appendGrams appends the grams of a word. Those of any part of the word are among them.
func appendGrams(grams []gram, word []byte) []gram {
	for start := range word {
		if !utf8.RuneStart(word[start]) {
			continue
		}
		end, width, letters, wide := start, 0, true, false
		for end < len(word) && width < anyGram && (!wide || width < letterGram) {
			r, size := rune(word[end]), 1
			if r >= utf8.RuneSelf {
				r, size = utf8.DecodeRune(word[end:])
			}
			end, width, letters = end+size, width+1, letters && r >= 'a'
			if r >= firstWide {
				width, wide = width+1, true
			}
			if width >= anyGram || width == letterGram && (letters || wide) {
				grams = append(grams, gram(xxh3.Hash(word[start:end]))|1)
			}
		}
	}
	return grams
}

// row returns the row of a gram's nth probe.
func (g gram) row(probe, rows uint32) uint32 {
	mixed := (uint64(g) | uint64(probe)<<32) * 0x9e3779b97f4a7c15
	mixed = (mixed ^ mixed>>32) * 0xd6e8feb86659fd93
	return uint32((mixed >> 32) * uint64(rows) >> 32)
}

// maxQueryGrams bounds the reads for a long text, whose first grams rule out enough.
const maxQueryGrams = 64

// Query is the grams of some texts that a block must all hold. Texts that are too short have none.
type Query []gram

// NewQuery returns the query for texts as store.Search reads them.
func NewQuery(texts ...string) (query Query) {
	for _, text := range texts {
		for rest := store.AppendFolded(nil, []byte(text)); len(rest) > 0; {
			var word []byte
			word, rest = nextWord(rest)
			query = appendGrams(query, word)
		}
	}
	// In the order of their hashes, the first are from all over the texts.
	slices.Sort(query)
	query = slices.Compact(query)
	return query[:min(len(query), maxQueryGrams)]
}
