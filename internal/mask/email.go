package mask

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/net/publicsuffix"
)

// These bound the bytes that are read on each side of an at sign, with room for escapes.
const (
	maxLocalPart = 400
	maxDomain    = 400
	// maxUnspacedName is how many characters of Chinese or Japanese text are taken for a local part.
	maxUnspacedName = 4
	// minCutOffText is the length from which a text may have been cut by its sender.
	minCutOffText   = 200
	maxCutOffDomain = 64
)

// email takes the address around an at sign, which text[at:domain] spells.
func (sc *Scanner) email(at, domain int) {
	s := sc.text
	if at < sc.done.url {
		return
	}
	if strings.HasPrefix(s[domain:], "tcp(") {
		sc.driverPassword(at)
		return
	}
	end := domainEnd(s[:min(domain+maxDomain, len(s))], domain)
	cutOff := end == domain
	if cutOff {
		if end = cutOffDomainEnd(s, domain); end < 0 {
			return
		}
	}
	start := localPartStart(s, at)
	// Without a dot, what was cut off may as well be a package's tag, as in react@latest.
	if start == at || isRemote(s, start, at, end) || cutOff && (at-start <= 2 || !strings.Contains(s[start:end], ".")) {
		return
	}
	if !isProduct(s, start, at, end) {
		sc.add(start, end, kindEmail)
	}
}

// isProduct reports whether the at sign multiplies matrices, as in x@w.to(device) and y = x@self.weight.data.
func isProduct(s string, start, at, end int) bool {
	operand := s[at:end]
	if hasSuffixFold(operand, ".com") {
		return false
	}
	// A value that is nothing but an address is one, so that an identity keeps its pseudonym.
	inCode := start > 0 || end < len(s)
	isMember := strings.HasPrefix(operand, "@self.") || strings.HasSuffix(operand, ".data") || strings.HasSuffix(operand, ".dot")
	return byteAt(s, end) == '(' && at-start <= 2 || inCode && isMember
}

// cutOffDomainEnd returns the end of a domain at i that a sender's limit on length has cut short, or -1.
func cutOffDomainEnd(s string, i int) int {
	end := len(strings.TrimSuffix(strings.TrimSuffix(s, "..."), "…"))
	if len(s) < minCutOffText || end < i || end-i > maxCutOffDomain || isDigit(byteAt(s, i)) || !urlSafeChars.all(strings.ReplaceAll(s[i:end], ".", "")) {
		return -1
	}
	return end
}

// isRemote reports whether user@host names a login on a machine.
func isRemote(s string, start, at, end int) bool {
	user := s[start:at]
	return user == "git" || user == "hg" || strings.HasSuffix(s[:start], "ssh ") ||
		byteAt(s, end) == ':' && runeInSet("/~", charAt(s, end+1).r)
}

func localPartStart(s string, at int) int {
	start := at
	for at-start < maxLocalPart {
		if r, ok := hexAt(s, start-2, 2); ok && byteAt(s, start-3) == '%' {
			if r < utf8.RuneSelf && !runeInSet("+.-_", r) {
				break
			}
			start -= len("%2B")
			continue
		}
		c := charBefore(s, start)
		isApostrophe := c.r == '\'' && start < at && inSet("oOdD", byteAt(s, c.start-1)) // O'Brien
		if !isWordRune(c.r) && !runeInSet("._+-", c.r) && !isApostrophe {
			break
		}
		start = c.start
	}
	if start == at {
		for range maxUnspacedName {
			c := charBefore(s, start)
			if !isUnspaced(c.r) || !unicode.IsLetter(c.r) {
				break
			}
			start = c.start
		}
	}
	for start < at && inSet(".+-", s[start]) {
		start++
	}
	return start
}

// domainEnd returns the end of the longest domain at i that has a real top-level domain, or i.
func domainEnd(s string, i int) int {
	// name@1.2.3, name@v2.1 and logo@2x.png are versions and files; 163.com is a domain.
	number := i
	if byteAt(s, i) == 'v' {
		number++
	}
	if after := digitChars.skip(s, number); after > number {
		if byteAt(s, after) == '.' && isDigit(byteAt(s, after+1)) || strings.HasPrefix(s[after:], "x.") {
			return i
		}
	}
	end := i
	for label := i; ; {
		c := charAt(s, label)
		word := -1 // where a dash or digit first follows the label's letters
		for ; isWordRune(c.r) || c.r == '-'; c = charAt(s, c.end) {
			if word < 0 && c.r == '-' {
				word = c.start
			}
		}
		switch {
		case c.start == label:
			return end
		case label == i:
		case isTopLevelDomain(s[label:c.start]):
			end = c.start
		case word > label && isTopLevelDomain(s[label:word]):
			end = word
		}
		if c.r != '.' {
			return end
		}
		label = c.end
	}
}

func isTopLevelDomain(label string) bool {
	if len(label) < 2 {
		return false
	}
	if !urlSafeChars.all(label) {
		return true // written in another script
	}
	if equalsAnyFold(label, "com", "net", "org", "example", "test", "invalid", "local", "localhost", "localdomain",
		"internal", "corp", "lan", "home", "intranet") {
		return true
	}
	label = strings.ToLower(label)
	if _, listed := publicsuffix.PublicSuffix("a." + label); listed {
		return true
	}
	// Some countries are listed only by their second-level domains.
	_, listed := publicsuffix.PublicSuffix("co." + label)
	return listed
}
