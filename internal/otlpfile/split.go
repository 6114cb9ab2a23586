package otlpfile

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"regexp"
	"unicode"
)

const (
	byteOrderMark = "\ufeff"
	escape        = 0x1b
)

var (
	// documentStart is how OTLP opens. At the start of a line, it shows that the object before was cut short.
	documentStart = regexp.MustCompile(`^\{\s*"(resource_?(?i:spans|logs|metrics)|batches)"`)
	// objectStart tells an object in a line of text from any other brace.
	objectStart = regexp.MustCompile(`^\{\s*(["']|\w+:)`)
	// margin is what Docker Compose, kubectl and CI put before each line of a program's output.
	margin = regexp.MustCompile(`^(\x1b\[[\d;]*m)?([\w.-]+ +\|(\x1b\[[\d;]*m)? ?|\[pod/\S+\] )?(\d{4}-\d\d-\d\dT[\d:.]+(Z|[+-]\d\d:\d\d) )?`)
	colour = regexp.MustCompile(`^\x1b\[[\d;]*m`)
)

// splitter cuts a stream into its top-level objects, whether they stand on lines, in an array, one after another or
// among other output. Unlike a json.Decoder, it counts lines and finds its way again after a broken object.
type splitter struct {
	in           *bufio.Reader
	line, column int
	// openArrays counts the brackets around the objects.
	openArrays int
	// lost is set after a broken object, until one starts a line no further in than the last one did.
	lost   bool
	indent int
	// trimmed is the last line whose margin was removed.
	trimmed int
	text    []byte
}

// strayText is a line that holds no object.
type strayText string

func (t strayText) Error() string {
	return fmt.Sprintf("%q is not the start of a JSON object", string(t))
}

// peekByte returns the next byte that is not a margin or a colour, and leaves it unread.
func (s *splitter) peekByte() (byte, error) {
	for {
		next, err := s.in.Peek(1)
		switch {
		case err != nil:
			return 0, err
		case next[0] == byteOrderMark[0] && s.column == 0 && s.peek(len(byteOrderMark)) == byteOrderMark:
			s.discard(len(byteOrderMark))
		case s.trimmed < s.line:
			s.trimmed = s.line
			if !isSpace(next[0]) && next[0] != '{' && next[0] != '"' {
				s.discard(len(margin.FindString(s.peek(160))))
			}
		case next[0] == escape && colour.MatchString(s.peek(24)):
			s.discard(len(colour.FindString(s.peek(24))))
		default:
			return next[0], nil
		}
	}
}

// advance reads the byte that peekByte returned.
func (s *splitter) advance(char byte) {
	s.discard(1)
	s.column++
	if char == '\n' || char == '\r' && s.peek(1) != "\n" {
		s.line, s.column = s.line+1, 0
	}
}

func (s *splitter) discard(n int) { _, _ = s.in.Discard(n) } // They are in the buffer.

func (s *splitter) peek(n int) string {
	next, _ := s.in.Peek(n)
	return string(next)
}

// next puts the next object in text, and returns its first line. A string in a list counts too, if it holds an object.
func (s *splitter) next() (int, error) {
	arraysBefore, blank := s.openArrays, s.column == 0
	for {
		if s.column == 0 {
			arraysBefore, blank = s.openArrays, true
		}
		char, err := s.peekByte()
		switch {
		case err != nil:
			return 0, err
		case char == byteOrderMark[0] && s.peek(len(byteOrderMark)) == byteOrderMark:
			s.discard(len(byteOrderMark))
			continue
		case char == '{' && (!s.lost || blank && s.column <= s.indent || documentStart.MatchString(s.peek(64))):
			return s.readValue()
		case char == '"' && !s.lost && s.peek(2) == `"{`:
			return s.readValue()
		case isSpace(char):
		case s.lost && (!blank || !unicode.IsLetter(rune(char))):
			blank = false
		case char == '[':
			s.openArrays++
		case char == ']' && s.openArrays > 0:
			s.openArrays--
		case char != ',':
			s.openArrays = arraysBefore // The bracket was that of "[INFO]".
			return s.readText()
		}
		s.advance(char)
	}
}

// readText reads a line of other text, or the object that follows a logger's prefix on it.
func (s *splitter) readText() (int, error) {
	line, opening := s.line, strayText(restOfLine(s.peek(25)))
	quoted, last := false, byte(0)
	for s.line == line {
		char, err := s.peekByte()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return 0, err
		}
		if char == '{' && !quoted && objectStart.MatchString(s.peek(64)) {
			return s.readValue()
		}
		// This is the middle of an object whose start is missing, so those that follow are its parts.
		s.lost = s.lost || char == ':' && last == '"'
		quoted, last = quoted || char == '"', char
		s.advance(char)
	}
	s.text = s.text[:0]
	return 0, &LineError{line, opening}
}

// readValue reads an object or a string to its end.
func (s *splitter) readValue() (int, error) {
	first := s.line
	s.text, s.indent, s.lost = s.text[:0], s.column, true
	var state nesting
	for len(s.text) == 0 || state.depth > 0 || state.quote != 0 {
		char, err := s.peekByte()
		switch {
		case errors.Is(err, io.EOF):
			return 0, &LineError{first, errEndsInside}
		case err != nil:
			return 0, err
		case char == '{' && s.column == 0 && state.depth > 0 && (!state.wantsValue() || documentStart.MatchString(s.peek(64))):
			return 0, &LineError{first, errors.New("the JSON object is cut short")}
		case len(s.text) >= maxDocumentBytes:
			return 0, &LineError{first, errTooLarge}
		case state.quote != 0 && (char == '\n' || char == '\r'):
			return 0, &LineError{s.line, errors.New("the line ends inside a JSON string")}
		}
		state.pass(char)
		s.text = append(s.text, char)
		s.advance(char)
	}
	s.lost = false
	return first, nil
}

var errEndsInside = errors.New("the file ends inside the JSON object that starts here")

// nesting follows brackets and strings, in the quotes of JSON, Python or JavaScript.
type nesting struct {
	depth   int
	quote   byte
	escaped bool
	// last is the last byte outside strings that is not white space.
	last byte
}

func (n *nesting) pass(char byte) {
	switch {
	case n.escaped:
		n.escaped = false
	case n.quote != 0 && char == n.quote:
		n.quote = 0
	case n.quote != 0:
		n.escaped = char == '\\'
	case isSpace(char):
	default:
		n.last = char
		switch {
		case isQuote(char):
			n.quote = char
		case char == '{' || char == '[':
			n.depth++
		case char == '}' || char == ']':
			n.depth--
		}
	}
}

func (n *nesting) wantsValue() bool { return n.last == '[' || n.last == ',' || n.last == ':' }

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
