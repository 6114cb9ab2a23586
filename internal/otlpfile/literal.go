package otlpfile

import (
	"encoding/json"
	"errors"
	"regexp"
	"strconv"
	"strings"
	"unicode/utf8"
)

// maxLiteralDepth bounds the parser's recursion.
const maxLiteralDepth = 200

var (
	errNotLiteral = errors.New("not a literal")

	// className is what Node prints before the braces of an instance.
	className = regexp.MustCompile(`^(<ref \*\d+> )?(\[Object: null prototype\] |[A-Za-z_]\w*(\(\d+\))? (\[[\w ]+\] )?)?[{\[]`)
	// elided is what Node prints in place of a value that is too deep, or of the end of a list.
	elided  = regexp.MustCompile(`^(\[(Object|Array|Circular|Function|Getter|Setter|Map|Set)\b[^\]\n]*\]|<[^>\n]*>|\.\.\. \d+ more items?)`)
	cutText = regexp.MustCompile(`^\.\.\. \d+ more characters?`)
	bareKey = regexp.MustCompile(`^([\w$]+|\[?Symbol\([^)\n]*\)\]?)`)
	word    = regexp.MustCompile(`^[\w.:+-]+`)
	isoDate = regexp.MustCompile(`^\d{4}-\d\d-\d\dT`)

	constants = map[string]string{
		"true": "true", "True": "true", "false": "false", "False": "false",
		"null": "null", "None": "null", "undefined": "null", "NaN": "null", "Infinity": "null", "-Infinity": "null",
	}
)

// literalAsJSON rewrites an object as Node's console or Python prints it: other quotes, bare keys, undefined and NaN.
func literalAsJSON(text string) (string, bool) {
	p := &literalParser{rest: text}
	if p.value(0) != nil || strings.TrimSpace(p.rest) != "" {
		return "", false
	}
	return string(p.out), true
}

type literalParser struct {
	rest string
	out  []byte
}

// skip passes over white space, and then over a token if it is next.
func (p *literalParser) skip(token string) (found bool) {
	p.rest, found = strings.CutPrefix(strings.TrimLeft(p.rest, " \t\r\n"), token)
	return found
}

// match looks only a short way ahead, which every token fits in.
func (p *literalParser) match(pattern *regexp.Regexp) string {
	token := pattern.FindString(p.rest[:min(len(p.rest), 256)])
	p.rest = p.rest[len(token):]
	return token
}

func (p *literalParser) atQuote() bool { return p.rest != "" && isQuote(p.rest[0]) }

func isQuote(char byte) bool { return char == '"' || char == '\'' || char == '`' }

func (p *literalParser) value(depth int) error {
	p.skip("")
	if depth > maxLiteralDepth {
		return errNotLiteral
	}
	if p.atQuote() {
		return p.text()
	}
	if !strings.HasPrefix(p.rest, "[Object: ") && !strings.HasPrefix(p.rest, "<ref ") && p.match(elided) != "" {
		p.out = append(p.out, "null"...)
		return nil
	}
	if opening := p.match(className); opening != "" {
		return p.members(opening[len(opening)-1], depth)
	}
	token := p.match(word)
	switch number := strings.TrimSuffix(token, "n"); {
	case constants[token] != "":
		p.out = append(p.out, constants[token]...)
	case isoDate.MatchString(token):
		p.out = strconv.AppendQuote(p.out, token)
	case json.Valid([]byte(number)):
		p.out = append(p.out, number...)
	default:
		return errNotLiteral
	}
	return nil
}

// members reads the rest of an object or a list.
func (p *literalParser) members(opening byte, depth int) error {
	closing := "]"
	if opening == '{' {
		closing = "}"
	}
	p.out = append(p.out, opening)
	for first := true; !p.skip(closing); first = false {
		if !first {
			if !p.skip(",") {
				return errNotLiteral
			}
			if p.skip(closing) {
				break
			}
			p.out = append(p.out, ',')
		}
		if opening == '{' {
			if err := p.key(); err != nil {
				return err
			}
		}
		if err := p.value(depth + 1); err != nil {
			return err
		}
	}
	p.out = append(p.out, closing...)
	return nil
}

func (p *literalParser) key() error {
	if p.atQuote() {
		if err := p.text(); err != nil {
			return err
		}
	} else if name := p.match(bareKey); name != "" {
		p.appendText(name)
	} else {
		return errNotLiteral
	}
	if !p.skip(":") && !p.skip("=>") {
		return errNotLiteral
	}
	p.out = append(p.out, ':')
	return nil
}

// text reads a string. Node prints each of its lines as a string of its own, with a plus between them.
func (p *literalParser) text() error {
	var text []byte
	for {
		quote := p.rest[:1]
		for p.rest = p.rest[1:]; !strings.HasPrefix(p.rest, quote); {
			char, err := p.char()
			if err != nil {
				return err
			}
			text = utf8.AppendRune(text, char)
		}
		p.rest = p.rest[1:]
		if p.match(cutText) != "" {
			text = append(text, "…"...)
		}
		if !p.skip("+") {
			p.appendText(string(text))
			return nil
		}
		p.skip("")
		if !p.atQuote() {
			return errNotLiteral
		}
	}
}

func (p *literalParser) char() (rune, error) {
	if char, size := utf8.DecodeRuneInString(p.rest); size > 0 && char != '\\' {
		p.rest = p.rest[size:]
		return char, nil
	}
	if len(p.rest) > 1 && (isQuote(p.rest[1]) || p.rest[1] == '/') {
		char := rune(p.rest[1])
		p.rest = p.rest[2:]
		return char, nil
	}
	if pair := surrogates.FindString(p.rest[:min(len(p.rest), 12)]); pair != "" {
		var text string
		err := json.Unmarshal([]byte(`"`+pair+`"`), &text)
		char, _ := utf8.DecodeRuneInString(text)
		p.rest = p.rest[len(pair):]
		return char, err
	}
	char, _, rest, err := strconv.UnquoteChar(p.rest, 0)
	p.rest = rest
	return char, err
}

// surrogates is how JSON escapes a character past the first 65,536. Go's own strings do not allow it.
var surrogates = regexp.MustCompile(`^(?i)\\ud[89a-f]\w\w(\\ud[c-f]\w\w)?`)

func (p *literalParser) appendText(text string) {
	quoted, _ := json.Marshal(text) // A string always encodes.
	p.out = append(p.out, quoted...)
}
