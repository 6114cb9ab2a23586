// Package filter reads the syntax in which users select turns. docs/filters.md describes it.
package filter

import (
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// Bounds of a filter.
const (
	maxBytes  = 16 << 10
	maxTerms  = 64
	maxValues = 256
)

// Error is a mistake in a filter.
type Error struct {
	// Position counts characters from 1.
	Position int
	Reason   string
}

func (e *Error) Error() string { return fmt.Sprintf("at position %d: %s", e.Position, e.Reason) }

// Parse returns the terms of a filter, or an *Error. A blank filter has none. It may also name some more fields
// than those of turns.
func Parse(text string, more ...*store.Field) ([]store.Term, error) {
	p := &parser{text: text, more: more}
	if len(text) > maxBytes {
		return nil, p.fail(maxBytes, "a filter may have at most %d bytes", maxBytes)
	}
	var terms []store.Term
	for p.takeWhile(unicode.IsSpace); !p.atEnd(); p.takeWhile(unicode.IsSpace) {
		if len(terms) == maxTerms {
			return nil, p.fail(p.at, "a filter may have at most %d terms", maxTerms)
		}
		term, err := p.term()
		if err != nil {
			return nil, err
		}
		if !p.atEnd() && !unicode.IsSpace(p.next()) {
			return nil, p.fail(p.at, `expected a space; put the whole value in quotes, and write \" for a quote within them`)
		}
		terms = append(terms, term)
	}
	return terms, nil
}

type parser struct {
	text string
	at   int
	more []*store.Field
}

func (p *parser) fail(at int, format string, args ...any) error {
	return &Error{utf8.RuneCountInString(p.text[:at]) + 1, fmt.Sprintf(format, args...)}
}

func (p *parser) atEnd() bool { return p.at == len(p.text) }

func (p *parser) next() rune {
	r, _ := utf8.DecodeRuneInString(p.text[p.at:])
	return r
}

func (p *parser) take(prefix string) bool {
	if !strings.HasPrefix(p.text[p.at:], prefix) {
		return false
	}
	p.at += len(prefix)
	return true
}

func (p *parser) takeWhile(fits func(rune) bool) string {
	rest := p.text[p.at:]
	taken := rest[:len(rest)-len(strings.TrimLeftFunc(rest, fits))]
	p.at += len(taken)
	return taken
}

// takeWord takes all up to a space, a quote or one of some characters.
func (p *parser) takeWord(stops string) string {
	return p.takeWhile(func(r rune) bool { return !unicode.IsSpace(r) && !isQuote(r) && !strings.ContainsRune(stops, r) })
}

// isQuote also knows the quotes that a phone or a word processor puts in.
func isQuote(r rune) bool { return r == '"' || r == '“' || r == '”' }

// quoted reads text in quotes. A backslash keeps a quote or a backslash that follows it.
func (p *parser) quoted() (string, error) {
	start, opening := p.at, p.next()
	p.at += utf8.RuneLen(opening)
	var text []byte
	for !p.atEnd() {
		if r := p.next(); r == opening || opening != '"' && isQuote(r) {
			p.at += utf8.RuneLen(r)
			return string(text), nil
		}
		if rest := p.text[p.at:]; strings.HasPrefix(rest, `\"`) || strings.HasPrefix(rest, `\\`) {
			p.at++
		}
		text = append(text, p.text[p.at])
		p.at++
	}
	return "", p.fail(start, "this quote is not closed")
}

// comparison reads an operator that compares numbers, or returns "".
func (p *parser) comparison() store.Operator {
	for _, operator := range []store.Operator{store.OperatorAtMost, store.OperatorAtLeast, store.OperatorLess, store.OperatorMore} {
		if p.take(string(operator)) {
			return operator
		}
	}
	return ""
}

func (p *parser) term() (store.Term, error) {
	not := p.take("-")
	start := p.at
	if isQuote(p.next()) {
		text, err := p.quoted()
		if err != nil {
			return store.Term{}, err
		}
		return p.search(start, text, not)
	}
	name := p.takeWord(":<>=")
	if strings.HasSuffix(name, ".") && isQuote(p.next()) {
		key, err := p.quoted()
		if err != nil {
			return store.Term{}, err
		}
		name += key
	} else if strings.HasSuffix(name, "!") && p.next() == '=' {
		name, not = strings.TrimSuffix(name, "!"), !not
	}
	operator := p.comparison()
	if operator == "" && !p.take(":") && !p.take("=") {
		if slices.Contains([]string{"AND", "OR", "NOT"}, name) {
			return store.Term{}, p.fail(start, "there is no %s: all terms must hold, a:1,2 takes either value, and -a:1 is the opposite", name)
		}
		return p.search(start, name, not)
	}
	if name == "" {
		return store.Term{}, p.fail(start, "expected a field; write a term without spaces, as in cost_usd>0.5")
	}
	field := store.FieldNamed(store.Dimension(name))
	if at := slices.IndexFunc(p.more, func(f *store.Field) bool { return string(f.Name) == name }); at >= 0 {
		field = p.more[at]
	} else if field == nil || !field.Filters() {
		return store.Term{}, p.fail(start, "there is no field %q; the nearest is %s. To search for this as text, put it in quotes",
			name, Nearest(name, (*store.Field).Filters, p.more...))
	}
	if key, ok := field.Name.AttributeKey(); ok && len(key) > turn.MaxAttributeKeyBytes {
		return store.Term{}, p.fail(start, "an attribute whose key has over %d bytes cannot select turns", turn.MaxAttributeKeyBytes)
	}
	if operator == "" && field.IsNumber() {
		operator = p.comparison()
	}
	tests, err := p.tests(field, operator)
	return store.Term{Field: field.Name, Tests: tests, Not: not}, err
}

func (p *parser) search(start int, text string, not bool) (store.Term, error) {
	if strings.TrimSpace(text) == "" {
		return store.Term{}, p.fail(start, "expected a field, or text to search for")
	}
	return store.Term{Tests: []store.Test{{Operator: store.OperatorIs, Text: text}}, Not: not}, nil
}

// tests reads the number after a comparison, or for no operator a list of values.
func (p *parser) tests(field *store.Field, operator store.Operator) ([]store.Test, error) {
	if operator != "" {
		if !field.IsNumber() && !field.IsOpen() {
			return nil, p.fail(p.at-len(operator), "%s is not a number; write %[1]s:value", field.Name)
		}
		start := p.at
		test, err := p.number(field, operator, start, p.takeWord(""))
		return []store.Test{test}, err
	}
	var tests []store.Test
	for more := true; more; more = p.take(",") {
		if len(tests) == maxValues {
			return nil, p.fail(p.at, "a term may have at most %d values", maxValues)
		}
		test, err := p.value(field)
		if err != nil {
			return nil, err
		}
		tests = append(tests, test)
	}
	return tests, nil
}

func (p *parser) number(field *store.Field, operator store.Operator, start int, text string) (store.Test, error) {
	n, ok := store.ParseNumber(text)
	if !ok {
		return store.Test{}, p.fail(start, "%s needs a number here, such as 2 or 0.5, with no unit or space", field.Name)
	}
	return store.Test{Operator: operator, Number: n}, nil
}

func (p *parser) value(field *store.Field) (store.Test, error) {
	start, inQuotes := p.at, isQuote(p.next())
	test := store.Test{Operator: store.OperatorIs, Text: p.takeWord(",*")}
	if inQuotes {
		var err error
		if test.Text, err = p.quoted(); err != nil {
			return test, err
		}
	}
	if p.take("*") {
		test.Operator = store.OperatorPrefix
		if !p.atEnd() && !unicode.IsSpace(p.next()) && p.next() != ',' {
			return test, p.fail(p.at-1, "a * can only end a value; put a value that holds one in quotes")
		}
	}
	_, isAttribute := field.Name.AttributeKey()
	switch {
	case isAttribute && len(test.Text) > turn.MaxAttributeValueBytes:
		return test, p.fail(start, "a value of over %d bytes cannot select turns; search for it as text instead", turn.MaxAttributeValueBytes)
	case p.at == start:
		// Taken for "has none", an unset variable in a script would select other people's turns.
		return test, p.fail(start, `expected a value; %s:* selects the turns that have one, and -%[1]s:* the others`, field.Name)
	case test.Operator == store.OperatorPrefix && test.Text == "":
		return test, nil
	case field.IsNumber():
		return p.number(field, store.OperatorEqual, start, p.text[start:p.at])
	case field.Name == store.DimensionTraceID, field.Choices != nil:
		test.Text = strings.ToLower(test.Text)
	}
	alone := store.Term{Tests: []store.Test{test}}
	if field.Choices != nil && test.Text != "" && !slices.ContainsFunc(field.Choices, alone.Passes) {
		return test, p.fail(start, "%s is one of %s", field.Name, strings.Join(field.Choices, ", "))
	}
	return test, nil
}
