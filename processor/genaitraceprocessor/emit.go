package genaitraceprocessor

import (
	"encoding/json"
	"slices"
	"strings"

	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/otelcolgenai/otelcol-genai/internal/dialect"
	"github.com/otelcolgenai/otelcol-genai/internal/message"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// emitter adds the vocabularies of the emit option to spans.
type emitter struct {
	semconv, langfuse bool
	// ownRoots is set unless the pruner chooses the roots.
	ownRoots bool
	excerpts excerpts
}

func newEmitter(cfg *Config) *emitter {
	return &emitter{
		semconv: slices.Contains(cfg.Emit, emitSemconv), langfuse: slices.Contains(cfg.Emit, emitLangfuse),
		ownRoots: cfg.Keep != keepAISpans,
	}
}

// emit adds keys to the passing spans of a GenAI trace, whose root has its record by now.
func (e *emitter) emit(v *visit) {
	if !e.semconv && !e.langfuse {
		return
	}
	identity := identityOf(v.spans)
	for _, s := range v.passing {
		if !s.facts.IsGenAI() {
			continue
		}
		attributes, content, own := filler{s.span.Attributes()}, contentOf(s.span, s.facts.Kind), turn.Identity{}
		own.Fill(s.facts.Identity)
		own.Fill(&identity)
		if e.semconv {
			attributes.describe(&s.facts, &own, &content)
		}
		if e.langfuse {
			attributes.observe(&own, &content)
			e.excerpts.note(v.id, &s.facts, &content)
		}
	}
	if e.semconv {
		v.trace.emitted.count(v)
	}
	for _, s := range v.passing {
		if e.ownRoots && s.facts.Parent.IsZero() {
			e.emitOnRoot(v.id, s.span)
		}
	}
}

// chargePassing is chargeLeaving for spans that nothing holds back.
func (e *emitter) chargePassing(visits []*visit) {
	if !e.langfuse {
		return
	}
	for _, v := range visits {
		spans := make([]ptrace.Span, len(v.passing))
		for i, s := range v.passing {
			spans[i] = s.span
		}
		e.chargeLeaving(v, spans)
	}
}

// identityOf returns whose turn it is, as far as is known. Vendors filter spans by their own keys, not their root's.
func identityOf(spans []turn.Span) (identity turn.Identity) {
	for i := range spans[:min(len(spans), maxFoldedSpans)] {
		if !spans[i].Skipped {
			identity.Fill(spans[i].Identity)
		}
	}
	return identity
}

// contentOf reads a span's content, unless a copy could hide something from masking: JSON has bytes only as base64.
func contentOf(span ptrace.Span, kind turn.Kind) message.Content {
	opaque := hasNestedBytes(span.Attributes())
	for _, event := range span.Events().All() {
		opaque = opaque || hasNestedBytes(event.Attributes())
	}
	if opaque {
		return message.Content{}
	}
	return dialect.ContentOf(span, kind, nil)
}

func hasNestedBytes(attributes pcommon.Map) bool {
	for _, value := range attributes.All() {
		if value.Type() != pcommon.ValueTypeBytes && hasBytes(value) {
			return true
		}
	}
	return false
}

func hasBytes(value pcommon.Value) (found bool) {
	switch value.Type() {
	case pcommon.ValueTypeMap:
		for _, member := range value.Map().All() {
			found = found || hasBytes(member)
		}
	case pcommon.ValueTypeSlice:
		for _, element := range value.Slice().All() {
			found = found || hasBytes(element)
		}
	}
	return found || value.Type() == pcommon.ValueTypeBytes
}

func says(m message.Message) bool { return m.Text != "" || len(m.ToolCalls) > 0 }

// encode returns a list as JSON, or "" for an empty one. Masking finds a secret by the characters around
// it, so & and < stay as they are.
func encode[T any](list []T) string {
	var text strings.Builder
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false)
	if len(list) == 0 || encoder.Encode(list) != nil {
		return ""
	}
	return strings.TrimSuffix(text.String(), "\n")
}

// filler adds attributes, and never replaces one.
type filler struct{ pcommon.Map }

func (f filler) lacks(key string) bool {
	_, ok := f.Get(key)
	return !ok
}

// own returns the text that is under a key, or "".
func (f filler) own(key string) string {
	if value, ok := f.Get(key); ok {
		return value.AsString()
	}
	return ""
}

func (f filler) text(key, value string) {
	if f.lacks(key) {
		dialect.Writer{Map: f.Map}.Text(key, strings.ToValidUTF8(value, "\uFFFD"))
	}
}

func (f filler) number(key string, value turn.Count) {
	if f.lacks(key) {
		dialect.Writer{Map: f.Map}.Count(key, value)
	}
}
