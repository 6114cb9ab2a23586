package mask

import "strings"

// maxLevels bounds the levels of JSON in JSON that are told apart.
const maxLevels = 11

// quoteTracker follows the double quotes of a text from left to right.
type quoteTracker struct {
	read  int
	depth int
	// containers has bit d set when the text at depth d begins like an object or an array.
	containers uint16
}

// depthAt returns how many strings are open at i. Calls with rising i take linear time together.
func (q *quoteTracker) depthAt(s string, i int) int {
	if q.read == 0 {
		q.enter(s)
	}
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
			q.enter(s[c.end:])
		}
	}
	return q.depth
}

func (q *quoteTracker) enter(text string) {
	if q.containers &^= 1 << q.depth; looksLikeContainer(text) {
		q.containers |= 1 << q.depth
	}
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
	if !isMember && !before.isSpace() && sc.quotes.containers&(1<<depth) == 0 {
		return ""
	}
	return strings.Repeat(`\`, 1<<depth-1) + `"`
}
