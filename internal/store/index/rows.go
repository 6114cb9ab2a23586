package index

import (
	"math"
	"slices"
	"unsafe"

	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// rows and shapes only ever grow, so a copy of either is a snapshot.
type rows struct {
	extents []extentRow
	// scores are like extents, with a subject for a trace.
	scores []extentRow
	turns  []turnRow
	parts  []partRow
	calls  []callRow
	steps  []stepRow
	// spilled holds the values that turns keep outside their shapes.
	spilled []byte
	// mapping keeps alive the file that saved rows lie in.
	mapping *mapping
}

// counts is the number of rows of each sort.
type counts struct{ extents, scores, turns, parts, calls, steps, spilled int }

func (r *rows) counts() counts {
	return counts{len(r.extents), len(r.scores), len(r.turns), len(r.parts), len(r.calls), len(r.steps), len(r.spilled)}
}

// notIn returns a copy of the fresh rows that a new file lacks. before counts the rows of the file that it replaces.
func (r *rows) notIn(file *rows, before counts) rows {
	return rows{
		extents: slices.Clone(r.extents[len(file.extents)-before.extents:]),
		scores:  slices.Clone(r.scores[len(file.scores)-before.scores:]),
		turns:   slices.Clone(r.turns[len(file.turns)-before.turns:]),
		parts:   slices.Clone(r.parts[len(file.parts)-before.parts:]),
		calls:   slices.Clone(r.calls[len(file.calls)-before.calls:]),
		steps:   slices.Clone(r.steps[len(file.steps)-before.steps:]),
		spilled: slices.Clone(r.spilled[len(file.spilled)-before.spilled:]),
	}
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
	trace            turn.TraceID
	start            int64
	offset           int64
	firstSpilled     int64
	spilled          uint32
	length           uint32
	duration         float32
	shape            uint32
	firstPart, parts uint32
	spans, revision  uint32
	doubts           turn.Doubts
	gravity          uint8 // an index into store.StatusesByGravity
	hasRAG           bool
	_                uint32
}

func (r *turnRow) failed() bool { return store.StatusesByGravity[r.gravity] == turn.StatusError }

// ownerFields is the number of store.OwnerFields, which have a member of turn.Owner each.
const ownerFields = unsafe.Sizeof(turn.Owner{}) / unsafe.Sizeof("")

// partRow is a store.Part. Its first steps are its tool calls.
type partRow struct {
	start, end              int64
	lastRow                 int64
	owner                   [ownerFields]uint32
	firstCall, calls        uint32
	firstStep, steps, tools uint32
}

var conversationColumn = slices.Index(store.OwnerFields, store.FieldNamed(store.DimensionConversation))

func (p *partRow) conversation() uint32 { return p.owner[conversationColumn] }

// unknown stands for a count that no span reported.
const unknown = math.MaxUint32

type callRow struct {
	at                                              int64
	shape                                           uint32
	duration, firstToken                            float32
	input, cacheRead, cacheWrite, output, reasoning uint32
	// split is where the quantities of a call with other units lie among what is spilled, plus one.
	split uint32
	// shares is where the parts of its input lie there, plus one.
	shares uint32
}

type stepRow struct {
	at        int64
	shape     uint32
	duration  float32
	documents uint32
	_         uint32
}
