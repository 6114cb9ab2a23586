package cut

import (
	"encoding/json"
	"iter"
	"strings"

	"github.com/otelcolgenai/otelcol-genai/internal/message"
)

// span is a range of a text.
type span struct{ start, end int }

func (s span) len() int              { return s.end - s.start }
func (s span) in(text string) string { return text[s.start:s.end] }

func byteAt(s string, i int) byte {
	if i < len(s) {
		return s[i]
	}
	return 0
}

func skipSpace(s string, i int) int {
	for i < len(s) && (s[i] == ' ' || s[i] == '\n' || s[i] == '\t' || s[i] == '\r') {
		i++
	}
	return i
}

func isContainer(s string) bool {
	first := byteAt(s, skipSpace(s, 0))
	return first == '{' || first == '['
}

// stringEnd returns the end of the string whose quote is at i.
func stringEnd(s string, i int) int { return min(message.ClosingQuote(s, i+1)+1, len(s)) }

// valueEnd returns the end of the value at i. It skims, and checks nothing.
func valueEnd(s string, i int) int {
	for depth := 0; i < len(s); i++ {
		switch s[i] {
		case '"':
			if i = stringEnd(s, i) - 1; depth == 0 {
				return i + 1
			}
		case '{', '[':
			depth++
		case '}', ']':
			if depth--; depth <= 0 {
				return i + 1 + depth
			}
		case ',', ' ', '\n', '\t', '\r':
			if depth == 0 {
				return i
			}
		}
	}
	return len(s)
}

// members yields the quoted key and the value of each member of the object at i.
func members(s string, i int) iter.Seq2[span, span] {
	return func(yield func(key, value span) bool) {
		for more := byteAt(s, i) == '{'; more; more = byteAt(s, i) == ',' {
			if i = skipSpace(s, i+1); byteAt(s, i) != '"' {
				return
			}
			key := span{i, stringEnd(s, i)}
			if i = skipSpace(s, key.end); byteAt(s, i) != ':' {
				return
			}
			i = skipSpace(s, i+1)
			value := span{i, valueEnd(s, i)}
			if !yield(key, value) {
				return
			}
			i = skipSpace(s, value.end)
		}
	}
}

// elements appends the elements of the array at i, and returns the array's end or -1.
func elements(s string, i int, all []span) ([]span, int) {
	for more := byteAt(s, i) == '['; more; more = byteAt(s, i) == ',' {
		i = skipSpace(s, i+1)
		element := span{i, valueEnd(s, i)}
		if element.len() == 0 {
			break
		}
		all, i = append(all, element), skipSpace(s, element.end)
	}
	if byteAt(s, i) != ']' {
		return all, -1
	}
	return all, i + 1
}

// maxNesting bounds how deep JSON inside a JSON string is kept valid when it is cut.
const maxNesting = 4

// shortenJSON cuts the longest strings of compact JSON evenly until it fits the limit. If it is still
// over room bytes, its last members and elements go.
func shortenJSON(text string, limit, room, nesting int) string {
	var sizes []int
	budget := limit - len(text)
	for value := range stringValues(text) {
		sizes, budget = append(sizes, value.len()), budget+value.len()
	}
	each := max(share(sizes, budget), min(minString, limit))
	var out strings.Builder
	copied := 0
	for value := range stringValues(text) {
		if value.len() > each {
			out.WriteString(text[copied:value.start])
			out.WriteString(shortenString(value.in(text), each, nesting))
			copied = value.end
		}
	}
	out.WriteString(text[copied:])
	return closeAt(out.String(), room)
}

// stringValues yields the strings of compact JSON that are not keys, with their quotes.
func stringValues(s string) iter.Seq[span] {
	return func(yield func(span) bool) {
		for i := 0; ; {
			quote := strings.IndexByte(s[i:], '"')
			if quote < 0 {
				return
			}
			value := span{i + quote, stringEnd(s, i+quote)}
			if i = value.end; byteAt(s, i) != ':' && !yield(value) {
				return
			}
		}
	}
}

// shortenString cuts a quoted JSON string to limit bytes.
func shortenString(quoted string, limit, nesting int) string {
	if inner, ok := innerJSON(quoted); ok && nesting < maxNesting {
		// Escaping makes the inner text longer by an amount that is only known afterwards.
		for budget := limit - len(`""`); budget >= len("{}"); {
			inner = shortenJSON(inner, budget, budget, nesting+1)
			encoded := quote(inner)
			if len(encoded) <= limit {
				return encoded
			}
			budget = min(budget-1, len(inner)*limit/len(encoded))
		}
	}
	body := quoted[1 : len(quoted)-1]
	head, gap, tail := ends(body, limit-len(`""`))
	return `"` + body[:escapeAround(body, len(head)).start] + gap + body[escapeAround(body, len(body)-len(tail)).end:] + `"`
}

// innerJSON returns the object or array that a quoted string holds, if it does.
func innerJSON(quoted string) (compact string, ok bool) {
	var inner string
	if !isContainer(quoted[1:]) || json.Unmarshal([]byte(quoted), &inner) != nil {
		return "", false
	}
	return compacted(inner)
}

// escapeAround returns the escape in the body of a valid string that a cut at i would split, or else the empty
// range at i. The halves of a surrogate pair are one escape.
func escapeAround(body string, i int) span {
	for at := 0; ; {
		next := strings.IndexByte(body[at:i], '\\')
		if next < 0 {
			return span{i, i}
		}
		escape := span{at + next, at + next + len(`\n`)}
		if rest := body[escape.start:]; rest[1] == 'u' {
			const size = len(`\u0000`)
			escape.end = escape.start + size
			if strings.ContainsRune("dD", rune(rest[2])) && strings.ContainsRune("89abAB", rune(rest[3])) && strings.HasPrefix(rest[size:], `\u`) {
				escape.end += size
			}
		}
		if at = escape.end; at > i {
			return escape
		}
	}
}

func quote(text string) string {
	var out strings.Builder
	encoder := json.NewEncoder(&out)
	encoder.SetEscapeHTML(false)
	_ = encoder.Encode(text) // a string always encodes
	return strings.TrimSuffix(out.String(), "\n")
}

// closeAt ends compact JSON after the last value that fits the limit, and closes what is open there.
func closeAt(s string, limit int) string {
	if len(s) <= limit || !isContainer(s) {
		return s
	}
	end := 1
	walkBrackets(s, func(i int, open []byte) bool {
		if i+len(open) > limit {
			return false
		}
		end = i
		return true
	})
	closers := []byte(nil)
	walkBrackets(s, func(i int, open []byte) bool {
		if i < end {
			return true
		}
		for n := len(open) - 1; n >= 0; n-- {
			closers = append(closers, open[n]+']'-'[')
		}
		return false
	})
	return s[:end] + string(closers)
}

// walkBrackets visits each place at which compact JSON could be closed, with the brackets open there.
func walkBrackets(s string, visit func(i int, open []byte) bool) {
	var open []byte
	for i, more := 0, true; more && i < len(s); i++ {
		switch s[i] {
		case '"':
			i = stringEnd(s, i) - 1
		case '{', '[':
			open = append(open, s[i])
			more = visit(i+1, open)
		case '}', ']':
			more = visit(i, open)
			open = open[:len(open)-1]
		case ',':
			more = visit(i, open)
		}
	}
}
