package mask

import (
	"strings"
)

// digitRun looks for a card or an SSN that begins with the run of digits around the given byte.
func (sc *Scanner) digitRun(at int) {
	s := sc.text
	if at < sc.done.digits || !isDigit(byteAt(s, at)) {
		return
	}
	start, end := digitChars.skipBack(s, at, at), digitChars.skip(s, at)
	sc.done.digits = end
	if _, after := escapeAround(s, start); after > start {
		start = after
	} else if byteAt(s, start-1) == '%' && strings.HasPrefix(s[start:], "20") {
		start += len("20")
	}
	if length := end - start; length >= 3 && length <= maxCardDigits {
		if !startsNumber(s, start) {
			sc.cardAfterDash(start, end)
		} else if !sc.card(start, end) {
			sc.ssn(start, end)
		}
	}
	if start >= end || end-start > maxCardDigits || start < sc.done.label {
		return
	}
	// The digits may be the rest of a value that begins with a few letters, but not the middle of an id.
	_, first := escapeAround(s, alnumChars.skipBack(s, start, maxIDLetters+1))
	if start-first > maxIDLetters {
		return
	}
	sc.nationalID(start)
	sc.done.label = groupChars.skip(s, end)
	if first == start || start-first <= 2 || isUpper(s[start-1]) {
		sc.labelBefore(first)
	}
}

// groupChars continue a number, whose later groups need no look of their own.
var groupChars = newCharset(digits + ".-/:")

// startsNumber reports whether the digits at i are not the tail of a decimal, an id or a word.
func startsNumber(s string, i int) bool {
	switch byteAt(s, i-1) {
	case '.':
		return letterChars[byteAt(s, i-2)]
	case '-', '_':
		return hasSuffixFold(s[:i-1], "card") || hasSuffixFold(s[:i-1], "ssn") || hasSuffixFold(s[:i-1], "visa")
	case '+':
		return !inSet("eE", byteAt(s, i-2)) || !isDigit(byteAt(s, i-3))
	}
	return startsWord(s, i)
}

// endsNumber reports whether the digits that end at i are not the head of a decimal, an id or a word.
func endsNumber(s string, i int) bool {
	switch next := byteAt(s, i); next {
	case '.':
		return !isDigit(byteAt(s, i+1))
	case '-', '_':
		return !alnumChars[byteAt(s, i+1)]
	default:
		return !alnumChars[next]
	}
}

// mentions reports whether one of the words stands shortly before position i, and not in a marker.
func mentions(s string, i int, words ...string) bool {
	before := s[max(i-40, 0):i]
	return containsFold(before[strings.LastIndexByte(before, ']')+1:], words...)
}

const maxCardDigits = 19

// cardGroupings lists how card numbers are printed, longest first.
var cardGroupings = [][]int{{4, 4, 4, 4, 3}, {4, 4, 4, 4}, {4, 6, 5}, {4, 4, 4, 3}, {4, 6, 4}, {4, 4, 4, 2}}

func (sc *Scanner) card(start, runEnd int) bool {
	s, end := sc.text, runEnd
	if runEnd-start == 4 {
		end = groupedCardEnd(s, start, sc.followsMatch(start))
	} else if !isCard(s, start, end) || mentions(s, start, "span_id", "spanid", "parent_id") {
		return false
	}
	if end < 0 {
		return false
	}
	sc.add(start, end, kindCard)
	sc.cardCodeAfter(end)
	return true
}

// cardAfterDash takes a card that a dash joins to one short number, as in 1042-5555-5555-5555-4444.
func (sc *Scanner) cardAfterDash(start, runEnd int) {
	s := sc.text
	if byteAt(s, start-1) != '-' {
		return
	}
	if _, number := escapeAround(s, digitChars.skipBack(s, start-1, 4)); number < start-1 && startsNumber(s, number) {
		sc.card(start, runEnd)
	}
}

// cardCodeAfter looks for the label of a card's code in the text after the card, since three digits set off no trigger.
func (sc *Scanner) cardCodeAfter(i int) {
	const reach = 80
	for s := sc.text[:min(i+reach, len(sc.text))]; i < len(s); i++ {
		if end := digitChars.skip(s, i); end-i == 3 {
			sc.labelBefore(i)
		} else {
			i = end
		}
	}
}

// followsMatch reports whether one separator lies between the last match and position i.
func (sc *Scanner) followsMatch(i int) bool {
	return len(sc.matches) > 0 && sc.matches[len(sc.matches)-1].end == i-1
}

// groupedCardEnd returns the end of the card whose first group of four is at start, or -1.
func groupedCardEnd(s string, start int, followsMatch bool) int {
	separator := s[start+4 : cardSeparators.skip(s[:min(start+4+len(" - "), len(s))], start+4)]
	if s[start] < '2' || s[start] > '6' || separator == "" || len(separator) > 1 && strings.Contains(separator, ".") {
		return -1
	}
groupings:
	for _, grouping := range cardGroupings {
		end := start + 4
		for _, size := range grouping[1:] {
			from := end + len(separator)
			if end = from + size; end > len(s) || !strings.HasPrefix(s[from-len(separator):], separator) || digitChars.skip(s[:min(end+1, len(s))], from) != end {
				continue groupings
			}
		}
		if isCard(s, start, end) && (followsMatch || !isInTable(s, start, end, separator) || mentions(s, start, "card")) {
			return end
		}
	}
	return -1
}

var cardSeparators = newCharset(" -.")

// isInTable reports whether some groups lie within a row of four-digit numbers, of which any four could pass
// for a card. A card may stand beside a number or two, such as a room and a year.
func isInTable(s string, start, end int, separator string) bool {
	const maxNeighbours = 2
	stride := 4 + len(separator)
	isGroup := func(i int) bool {
		_, first := escapeAround(s, digitChars.skipBack(s, max(i, 0), 1))
		return first == i && digitChars.skip(s[:min(i+5, len(s))], i) == i+4
	}
	before, after := 0, 0
	for i := start; before <= maxNeighbours && strings.HasSuffix(s[:i], separator) && isGroup(i-stride); i -= stride {
		before++
	}
	for i := end; after <= maxNeighbours && strings.HasPrefix(s[i:], separator) && isGroup(i+len(separator)); i += stride {
		after++
	}
	return before > 0 && (before+after > maxNeighbours || isEvenlySpaced(strings.ReplaceAll(s[start:end], separator, "")))
}

// isEvenlySpaced reports whether the first three groups of four digits count up or down in equal steps.
func isEvenlySpaced(id string) bool {
	step := numberOf(id[4:8]) - numberOf(id[:4])
	return step != 0 && numberOf(id[8:12])-numberOf(id[4:8]) == step
}

func passesLuhn(number string) bool {
	length, sum := 0, 0
	for i := len(number) - 1; i >= 0; i-- {
		if digit := int(number[i] - '0'); isDigit(number[i]) {
			if length++; length%2 == 0 {
				digit = digit*2%10 + digit/5
			}
			sum += digit
		}
	}
	return sum%10 == 0
}

// isCard checks the issuer's prefix, the length and the check digit.
func isCard(s string, start, end int) bool {
	if end-start < 13 || !passesLuhn(s[start:end]) {
		return false
	}
	beforeExpiry := fitsShape(s[end:], "-99") && charAt(s, end+len("-99")).r == '/'
	if !endsNumber(s, end) && !beforeExpiry {
		return false
	}
	length, prefix := shapeOf(s[start:end]).digits, numberOf(s[start:start+4])
	within := func(low, high int) bool { return prefix >= low && prefix <= high }
	switch {
	case length == 16 && (within(4000, 5599) && !within(5000, 5099) || within(2200, 2204) || within(2221, 2720) ||
		within(3528, 3589) || prefix == 6011 || within(6200, 6299) || within(6440, 6599)):
		return true
	case length == 15:
		return within(3400, 3499) || within(3700, 3799)
	case length == 14:
		return within(3000, 3059) || within(3600, 3699) || within(3800, 3999)
	case length == 19 && within(6200, 6299):
		return true
	}
	// Barcodes and 64-bit ids have the rarer lengths and prefixes too.
	return within(4000, 6999) && mentions(s, start, "card", "visa", "maestro")
}

// ssn takes ddd-dd-dddd anywhere, and nine digits with spaces or no separator after the word SSN.
func (sc *Scanner) ssn(start, runEnd int) {
	s := sc.text
	var area, group, serial string
	end := runEnd
	switch separator := byteAt(s, runEnd); {
	case runEnd-start == 9:
		area, group, serial = s[start:start+3], s[start+3:start+5], s[start+5:end]
	case runEnd-start == 3 && start+11 <= len(s) && (separator == '-' || separator == ' ') && s[start+6] == separator:
		end = start + 11
		area, group, serial = s[start:start+3], s[start+4:start+6], s[start+7:end]
	default:
		return
	}
	if !digitChars.all(group) || !digitChars.all(serial) || !endsNumber(s, end) ||
		area == "000" || area == "666" || area[0] == '9' || group == "00" || serial == "0000" {
		return
	}
	if s[start+3] == '-' || mentions(s, start, "ssn", "social security", "social_security") {
		sc.add(start, end, kindSSN)
	}
}

// ibanLengths holds the length of an IBAN by its country's two letters.
var ibanLengths = func() (lengths [26][26]uint8) {
	for length, countries := range map[uint8]string{
		15: "NO", 16: "BE", 18: "DK FI FK FO GL NL SD", 19: "MK SI", 20: "AT BA EE KZ LT LU MN XK", 21: "CH HR LI LV",
		22: "BG BH CR DE GB GE IE ME RS VA", 23: "AE GI IL IQ OM SO TL", 24: "AD CZ ES MD PK RO SA SE SK TN VG",
		25: "LY PT ST", 26: "IS TR", 27: "BI DJ FR GR IT MC MR SM", 28: "AL AZ BY CY DO GT HN HU LB NI PL SV",
		29: "BR EG PS QA UA", 30: "JO KW MU YE", 31: "MT SC", 32: "LC", 33: "RU",
	} {
		for country := range strings.FieldsSeq(countries) {
			lengths[country[0]-'A'][country[1]-'A'] = length
		}
	}
	return lengths
}()

// iban checks the country's length and the remainder by 97.
func (sc *Scanner) iban(start int) {
	s := sc.text
	length := int(ibanLengths[toLower(s[start])-'a'][toLower(s[start+1])-'a'])
	if length == 0 || !startsWord(s, start) {
		return
	}
	remainder := 0
	fold := func(c byte) {
		if isDigit(c) {
			remainder = (remainder*10 + int(c-'0')) % 97
		} else {
			remainder = (remainder*100 + int(toLower(c)-'a') + 10) % 97
		}
	}
	end, hexLetters := start+4, false
	for n := 4; n < length; n, end = n+1, end+1 {
		if c := byteAt(s, end); c == ' ' || c == '-' && n%4 == 0 {
			end++
		}
		c := byteAt(s, end)
		if !alnumChars[c] || letterChars[c] && isLower(c) != isLower(s[start]) {
			return
		}
		hexLetters = hexLetters || c-'a' < 6
		fold(c)
	}
	for i := range 4 {
		fold(s[start+i])
	}
	// A lower-case id in hex, such as "be12...", passes the check once in 97 times.
	isHex := hexLetters && s[start] <= 'f' && s[start+1] <= 'f'
	if remainder == 1 && !alnumChars[byteAt(s, end)] && !isHex {
		sc.done.digits = max(sc.done.digits, end)
		sc.add(start, end, kindIBAN)
	}
}
