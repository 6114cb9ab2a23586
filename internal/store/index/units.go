package index

import (
	"encoding/binary"

	"github.com/otelcolgenai/otelcol-genai/internal/pricing"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// addSplit spills the quantities of a call that has other units than the five token counts, as few do.
func (t *Table) addSplit(call *turn.Call) uint32 {
	split := pricing.UsageOf(call).Split
	if split == nil {
		return 0
	}
	at := len(t.saved.spilled) + len(t.fresh.spilled)
	t.fresh.spilled = append(t.fresh.spilled, byte(len(split)))
	for _, quantity := range split {
		t.fresh.spilled = binary.AppendVarint(t.fresh.spilled, quantity)
	}
	return uint32(at + 1)
}

func (v *View) splitOf(call *callRow) []int64 {
	if call.split == 0 {
		return nil
	}
	return readSplit(v.spilled[int(call.split-1)-v.before.spilled:])
}

// readSplit passes over the units of a later release.
func readSplit(spilled []byte) []int64 {
	split, rest := make([]int64, min(int(spilled[0]), len(turn.Units))), spilled[1:]
	for i := range split {
		quantity, size := binary.Varint(rest)
		split[i], rest = quantity, rest[size:]
	}
	return split
}
