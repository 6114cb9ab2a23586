package logview

import (
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/pcommon"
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

func TestASearchHasBounds(t *testing.T) {
	_, err := CompileText(strings.Repeat("[a-z]{1000}", 11), true, false)
	require.ErrorContains(t, err, "repeats too much")

	pattern, err := CompileText(`a\d$`, true, false)
	require.NoError(t, err)
	record := &Record{Body: strings.Repeat("a1", quickBytes), Attributes: pcommon.NewMap()}
	matches, err := (&Filter{Text: pattern}).Match(record)
	require.NoError(t, err)
	assert.True(t, matches)
	matches, err = (&Filter{Text: pattern, patience: -time.Second}).Match(record)
	require.ErrorIs(t, err, ErrTooSlow)
	assert.False(t, matches, "the end of the time is not the end of the text")
}
