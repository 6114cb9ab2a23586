package cut

import (
	"encoding/json"
	"math/rand/v2"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/pcommon"
)

func TestText(t *testing.T) {
	long := strings.Repeat("x", 500)
	for _, c := range []struct {
		limit    int
		in, want string
	}{
		{5, "aé注🔑", "aé"},
		{12, "to [REDACTED:email]", "to "},
		{8, `{"broken": "json`, `{"broken`},
		{100, `{"a":"` + long + `","b":"short"}`, `{"a":"` + long[:37] + gap + long[:38] + `","b":"short"}`},
		{12, `[1, 2, 3, [4, 5, 6], 7]`, `[1,2,3,[4]]`},
		{16, `"ab\ud83d\udd11cdefgh"`, `"ab\ud83d\udd11"`},
		{15, `"ab\ud83d\udd11cdefgh"`, `"ab"`},
		{25, "The order " + long + " is it late?", "The order " + gap + "s it late?"},
		{25, "to [REDACTED:email] " + long + " [REDACTED:email] now", "to " + gap + " now"},
		{27, `"abcdefghi\n` + long + `\ud83d\udd11 late?"`, `"abcdefghi` + gap + ` late?"`},
		{100, `{"arguments":"{\"q\":\"` + long + `\"}"}`, `{"arguments":"{\"q\":\"` + long[:33] + gap + long[:34] + `\"}"}`},
		{10, `[{"content":"` + long + `","role":"user"}]`, `[{"content":"xxxxxxxx","role":"user"}]`},
	} {
		assert.Equal(t, c.want, Limits{Bytes: c.limit}.Text(c.in))
	}
}

func TestMessagesInARequestOutlastItsOtherMembers(t *testing.T) {
	question := `[{"role":"user","content":"Why?"}]`
	got := Limits{Bytes: 200}.Text(`{"tools":[` + strings.Repeat(`{"name":"search"},`, 100) + `{}],"messages":` + question + `}`)
	assert.True(t, json.Valid([]byte(got)), got)
	assert.Contains(t, got, question)
	assert.Less(t, len(got), 200+len(question))
}

func TestARoleOutlastsALongMessage(t *testing.T) {
	got := Limits{Bytes: 600}.Text(`[{"parts":[` + strings.Repeat(`{"type":"text"},`, 100) + `{}],"role":"user"}]`)
	assert.True(t, strings.HasPrefix(got, `[{"role":"user","parts":[{"type":"text"}`), got)
	assert.LessOrEqual(t, len(got), 600+len("[]"))
}

func TestRecordsWithARoleAreNoMessages(t *testing.T) {
	users := "[" + strings.Repeat(`{"name":"a","role":"user"},`, 20) + "{}]"
	assert.Equal(t, users, Limits{Bytes: 4096, Messages: 16}.Text(users))
}

func TestLangChainMessages(t *testing.T) {
	text := `{"messages":[[{"lc":1,"id":["langchain","SystemMessage"],"kwargs":{}},{"type":"human","content":"a"},{"type":"ai","content":"b"}]]}`
	assert.Equal(t, `{"messages":[[{"lc":1,"id":["langchain","SystemMessage"],"kwargs":{}},{"type":"ai","content":"b"}]]}`, Limits{Messages: 2}.Text(text))
	assert.Equal(t, Message{Role: "user", Text: "a"}, Messages(text)[1])
}

func randomValue(random *rand.Rand, depth int) any {
	switch kind := random.IntN(7); {
	case depth == 0 || kind == 0:
		return strings.Repeat([]string{"a", "é", "🔑", `\`, `"`, "\n", "<", "{"}[random.IntN(8)], random.IntN(200))
	case kind == 1:
		return random.Float64()
	case kind == 2:
		text, _ := json.Marshal(randomValue(random, depth-1))
		return string(text)
	case kind <= 4:
		members := map[string]any{}
		for range random.IntN(5) {
			members[[]string{"role", "messages", "input", "content", `b"`}[random.IntN(5)]] = randomValue(random, depth-1)
		}
		return members
	}
	elements := make([]any, random.IntN(6))
	for i := range elements {
		elements[i] = randomValue(random, depth-1)
	}
	return elements
}

func checkText(t *testing.T, limits Limits, text string) {
	got := limits.Text(text)
	// What is left of a list that mixes messages with other values may be only those others.
	if len(Messages(text)) == 0 || len(Messages(got)) > 0 {
		require.Equal(t, got, limits.Text(got), "cut twice: %v %s", limits, text)
	}
	require.True(t, !utf8.ValidString(text) || utf8.ValidString(got), text)
	if runes := strings.TrimSpace(text); json.Valid([]byte(text)) && strings.ContainsAny(runes[:1], `{["`) {
		require.True(t, json.Valid([]byte(got)), "%v\n%s\n%s", limits, text, got)
	}
	if len(Messages(text)) == 0 {
		require.LessOrEqual(t, len(got), max(limits.Bytes, len("{}")), text)
	}
}

func TestInvariantsOnRandomValues(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 5000 {
		raw, limits := randomValue(random, 4), Limits{Bytes: 1 + random.IntN(700), Messages: random.IntN(4)}
		text, err := json.Marshal(raw)
		require.NoError(t, err)
		checkText(t, limits, string(text))
		checkText(t, limits, string(text[:random.IntN(len(text))]))

		value := pcommon.NewValueEmpty()
		require.NoError(t, value.FromRaw(raw))
		_, wasMessages := structuredMessages(value)
		limits.Value(value, Size(value))
		if _, isMessages := structuredMessages(value); isMessages == wasMessages && value.Type() != pcommon.ValueTypeStr {
			require.False(t, limits.Value(value, Size(value)), "cut twice: %v %s", limits, text)
		}
	}
}

func FuzzText(f *testing.F) {
	f.Add(`{"input":{"messages":[{"role":"user","content":"{\"a\":\"\u00e9\"}"}, {}]},"b":[1]}`, uint8(20), uint8(1))
	f.Add(`{"input":{"messages":[{"role":"","content":""}]0`, uint8(20), uint8(34))
	f.Fuzz(func(t *testing.T, text string, bytes, messages uint8) {
		checkText(t, Limits{Bytes: int(bytes) + 1, Messages: int(messages)}, text)
	})
}
