package logview

import (
	"cmp"
	"errors"
	"iter"
	"regexp"
	"regexp/syntax"
	"strings"
	"time"
)

// Filter selects records. Its zero value selects all.
type Filter struct {
	// Level is the lowest level selected.
	Level   Level
	Service string
	IDs
	// Text is looked for in the body, the logger, the event name, the ids and the attributes' values.
	Text *regexp.Regexp

	// patience is how long Text may take on one record, if not the default.
	patience time.Duration
}

// CompileText makes a Filter's Text from what a user typed.
func CompileText(text string, isRegex, caseSensitive bool) (*regexp.Regexp, error) {
	if !isRegex {
		text = regexp.QuoteMeta(strings.ToValidUTF8(text, "\uFFFD"))
	}
	parsed, err := syntax.Parse(text, syntax.Perl) // alone first, so that an error quotes only what was typed
	if err != nil {
		return nil, err
	}
	if program, err := syntax.Compile(parsed.Simplify()); err != nil || len(program.Inst) > maxInstructions {
		return nil, errors.New("it is too long, or repeats too much")
	}
	if !caseSensitive {
		text = "(?i)" + text
	}
	return regexp.Compile(text)
}

var (
	// unescaped matches text that is written the same in any JSON.
	unescaped = regexp.MustCompile(`[\w.:@-]+`)
	// word leaves out numbers too, which may be stored in another form than they are shown in.
	word = regexp.MustCompile(`[A-Za-z_]\w{2,}`)
	// exponent is shown as e-7 where it is stored as e-07.
	exponent = regexp.MustCompile(`\d[eE]-\d\b`)
)

// Clue returns text that a selected record holds in its JSON, in some case, or "". It lets a store skip the
// others undecoded.
func (f *Filter) Clue() string {
	in := unescaped.FindString
	return cmp.Or(in(f.TraceID), in(f.ConversationID), in(f.SessionID), in(f.UserID), f.longestWord(), in(f.Service))
}

// longestWord returns the longest word that every match of Text holds.
func (f *Filter) longestWord() (longest string) {
	for _, literal := range f.Literals() {
		for _, found := range word.FindAllString(literal, -1) {
			if len(found) > len(longest) {
				longest = found
			}
		}
	}
	return longest
}

// Literals returns texts that a record holds, as it is stored and in some case, if Text matches it.
func (f *Filter) Literals() (literals []string) {
	if f.Text == nil {
		return nil
	}
	pattern, err := syntax.Parse(f.Text.String(), syntax.Perl)
	if err != nil {
		return nil
	}
	parts := []*syntax.Regexp{pattern}
	if pattern.Op == syntax.OpConcat {
		parts = pattern.Sub
	}
	for _, part := range parts {
		if part.Op == syntax.OpLiteral {
			literals = append(literals, exponent.Split(string(part.Rune), -1)...)
		}
	}
	return literals
}

// Match reports whether the filter selects a record. Its only error is ErrTooSlow.
func (f *Filter) Match(r *Record) (bool, error) {
	for _, pair := range [...][2]string{
		{f.Service, r.Service}, {f.TraceID, r.TraceID}, {f.SpanID, r.SpanID}, {f.ConversationID, r.ConversationID},
		{f.SessionID, r.SessionID}, {f.UserID, r.UserID}, {f.UserMessageID, r.UserMessageID},
	} {
		if pair[0] != "" && pair[0] != pair[1] {
			return false, nil
		}
	}
	if r.Level < f.Level || f.Text == nil {
		return r.Level >= f.Level, nil
	}
	return f.finds(r)
}

func (f *Filter) finds(r *Record) (bool, error) {
	s := search{pattern: f.Text, deadline: time.Now().Add(cmp.Or(f.patience, defaultPatience))}
	for _, text := range r.Texts() {
		if s.finds(text) {
			return true, nil
		}
	}
	if s.late {
		return false, ErrTooSlow
	}
	return false, nil
}

// Texts yields each text of a record that a search reads, after the name of its member or attribute.
func (r *Record) Texts() iter.Seq2[string, string] {
	return func(yield func(where, text string) bool) {
		if !yield("body", r.Body) || !yield("logger", r.Logger) || !yield("event_name", r.EventName) || !yield("trace_id", r.TraceID) {
			return
		}
		for key, value := range r.Attributes.All() {
			if !yield(key, value.AsString()) {
				return
			}
		}
	}
}
