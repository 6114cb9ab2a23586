package reconcile

import (
	"regexp"
	"slices"
	"strings"
)

var (
	snapshotDate = regexp.MustCompile(`[-@]20\d\d-?\d\d-?\d\d\b`)
	nameWord     = regexp.MustCompile(`[\pL\pN]+`)
)

// nameKey is the same for the spellings of one model: "Claude Haiku 3.5", claude-3-5-haiku-20241022 and
// claude-3-5-haiku-latest. Words may come in any order, and numbers may not.
func nameKey(name string) string {
	var words, numbers []string
	for _, word := range nameWord.FindAllString(snapshotDate.ReplaceAllString(strings.ToLower(name), ""), -1) {
		if strings.Trim(word, "0123456789") == "" {
			numbers = append(numbers, word)
		} else if word != "latest" {
			words = append(words, word)
		}
	}
	if len(numbers) == 2 && numbers[1] == "0" {
		numbers = numbers[:1]
	}
	slices.Sort(words)
	return strings.Join(append(words, numbers...), " ")
}

// asID spells a name that is meant for people, such as "Claude Sonnet 4.5", as an API would.
func asID(name string) string {
	if !strings.Contains(name, " ") {
		return name
	}
	name = strings.Join(strings.Fields(strings.ToLower(name)), "-")
	if strings.HasPrefix(name, "claude") {
		return strings.ReplaceAll(name, ".", "-")
	}
	return name
}
