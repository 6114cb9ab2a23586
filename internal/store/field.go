package store

import (
	"fmt"
	"hash/fnv"
	"iter"
	"slices"
	"strconv"
	"strings"

	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// Dimension is the name of a field.
type Dimension string

// Field is something to filter or group by. Its values are text, and "" stands for having none.
type Field struct {
	// Name ends in a dot for a family: fields such as attr.app.plan, which only the data names.
	Name Dimension
	// Label names the field in menus, and About describes it in the docs.
	Label, About string
	// Alias is another name for it, and Flag the flag of genaictl that selects by it.
	Alias, Flag string
	// Choices are all the values that it can have, in their own order.
	Choices []string

	// A field of a turn has one of these five. A priced field is the turn's cost, which only a query can know.
	OfTurn     func(*turn.Record) string
	ManyOfTurn func(*turn.Record) []string
	Number     func(*turn.Record) (value float64, known bool)
	Entries    func(*turn.Record) iter.Seq2[string, string]
	Priced     bool

	// OfOwner is for a field that a turn's calls need not share with it.
	OfOwner func(*turn.Owner) string

	// A field of rows has some of these. If it has OfTurn too, that is how turns are grouped by it.
	OfCall func(*turn.Call) string
	OfTool func(*turn.Tool) string
	OfStep func(*turn.Step) string
	// OfShare is for the parts of a call's input, which also have the call's own fields.
	OfShare func(*turn.Share) string
	// Steps is the source of the steps that OfStep reads.
	Steps Source

	// groupedBy, when set, is the field whose values the groups of this one have.
	groupedBy *Field

	// OfConversations is set when conversations can be grouped by the field.
	OfConversations bool
}

// IsFamily reports whether the field's name is a prefix, which takes a key.
func (f *Field) IsFamily() bool { return f.Entries != nil }

// IsNumber reports whether the field is compared by size. It cannot group.
func (f *Field) IsNumber() bool { return f.Number != nil || f.Priced }

// IsOpen reports whether the field is one of a family, whose values may be text or numbers.
func (f *Field) IsOpen() bool { return strings.Contains(string(f.Name), ".") }

// IsFlag reports whether the field is true or false.
func (f *Field) IsFlag() bool { return slices.Equal(f.Choices, trueOrFalse) }

// Filters reports whether the field can select turns.
func (f *Field) Filters() bool { return f.IsNumber() || f.Groups(SourceTurns) || f.RowSource() != "" }

// Groups reports whether the rows of a source can be grouped by the field.
func (f *Field) Groups(source Source) bool {
	if source == SourceConversations {
		return f.OfConversations
	}
	return f.OfTurn != nil || f.ManyOfTurn != nil || f.OfOwner != nil || f.IsFamily() || f.IsOf(source)
}

// IsOf reports whether the calls, tool calls or steps of a source each have their own value of the field.
func (f *Field) IsOf(source Source) bool {
	switch source {
	case SourceCalls:
		return f.OfCall != nil
	case SourceContext:
		return f.OfCall != nil || f.OfShare != nil
	case SourceTools, SourceRequestedTools:
		return f.OfTool != nil
	}
	return f.OfStep != nil && f.Steps == source
}

// RowSource returns the first source whose rows have the field, or "".
func (f *Field) RowSource() Source {
	if at := slices.IndexFunc(RowSources, f.IsOf); at >= 0 {
		return RowSources[at]
	}
	return ""
}

// OfRow returns a row's value, which is "" for a row of a source that lacks the field.
func (f *Field) OfRow(row Row) string {
	switch {
	case !f.IsOf(row.Source):
		return ""
	case row.Call != nil:
		return f.OfCall(row.Call)
	case row.Tool != nil:
		return f.OfTool(row.Tool)
	}
	return f.OfStep(row.Step)
}

// Values returns a turn's own values of the field.
func (f *Field) Values(r *turn.Record) []string {
	var values []string
	f.eachValue(r, func(_ Dimension, value string) { values = append(values, value) })
	return values
}

func (f *Field) eachValue(r *turn.Record, visit func(Dimension, string)) {
	switch {
	case f.OfTurn != nil:
		if value := f.OfTurn(r); value != "" {
			visit(f.Name, value)
		}
	case f.ManyOfTurn != nil:
		for _, value := range f.ManyOfTurn(r) {
			if value != "" {
				visit(f.Name, value)
			}
		}
	case f.Number != nil:
		if value, known := f.Number(r); known {
			visit(f.Name, formatNumber(value))
		}
	case f.Entries != nil:
		f.eachEntry(r, visit)
	}
}

func (f *Field) eachEntry(r *turn.Record, visit func(Dimension, string)) {
	for key, value := range f.Entries(r) {
		if value != "" {
			visit(f.Name+Dimension(key), value)
		}
	}
}

func formatNumber(n float64) string {
	if whole := int64(n); float64(whole) == n {
		return strconv.FormatInt(whole, 10)
	}
	return strconv.FormatFloat(n, 'f', -1, 64)
}

// EachValue visits every value that a turn has of its own, which is all that a store indexes of it but its parts.
func EachValue(r *turn.Record, visit func(name Dimension, value string)) {
	for _, f := range Fields {
		f.eachValue(r, visit)
	}
	eachScoreSummary(r, visit)
}

// FieldNamed returns the field with a name or an alias, or nil. Any key of a family names a field.
func FieldNamed(name Dimension) *Field {
	for _, f := range Fields {
		if !f.IsFamily() {
			if name == f.Name || name != "" && name == Dimension(f.Alias) {
				return f
			}
		} else if key, ok := strings.CutPrefix(string(name), string(f.Name)); ok && key != "" {
			return f.member(key)
		}
	}
	return nil
}

func (f *Field) member(key string) *Field {
	member := &Field{Name: f.Name + Dimension(key), Label: key, ManyOfTurn: func(r *turn.Record) (values []string) {
		for other, value := range f.Entries(r) {
			if other == key {
				values = append(values, value)
			}
		}
		return values
	}}
	if f.Name == DimensionScores {
		member.groupedBy = scoreGroups.member(key)
	}
	return member
}

// FieldsWhere returns the fields that pass a test, in the order of the table.
func FieldsWhere(test func(*Field) bool) []*Field {
	return slices.DeleteFunc(slices.Clone(Fields), func(f *Field) bool { return !test(f) })
}

// RowFields returns the fields that each row of a source has of its own.
func RowFields(source Source) []*Field {
	return FieldsWhere(func(f *Field) bool { return f.IsOf(source) })
}

// ShareFields are those of a part of a call's input.
var ShareFields = FieldsWhere(func(f *Field) bool { return f.OfShare != nil })

// OwnerFields are those that say whose a call is.
var OwnerFields = FieldsWhere(func(f *Field) bool { return f.OfOwner != nil })

// FieldsDigest changes when a field is added, which tells a store to index its turns again.
func FieldsDigest() uint64 {
	hash := fnv.New64a()
	for _, f := range Fields {
		_, _ = fmt.Fprintln(hash, f.Name, f.RowSource(), fieldsRevision) // a hash cannot fail
	}
	return hash.Sum64()
}
