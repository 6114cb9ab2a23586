// Package index holds what queries need of the stored turns, in flat arrays without pointers, and
// answers the queries. It is derived from the files and can always be made again.
package index

import (
	"hash/maphash"
	"math"
	"slices"

	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// Location is a run of bytes in a day's file, as it is before compression.
type Location struct {
	Offset int64
	Length int64
}

// extentRow is a run of lines that are all spans of one trace.
type extentRow struct {
	trace    turn.TraceID
	offset   int64
	length   uint32
	lines    uint32
	previous uint32 // the trace's extent before this one, plus one
	_        uint32
}

type turnRow struct {
	trace                  turn.TraceID
	start                  int64
	offset                 int64
	length                 uint32
	duration               float32
	shape                  uint32
	conversation, user     uint32
	firstCall, calls       uint32
	firstStep, steps       uint32
	tools, spans, revision uint32
}

// unknown stands for a count that no span reported.
const unknown = math.MaxUint32

type callRow struct {
	shape                                           uint32
	after                                           int32 // seconds after the turn's start
	duration, firstToken                            float32
	input, cacheRead, cacheWrite, output, reasoning uint32
}

type stepRow struct {
	shape     uint32
	duration  float32
	documents uint32
}

// A shape is a combination of dimension values, as ids in the dictionary. Rows share few shapes, so a
// query decides about each shape once.
type (
	turnShape [11]uint32
	rowShape  struct {
		source uint32 // an index into rowSources
		values [4]uint32
		tier   uint32
		topK   uint32
		flags  uint32
	}
)

const (
	flagFailed = 1 << iota
	flagEstimated
	flagGatewayCached
)

var rowSources = []store.Source{store.SourceCalls, store.SourceTools, store.SourceRetrievals, store.SourceMCP, store.SourceGuardrails}

const (
	sourceCalls = iota
	sourceTools
)

// Block is a run of lines of logs, metrics or audit events, with the range of their times.
type Block struct {
	Location
	MinTime, MaxTime int64
	Stream           int64
}

// maxBlockBytes is the size past which a block takes no more lines.
const maxBlockBytes = 256 << 10

// columns only ever grow, so a copy of the slices is a snapshot.
type columns struct {
	extents    []extentRow
	turns      []turnRow
	calls      []callRow
	steps      []stepRow
	turnShapes []turnShape
	rowShapes  []rowShape
	dictionary
	// mapping keeps alive the file that loaded columns lie in.
	mapping *mapping
}

// Table indexes one day. It is not safe for concurrent use, but its views are.
type Table struct {
	columns
	blocks              []Block
	dead                bitset
	live                int
	minStart, maxStart  int64
	extentByID, rowByID idIndex
	numbering           *numbering
	writer              *writerState
}

// writerState finds what the columns already hold. Only a table that is written to needs it.
type writerState struct {
	words      map[string]uint32
	turnShapes map[turnShape]uint32
	rowShapes  map[rowShape]uint32
}

// NewTable returns an empty table.
func NewTable() *Table {
	return &Table{columns: columns{dictionary: dictionary{ends: []uint32{0}}}, minStart: math.MaxInt64, numbering: &numbering{}}
}

var idSeed = maphash.MakeSeed()

// Key is a trace id with its hash, to look up in several tables.
type Key struct {
	id   turn.TraceID
	hash uint64
}

// KeyOf returns the key of a trace id.
func KeyOf(id turn.TraceID) Key { return Key{id, maphash.Comparable(idSeed, id)} }

func (t *Table) extentID(i uint32) *turn.TraceID { return &t.extents[i].trace }
func (t *Table) rowID(i uint32) *turn.TraceID    { return &t.turns[i].trace }

// AddSpans records that a run of lines holds spans of one trace.
func (t *Table) AddSpans(key Key, at Location, lines int) {
	t.extents = append(t.extents, extentRow{trace: key.id, offset: at.Offset, length: uint32(at.Length), lines: uint32(lines)})
	last := uint32(len(t.extents) - 1)
	t.extents[last].previous = t.extentByID.put(key, last, t.extentID)
}

// Spans returns where a trace's spans are, in stored order, and how many lines they take.
func (t *Table) Spans(key Key) (at []Location, lines int) {
	for next := t.extentByID.get(key, t.extentID); next != 0; next = t.extents[next-1].previous {
		extent := &t.extents[next-1]
		at, lines = append(at, Location{extent.offset, int64(extent.length)}), lines+int(extent.lines)
	}
	slices.Reverse(at)
	return at, lines
}

// Unfolded calls f for each trace with more spans here than this table's record of it counts, looking
// only at the traces of the extents from the given one on. It returns the number of extents.
func (t *Table) Unfolded(from int, f func(Key)) int {
	for i := from; i < len(t.extents); i++ {
		if t.extents[i].previous != 0 && int(t.extents[i].previous) > from {
			continue
		}
		key, lines := KeyOf(t.extents[i].trace), uint32(0)
		for next := t.extentByID.get(key, t.extentID); next != 0; next = t.extents[next-1].previous {
			lines += t.extents[next-1].lines
		}
		// A count that differs either way may be that of a turn with spans in other days.
		if row := t.rowByID.get(key, t.rowID); row == 0 || t.dead.has(int(row-1)) || t.turns[row-1].spans != lines {
			f(key)
		}
	}
	return len(t.extents)
}

// Entry is what the table knows of a turn's newest record.
type Entry struct {
	Location
	Spans, Revision int
	row             int
}

// Find returns the entry of a turn.
func (t *Table) Find(key Key) (Entry, bool) {
	found := t.rowByID.get(key, t.rowID)
	if found == 0 || t.dead.has(int(found-1)) {
		return Entry{}, false
	}
	row := &t.turns[found-1]
	return Entry{Location{row.offset, int64(row.length)}, int(row.spans), int(row.revision), int(found - 1)}, true
}

// AddTurn adds a record, which supersedes any lower revision of it.
func (t *Table) AddTurn(r *turn.Record, at Location) {
	start := r.Start.UnixNano()
	row := turnRow{
		trace: r.TraceID, start: start, offset: at.Offset, length: uint32(at.Length), duration: milliseconds(r.DurationMs),
		shape: t.turnShape(r), conversation: t.word(r.ConversationID), user: t.word(r.UserID),
		firstCall: uint32(len(t.calls)), calls: uint32(len(r.Calls)),
		firstStep: uint32(len(t.steps)), steps: uint32(len(r.Tools) + len(r.Steps)),
		tools: uint32(len(r.Tools)), spans: uint32(r.SpanCount), revision: uint32(r.Revision),
	}
	for i := range r.Calls {
		t.addCall(&r.Calls[i], r.Start.Unix())
	}
	for i := range r.Tools {
		tool := &r.Tools[i]
		shape := t.rowShape(rowShape{source: sourceTools, topK: unknown}, store.ToolValues(tool), tool.Status)
		t.steps = append(t.steps, stepRow{shape, milliseconds(tool.DurationMs), unknown})
	}
	for i := range r.Steps {
		step := &r.Steps[i]
		source, values := store.StepValues(step)
		shape := t.rowShape(rowShape{source: uint32(slices.Index(rowSources, source)), topK: packed(step.TopK)}, values, step.Status)
		t.steps = append(t.steps, stepRow{shape, milliseconds(step.DurationMs), packed(step.Documents)})
	}
	t.turns = append(t.turns, row)
	t.link(len(t.turns) - 1)
}

// link makes a row findable, and retires the lower of two revisions.
func (t *Table) link(i int) {
	row := &t.turns[i]
	key := KeyOf(row.trace)
	t.minStart, t.maxStart = min(t.minStart, row.start), max(t.maxStart, row.start)
	t.live++
	if before := t.rowByID.put(key, uint32(i), t.rowID); before != 0 && !t.dead.has(int(before-1)) {
		loser := int(before - 1)
		if t.turns[loser].revision > row.revision {
			t.rowByID.put(key, before-1, t.rowID)
			loser = i
		}
		t.retire(loser)
	}
}

func (t *Table) retire(row int) {
	t.dead.set(row)
	t.live--
}

// Remove forgets a turn's record. That is not saved with the table.
func (t *Table) Remove(entry Entry) { t.retire(entry.row) }

// RemoveOldest forgets the live record that was added first, and reports whether there was one.
func (t *Table) RemoveOldest() bool {
	if t.live == 0 {
		return false
	}
	t.retire(t.dead.firstUnset())
	return true
}

func (t *Table) addCall(call *turn.Call, turnStart int64) {
	shape := rowShape{source: sourceCalls, tier: t.word(call.ServiceTier), topK: unknown}
	if call.Estimated {
		shape.flags |= flagEstimated
	}
	if call.CostsNothing() {
		shape.flags |= flagGatewayCached
	}
	t.calls = append(t.calls, callRow{
		shape:    t.rowShape(shape, store.CallValues(call), call.Status),
		after:    int32(min(max(call.Start.Unix()-turnStart, math.MinInt32), math.MaxInt32)),
		duration: milliseconds(call.DurationMs), firstToken: milliseconds(call.FirstTokenMs),
		input: packed(call.Input), cacheRead: packed(call.CacheRead), cacheWrite: packed(call.CacheWrite),
		output: packed(call.Output), reasoning: packed(call.Reasoning),
	})
}

func milliseconds(ms float64) float32 { return float32(min(max(ms, 0), 1e13)) }

func packed(c turn.Count) uint32 {
	if !c.Known() {
		return unknown
	}
	return uint32(min(c.Value(), unknown-1))
}

// AddLines records a run of lines of one stream and the range of their times.
func (t *Table) AddLines(block Block) {
	for i := len(t.blocks) - 1; i >= 0; i-- {
		if last := &t.blocks[i]; last.Stream == block.Stream {
			if last.Length+block.Length > maxBlockBytes || last.Offset+last.Length != block.Offset {
				break
			}
			last.Length += block.Length
			last.MinTime, last.MaxTime = min(last.MinTime, block.MinTime), max(last.MaxTime, block.MaxTime)
			return
		}
	}
	t.blocks = append(t.blocks, block)
}

// Blocks returns the blocks of a stream that may hold a time in [from, to], in stored order.
func (t *Table) Blocks(stream, from, to int64) []Block {
	var found []Block
	for _, block := range t.blocks {
		if block.Stream == stream && block.MaxTime >= from && block.MinTime <= to {
			found = append(found, block)
		}
	}
	return found
}

// Turns returns the number of turns.
func (t *Table) Turns() int { return t.live }

// Oldest returns the earliest start of a turn, in Unix nanoseconds.
func (t *Table) Oldest() (int64, bool) { return t.minStart, t.live > 0 }

// Superseded returns the offsets of the records that a higher revision has replaced.
func (t *Table) Superseded() map[int64]bool {
	offsets := make(map[int64]bool, len(t.turns)-t.live)
	for i := range t.turns {
		if t.dead.has(i) {
			offsets[t.turns[i].offset] = true
		}
	}
	return offsets
}

// View is a table as it was at one moment.
type View struct {
	columns
	numbering          *numbering
	blocks             []Block
	dead               bitset
	minStart, maxStart int64
}

// View returns a snapshot, which later changes to the table do not touch.
func (t *Table) View() *View {
	return &View{t.columns, t.numbering, slices.Clone(t.blocks), slices.Clone(t.dead), t.minStart, t.maxStart}
}

// Hide leaves a turn out of the view.
func (v *View) Hide(entry Entry) { v.dead.set(entry.row) }

// ID returns the key's trace id.
func (k Key) ID() turn.TraceID { return k.id }

// WithTurnsOf returns turns, a table that holds only records, after giving it all else that old holds.
func WithTurnsOf(old, turns *Table) *Table {
	turns.extents, turns.extentByID, turns.blocks, turns.mapping = old.extents, old.extentByID, old.blocks, old.mapping
	return turns
}
