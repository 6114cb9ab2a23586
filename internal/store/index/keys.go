package index

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"github.com/otelcolgenai/otelcol-genai/internal/store"
)

// groupKey holds a group's values, as numbers in the query's vocabulary, and its time.
type groupKey struct {
	values [store.MaxGroupBy]uint32
	time   int64
}

// vocabulary numbers the strings of all views alike. String 0 is the empty one.
type vocabulary struct {
	numbers map[string]uint32
	strings []string
}

func newVocabulary(room int) *vocabulary {
	v := &vocabulary{numbers: make(map[string]uint32, room), strings: make([]string, 0, room)}
	v.number("")
	return v
}

func (v *vocabulary) number(text string) uint32 {
	if number, ok := v.numbers[text]; ok {
		return number
	}
	return intern(&v.strings, v.numbers, strings.Clone(text))
}

// numbering holds the numbers that a table's words have in the shared vocabulary.
type numbering struct {
	vocabulary *vocabulary
	numbers    []uint32
}

// in returns the number of every word of a dictionary.
func (n *numbering) in(v *vocabulary, d *dictionary) []uint32 {
	if n.vocabulary != v {
		*n = numbering{vocabulary: v}
	}
	for word := len(n.numbers); word < len(d.ends); word++ {
		n.numbers = append(n.numbers, v.number(d.peek(uint32(word))))
	}
	return n.numbers
}

func (v *vocabulary) compare(a, b *groupKey) int {
	for i := range a.values {
		if a.values[i] != b.values[i] {
			return strings.Compare(v.strings[a.values[i]], v.strings[b.values[i]])
		}
	}
	return cmp.Compare(a.time, b.time)
}

// keyer gives the group keys of one view's rows.
type keyer struct {
	*selection
	vocabulary *vocabulary
	numbers    []uint32 // by word, for the words that the query needs
	// turnParts and rowParts hold, for each shape, the values that it contributes to a key.
	turnParts, rowParts    [][store.MaxGroupBy]uint32
	conversationAt, userAt int // a position in the key, or -1
	failed                 []bool
}

// newKeyer takes the numbers of all the view's words, or nil to number only those that the query needs.
func newKeyer(s *selection, v *vocabulary, numbers []uint32, query *store.Query) *keyer {
	k := &keyer{
		selection: s, vocabulary: v, numbers: numbers,
		turnParts: make([][store.MaxGroupBy]uint32, len(s.turnShapes)), rowParts: make([][store.MaxGroupBy]uint32, len(s.rowShapes)),
		conversationAt: slices.Index(query.GroupBy, store.DimensionConversation), userAt: slices.Index(query.GroupBy, store.DimensionUser),
		failed: make([]bool, len(s.turnShapes)),
	}
	if numbers == nil {
		k.numbers = make([]uint32, len(s.ends))
	}
	for at, dimension := range query.GroupBy {
		if column := slices.Index(store.RowDimensions[query.Source], dimension); column >= 0 {
			for i := range s.rowShapes {
				k.rowParts[i][at] = k.number(s.rowShapes[i].values[column])
			}
		} else if column := slices.Index(store.TurnDimensions, dimension); column >= 0 {
			for i := range s.turnShapes {
				k.turnParts[i][at] = k.number(s.turnShapes[i][column])
			}
		}
	}
	for i := range s.turnShapes {
		k.failed[i] = s.peek(s.turnShapes[i][statusColumn]) == "error"
	}
	if conversations := usesConversations(query); numbers == nil && (conversations || k.userAt >= 0) {
		for i := range s.turns {
			if conversations {
				k.number(s.turns[i].conversation)
			}
			if k.userAt >= 0 {
				k.number(s.turns[i].user)
			}
		}
	}
	return k
}

var (
	statusColumn = slices.Index(store.TurnDimensions, store.DimensionStatus)
	hasRAGColumn = slices.Index(store.TurnDimensions, store.DimensionHasRAG)
)

func (k *keyer) number(word uint32) uint32 {
	if k.numbers[word] == 0 && word != 0 {
		k.numbers[word] = k.vocabulary.number(k.peek(word))
	}
	return k.numbers[word]
}

func (k *keyer) turnKey(row *turnRow, clock *clock) groupKey {
	key := groupKey{values: k.turnParts[row.shape], time: clock.bucket(row.start)}
	if k.conversationAt >= 0 {
		key.values[k.conversationAt] = k.numbers[row.conversation]
	}
	if k.userAt >= 0 {
		key.values[k.userAt] = k.numbers[row.user]
	}
	return key
}

func (k *keyer) rowKey(key groupKey, shape uint32) groupKey {
	part := &k.rowParts[shape]
	key.values[0] |= part[0]
	key.values[1] |= part[1]
	key.values[2] |= part[2]
	return key
}

// clock finds the time bucket of a turn. Turns come nearly in order, so it remembers the last bucket.
type clock struct {
	step     int64
	zone     *time.Location
	from, to int64
}

func (c *clock) bucket(at int64) int64 {
	if at >= c.from && at < c.to || c.step == 0 && c.zone == nil {
		return c.from
	}
	if c.zone == nil {
		c.from = at - at%c.step
		c.to = c.from + c.step
		return c.from
	}
	year, month, day := time.Unix(0, at).In(c.zone).Date()
	c.from, c.to = c.dayStart(year, month, day), c.dayStart(year, month, day+1)
	return c.from
}

// dayStart allows for zones in which summer time skips midnight.
func (c *clock) dayStart(year int, month time.Month, day int) int64 {
	start := time.Date(year, month, day, 0, 0, 0, 0, c.zone)
	if start.Hour() == 23 {
		start = start.Add(time.Hour)
	}
	return start.UnixNano()
}
