package index

import (
	"math"

	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// rows and shapes only ever grow, so a copy of either is a snapshot.
type rows struct {
	extents []extentRow
	turns   []turnRow
	calls   []callRow
	steps   []stepRow
	// mapping keeps alive the file that saved rows lie in.
	mapping *mapping
}

type shapes struct {
	turnShapes []turnShape
	rowShapes  []rowShape
	dictionary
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
