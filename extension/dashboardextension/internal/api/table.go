package api

import (
	"bufio"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"strconv"
	"strings"
	"time"
	"unicode"

	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

type format string

const (
	formatCSV   format = "csv"
	formatJSON  format = "json"
	formatJSONL format = "jsonl"
	// formatLog writes each row's only column as a line of text.
	formatLog format = "log"
)

var contentTypes = map[format]string{
	formatCSV: "text/csv; charset=utf-8", formatJSON: jsonType, formatJSONL: "application/x-ndjson",
	formatLog: "text/plain; charset=utf-8",
}

func (p *params) format() format { return choice(p, "format", formatCSV, formatJSON, formatJSONL) }

// column is one column of a CSV file. A string is users' text, and a *string is a figure of our own.
type column[Row any] struct {
	name  string
	value func(Row) any
}

// table describes a download. The JSON formats write whole rows.
type table[Row any] struct {
	name    string
	format  format
	columns []column[Row]
}

// export records a download in the audit trail, then streams the rows that each yields.
func export[Row any](s *Server, w *response, r *http.Request, p *params, t table[Row], each func(yield func(Row) bool) error) error {
	marked := p.flag("bom") && t.format == formatCSV
	if p.err != nil {
		return p.err
	}
	if err := s.auditExport(r.Context(), t.name, p); err != nil {
		return err
	}
	w.Header().Set("Content-Type", contentTypes[t.format])
	w.Header().Set("Content-Disposition", fmt.Sprintf(`attachment; filename="%s.%s"`, t.name, t.format))
	// Until the buffer first fills, a failure can still be a proper error reply.
	out := bufio.NewWriterSize(w, 32<<10)
	if marked {
		_, _ = out.WriteString("\uFEFF") // without it, Excel reads the file in the system's own code page
	}
	write, finish := t.encoder(out)
	var writeErr error
	if err := each(func(row Row) bool { writeErr = write(row); return writeErr == nil }); err != nil {
		return err
	}
	if writeErr != nil {
		return writeErr
	}
	finish()
	return out.Flush()
}

// encoder may drop errors of single writes: out repeats its first one on every later call.
func (t table[Row]) encoder(out *bufio.Writer) (write func(Row) error, finish func()) {
	encoder := json.NewEncoder(out)
	switch t.format {
	case formatJSONL:
		return func(row Row) error {
			if line, ok := any(row).(json.RawMessage); ok {
				_, _ = out.Write(line)
				return out.WriteByte('\n')
			}
			return encoder.Encode(row)
		}, func() {}
	case formatJSON:
		_ = out.WriteByte('[')
		separator := ""
		return func(row Row) error {
			_, _ = out.WriteString(separator)
			separator = ","
			return encoder.Encode(row)
		}, func() { _, _ = out.WriteString("]\n") }
	case formatLog:
		return func(row Row) error {
			_, err := fmt.Fprintln(out, t.columns[0].value(row))
			return err
		}, func() {}
	}
	return t.csvEncoder(out)
}

func (t table[Row]) csvEncoder(out io.Writer) (write func(Row) error, finish func()) {
	writer, cells := csv.NewWriter(out), make([]string, len(t.columns))
	for i, c := range t.columns {
		cells[i] = c.name
	}
	_ = writer.Write(cells)
	return func(row Row) error {
		for i, c := range t.columns {
			cells[i] = cell(c.value(row))
		}
		return writer.Write(cells)
	}, writer.Flush
}

// cell leaves what is unknown empty.
func cell(value any) string {
	switch value := value.(type) {
	case string:
		return defused(strings.ToValidUTF8(value, "\uFFFD"))
	case *string:
		if value == nil {
			return ""
		}
		return *value
	case turn.Count:
		if !value.Known() {
			return ""
		}
		return strconv.FormatInt(value.Value(), 10)
	case float64:
		return strconv.FormatFloat(value, 'f', -1, 64)
	case time.Time:
		return value.UTC().Format(time.RFC3339Nano)
	}
	return fmt.Sprint(value)
}

// defused puts an apostrophe before text that a spreadsheet would run as a formula.
func defused(text string) string {
	for _, c := range text {
		if strings.ContainsRune("=+-@＝＋－＠\t\r\n", c) {
			return "'" + text
		}
		if !unicode.IsSpace(c) && unicode.IsGraphic(c) {
			break
		}
	}
	return text
}
