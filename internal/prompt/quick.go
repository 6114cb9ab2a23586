package prompt

import (
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/otelcolgenai/otelcol-genai/internal/recent"
)

// An app that puts its user's data in the system prompt sends a new one with every call. These shortcuts keep that
// from taking half of the collector's time.

// tokensNearVariables returns the tokens that may be part of a variable, and a plain word or two on either side.
func tokensNearVariables(tokens []token, text string) []token {
	kept := tokenizer{text: text}
	for at := 0; at < len(text); {
		sign := nextSign(text, at)
		probe := tokenizer{text: text, at: wordStart(text, at, sign)}
		t, found := probe.next()
		for found && t.end <= sign && !t.class.startsVariable() {
			t, found = probe.next()
		}
		at = probe.at
		if !t.class.startsVariable() {
			continue
		}
		kept.at = plainWordBefore(text, kept.at, t.start)
		// The first word after a label may be an id, and the second parts that from what follows.
		for plain := 0; plain < 2 && found; {
			t, found = kept.next()
			if found {
				tokens = append(tokens, t)
			}
			plain++
			if t.class != classWord || t.end <= at {
				plain = 0
			}
		}
		at = kept.at
	}
	return tokens
}

// wordStart returns the place after the last blank in text[from:to], or from.
func wordStart(text string, from, to int) int {
	for to > from && text[to-1] > ' ' {
		to--
	}
	return to
}

// plainWordBefore returns where the last plain word after a blank in text[from:to] starts, or from.
func plainWordBefore(text string, from, to int) int {
	for ; to > from; to-- {
		to = wordStart(text, from, to)
		if length, class := tokenAt(text[to:]); length > 0 && class == classWord {
			return to
		}
	}
	return from
}

// signs drives a shift-and search, with a bit for each byte of each sign. Every token that starts a variable has a
// sign: a digit, an @, a [, a byte beyond ASCII, or the end of "id" or of a weekday.
var signs = func() (s struct {
	bitsOf       [256]uint64
	starts, ends uint64
},
) {
	bit := uint64(1)
	addByte := func(fits func(c byte) bool) {
		for c := range len(s.bitsOf) {
			if fits(byte(c)) {
				s.bitsOf[c] |= bit
			}
		}
		bit <<= 1
	}
	s.starts, s.ends = bit, bit
	addByte(func(c byte) bool { return c >= utf8.RuneSelf || strings.IndexByte(digits+"@[", c) >= 0 })
	endings := map[string]bool{"id": true}
	for word, class := range words {
		if class == classVariable && utf8.RuneCountInString(word) == len(word) {
			endings[word[len(word)-3:]] = true
		}
	}
	for ending := range endings {
		s.starts |= bit
		for _, letter := range []byte(ending) {
			addByte(func(c byte) bool { return c|0x20 == letter })
		}
		s.ends |= bit
		addByte(func(c byte) bool { return !isAlphanumeric[c] })
	}
	return s
}()

// nextSign returns a place in or just after the next token that has a sign, or else that of the last byte.
func nextSign(text string, from int) int {
	var state uint64
	starts, ends := signs.starts, signs.ends
	for at := from; at < len(text); at++ {
		state = (state<<1 | starts) & signs.bitsOf[text[at]]
		if state&ends != 0 {
			if state&1 == 0 { // the byte after an ending
				return at - 1
			}
			return at
		}
	}
	return len(text) - 1
}

var recentClasses recent.Answers[class]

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
