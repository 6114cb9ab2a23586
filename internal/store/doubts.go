package store

import (
	"math/bits"

	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// DoubtCounts holds a number of turns for each bit of turn.Doubts.
type DoubtCounts [16]int64

// Of returns the count of one doubt.
func (c *DoubtCounts) Of(doubt turn.Doubts) *int64 { return &c[bits.TrailingZeros16(uint16(doubt))] }

// Add counts one turn.
func (c *DoubtCounts) Add(doubts turn.Doubts) {
	for ; doubts != 0; doubts &= doubts - 1 {
		*c.Of(doubts)++
	}
}

// Merge adds other turns.
func (c *DoubtCounts) Merge(other *DoubtCounts) {
	for i, turns := range other {
		c[i] += turns
	}
}

// ByName returns the counts that are not 0.
func (c *DoubtCounts) ByName() map[string]int64 {
	counts := map[string]int64{}
	for _, doubt := range turn.AllDoubts {
		if turns := *c.Of(doubt.Bit); turns > 0 {
			counts[doubt.Name] = turns
		}
	}
	return counts
}
