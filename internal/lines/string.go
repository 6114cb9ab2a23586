package lines

import (
	"encoding/binary"
	"encoding/hex"
	"math/bits"

	"github.com/segmentio/asm/utf8"
)

const ones, highs = 0x0101010101010101, 0x8080808080808080

// AppendString appends text as a JSON string. Each byte of invalid UTF-8 becomes U+FFFD.
func AppendString(b []byte, text string) []byte {
	b = append(b, '"')
	start, isASCII := len(b), true
	for {
		plain, allBits := plainPrefix(text)
		b, isASCII = append(b, text[:plain]...), isASCII && allBits&highs == 0
		if plain == len(text) {
			break
		}
		b, text = appendEscape(b, text[plain]), text[plain+1:]
	}
	if !isASCII && !utf8.Valid(b[start:]) {
		b = append(b[:start], string([]rune(string(b[start:])))...)
	}
	return append(b, '"')
}

func appendEscape(b []byte, c byte) []byte {
	switch c {
	case '"', '\\':
		return append(b, '\\', c)
	case '\n':
		return append(b, '\\', 'n')
	case '\r':
		return append(b, '\\', 'r')
	case '\t':
		return append(b, '\\', 't')
	}
	return hex.AppendEncode(append(b, `\u00`...), []byte{c})
}

// plainPrefix returns the length of the opening of text that needs no escape, and the bits of all the bytes that it
// read. It takes eight at a time, since prompts are most of what is written.
func plainPrefix(text string) (length int, allBits uint64) {
	if len(text) < 8 {
		for ; length < len(text) && text[length] >= ' ' && text[length] != '"' && text[length] != '\\'; length++ {
			allBits |= uint64(text[length])
		}
		return length, allBits
	}
	last := len(text) - 8
	for at := 0; ; at = min(at+8, last) {
		eight := binary.LittleEndian.Uint64([]byte(text[at : at+8]))
		allBits |= eight
		// This marks the first control character, quote or backslash.
		if special := ((eight - ones*' ') | ((eight ^ ones*'"') - ones) | ((eight ^ ones*'\\') - ones)) &^ eight & highs; special != 0 {
			return at + bits.TrailingZeros64(special)/8, allBits
		}
		if at == last {
			return len(text), allBits
		}
	}
}
