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
	start := len(b)
	b, allBits := appendEscaped(b, text)
	if allBits&highs != 0 && !utf8.Valid(b[start:]) {
		b = append(b[:start], string([]rune(string(b[start:])))...)
	}
	return append(b, '"')
}

// appendEscaped takes eight bytes at a time, since prompts are most of what is written. It returns the bits of them all too.
func appendEscaped(b []byte, text string) (_ []byte, allBits uint64) {
	at := 0
	for at+8 <= len(text) {
		eight := eightBytes(text[at:])
		b, allBits, at = binary.LittleEndian.AppendUint64(b, eight), allBits|eight, at+8
		if marks := needEscapes(eight); marks != 0 {
			fromFirst := 8 - bits.TrailingZeros64(marks)/8
			b, at = appendEscape(b[:len(b)-fromFirst], text[at-fromFirst]), at-fromFirst+1
		}
	}
	// The last eight overlap those that are done.
	if last := len(text) - 8; last >= 0 && needEscapes(eightBytes(text[last:])) == 0 {
		return binary.LittleEndian.AppendUint64(b[:len(b)-(at-last)], eightBytes(text[last:])), allBits | eightBytes(text[last:])
	}
	for _, c := range []byte(text[at:]) {
		if allBits |= uint64(c); c < ' ' || c == '"' || c == '\\' {
			b = appendEscape(b, c)
		} else {
			b = append(b, c)
		}
	}
	return b, allBits
}

func eightBytes(text string) uint64 { return binary.LittleEndian.Uint64([]byte(text[:8])) }

// needEscapes marks the first control character, quote or backslash among eight bytes.
func needEscapes(eight uint64) uint64 {
	return ((eight - ones*' ') | ((eight ^ ones*'"') - ones) | ((eight ^ ones*'\\') - ones)) &^ eight & highs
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
