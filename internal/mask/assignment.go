package mask

import "strings"

// field is a secret name that a value follows.
type field struct {
	class Name
	name  string
	start int
	// quote closed the name, if it was quoted.
	quote char
	// operator is ':' or '=', or ' ' after a flag.
	operator byte
	// spaced is set when a space stands before the operator.
	spaced bool
}

// isEnv reports whether the field is written like an environment variable.
func (f field) isEnv() bool { return f.operator == '=' && !f.spaced && shapeOf(f.name).lowers == 0 }

// assignment looks for a secret name left of a colon or an equals sign, and takes the value after it.
func (sc *Scanner) assignment(operator char) {
	s := sc.text
	if operator.start < sc.done.named {
		return
	}
	f := fieldBefore(s, operator)
	if f.class == NameOrdinary {
		return
	}
	from := operator.end
	switch next := charAt(s, from); {
	case f.operator == ':' && next.r == '=', f.operator == '=' && next.r == '>':
		from, f.operator, f.spaced = next.end, '=', true
	case next.r == operator.r:
		return
	case f.operator == ':' && f.quote.isEnd() && inSet(":/", byteAt(s, f.start-1)) && f.start > 0 && !hasSuffixFold(s[:f.start], "//"):
		return // part of an ARN or a path
	case strings.HasPrefix(s[from:], "** "):
		from += len("**")
	}
	sc.valueAfter(f, from)
}

// fieldBefore reads the name that an operator belongs to.
func fieldBefore(s string, operator char) field {
	f := nameBefore(s, operator)
	switch {
	case f.class != NameOrdinary || len(f.name) < len("key") || len(f.name) > len("signature"):
	case f.operator == '=' && equalsAnyFold(f.name, "str", "string", "secretstr"): // password: str = "..."
		if colon := previousToken(s, f.start); colon.r == ':' {
			f = nameBefore(s, colon)
			f.operator, f.spaced = '=', true
		}
	case equalsAnyFold(f.name, "value"): // {"name": "DB_PASSWORD", "value": "..."}
		f.class = siblingClass(s, f.start)
	case f.operator == '=' && runeInSet("?&", charBefore(s, f.start).r) && equalsAnyFold(f.name, "key", "sig", "signature", "code", "appid"):
		f.class = nameMaybe
	case equalsAnyFold(f.name, "key") && byteAt(s, f.start-1) == ' ': // API key: ...
		if englishClass(s[max(f.start-maxName, 0):f.start+len(f.name)]) != NameOrdinary {
			f.class = nameMaybe
		}
	}
	return f
}

func nameBefore(s string, operator char) field {
	end := blankChars.skipBack(s, operator.start, maxName)
	f := field{operator: byte(operator.r), spaced: end < operator.start}
	if c := byteAt(s, end-1); c == '.' { // Tel.:
		end--
	} else if c == ']' {
		end-- // config["password"] = ...
	} else if c == '*' && byteAt(s, end-2) == '*' {
		end -= len("**")
	}
	if c := charBefore(s, end); c.isQuote() || isTypographicQuote(c.r) {
		f.quote, end = c, c.start
	} else if byteAt(s, end) == ']' && byteAt(s, nameChars.skipBack(s, end, maxName)-1) != '[' {
		return f // a marker
	}
	_, f.start = escapeAround(s, nameChars.skipBack(s, end, maxName))
	if f.start < end {
		f.name = s[f.start:end]
		if f.class = englishClass(f.name); f.class == NameOrdinary && hasSuffixFold(f.name, "-signature") && f.operator == '=' {
			f.class = nameMaybe
		}
	}
	if f.class != NameOrdinary && f.class != nameMaybe {
		return f
	}
	l := fieldLabel(s, end)
	if unnumbered := numberingChars.skipBack(s, end, len("_10")); l.class == NameOrdinary && unnumbered < end && unnumbered > f.start {
		l = fieldLabel(s, unnumbered)
	}
	if class := l.fieldClass(); class != NameOrdinary {
		f.class = class
		if f.start >= end || l.start < f.start {
			f.start = l.start
		}
		f.name = s[f.start:end]
	}
	return f
}

// siblingClass classifies the value of the "name" or "key" member that stands just before position i.
func siblingClass(s string, i int) Name {
	c := previousToken(s, i)
	for n := 0; n < 3 && (c.isQuote() || c.r == ','); n++ {
		c = previousToken(s, c.start)
	}
	_, start := escapeAround(s, nameChars.skipBack(s, c.end, maxName))
	class := ClassifyName(s[min(start, c.end):c.end])
	if c = previousToken(s, start); c.isQuote() {
		c = previousToken(s, c.start)
	}
	if class == NameOrdinary || !runeInSet(":=", c.r) || !equalsAnyFold(nameBefore(s, c).name, "name", "key") {
		return NameOrdinary
	}
	return class
}

// flag takes the value of "--password value" or of curl's "-u user:password", given the first letter.
func (sc *Scanner) flag(at int) {
	s := sc.text
	if at < sc.done.named {
		return
	}
	end := urlSafeChars.skip(s[:min(at+maxName, len(s))], at)
	if byteAt(s, end) != ' ' || byteAt(s, end+1) == '-' {
		return
	}
	switch name := s[at:end]; {
	case name == "u" || name == "user":
		if strings.Contains(s[max(at-maxSpace, 0):at], "curl") {
			sc.userAndPassword(end + 1)
		}
	case s[at-2] == '-':
		if class := ClassifyName(name); class != NameOrdinary {
			sc.valueAfter(field{class: class, name: name, start: at, operator: ' '}, end)
		}
	}
}

func (sc *Scanner) userAndPassword(i int) {
	s := sc.text
	if c := charAt(s, i); c.isQuote() {
		i = c.end
	}
	if colon := userChars.skip(s, i); colon > i && byteAt(s, colon) == ':' {
		sc.done.named = bareEnd(s, colon+1, false)
		if !isPlaceholder(s[colon+1 : sc.done.named]) {
			sc.add(colon+1, sc.done.named, kindBasic)
		}
	}
}

// element takes the text of <password>text</password>, given the end of the opening tag.
func (sc *Scanner) element(at int) {
	s := sc.text
	start := nameChars.skipBack(s, at, maxName)
	if byteAt(s, start-1) != '<' || !isDigit(s[at-1]) && !nameTails.mayEndAt(s, at) {
		return
	}
	if class := ClassifyName(s[start:at]); class != NameOrdinary {
		rest := s[at+1:]
		end := strings.IndexAny(rest[:min(len(rest), maxUserinfo)], "<\"\n")
		if slash := charAt(rest, end+1); end > 0 && rest[end] == '<' && slash.r == '/' && strings.HasPrefix(rest[slash.end:], s[start:at]) {
			sc.wholeValue(class, s[start:at], at+1, at+1+end)
		}
	}
}

// valueAfter takes the value that follows a field's operator.
func (sc *Scanner) valueAfter(f field, from int) {
	s := sc.text
	if f.class.isNumber() {
		sc.numberField(f, from)
		return
	}
	start := blankChars.skip(s, from)
	if f.quote.r == '"' {
		start = nextToken(s, start).start
	} else if f.operator == '=' && !f.spaced && start > from && !charAt(s, start).isQuote() {
		return // "PASSWORD= next" sets nothing
	}
	switch c := charAt(s, start); {
	case c.isQuote():
		sc.quotedValue(f, c)
	case isTypographicQuote(c.r):
		sc.typographicValue(f, c)
	case runeInSet("bfru", c.r) && charAt(s, c.end).isQuote() && f.quote.r != '"':
		sc.quotedValue(f, charAt(s, c.end))
	case c.r == '[' && nextToken(s, c.end).isQuote():
		for c.r == '[' || c.r == ',' {
			quote := nextToken(s, c.end)
			if !quote.isQuote() {
				return
			}
			c = nextToken(s, sc.quotedValue(f, quote))
		}
	case f.class == nameAuthorization:
		sc.authorization(start, len(s))
		sc.done.named = max(sc.done.scheme, start)
	case f.class == nameCookie:
		sc.parameters(start, len(s), ';')
	case f.operator == ':' && (c.r == '|' || c.r == '>'):
		sc.bareValue(f, blockStart(s, start))
	default:
		sc.bareValue(f, start)
	}
}

// blockStart returns the first line of the YAML block scalar whose header is at i, or else i.
func blockStart(s string, i int) int {
	header := i + 1
	if byteAt(s, header) == '-' {
		header++
	}
	if first := nextToken(s, header).start; charAt(s, header).isLineEnd() && byteAt(s, first-1) == ' ' {
		return first
	}
	return i
}

// quotedValue takes the string that a quote opens, and returns where the text goes on after it.
func (sc *Scanner) quotedValue(f field, open char) int {
	s := sc.text
	if open.r == '"' && !sc.opensString(f, open) {
		return len(s)
	}
	if rest := s[open.end:]; open.r == '\'' && f.quote.isEnd() && byteAt(s, open.start-1) == ' ' && f.operator == ':' &&
		(strings.HasPrefix(rest, ", ") || strings.HasPrefix(rest, ")")) {
		return len(s) // the end of a prompt: getpass('Password: ', stream)
	}
	// A double quote below this level closes a string around the value, or the value itself.
	closing := open.level + 1
	if open.r != '"' {
		closing = sc.quotes.depthAt(s, open.start)
	}
	c := charAt(s, open.end)
	for ; !c.isEnd(); c = charAt(s, c.end) {
		if c.r == '"' && c.level < closing || c.isLineEnd() && c.level < max(closing, 1) {
			break
		}
		if c.r != open.r || open.r == '"' || isEscapedQuote(s, open, c, closing) {
			continue
		}
		next := charAt(s, c.end)
		if next.r != '\'' || c.start == open.end {
			break
		}
		c = next // YAML and SQL double a quote to escape it
	}
	sc.done.named = c.start
	sc.wholeValue(f.class, f.name, open.end, c.start)
	if c.r != open.r || c.r == '"' && c.level != open.level {
		return len(s)
	}
	return c.end
}

// isEscapedQuote reports whether a single quote inside so many JSON strings has a backslash of its own.
func isEscapedQuote(s string, open, quote char, depth int) bool {
	if s[quote.end-1] != '\'' { // \u0027
		return byteAt(s, quote.start-1) == '\\'
	}
	return quote.level > open.level && quote.level <= depth+1
}

// opensString tells the quote in `password: "x"` from the one in `["Enter password:", "x"]`.
func (sc *Scanner) opensString(f field, quote char) bool {
	if f.quote.r == '"' && f.quote.level == quote.level && f.quote.end-f.quote.start == quote.end-quote.start {
		return true
	}
	s := sc.text
	if first := charAt(s, quote.end); !first.isEnd() && !first.isSpace() && !runeInSet(",:}]);+.%", first.r) {
		return true
	}
	return quote.level >= sc.quotes.depthAt(s, quote.start)
}

// wholeValue judges text[start:end], a value whose bounds are known.
func (sc *Scanner) wholeValue(class Name, name string, start, end int) {
	switch value := sc.text[start:end]; {
	case class == nameAuthorization || hasPrefixFold(value, "bearer "):
		sc.authorization(start, end)
	case class == nameCookie:
		sc.parameters(start, end, ';')
	case class == nameMaybe:
		if looksLikeKey(value) {
			sc.addLabelled(start, end, kindNamed, name)
		}
	case class.isNumber():
		sc.numberField(field{class: class, name: name}, start)
	case isPlaceholder(strings.TrimSpace(value)) || isLabel(value, name):
	case class == namePassword && (isCaption(value) || isTemplate(value)), class == nameMaybePassword && !looksLikePassword(value):
	case !isPath(value):
		sc.addLabelled(start, end, kindNamed, name)
	}
}

// isLabel reports whether a value is a caption or a message about its field: "Password is required".
func isLabel(value, name string) bool {
	word := lastWord(name)
	if word == "" || len(value) > maxSpace || !isUpper(value[0]) {
		return false
	}
	for w := range strings.FieldsSeq(value) {
		if strings.EqualFold(strings.TrimRight(w, ".:!?"), word) {
			return true
		}
	}
	return false
}
