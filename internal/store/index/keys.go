package index

import (
	"slices"
	"time"

	"github.com/otelcolgenai/otelcol-genai/internal/store"
)

// groupValues holds a group's values, as numbers in the query's vocabulary.
type groupValues [store.MaxGroupBy]uint32

var noValues groupValues

// groupKey is a group's values and its time. It has no array, so that it is passed in registers.
type groupKey struct {
	first, second, third uint32
	time                 int64
}

// keyOf joins the values that a turn's part gives with those of one of its rows.
func keyOf(part, row *groupValues, time int64) groupKey {
	return groupKey{part[0] | row[0], part[1] | row[1], part[2] | row[2], time}
}

func (k *groupKey) values() groupValues { return groupValues{k.first, k.second, k.third} }

// keyer gives the group keys of one view's rows.
type keyer struct {
	*selection
	words   *vocabulary
	numbers []uint32 // by word, for the words that the query needs
	// turnGroups holds the groups that a turn's own values put it in, end to end. groupEnds divides them by
	// shape, or by turn where byTurn is set because a field is spilled.
	turnGroups []groupValues
	groupEnds  []uint32
	byTurn     bool
	// rowGroups holds, for each shape of rows, the values that it adds to a key.
	rowGroups []groupValues
	// shareGroups is like rowGroups, for the lists in rowValues that are the values of a share.
	shareGroups []shareGroup
	owners      []ownerPlace
	// scoreMeans is where turns have their value of the query's score.
	scoreMeans column
}

// ownerPlace says where in a key a column of a part's owner goes.
type ownerPlace struct{ at, column int }

// turnPlace says where in a key a field of turns goes.
type turnPlace struct {
	at int
	column
}

// newKeyer takes the numbers of all the view's words, or nil to number only those that the query needs.
func newKeyer(s *selection, v *vocabulary, numbers []uint32, query *store.Query) *keyer {
	defer s.done()
	k := &keyer{selection: s, words: v, numbers: numbers, rowGroups: make([]groupValues, len(s.rowShapes))}
	if numbers == nil {
		k.numbers = make([]uint32, len(s.ends))
	}
	if query.Score != "" {
		k.scoreMeans = s.columnOf(store.ScoreMeanField(query.Score).Name)
	}
	source := sourceNumber(query.Source)
	if query.Source == store.SourceContext {
		source, k.shareGroups = sourceCalls, k.groupShares(query)
	}
	var places []turnPlace
	for at, field := range query.GroupFields() {
		switch {
		case query.Source == store.SourceConversations:
		case query.Source == store.SourceContext && field.OfShare != nil:
		case field.IsOf(query.Source):
			for i := range s.rowShapes {
				if shape := &s.rowShapes[i]; shape.source == source {
					k.rowGroups[i][at] = k.number(s.rowWord(shape, field))
				}
			}
		case field.OfOwner != nil:
			k.owners = append(k.owners, ownerPlace{at, slices.Index(store.OwnerFields, field)})
		default:
			places = append(places, turnPlace{at, s.columnOf(field.Name)})
		}
	}
	k.groupTurns(places)
	if conversations := usesConversations(query); numbers == nil && (conversations || k.owners != nil) {
		for i := range s.parts {
			if conversations {
				k.number(s.parts[i].conversation())
			}
			for _, place := range k.owners {
				k.number(s.parts[i].owner[place.column])
			}
		}
	}
	return k
}

func (k *keyer) groupTurns(places []turnPlace) {
	// ofShapes holds, for each place and shape, the numbers of the values.
	ofShapes := make([][][]uint32, len(places))
	for p := range places {
		k.byTurn = k.byTurn || places[p].spills
		for shape := range uint32(len(k.turnShapes.ends)) {
			values := k.wordsOf(nil, shape, &places[p].column)
			for i, word := range values {
				values[i] = k.number(word)
			}
			ofShapes[p] = append(ofShapes[p], values)
		}
	}
	var spilled []uint32
	add := func(shape uint32, row *turnRow) {
		first := len(k.turnGroups)
		k.turnGroups = append(k.turnGroups, groupValues{})
		for p := range places {
			values := ofShapes[p][shape]
			if values == nil && places[p].spills {
				spilled = spilled[:0]
				for _, value := range k.spilledOrNone(row, &places[p].column) {
					spilled = append(spilled, k.words.number(value))
				}
				values = spilled
			}
			k.combine(first, places[p].at, values)
		}
	}
	if k.byTurn {
		k.turnGroups, k.groupEnds = make([]groupValues, 0, len(k.turns)), make([]uint32, 0, len(k.turns)+1)
	}
	k.groupEnds = append(k.groupEnds, 0)
	for shape := 0; !k.byTurn && shape < len(k.turnShapes.ends); shape++ {
		add(uint32(shape), nil)
		k.groupEnds = append(k.groupEnds, uint32(len(k.turnGroups)))
	}
	for i := 0; k.byTurn && i < len(k.turns); i++ {
		if k.selects(i) {
			add(k.turns[i].shape, &k.turns[i])
		}
		k.groupEnds = append(k.groupEnds, uint32(len(k.turnGroups)))
	}
}

// combine replaces each of the groups from first on by one for each value.
func (k *keyer) combine(first, at int, values []uint32) {
	groups := len(k.turnGroups) - first
	for i, value := range values {
		if i > 0 {
			k.turnGroups = append(k.turnGroups, k.turnGroups[first:first+groups]...)
		}
		for g := range groups {
			k.turnGroups[first+i*groups+g][at] = value
		}
	}
}

func (k *keyer) number(word uint32) uint32 {
	if k.numbers[word] == 0 && word != 0 {
		k.numbers[word] = k.words.number(k.peek(word))
	}
	return k.numbers[word]
}

// groupsOf returns the groups that a selected turn's own values put it in.
func (k *keyer) groupsOf(turn int) []groupValues {
	if !k.byTurn {
		turn = int(k.turns[turn].shape)
	}
	return k.turnGroups[k.groupEnds[turn]:k.groupEnds[turn+1]]
}

func (k *keyer) withOwner(values groupValues, part *partRow) groupValues {
	for _, place := range k.owners {
		values[place.at] = k.numbers[part.owner[place.column]]
	}
	return values
}

// clock finds the time bucket of a row. Rows come nearly in order, so it remembers the last bucket.
type clock struct {
	step     int64
	zone     *time.Location
	from, to int64
}

func (c *clock) bucket(at int64) int64 {
	if at >= c.from && at < c.to || c.step == 0 && c.zone == nil {
		return c.from
	}
	return c.moveTo(at)
}

func (c *clock) moveTo(at int64) int64 {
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
