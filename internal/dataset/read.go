package dataset

import (
	"bytes"
	"cmp"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/tidwall/gjson"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// The names that other tools give a case's members, best first.
var (
	idNames       = []string{"id", "name"}
	inputNames    = []string{"input", "inputs", "question"}
	expectedNames = []string{"expected", "expected_output", "expectedoutput", "__expected", "ideal", "output", "answer"}
)

// Read returns the cases of a file of JSON Lines or CSV. A case has no id unless the file gives one.
func Read(file []byte) ([]Case, error) {
	if bytes.HasPrefix(file, []byte("\xff\xfe")) || bytes.HasPrefix(file, []byte("\xfe\xff")) {
		file, _, _ = transform.Bytes(unicode.UTF16(unicode.LittleEndian, unicode.ExpectBOM).NewDecoder(), file) // it mends what it cannot read
	}
	file = bytes.TrimPrefix(file, []byte("\uFEFF"))
	if !utf8.Valid(file) {
		return nil, fmt.Errorf("%w: the file is not UTF-8: save it as CSV UTF-8", ErrInvalid)
	}
	read := readCSV
	if opening := bytes.TrimSpace(file); bytes.HasPrefix(opening, []byte("{")) || bytes.HasPrefix(opening, []byte("[")) {
		read = readJSON
	}
	var cases []Case
	err := read(file, func(place string, row map[string]string) error {
		first := func(names []string) string {
			at := slices.IndexFunc(names, func(name string) bool { return row[name] != "" })
			return row[names[max(at, 0)]]
		}
		c := Case{ID: strings.TrimSpace(first(idNames)), Input: first(inputNames), Expected: first(expectedNames)}
		c.TraceID, _ = turn.ParseTraceID(row["trace_id"]) // another tool's id names no turn
		if strings.TrimSpace(c.Input) == "" {
			return fmt.Errorf("%s has no input, which is a column or member named %s", place, strings.Join(inputNames, " or "))
		}
		if cases = append(cases, c); len(cases) > MaxCases {
			return fmt.Errorf("a dataset holds %d cases", MaxCases)
		}
		return nil
	})
	if err == nil && cases == nil {
		err = errors.New("the file has no case")
	}
	if err != nil {
		return nil, fmt.Errorf("%w: %w", ErrInvalid, err)
	}
	return cases, nil
}

func columnName(text string) string {
	return strings.ReplaceAll(strings.ToLower(strings.TrimSpace(text)), " ", "_")
}

// readJSON takes one object a line, or one list of them.
func readJSON(file []byte, add func(place string, row map[string]string) error) error {
	addObject := func(place string, object gjson.Result) error {
		row := map[string]string{}
		for name, value := range object.ForEach {
			row[columnName(name.Str)] = value.String()
		}
		return add(place, row)
	}
	if whole := gjson.ParseBytes(file); whole.IsArray() && gjson.ValidBytes(file) {
		for i, object := range whole.Array() {
			if err := addObject(fmt.Sprint("case ", i+1), object); err != nil {
				return err
			}
		}
		return nil
	}
	for i, line := range bytes.Split(file, []byte("\n")) {
		if len(bytes.TrimSpace(line)) == 0 {
			continue
		}
		if !gjson.ValidBytes(line) {
			return fmt.Errorf("line %d is not JSON", i+1)
		}
		if err := addObject(fmt.Sprint("line ", i+1), gjson.ParseBytes(line)); err != nil {
			return err
		}
	}
	return nil
}

func readCSV(file []byte, add func(place string, row map[string]string) error) error {
	heading, _, _ := bytes.Cut(bytes.TrimSpace(file), []byte("\n"))
	reader := csv.NewReader(bytes.NewReader(file))
	reader.FieldsPerRecord = -1
	reader.Comma = slices.MaxFunc([]rune{',', ';', '\t'}, func(a, b rune) int {
		return cmp.Compare(bytes.Count(heading, []byte{byte(a)}), bytes.Count(heading, []byte{byte(b)}))
	})
	var names []string
	for {
		cells, err := reader.Read()
		switch {
		case errors.Is(err, io.EOF):
			return nil
		case err != nil:
			return err
		case strings.TrimSpace(strings.Join(cells, "")) == "":
			continue
		case names == nil:
			names = cells
			continue
		}
		line, _ := reader.FieldPos(0)
		if len(cells) > len(names) && strings.Join(cells[len(names):], "") != "" {
			return fmt.Errorf("line %d has more cells than the heading: put a text with a %q in quotes", line, reader.Comma)
		}
		row := map[string]string{}
		for i, cell := range cells[:min(len(cells), len(names))] {
			row[columnName(names[i])] = undefused(cell)
		}
		if err := add(fmt.Sprint("line ", line), row); err != nil {
			return err
		}
	}
}

// undefused takes off the apostrophe that an export puts before text that a spreadsheet would run.
func undefused(cell string) string {
	if rest, ok := strings.CutPrefix(cell, "'"); ok && strings.IndexAny(strings.TrimLeft(rest, " "), "=+-@＝＋－＠\t\r\n") == 0 {
		return rest
	}
	return cell
}
