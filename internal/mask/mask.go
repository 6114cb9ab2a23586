// Package mask finds secrets and personal data in text and replaces them with markers.
//
// One pass over the text finds triggers, and a small validator looks left and right of each. JSON is
// never parsed, but its escapes are understood at any depth, so JSON stays JSON.
package mask

import (
	"cmp"
	"encoding/json"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// Config says what a Masker looks for. The zero value turns on every built-in detector but that of IP addresses.
type Config struct {
	// Detectors turns built-in detectors on or off by name.
	Detectors map[string]bool
	Patterns  []Pattern
	// Literals are exact values to mask.
	Literals []string
	// AllowedValues and AllowedPatterns exempt a found value that they match in full.
	AllowedValues   []string
	AllowedPatterns []string
}

// Masker holds a compiled Config. It is immutable; each goroutine takes its own Scanner.
type Masker struct {
	disabled        map[string]bool
	findsAddresses  bool
	patterns        []pattern
	literals        []string
	allowedValues   map[string]bool
	allowedPatterns []*regexp.Regexp
}

// New compiles a Config.
func New(config Config) (*Masker, error) {
	m := &Masker{disabled: map[string]bool{kindIP: true}, allowedValues: map[string]bool{}}
	for name, on := range config.Detectors {
		if !slices.Contains(detectors, name) {
			return nil, fmt.Errorf("detectors: %q is unknown; use one of %s", name, strings.Join(detectors, ", "))
		}
		m.disabled[name] = !on
	}
	m.findsAddresses = !m.disabled[kindIP]
	for i, p := range config.Patterns {
		compiled, err := compilePattern(p)
		if err != nil {
			return nil, fmt.Errorf("patterns[%d]: %w", i, err)
		}
		m.patterns = append(m.patterns, compiled)
	}
	for _, literal := range config.Literals {
		m.literals = append(m.literals, spellings(literal)...)
	}
	for _, value := range config.AllowedValues {
		m.allowedValues[value] = true
	}
	for i, expression := range config.AllowedPatterns {
		if _, err := regexp.Compile(expression); err != nil {
			return nil, fmt.Errorf("allow::patterns[%d]: %w", i, err)
		}
		whole, err := regexp.Compile(`^(?:` + expression + `)$`)
		if err != nil {
			return nil, fmt.Errorf("allow::patterns[%d]: %w", i, err)
		}
		m.allowedPatterns = append(m.allowedPatterns, whole)
	}
	return m, nil
}

func (m *Masker) allows(value string) bool {
	return m.allowedValues[value] ||
		slices.ContainsFunc(m.allowedPatterns, func(r *regexp.Regexp) bool { return r.MatchString(value) })
}

// Mode selects the work of one call to Scanner.Mask.
type Mode uint8

// Modes combine with |.
const (
	// ModeSecrets finds credentials, e-mail addresses and the user's patterns.
	ModeSecrets Mode = 1 << iota
	// ModeNumbers finds cards, phone numbers and other personal numbers, which an id can resemble by chance.
	ModeNumbers
	// ModeMedia replaces base64 media and embedding vectors with a note.
	ModeMedia
	// ModeSensitive finds every secret and all personal data.
	ModeSensitive = ModeSecrets | ModeNumbers
)

const (
	// maxPasses bounds the passes over one text. A marker can uncover a value that was glued to the
	// one it replaced, so a text is done only when a pass finds nothing.
	maxPasses = 8
	// maxKeptMatches bounds the memory that a Scanner keeps between texts.
	maxKeptMatches = 1024
)

// match is a range of the text to replace.
type match struct {
	start, end int
	kind       string
	// note replaces the range in place of a marker. Media has one, and is no finding.
	note string
	// These only explain a match: the text that announced it, a vendor's prefix, or the name of its form.
	label, prefix, format string
}

// Scanner masks one text at a time. It is not safe for concurrent use.
type Scanner struct {
	masker  *Masker
	text    string
	mode    Mode
	matches []match
	kinds   []string
	quotes  quoteTracker
	done    progress
	// name is that of the whole text, if it calls for a number.
	name Name
	// needsFolding is set once the scan has met a digit or sign that the detectors cannot read.
	needsFolding bool
	explanation  *explanation
}

// progress holds how far each detector has read. None reads a run twice, which keeps time linear.
type progress struct{ named, cookie, scheme, vendor, jwt, pem, url, digits, media, word, label, path, script int }

// NewScanner returns a Scanner for one goroutine.
func (m *Masker) NewScanner() *Scanner { return &Scanner{masker: m} }

// Mask returns the masked text and the kinds found in it, which are valid until the next call. When
// nothing matches it returns the same string and allocates nothing.
func (sc *Scanner) Mask(text string, mode Mode) (string, []string) {
	sc.reset(text, mode)
	sc.kinds = sc.kinds[:0]
	sc.scanAll()
	if len(sc.matches) > 0 {
		text = sc.replaceUntilClean()
	}
	sc.text = ""
	return text, sc.kinds
}

// MaskNamed is Mask for a value that is stored under a name, such as a header or a map member.
func (sc *Scanner) MaskNamed(name Name, value string, mode Mode) (string, []string) {
	if name.isNumber() {
		sc.name = name
		defer func() { sc.name = NameOrdinary }()
	}
	if name == NameOrdinary || name.isNumber() || mode&ModeSecrets == 0 {
		return sc.Mask(value, mode)
	}
	sc.reset(value, mode)
	sc.kinds = sc.kinds[:0]
	switch first := nextToken(value, 0); {
	case !runeInSet(`{["`, first.r) || !json.Valid([]byte(value)):
		sc.wholeValue(name, "", 0, len(value))
	case first.r == '"':
		sc.wholeValue(name, "", first.end, strings.LastIndexByte(value, '"'))
	case name == NameSecret && !equalsAnyFold(value, "{}", "[]"):
		if sc.add(0, len(value), kindNamed); len(sc.matches) > 0 {
			sc.text, sc.kinds = "", append(sc.kinds, kindNamed)
			return strconv.Quote(Marker(kindNamed)), sc.kinds
		}
	case first.r == '[':
		sc.valueAfter(field{class: name}, first.start)
	}
	sc.scanAll()
	if len(sc.matches) > 0 {
		value = sc.replaceUntilClean()
	}
	sc.text = ""
	return value, sc.kinds
}

func (sc *Scanner) reset(text string, mode Mode) {
	sc.text, sc.mode, sc.matches, sc.quotes, sc.done = text, mode, sc.matches[:0], quoteTracker{}, progress{}
	sc.needsFolding = false
}

func (sc *Scanner) scanAll() {
	if sc.mode&ModeMedia != 0 {
		sc.base64Value(0)
	}
	sc.detect()
	if sc.needsFolding {
		sc.scanFolded()
	}
	sc.userRules()
}

// detect runs the built-in detectors.
func (sc *Scanner) detect() {
	if sc.name != NameOrdinary {
		sc.numberField(field{class: sc.name}, 0)
	}
	if byteAt(sc.text, 0) == '/' && sc.mode&ModeSecrets != 0 {
		sc.path(0)
	}
	sc.scan()
	if sc.masker.findsAddresses && sc.mode&ModeNumbers != 0 {
		sc.ipAddresses()
	}
}

func (sc *Scanner) add(start, end int, kind string) { sc.addLabelled(start, end, kind, "") }

func (sc *Scanner) addLabelled(start, end int, kind, label string) {
	sc.addMatch(match{start: start, end: end, kind: kind, label: label})
}

// addMatch records a match, unless its detector is off or the user allows the value.
func (sc *Scanner) addMatch(m match) {
	if m.start < m.end && !sc.masker.disabled[m.kind] && !sc.masker.allows(sc.text[m.start:m.end]) {
		sc.matches = append(sc.matches, m)
	}
}

func (sc *Scanner) replaceUntilClean() string {
	original := sc.text
	for range maxPasses {
		text := sc.replace()
		if cap(sc.matches) > maxKeptMatches {
			sc.matches = nil
		}
		sc.reset(text, sc.mode)
		if sc.scanAll(); len(sc.matches) == 0 {
			return text
		}
	}
	sc.matches, sc.kinds = nil, append(sc.kinds, KindUnmaskable)
	if json.Valid([]byte(original)) {
		return strconv.Quote(Marker(KindUnmaskable))
	}
	return Marker(KindUnmaskable)
}

// replace builds the text with its matches replaced.
func (sc *Scanner) replace() string {
	matches := sc.merged()
	size := len(sc.text)
	for _, m := range matches {
		size += len(markerPrefix) + len(m.kind) + len(m.note) + len(`]\"\"`) - (m.end - m.start)
	}
	var out strings.Builder
	out.Grow(size)
	if sc.explanation != nil {
		sc.explanation.passes = append(sc.explanation.passes, nil)
	}
	copied := 0
	for _, m := range matches {
		quote := sc.quoteFor(m)
		out.WriteString(sc.text[copied:m.start])
		copied = m.end
		replacementStart := out.Len()
		out.WriteString(quote)
		if m.note != "" {
			out.WriteString(m.note)
		} else {
			out.WriteString(markerPrefix)
			out.WriteString(m.kind)
			out.WriteByte(']')
			if !slices.Contains(sc.kinds, m.kind) {
				sc.kinds = append(sc.kinds, m.kind)
			}
		}
		out.WriteString(quote)
		if sc.explanation != nil {
			sc.explanation.record(m, replacementStart, out.Len())
		}
	}
	out.WriteString(sc.text[copied:])
	clear(sc.matches) // their labels would keep the text in memory
	return out.String()
}

// merged sorts the matches and joins those that overlap.
func (sc *Scanner) merged() []match {
	for i := range sc.matches {
		m := &sc.matches[i]
		m.start, _ = escapeAround(sc.text, m.start)
		_, m.end = escapeAround(sc.text, m.end)
	}
	slices.SortStableFunc(sc.matches, func(a, b match) int {
		return cmp.Or(cmp.Compare(a.start, b.start), cmp.Compare(vagueness(a), vagueness(b)))
	})
	merged := sc.matches[:1]
	for _, m := range sc.matches[1:] {
		if last := &merged[len(merged)-1]; m.start < last.end {
			last.end = max(last.end, m.end)
		} else {
			merged = append(merged, m)
		}
	}
	return merged
}

// vagueness picks the kind of a value that several detectors found: a vendor's name says more than
// "a secret", and a password stays a secret when it looks like an address.
func vagueness(m match) int {
	switch m.kind {
	case kindNamed, kindBearer, kindURLPassword, kindURLToken:
		return 1
	case kindEmail, kindCard, kindIBAN, kindSSN, kindPhone, kindIP, "":
		return 2
	case kindCardCode, kindPassport, kindBirthDate, kindNationalID:
		return 3
	}
	return 0
}
