package textindex

import (
	"math"

	"github.com/zeebo/xxh3"

	"github.com/otelcolgenai/otelcol-genai/internal/store"
)

const (
	// A segment is full at maxBlocks, maxGrams or maxBytes, which bounds the memory and time to build one.
	maxBlocks = 256
	maxGrams  = 4 << 20
	maxBytes  = 256 << 20
	// maxBlockGrams is more than a filter could tell apart. Such a block is read by every search.
	maxBlockGrams = 1 << 20
	// bitsPerGram makes about one absent gram in a hundred pass. More would be wasted.
	bitsPerGram = 10
	maxProbes   = 6
	minRows     = 8
)

// Builder makes one segment, a block at a time.
type Builder struct {
	from   int64
	blocks []block
	// grams holds those of all blocks, and then those of the open one.
	grams []gram
	open  block
	// Most words come again and again. These remember some of the open block's, which spares the work.
	seenWords [1 << 14]uint64
	seenGrams [1 << 16]gram

	folded  []byte
	scratch []gram
}

type block struct {
	end                 int64
	firstGram, gramsEnd int
	opaque              bool
}

// NewBuilder begins a segment at an offset.
func NewBuilder(from int64) *Builder { return &Builder{from: from} }

// Add adds a text to the open block.
func (b *Builder) Add(text []byte) {
	b.folded = store.AppendFolded(b.folded[:0], text)
	for rest := b.folded; len(rest) > 0 && !b.open.opaque; {
		var word []byte
		word, rest = nextWord(rest)
		hash := xxh3.Hash(word) | 1<<63
		if seen := &b.seenWords[hash%uint64(len(b.seenWords))]; *seen != hash {
			*seen = hash
			b.addWord(word)
		}
	}
}

func (b *Builder) addWord(word []byte) {
	if len(b.grams)-b.open.firstGram+len(word) > maxBlockGrams {
		b.AddUnknown()
		return
	}
	b.scratch = appendGrams(b.scratch[:0], word)
	for _, g := range b.scratch {
		if seen := &b.seenGrams[g>>16]; *seen != g {
			*seen, b.grams = g, append(b.grams, g)
		}
	}
}

// AddUnknown notes that the open block may hold any text.
func (b *Builder) AddUnknown() { b.open.opaque = true }

// EndBlock ends the open block at an offset.
func (b *Builder) EndBlock(end int64) {
	if b.open.opaque {
		b.grams = b.grams[:b.open.firstGram]
	}
	b.open.end, b.open.gramsEnd = end, len(b.grams)
	b.blocks, b.open = append(b.blocks, b.open), block{firstGram: len(b.grams)}
	clear(b.seenWords[:])
	clear(b.seenGrams[:])
}

// End returns where the last block ends.
func (b *Builder) End() int64 {
	if len(b.blocks) == 0 {
		return b.from
	}
	return b.blocks[len(b.blocks)-1].end
}

// Full reports whether the segment takes no more blocks.
func (b *Builder) Full() bool {
	return len(b.blocks) >= maxBlocks || len(b.grams) >= maxGrams || b.End()-b.from >= maxBytes
}

// Encode returns a segment of at least one block, in at most budget bytes unless that is next to nothing.
func (b *Builder) Encode(stamp Stamp, budget int64) []byte {
	s := Segment{From: b.from, Stamp: stamp}
	for _, block := range b.blocks {
		s.ends = append(s.ends, block.end)
	}
	gramsPerBlock := max(len(b.grams)/len(b.blocks), 1)
	s.rows = uint32(max(min(s.rowsWithin(budget), int64(bitsPerGram*gramsPerBlock)), minRows))
	s.probes = uint32(min(max(math.Round(math.Ln2*float64(s.rows)/float64(gramsPerBlock)), 1), maxProbes))

	// Eight blocks share a byte of each row. Filling one such column at a time keeps it in the processor's cache.
	rows, column := make([]byte, int64(s.rows)*s.rowBytes()), make([]byte, s.rows)
	for i, block := range b.blocks {
		bit := byte(1) << (i % 8)
		for _, g := range b.grams[block.firstGram:block.gramsEnd] {
			for probe := range s.probes {
				column[g.row(probe, s.rows)] |= bit
			}
		}
		for row := 0; block.opaque && row < len(column); row++ {
			column[row] |= bit
		}
		if i%8 == 7 || i == len(b.blocks)-1 {
			for row, bits := range column {
				rows[row*int(s.rowBytes())+i/8] = bits
			}
			clear(column)
		}
	}
	return s.encode(rows)
}
