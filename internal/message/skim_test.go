package message

import (
	"encoding/json"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestAStringEndsWhereJSONSays(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 5000 {
		var text strings.Builder
		for range random.IntN(40) {
			text.WriteString([]string{`"`, `\`, `a`, `words `, `é`}[random.IntN(5)])
		}
		quoted, err := json.Marshal(text.String())
		require.NoError(t, err)
		require.Equal(t, len(quoted)-1, ClosingQuote(string(quoted)+`,"next":"value to come"}`, 1), "%s", quoted)
	}
}

func FuzzSkim(f *testing.F) {
	const request = `{"system":"Be \"brief\" at 9:41.","tools":[{"name":"find"}],"messages":[{"role":"assistant","tool_calls":[{"id":"a","function":` +
		`{"name":"find","arguments":"{}"}}]},{"role":"tool","tool_call_id":"a","content":[{"n":1,"text":"\u00e9"},null]}]}`
	for end := range len(request) + 1 {
		f.Add(request[:end])
	}
	f.Add(strings.Repeat(`[{"content":`, 1000) + "]]}}")
	f.Fuzz(func(t *testing.T, text string) {
		pieces, whole := Skim(nil, text, RoleUser)
		size := 0
		for _, p := range pieces {
			size += len(p.Text)
			Tokens(p.Text)
		}
		require.LessOrEqual(t, size, len(text))
		require.True(t, whole || !json.Valid([]byte(text)) || !strings.HasPrefix(text, "{"))
		Definitions(nil, text)
	})
}
