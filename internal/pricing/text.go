package pricing

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"unicode/utf8"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// utf8Text undoes what editors do to a JSON file: a byte order mark, or UTF-16.
func utf8Text(data []byte) ([]byte, error) {
	var unmarked transform.Transformer = transform.Nop
	// JSON starts with an ASCII character, so a zero beside it shows UTF-16 that has no mark.
	switch {
	case len(data) >= 2 && data[0] == 0:
		unmarked = unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM).NewDecoder()
	case len(data) >= 2 && data[1] == 0:
		unmarked = unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM).NewDecoder()
	}
	text, _, err := transform.Bytes(unicode.BOMOverride(unmarked), data)
	if err != nil || !utf8.Valid(text) {
		return nil, errors.New("it is not UTF-8 or UTF-16 text: save it as UTF-8")
	}
	return text, nil
}

// withLine says where in the text a syntax error is.
func withLine(err error, text []byte) error {
	syntax, ok := errors.AsType[*json.SyntaxError](err)
	if !ok {
		return err
	}
	return fmt.Errorf("line %d: %w", 1+bytes.Count(text[:min(int(syntax.Offset), len(text))], []byte("\n")), err)
}
