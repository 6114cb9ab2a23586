// Package otlpfile reads saved telemetry, as OTLP or in the forms of other tools, however an editor has left it.
package otlpfile

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"iter"
	"math"

	"github.com/klauspost/compress/zstd"
	"go.opentelemetry.io/collector/pdata/plog"
	"go.opentelemetry.io/collector/pdata/pmetric"
	"go.opentelemetry.io/collector/pdata/ptrace"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

const (
	// maxDocumentBytes bounds memory. A file may hold any number of documents.
	maxDocumentBytes = 1 << 30
	sniffBytes       = 64 << 10
	// maxWrappings allows for a compressed file that was compressed again on download.
	maxWrappings = 3
	// maxZstdWindow is the most that the zstd program itself allows by default.
	maxZstdWindow = 128 << 20
)

// ErrOverLimit ends a file that is longer than ReadAtMost allows.
var ErrOverLimit = errors.New("the file is over the limit")

var errTooLarge = errors.New("one document is over 1 GiB: save it as several")

// Document is one saved request, or several signals that were saved together.
type Document struct {
	// Line is where it starts, or 0 in a binary file.
	Line int
	// Form names what it was read from.
	Form string
	// Skipped counts the lines and objects of a program's other output. A file's last document has it.
	Skipped int
	Traces  ptrace.Traces
	Logs    plog.Logs
	Metrics pmetric.Metrics
}

// NewDocument returns a Document with nothing in it.
func NewDocument() *Document {
	return &Document{Traces: ptrace.NewTraces(), Logs: plog.NewLogs(), Metrics: pmetric.NewMetrics()}
}

// Take moves another document's telemetry to the end of this one.
func (d *Document) Take(other *Document) {
	other.Traces.ResourceSpans().MoveAndAppendTo(d.Traces.ResourceSpans())
	other.Logs.ResourceLogs().MoveAndAppendTo(d.Logs.ResourceLogs())
	other.Metrics.ResourceMetrics().MoveAndAppendTo(d.Metrics.ResourceMetrics())
}

// IsEmpty reports whether it has no span, log record or metric.
func (d *Document) IsEmpty() bool {
	return d.Traces.SpanCount() == 0 && d.Logs.LogRecordCount() == 0 && d.Metrics.MetricCount() == 0
}

// Size is its bytes as protobuf.
func (d *Document) Size() int {
	return (&ptrace.ProtoMarshaler{}).TracesSize(d.Traces) + (&plog.ProtoMarshaler{}).LogsSize(d.Logs) + (&pmetric.ProtoMarshaler{}).MetricsSize(d.Metrics)
}

// LineError is a part of a text file that cannot be read.
type LineError struct {
	Line int
	Err  error
}

func (e *LineError) Error() string { return fmt.Sprintf("line %d: %v", e.Line, e.Err) }
func (e *LineError) Unwrap() error { return e.Err }

// Read yields each document, or an error in place of what it cannot read. After an error it goes on where it can.
// The form is told from the content, never from a name.
// A file with nothing that can be read gives one error, which says what it seems to be.
func Read(source io.Reader) iter.Seq2[*Document, error] { return ReadAtMost(source, math.MaxInt64) }

// ReadAtMost is Read for a file that may unpack to no more than maxBytes. It ends with ErrOverLimit after that many.
func ReadAtMost(source io.Reader, maxBytes int64) iter.Seq2[*Document, error] {
	return func(yield func(*Document, error) bool) {
		if err := read(source, maxWrappings, maxBytes, yield); err != nil {
			yield(nil, err)
		}
	}
}

func read(source io.Reader, wrappings int, maxBytes int64, yield func(*Document, error) bool) error {
	in := bufio.NewReaderSize(&stickyReader{source: source, left: maxBytes}, sniffBytes)
	head, _ := in.Peek(sniffBytes) // An error comes again when reading reaches it.
	switch {
	case wrappings > 0 && bytes.HasPrefix(head, []byte{0x1f, 0x8b}):
		unpacked, err := gzip.NewReader(in)
		if err != nil {
			return err
		}
		return read(unpacked, wrappings-1, maxBytes, yield)
	case wrappings > 0 && bytes.HasPrefix(head, []byte{0x28, 0xb5, 0x2f, 0xfd}):
		unpacked, err := zstd.NewReader(in, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(maxZstdWindow))
		if err != nil {
			return err
		}
		defer unpacked.Close()
		return read(unpacked, wrappings-1, maxBytes, yield)
	case bytes.HasPrefix(head, []byte("PK\x03\x04")) || len(head) > 262 && string(head[257:262]) == "ustar" && head[99] == 0:
		return errors.New("it is a zip or tar archive: unpack it, and send the files in it")
	case isFramed(head):
		return readFrames(in, yield)
	case isProtobuf(head):
		return readProtobuf(in, yield)
	}
	if wide := wideEncoding(head); wide != nil {
		in = bufio.NewReaderSize(wide.NewDecoder().Reader(in), sniffBytes)
	}
	return readText(in, yield)
}

// wideEncoding knows UTF-16 and UTF-32 by their marks, or by the zeros around the ASCII character that JSON starts with.
func wideEncoding(head []byte) encoding.Encoding {
	if len(head) < 4 {
		return nil
	}
	switch {
	case head[0] == 0 && head[1] == 0:
		return utf32.UTF32(utf32.BigEndian, utf32.UseBOM)
	case head[2] == 0 && head[3] == 0:
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case head[0] == 0 || head[0] == 0xfe && head[1] == 0xff:
		return unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	case head[1] == 0 || head[0] == 0xff && head[1] == 0xfe:
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	}
	return nil
}

// stickyReader bounds its source, and repeats its error, which a bufio.Reader forgets once Peek has returned it.
type stickyReader struct {
	source io.Reader
	left   int64
	err    error
}

func (r *stickyReader) Read(buffer []byte) (n int, err error) {
	if r.err == nil {
		n, r.err = r.source.Read(buffer)
		r.left -= int64(n)
	}
	if r.left < 0 {
		n, r.err = 0, ErrOverLimit
	}
	return n, r.err
}
