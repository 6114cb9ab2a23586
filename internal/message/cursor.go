package message

import (
	"encoding/binary"
	"math/bits"
	"strings"
)

// cursor steps through JSON without decoding or checking it. JSON that was cut off ends where the text does.
type cursor struct {
	json string
	at   int
	// cut is set once the text has ended within a value.
	cut bool
}

// peek passes over blanks, commas and colons, and returns the next byte, or 0 at the end.
func (c *cursor) peek() byte {
	for ; c.at < len(c.json); c.at++ {
		if b := c.json[c.at]; b > ' ' && b != ',' && b != ':' {
			return b
		}
	}
	c.cut = true
	return 0
}

// more reports whether the open object or array goes on, and leaves it if not.
func (c *cursor) more() bool {
	next := c.peek()
	if next == '}' || next == ']' {
		c.at++
		return false
	}
	return next != 0
}

// text takes a string, and returns what is between its quotes. It takes any other value as "".
func (c *cursor) text() string {
	if c.peek() != '"' {
		c.skip()
		return ""
	}
	start := c.at + 1
	end := ClosingQuote(c.json, start)
	c.at, c.cut = min(end+1, len(c.json)), c.cut || end == len(c.json)
	return c.json[start:end]
}

// skip takes any value, and returns it as it is written.
func (c *cursor) skip() string {
	c.peek()
	start := c.at
	for depth := 0; ; {
		switch c.peek() {
		case 0:
			return c.json[start:]
		case '"':
			c.text()
		case '{', '[':
			depth, c.at = depth+1, c.at+1
		case '}', ']':
			if depth == 0 {
				return ""
			}
			depth, c.at = depth-1, c.at+1
		default:
			c.skipScalar()
		}
		if depth == 0 {
			return c.json[start:c.at]
		}
	}
}

func (c *cursor) skipScalar() {
	for c.at++; c.at < len(c.json); c.at++ {
		if b := c.json[c.at]; b == ',' || b == '}' || b == ']' || b <= ' ' {
			return
		}
	}
}

// ClosingQuote returns where the JSON string whose text starts at from ends, or the length of the text.
func ClosingQuote(json string, from int) int {
	for {
		found := strings.IndexByte(json[from:], '"')
		if found < 0 {
			return len(json)
		}
		quote := from + found
		slashes := quote
		for json[slashes-1] == '\\' {
			slashes--
		}
		if (quote-slashes)%2 == 0 {
			return quote
		}
		from = pastEscapedQuotes(json, quote+1)
	}
}

// pastEscapedQuotes passes, eight bytes at a time, over quotes that follow exactly one backslash. JSON within a
// string has so many that a search for each would take most of the time.
func pastEscapedQuotes(json string, from int) int {
	word := func(at int) uint64 { return binary.LittleEndian.Uint64([]byte(json[at : at+8])) }
	for ; from+8 <= len(json); from += 8 {
		escaped := bytesEqual(word(from-1), '\\') &^ bytesEqual(word(from-2), '\\')
		if others := bytesEqual(word(from), '"') &^ escaped; others != 0 {
			return from + bits.TrailingZeros64(others)/8
		}
	}
	return from
}

// bytesEqual sets the top bit of each of eight bytes that equals b.
func bytesEqual(eight uint64, b byte) uint64 {
	const ones, lows = 0x0101010101010101, 0x7f7f7f7f7f7f7f7f
	differences := eight ^ ones*uint64(b)
	return ^(differences&lows + lows | differences | lows)
}
