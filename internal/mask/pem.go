package mask

import "strings"

const (
	pemBegin = "-----BEGIN "
	pemEnd   = "-----END "
	pemRule  = "-----"
	// minPEMLine is the shortest run of base64 that counts as a line of a key on its own.
	minPEMLine = 20
	// fullPEMLine is the width at which PEM wraps.
	fullPEMLine = 64
	// maxPEMGap bounds the visible characters between two lines: quotes, line numbers, comment marks.
	maxPEMGap = 32
	// maxPEMHeaders bounds those before the first line, where an encrypted key has its headers.
	maxPEMHeaders = 160
)

// MayRunOn reports whether a text may change how the JSON after it is masked. Only a private key is followed from
// one string into the next.
func MayRunOn(text string) bool { return strings.Contains(text, "PRIVATE KEY") }

// pemLabel reads "-----BEGIN label-----" or its END line at i, and returns where it ends.
func pemLabel(s string, i int, opening string) (label string, end int) {
	if i < 0 || !strings.HasPrefix(s[i:], opening) {
		return "", i
	}
	from := i + len(opening)
	label, _, ok := strings.Cut(s[from:min(from+48, len(s))], pemRule)
	if !ok || strings.ContainsAny(label, `"\`) {
		return "", i
	}
	return label, from + len(label) + len(pemRule)
}

// privateKey takes a PEM private key whose "BEGIN" starts at the given byte. It ends at its END line
// or, when cut off, at the end of its base64. A key that is spread over several string literals is
// masked in each, and the quotes stay.
func (sc *Scanner) privateKey(at int) {
	s, start := sc.text, at-len(pemRule)
	if s[at] != 'B' || start < sc.done.pem {
		return
	}
	label, end := pemLabel(s, start, pemBegin)
	if !strings.Contains(label, "PRIVATE KEY") {
		return
	}
	lines, lastLine, gap, afterQuote := 0, 0, -maxPEMHeaders, -1
	for i := end; gap < maxPEMGap && i < len(s) && i-end < 4*maxSpace; {
		if strings.HasPrefix(s[i:], pemBegin) {
			break
		}
		if label, labelEnd := pemLabel(s, i, pemEnd); label != "" {
			if afterQuote < 0 {
				end = labelEnd
			}
			break
		}
		run := skipEscaped(base64Chars, s, i)
		if run == i {
			c := charAt(s, i)
			if i = c.end; c.r == '"' {
				afterQuote = i
			}
			if !c.isSpace() {
				gap++
			}
			continue
		}
		if (afterQuote < 0 || afterQuote == i) && isPEMLine(s, i, run, lines, lastLine) {
			if afterQuote == i {
				if lines > 0 {
					sc.add(start, end, kindPrivateKey)
				}
				start = i
			}
			lines, lastLine, end, gap, afterQuote = lines+1, run-i, run, -maxPEMHeaders, -1
			if lastLine >= fullPEMLine {
				gap = 0
			}
		} else {
			gap += run - i
		}
		i = run
	}
	if lines > 0 {
		sc.done.pem = end
		sc.add(start, end, kindPrivateKey)
	}
}

// isPEMLine reports whether the base64 run s[from:to] belongs to a key of which some lines were read.
func isPEMLine(s string, from, to, lines, lastLine int) bool {
	line := s[from:to]
	if len(line) >= minPEMLine && (len(line) >= fullPEMLine || isRandom(line)) {
		return true
	}
	next := nextToken(s, to)
	for n := 0; n < 4 && runeInSet(`"'+,`, next.r); n++ {
		next = nextToken(s, next.end)
	}
	if strings.HasPrefix(s[next.start:], pemEnd) {
		return line != "+" && (lines > 0 || isRandom(line) || strings.HasPrefix(line, "MI"))
	}
	// What is left of a line that was cut: it follows a full one, and no word follows it.
	if lastLine < fullPEMLine && (lines > 0 || !strings.HasPrefix(line, "MI")) {
		return false
	}
	if len(line) > 2 && letterChars[line[0]] && shapeOf(line[1:]).lowers == len(line)-1 {
		return false // a word of the text that goes on
	}
	after := charAt(s, to)
	return charBefore(s, from).isSpace() && (after.isLineEnd() || after.isQuote() || runeInSet(".[", after.r) ||
		after.r == '…' || isRandom(line))
}
