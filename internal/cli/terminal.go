package cli

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"strings"
	"unicode"

	"golang.org/x/term"
	"golang.org/x/text/width"
)

// Stored text is anybody's, so all of it passes through this file on its way to a terminal.

// steersTerminal is true for control characters, and for those that reorder the text around them.
func steersTerminal(char rune) bool {
	return unicode.IsControl(char) && char != '\n' && char != '\t' || unicode.Is(unicode.Bidi_Control, char)
}

// printable writes such characters as JSON would, so that JSON keeps its meaning too.
func printable(text string) string {
	var out strings.Builder
	for _, char := range strings.ReplaceAll(text, "\r\n", "\n") {
		if steersTerminal(char) {
			fmt.Fprintf(&out, `\u%04x`, char)
		} else {
			out.WriteRune(char)
		}
	}
	return out.String()
}

var lineBreaks = strings.NewReplacer("\n", " ", "\t", " ")

func oneLine(text string) string { return lineBreaks.Replace(printable(text)) }

// terminalWriter makes whole lines printable.
type terminalWriter struct {
	out     io.Writer
	pending []byte
}

func (w *terminalWriter) Write(data []byte) (int, error) {
	w.pending = append(w.pending, data...)
	if bytes.IndexByte(data, '\n') < 0 {
		return len(data), nil
	}
	end := bytes.LastIndexByte(w.pending, '\n') + 1
	_, err := io.WriteString(w.out, printable(string(w.pending[:end])))
	w.pending = append(w.pending[:0], w.pending[end:]...)
	return len(data), err
}

func (w *terminalWriter) Close() error {
	_, err := io.WriteString(w.out, printable(string(w.pending)))
	return err
}

// printJSON prints a value on one line.
func (a *app) printJSON(value any) error {
	encoder := json.NewEncoder(&terminalWriter{out: a.stdout})
	encoder.SetEscapeHTML(false)
	return encoder.Encode(value)
}

func isTerminal(stream any) bool {
	file, ok := stream.(*os.File)
	return ok && term.IsTerminal(int(file.Fd()))
}

func cellsOf(char rune) int {
	if unicode.In(char, unicode.Mn, unicode.Me, unicode.Cf) {
		return 0
	}
	if kind := width.LookupRune(char).Kind(); kind == width.EastAsianWide || kind == width.EastAsianFullwidth {
		return 2
	}
	return 1
}

func displayWidth(text string) int {
	cells := 0
	for _, char := range text {
		cells += cellsOf(char)
	}
	return cells
}

func shortened(text string, cells int) string {
	if displayWidth(text) <= cells {
		return text
	}
	for i, char := range text {
		if cells -= cellsOf(char); cells < 1 {
			return text[:i] + "…"
		}
	}
	return text
}
