package prompt

import (
	"encoding/binary"
	"math/bits"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/zeebo/xxh3"
)

// An app that puts its user's data in the system prompt sends a new one with every call. These shortcuts keep that
// from taking half of the collector's time.

// plainWordLength returns the length of the word that a text starts with, if that is surely of classWord: ASCII
// letters that end a token, and that are not like any word with a meaning. Otherwise it returns 0.
func plainWordLength(text string) int {
	for at := 0; at+8 <= len(text); at += 8 {
		const ones, highs = 0x0101010101010101, 0x8080808080808080
		eight := binary.LittleEndian.Uint64([]byte(text[at : at+8]))
		lower := eight&^highs | ones*0x20
		letters := (lower + ones*(0x80-'a')) &^ (lower + ones*(0x7f-'z')) &^ eight & highs
		if letters == highs {
			continue
		}
		length := at + bits.TrailingZeros64(letters^highs)/8
		if length == 0 || !endsToken(text[length:]) || meaningful[outline(text[:length])] || strings.HasSuffix(text[:length], "Id") {
			break
		}
		return length
	}
	return 0
}

// endsToken reports whether a text starts with what no token goes on through.
func endsToken(text string) bool {
	if text[0] == '.' && len(text) > 1 {
		text = text[1:]
	}
	c := text[0]
	return c == ' ' || c == ',' || c == '\n' || c == '\'' || c == ')' || c == '"'
}

func outline(word string) int {
	return len(word)&7<<10 | int(word[0]&31)<<5 | int(word[len(word)-1]&31)
}

var meaningful = func() (outlines [1 << 13]bool) {
	outlines[outline("id")] = true
	for word := range words {
		outlines[outline(word)] = true
	}
	return outlines
}()

// recentClasses holds the hashes of words, with each one's class as the last byte.
var recentClasses [4096]atomic.Uint64

func rememberedClassOf(word string) class {
	hash := xxh3.HashString(word)
	slot := &recentClasses[hash%uint64(len(recentClasses))]
	if entry := slot.Load(); entry>>8 == hash>>8 {
		return class(entry)
	}
	found := classOf(word)
	slot.Store(hash>>8<<8 | uint64(found))
	return found
}

// singleSpaced appends a text with one space for each run of blanks and control characters. It has no branch for
// the processor to guess wrong at each word.
func singleSpaced(b []byte, text string) []byte {
	out := slices.Grow(b, len(text))[:len(b)+len(text)]
	end, afterLetter := len(b), 0
	for _, c := range []byte(strings.TrimSpace(text)) {
		isLetter := int(uint32(' '-int32(c)) >> 31)
		out[end] = max(c, ' ')
		end, afterLetter = end+(isLetter|afterLetter), isLetter
	}
	return out[:end]
}
