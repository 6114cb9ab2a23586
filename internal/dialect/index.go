package dialect

import (
	"slices"
	"strings"

	lru "github.com/hashicorp/golang-lru/v2"

	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// dialectSet has one bit for each entry of all.
type dialectSet uint64

// meaning is what an attribute key says of a span's facts.
type meaning struct {
	field        field
	unit         uint8  // its place in turn.Units, or 0
	rank         uint16 // the lowest wins
	marks, hints dialectSet
}

type namePrefix struct {
	prefix string
	marks  dialectSet
}

// tables is what the dialects declare, arranged for looking up.
type tables struct {
	meanings map[string]meaning
	// lastNamespacedRank is the rank after which the bare keys of each field begin.
	lastNamespacedRank [fieldCount]uint16
	// namePrefixes is indexed by a name's first byte.
	namePrefixes [256][]namePrefix
	always       dialectSet

	// slots lists the keys of each slot, best first.
	slots  [slotCount][]contentKey
	events map[string][]contentKey
	// described has the keys with N for each index, and openEnded the starts of those with any ending.
	described map[string]Key
	openEnded map[string]Key
	// systemKeys has the keys that may hold a system prompt.
	systemKeys map[string]systemKey
	// inputKeys has the keys that hold a whole part of a request.
	inputKeys map[string]contentKey

	envelopes                            []envelope
	eventPrefixes, pauses, cancellations []string
	// dialects is all, which the functions of its own entries cannot refer to.
	dialects []*dialect
	// ofScopes remembers dialectsOfScope, which an SDK that sends a span at a time asks for again and again.
	ofScopes *lru.Cache[string, dialectSet]
}

var index tables

func init() { index = newTables(all) }

func newTables(dialects []*dialect) tables {
	t := tables{
		dialects: dialects, meanings: map[string]meaning{}, events: map[string][]contentKey{},
		described: map[string]Key{}, openEnded: map[string]Key{},
	}
	// The conventions decide last, but their spellings are the best.
	last := len(dialects) - 1
	byRank := slices.Concat(dialects[last:], dialects[:last])
	for _, d := range byRank {
		t.addContent(d)
		t.addStructure(d)
		t.envelopes = append(t.envelopes, d.envelopes...)
		t.eventPrefixes = append(t.eventPrefixes, d.eventPrefixes...)
		t.pauses = append(t.pauses, d.pauses...)
		t.cancellations = append(t.cancellations, d.cancellations...)
	}
	t.ofScopes, _ = lru.New[string, dialectSet](256) // a positive size cannot fail
	t.rankContent()
	t.addSystemKeys()
	t.addInputKeys()
	var ranks [fieldCount]uint16
	t.spell(t.contentSpellings(), &ranks)
	for _, d := range byRank {
		t.spell(d.keys, &ranks)
	}
	t.lastNamespacedRank = ranks
	t.spell(bareKeys, &ranks)
	t.spellUnits()
	for i, d := range dialects {
		t.addMarks(d, 1<<i)
	}
	return t
}

func (t *tables) spell(keys spellings, ranks *[fieldCount]uint16) {
	for f, spelt := range keys {
		for _, key := range spelt {
			ranks[f]++
			t.meanings[key] = meaning{field: f, rank: ranks[f]}
			if role := f.role(); role != RoleContent {
				t.described[generalise(key)] = Key{Role: role}
			}
		}
	}
}

func (t *tables) spellUnits() {
	for unit, keys := range unitKeys {
		for _, key := range keys {
			t.meanings[key], t.described[generalise(key)] = meaning{unit: uint8(turn.UnitNamed(unit))}, Key{Role: RoleCount}
		}
	}
}

func (t *tables) addMarks(d *dialect, bit dialectSet) {
	for _, key := range d.marks {
		m := t.meanings[key]
		m.marks |= bit
		t.meanings[key] = m
	}
	for _, key := range d.hints {
		m := t.meanings[key]
		m.hints |= bit
		t.meanings[key] = m
	}
	for _, prefix := range d.names {
		t.namePrefixes[prefix[0]] = append(t.namePrefixes[prefix[0]], namePrefix{prefix, bit})
	}
	if d.read != nil && len(d.marks)+len(d.scopes)+len(d.names)+len(d.hints) == 0 {
		t.always |= bit
	}
}

func (t *tables) dialectsOfScope(lowerScope string) dialectSet {
	set, known := t.ofScopes.Get(lowerScope)
	if known {
		return set
	}
	for i, d := range t.dialects {
		if containsAny("^"+lowerScope+"$", d.scopes...) {
			set |= 1 << i
		}
	}
	t.ofScopes.Add(strings.Clone(lowerScope), set)
	return set
}

func (t *tables) dialectsOfName(name string) dialectSet {
	var set dialectSet
	if name != "" {
		for _, candidate := range t.namePrefixes[name[0]] {
			if strings.HasPrefix(name, candidate.prefix) {
				set |= candidate.marks
			}
		}
	}
	return set
}
