package mask

import (
	"math/bits"
	"strings"
	"unicode/utf8"
)

// maxBackslashes bounds how far back a run of backslashes is read: ten levels of escaping.
const maxBackslashes = 1024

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

// charAt decodes the character that begins at i. An escape takes in every backslash before it.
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
		c.r, c.end, c.level = '\\', letter, 0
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

// escapeAround returns the bounds of the escape that position i splits, or i twice.
func escapeAround(s string, i int) (start, end int) {
	for j := i - 1; j >= max(i-len(`\u000`), 0); j-- {
		if s[j] == '\\' {
			if c := decode(s, backslashChars.skipBack(s, j, maxBackslashes)); c.end > i {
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
	if byteAt(s, i-2) == '\\' || byteAt(s, i-6) == '\\' || s[i-1] == '\\' {
		if start, _ := escapeAround(s, i-1); s[start] == '\\' {
			if c := decode(s[:i], start); c.end == i {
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

// maxLevels bounds the levels of JSON in JSON that are told apart.
const maxLevels = 11

// quoteTracker follows the double quotes of a text from left to right.
type quoteTracker struct {
	read  int
	depth int
	// opened[d] is where the text at depth d begins.
	opened [maxLevels + 1]int
}

// depthAt returns how many strings are open at i. Calls with rising i take linear time together.
func (q *quoteTracker) depthAt(s string, i int) int {
	for q.read < i {
		next := strings.IndexAny(s[q.read:i], `"\`)
		if next < 0 {
			q.read = i
			break
		}
		c := charAt(s, q.read+next)
		q.read = c.end
		switch {
		case c.r != '"':
		case c.level < q.depth:
			q.depth = c.level
		case c.level == q.depth && q.depth < maxLevels:
			q.depth++
			q.opened[q.depth] = c.end
		}
	}
	return q.depth
}

// quoteFor returns the quote to put around a replacement that stands where JSON had a number or an
// array, escaped for its depth. It is empty for any other match.
func (sc *Scanner) quoteFor(m match) string {
	s, value := sc.text, sc.text[m.start:m.end]
	isArray := m.note != "" && value[0] == '['
	if !isArray && !numberChars.all(value) && value != "true" && value != "false" && value != "null" {
		return ""
	}
	before, after := previousToken(s, m.start), nextToken(s, m.end)
	if isArray && before.isEnd() && after.isEnd() {
		return `"`
	}
	if !runeInSet(":[,", before.r) && !before.isSpace() || !runeInSet(",]}", after.r) && !after.isSpace() {
		return ""
	}
	if sc.quotes.read > m.start {
		sc.quotes = quoteTracker{}
	}
	depth := sc.quotes.depthAt(s, m.start)
	isMember := before.r == ':' && previousToken(s, before.start).r == '"'
	if !isMember && !before.isSpace() && !looksLikeContainer(s[sc.quotes.opened[depth]:]) {
		return ""
	}
	return strings.Repeat(`\`, 1<<depth-1) + `"`
}
