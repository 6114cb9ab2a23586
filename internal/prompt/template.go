// Package prompt tells the versions of a system prompt apart from its dates and ids.
package prompt

import (
	"encoding/binary"
	"encoding/hex"
	"regexp"
	"strings"

	"github.com/zeebo/xxh3"
)

// Placeholder stands in a template for a date, a time, an id or a masked value.
const Placeholder = "{…}"

// Version names a template.
func Version(template string) string {
	var room [2048]byte
	hash := xxh3.Hash(singleSpaced(room[:0], template))
	return hex.EncodeToString(binary.BigEndian.AppendUint32(nil, uint32(hash)))
}

// Template returns a prompt with a placeholder for each part that changes from call to call.
func Template(text string) string {
	var room [64]token
	return templateOf(text, tokensNearVariables(room[:0], text))
}

func templateOf(text string, tokens []token) string {
	for i := range tokens {
		if isVariableBeside(text, tokens, i) {
			tokens[i].class = classVariable
		}
	}
	return withoutVariables(text, tokens)
}

// TemplateOfError is Template for an error's text, in which any number but an HTTP status may change.
func TemplateOfError(text string) string {
	tokens := allTokens(text)
	for i, t := range tokens {
		word := t.in(text)
		isStatus := httpFailure.MatchString(word) && (i == 0 || statusLabel.MatchString(tokens[i-1].in(text)))
		if !isStatus && (strings.ContainsAny(word, digits) || lettersID.MatchString(word) || isVariableBeside(text, tokens, i)) {
			tokens[i].class = classVariable
		}
	}
	return withoutVariables(text, tokens)
}

var (
	httpFailure = regexp.MustCompile(`^[45]\d\d$`)
	statusLabel = regexp.MustCompile(`(?i)(code|status|http|error|exception|returned|with|got)$`)
	// lettersID finds a generated id that has no digit by chance.
	lettersID = regexp.MustCompile(`[_-][a-z]*([A-Z]+[a-z]*){5}$`)
)

func withoutVariables(text string, tokens []token) string {
	spreadVariables(tokens)
	var template strings.Builder
	template.Grow(len(text))
	written := 0
	for i, t := range tokens {
		if t.class != classVariable {
			continue
		}
		if continues := i > 0 && tokens[i-1].class == classVariable && t.joined; !continues {
			template.WriteString(text[written:t.start])
			template.WriteString(Placeholder)
		}
		written = t.end
	}
	template.WriteString(text[written:])
	return strings.TrimSpace(template.String())
}

// TemplateOfCut is Template for a prompt whose end is missing. A longer date moves the cut, so the template ends
// well before it, at a length that a few bytes more or less do not change.
func TemplateOfCut(text string) string {
	length := 3
	for 2*length <= len(text)*7/8 {
		length *= 2
	}
	template := Template(text)
	return strings.ToValidUTF8(template[:min(length, len(template))], "")
}

// isVariableBeside reports whether a token is a variable for what stands next to it: "May 5", "5 pm", "user id: 7".
func isVariableBeside(text string, tokens []token, i int) bool {
	var before, after token
	if i > 0 && tokens[i].joined {
		before = tokens[i-1]
	}
	if i+1 < len(tokens) && tokens[i+1].joined {
		after = tokens[i+1]
	}
	switch {
	case before.class == classIDLabel:
		return tokens[i].assigned || strings.ContainsAny(tokens[i].in(text), digits)
	case tokens[i].class == classSmallNumber:
		numbersAList := !tokens[i].joined
		return before.class == classMonth || after.class == classMonth && !numbersAList || after.class == classTimeUnit
	}
	return false
}

// spreadVariables makes a variable of the whole of a date, from the parts of it that are certain.
func spreadVariables(tokens []token) {
	for i := 1; i < len(tokens); i++ {
		if tokens[i].joined && tokens[i-1].class == classVariable && tokens[i].class.mayBeInDate() {
			tokens[i].class = classVariable
		}
	}
	for i := len(tokens) - 1; i > 0; i-- {
		if tokens[i].joined && tokens[i].class == classVariable && tokens[i-1].class.mayBeInDate() {
			tokens[i-1].class = classVariable
		}
	}
}
