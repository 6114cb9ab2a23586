package mask

import (
	"encoding/base64"
	"strings"
	"unicode/utf8"
)

// scheme takes the credential after a free-standing "Bearer" or "Basic", which ends at the given byte.
func (sc *Scanner) scheme(at int) {
	s := sc.text
	from := blankChars.skip(s, at)
	if strings.HasPrefix(s[at:], "%20") {
		from += len("%20")
	}
	if from == at || at < sc.done.scheme {
		return
	}
	switch {
	case hasSuffixFold(s[:at], "bearer"):
		if end := sc.tokenEnd(from); looksLikeKey(s[from:end]) {
			sc.add(from, end, kindBearer)
		}
	case hasSuffixFold(s[:at], "basic"):
		if end := skipEscaped(base64Chars, s, from); isBasicCredential(s[from:end]) {
			sc.add(from, end, kindBasic)
		}
	}
}

// tokenEnd returns the end of the credential at i, less the punctuation of a sentence around it.
func (sc *Scanner) tokenEnd(i int) int {
	sc.done.scheme = skipEscaped(tokenChars, sc.text, i)
	return i + len(strings.TrimRight(sc.text[i:sc.done.scheme], ".:|"))
}

// isBasicCredential reports whether a text is the base64 of "user:password".
func isBasicCredential(s string) bool {
	var encoded [128]byte
	var decoded [96]byte
	s = strings.TrimRight(s, "=")
	if escape := strings.IndexByte(s, '\\'); escape >= 0 {
		s = s[:escape-escape%4%2] // no base64 ends one character into a group
	}
	n, err := base64.RawStdEncoding.Decode(decoded[:], encoded[:copy(encoded[:], s)])
	colon := false
	for _, c := range decoded[:n] {
		if c < ' ' {
			return false
		}
		colon = colon || c == ':'
	}
	return err == nil && n >= 5 && colon && utf8.Valid(decoded[:n])
}

// authorization takes the credential of an Authorization header whose value lies in text[from:limit].
func (sc *Scanner) authorization(from, limit int) {
	s := sc.text[:limit]
	schemeEnd := urlSafeChars.skip(s, from)
	scheme, start := s[from:schemeEnd], blankChars.skip(s, schemeEnd)
	kind := kindBearer
	switch {
	case start == schemeEnd:
		start = from
	case equalsAnyFold(scheme, "basic"):
		kind = kindBasic
	case equalsAnyFold(scheme, "digest", "oauth", "aws4-hmac-sha256"):
		sc.parameters(start, limit, ',')
		return
	case !equalsAnyFold(scheme, "bearer", "token", "apikey", "api-key", "key", "bot", "negotiate", "ntlm", "splunk", "ssws", "dpop"):
		if start = from; !looksLikeKey(scheme) {
			start = blankChars.skip(s, schemeEnd)
		}
		scheme = ""
	}
	end := min(sc.tokenEnd(start), limit)
	value := s[start:end]
	if isPlaceholder(value) || strings.HasPrefix(s[end:], "(") {
		return
	}
	// After a known scheme anything but a plain word is a credential.
	known := scheme != "" && start > from && len(value) >= 6 && !isWord(value) && !isReference(value)
	if known || looksLikeKey(value) || kind == kindBasic && isBasicCredential(value) {
		sc.add(start, end, kind)
	}
}

// parameters takes the values that look like keys from a list of name=value pairs, such as cookies.
func (sc *Scanner) parameters(i, limit int, separator byte) {
	s := sc.text[:limit]
	for i >= sc.done.cookie {
		equals := nameChars.skip(s, i)
		sc.done.cookie = equals
		sign := charAt(s, equals)
		if equals == i || sign.r != '=' {
			return
		}
		name, start := s[i:equals], sign.end
		if c := charAt(s, start); c.r == '"' && alnumChars[byteAt(s, c.end)] {
			start = c.end
		}
		end := skipEscaped(tokenChars, s, start)
		sc.done.cookie = end
		value := s[start:end]
		isSession := containsFold(name, "sess", "sid", "auth", "token") && len(value) >= 8 && !isPlaceholder(value)
		if !equalsAnyFold(name, "path", "domain", "uri", "realm") && (isSession || looksLikeKey(value)) {
			sc.add(start, end, kindNamed)
		}
		if c := charAt(s, end); c.r == '"' && start > sign.end {
			end = c.end
		}
		if byteAt(s, end) != separator {
			return
		}
		i = blankChars.skip(s, end+1)
	}
}

// maxUserinfo bounds the user and password of a URL. Cloud databases take a signed token as password.
const maxUserinfo = 2048

// url takes the credentials of a URL whose scheme ends at the given colon.
func (sc *Scanner) url(colon int) {
	first := charAt(sc.text, colon+1)
	second := charAt(sc.text, first.end)
	if first.r != '/' || second.r != '/' || colon < sc.done.url {
		return
	}
	const slackHooks = "hooks.slack.com"
	s := sc.text[:min(second.end+maxUserinfo, len(sc.text))]
	if strings.HasPrefix(s[second.end:], slackHooks) {
		path := charAt(s, second.end+len(slackHooks)).end
		if end := skipEscaped(base64Chars, s, path); end-path >= 40 && isRandom(s[path:end]) && !isFiller(s[end-8:end]) {
			sc.add(path, end, kindSlack)
		}
	}
	if hostEnd := hostChars.skip(s, second.end); byteAt(s, hostEnd) == '/' {
		sc.path(hostEnd)
	} else {
		sc.userinfo(s, second.end)
		sc.path(segmentChars.skip(s, hostEnd))
	}
}

func (sc *Scanner) userinfo(s string, user int) {
	userEnd := userChars.skip(s, user)
	for strings.HasPrefix(s[userEnd:], markerPrefix) {
		userEnd = userChars.skip(s, wordChars.skip(s, userEnd+len(markerPrefix))+1)
		userEnd = min(userEnd, len(s))
	}
	at := -1
	if byteAt(s, userEnd) == ':' {
		at = passwordEnd(s, userEnd+1)
	}
	if at >= 0 {
		if password := s[userEnd+1 : at]; !isPlaceholder(password) && !equalsAnyFold(password, "password", "pass", "x-oauth-basic") {
			sc.add(userEnd+1, at, kindURLPassword)
		}
	} else if at = strings.LastIndexByte(s[user:userEnd], '@'); at >= 0 {
		at += user
		userEnd = at
	} else {
		return
	}
	// What stands before the at sign is no e-mail address, unless it has one of its own.
	sc.done.url = at + 1
	switch name := s[user:userEnd]; {
	case strings.Contains(name, markerPrefix):
	case strings.Contains(name, "@") || strings.Contains(name, "%40"):
		sc.add(user, userEnd, kindEmail)
	case len(name) >= 20 && looksLikeKey(name):
		sc.add(user, userEnd, kindURLPassword)
	}
}

var hostChars = newCharset(letters + digits + "-.")

var userChars = newCharset(letters + digits + "_-.~%+@${}<>")

// passwordEnd returns the at sign that ends the password at i, or -1 when a port stands there. People
// do leave at signs, slashes and hashes in passwords unencoded.
func passwordEnd(s string, i int) int {
	if port := digitChars.skip(s, i); port > i && port-i <= 5 && !passwordAfterDigits[byteAt(s, port)] {
		return -1
	}
	at, slash := -1, false
	for c := charAt(s, i); !c.isEnd() && !c.isSpace() && c.r != '"' && c.r != '`' && !isUnspaced(c.r); c = charAt(s, c.end) {
		switch {
		case c.r == '@':
			at = c.start
		case at >= 0 && runeInSet("/?,'", c.r):
			return at
		case c.r == '/' && (slash || runeInSet("}>", charBefore(s, c.start).r)):
			return -1 // another URL, or the path after a placeholder for the port
		}
		slash = c.r == '/'
	}
	return at
}

var passwordAfterDigits = newCharset(letters + "@%!$^*_-+=~")

// driverPassword takes the password of "user:password@tcp(host)/db", given its at sign.
func (sc *Scanner) driverPassword(at int) {
	s := sc.text
	for c := charBefore(s, at); !c.isEnd() && !c.isSpace() && !c.isQuote() && c.r != '@' && at-c.start < 128; c = charBefore(s, c.start) {
		if c.r == ':' {
			if !isPlaceholder(s[c.end:at]) && !strings.HasSuffix(s[:c.end], markerPrefix) && !equalsAnyFold(s[c.end:at], "password", "pass") {
				sc.add(c.end, at, kindURLPassword)
			}
			return
		}
	}
}
