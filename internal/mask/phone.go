package mask

import "strings"

const maxPhoneDigits = 15

// phoneLengths returns the fewest digits of a number, and the count at which it is complete, by the
// first two digits of its country code.
func phoneLengths(code int) (fewest, complete int) {
	switch {
	case code/10 == 1, code/10 == 7, code == 33, code == 34, code == 41, code == 48, code == 61, code == 31:
		return 11, 11
	case code == 44, code == 91, code == 81, code == 90, code == 52:
		return 11, 12
	case code == 86, code == 55:
		return 12, 13
	case code == 24, code == 29, code == 37, code == 50, code >= 67 && code <= 69:
		return 8, maxPhoneDigits
	}
	return 10, maxPhoneDigits
}

// phone takes an international number whose plus sign is text[start:first].
func (sc *Scanner) phone(start, first int) {
	s := sc.text
	if !startsWord(s, start) && !sc.followsMatch(start+1) || byteAt(s, start-1) == '+' {
		return
	}
	var count, code, groups, dots, firstGroup, open int
	if byteAt(s, digitChars.skip(s[:min(first+3, len(s))], first)) == ')' && byteAt(s, start-1) == '(' {
		start, open = start-1, 1 // (+44) 20 ...
	}
	end, complete, fewest := first, maxPhoneDigits, 0
	for i := first; count < complete; {
		if byteAt(s, i) == '(' {
			i, open = i+1, open+1
		}
		groupEnd := digitChars.skip(s[:min(i+maxPhoneDigits+1, len(s))], i)
		if groupEnd == i || count > 0 && (count+groupEnd-i > maxPhoneDigits || inSet(":%", byteAt(s, groupEnd)) && count >= fewest) {
			break
		}
		if s[i-1] == '.' {
			dots++
		}
		if groups++; groups == 1 {
			firstGroup = groupEnd - i
		}
		if !strings.HasPrefix(s[i-1:], "(0)") { // a trunk prefix is not dialled from abroad
			for ; i < groupEnd; i++ {
				if count++; count <= 2 {
					code = code*10 + int(s[i]-'0')
					fewest, complete = phoneLengths(code)
				}
			}
			if count < 2 {
				fewest, complete = maxPhoneDigits, maxPhoneDigits
			}
		}
		if end = groupEnd; open > 0 && byteAt(s, end) == ')' {
			end, open = end+1, open-1
		}
		i = skipPhoneSeparator(s, end)
	}
	if code < 10 || count < fewest || count > min(complete+1, maxPhoneDigits) || alnumChars[byteAt(s, end)] && !inSet("xX", s[end]) {
		return
	}
	isAmount := dots == 1 && groups > 1 && (code/10 != 1 || firstGroup != 1 || groups != 2) && isDecimalTail(s, end) ||
		byteAt(s, end) == '.' && isDigit(byteAt(s, end+1))
	isDate := firstGroup == 4 && byteAt(s, first+4) == '-' && byteAt(s, first+7) == '-'
	// North American area codes begin with 2 to 9, which rules out Unix times.
	isNotAmerican := code/10 == 1 && (code%10 < 2 && groups == 1 || count != 11 || firstGroup == 2 || firstGroup == 3)
	if !isAmount && !isDate && !isNotAmerican && !strings.HasSuffix(s[first:end], "0000000") {
		sc.add(start, end, kindPhone)
	}
}

// isDecimalTail reports whether the digits that end at i follow a point.
func isDecimalTail(s string, i int) bool {
	return byteAt(s, digitChars.skipBack(s, i, maxPhoneDigits)-1) == '.'
}

func skipPhoneSeparator(s string, i int) int {
	if rest := s[i:]; strings.HasPrefix(rest, " - ") || strings.HasPrefix(rest, " / ") || strings.HasPrefix(rest, "%20") {
		return i + 3
	}
	switch c := charAt(s, i); c.r {
	case ' ', '-', '.', '\u00a0', '\u202f', '\u2011', '\u2013':
		return c.end
	}
	return i
}
