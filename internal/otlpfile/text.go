package otlpfile

import (
	"bufio"
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/tidwall/gjson"
)

// telemetryWords tells a broken span from a program's other output.
var telemetryWords = regexp.MustCompile(`(?i)["' ](trace_?id|span_?id|resource_?(spans|logs)|batches)["']?:`)

// textFile is one text file while it is read. Whether a line of it is a fault depends on what the rest turns out to be.
type textFile struct {
	yield   func(*Document, error) bool
	stopped bool
	// recognised is set once telemetry was read, and printed once some was of a form that programs print.
	recognised, printed bool
	// broken holds the faults in telemetry that come before any was read.
	broken []error
	// others holds the first of the lines and objects that are not telemetry, and otherCount counts them all.
	others     []error
	otherCount int
	// foreign and unknown describe the first object of a known kind that cannot be read, and the first of no known kind.
	foreign, unknown string
}

func readText(in *bufio.Reader, yield func(*Document, error) bool) error {
	head, _ := in.Peek(sniffBytes) // An error comes again when reading reaches it.
	head = slices.Clone(head)
	f, s := &textFile{yield: yield}, &splitter{in: in, line: 1}
	for !f.stopped {
		line, err := s.next()
		_, recoverable := errors.AsType[*LineError](err)
		switch {
		case err == nil:
			f.decode(s.text, line)
		case recoverable:
			f.fault(err, s.text)
		case !errors.Is(err, io.EOF):
			return &LineError{s.line, err}
		default:
			if s.openArrays > 0 && !s.lost {
				f.report(&LineError{s.line, errors.New("the file ends before its array does: it may be cut short")})
			}
			return f.finish(head)
		}
	}
	return nil
}

func (f *textFile) emit(document *Document, err error) {
	f.stopped = f.stopped || !f.yield(document, err)
}

// report passes on a fault in telemetry, once the file is known to have some that can be read.
func (f *textFile) report(err error) {
	if f.recognised {
		f.emit(nil, err)
	} else if len(f.broken) < maxProblems {
		f.broken = append(f.broken, err)
	}
}

// fault takes text that is no whole object.
func (f *textFile) fault(err error, text []byte) {
	// A file that was copied from a page keeps its fence or a comment.
	if line, ok := errors.AsType[strayText](err); ok && (strings.HasPrefix(string(line), "```") || strings.HasPrefix(string(line), "//")) {
		return
	}
	if telemetryWords.Match(text) || errors.Is(err, errEndsInside) || errors.Is(err, errTooLarge) {
		f.report(err)
	} else {
		f.passOver(err)
	}
}

func (f *textFile) passOver(err error) {
	f.otherCount++
	if len(f.others) < maxProblems {
		f.others = append(f.others, err)
	}
}

func (f *textFile) decode(text []byte, line int) {
	node, err := parse(text, line)
	if err != nil {
		f.fault(err, text)
		return
	}
	b := newBuilder()
	b.search(node, maxWrappers)
	if b.matched == nil {
		if o := objectOf(node); len(o.members) > 0 || !o.node.IsObject() {
			f.foreign, f.unknown = cmp.Or(f.foreign, b.foreign), cmp.Or(f.unknown, describeObject(o))
			f.passOver(&LineError{line, errors.New("this seems to be " + cmp.Or(b.foreign, describeObject(o)))})
		}
		return
	}
	if len(b.problems) == 0 || !b.document.IsEmpty() {
		f.recognised, f.printed = true, f.printed || b.matched.printed
		for _, err := range f.broken {
			f.emit(nil, err)
		}
		f.broken = nil
		b.document.Line, b.document.Form = line, b.matched.name
		f.emit(b.document, nil)
	}
	for _, err := range b.problems {
		f.report(&LineError{line, err})
	}
}

// finish says what became of all that was not telemetry. A file that has none gets one error.
func (f *textFile) finish(head []byte) error {
	switch {
	case f.printed && f.otherCount > 0:
		rest := NewDocument()
		rest.Skipped = f.otherCount
		f.emit(rest, nil)
	case f.recognised:
		for _, err := range f.others {
			f.emit(nil, err)
		}
		if more := f.otherCount - len(f.others); more > 0 {
			f.emit(nil, fmt.Errorf("%d more lines are not telemetry", more))
		}
	case len(f.broken) > 0 || f.otherCount > 0:
		return f.verdict(head)
	}
	return nil
}

func (f *textFile) verdict(head []byte) error {
	what := describeHead(head)
	if what == "" && len(f.broken) > 0 {
		return f.broken[0]
	}
	if what = cmp.Or(what, f.foreign, f.unknown); what != "" {
		return errors.New("it seems to be " + what)
	}
	if _, isText := errors.AsType[strayText](f.others[0]); !isText {
		return f.others[0]
	}
	return errors.New("it seems to be text with no spans in it: send " + formsThatAreRead)
}

// parse reads JSON, or else an object as Node or Python prints it.
func parse(text []byte, firstLine int) (gjson.Result, error) {
	lineAt := func(offset int) int { return firstLine + bytes.Count(text[:min(offset, len(text))], []byte("\n")) }
	if !utf8.Valid(text) {
		return gjson.Result{}, &LineError{lineAt(validPrefix(text)), errors.New("the text is not UTF-8 or UTF-16: save the file as UTF-8")}
	}
	if json.Valid(text) {
		return gjson.ParseBytes(text), nil
	}
	if converted, ok := literalAsJSON(string(text)); ok {
		return gjson.Parse(converted), nil
	}
	err := json.Unmarshal(text, new(json.RawMessage))
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		firstLine = lineAt(int(syntax.Offset) - 1)
	}
	return gjson.Result{}, &LineError{firstLine, err}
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

// isJSON reports whether a text is a JSON object or list. Unlike gjson, the standard library bounds the depth.
func isJSON(text string) bool {
	return (strings.HasPrefix(text, "{") || strings.HasPrefix(text, "[")) && json.Valid([]byte(text))
}

// isScalar reports whether a text is a JSON string, number, truth value or null.
func isScalar(text string) bool { return json.Valid([]byte(text)) && !isJSON(strings.TrimSpace(text)) }

func compact(node gjson.Result) string {
	var out bytes.Buffer
	if json.Compact(&out, []byte(node.Raw)) != nil {
		return node.Raw
	}
	return out.String()
}
