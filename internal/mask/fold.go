package mask

import (
	"sort"
	"strings"
	"unicode"
	"unicode/utf16"
	"unicode/utf8"
)

// The detectors read ASCII. A text with digits, spaces, dashes or signs of another script or width is
// therefore read a second time, in a copy that has the ASCII ones in their place.

// otherScript reads a run of characters beyond ASCII, with the spaces in it, for labels and for what must be folded.
func (sc *Scanner) otherScript(i int) {
	s := sc.text
	if i < sc.done.script {
		return
	}
	c := charAt(s, i)
	for c.r >= utf8.RuneSelf || c.r == ' ' && byteAt(s, c.end) >= utf8.RuneSelf {
		if isCyrillic(s[c.start]) && isCyrillic(byteAt(s, c.end)) {
			i = c.end
			for isCyrillic(byteAt(s, i+2)) {
				i += 2
			}
			c = charAt(s, i)
		}
		next := charAt(s, c.end)
		switch {
		case mayFold(c.r) && c.r != 'ー' || c.r == 'ー' && unicode.IsDigit(next.r):
			if !sc.needsFolding {
				_, sc.needsFolding = fold(s, withSurrogate(s, c))
			}
		case isWordRune(next.r) && isWordRune(c.r):
			if next.r < utf8.RuneSelf {
				sc.word(next.start)
			}
		case labels.mayEndWith(c.r):
			sc.afterWord(c.end)
		}
		c = next
	}
	sc.done.script = c.start
}

// isCyrillic reports whether a byte begins one of those letters, whose words can be passed over two bytes at a time.
func isCyrillic(lead byte) bool { return lead == 0xD0 || lead == 0xD1 }

// withSurrogate joins the two escapes that JSON writes for a character beyond U+FFFF.
func withSurrogate(s string, c char) char {
	if utf16.IsSurrogate(c.r) {
		next := charAt(s, c.end)
		if r := utf16.DecodeRune(c.r, next.r); r != utf8.RuneError {
			c.r, c.end = r, next.end
		}
	}
	return c
}

// foldable has a bit for each character up to U+FFFF that fold may replace.
var foldable = func() (bits [1 << 16 / 64]uint64) {
	for r := rune(utf8.RuneSelf); r < 1<<16; r++ {
		if isWide(r) || isDash(r) || r == mathSurrogate || strings.ContainsRune(otherSigns, r) {
			bits[r/64] |= 1 << (r % 64)
		}
	}
	for _, table := range []*unicode.RangeTable{unicode.Nd, unicode.Zs, unicode.Cf} {
		for _, span := range table.R16 {
			for r := rune(span.Lo); r <= rune(span.Hi); r += rune(span.Stride) {
				bits[r/64] |= 1 << (r % 64)
			}
		}
	}
	return bits
}()

const (
	// mathSurrogate begins the escapes of the bold and other mathematical digits.
	mathSurrogate = 0xD835
	// otherSigns stand for plainSigns.
	otherSigns = "﹕︓꞉∶﹫﹦﹢·・ーｰ"
	plainSigns = "::::@=+----"
)

func mayFold(r rune) bool {
	if r >= 1<<16 {
		return unicode.IsDigit(r)
	}
	return foldable[r/64]&(1<<(r%64)) != 0
}

func isWide(r rune) bool { return r >= '！' && r <= '～' }

func isDash(r rune) bool {
	return r >= '‐' && r <= '―' || r == '−' || r == '﹣' || r == '﹘' || r == '⁃' || r == '־'
}

// fold returns what a character stands for in ASCII, which is nothing for an invisible one. A space, a dash
// or a sign counts only where it may be part of a value, so that most prose is read once.
func fold(s string, c char) (ascii string, ok bool) {
	plain := plainASCII(c.r)
	if alnumChars[plain] || inSet(":=@+", plain) {
		return string(rune(plain)), true
	}
	before := plainASCII(charBefore(s, c.start).r)
	after := plainASCII(withSurrogate(s, charAt(s, c.end)).r)
	switch {
	case unicode.Is(unicode.Cf, c.r):
		return "", alnumChars[before] || alnumChars[after] || inSet(":=+", before) || inSet(":=+", after)
	case plain == ' ':
		return " ", isDigit(after) || isDigit(before) && upperAlnumChars[after] || inSet(":=", before) || inSet(":=", after)
	case plain == '-' && !isWide(c.r):
		return "-", isDigit(before) && upperAlnumChars[after] || alnumChars[before] && isDigit(after) || isDigit(before) && after == ' ' ||
			before == ' ' && after == ' ' && isDigit(byteAt(s, c.end+1)) && isDigit(byteAt(s, c.start-2))
	case plain == '(':
		return "(", isDigit(after) || after == '+'
	case plain == ')':
		return ")", isDigit(before) && (isDigit(after) || after == ' ' || after == '-')
	}
	return string(rune(plain)), inSet("-._/%#$&*!", plain) && alnumChars[before] && alnumChars[after]
}

// plainASCII returns the ASCII character that r is a form of, or 0.
func plainASCII(r rune) byte {
	switch {
	case r < utf8.RuneSelf:
		return byte(r)
	case isWide(r):
		return byte(r - '！' + '!')
	case isDash(r):
		return '-'
	case utf16.IsSurrogate(r) && r >= 0xDFCE: // the second half of a mathematical digit
		return '0'
	case !mayFold(r):
		return 0
	case unicode.IsDigit(r):
		zero := r // Unicode has each script's digits in rows of ten, from zero
		for unicode.IsDigit(zero - 1) {
			zero--
		}
		return '0' + byte((r-zero)%10)
	case unicode.Is(unicode.Zs, r):
		return ' '
	}
	if i := strings.IndexRune(otherSigns, r); i >= 0 {
		return plainSigns[utf8.RuneCountInString(otherSigns[:i])]
	}
	return 0
}

// edit says that a range of one text became a range of another.
type edit struct{ oldStart, oldEnd, newStart, newEnd int32 }

// edits are in the order of the text.
type edits []edit

// origin returns the range of the old text that a range of the new one came from.
func (e edits) origin(start, end int) (oldStart, oldEnd int) {
	oldStart, oldEnd = start, end
	if n := sort.Search(len(e), func(i int) bool { return int(e[i].newStart) > start }); n > 0 {
		if oldStart = int(e[n-1].oldEnd) + start - int(e[n-1].newEnd); start < int(e[n-1].newEnd) {
			oldStart = int(e[n-1].oldStart)
		}
	}
	if n := sort.Search(len(e), func(i int) bool { return int(e[i].newStart) >= end }); n > 0 {
		oldEnd = int(e[n-1].oldEnd) + max(end-int(e[n-1].newEnd), 0)
	}
	return oldStart, oldEnd
}

// scanFolded adds what the detectors find in the folded copy of the text.
func (sc *Scanner) scanFolded() {
	s := sc.text
	var folded strings.Builder
	var changes edits
	folded.Grow(len(s))
	copied := 0
	for i := 0; i < len(s); {
		if s[i] < utf8.RuneSelf && s[i] != '\\' {
			i++
			continue
		}
		c := withSurrogate(s, charAt(s, i))
		if i = c.end; c.r < utf8.RuneSelf || !mayFold(c.r) {
			continue
		}
		if ascii, ok := fold(s, c); ok {
			folded.WriteString(s[copied:c.start])
			changes = append(changes, edit{int32(c.start), int32(c.end), int32(folded.Len()), int32(folded.Len() + len(ascii))})
			folded.WriteString(ascii)
			copied = c.end
		}
	}
	folded.WriteString(s[copied:])
	inner := Scanner{masker: sc.masker, text: folded.String(), mode: sc.mode &^ ModeMedia, name: sc.name, needsFolding: true}
	inner.detect()
	for _, m := range inner.matches {
		m.start, m.end = changes.origin(m.start, m.end)
		sc.addMatch(m)
	}
}
