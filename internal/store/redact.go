package store

import (
	"slices"
	"strings"

	"github.com/otelcolgenai/otelcol-genai/internal/lines"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// erasedMark stands where a turn that stays named an owner that is gone.
const erasedMark = "[erased]"

// minOpaqueID is the length from which the id of a session or run is taken to be nothing else.
const minOpaqueID = 16

// Redactor takes the ids of an Erasure out of the stored lines of the turns that stay: a link to an erased
// trace, or a prompt that names an erased user. It is safe for concurrent use.
type Redactor struct {
	turns map[turn.TraceID]bool
	// ids holds each id, as JSON spells it, under one of its words.
	ids map[string][]string
	// wordLengths has a bit for the length of each word that is worth a look.
	wordLengths uint64
}

// NewRedactor returns the Redactor of an erasure.
func NewRedactor(erasure Erasure) *Redactor {
	r := &Redactor{turns: make(map[turn.TraceID]bool, len(erasure.Turns)), ids: map[string][]string{}, wordLengths: lengthBit(2 * len(turn.TraceID{}))}
	for _, id := range erasure.Turns {
		r.turns[id] = true
	}
	for _, owner := range erasure.Owners {
		// Other people's words are changed for good, so an id like "2026-05-01" or "batch-7" is left.
		if !owner.Gone() || !isDistinctive(owner.ID) || owner.Kind != OwnerKindUser && len(owner.ID) < minOpaqueID {
			continue
		}
		quoted := lines.AppendString(nil, owner.ID)
		if word := rarestWord(owner.ID); word != "" {
			r.ids[word] = append(r.ids[word], string(quoted[1:len(quoted)-1]))
			r.wordLengths |= lengthBit(len(word))
		}
	}
	return r
}

func lengthBit(length int) uint64 { return 1 << min(length, 63) }

// Redact returns JSON without the ids, or nil when it has none. A trace id becomes zeros.
func (r *Redactor) Redact(line []byte) []byte {
	text, changed := string(line), false
	for word := range words(text) {
		if r.wordLengths&lengthBit(len(word)) == 0 {
			continue
		}
		if len(word) == 2*len(turn.TraceID{}) {
			if id, err := turn.ParseTraceID(word); err == nil && r.turns[id] {
				text, changed = strings.ReplaceAll(text, word, strings.Repeat("0", len(word))), true
			}
		}
		for _, id := range r.ids[word] {
			for at := indexWhole(text, id); at >= 0; at = indexWhole(text, id) {
				text, changed = text[:at]+markFor(id)+text[at+len(id):], true
			}
		}
	}
	if !changed {
		return nil
	}
	return []byte(text)
}

// markFor keeps a line valid where an id of digits alone stood as a number.
func markFor(id string) string {
	if strings.Trim(id, digits) == "" {
		return "0"
	}
	return erasedMark
}

// NamesOwner reports whether a short text, such as a filter, holds the id of an owner that is gone, however plain.
func (s *Scrubber) NamesOwner(text string) bool {
	isNamed := func(owner Owner) bool { return owner.Gone() && containsWhole(text, owner.ID) }
	for word := range words(text) {
		if slices.ContainsFunc(s.owners[word], isNamed) {
			return true
		}
	}
	return slices.ContainsFunc(s.owners[""], isNamed)
}
