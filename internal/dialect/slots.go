package dialect

import (
	"cmp"
	"maps"
	"slices"
	"strings"
)

// slot is the part that a piece of content plays.
type slot uint8

const (
	slotSystem      slot = iota // the system prompt
	slotRequest                 // a list of messages, or a request that holds one
	slotFlatRequest             // the start of keys such as gen_ai.prompt.3.role
	slotQuestion                // what the user said, as it was said
	slotExchange                // a request's messages, and then the reply

	slotReply        // messages, or a response that holds them
	slotFlatReply    // the start of keys such as gen_ai.completion.0.role
	slotAnswer       // what the model said, as it was said
	slotReasoning    // what it thought
	slotToolRequests // the tools that it asked for

	slotArguments
	slotEachArgument // the start of keys that end in the name of an argument
	slotResult
	slotQuery
	slotDocuments
	slotFlatDocuments
	slotDocumentEvent // a key of an event that stands for one document

	// Whatever a span took and gave: messages, a tool's arguments and result, or a query and documents.
	slotInput
	slotOutput

	// The rest is masked as content, and not shown.
	slotOtherPrompt
	slotOtherReply
	slotOtherArguments
	slotOtherResult
	slotDefinitions     // of the tools that a model is offered
	slotFlatDefinitions // the start of keys such as llm.tools.0.tool.json_schema
	slotOther

	slotCount
)

func (s slot) place() Place {
	switch s {
	case slotSystem, slotRequest, slotFlatRequest, slotQuestion, slotExchange, slotOtherPrompt:
		return PlacePrompt
	case slotReply, slotFlatReply, slotAnswer, slotReasoning, slotToolRequests, slotOtherReply:
		return placeCompletion
	case slotArguments, slotEachArgument, slotOtherArguments:
		return placeToolArgument
	case slotResult, slotOtherResult:
		return placeToolResult
	case slotInput:
		return placeInput
	case slotOutput:
		return placeOutput
	}
	return PlaceOther
}

func (s slot) isPrefix() bool {
	return s == slotFlatRequest || s == slotFlatReply || s == slotFlatDocuments || s == slotEachArgument || s == slotFlatDefinitions
}

// contentKeys lists keys by slot, separated by blanks. In a list, a{b,c} stands for ab and ac, N for an index
// and a final * for any ending. A leading ? marks a key that other software uses too, and that is content only
// on a GenAI span.
type contentKeys map[slot]string

// eventKeys gives the slot of each attribute of an event.
type eventKeys map[string]slot

type contentKey struct {
	key     string
	slot    slot
	generic bool
	reshape func(any) any
}

func (t *tables) addContent(d *dialect) {
	for s := range slotCount {
		for _, pattern := range expand(d.content[s]) {
			key, generic := strings.CutPrefix(pattern, "?")
			t.slots[s] = append(t.slots[s], contentKey{key, s, generic, d.reshape})
			if s.isPrefix() {
				key += ".*"
			}
			description := Key{Role: RoleContent, Place: s.place(), Generic: generic}
			if start, ok := strings.CutSuffix(key, "*"); ok {
				description.OpenEnded = true
				t.openEnded[start] = description
			} else {
				t.described[key] = description
			}
		}
	}
	for name, keys := range d.events {
		for _, key := range slices.Sorted(maps.Keys(keys)) {
			t.events[name] = append(t.events[name], contentKey{key, keys[key], true, d.reshape})
		}
	}
}

// rankContent puts generic keys last in their slots, and has masking know the keys that only events have.
func (t *tables) rankContent() {
	rank := func(k contentKey) int {
		if k.generic {
			return 1
		}
		return 0
	}
	for _, keys := range t.slots {
		slices.SortStableFunc(keys, func(a, b contentKey) int { return cmp.Compare(rank(a), rank(b)) })
	}
	for _, keys := range t.events {
		for _, k := range keys {
			if _, known := t.described[k.key]; !known {
				t.described[k.key] = Key{Role: RoleContent, Generic: true}
			}
		}
	}
}

// contentSpellings returns the content keys that facts are made from.
func (t *tables) contentSpellings() spellings {
	keysOf := func(slots ...slot) (keys []string) {
		for _, s := range slots {
			for _, k := range t.slots[s] {
				keys = append(keys, k.key)
			}
		}
		return keys
	}
	return spellings{
		fieldPrompt: keysOf(slotSystem, slotRequest), fieldArguments: keysOf(slotArguments),
		fieldSpanInput: keysOf(slotInput), fieldSpanOutput: keysOf(slotOutput),
		fieldReply: keysOf(slotReply), fieldToolRequests: keysOf(slotToolRequests),
	}
}

// expand returns the keys of a list in which a{b,c} stands for ab and ac.
func expand(list string) []string {
	var keys []string
	for key := range strings.FieldsSeq(list) {
		head, rest, found := strings.Cut(key, "{")
		if !found {
			keys = append(keys, key)
			continue
		}
		choices, tail, _ := strings.Cut(rest, "}")
		for choice := range strings.SplitSeq(choices, ",") {
			keys = append(keys, expand(head+choice+tail)...)
		}
	}
	return keys
}
