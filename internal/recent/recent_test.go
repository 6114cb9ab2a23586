package recent

import (
	"strconv"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestEachTextGetsItsOwnAnswerAndARepeatIsRemembered(t *testing.T) {
	var answers Answers[uint32]
	found := 0
	find := func(text string) uint32 {
		found++
		number, _ := strconv.Atoi(text)
		return uint32(number)
	}
	const texts = 4 * len(answers)
	for number := range texts {
		for range 2 {
			require.EqualValues(t, number, answers.Of(strconv.Itoa(number), find))
		}
	}
	require.Equal(t, texts, found)
}
