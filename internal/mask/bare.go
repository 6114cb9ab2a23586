package mask

import "strings"

// bareValue takes a value that has no quotes, unless it is code or prose.
func (sc *Scanner) bareValue(f field, start int) {
	s := sc.text
	if first := byteAt(s, start); inSet("{[", first) && (f.quote.r != 0 || f.spaced || f.operator == ':' || first == '[') {
		return
	}
	if f.quote.r == '"' && f.operator == ':' {
		// In JSON only a number can be a secret without quotes.
		if end := numberChars.skip(s, start); !alnumChars[byteAt(s, end)] && end > start {
			sc.done.named = end
			if (f.class == NameSecret || f.class == namePassword) && end-start >= 4 && isDigit(s[end-1]) {
				sc.addLabelled(start, end, kindNamed, f.name)
			}
			return
		}
		if isLiteralOrType(s[start:letterChars.skip(s, start)]) {
			return
		}
	}
	end := bareEnd(s, start, f.operator == '=' && runeInSet("?&", charBefore(s, f.start).r))
	value := s[start:end]
	if sc.done.named = end; len(value) > 0 && len(value) <= maxSpace {
		sc.done.named = start // a rejected value may hold an assignment of its own
	}
	switch {
	case equalsAnyFold(value, "bearer", "basic"):
		sc.authorization(start, len(s))
	case f.class == nameMaybe:
		if looksLikeKey(value) {
			sc.done.named = end
			sc.addLabelled(start, end, kindNamed, f.name)
		}
	case (f.class == nameMaybePassword || f.class == namePassword && (f.operator != '=' || f.spaced || !isWord(value))) && !looksLikePassword(value):
	case len(value) < 3 || f.spaced && len(value) == 3 && digitChars.all(value) || strings.HasPrefix(value, pemRule) || isPlaceholder(value) || isCode(f, value, charAt(s, end)):
	case charAt(value, 0).r == '<' && !isRandom(value), value[0] == '!' && isWord(value[1:]): // <your key>, a YAML tag
	case isHelpText(s, f, start, end):
	case (isWord(value) || isForeignWord(value)) && !isPlainSecret(s, f, value, end):
	default:
		if f.class == NameSecret && isYAMLMember(s, f) {
			end = plainScalarEnd(s, end)
		}
		sc.done.named = end
		sc.addLabelled(start, end, kindNamed, f.name)
	}
}

// isHelpText reports whether the word after a flag is in the columns of a program's help: "--password=PASS   sets it".
func isHelpText(s string, f field, start, end int) bool {
	isFlag := f.operator == ' ' || strings.HasPrefix(s[f.start:], "--")
	return isFlag && (strings.HasSuffix(s[:start], "  ") || strings.HasPrefix(s[end:], "  ")) && isPlainText(s[start:end])
}

// isForeignWord is isWord for a word with letters beyond ASCII.
func isForeignWord(value string) bool {
	beyondASCII := false
	for c := charAt(value, 0); !c.isEnd(); c = charAt(value, c.end) {
		if !isWordRune(c.r) && c.r != '-' || c.r >= '0' && c.r <= '9' {
			return false
		}
		beyondASCII = beyondASCII || c.r > '~'
	}
	return beyondASCII
}

// bareEnd returns the end of an unquoted value. Punctuation ends it only where something else follows,
// since passwords are full of it.
func bareEnd(s string, start int, inQuery bool) int {
	depth := 0
	c := charAt(s, start)
	for ; !c.isEnd(); c = charAt(s, c.end) {
		if isAlnum(c.r) {
			continue
		}
		if c.r <= ' ' || c.r == '"' || c.r == '`' || c.r > '~' && !isWordRune(c.r) && c.r > 'ÿ' || c.r == '\u00a0' || c.r == '»' {
			break
		}
		next := charAt(s, c.end)
		ends := next.r <= ' ' || next.isQuote() || next.r > 'ÿ' || runeInSet(",;.)]}", next.r)
		switch c.r {
		case '(', '[', '{':
			depth++
			continue
		case ')', ']', '}':
			if depth--; depth >= 0 {
				continue
			}
			ends = ends || next.r == ':' && !alnumChars[byteAt(s, next.end)]
		case '&':
			ends = ends || inQuery || next.r == '&' || startsPair(s, c.end)
		case ';', ',':
			ends = ends || startsPair(s, c.end)
		case '<':
			ends = next.r == '/'
		case '.':
			ends = ends && next.r != '.' && byteAt(s, c.start-1) != '.'
		case '\'':
		default:
			continue
		}
		if ends {
			break
		}
	}
	return c.start
}

var pairNameChars = newCharset(letters + digits + "_-. ")

// startsPair reports whether "name=" stands at i. A connection string has names such as "User Id".
func startsPair(s string, i int) bool {
	end := pairNameChars.skip(s[:min(i+maxName, len(s))], i)
	word, _, _ := strings.Cut(s[i:end], " ")
	return end > i && charAt(s, end).r == '=' && isIdentifier(word)
}

// isCode reports whether an unquoted value is a call, an index, a literal of a type or a reference.
func isCode(f field, value string, next char) bool {
	if strings.HasPrefix(value, "$_") || strings.HasPrefix(value, "$this") || f.spaced && value[0] == '(' {
		return true
	}
	if inSet(":@", value[0]) && isWord(value[1:]) { // a parameter of SQL
		return true
	}
	value = strings.TrimLeft(value, "&*@(")
	end := nameChars.skip(value, 0)
	head, rest := value[:end], value[end:]
	switch {
	case head == "" || isDigit(head[0]):
		return isPath(value)
	case runeInSet("([{<", charAt(rest, 0).r):
		closed := inSet("([{)]}>", rest[len(rest)-1]) || next.r == ',' || next.isQuote()
		isMethod := rest[0] == '(' && !f.isEnv() && isWord(head) && isReference(head)
		return isMethod || closed && (f.spaced || isWordy(head)) || isWord(head) && isWord(rest[1:])
	case strings.HasPrefix(rest, "::") || strings.HasPrefix(rest, "->"):
		return isWord(head)
	}
	if f.isEnv() && rest == "" { // here dots are a password's, unless they follow a usual holder of settings
		holder, _, dotted := strings.Cut(head, ".")
		return dotted && equalsAnyFold(holder, "process", "os", "env", "self", "settings", "config", "secrets", "var", "args")
	}
	// A variable that is named like a secret, such as testP256PrivateKey.
	isVariable := rest == "" && (f.spaced || next.r == ',') && !isDigit(head[end-1]) && namesSecret(head)
	return isVariable || isReference(value)
}

// isWordy reports whether an identifier is short or has a word in it.
func isWordy(identifier string) bool {
	run := 0
	for i := 0; i < len(identifier) && run < 4; i++ {
		if run++; !isLower(identifier[i]) {
			run = 0
		}
	}
	return run == 4 || len(identifier) < 8 && isWord(identifier)
}

func namesSecret(identifier string) bool {
	return englishClass(identifier) != NameOrdinary || equalsAnyFold(lastWord(identifier), "key", "value", "input", "hash")
}

// isPlainSecret reports whether a value that is only a word is a secret. In a file of settings it is;
// in code it is a variable, and in a sentence it is the next word.
func isPlainSecret(s string, f field, value string, end int) bool {
	if f.isEnv() {
		return true
	}
	if namesSecret(value) || byteAt(s, end-len(value)-1) == ':' { // or a scope, such as secret:read
		return false
	}
	next := charAt(s, end)
	atEnd := nextToken(s, end).isEnd() || next.isLineEnd() || next.r == '"'
	switch {
	case f.operator == ' ':
		return atEnd || strings.HasPrefix(s[end:], " -")
	case f.operator == '=' && !f.spaced:
		return next.r != ',' && next.r != ')'
	case f.operator == '=':
		// An INI file has no indentation, and its words no underscores.
		return atEnd && startsLine(s, f.start) && letterChars.all(value)
	}
	return atEnd || strings.HasPrefix(s[end:], " #") || next.r == ' ' && hasSuffixFold(f.name, "passphrase") && isYAMLMember(s, f)
}

// isYAMLMember reports whether a field begins an indented line, or is a passphrase that begins any.
func isYAMLMember(s string, f field) bool {
	indent := blankChars.skipBack(s, f.start, maxName)
	return f.operator == ':' && (indent < f.start || hasSuffixFold(f.name, "passphrase")) && startsLine(s, indent)
}

// startsLine reports whether i is at the start of a line or of a string.
func startsLine(s string, i int) bool {
	c := charBefore(s, i)
	return c.isLineEnd() || c.r == '"'
}

// plainScalarEnd extends a YAML value over the words that follow it on its line.
func plainScalarEnd(s string, end int) int {
	for byteAt(s, end) == ' ' && alnumChars[byteAt(s, end+1)] {
		next := bareEnd(s, end+1, false)
		if s[next-1] == ':' {
			break
		}
		end = next
	}
	return end
}
