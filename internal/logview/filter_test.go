package logview

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestAClueIsInEveryMatch(t *testing.T) {
	for pattern, clue := range map[string]string{
		`disk is full`: "disk", `retry \d+ of backoff`: "backoff", `timeouts?`: "timeout",
		`timeout|refused`: "", `(refused)? by`: "", `注文`: "", `1000000`: "",
	} {
		text, err := CompileText(pattern, true, false)
		require.NoError(t, err)
		assert.Equal(t, clue, strings.ToLower((&Filter{Text: text}).Clue()), pattern)
	}
}
