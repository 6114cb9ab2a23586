package mask

import (
	"encoding/json"
	"errors"
	"fmt"
	"net/url"
	"os"
	"regexp"
	"slices"
	"strings"
)

// Pattern is a user's own detector.
type Pattern struct {
	// Kind names the marker, in lower snake case.
	Kind string `mapstructure:"name"`
	// Regex is in RE2 syntax. A group named "value" limits the masking to itself.
	Regex string `mapstructure:"regex"`
	// Keywords, if any, limit the search to the text around them. They are case-sensitive.
	Keywords []string `mapstructure:"keywords"`
}

// keywordWindow is how many bytes on each side of a keyword a pattern sees, before the window is
// widened to whole words.
const keywordWindow = 256

type pattern struct {
	Pattern
	regex *regexp.Regexp
	group int
}

var kindName = regexp.MustCompile(`^[a-z][a-z0-9_]{0,39}$`)

func compilePattern(p Pattern) (pattern, error) {
	if !kindName.MatchString(p.Kind) {
		return pattern{}, fmt.Errorf("name %q must be lower snake case of at most 40 characters, such as employee_id", p.Kind)
	}
	regex, err := regexp.Compile(p.Regex)
	switch {
	case err != nil:
		return pattern{}, fmt.Errorf("regex: %w", err)
	case regex.MatchString(""):
		return pattern{}, errors.New("regex matches empty text; make it require at least one character")
	case slices.Contains(p.Keywords, ""):
		return pattern{}, errors.New("keywords has an empty entry; remove it")
	}
	return pattern{Pattern: p, regex: regex, group: max(regex.SubexpIndex("value"), 0)}, nil
}

// minLiteral keeps a short value from masking pieces of ordinary words.
const minLiteral = 6

// LiteralsFromEnv returns the values of the named variables.
func LiteralsFromEnv(names []string) (literals []string, err error) {
	for i, name := range names {
		// The entry is not quoted: a user who wrote ${env:NAME} has put the secret itself there.
		value := os.Getenv(name)
		if len(value) < minLiteral {
			return nil, fmt.Errorf("literals_from_env[%d] must be the bare name of a variable that holds at least %d bytes; "+
				"set the variable or remove the entry", i, minLiteral)
		}
		literals = append(literals, value)
	}
	return literals, nil
}

// spellings returns a literal as it is, in a URL, and inside up to three JSON strings.
func spellings(literal string) []string {
	all := []string{literal, url.QueryEscape(literal), url.PathEscape(literal)}
	for _, escapeHTML := range []bool{false, true} {
		escaped := literal
		for range 3 {
			var out strings.Builder
			encoder := json.NewEncoder(&out)
			encoder.SetEscapeHTML(escapeHTML)
			_ = encoder.Encode(escaped) // a string always encodes
			escaped = out.String()[1 : out.Len()-len("\"\n")]
			all = append(all, escaped)
		}
	}
	slices.Sort(all)
	return slices.DeleteFunc(slices.Compact(all), func(s string) bool { return s == "" })
}

// userRules runs the user's literals and patterns over the whole text.
func (sc *Scanner) userRules() {
	if sc.mode&ModeSecrets == 0 || len(sc.masker.literals)+len(sc.masker.patterns) == 0 {
		return
	}
	builtIn := len(sc.matches)
	for _, literal := range sc.masker.literals {
		for i := index(sc.text, literal, 0); i >= 0; i = index(sc.text, literal, i+len(literal)) {
			sc.add(i, i+len(literal), kindLiteral)
		}
	}
	for i := range sc.masker.patterns {
		sc.userPattern(&sc.masker.patterns[i])
	}
	if len(sc.matches) > builtIn {
		found := slices.Clone(sc.matches[builtIn:])
		sc.matches = append(sc.matches[:builtIn], fit(sc.text, found)...)
	}
}

func index(s, part string, from int) int {
	if i := strings.Index(s[from:], part); i >= 0 {
		return from + i
	}
	return -1
}

func (sc *Scanner) userPattern(p *pattern) {
	s := sc.text
	if len(p.Keywords) == 0 {
		sc.search(p, 0, len(s))
	}
	for _, keyword := range p.Keywords {
		for at := index(s, keyword, 0); at >= 0; {
			from, to := urlSafeChars.skipBack(s, max(at-keywordWindow, 0), keywordWindow), 0
			// Windows that touch are searched as one.
			for ; at >= 0 && (to == 0 || at-keywordWindow <= to); at = index(s, keyword, at+len(keyword)) {
				to = urlSafeChars.skip(s, max(to, min(at+len(keyword)+keywordWindow, len(s))))
			}
			sc.search(p, from, to)
		}
	}
}

func (sc *Scanner) search(p *pattern, from, to int) {
	for _, found := range p.regex.FindAllStringSubmatchIndex(sc.text[from:to], -1) {
		if start := found[2*p.group]; start >= 0 {
			sc.add(from+start, from+found[2*p.group+1], p.Kind)
		}
	}
}

// standIns matches what masking itself writes, which no pattern may mask again.
var standIns = regexp.MustCompile(`\[(?:REDACTED:[a-z0-9_]+|(?:OMITTED|DROPPED):[\w/+.-]+, \w+(?: \w+)?(?:, [0-9a-f]{16})?)\]|anon_[0-9a-f]{16}`)

// fit trims matches that know nothing of the text's structure to what may be replaced: anything but
// earlier markers and, in JSON, the punctuation.
func fit(s string, matches []match) []match {
	const (
		fixed = iota
		free
		// scalar marks a number or a literal, which is replaced whole or not at all.
		scalar
	)
	roles := slices.Repeat([]byte{free}, len(s))
	if first := nextToken(s, 0).r; runeInSet(`{["`, first) && json.Valid([]byte(s)) {
		walkJSON(s, 0, len(s), 0, func(from, to int, isScalar bool) {
			role := byte(fixed)
			if isScalar {
				role = scalar
			}
			for i := from; i < to; i++ {
				roles[i] = role
			}
		})
	}
	for _, standIn := range standIns.FindAllStringIndex(s, -1) {
		clear(roles[standIn[0]:standIn[1]])
	}
	var fitted []match
	for _, m := range matches {
		for i := m.start; i < m.end; {
			start, role := i, roles[i]
			for i < len(s) && roles[i] == role && (i < m.end || role == scalar) {
				i++
			}
			for role == scalar && start > 0 && roles[start-1] == scalar {
				start--
			}
			if role != fixed {
				fitted = append(fitted, match{start: start, end: i, kind: m.kind})
			}
		}
	}
	return fitted
}

// walkJSON reports what lies outside the strings of the valid JSON in s[from:to], which is escaped
// to the given level, and does the same for each string that holds JSON itself.
func walkJSON(s string, from, to, level int, outside func(from, to int, isScalar bool)) {
	for c := charAt(s[:to], from); !c.isEnd(); c = charAt(s[:to], c.end) {
		outside(c.start, c.end, !c.isSpace() && !runeInSet(`{}[]:,"`, c.r))
		if c.r != '"' {
			continue
		}
		start := c.end
		for c = charAt(s[:to], start); !c.isEnd() && (c.r != '"' || c.level > level); {
			c = charAt(s[:to], c.end)
		}
		outside(c.start, c.end, false)
		if level < maxLevels && holdsJSON(s[start:c.start], level+1) {
			walkJSON(s, start, c.start, level+1, outside)
		}
	}
}

// holdsJSON reports whether a text is an object or an array once it is unescaped so many times.
func holdsJSON(s string, levels int) bool {
	if !looksLikeContainer(s) {
		return false
	}
	for range levels {
		if json.Unmarshal([]byte(`"`+s+`"`), &s) != nil {
			return false
		}
	}
	return json.Valid([]byte(s))
}
