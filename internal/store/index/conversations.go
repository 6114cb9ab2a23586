package index

import (
	"slices"
	"strconv"

	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// conversation is what must be known of all of a conversation's turns before it can be put in a group.
type conversation struct {
	start, end      int64
	turns, maxTools uint32
	values          [store.MaxGroupBy]uint32
	gravity         uint8 // an index into store.StatusesByGravity
	hasRAG          bool
	// countedAt is the turn at which a scan counts the conversation itself.
	countedAt *turnRow
}

func (a *aggregation) findConversations() []conversation {
	all := make([]conversation, len(a.vocabulary.strings))
	for _, k := range a.keyers {
		gravity, hasRAG := make([]uint8, len(k.turnShapes)), make([]bool, len(k.turnShapes))
		for i, shape := range k.turnShapes {
			gravity[i] = uint8(max(slices.Index(store.StatusesByGravity, turn.Status(k.peek(shape[statusColumn]))), 0))
			hasRAG[i] = k.peek(shape[hasRAGColumn]) == "true"
		}
		for i := range k.turns {
			row := &k.turns[i]
			if row.conversation == 0 || !k.selects(i) {
				continue
			}
			c := &all[k.numbers[row.conversation]]
			if c.turns == 0 {
				c.start, c.countedAt = row.start, row
			}
			c.start, c.end = min(c.start, row.start), max(c.end, row.start+int64(float64(row.duration)*1e6))
			c.turns, c.maxTools = c.turns+1, max(c.maxTools, row.tools)
			c.gravity, c.hasRAG = max(c.gravity, gravity[row.shape]), c.hasRAG || hasRAG[row.shape]
		}
	}
	// The few other values are remembered apart, which spares a look in a large vocabulary for each conversation.
	known := map[string]uint32{}
	for number := range all {
		for at, dimension := range a.query.GroupBy {
			if c := &all[number]; dimension == store.DimensionConversation {
				c.values[at] = uint32(number)
			} else if c.turns > 0 {
				value := c.value(dimension)
				if c.values[at] = known[value]; c.values[at] == 0 {
					c.values[at] = a.vocabulary.number(value)
					known[value] = c.values[at]
				}
			}
		}
	}
	return all
}

func (c *conversation) durationMs() float64 { return float64(c.end-c.start) / 1e6 }

func (c *conversation) value(dimension store.Dimension) string {
	switch dimension {
	case store.DimensionStatus:
		return string(store.StatusesByGravity[c.gravity])
	case store.DimensionMultiTurn:
		return strconv.FormatBool(c.turns > 1)
	case store.DimensionHasRAG:
		return strconv.FormatBool(c.hasRAG)
	case store.DimensionHasTools:
		return strconv.FormatBool(c.maxTools > 0)
	case store.DimensionToolBand:
		return store.ToolBand(int(c.maxTools))
	}
	return store.DurationBand(c.durationMs())
}
