package store

import (
	"bytes"
	"encoding/hex"
	"strings"
	"unicode"
	"unicode/utf16"
	"unicode/utf8"

	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/ptrace"
)

// Search finds a filter's text in spans, whatever its case and however deeply it is escaped as JSON.
// It is not safe for concurrent use.
type Search struct {
	needle, scratch []byte
}

// NewSearch returns a search for text.
func NewSearch(text string) *Search {
	return &Search{needle: appendFolded(nil, []byte(strings.TrimSpace(text)))}
}

// MayMatch reports whether stored lines hold the text anywhere, keys included. It is much cheaper than
// reading them for Matches.
func (s *Search) MayMatch(stored []byte) bool {
	s.scratch = appendFolded(s.scratch[:0], stored)
	return bytes.Contains(s.scratch, s.needle)
}

// Matches reports whether the text is in an id, a name or a value of any span.
func (s *Search) Matches(traces ptrace.Traces) bool {
	for _, resource := range traces.ResourceSpans().All() {
		if service, ok := resource.Resource().Attributes().Get("service.name"); ok && s.inValue(service) {
			return true
		}
		for _, scope := range resource.ScopeSpans().All() {
			for _, span := range scope.Spans().All() {
				if s.inSpan(span) {
					return true
				}
			}
		}
	}
	return false
}

func (s *Search) inSpan(span ptrace.Span) bool {
	if s.in(span.Name()) || s.in(span.TraceID().String()) || s.in(span.SpanID().String()) ||
		s.in(span.Status().Message()) || s.inMap(span.Attributes()) {
		return true
	}
	for _, event := range span.Events().All() {
		if s.inMap(event.Attributes()) {
			return true
		}
	}
	return false
}

func (s *Search) in(text string) bool { return s.MayMatch([]byte(text)) }

func (s *Search) inMap(m pcommon.Map) bool {
	for _, value := range m.All() {
		if s.inValue(value) {
			return true
		}
	}
	return false
}

func (s *Search) inValue(v pcommon.Value) bool {
	switch v.Type() {
	case pcommon.ValueTypeStr:
		return s.in(v.Str())
	case pcommon.ValueTypeMap:
		return s.inMap(v.Map())
	case pcommon.ValueTypeSlice:
		for _, element := range v.Slice().All() {
			if s.inValue(element) {
				return true
			}
		}
	}
	return false
}

// appendFolded lowers the case, reads \uXXXX escapes and drops backslashes.
func appendFolded(b, text []byte) []byte {
	for i := 0; i < len(text); {
		switch c := text[i]; {
		case c == '\\':
			r, size := escapedRune(text[i:])
			if r != 0 {
				b = utf8.AppendRune(b, unicode.ToLower(r))
			}
			i += size
		case c >= utf8.RuneSelf:
			r, size := utf8.DecodeRune(text[i:])
			b = utf8.AppendRune(b, unicode.ToLower(unicode.ToUpper(r)))
			i += size
		default:
			if c >= 'A' && c <= 'Z' {
				c += 'a' - 'A'
			}
			b = append(b, c)
			i++
		}
	}
	return b
}

// escapedRune reads a run of backslashes, and the code point after it if there is one.
func escapedRune(text []byte) (r rune, size int) {
	unit := func(text []byte) (rune, int) {
		rest := bytes.TrimLeft(text, `\`)
		slashes := len(text) - len(rest)
		var code [2]byte
		if slashes == 0 || len(rest) < 5 || rest[0] != 'u' {
			return 0, slashes
		}
		if _, err := hex.Decode(code[:], rest[1:5]); err != nil {
			return 0, slashes
		}
		return rune(code[0])<<8 | rune(code[1]), slashes + 5
	}
	if r, size = unit(text); utf16.IsSurrogate(r) {
		low, more := unit(text[size:])
		return utf16.DecodeRune(r, low), size + more
	}
	return r, size
}
