package mask

import (
	"net/netip"
	"strings"
)

var addressChars = newCharset(digits + "abcdefABCDEF.:")

// ipAddresses takes every IP address that can belong to a person. It reads the text by itself, so that
// it costs nothing while it is off.
func (sc *Scanner) ipAddresses() {
	s := sc.text
	for i := 0; i < len(s); i++ {
		if !isDigit(s[i]) {
			continue
		}
		_, start := escapeAround(s, addressChars.skipBack(s, i, i))
		i = addressChars.skip(s, i)
		if start < i && !sc.ipv6(start, i) {
			sc.ipv4(start, i)
		}
	}
}

func (sc *Scanner) ipv6(start, end int) bool {
	s := sc.text
	if colon := strings.IndexByte(s[start:end], ':'); colon >= 0 && (colon == 0 || !startsWord(s, start)) && byteAt(s, start+colon+1) != ':' {
		start += colon + 1 // the end of a name, as in "source:2001:db8::1"
	}
	run := strings.TrimRight(s[start:end], ".")
	if !strings.HasSuffix(run, "::") {
		run = strings.TrimSuffix(run, ":")
	}
	if strings.Count(run, ":") < 2 || len(run) > len("ffff:")*8+len(".255.255") || alnumChars[byteAt(s, start+len(run))] {
		return false
	}
	address, err := netip.ParseAddr(run)
	// Code such as a1::b and x[1::2] parses too, but lies outside the ranges that are handed out.
	if err != nil || address.Is4In6() || address.As16()[0]>>5 != 1 && !address.IsPrivate() && !address.IsLinkLocalUnicast() {
		return false
	}
	sc.add(start, start+len(run), kindIP)
	return true
}

// ipv4 takes the addresses in a run of address characters, which may have a name or a port in it.
func (sc *Scanner) ipv4(start, end int) {
	s := sc.text
	for part := range strings.SplitSeq(s[start:end], ":") {
		from, text := start, strings.TrimRight(part, ".")
		start += len(part) + 1
		if strings.Count(text, ".") != 3 || !startsWord(s, from) || alnumChars[byteAt(s, from+len(text))] || isVersion(s, from) {
			continue
		}
		if address, err := netip.ParseAddr(text); err == nil && (address.IsGlobalUnicast() || address.IsLinkLocalUnicast()) && !strings.HasPrefix(text, "255.") {
			sc.add(from, from+len(text), kindIP)
		}
	}
}

// isVersion reports whether the text before four numbers makes them a version: "Chrome/131.0.0.0", "pkg==1.2.3.4".
func isVersion(s string, i int) bool {
	before := s[max(i-len(`version": "`)-2, 0):i]
	slash := charBefore(s, i)
	product := letterChars.skipBack(s, slash.start, maxName)
	return containsFold(before, "version") || strings.HasSuffix(before, "==") || slash.r == '/' && shapeOf(s[product:slash.start]).uppers > 0
}
