package mask

import (
	"strings"
	"unicode"
	"unicode/utf8"
)

// label is a word or phrase of the text that says what kind of value follows.
type label struct {
	labelMeaning
	start, end int
}

// labelEndingAt returns the label that ends at the given place. Its class is NameOrdinary if there is none.
func labelEndingAt(s string, end int) label {
	meaning, start := labels.endingAt(s, end)
	if meaning == nil || byteAt(s, end) == ']' && strings.HasSuffix(s[:wordChars.skipBack(s, end, maxName)], markerPrefix) {
		return label{}
	}
	return label{*meaning, start, end}
}

// fieldLabel is labelEndingAt for the name of a field, which may go on with a word such as "number".
func fieldLabel(s string, end int) label {
	l := labelEndingAt(s, end)
	if l.class != NameOrdinary {
		return l
	}
	if part, start := links.endingAt(s, end); part != nil && *part == linkNoun {
		if c := charBefore(s, start); plainRune(c.r) == ' ' {
			start = c.start
		}
		if l = labelEndingAt(s, start); l.class.isNumber() {
			l.end = end
			return l
		}
	}
	return label{}
}

// fieldClass is the class of a field with this label. The English names of secrets have rules of their own.
func (l label) fieldClass() Name {
	if l.english && !l.class.isNumber() && l.class != namePassword {
		return NameOrdinary
	}
	return l.class
}

func isCapitals(s string) bool {
	for c := charAt(s, 0); !c.isEnd(); c = charAt(s, c.end) {
		if !unicode.IsUpper(c.r) {
			return false
		}
	}
	return true
}

// wordEnd returns the end of the word at i. In a script without spaces each character is a word.
func wordEnd(s string, i int) int {
	c := charAt(s, i)
	if isUnspaced(c.r) {
		return c.end
	}
	for isWordRune(c.r) && c.start-i < maxPhraseBytes {
		c = charAt(s, alnumChars.skip(s[:min(c.end+maxName, len(s))], c.end))
	}
	return c.start
}

// word takes the value after the word around the given byte, if that word ends a label.
func (sc *Scanner) word(at int) {
	if at >= sc.done.word {
		sc.done.word = wordEnd(sc.text, at)
		sc.afterWord(sc.done.word)
	}
}

// afterWord reports whether a label ends at the given place in a sentence, and takes its value.
func (sc *Scanner) afterWord(end int) bool {
	l := labelEndingAt(sc.text, end)
	if l.class == NameOrdinary || l.acronym && !isCapitals(sc.text[l.start:l.end]) {
		return false
	}
	sc.stated(l)
	return true
}

// maxLinks bounds the words between a label and its value.
const maxLinks = 7

// maxEarlierParts bounds the groups of a value that stand before the first that sets off a trigger.
const maxEarlierParts = 2

var (
	gapChars   = newCharset(" \t:#.-/(),*|'")
	ownerChars = newCharset(letters + digits + "@._-")
)

// labelBefore looks for a label among the words that lead up to the number at i.
func (sc *Scanner) labelBefore(i int) {
	s, floor := sc.text, max(i-maxPhraseBytes, 0)
	linked, parts := false, 0
	for range maxLinks + maxEarlierParts {
		c := charBefore(s, i)
		for ; !isWordRune(c.r); c = charBefore(s, c.start) {
			if c.start <= floor || c.r < utf8.RuneSelf && !gapChars[c.r] || c.r >= utf8.RuneSelf && !strings.ContainsRune("№°–—’", c.r) {
				return
			}
			linked = linked || c.r == ':'
		}
		end := c.end
		for i = end; isWordRune(c.r) && end-i < maxName; c = charBefore(s, i) {
			_, i = escapeAround(s, alnumChars.skipBack(s, c.start, maxName))
			i = min(i, c.start)
		}
		if !isDigit(s[i]) && sc.afterWord(end) {
			return
		}
		if isDigit(s[i]) || end-i <= len("AB") && upperAlnumChars.all(s[i:end]) {
			if parts++; parts > maxEarlierParts {
				return
			}
			continue
		}
		if part, _ := links.endingAt(s, end); part != nil {
			linked = linked || *part == linkVerb
		} else if !linked {
			return
		}
	}
}

// stated takes the value that follows a label, past the words and signs that lead from one to the other.
func (sc *Scanner) stated(l label) {
	s := sc.text
	if l.class.isNumber() && sc.mode&ModeNumbers == 0 || !l.class.isNumber() && sc.mode&ModeSecrets == 0 {
		return
	}
	// Where the subject comes first, any words may follow it: "пароль администратора".
	open := !l.english && byteAt(s, l.end) == ' ' && !isUnspaced(charBefore(s, l.end).r)
	direct, verb := true, false
	for n, i := 0, l.end; n <= maxLinks; n++ {
		gap := readGap(s, i)
		if gap.closed || n == 0 && gap.assigns && !l.class.isNumber() { // assignment has the rules for that
			return
		}
		if verb = verb || gap.operator; (direct || verb) && sc.valueAt(l, gap, verb) {
			return
		}
		part, end := linkAt(s, gap.end)
		if labelEndingAt(s, end).class == l.class {
			if !gap.bracket {
				return // the later label has its own turn
			}
			part = linkNoun // "phone (mobile)"
		}
		switch {
		case end == gap.end || gap.quote.r != 0 || gap.operator && part == linkNone:
			return
		case part == linkVerb:
			verb = true
		case part == linkOwner || part == linkNone && (open || gap.bracket):
			open, direct, verb = true, false, false
			// An owner may be an address or a host.
			end = len(strings.TrimRight(s[:ownerChars.skip(s[:min(end+maxName, len(s))], end)], "."))
		case part == linkNone:
			return
		}
		i = end
	}
}

func (sc *Scanner) valueAt(l label, g gap, afterVerb bool) bool {
	if l.class.isNumber() {
		return sc.labelledNumbers(l.class, sc.text[l.start:l.end], g.end)
	}
	return sc.statedSecret(l, g, afterVerb)
}

// linkAt returns the part that the word at i plays, and its end.
func linkAt(s string, i int) (part link, end int) {
	const longestUnspaced = 4
	end = wordEnd(s, i)
	ends := append(make([]int, 0, longestUnspaced), end)
	for last := end; isUnspaced(charAt(s, i).r) && len(ends) < longestUnspaced; {
		last = charAt(s, last).end
		ends = append(ends, last)
	}
	for _, last := range ends {
		if found, start := links.endingAt(s, last); found != nil && start == i {
			part, end = *found, last
		}
	}
	return part, end
}

// gap is what stands between two words of a statement.
type gap struct {
	end int
	// operator is set by a colon, an equals sign or a dash between spaces.
	operator         bool
	assigns, bracket bool
	// quote is the quote right before the end, if there is one.
	quote char
	// closed is set when the sentence or the string ends.
	closed bool
}

func readGap(s string, i int) (g gap) {
	const maxGap = 24
	c := charAt(s, i)
	for n := 0; n < maxGap; n, c = n+1, charAt(s, c.end) {
		next := charAt(s, c.end)
		switch {
		case (c.r == '\'' || c.r == '’') && n == 0 && isWordRune(next.r): // c'est
		case c.isQuote() || isTypographicQuote(c.r):
			g.quote = c
			continue
		case c.r == ':' || c.r == '=' || c.r == '：' || c.r == '→' || c.r == '>' && n == 0:
			g.operator, g.assigns = true, g.assigns || c.r != '→'
		case (c.r == '-' || isDash(c.r)) && n > 0 && next.r == ' ':
			g.operator = true
		case c.r == '(' && !isDigit(byteAt(s, c.end)), c.r == '（' && !unicode.IsDigit(next.r):
			g.bracket = true
		case c.r == '.' && n == 0 && endsAbbreviation(s, i), c.r == '-' && n == 0, c.r == '[' && g.operator:
		case c.r == '\n' || c.r == '\r':
			if !g.operator {
				g.closed = true
				return g
			}
		case c.r == ' ' && g.quote.r == '«', c.r > '~' && unicode.Is(unicode.Zs, c.r) && g.quote.r == '«':
			continue
		case runeInSet(" \t#*|)]>", c.r), c.r >= utf8.RuneSelf && (unicode.In(c.r, unicode.Zs, unicode.Cf) || strings.ContainsRune("№°）、", c.r)):
		default:
			g.end = c.start
			return g
		}
		g.quote = char{}
	}
	g.closed = true
	return g
}

// endsAbbreviation reports whether the word that ends at i is short enough for a full stop not to end the sentence.
func endsAbbreviation(s string, i int) bool {
	for range len("tfno") + 1 {
		c := charBefore(s, i)
		if !isWordRune(c.r) {
			return true
		}
		i = c.start
	}
	return false
}

func isTypographicQuote(r rune) bool {
	return r >= '«' && strings.ContainsRune("«»“”„‘’‚‹›「」『』【】＂＇", r)
}
