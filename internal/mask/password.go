package mask

import (
	"strings"
	"unicode"
)

// statedSecret takes a secret that a sentence states. Nothing but its looks tells it from the next word.
func (sc *Scanner) statedSecret(l label, g gap, afterVerb bool) bool {
	s, start := sc.text, g.end
	if start == l.end && !isUnspaced(charBefore(s, start).r) || byteAt(s, start-1) == '-' || byteAt(s, start-1) == '.' {
		return false // one longer name
	}
	end, quoted := quotedEnd(s, g.quote, start)
	if g.quote.r == '"' && !quoted {
		return false
	}
	if !quoted {
		end = sentenceValueEnd(s, start)
	}
	value := s[start:end]
	if value == "" || byteAt(s, l.end) == '(' && !g.quote.isQuote() || isPlaceholder(value) || isReference(value) || runeInSet(":=", charAt(s, letterChars.skip(s, start)).r) {
		return false
	}
	var found bool
	switch sh := shapeOf(value); {
	case l.class == nameMaybe || l.class == nameMaybePassword && (l.english || !afterVerb):
		found = looksLikeKey(value) && sh.digits > 0 && !isTechnicalTerm(value)
	case digitChars.all(value): // "the password is 12345678 characters long" is not said
		found = len(value) >= 6 || len(value) >= 4 && afterVerb && (quoted || !isWordRune(nextToken(s, end).r))
	case quoted && afterVerb && !g.operator && l.class == namePassword && isWord(value):
		found = len(value) >= 5 && !namesSecret(value) && !equalsAnyFold(value, "wrong", "correct", "valid", "strong", "blank")
	default:
		found = looksLikePassword(value) && (afterVerb || len(value) >= 7 && sh.digits > 0) && (quoted || !isCode(field{}, value, charAt(s, end)))
	}
	if found {
		sc.addLabelled(start, end, kindNamed, s[l.start:l.end])
	}
	return found
}

// maxStated bounds a secret in a sentence.
const maxStated = 512

// quotedEnd returns the end of a value without spaces that stands between quotes.
func quotedEnd(s string, open char, start int) (end int, ok bool) {
	if open.r == 0 {
		return 0, false
	}
	c := charAt(s, start)
	for !c.isEnd() && c.r != open.r && c.r != '"' && !isTypographicQuote(c.r) && !unicode.IsSpace(c.r) && c.start-start < maxStated {
		c = charAt(s, c.end)
	}
	closing := c
	if open.r == '«' && unicode.IsSpace(c.r) {
		closing = charAt(s, c.end)
	}
	if isTypographicQuote(open.r) {
		return c.start, isTypographicQuote(closing.r)
	}
	// After the quote that closes a JSON string stands punctuation, and no password.
	return c.start, c.r == open.r && c.level == open.level && !runeInSet(",:]}", charAt(s, start).r)
}

// sentenceValueEnd is bareEnd, less the colon or question mark of the sentence around the value.
func sentenceValueEnd(s string, start int) int {
	end := bareEnd(s[:min(start+maxStated, len(s))], start, false)
	for end > start && inSet(":?*.", s[end-1]) {
		end--
	}
	if end-start >= maxStated {
		return bareEnd(s, start, false)
	}
	return end
}

// looksLikePassword reports whether a value mixes letters with digits or symbols, as no word does.
func looksLikePassword(value string) bool {
	var length, letterCount, digitCount, symbols int
	value = strings.TrimRight(value, "!?")
	for c := charAt(value, 0); !c.isEnd(); c = charAt(value, c.end) {
		switch length++; {
		case unicode.IsDigit(c.r):
			digitCount++
		case unicode.IsLetter(c.r):
			letterCount++
		case runeInSet("!@#$^&*+~", c.r) && length > 1:
			symbols++
		}
	}
	switch {
	case length == digitCount:
		return length >= 4
	case length < 6 || letterCount == 0 || isTechnicalTerm(value) || isTemplate(value):
		return false
	}
	return digitCount > 0 || symbols > 0 && letterCount >= 5 || looksLikeKey(value)
}

// isTemplate reports whether a value is markup or has a place for one to be filled in.
func isTemplate(value string) bool {
	return runeInSet("%<{[($\\/-", charAt(value, 0).r) && !looksLikeKey(value) ||
		strings.HasSuffix(value, "%s") || strings.Contains(value, "%0A") || strings.Contains(value, "](") || strings.Contains(value, markerPrefix) || strings.HasSuffix(value, ")") && strings.Contains(value, "(")
}

// isTechnicalTerm reports whether a value is said about passwords: "SHA-256", "base64-encoded", "12-character", "passwd(5)".
func isTechnicalTerm(value string) bool {
	lettersEnd := letterChars.skip(value, 0)
	if lettersEnd == 0 { // a measure
		unit := strings.TrimLeft(value, digits+"-+.")
		return len(value)-len(unit) <= len("12-128-") && (strings.HasSuffix(value[:len(value)-len(unit)], "-") && isPlainText(unit) ||
			equalsAnyFold(unit, "bit", "bits", "bytes", "chars", "characters", "digits", "days", "min", "mins", "minutes"))
	}
	return shapeOf(value).digits <= 6 && len(value) <= 32 && equalsAnyFold(value[:lettersEnd],
		"sha", "md", "base", "utf", "aes", "des", "rsa", "argon", "pbkdf", "bcrypt", "scrypt", "scram", "hmac", "pkcs", "rot", "crc", "ntlmv", "wpa",
		"oauth", "ipv", "iso", "rfc", "nist", "fips", "cve", "tls", "tlsv", "int", "uint", "varchar", "ed", "ecdsa", "luks", "krb", "latin", "socks", "socksv")
}

// isPlainText reports whether a value is nothing but words, in any script.
func isPlainText(value string) bool {
	for c := charAt(value, 0); !c.isEnd(); c = charAt(value, c.end) {
		if unicode.IsDigit(c.r) || runeInSet("@#$^&*+~=", c.r) {
			return false
		}
	}
	return !looksLikeKey(value)
}

// states are what forms and messages say in the place of a password.
var states = func() *lexicon[bool] {
	l := new(lexicon[bool])
	l.add(`erforderlich, Pflichtfeld, falsch, ungültig, leer, unbekannt, abgelaufen, vergessen, keins, geändert,
		obligatoire, requis, invalide, vide, inconnu, expiré, oublié, aucun, facultatif,
		obligatorio, obligatoria, requerido, requerida, incorrecta, inválida, inválido, vacía, ninguna, opcional,
		obrigatório, obrigatória, incorreta, vazia, obbligatorio, obbligatoria, richiesta, errata, verplicht, vereist, onjuist,
		wymagane, nieprawidłowe, gerekli, zorunlu, yanlış, wajib, salah,
		обязательно, обязателен, требуется, неверный, неверно, пусто, нет, مطلوب, مطلوبة, आवश्यक`, func(string) bool { return true })
	return l
}()

func isState(value string) bool {
	found, start := states.endingAt(value, len(value))
	return found != nil && start == 0
}

// isCaption reports whether a quoted value under a translated name is a text for people, as in a form's translations.
func isCaption(value string) bool {
	if !isPlainText(value) {
		return false
	}
	// One word in Latin letters may well be a password.
	return !nameChars.all(value) || labelEndingAt(value, len(value)).class != NameOrdinary
}

// typographicValue takes the value between quotes such as „…“ or 「…」.
func (sc *Scanner) typographicValue(f field, open char) {
	s := sc.text
	start := open.end
	if c := charAt(s, start); unicode.Is(unicode.Zs, c.r) {
		start = c.end
	}
	c, end := charAt(s, start), start
	for ; !isTypographicQuote(c.r); c = charAt(s, c.end) {
		if c.isLineEnd() || c.r == '"' || c.start-start > maxStated {
			return
		}
		if !unicode.IsSpace(c.r) {
			end = c.end
		}
	}
	if value := s[start:end]; !isCaption(value) && !isTemplate(value) {
		sc.wholeValue(f.class, f.name, start, end)
	}
}
