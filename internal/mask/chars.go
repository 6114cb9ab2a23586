package mask

import (
	"strings"
	"unicode"
	"unicode/utf8"
)

// charset is a set of bytes.
type charset [256]bool

func newCharset(members string) *charset {
	var set charset
	for i := range len(members) {
		set[members[i]] = true
	}
	return &set
}

var (
	digitChars      = newCharset(digits)
	letterChars     = newCharset(letters)
	alnumChars      = newCharset(letters + digits)
	upperAlnumChars = newCharset(upper + digits)
	wordChars       = newCharset(letters + digits + "_")
	urlSafeChars    = newCharset(letters + digits + "_-")
	nameChars       = newCharset(letters + digits + "_-.")
	base64Chars     = newCharset(letters + digits + "+/=")
	tokenChars      = newCharset(letters + digits + "_-.~+/=%|:")
	numberChars     = newCharset(digits + "+-.eE")
	blankChars      = newCharset(" \t")
	backslashChars  = newCharset(`\`)
)

// skip returns the end of the run of members that begins at i.
func (set *charset) skip(s string, i int) int {
	for i < len(s) && set[s[i]] {
		i++
	}
	return i
}

// skipBack returns the start of the run of members that ends at i, reading at most limit bytes.
func (set *charset) skipBack(s string, i, limit int) int {
	for floor := max(i-limit, 0); i > floor && set[s[i-1]]; {
		i--
	}
	return i
}

func (set *charset) all(s string) bool { return set.skip(s, 0) == len(s) }

// byteAt returns s[i], or 0 outside s.
func byteAt(s string, i int) byte {
	if uint(i) < uint(len(s)) {
		return s[i]
	}
	return 0
}

func inSet(members string, c byte) bool { return strings.IndexByte(members, c) >= 0 }

func runeInSet(members string, r rune) bool { return r < utf8.RuneSelf && inSet(members, byte(r)) }

func isDigit(c byte) bool { return c-'0' < 10 }
func isLower(c byte) bool { return c-'a' < 26 }
func isUpper(c byte) bool { return c-'A' < 26 }

func isAlnum(r rune) bool { return r < utf8.RuneSelf && alnumChars[byte(r)] }

func toLower(c byte) byte {
	if isUpper(c) {
		return c + 'a' - 'A'
	}
	return c
}

// hasPrefixFold and hasSuffixFold ignore ASCII case in s. The affix must be in lower case.
func hasPrefixFold(s, prefix string) bool {
	if len(s) < len(prefix) {
		return false
	}
	for i := range len(prefix) {
		if toLower(s[i]) != prefix[i] {
			return false
		}
	}
	return true
}

func hasSuffixFold(s, suffix string) bool {
	return len(s) >= len(suffix) && hasPrefixFold(s[len(s)-len(suffix):], suffix)
}

func containsFold(s string, words ...string) bool {
	for i := range len(s) {
		for _, word := range words {
			if hasPrefixFold(s[i:], word) {
				return true
			}
		}
	}
	return false
}

func equalsAnyFold(s string, words ...string) bool {
	for _, word := range words {
		if len(s) == len(word) && hasPrefixFold(s, word) {
			return true
		}
	}
	return false
}

// isUnspaced reports whether r is of a script whose words touch a value without a space between.
func isUnspaced(r rune) bool { return r >= firstIdeograph || runeRoles[r] == unspacedRune }

// isWordRune reports whether r is a letter or digit that continues a word.
func isWordRune(r rune) bool { return r < firstIdeograph && runeRoles[r] == wordRune }

const firstIdeograph = 0x2E80

const (
	wordRune = iota + 1
	unspacedRune
)

var runeRoles = func() (roles [firstIdeograph]uint8) {
	for r := range rune(firstIdeograph) {
		if unicode.In(r, unicode.Thai, unicode.Lao, unicode.Khmer, unicode.Myanmar, unicode.Hangul) {
			roles[r] = unspacedRune
		} else if unicode.IsLetter(r) || unicode.IsMark(r) || isAlnum(r) {
			roles[r] = wordRune
		}
	}
	return roles
}()

// shape counts what a text is made of.
type shape struct {
	digits, uppers, lowers int
	// turns counts the changes from a lower-case letter or a digit to another class.
	turns int
	// longestRun is the longest run of letters and digits.
	longestRun int
}

func shapeOf(s string) (sh shape) {
	run, previous := 0, byte(0)
	for i := range len(s) {
		c := s[i]
		switch {
		case isDigit(c):
			sh.digits++
		case isUpper(c):
			sh.uppers++
		case isLower(c):
			sh.lowers++
		default:
			run, previous = 0, 0
			continue
		}
		if isLower(previous) && !isLower(c) || isDigit(previous) && !isDigit(c) {
			sh.turns++
		}
		run, previous = run+1, c
		sh.longestRun = max(sh.longestRun, run)
	}
	return sh
}

// isRandom tells generated text from words that are joined by dashes, underscores or capitals.
func isRandom(s string) bool {
	sh := shapeOf(s)
	switch {
	case sh.digits > 0 && sh.uppers+sh.lowers > 0:
		return sh.longestRun >= 12 || sh.turns >= 4 || sh.uppers >= 3 && sh.lowers >= 3
	case sh.uppers > 0 && sh.lowers > 0:
		return sh.longestRun >= 12 && sh.uppers*3 > sh.lowers && sh.turns >= 3
	}
	return sh.digits >= 20 && sh.longestRun >= 20
}
