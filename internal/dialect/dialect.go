// Package dialect reads a span of any known instrumentation into the facts that the fold needs, and
// stamps those facts on the span so that they outlast masking.
//
// To add a dialect, write one file with a dialect value and list it in all.
package dialect

import "strings"

// all lists the dialects. An earlier one decides a span's kind, and its spelling of a field wins.
var all = []*dialect{
	&events, &logfire, &langSmith, &claudeCode, &vercel, &springAI, &adk, &genkit, &mastra, &dvara, &dagstack,
	&mcp, &openInference, &langfuse, &mlflow, &liteLLM, &openLLMetry, &openLIT, &strands, &microsoft,
	&langChain, &langChain4j, &sentry, &guardrails, &vectorStores, &semconv,
}

// dialect is what one family of instrumentations does differently.
type dialect struct {
	// keys gives the dialect's spellings of fields, best first. They are tried on every span, after
	// those of the conventions, because instrumentations borrow each other's keys.
	keys spellings
	// read runs on a span that has one of the marks as an attribute, a scope that contains one of
	// scopes, or a name that starts with one of names. With none of the three it runs on every span.
	read                 func(*reading)
	marks, scopes, names []string
}

type spellings map[field][]string

// dialectSet has one bit for each entry of all.
type dialectSet uint32

// meaning is what an attribute key says.
type meaning struct {
	field field
	rank  uint16 // the lowest wins
	marks dialectSet
}

type namePrefix struct {
	prefix string
	marks  dialectSet
}

var (
	meanings map[string]meaning
	// namePrefixes is indexed by a name's first byte.
	namePrefixes [256][]namePrefix
	always       dialectSet
	// lastNamespacedRank is the rank after which the bare keys of each field begin.
	lastNamespacedRank [fieldCount]uint16
)

func init() {
	meanings = map[string]meaning{}
	var ranks [fieldCount]uint16
	spell := func(keys spellings) {
		for f, spelt := range keys {
			for _, key := range spelt {
				ranks[f]++
				meanings[key] = meaning{field: f, rank: ranks[f]}
			}
		}
	}
	spell(semconv.keys)
	for _, d := range all[:len(all)-1] {
		spell(d.keys)
	}
	lastNamespacedRank = ranks
	spell(bareKeys)
	for i, d := range all {
		bit := dialectSet(1) << i
		for _, key := range d.marks {
			m := meanings[key]
			m.marks |= bit
			meanings[key] = m
		}
		for _, prefix := range d.names {
			namePrefixes[prefix[0]] = append(namePrefixes[prefix[0]], namePrefix{prefix, bit})
		}
		if len(d.marks)+len(d.scopes)+len(d.names) == 0 {
			always |= bit
		}
	}
}

func dialectsOfScope(scope string) dialectSet {
	set, scope := always, strings.ToLower(scope)
	for i, d := range all {
		for _, part := range d.scopes {
			if strings.Contains(scope, part) {
				set |= 1 << i
			}
		}
	}
	return set
}

func dialectsOfName(name string) dialectSet {
	var set dialectSet
	if name != "" {
		for _, candidate := range namePrefixes[name[0]] {
			if strings.HasPrefix(name, candidate.prefix) {
				set |= candidate.marks
			}
		}
	}
	return set
}
