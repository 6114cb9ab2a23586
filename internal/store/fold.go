package store

import (
	"bytes"
	"encoding/binary"
	"encoding/hex"
	"math/bits"
	"unicode"
	"unicode/utf16"
	"unicode/utf8"
)

// AppendFolded appends text as a search sees it: in lower case, with \uXXXX escapes read and backslashes dropped.
func AppendFolded(b, text []byte) []byte {
	for len(text) > 0 {
		if len(text) >= 8 {
			lowered, plain := lowerASCII(binary.LittleEndian.Uint64(text))
			b, text = binary.LittleEndian.AppendUint64(b, lowered)[:len(b)+plain], text[plain:]
			if plain == 8 {
				continue
			}
		}
		r, size := foldedRune(text)
		if r != noRune {
			b = utf8.AppendRune(b, r)
		}
		text = text[size:]
	}
	return b
}

// lowerASCII lowers eight bytes at once. Only the first are right: those before any backslash or byte that is not ASCII.
func lowerASCII(eight uint64) (lowered uint64, plain int) {
	const ones, tops = 0x0101010101010101, 0x8080808080808080
	zeroAtBackslash := eight ^ ones*'\\'
	special := (eight | (zeroAtBackslash-ones)&^zeroAtBackslash) & tops
	capitals := (eight + ones*(0x80-'A')) &^ (eight + ones*(0x7f-'Z')) & tops
	return eight | capitals>>2, bits.TrailingZeros64(special) / 8
}

const (
	// noRune is what backslashes alone fold to.
	noRune = -1
	// Kana and ideographs have no case, which is slow to look up.
	firstIdeograph, lastIdeograph = 0x2e80, 0x9fff
)

// foldedRune reads the character or escape that text begins with.
func foldedRune(text []byte) (r rune, size int) {
	if text[0] != '\\' {
		r, size = utf8.DecodeRune(text)
	} else if r, size = escapedRune(text); r == 0 {
		return noRune, size
	}
	if r >= firstIdeograph && r <= lastIdeograph {
		return r, size
	}
	return unicode.ToLower(unicode.ToUpper(r)), size
}

// escapedRune reads a run of backslashes, and the code point after it if there is one.
func escapedRune(text []byte) (r rune, size int) {
	unit := func(text []byte) (rune, int) {
		rest := bytes.TrimLeft(text, `\`)
		slashes := len(text) - len(rest)
		var code [2]byte
		if slashes == 0 || len(rest) < 5 || rest[0] != 'u' {
			return 0, slashes
		}
		if _, err := hex.Decode(code[:], rest[1:5]); err != nil {
			return 0, slashes
		}
		return rune(code[0])<<8 | rune(code[1]), slashes + 5
	}
	if r, size = unit(text); utf16.IsSurrogate(r) {
		low, more := unit(text[size:])
		return utf16.DecodeRune(r, low), size + more
	}
	return r, size
}
