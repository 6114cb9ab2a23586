package mask

import (
	"math/bits"
	"unicode/utf8"
)

// char is one character of the text, with any escape around it undone.
type char struct {
	r          rune // 0 at the end of the text
	start, end int
	// level is how many JSON strings lie around the text in which the character stands unescaped.
	level int
}

func (c char) isEnd() bool     { return c.start == c.end }
func (c char) isLineEnd() bool { return c.isEnd() || c.r == '\n' || c.r == '\r' }
func (c char) isSpace() bool   { return c.r == ' ' || c.r == '\t' || c.r == '\n' || c.r == '\r' }
func (c char) isQuote() bool   { return c.r == '"' || c.r == '\'' || c.r == '`' }

// charAt decodes the character that begins at i. A run of backslashes is one character, apart from
// those that belong to an escape at its end.
func charAt(s string, i int) char {
	if i >= len(s) {
		return char{start: len(s), end: len(s)}
	}
	if c := s[i]; c < utf8.RuneSelf && c != '\\' {
		return char{r: rune(c), start: i, end: i + 1}
	}
	return decode(s, i)
}

func decode(s string, i int) char {
	if s[i] != '\\' {
		r, size := utf8.DecodeRuneInString(s[i:])
		return char{r: r, start: i, end: i + size}
	}
	letter := backslashChars.skip(s, i)
	count := uint(letter - i)
	c := char{start: i, end: letter + 1, level: bits.TrailingZeros(count) + 1}
	switch byteAt(s, letter) {
	case '"':
		c.r, c.level = '"', bits.TrailingZeros(^count)
	case '\'', '/':
		c.r = rune(s[letter])
		return c
	case 'n':
		c.r = '\n'
	case 'r':
		c.r = '\r'
	case 't':
		c.r = '\t'
	case 'b', 'f':
		c.r = '\f'
	case 'u':
		if r, ok := hexAt(s, letter+1, 4); ok {
			c.r, c.end = r, letter+5
			break
		}
		fallthrough
	default:
		return char{r: '\\', start: i, end: letter}
	}
	own := 1 << c.level / 2
	if s[letter] == '"' {
		own = 1<<c.level - 1
	} else if c.r == '"' { // \\\u0022 is an escaped \"
		inner := bits.TrailingZeros(^(count >> c.level))
		own, c.level = own*(2<<inner-1), c.level+inner
	}
	if letter-own > i {
		return char{r: '\\', start: i, end: letter - own}
	}
	return c
}

func hexAt(s string, i, width int) (r rune, ok bool) {
	if i < 0 || i+width > len(s) {
		return 0, false
	}
	for _, c := range []byte(s[i : i+width]) {
		switch c = toLower(c); {
		case isDigit(c):
			r = r<<4 | rune(c-'0')
		case c-'a' < 6:
			r = r<<4 | rune(c-'a'+10)
		default:
			return 0, false
		}
	}
	return r, true
}

// escapeAt decodes the character that the backslash s[i] is part of.
func escapeAt(s string, i int) char {
	c := decode(s, backslashChars.skipBack(s, i, i))
	if c.end <= i {
		return decode(s, c.end)
	}
	return c
}

// escapeAround returns the bounds of the escape that position i splits, or i twice.
func escapeAround(s string, i int) (start, end int) {
	for j := i - 1; j >= max(i-len(`\u000`), 0); j-- {
		if s[j] == '\\' {
			if c := escapeAt(s, j); c.end > i {
				return c.start, c.end
			}
			break
		}
	}
	return i, i
}

// charBefore decodes the character that ends at i.
func charBefore(s string, i int) char {
	if i <= 0 {
		return char{}
	}
	if i >= len(`\u0000`) && s[i-1] < utf8.RuneSelf && s[i-1] != '\\' && s[i-2] != '\\' && s[i-6] != '\\' {
		return char{r: rune(s[i-1]), start: i - 1, end: i}
	}
	for _, backslash := range [...]int{i - 1, i - len(`\n`), i - len(`\u0000`)} {
		if byteAt(s, backslash) == '\\' {
			if c := escapeAt(s, backslash); c.end == i {
				return c
			}
		}
	}
	r, size := utf8.DecodeLastRuneInString(s[:i])
	return char{r: r, start: i - size, end: i}
}

// startsWord reports whether a value may begin at i: nothing that touches it on the left is a letter
// or digit, once JSON escapes, percent-encoding and terminal colours are undone.
func startsWord(s string, i int) bool {
	if start, _ := escapeAround(s, i); start < i {
		// In a Windows path or account name the backslash is no escape.
		return s[i-1] == '\\' && s[i] != 'u'
	}
	if !isAlnum(charBefore(s, i).r) {
		return true
	}
	if r, ok := hexAt(s, i-2, 2); ok && (byteAt(s, i-3) == '%' || byteAt(s, i-3) == 'x' && byteAt(s, i-4) == '\\') {
		return !isAlnum(r)
	}
	if s[i-1] == 'm' {
		bracket := colourChars.skipBack(s, i-1, 16) - 1
		return byteAt(s, bracket) == '[' && bracket < i-2
	}
	return false
}

var colourChars = newCharset(digits + ";")

// skipEscaped is charset.skip for a run in which an encoder may have escaped a slash or a plus.
func skipEscaped(set *charset, s string, i int) int {
	for {
		i = set.skip(s, i)
		if byteAt(s, i) != '\\' {
			return i
		}
		c := decode(s, i)
		if c.r >= utf8.RuneSelf || !set[byte(c.r)] {
			return i
		}
		i = c.end
	}
}

// maxSpace bounds the white space that is read between two tokens.
const maxSpace = 256

// nextToken returns the first character from i on that is not white space.
func nextToken(s string, i int) char {
	c := charAt(s, i)
	for c.isSpace() && c.end-i < maxSpace {
		c = charAt(s, c.end)
	}
	return c
}

// previousToken returns the last character before i that is not white space.
func previousToken(s string, i int) char {
	c := charBefore(s, i)
	for c.isSpace() && i-c.start < maxSpace {
		c = charBefore(s, c.start)
	}
	return c
}

func looksLikeContainer(s string) bool {
	first := nextToken(s, 0).r
	return first == '{' || first == '['
}
