package otlpfile

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"regexp"
)

const byteOrderMark = "\ufeff"

// documentStart is how a document opens. At the start of a line, it shows that the one before was cut short.
var documentStart = regexp.MustCompile(`^\{\s*"(resource_?(?i:spans|logs|metrics)|batches)"`)

// splitter cuts a stream into its top-level JSON objects, whether they stand on lines, in an array or one after another.
// Unlike a json.Decoder, it counts lines and finds its way again after a broken object.
type splitter struct {
	in           *bufio.Reader
	line, column int
	// openArrays counts the brackets around the objects.
	openArrays int
	// lost is set after an error, until an object starts a line no further in than the last one did.
	lost   bool
	indent int
	text   []byte
}

func readJSON(in *bufio.Reader, yield func(*Document, error) bool) error {
	s := &splitter{in: in, line: 1}
	for {
		line, err := s.next()
		var document *Document
		if err == nil {
			document, err = decodeJSON(s.text, line)
		}
		if _, recoverable := errors.AsType[*LineError](err); err == nil || recoverable {
			if !yield(document, err) {
				return nil
			}
			continue
		}
		switch {
		case !errors.Is(err, io.EOF):
			return &LineError{s.line, err}
		case s.openArrays > 0 && !s.lost:
			return &LineError{s.line, errors.New("the file ends before its array does: it may be cut short")}
		}
		return nil
	}
}

func (s *splitter) readByte() (byte, error) {
	char, err := s.in.ReadByte()
	if err != nil {
		return 0, err
	}
	s.column++
	if char == '\n' || char == '\r' && s.peek(1) != "\n" {
		s.line, s.column = s.line+1, 0
	}
	return char, nil
}

func (s *splitter) peek(n int) string {
	next, _ := s.in.Peek(n)
	return string(next)
}

// next puts the next object in text, and returns its first line.
func (s *splitter) next() (int, error) {
	for blank := s.column == 0; ; blank = blank || s.column == 0 {
		if s.peek(len(byteOrderMark)) == byteOrderMark {
			_, _ = s.in.Discard(len(byteOrderMark)) // They are in the buffer.
			continue
		}
		startsDocument := s.lost && s.peek(1) == "{" && documentStart.MatchString(s.peek(64))
		char, err := s.readByte()
		switch {
		case err != nil:
			return 0, err
		case char == '{' && (!s.lost || startsDocument || blank && s.column <= s.indent):
			s.lost, s.indent = false, s.column
			return s.readObject()
		case isSpace(char):
		case s.lost:
			blank = false
		case char == '[':
			s.openArrays++
		case char == ']' && s.openArrays > 0:
			s.openArrays--
		case char != ',':
			s.lost, s.indent = true, max(s.indent, 1)
			return 0, &LineError{s.line, fmt.Errorf("%q is not the start of an OTLP JSON object", restOfLine(string([]byte{char})+s.peek(24)))}
		}
	}
}

func (s *splitter) readObject() (int, error) {
	first, depth := s.line, 1
	s.text = append(s.text[:0], '{')
	inString, escaped := false, false
	fail := func(line int, err error) (int, error) {
		s.lost = true
		return 0, &LineError{line, err}
	}
	for depth > 0 {
		if s.column == 0 && s.peek(1) == "{" && documentStart.MatchString(s.peek(64)) {
			return fail(first, errors.New("the JSON object is cut short"))
		}
		line := s.line
		char, err := s.readByte()
		switch {
		case errors.Is(err, io.EOF):
			return fail(first, errors.New("the file ends inside the JSON object that starts here"))
		case err != nil:
			return 0, err
		case len(s.text) >= maxDocumentBytes:
			return fail(first, errTooLarge)
		case inString && s.column == 0:
			return fail(line, errors.New("the line ends inside a JSON string"))
		case escaped:
			escaped = false
		case inString:
			inString, escaped = char != '"', char == '\\'
		case char == '"':
			inString = true
		case char == '{' || char == '[':
			depth++
		case char == '}' || char == ']':
			depth--
		}
		s.text = append(s.text, char)
	}
	return first, nil
}

// isSpace also takes the record separator of JSON text sequences, and the end-of-file mark of Windows' copy.
func isSpace(char byte) bool {
	return char == ' ' || char == '\t' || char == '\n' || char == '\r' || char == 0x1e || char == 0x1a
}

func restOfLine(text string) string {
	for i := range len(text) {
		if text[i] == '\n' || text[i] == '\r' {
			return text[:i]
		}
	}
	return text
}
