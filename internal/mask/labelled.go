package mask

import (
	"strings"
	"unicode"
)

// maxListed bounds the values that are taken from a list under one label.
const maxListed = 64

// labelledNumbers takes the number at i that a label announces, and those that follow it in a list.
func (sc *Scanner) labelledNumbers(class Name, name string, i int) (found bool) {
	s := sc.text
	for range maxListed {
		end, kind := numberEnd(class, name, s, i)
		if end <= i {
			break
		}
		sc.addLabelled(i, end, kind, name)
		found = true
		c := charAt(s, end)
		quoted := c.isQuote()
		if quoted {
			c = charAt(s, c.end)
		}
		if c.r != ',' || class != namePhone && class != namePassport {
			break
		}
		if c = nextToken(s, c.end); quoted != c.isQuote() {
			break
		}
		if i = c.start; quoted {
			i = c.end
		}
	}
	return found
}

// numberEnd returns the end of the value at i if it has the shape that its label calls for, or else 0.
func numberEnd(class Name, name, s string, i int) (end int, kind string) {
	switch class {
	case namePIN:
		if containsFold(name, "code") { // India's postal PIN codes have six digits
			return digitsEnd(s, i, 4, 4), kindNamed
		}
		return digitsEnd(s, i, 4, 8), kindNamed
	case nameCardCode:
		return digitsEnd(s, i, 3, 4), kindCardCode
	case nameCard:
		return labelledCardEnd(s, i), kindCard
	case namePhone:
		return nationalPhoneEnd(s, i), kindPhone
	case nameBirthDate:
		return dateEnd(s, i), kindBirthDate
	case namePassport:
		return documentEnd(s, i, 6, 12), kindPassport
	}
	return documentEnd(s, i, 7, 20), kindNationalID
}

func digitsEnd(s string, i, fewest, most int) int {
	end := digitChars.skip(s[:min(i+most+1, len(s))], i)
	if end-i < fewest || end-i > most || !endsNumber(s, end) {
		return 0
	}
	return end
}

// labelledCardEnd takes a card of any issuer, grouped in any way.
func labelledCardEnd(s string, start int) (end int) {
	count := 0
	for i := start; isDigit(byteAt(s, i)); i++ {
		groupEnd := digitChars.skip(s[:min(i+maxCardDigits+1, len(s))], i)
		if count += groupEnd - i; count > maxCardDigits {
			break
		}
		if count >= 13 && s[start] >= '2' && passesLuhn(s[start:groupEnd]) && endsNumber(s, groupEnd) && (end == 0 || count <= 16) {
			end = groupEnd
		}
		if i = groupEnd; !inSet(" -", byteAt(s, i)) {
			break
		}
	}
	return end
}

// nationalPhoneEnd takes 7 to 15 digits in groups.
func nationalPhoneEnd(s string, start int) (end int) {
	i, count, spaced, open := start, 0, false, false
	if byteAt(s, i) == '+' {
		i++
	}
	for {
		if byteAt(s, i) == '(' {
			i, open = i+1, true
		}
		groupEnd := digitChars.skip(s[:min(i+maxPhoneDigits+1, len(s))], i)
		if groupEnd == i || count+groupEnd-i > maxPhoneDigits || count >= 7 && (byteAt(s, groupEnd) == ':' || letterChars[byteAt(s, groupEnd)] && s[groupEnd] != 'x') {
			break
		}
		count, end = count+groupEnd-i, groupEnd
		closes := open && byteAt(s, end) == ')'
		if closes {
			end, open = end+1, false
		}
		if i = skipPhoneSeparator(s, end); charAt(s, end).r == '/' && count < 7 {
			i = charAt(s, end).end
		}
		// A space ends a number that is long enough and has not been grouped by spaces.
		if byteAt(s, end) == ' ' && !closes {
			if count >= 11 || count >= 9 && !spaced {
				break
			}
			spaced = true
		}
	}
	if count < 7 || !endsNumber(s, end) && byteAt(s, end) != 'x' || isNumericDate(s[start:end]) || isDecimal(s[start:end]) || isZeros(s[start:end]) {
		return 0
	}
	return end
}

func isDecimal(s string) bool {
	return strings.Count(s, ".") == 1 && numberChars.all(s) && !strings.Contains(s, "-")
}

func isZeros(s string) bool { return !strings.ContainsAny(s, "123456789") }

// isNumericDate reports whether a text begins like 2026-03-14 or 14.03.2026.
func isNumericDate(s string) bool {
	for _, shape := range [...]string{"9999-99-99", "9999/99/99", "9999.99.99", "99.99.9999", "99/99/9999", "99-99-9999"} {
		if fitsShape(s, shape) && !isDigit(byteAt(s, len(shape))) {
			year := strings.Index(shape, "9999")
			return isYear(s[year : year+4])
		}
	}
	return false
}

func isYear(s string) bool { return len(s) == 4 && (s[:2] == "19" || s[:2] == "20") }

// documentEnd takes the number of a document: groups of digits and capitals, of so many characters together.
func documentEnd(s string, start, fewest, most int) (end int) {
	length, digitCount, spaced := 0, 0, false
	for i := start; ; {
		groupEnd := alnumChars.skip(s[:min(i+most+1, len(s))], i)
		sh := shapeOf(s[i:groupEnd])
		isText := sh.digits == 0 && (sh.lowers > 0 || sh.uppers > 3 || length >= fewest && sh.uppers > 1) || sh.lowers > 0 && (sh.uppers > 0 || i > start)
		if groupEnd == i || isText || length+groupEnd-i > most {
			break
		}
		length, digitCount, end = length+groupEnd-i, digitCount+sh.digits, groupEnd
		c := charAt(s, end)
		if sign := charAt(s, c.end); sign.r == '№' {
			c.end = blankChars.skip(s, sign.end)
		}
		if !runeInSet(" -./", c.r) || c.r == ' ' && !spaced && length >= 8 && !endsWithCheckDigits(s[start:]) {
			break
		}
		i, spaced = c.end, spaced || c.r == ' '
	}
	if length < fewest || digitCount*3 < length || digitCount < 4 || alnumChars[byteAt(s, end)] || byteAt(s, end) == '_' {
		return 0
	}
	if value := s[start:end]; isNumericDate(value) || isDecimal(value) || isZeros(value) {
		return 0
	}
	return end
}

// endsWithCheckDigits reports whether a number has its check digits after a space, as Russia's and France's have.
func endsWithCheckDigits(s string) bool {
	return fitsShape(s, "999-999-999 99") || fitsShape(s, "9999999999999 99")
}

var months = strings.Fields("jan feb mar apr may jun jul aug sep oct nov dec")

// dateEnd takes a day, a month and a year, in any order and any language.
func dateEnd(s string, start int) int {
	i, hasMonthName := start, false
	if nameEnd := letterChars.skip(s[:min(start+len("september"), len(s))], start); nameEnd-start >= 3 && equalsAnyFold(s[start:start+3], months...) {
		i, hasMonthName = blankChars.skip(s, nameEnd+len(s[nameEnd:])-len(strings.TrimPrefix(s[nameEnd:], "."))), true
	}
	if end := digitsEnd(s, i, 8, 8); end > 0 && (isYear(s[i:i+4]) || isYear(s[i+4:end])) {
		return end
	}
	years, others := 0, 0
	for {
		end := digitChars.skip(s[:min(i+5, len(s))], i)
		switch {
		case isYear(s[i:end]):
			years++
		case end-i == 1 || end-i == 2:
			others++
		default:
			return 0
		}
		if years <= 1 && years+others == 3 || years == 1 && others == 1 && hasMonthName {
			if c := charAt(s, end); c.r == '日' || c.r == '일' {
				return c.end
			}
			return end
		}
		var letterCount int
		if i, letterCount = dateGapEnd(s, end); years > 1 || i == end {
			return 0
		}
		// The words of "9 tháng 3 năm 1984" name no month, as its second number shows.
		hasMonthName = hasMonthName || letterCount >= 3
	}
}

// dateGapEnd returns where the next number of a date begins, or i, and counts the letters before it.
func dateGapEnd(s string, i int) (end, letterCount int) {
	const maxGap = len(" de septiembre de ")
	c := charAt(s, i)
	for n := 0; n < maxGap && (unicode.IsLetter(c.r) || unicode.IsMark(c.r) || runeInSet(" .,/-", c.r)); n++ {
		if !runeInSet(" .,/-", c.r) {
			letterCount++
		}
		c = charAt(s, c.end)
	}
	if !isDigit(byteAt(s, c.start)) {
		return i, 0
	}
	return c.start, letterCount
}

// numberField takes the value at i of a field that is named for a number, past its quotes and brackets.
func (sc *Scanner) numberField(f field, i int) {
	s := sc.text
	c := charAt(s, blankChars.skip(s, i))
	if f.quote.r == '"' {
		c = nextToken(s, i)
	}
	if c.r == '[' {
		c = nextToken(s, c.end)
	}
	if g := readGap(s, c.start); !g.closed && !g.operator && sc.mode&ModeNumbers != 0 {
		sc.labelledNumbers(f.class, f.name, g.end)
	}
}
