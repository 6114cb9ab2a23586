// Package pyrepr rewrites what Python's repr() prints as JSON. Many instrumentations send a repr where
// they could not serialise an object.
package pyrepr

import (
	"encoding/json"
	"regexp"
	"strconv"
	"strings"
	"unicode/utf8"
)

// maxDepth bounds the nesting that is followed. What lies deeper counts as cut off.
const maxDepth = 64

// opening matches the start of an object, of a dict, of a list of either, and of a Pydantic model's str().
var opening = regexp.MustCompile(`^(\[?[A-Z]\w*\((\s*\w+=|\)$)|\[?\{'|[a-z_]+=(['"\[{]|[A-Z]\w*\()|<[\w.<> ]+ at 0x)`)

// Resembles reports whether a text begins as a repr does, and prose does not.
func Resembles(text string) bool {
	const enough = 200
	return opening.MatchString(text[:min(len(text), enough)])
}

// ToJSON returns a repr as valid JSON, in which an object's class is left out and its fields are members.
// A repr that is cut off or malformed gives what came before the fault, and whole is false.
func ToJSON(repr string) (text string, whole bool) {
	p := parser{rest: repr}
	if p.keyword() != "" {
		p.members(0, 0)
	} else {
		p.value(0)
	}
	return string(p.out), !p.broken && p.peek() == 0
}

type parser struct {
	rest   string
	out    []byte
	broken bool
}

// peek skips blanks, and returns the next byte, or 0 at the end.
func (p *parser) peek() byte {
	p.rest = strings.TrimLeft(p.rest, " \t\r\n")
	if p.rest == "" {
		return 0
	}
	return p.rest[0]
}

func (p *parser) take(c byte) bool {
	if p.peek() != c || p.rest == "" {
		return false
	}
	p.rest = p.rest[1:]
	return true
}

// word returns the name or number that comes next, without taking it.
func (p *parser) word() string {
	p.peek()
	end := 0
	for end < len(p.rest) && isWordByte(p.rest[end]) {
		end++
	}
	return p.rest[:end]
}

func isWordByte(c byte) bool {
	return c == '_' || c == '.' || c == '-' || c == '+' || c >= '0' && c <= '9' || c|0x20 >= 'a' && c|0x20 <= 'z'
}

// keyword returns the name in the "name=" that comes next, without taking it.
func (p *parser) keyword() string {
	if word := p.word(); strings.HasPrefix(p.rest[len(word):], "=") {
		return word
	}
	return ""
}

func (p *parser) fail() {
	p.out, p.broken = append(p.out, "null"...), true
}

// value writes exactly one JSON value.
func (p *parser) value(depth int) {
	switch c := p.peek(); {
	case depth > maxDepth:
		p.fail()
	case c == '\'' || c == '"':
		p.text()
	case p.take('['):
		p.elements(']', depth)
	case p.take('('):
		p.elements(')', depth)
	case p.take('{'):
		p.members('}', depth)
	case p.take('<'):
		p.angled(depth)
	default:
		p.named(depth)
	}
}

func (p *parser) named(depth int) {
	word := p.word()
	p.rest = p.rest[len(word):]
	switch {
	case word == "" || p.rest == "" && depth > 0: // a number at the very end may have lost digits
		p.fail()
	case word == "b" && (p.peek() == '\'' || p.peek() == '"'):
		p.text()
	case p.take('('):
		if p.keyword() != "" || p.peek() == ')' {
			p.members(')', depth)
		} else {
			p.elements(')', depth)
		}
	case word == "None":
		p.out = append(p.out, "null"...)
	case word == "True" || word == "False":
		p.out = append(p.out, strings.ToLower(word)...)
	case word[0] <= '9' && json.Valid([]byte(word)):
		p.out = append(p.out, word...)
	default:
		p.quote(word)
	}
}

// angled reads an enum such as <Role.USER: 'user'> as its value, and any other <...> as null.
func (p *parser) angled(depth int) {
	name := p.word()
	if rest, isEnum := strings.CutPrefix(p.rest[len(name):], ": "); isEnum && strings.Contains(name, ".") {
		p.rest = rest
		p.value(depth + 1)
	} else {
		p.out = append(p.out, "null"...)
	}
	for open := 1; open > 0 && !p.broken; {
		at := strings.IndexAny(p.rest, "<>")
		switch {
		case at < 0:
			p.broken = true
		case p.rest[at] == '<':
			open++
		default:
			open--
		}
		p.rest = p.rest[at+1:]
	}
}

// goesOn takes what ends an item, and reports whether another follows. A closer of 0 is the end of the text.
func (p *parser) goesOn(closer byte) bool {
	p.take(',')
	if p.peek() == 0 {
		p.broken = p.broken || closer != 0
		return false
	}
	return !p.broken && !p.take(closer)
}

func (p *parser) elements(closer byte, depth int) {
	p.out = append(p.out, '[')
	for i := 0; p.goesOn(closer); i++ {
		if i > 0 {
			p.out = append(p.out, ',')
		}
		if name := p.keyword(); name != "" { // after positional arguments
			p.rest = p.rest[len(name)+1:]
		}
		p.value(depth + 1)
	}
	p.out = append(p.out, ']')
}

// members reads the fields of an object, or the entries of a dict. Those of a set have no value.
func (p *parser) members(closer byte, depth int) {
	p.out = append(p.out, '{')
	for i := 0; p.goesOn(closer); i++ {
		if i > 0 {
			p.out = append(p.out, ',')
		}
		if c := p.peek(); c == '\'' || c == '"' {
			p.text()
		} else {
			name := p.word()
			p.rest, p.broken = p.rest[len(name):], name == ""
			p.quote(name)
		}
		p.out = append(p.out, ':')
		switch {
		case !p.broken && (p.take(':') || p.take('=')):
			p.value(depth + 1)
		case closer == '}':
			p.out = append(p.out, "null"...)
		default:
			p.fail()
		}
	}
	p.out = append(p.out, '}')
}

func (p *parser) text() {
	quote, rest := p.rest[0], p.rest[1:]
	var text []byte
	for rest != "" && rest[0] != quote {
		if rest[0] != '\\' {
			text, rest = append(text, rest[0]), rest[1:]
			continue
		}
		if char, _, tail, err := strconv.UnquoteChar(rest, quote); err == nil {
			text, rest = utf8.AppendRune(text, char), tail
		} else {
			rest = rest[1:]
		}
	}
	p.quote(string(text))
	p.broken = p.broken || rest == ""
	p.rest = rest[min(1, len(rest)):]
}

func (p *parser) quote(text string) {
	quoted, _ := json.Marshal(text) // a string cannot fail
	p.out = append(p.out, quoted...)
}
