package store

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/otelcolgenai/otelcol-genai/internal/pricing"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// Filter selects the turns that are active in a window, and for which every term holds. Totals then count the
// calls, tool calls and steps that start in the window, have a fitting owner and pass the terms about their sort.
type Filter struct {
	// From is inclusive and To exclusive. A zero time is no bound, but From alone leaves out the far future.
	From, To time.Time
	// Terms are those of the filter syntax. Text and Where are short for a term of text, and for exact matches.
	Terms []Term
	Text  string
	Where map[Dimension]string
	// Prices is needed by a term about cost.
	Prices *pricing.Table
	// Everything also selects what lists leave out, as an export or an erasure must.
	Everything bool
}

// Term holds when any value of its field passes any of its tests.
type Term struct {
	// Field is empty for a search, whose one test has the text. It is sought, ignoring case, in ids, names and
	// the stored content of spans.
	Field Dimension
	Tests []Test
	// Not turns the term round: it then holds when no value passes.
	Not bool
}

// Operator is how a test compares.
type Operator string

// The operators. Those after OperatorSuffix compare numbers.
const (
	OperatorIs Operator = ":"
	// OperatorPrefix with no text passes any value at all.
	OperatorPrefix Operator = "*"
	// OperatorSuffix takes samples of trace ids. The filter syntax does not have it.
	OperatorSuffix  Operator = "$"
	OperatorEqual   Operator = "="
	OperatorLess    Operator = "<"
	OperatorAtMost  Operator = "<="
	OperatorMore    Operator = ">"
	OperatorAtLeast Operator = ">="
)

// Test compares a value with Text, or with Number.
type Test struct {
	Operator Operator
	Text     string
	Number   float64
}

// Passes reports whether a value passes any of the term's tests. It takes no notice of Not.
func (t *Term) Passes(value string) bool {
	for i := range t.Tests {
		if t.Tests[i].passes(value) {
			return true
		}
	}
	return false
}

func (t *Test) passes(value string) bool {
	switch t.Operator {
	case OperatorIs:
		return value == t.Text
	case OperatorPrefix:
		return value != "" && strings.HasPrefix(value, t.Text)
	case OperatorSuffix:
		return strings.HasSuffix(value, t.Text)
	}
	n, ok := ParseNumber(value)
	return ok && t.passesNumber(n)
}

func (t *Test) passesNumber(n float64) bool {
	switch t.Operator {
	case OperatorLess:
		return n < t.Number
	case OperatorAtMost:
		return n <= t.Number
	case OperatorMore:
		return n > t.Number
	case OperatorAtLeast:
		return n >= t.Number
	}
	return t.Operator == OperatorPrefix || t.Operator == OperatorEqual && n == t.Number
}

// HoldsForCost reports whether a term about cost holds. An unknown cost passes no test.
func (t *Term) HoldsForCost(spend *Spend) bool {
	usd := spend.Cost.Total().Float64()
	passes := spend.PricedCalls > 0 && slices.ContainsFunc(t.Tests, func(test Test) bool { return test.passesNumber(usd) })
	return passes != t.Not
}

// NumberPattern is the regular expression of what ParseNumber takes.
const NumberPattern = `^[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?$`

// ParseNumber reads a finite decimal number.
func ParseNumber(text string) (float64, bool) {
	if text == "" || strings.Trim(text, "0123456789+-.eE") != "" {
		return 0, false
	}
	n, err := strconv.ParseFloat(text, 64)
	return n, err == nil
}

// AllTerms returns the terms, with those that Text and Where stand for.
func (f Filter) AllTerms() []Term {
	var terms []Term
	for _, name := range slices.Sorted(maps.Keys(f.Where)) {
		terms = append(terms, Term{Field: name, Tests: []Test{{Operator: OperatorIs, Text: f.Where[name]}}})
	}
	if f.Text != "" {
		terms = append(terms, Term{Tests: []Test{{Operator: OperatorIs, Text: f.Text}}})
	}
	return append(terms, f.Terms...)
}

// Narrows reports whether the filter selects by anything but time.
func (f Filter) Narrows() bool { return f.Text != "" || len(f.Where) > 0 || len(f.Terms) > 0 }

// Searches returns the terms of text.
func (f Filter) Searches() []Term {
	return slices.DeleteFunc(f.AllTerms(), func(t Term) bool { return t.Field != "" })
}

// TextTest returns a function that reports whether the filter's searches all hold for a turn, or nil when it has
// none. newSearch makes the function that looks for one text.
func (f Filter) TextTest(newSearch func(text string) func(turn.TraceID) (bool, error)) func(turn.TraceID) (bool, error) {
	terms := f.Searches()
	if len(terms) == 0 {
		return nil
	}
	searches := make([]func(turn.TraceID) (bool, error), len(terms))
	for i, term := range terms {
		searches[i] = newSearch(term.Tests[0].Text)
	}
	return func(id turn.TraceID) (bool, error) {
		for i, search := range searches {
			if found, err := search(id); err != nil || found == terms[i].Not {
				return false, err
			}
		}
		return true, nil
	}
}

// Validate returns an ErrBadQuery that names what is wrong, or nil.
func (f Filter) Validate() error {
	for _, term := range f.AllTerms() {
		field := FieldNamed(term.Field)
		switch {
		case len(term.Tests) == 0:
			return fmt.Errorf("%w: the term about %q has no value", ErrBadQuery, term.Field)
		case term.Field == "":
		case field == nil || !field.Filters():
			return fmt.Errorf("%w: cannot filter by %q", ErrBadQuery, term.Field)
		case field.Priced && f.Prices == nil:
			return fmt.Errorf("%w: cannot filter by %q without prices", ErrBadQuery, term.Field)
		}
	}
	return nil
}

// Nanos returns a bound of time in Unix nanoseconds, or open for the zero time.
func Nanos(t time.Time, open int64) int64 {
	switch {
	case t.IsZero():
		return open
	case t.Unix() >= math.MaxInt64/int64(time.Second):
		return math.MaxInt64
	case t.Unix() <= math.MinInt64/int64(time.Second):
		return math.MinInt64
	}
	return t.UnixNano()
}
