package index

import (
	"encoding/binary"
	"maps"
	"slices"
	"unsafe"

	"github.com/otelcolgenai/otelcol-genai/internal/pricing"
	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// A shape is a combination of values. Rows share few shapes, so a query decides about each shape once. A field
// with many values would give each turn a shape of its own, so from some turn on it is spilled: its values lie
// with the turn's rows, where they take no heap, and only a query about a spilled field reads them.
type shapes struct {
	turnShapes, rowValues lists
	rowShapes             []rowShape
	// names holds the word of each field that turns have had. A name's number is its place plus one.
	names []uint32
	// spilledNames holds the numbers of the names that are spilled.
	spilledNames []uint32
	dictionary
}

const (
	// maxNames bounds the names that have a number. Any other is spilled, and spelled out beside each value.
	maxNames = 1024
	// shapesPerReview is the number of new shapes after which the fields with most values are spilled.
	shapesPerReview = 512
)

// entry is one value of a field. A list of a row's values has its fields' places in rowFields as their names.
type entry struct{ name, word uint32 }

// lists holds lists of entries end to end.
type lists struct {
	entries []entry
	ends    []uint32
}

func (l *lists) at(list uint32) []entry {
	if list == 0 {
		return l.entries[:l.ends[0]]
	}
	return l.entries[l.ends[list-1]:l.ends[list]]
}

func (l *lists) numbers() map[string]uint32 {
	numbers := make(map[string]uint32, len(l.ends))
	for list := range uint32(len(l.ends)) {
		numbers[string(bytesOf(l.at(list)))] = list
	}
	return numbers
}

func (l *lists) intern(numbers map[string]uint32, entries []entry) (list uint32, isNew bool) {
	if list, known := numbers[string(bytesOf(entries))]; known {
		return list, false
	}
	list = uint32(len(l.ends))
	numbers[string(bytesOf(entries))] = list
	l.entries = append(l.entries, entries...)
	l.ends = append(l.ends, uint32(len(l.entries)))
	return list, true
}

type rowShape struct {
	source uint32 // an index into store.RowSources
	values uint32 // a list in rowValues
	terms  uint32
	topK   uint32
	flags  uint32
}

const (
	flagFailed = 1 << iota
	flagEstimated
	flagGatewayCached
	// flagUndated marks a call with no time of its own.
	flagUndated
)

func sourceNumber(source store.Source) uint32 { return uint32(slices.Index(store.RowSources, source)) }

var (
	sourceCalls, sourceTools = sourceNumber(store.SourceCalls), sourceNumber(store.SourceTools)
	// rowFields holds each source's own fields.
	rowFields = func() (all [][]*store.Field) {
		for _, source := range store.RowSources {
			all = append(all, store.RowFields(source))
		}
		return all
	}()
)

// rowWord returns a row's value of one of its source's fields.
func (s *shapes) rowWord(shape *rowShape, field *store.Field) uint32 {
	return s.rowValues.at(shape.values)[slices.Index(rowFields[shape.source], field)].word
}

// column is where a table's turns have their values of one field.
type column struct {
	name   string
	number uint32 // or 0
	// spills is set when a turn whose shape has no value may have spilled some.
	spills bool
}

func (s *shapes) columnOf(name store.Dimension) column {
	number := uint32(1 + slices.IndexFunc(s.names, func(word uint32) bool { return s.peek(word) == string(name) }))
	return column{string(name), number, slices.Contains(s.spilledNames, number) || number == 0 && len(s.names) == maxNames}
}

// wordsOf appends the values that a turn's shape has of a field.
func (s *shapes) wordsOf(words []uint32, shape uint32, c *column) []uint32 {
	for _, e := range s.turnShapes.at(shape) {
		if e.name == c.number {
			words = append(words, e.word)
		}
	}
	return words
}

func appendText(b []byte, text string) []byte {
	return append(binary.AppendUvarint(b, uint64(len(text))), text...)
}

func cutText(b []byte) (text string, rest []byte) {
	length, size := binary.Uvarint(b)
	return unsafe.String(unsafe.SliceData(b[size:]), length), b[size+int(length):]
}

// spilledOf appends the values that a turn has spilled of a field. They must not outlive the view.
func (v *View) spilledOf(values []string, row *turnRow, c *column) []string {
	for rest := v.spilled[int(row.firstSpilled)-v.before.spilled:][:row.spilled]; len(rest) > 0; {
		var name, value string
		number, size := binary.Uvarint(rest)
		if rest = rest[size:]; number == 0 {
			name, rest = cutText(rest)
		}
		value, rest = cutText(rest)
		if uint32(number) == c.number && (number != 0 || name == c.name) {
			values = append(values, value)
		}
	}
	return values
}

// writerState finds what the shapes already hold. Only a table that is written to needs it.
type writerState struct {
	words                 map[string]uint32
	turnShapes, rowValues map[string]uint32
	rowShapes             map[rowShape]uint32
	names                 map[store.Dimension]uint32
	spills                bitset
	scratch               []entry
	shares                []turn.Share
	// toolSets holds the list of each tool set of the turn that is being added.
	toolSets map[string]uint32
}

func (t *Table) writing() *writerState {
	if t.writer != nil {
		return t.writer
	}
	w := &writerState{
		words: map[string]uint32{}, turnShapes: t.turnShapes.numbers(), rowValues: t.rowValues.numbers(),
		rowShapes: map[rowShape]uint32{}, names: map[store.Dimension]uint32{}, toolSets: map[string]uint32{},
	}
	for word := range uint32(len(t.ends)) {
		w.words[t.peek(word)] = word
	}
	for i, shape := range t.rowShapes {
		w.rowShapes[shape] = uint32(i)
	}
	for i, word := range t.names {
		w.names[store.Dimension(t.peek(word))] = uint32(i + 1)
	}
	for _, number := range t.spilledNames {
		w.spills.set(int(number))
	}
	t.writer = w
	return w
}

func (t *Table) word(text string) uint32 {
	if text == "" {
		return 0
	}
	words := t.writing().words
	word, ok := words[text]
	if !ok {
		word = uint32(len(t.ends))
		t.text = append(t.text, text...)
		t.ends = append(t.ends, uint32(len(t.text)))
		words[text] = word
	}
	return word
}

// nameNumber returns 0 for a name that comes when there are too many.
func (t *Table) nameNumber(name store.Dimension) uint32 {
	number, known := t.writing().names[name]
	if known || len(t.names) == maxNames {
		return number
	}
	t.names = append(t.names, t.word(string(name)))
	number = uint32(len(t.names))
	t.writer.names[name] = number
	if field := store.FieldNamed(name); name == store.DimensionTraceID || name == store.DimensionResponseID || field != nil && field.IsNumber() {
		t.spill(number)
	}
	return number
}

func (t *Table) spill(name uint32) {
	t.spilledNames = append(t.spilledNames, name)
	t.writer.spills.set(int(name))
}

// addValues returns a turn's shape, and appends its other values to those that are spilled.
func (t *Table) addValues(r *turn.Record) uint32 {
	w := t.writing()
	entries := w.scratch[:0]
	store.EachValue(r, func(name store.Dimension, value string) {
		number := t.nameNumber(name)
		if number != 0 && !w.spills.has(int(number)) {
			entries = append(entries, entry{number, t.word(value)})
			return
		}
		spilled := binary.AppendUvarint(t.fresh.spilled, uint64(number))
		if number == 0 {
			spilled = appendText(spilled, string(name))
		}
		t.fresh.spilled = appendText(spilled, value)
	})
	slices.SortStableFunc(entries, func(a, b entry) int { return int(a.name) - int(b.name) })
	shape, isNew := t.turnShapes.intern(w.turnShapes, entries)
	if isNew && len(t.turnShapes.ends)%shapesPerReview == 0 {
		t.spillWidest()
	}
	w.scratch = entries
	return shape
}

// spillWidest spills the field with most values in the newest shapes, and those with over a quarter as many.
func (t *Table) spillWidest() {
	seen, distinct := map[entry]bool{}, map[uint32]int{}
	for shape := len(t.turnShapes.ends) - shapesPerReview; shape < len(t.turnShapes.ends); shape++ {
		for _, e := range t.turnShapes.at(uint32(shape)) {
			if !seen[e] {
				seen[e] = true
				distinct[e.name]++
			}
		}
	}
	most := slices.Max(slices.AppendSeq([]int{0}, maps.Values(distinct)))
	for _, name := range slices.Sorted(maps.Keys(distinct)) {
		if distinct[name] > most/4 {
			t.spill(name)
		}
	}
}

func (t *Table) rowShape(row store.Row) uint32 {
	w := t.writing()
	shape := rowShape{source: sourceNumber(row.Source), topK: unknown}
	w.scratch = w.scratch[:0]
	for i, field := range rowFields[shape.source] {
		w.scratch = append(w.scratch, entry{uint32(i), t.word(field.OfRow(row))})
	}
	shape.values, _ = t.rowValues.intern(w.rowValues, w.scratch)
	shape.flags = flagIf(row.Status == turn.StatusError, flagFailed)
	if call := row.Call; call != nil {
		shape.terms = t.word(string(pricing.TermsOf(call)))
		shape.flags |= flagIf(call.Estimated, flagEstimated) | flagIf(call.CostsNothing(), flagGatewayCached) |
			flagIf(call.Start.UnixNano() != row.At, flagUndated)
	}
	if row.Step != nil {
		shape.topK = packed(row.Step.TopK)
	}
	return intern(&t.rowShapes, w.rowShapes, shape)
}

func flagIf(holds bool, flag uint32) uint32 {
	if holds {
		return flag
	}
	return 0
}

func intern[S comparable](all *[]S, numbers map[S]uint32, one S) uint32 {
	number, ok := numbers[one]
	if !ok {
		number = uint32(len(*all))
		*all, numbers[one] = append(*all, one), number
	}
	return number
}
