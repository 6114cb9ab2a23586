package otlpfile

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"unicode/utf8"

	"go.opentelemetry.io/collector/pdata/plog"
	"go.opentelemetry.io/collector/pdata/pmetric"
	"go.opentelemetry.io/collector/pdata/ptrace"
)

// maxEnvelopes bounds how deep in an API's reply a document is looked for.
const maxEnvelopes = 3

func decodeJSON(text []byte, firstLine int) (*Document, error) {
	lineAt := func(offset int) int { return firstLine + bytes.Count(text[:min(offset, len(text))], []byte("\n")) }
	if !utf8.Valid(text) {
		return nil, &LineError{lineAt(validPrefix(text)), errors.New("the text is not UTF-8 or UTF-16: save the file as UTF-8")}
	}
	document := NewDocument()
	document.Line = firstLine
	err := document.addObject(text, maxEnvelopes)
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		return nil, &LineError{lineAt(int(syntax.Offset) - 1), err}
	}
	if err != nil {
		return nil, &LineError{firstLine, err}
	}
	return document, nil
}

func validPrefix(text []byte) int {
	offset := 0
	for offset < len(text) {
		char, size := utf8.DecodeRune(text[offset:])
		if char == utf8.RuneError && size == 1 {
			break
		}
		offset += size
	}
	return offset
}

func (d *Document) addObject(text []byte, envelopes int) error {
	var members map[string]json.RawMessage
	if err := json.Unmarshal(text, &members); err != nil {
		return err
	}
	keys, found := slices.Sorted(maps.Keys(members)), false
	for _, key := range keys {
		var err error
		switch value := members[key]; {
		case key == "resourceSpans" || key == "resource_spans" || key == "batches":
			err = addSignal("resourceSpans", value, (&ptrace.JSONUnmarshaler{}).UnmarshalTraces, func(traces ptrace.Traces) {
				traces.ResourceSpans().MoveAndAppendTo(d.Traces.ResourceSpans())
			})
		case key == "resourceLogs" || key == "resource_logs":
			err = addSignal("resourceLogs", value, (&plog.JSONUnmarshaler{}).UnmarshalLogs, func(logs plog.Logs) {
				logs.ResourceLogs().MoveAndAppendTo(d.Logs.ResourceLogs())
			})
		case key == "resourceMetrics" || key == "resource_metrics":
			err = addSignal("resourceMetrics", value, (&pmetric.JSONUnmarshaler{}).UnmarshalMetrics, func(metrics pmetric.Metrics) {
				metrics.ResourceMetrics().MoveAndAppendTo(d.Metrics.ResourceMetrics())
			})
		case (key == "trace" || key == "result") && envelopes > 0 && bytes.HasPrefix(value, []byte("{")):
			// Tempo's and Jaeger's query APIs put the document in a reply.
			err = d.addObject(value, envelopes-1)
		default:
			continue
		}
		if err != nil {
			return fmt.Errorf("%s: %w", key, err)
		}
		found = true
	}
	switch {
	case found || len(keys) == 0:
		return nil
	case members["v"] != nil:
		return d.addStored(text, members)
	}
	return fmt.Errorf("the object is not OTLP: it has no resourceSpans, resourceLogs, resourceMetrics or batches, but %.80s", strings.Join(keys, ", "))
}

// addSignal reads a list of resources as OTLP has it, or else as other writers do.
func addSignal[Data any](key string, resources []byte, unmarshal func([]byte) (Data, error), add func(Data)) error {
	request := slices.Concat([]byte(`{"`+key+`":`), resources, []byte("}"))
	// pdata skips keys that it does not know, so the old ones would be lost without an error.
	if !bytes.Contains(request, []byte(`"instrumentationLibrary`)) && !bytes.Contains(request, []byte(`"instrumentation_library`)) {
		if data, err := unmarshal(request); err == nil {
			add(data)
			return nil
		}
	}
	request, err := normalized(request)
	if err != nil {
		return err
	}
	data, err := unmarshal(request)
	if err != nil {
		// The rest quotes the text around the fault, which may be private.
		reason, _, _ := strings.Cut(err.Error(), ", error found in")
		return errors.New(reason)
	}
	add(data)
	return nil
}
