package index

import (
	"strconv"

	"github.com/otelcolgenai/otelcol-genai/internal/store"
)

// conversation is what must be known of all of a conversation's turns before it can be put in a group.
type conversation struct {
	start, end      int64
	turns, maxTools uint32
	values          groupValues
	gravity         uint8 // an index into store.StatusesByGravity
	hasRAG          bool
	// countedAt is the part at which a scan counts the conversation itself.
	countedAt *partRow
	lastTurn  *turnRow
}

func (a *aggregation) findConversations() []conversation {
	all := make([]conversation, len(a.vocabulary.ends))
	for _, k := range a.keyers {
		for i := range k.turns {
			if k.selects(i) {
				k.addToConversations(all, &k.turns[i])
			}
		}
		k.done()
	}
	// The few other values are remembered apart, which spares a look in a large vocabulary for each conversation.
	known, fields := map[string]uint32{}, a.query.GroupFields()
	for number := range all {
		for at, field := range fields {
			if c := &all[number]; field.Name == store.DimensionConversation {
				c.values[at] = uint32(number)
			} else if c.turns > 0 {
				value := c.value(field.Name)
				if c.values[at] = known[value]; c.values[at] == 0 {
					c.values[at] = a.vocabulary.number(value)
					known[value] = c.values[at]
				}
			}
		}
	}
	return all
}

func (k *keyer) addToConversations(all []conversation, row *turnRow) {
	parts, tools := k.partsOf(row), uint32(0)
	for i := range parts {
		tools += parts[i].tools
	}
	for i := range parts {
		part := &parts[i]
		if part.conversation() == 0 || !k.fitsPart(part) {
			continue
		}
		c := &all[k.numbers[part.conversation()]]
		if c.turns == 0 {
			c.start, c.countedAt = part.start, part
		}
		if c.lastTurn != row {
			c.turns, c.lastTurn = c.turns+1, row
		}
		c.start, c.end, c.maxTools = min(c.start, part.start), max(c.end, part.end), max(c.maxTools, tools)
		c.gravity, c.hasRAG = max(c.gravity, row.gravity), c.hasRAG || row.hasRAG
	}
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
		return store.ToolBands.Of(float64(c.maxTools))
	}
	return store.DurationBands.Of(c.durationMs())
}
