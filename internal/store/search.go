package store

import (
	"bytes"
	"iter"
	"slices"
	"strings"
	"unicode/utf8"

	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/ptrace"
)

// Search finds a filter's text in spans, whatever its case and however deeply it is escaped as JSON.
// It is not safe for concurrent use.
type Search struct {
	needle, scratch []byte
	// pieces are the parts of the needle that a stored line spells alike. It has a letter for a line break or a tab.
	pieces [][]byte
}

// NewSearch returns a search for text.
func NewSearch(text string) *Search {
	needle := AppendFolded(nil, []byte(strings.TrimSpace(text)))
	return &Search{needle: needle, pieces: bytes.FieldsFunc(needle, func(r rune) bool { return r < ' ' })}
}

// MayMatch reports whether stored lines hold the text anywhere, keys included. It is much cheaper than
// reading them for Matches.
func (s *Search) MayMatch(stored []byte) bool {
	s.scratch = AppendFolded(s.scratch[:0], stored)
	return !slices.ContainsFunc(s.pieces, func(piece []byte) bool { return !bytes.Contains(s.scratch, piece) })
}

// Matches reports whether the text is in an id, a name or a value of any span.
func (s *Search) Matches(traces ptrace.Traces) bool {
	for _, text := range SearchedTexts(traces) {
		if s.IsIn(text) {
			return true
		}
	}
	return false
}

// IsIn reports whether a value holds the text.
func (s *Search) IsIn(value string) bool {
	s.scratch = AppendFolded(s.scratch[:0], []byte(value))
	return bytes.Contains(s.scratch, s.needle)
}

// Find returns the start and end of the first hits in a value, in bytes.
func (s *Search) Find(value string, most int) (hits [][]int) {
	if len(s.needle) == 0 || !s.IsIn(value) {
		return nil
	}
	// at and foldedAt are the same place in the value and in its folded form.
	text, at, foldedAt := []byte(value), 0, 0
	advanceTo := func(target int) int {
		for foldedAt < target {
			r, size := foldedRune(text[at:])
			at += size
			if r != noRune {
				foldedAt += utf8.RuneLen(r)
			}
		}
		return at
	}
	for len(hits) < most {
		ahead := bytes.Index(s.scratch[foldedAt:], s.needle)
		if ahead < 0 {
			break
		}
		start := advanceTo(foldedAt + ahead)
		hits = append(hits, []int{start, advanceTo(foldedAt + len(s.needle))})
	}
	return hits
}

// SearchedTexts yields each text of some spans that a search reads, after the name of its member or attribute.
func SearchedTexts(traces ptrace.Traces) iter.Seq2[string, string] {
	const serviceKey = "service.name"
	return func(yield func(where, text string) bool) {
		for _, resource := range traces.ResourceSpans().All() {
			service, ok := resource.Resource().Attributes().Get(serviceKey)
			if ok && !yieldValue(serviceKey, service, yield) {
				return
			}
			for _, scope := range resource.ScopeSpans().All() {
				for _, span := range scope.Spans().All() {
					if !yieldSpan(span, yield) {
						return
					}
				}
			}
		}
	}
}

func yieldSpan(span ptrace.Span, yield func(where, text string) bool) bool {
	more := yield("name", span.Name()) && yield("trace_id", span.TraceID().String()) && yield("span_id", span.SpanID().String()) &&
		yield("status_message", span.Status().Message()) && yieldAttributes(span.Attributes(), yield)
	for i := 0; more && i < span.Events().Len(); i++ {
		more = yieldAttributes(span.Events().At(i).Attributes(), yield)
	}
	return more
}

func yieldAttributes(attributes pcommon.Map, yield func(where, text string) bool) bool {
	for key, value := range attributes.All() {
		if !yieldValue(key, value, yield) {
			return false
		}
	}
	return true
}

func yieldValue(key string, v pcommon.Value, yield func(where, text string) bool) bool {
	switch v.Type() {
	case pcommon.ValueTypeStr:
		return yield(key, v.Str())
	case pcommon.ValueTypeMap:
		return yieldAttributes(v.Map(), func(_, text string) bool { return yield(key, text) })
	case pcommon.ValueTypeSlice:
		for _, element := range v.Slice().All() {
			if !yieldValue(key, element, yield) {
				return false
			}
		}
	}
	return true
}
