package reconcile

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/tidwall/gjson"
)

const (
	// maxTitleRows is how far down the header may be.
	maxTitleRows = 30
	maxColumns   = 500
)

// table is the rows of a CSV or JSON file.
type table struct {
	columns []string
	// each visits the rows, as often as it is called.
	each func(visit func(row) error) error
	// plainNumbers is set where the syntax says that the decimal sign is a point.
	plainNumbers bool
	// hasMore is set for a page of an API's reply that is not the last.
	hasMore bool
}

// row is a line of a CSV file, or a result in a JSON file.
type row struct {
	place string
	// cell returns a column's text, or nothing where it has none.
	cell func(column string) string
}

func (t *table) has(column string) bool { return slices.Contains(t.columns, column) }

var (
	notAWord      = regexp.MustCompile(`[^\pL\pN]+`)
	currencyWords = strings.NewReplacer("€", " eur", "£", " gbp", "¥", " jpy", "₹", " inr")
)

// columnName makes "Cost (USD)" and cost_usd the same.
func columnName(title string) string {
	return strings.Trim(notAWord.ReplaceAllString(currencyWords.Replace(strings.ToLower(title)), "_"), "_")
}

func trimCell(text string) string {
	text = strings.TrimFunc(text, func(r rune) bool { return unicode.IsSpace(r) || unicode.Is(unicode.Cf, r) })
	// Spreadsheets mark text with a leading apostrophe, or write it as a formula.
	if inner, ok := strings.CutPrefix(text, `="`); ok {
		return strings.TrimSuffix(inner, `"`)
	}
	return strings.Trim(text, "'")
}

func readTable(text []byte) (*table, error) {
	switch trimmed := bytes.TrimSpace(text); {
	case len(trimmed) == 0:
		return nil, errors.New("it is empty")
	case trimmed[0] == '{' || trimmed[0] == '[':
		return readJSON(trimmed)
	}
	for _, separator := range ",;\t|" {
		if t := readCSV(text, separator); t != nil {
			return t, nil
		}
	}
	return nil, errors.New("no header names a day and an amount or tokens: the least is the columns day, model and amount")
}

func newCSVReader(text []byte, separator rune) *csv.Reader {
	reader := csv.NewReader(bytes.NewReader(text))
	reader.Comma, reader.Comment, reader.FieldsPerRecord = separator, '#', -1
	reader.LazyQuotes, reader.TrimLeadingSpace = true, separator != '\t'
	return reader
}

// readCSV returns nil when this separator gives no header.
func readCSV(text []byte, separator rune) *table {
	reader := newCSVReader(text, separator)
	for range maxTitleRows {
		titles, err := reader.Read()
		if err != nil || len(titles) > maxColumns {
			return nil
		}
		t := &table{columns: columnNames(titles)}
		if t.isHeader() {
			headerLine, _ := reader.FieldPos(0)
			t.each = func(visit func(row) error) error { return t.eachLine(newCSVReader(text, separator), headerLine, visit) }
			return t
		}
	}
	return nil
}

func columnNames(titles []string) []string {
	names := make([]string, len(titles))
	for i, title := range titles {
		names[i] = columnName(title)
	}
	return names
}

func (t *table) eachLine(reader *csv.Reader, headerLine int, visit func(row) error) error {
	for {
		cells, err := reader.Read()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		line, _ := reader.FieldPos(0)
		if line <= headerLine || t.repeatsHeader(cells) {
			continue
		}
		if len(cells) > len(t.columns) && trimCell(strings.Join(cells[len(t.columns):], "")) != "" {
			return fmt.Errorf("line %d has more cells than the header: a value that holds %q needs quotes", line, reader.Comma)
		}
		// A quote that is left open would take the rows after it for one cell.
		if slices.ContainsFunc(cells, func(cell string) bool { return swallowsRows(cell, reader.Comma, len(t.columns)) }) {
			return fmt.Errorf("line %d has a quote that is not closed", line)
		}
		err = visit(row{fmt.Sprint("line ", line), func(column string) string {
			if i := slices.Index(t.columns, column); column != "" && i >= 0 && i < len(cells) {
				return trimCell(cells[i])
			}
			return ""
		}})
		if err != nil {
			return err
		}
	}
}

func swallowsRows(cell string, separator rune, columns int) bool {
	_, rest, _ := strings.Cut(cell, "\n")
	return strings.Count(rest, string(separator)) >= columns-1
}

func (t *table) repeatsHeader(cells []string) bool {
	return columnName(cells[0]) == t.columns[0] && slices.Equal(columnNames(cells), t.columns)
}

// readJSON reads an API's reply, or a list of them. Its rows are the objects of "data", or the "results" of each.
func readJSON(text []byte) (*table, error) {
	if !json.Valid(text) {
		return nil, errors.New("it is not one whole JSON value: give each page of a reply as a file, or all in a list")
	}
	t := &table{plainNumbers: true}
	document := gjson.ParseBytes(text)
	var walk func(node gjson.Result, outer map[string]string, visit func(map[string]string) error) error
	walk = func(node gjson.Result, outer map[string]string, visit func(map[string]string) error) (err error) {
		if node.IsArray() {
			node.ForEach(func(_, element gjson.Result) bool {
				err = walk(element, outer, visit)
				return err == nil
			})
			return err
		}
		if data := node.Get("data"); data.IsArray() {
			t.hasMore = node.Get("has_more").Bool()
			return walk(data, nil, visit)
		}
		cells := map[string]string{}
		maps.Copy(cells, outer)
		flatten(node, "", cells)
		if results := node.Get("results"); results.Get("0").Exists() {
			return walk(results, cells, visit)
		}
		return visit(cells)
	}
	err := walk(document, nil, func(cells map[string]string) error {
		for name := range cells {
			if !t.has(name) {
				t.columns = append(t.columns, name)
			}
			if len(t.columns) > maxColumns {
				return fmt.Errorf("its results have more than %d members", maxColumns)
			}
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	if !t.isHeader() {
		return nil, errors.New("it has no results with a day and an amount or tokens")
	}
	t.each = func(visit func(row) error) error {
		count := 0
		return walk(document, nil, func(cells map[string]string) error {
			count++
			return visit(row{fmt.Sprint("result ", count), func(column string) string { return cells[column] }})
		})
	}
	return t, nil
}

// flatten names a nested member by its path, as the providers' CSV files do: amount.value is amount_value.
func flatten(object gjson.Result, prefix string, cells map[string]string) {
	object.ForEach(func(key, value gjson.Result) bool {
		switch name := prefix + columnName(key.String()); {
		case value.IsObject() && prefix == "":
			flatten(value, name+"_", cells)
		case value.Type == gjson.Number:
			cells[name] = value.Raw
		case value.Type != gjson.JSON && name != "":
			cells[name] = strings.TrimSpace(value.String())
		}
		return len(cells) <= maxColumns
	})
}
