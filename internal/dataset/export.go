package dataset

import (
	"regexp"
	"strings"
)

type promptfooTest struct {
	Description string              `json:"description"`
	Vars        map[string]string   `json:"vars"`
	Assert      []map[string]string `json:"assert,omitempty"`
	Metadata    map[string]string   `json:"metadata"`
}

// ForPromptfoo returns a file of tests, whose prompts take {{input}}.
func ForPromptfoo(cases []Case) any {
	tests := make([]promptfooTest, len(cases))
	for i, c := range cases {
		tests[i] = promptfooTest{
			Description: inert(c.ID), Vars: map[string]string{"input": inert(c.Input)}, Metadata: map[string]string{"testCaseId": inert(c.ID)},
		}
		if c.Expected != "" {
			tests[i].Vars["expected"] = inert(c.Expected)
			tests[i].Assert = []map[string]string{{"type": "icontains", "value": inert(c.Expected)}}
		}
	}
	return tests
}

var (
	opensTemplate = regexp.MustCompile(`\{+[{%#]`)
	namesAFile    = regexp.MustCompile(`^\s*(file|package):`)
)

// inert keeps promptfoo from running a user's text as a template, or loading the file that it names. It puts in the
// word joiner, which cannot be seen.
func inert(text string) string {
	const joiner = "\u2060"
	text = opensTemplate.ReplaceAllStringFunc(text, func(opening string) string { return strings.Join(strings.Split(opening, ""), joiner) })
	if namesAFile.MatchString(text) {
		return joiner + text
	}
	return text
}

type pydanticCase struct {
	Name     string `json:"name"`
	Inputs   string `json:"inputs"`
	Expected string `json:"expected_output,omitempty"`
}

// ForPydanticEvals returns what Dataset.from_file reads.
func ForPydanticEvals(name string, cases []Case) any {
	list := make([]pydanticCase, len(cases))
	for i, c := range cases {
		list[i] = pydanticCase{c.ID, c.Input, c.Expected}
	}
	return map[string]any{"name": name, "cases": list}
}
