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
	hasRAG, counted bool
}

// conversations is indexed by the number of a conversation's id in the vocabulary.
type conversations struct{ all []conversation }

func (c *conversations) restart() {
	for i := range c.all {
		c.all[i].counted = false
	}
}

func (a *aggregation) findConversations() *conversations {
	var all []conversation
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
			number := int(k.number(row.conversation))
			for len(all) <= number {
				all = append(all, conversation{})
			}
			c := &all[number]
			if c.turns == 0 {
				c.start = row.start
			}
			c.start, c.end = min(c.start, row.start), max(c.end, row.start+int64(float64(row.duration)*1e6))
			c.turns, c.maxTools = c.turns+1, max(c.maxTools, row.tools)
			c.gravity, c.hasRAG = max(c.gravity, gravity[row.shape]), c.hasRAG || hasRAG[row.shape]
		}
	}
	for number := range all {
		for at, dimension := range a.query.GroupBy {
			if c := &all[number]; dimension == store.DimensionConversation {
				c.values[at] = uint32(number)
			} else if c.turns > 0 {
				c.values[at] = a.vocabulary.number(c.value(dimension))
			}
		}
	}
	return &conversations{all}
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

func (a *aggregation) scanConversation(k *keyer, row *turnRow, groupOf func(groupKey) *measures) {
	if row.conversation == 0 {
		return
	}
	c := &a.conversations.all[k.number(row.conversation)]
	m := groupOf(groupKey{values: c.values, time: a.clock.bucket(c.start)})
	if !c.counted {
		c.counted = true
		m.addRow(float32(max(c.durationMs(), 0)), store.StatusesByGravity[c.gravity] == turn.StatusError)
		m.Conversations++
		a.all.Conversations++
	}
	m.addContents(k.selection, row)
	a.touch(m, k, row)
}

// conversationSets remembers which conversations each group has counted: in one word a conversation for
// the first groups, which is all that most queries have, and in a map for the rest.
type conversationSets struct {
	first []uint64
	later map[[2]uint32]struct{}
}

func (s *conversationSets) add(m *measures, conversation uint32) {
	if m.number < 64 {
		for len(s.first) <= int(conversation) {
			s.first = append(s.first, 0)
		}
		if bit := uint64(1) << m.number; s.first[conversation]&bit == 0 {
			s.first[conversation] |= bit
			m.Conversations++
		}
		return
	}
	pair := [2]uint32{uint32(m.number), conversation}
	if _, ok := s.later[pair]; !ok {
		if s.later == nil {
			s.later = map[[2]uint32]struct{}{}
		}
		s.later[pair] = struct{}{}
		m.Conversations++
	}
}
