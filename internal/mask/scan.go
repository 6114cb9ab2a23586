package mask

import (
	"math/bits"
	"unicode/utf8"
)

// scan runs a detector at each trigger of the text.
func (sc *Scanner) scan() {
	var state, low, high uint64
	for i := 0; i < len(sc.text); {
		if len(sc.text)-i >= stride {
			i, state, low, high = skipQuiet(misses, sc.text, i, state)
		} else {
			low, high = lastHits(sc.text[i:], state)
			i += stride
		}
		if i <= sc.done.script { // no other detector has a use for a run of another script
			continue
		}
		if low != 0 {
			sc.handle(low, i-stride)
		}
		if high != 0 {
			sc.handle(high, i-step)
		}
	}
}

// handle takes the hits of the step that begins at the given byte.
func (sc *Scanner) handle(hits uint64, start int) {
	for ; hits != 0; hits &= hits - 1 {
		if bit := bits.TrailingZeros64(hits); bit%8 == triggerPunctuation {
			sc.punctuation(start + bit/8)
		} else {
			sc.dispatch(bit%8, start+bit/8)
		}
	}
}

// dispatch calls the detector for a trigger whose window ends at the byte text[at].
func (sc *Scanner) dispatch(trigger, at int) {
	secrets, numbers := sc.mode&ModeSecrets != 0, sc.mode&ModeNumbers != 0
	switch {
	case at < 1: // the window began before the text
	case trigger == triggerSign && sc.text[at-1] == '\\':
		sc.escape(at - 1)
	case trigger == triggerSign:
		sc.sign(at - 1)
	case at < 2:
	case trigger == triggerShort && sc.text[at-1] == '-' && secrets:
		sc.privateKey(at)
		sc.flag(at)
	case trigger == triggerShort && sc.text[at] >= utf8.RuneSelf:
		sc.otherScript(at - 2)
	case trigger == triggerShort && sc.text[at] == '.' && secrets:
		sc.vendorKey(at)
	case trigger == triggerLabel && fragmentTails.mayEndAt(sc.text, at+1), trigger == triggerShort:
		sc.word(at - 2)
	case trigger == triggerDigits && numbers:
		sc.digitRun(at - 3)
	case trigger == triggerLettersAndDigits && numbers && at >= 4:
		sc.iban(at - 4)
		if isUpper(sc.text[at-3]) { // or an id that begins with letters
			sc.digitRun(at - 2)
		}
	case trigger == triggerPrefix && secrets:
		sc.vendorKey(at)
		sc.jwt(at - 2)
	case trigger == triggerScheme && numbers && isDigit(sc.text[at]) && at >= 4:
		sc.digitRun(at - 4)
	case trigger == triggerScheme && secrets && inSet(`/\`, sc.text[at]):
		sc.path(at)
	case trigger == triggerScheme && secrets:
		sc.scheme(at)
	}
}

func (sc *Scanner) punctuation(at int) {
	switch c := sc.text[at]; {
	case c == ':' || c == '=':
		sc.operator(at)
	case c >= utf8.RuneSelf:
		sc.otherScript(at)
	case c == '[' && sc.mode&ModeMedia != 0:
		sc.vector(at)
		sc.base64Member(at + 1)
	case c == '@' && sc.mode&ModeSecrets != 0:
		sc.email(at, at+1)
	case c == '>' && sc.mode&ModeSecrets != 0:
		sc.element(at)
	}
}

// operator handles a colon or an equals sign, the commonest trigger by far.
func (sc *Scanner) operator(at int) {
	s := sc.text
	before := byteAt(s, at-1)
	if sc.mode&ModeMedia != 0 {
		if before == 'a' {
			sc.dataURI(at)
		}
		sc.base64Member(at + 1)
	}
	if sc.mode&ModeSecrets == 0 {
		return
	}
	if next := byteAt(s, at+1); s[at] == ':' && (next == '/' || next == '\\') {
		sc.url(at)
		if hasSuffixFold(s[:at], "https") {
			return
		}
	} else if isDigit(before) && s[at] == ':' {
		sc.botToken(at, at+1)
	} else if len(s)-at > minPathToken && bytesEqual(eightBytes(s[at+1:at+1+step])<<32, '/') != 0 { // "path": "/..."
		sc.path(valueOpening.skip(s, at+1))
	}
	if mayEndSecretName(s, at) {
		sc.assignment(charAt(s, at))
	}
}

var valueOpening = newCharset(` "'`)

// escape handles \uXXXX, which the JSON encoders of Java and .NET write for some signs of ASCII too.
func (sc *Scanner) escape(backslash int) {
	if backslash < sc.done.script {
		return
	}
	switch c := escapeAt(sc.text, backslash); {
	case c.r >= utf8.RuneSelf:
		sc.otherScript(c.start)
	case c.r == '+' && sc.mode&ModeNumbers != 0:
		sc.phone(c.start, c.end)
	case c.r == '@' && sc.mode&ModeSecrets != 0:
		sc.email(c.start, c.end)
	case c.r == '=' && sc.mode&ModeSecrets != 0:
		sc.assignment(c)
	}
}

// sign handles a plus, and the percent-encoded forms of a plus, an at sign and a colon.
func (sc *Scanner) sign(at int) {
	rest := sc.text[at:]
	switch {
	case hasPrefixFold(rest, "%40") && sc.mode&ModeSecrets != 0:
		sc.email(at, at+3)
	case hasPrefixFold(rest, "%3a") && sc.mode&ModeSecrets != 0:
		sc.botToken(at, at+3)
	case sc.mode&ModeNumbers == 0:
	case rest[0] == '+':
		sc.phone(at, at+1)
	case hasPrefixFold(rest, "%2b"):
		sc.phone(at, at+3)
	}
}
