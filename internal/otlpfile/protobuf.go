package otlpfile

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	"go.opentelemetry.io/collector/pdata/plog"
	"go.opentelemetry.io/collector/pdata/pmetric"
	"go.opentelemetry.io/collector/pdata/ptrace"
)

// The tags of a message's first two fields. The first is also a line feed, but no JSON text has the second.
const (
	firstFieldTag  = 0x0a
	secondFieldTag = 0x12
)

func isProtobuf(head []byte) bool {
	return len(head) > 1 && head[0] == firstFieldTag && head[1] != 0 && bytes.IndexByte(head, secondFieldTag) > 0
}

// isFramed knows the file exporter's protobuf, which has a four-byte length before each request.
func isFramed(head []byte) bool { return len(head) > 4 && head[0] < 0x08 && isProtobuf(head[4:]) }

func readProtobuf(in io.Reader, yield func(*Document, error) bool) error {
	message, err := io.ReadAll(io.LimitReader(in, maxDocumentBytes+1))
	if err != nil {
		return err
	}
	if len(message) > maxDocumentBytes {
		return errTooLarge
	}
	yield(decodeProtobuf(message))
	return nil
}

func readFrames(in io.Reader, yield func(*Document, error) bool) error {
	for number := 1; ; number++ {
		var length uint32
		err := binary.Read(in, binary.BigEndian, &length)
		if errors.Is(err, io.EOF) {
			return nil
		}
		if length > maxDocumentBytes {
			err = errTooLarge
		}
		var message bytes.Buffer
		if err == nil {
			_, err = io.CopyN(&message, in, int64(length))
		}
		if err != nil {
			return fmt.Errorf("request %d is cut short or damaged: %w", number, err)
		}
		document, err := decodeProtobuf(message.Bytes())
		if err != nil {
			err = fmt.Errorf("request %d: %w", number, err)
		}
		if !yield(document, err) {
			return nil
		}
	}
}

// decodeProtobuf tries each signal. They share their outer fields, but the types of their items' fields clash, except
// that a metric with a name of 16 bytes can pass for a span that has no span id.
func decodeProtobuf(message []byte) (*Document, error) {
	document := NewDocument()
	document.Form = otlpForm.name
	traces, tracesErr := (&ptrace.ProtoUnmarshaler{}).UnmarshalTraces(message)
	if tracesErr == nil && hasSpanID(traces) {
		document.Traces = traces
	} else if logs, err := (&plog.ProtoUnmarshaler{}).UnmarshalLogs(message); err == nil {
		document.Logs = logs
	} else if metrics, err := (&pmetric.ProtoUnmarshaler{}).UnmarshalMetrics(message); err == nil {
		document.Metrics = metrics
	} else if tracesErr == nil {
		document.Traces = traces
	} else {
		return nil, errors.New("it is binary, but not whole OTLP protobuf of traces, logs or metrics")
	}
	return document, nil
}

func hasSpanID(traces ptrace.Traces) bool {
	for _, resource := range traces.ResourceSpans().All() {
		for _, scope := range resource.ScopeSpans().All() {
			for _, span := range scope.Spans().All() {
				if !span.SpanID().IsEmpty() {
					return true
				}
			}
		}
	}
	return false
}
