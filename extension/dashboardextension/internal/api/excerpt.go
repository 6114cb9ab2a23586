package api

import (
	"iter"
	"slices"
	"strings"
	"unicode"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/otelcolgenai/otelcol-genai/internal/store"
)

const (
	maxExcerpts = 3
	// maxMarks is for each search in an excerpt.
	maxMarks = 16
	// An excerpt has maxLineRunes, of which leadRunes come before its first hit.
	maxLineRunes = 200
	leadRunes    = 40
)

// excerpt is the text around a hit, on one line.
type excerpt struct {
	Where string `json:"where"`
	Text  string `json:"text"`
	// Marks holds the start and end of each hit in UTF-16 units, as JavaScript counts.
	Marks [][2]int `json:"marks"`
}

// finder returns the start and end of the first hits in a text, in bytes.
type finder func(text string, most int) [][]int

// findersOf returns a finder for each text that a filter asks for.
func findersOf(filter store.Filter) (finders []finder) {
	for _, term := range filter.Searches() {
		if !term.Not {
			finders = append(finders, store.NewSearch(term.Tests[0].Text).Find)
		}
	}
	return finders
}

// excerptsOf shows the first hit of each finder in some named texts. Hits that lie close together share an excerpt.
func excerptsOf(texts iter.Seq2[string, string], finders []finder) (excerpts []excerpt) {
	unseen := slices.Clone(finders)
	for where, text := range texts {
		for {
			if len(unseen) == 0 || len(excerpts) == maxExcerpts {
				return excerpts
			}
			first := hitsOf(text, unseen, 1)
			if len(first) == 0 {
				break
			}
			start, end := around(text, first[0][0])
			excerpts = append(excerpts, newExcerpt(oneLine(where), text, start, end, hitsOf(text, finders, maxMarks)))
			unseen = slices.DeleteFunc(unseen, func(find finder) bool {
				hits := find(text, 1)
				return len(hits) > 0 && hits[0][0] <= end
			})
		}
	}
	return excerpts
}

func hitsOf(text string, finders []finder, most int) (hits [][]int) {
	for _, find := range finders {
		hits = append(hits, find(text, most)...)
	}
	slices.SortFunc(hits, slices.Compare)
	return hits
}

// around returns the part of a text to show for a hit that starts somewhere.
func around(text string, hit int) (start, end int) {
	start = hit
	for range leadRunes {
		_, size := utf8.DecodeLastRuneInString(text[:start])
		start -= size
	}
	end = start
	for range maxLineRunes {
		_, size := utf8.DecodeRuneInString(text[end:])
		end += size
	}
	return start, end
}

func newExcerpt(where, text string, start, end int, hits [][]int) excerpt {
	var line []uint16
	if start > 0 {
		line = append(line, '…')
	}
	marks := [][2]int{}
	for i, r := range text[start:end] {
		if unicode.IsSpace(r) || unicode.IsControl(r) {
			r = ' '
		}
		if r == ' ' && (len(line) == 0 || line[len(line)-1] == ' ') {
			continue
		}
		before := len(line)
		line = utf16.AppendRune(line, r)
		switch {
		case !slices.ContainsFunc(hits, func(hit []int) bool { return hit[0] <= start+i && start+i < hit[1] }):
		case len(marks) > 0 && marks[len(marks)-1][1] == before:
			marks[len(marks)-1][1] = len(line)
		default:
			marks = append(marks, [2]int{before, len(line)})
		}
	}
	if end < len(text) {
		line = append(line, '…')
	}
	return excerpt{where, string(utf16.Decode(line)), marks}
}

// oneLine returns the opening of a text, with single spaces between its words.
func oneLine(text string) string {
	var line []rune
	for word := range strings.FieldsSeq(text) {
		for _, r := range " " + word[:min(len(word), utf8.UTFMax*(maxLineRunes+1))] {
			line = append(line, r)
		}
		if len(line) > 1+maxLineRunes {
			return string(line[1:maxLineRunes]) + "…"
		}
	}
	return strings.TrimPrefix(string(line), " ")
}
