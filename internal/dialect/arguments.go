package dialect

import (
	"encoding/binary"
	"strings"

	"github.com/tidwall/gjson"

	"github.com/otelcolgenai/otelcol-genai/internal/message"
)

// envelope is an instrumentation's record of a tool call. It often holds an id or a step number too, so that
// equal calls look equal only without it.
type envelope struct {
	// sign is text that the envelope always holds, which spares most values the parsing.
	sign string
	// when is a path that must exist, and arguments or result the path of what it holds. All are gjson's.
	when, arguments, result string
}

func unwrapArguments(text string) string {
	return unwrap(text, func(e *envelope) string { return e.arguments })
}
func unwrapResult(text string) string {
	return unwrap(text, func(e *envelope) string { return e.result })
}

// unwrap takes off each envelope that fits, in turn.
func unwrap(text string, path func(*envelope) string) string {
	for i := range index.envelopes {
		e := &index.envelopes[i]
		if path(e) == "" || !strings.Contains(text, e.sign) {
			continue
		}
		document := parseValue(text)
		if inner := document.Get(path(e)); document.Get(e.when).Exists() && inner.Type != gjson.Null && inner.Raw != "{}" && inner.Raw != "[]" {
			text = inner.String()
		}
	}
	return text
}

// eachArgument joins arguments that were sent as an attribute each.
func eachArgument(attributes message.Object, prefix string) any {
	arguments := message.Object{}
	for key, value := range attributes {
		if name, ok := strings.CutPrefix(key, prefix); ok {
			if decoded, ok := message.Unmarshal(message.AsText(value)); ok {
				value = decoded
			}
			arguments[name] = value
		}
	}
	if len(arguments) == 0 {
		return nil
	}
	return arguments
}

// argumentsHash hashes the arguments that a thread would show. Those that a sender withheld all look alike,
// and have no hash.
func (r *reading) argumentsHash() uint16 {
	var text string
	switch {
	case r.has(fieldArguments):
		text = unwrapArguments(documentOf(r.values[fieldArguments]))
	case r.has(fieldSpanInput):
		text = unwrapArguments(documentOf(r.values[fieldSpanInput]))
	case r.span.Events().Len() > 0 || r.viaMCP && hasContent(r.span.Attributes()):
		text = ContentOf(r.span, r.kind, nil).Arguments
	}
	if message.Withheld(text) {
		return 0
	}
	traceID := r.span.TraceID()
	return shortHash(text, binary.BigEndian.Uint64(traceID[8:]))
}
