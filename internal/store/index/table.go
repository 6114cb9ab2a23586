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

// Block is a run of lines of logs, metrics or audit events, with the range of their times.
type Block struct {
	Location
	MinTime, MaxTime int64
	Stream           int64
}

// maxBlockBytes is the size past which a block takes no more lines.
const maxBlockBytes = 256 << 10

// Table indexes one day. It is not safe for concurrent use, but its views are.
type Table struct {
	// saved lies in the index file, and fresh holds the rows added since. Rows are numbered through both.
	saved, fresh rows
	shapes
	blocks []Block
	dead   bitset
	live   int
	times
	extentByID, rowByID idIndex
	scoresByID          idIndex
	numbering           *numbering
	writer              *writerState
}

// times holds the range of the turns' starts, and when the last of them ends.
type times struct{ minStart, maxStart, maxEnd int64 }

// NewTable returns an empty table.
func NewTable() *Table {
	return &Table{shapes: shapes{dictionary: dictionary{ends: []uint32{0}}}, times: times{minStart: math.MaxInt64}, numbering: &numbering{}}
}

var idSeed = maphash.MakeSeed()

// Key is a trace id with its hash, to look up in several tables.
type Key struct {
	id   turn.TraceID
	hash uint32
}

// KeyOf returns the key of a trace id.
func KeyOf(id turn.TraceID) Key { return Key{id, uint32(maphash.Comparable(idSeed, id))} }

// ID returns the key's trace id.
func (k Key) ID() turn.TraceID { return k.id }

func rowAt[T any](saved, fresh []T, i int) *T {
	if i < len(saved) {
		return &saved[i]
	}
	return &fresh[i-len(saved)]
}

func (t *Table) extent(i int) *extentRow { return rowAt(t.saved.extents, t.fresh.extents, i) }
func (t *Table) turn(i int) *turnRow     { return rowAt(t.saved.turns, t.fresh.turns, i) }
func (t *Table) extentCount() int        { return len(t.saved.extents) + len(t.fresh.extents) }
func (t *Table) rowCount() int           { return len(t.saved.turns) + len(t.fresh.turns) }

func (t *Table) extentID(i uint32) *turn.TraceID { return &t.extent(int(i)).trace }
func (t *Table) rowID(i uint32) *turn.TraceID    { return &t.turn(int(i)).trace }

// AddSpans records that a run of lines holds spans of one trace.
func (t *Table) AddSpans(key Key, at Location, lines int) {
	t.fresh.extents = append(t.fresh.extents, extentRow{trace: key.id, offset: at.Offset, length: uint32(at.Length), lines: uint32(lines)})
	last := t.extentCount() - 1
	t.extent(last).previous = t.extentByID.put(key, uint32(last), t.extentID)
}

// Spans returns where a trace's spans are, in stored order, and how many lines they take.
func (t *Table) Spans(key Key) (at []Location, lines int) {
	for next := t.extentByID.get(key, t.extentID); next != 0; {
		extent := t.extent(int(next - 1))
		at, lines, next = append(at, Location{extent.offset, int64(extent.length)}), lines+int(extent.lines), extent.previous
	}
	slices.Reverse(at)
	return at, lines
}

// Unfolded calls f for each trace whose spans here are not as many as this table's record of it counts,
// looking only at the traces of the extents from the given one on. It returns the number of extents.
func (t *Table) Unfolded(from int, f func(Key)) int {
	for i := from; i < t.extentCount(); i++ {
		if int(t.extent(i).previous) > from {
			continue
		}
		key, lines := KeyOf(t.extent(i).trace), 0
		for next := t.extentByID.get(key, t.extentID); next != 0; next = t.extent(int(next - 1)).previous {
			lines += int(t.extent(int(next - 1)).lines)
		}
		if entry, _ := t.Find(key); entry.Spans != lines {
			f(key)
		}
	}
	return t.extentCount()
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
	row := t.turn(int(found - 1))
	return Entry{Location{row.offset, int64(row.length)}, int(row.spans), int(row.revision), int(found - 1)}, true
}

// AddTurn adds a record, which supersedes any lower revision of it.
func (t *Table) AddTurn(r *turn.Record, at Location) {
	saved := t.saved.counts()
	row := turnRow{
		trace: r.TraceID, start: r.Start.UnixNano(), offset: at.Offset, length: uint32(at.Length), duration: milliseconds(r.DurationMs),
		firstSpilled: int64(saved.spilled + len(t.fresh.spilled)), firstPart: uint32(saved.parts + len(t.fresh.parts)),
		spans: uint32(r.SpanCount), revision: uint32(r.Revision),
		gravity: uint8(max(slices.Index(store.StatusesByGravity, r.Status), 0)), hasRAG: r.HasRAG, doubts: r.Doubts,
	}
	row.shape = t.addValues(r)
	row.spilled = uint32(int64(saved.spilled+len(t.fresh.spilled)) - row.firstSpilled)
	clear(t.writing().toolSets)
	for _, part := range store.PartsOf(r) {
		t.addPart(r, &part)
		row.parts++
	}
	t.fresh.turns = append(t.fresh.turns, row)
	t.link(t.rowCount() - 1)
}

func (t *Table) addPart(r *turn.Record, p *store.Part) {
	part := partRow{
		start: p.Start, end: p.End, lastRow: p.Start,
		firstCall: uint32(len(t.saved.calls) + len(t.fresh.calls)), firstStep: uint32(len(t.saved.steps) + len(t.fresh.steps)),
	}
	for i, field := range store.OwnerFields {
		part.owner[i] = t.word(field.OfOwner(&p.Owner))
	}
	for _, row := range p.Rows {
		shape, duration := t.rowShape(row), milliseconds(row.DurationMs)
		part.lastRow = max(part.lastRow, row.At)
		switch call := row.Call; {
		case call != nil:
			t.fresh.calls = append(t.fresh.calls, callRow{
				at: row.At, shape: shape, duration: duration, firstToken: milliseconds(call.FirstTokenMs),
				input: packed(call.Input), cacheRead: packed(call.CacheRead), cacheWrite: packed(call.CacheWrite),
				output: packed(call.Output), reasoning: packed(call.Reasoning), split: t.addSplit(call), shares: t.addShares(r, call),
			})
			part.calls++
		case row.Tool != nil:
			t.fresh.steps = append(t.fresh.steps, stepRow{at: row.At, shape: shape, duration: duration, documents: unknown})
			part.steps++
			if row.Source == store.SourceTools {
				part.tools++
			}
		default:
			t.fresh.steps = append(t.fresh.steps, stepRow{at: row.At, shape: shape, duration: duration, documents: packed(row.Step.Documents)})
			part.steps++
		}
	}
	t.fresh.parts = append(t.fresh.parts, part)
}

// link makes a row findable, and retires the lower of two revisions.
func (t *Table) link(i int) {
	row := t.turn(i)
	key := KeyOf(row.trace)
	t.minStart, t.maxStart = min(t.minStart, row.start), max(t.maxStart, row.start)
	for i := range row.parts {
		t.maxEnd = max(t.maxEnd, rowAt(t.saved.parts, t.fresh.parts, int(row.firstPart+i)).end)
	}
	t.live++
	if before := t.rowByID.put(key, uint32(i), t.rowID); before != 0 && !t.dead.has(int(before-1)) {
		loser := int(before - 1)
		if t.turn(loser).revision > row.revision {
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
	offsets := make(map[int64]bool, t.rowCount()-t.live)
	for i := range t.rowCount() {
		if t.dead.has(i) {
			offsets[t.turn(i).offset] = true
		}
	}
	return offsets
}

// WithTurnsOf returns turns, a table that holds only records, after giving it all else that old holds.
func WithTurnsOf(old, turns *Table) *Table {
	turns.saved.extents, turns.saved.mapping, turns.fresh.extents = old.saved.extents, old.saved.mapping, old.fresh.extents
	turns.saved.scores, turns.fresh.scores, turns.scoresByID = old.saved.scores, old.fresh.scores, old.scoresByID
	turns.extentByID, turns.blocks = old.extentByID, old.blocks
	return turns
}

// Rest frees what only writing needs, and the pages of the index file that have been read. Both come back when needed.
func (t *Table) Rest() {
	t.writer = nil
	t.saved.mapping.release()
}
