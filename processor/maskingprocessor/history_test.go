package maskingprocessor

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/otelcolgenai/otelcol-genai/internal/mask"
)

func TestAHistoryIsMaskedAsOneScanOfItWould(t *testing.T) {
	pieces := []string{
		testKey, "ann@example.com", "My password is", "password:", "hunter2!x9", "SSN", "078-05-1120", "What is your card number?",
		"4111 1111 1111 1111", "cvv", "123", "Authorization: Bearer", "abcDEF123456ghiJKL789", `{"pin": 48213377}`, `"`, `\`, "{", "]",
		"-----BEGIN PRIVATE" + " KEY-----", strings.Repeat("q7Zr2LmX", 8),
		"data:image/png;base64," + strings.Repeat("A", 400), strings.Repeat("plain words ", 50), strings.Repeat("注文 ", 90),
	}
	random, processor := rand.New(rand.NewPCG(1, 2)), started(t, object{"max_messages": 0})
	scanner := processor.masker.NewScanner()
	for range 20 {
		var history list
		for range 30 {
			var words []string
			for range 1 + random.IntN(4) {
				words = append(words, pieces[random.IntN(len(pieces))])
			}
			history = append(history, object{"role": "user", "content": strings.Join(words, " ")})
			text := toJSON(t, history)
			if random.IntN(2) == 0 {
				text = toJSON(t, object{"api_key": testKey, "messages": history, "user": "bob@example.com"})
			}
			traces, span := newSpan(t, object{messagesKey: text})
			_, err := processor.processTraces(t.Context(), traces)
			require.NoError(t, err)

			want, kinds := scanner.Mask(text, mask.ModeSensitive|mask.ModeMedia)
			got := span.Attributes().AsRaw()
			require.Equal(t, want, got[messagesKey])
			found, _ := got[foundKey].(list)
			require.Len(t, found, len(kinds))
		}
	}
}

func TestATextThatWasKeptIsStillMaskedElsewhere(t *testing.T) {
	processor := started(t, object{"rules": list{object{"conditions": list{`span.attributes["open"] == true`}, "content": "keep"}}})
	text := strings.Repeat("word ", 200) + testKey
	for _, open := range []bool{true, false, true} {
		traces, _ := newSpan(t, object{"gen_ai.operation.name": "chat", "gen_ai.prompt": text, "open": open})
		assert.Equal(t, open, strings.Contains(maskTraces(t, processor, traces), testKey))
	}
}

func TestMemoryKeepsWhatIsUsedAndIsBounded(t *testing.T) {
	m, kilobyte := newMemory(), strings.Repeat("x", 1000)
	key := func(n int) textKey { return m.keyOf(fmt.Sprint(n), roleValue, mask.ModeSensitive) }
	for n := range 20_000 {
		m.put(key(n), outcome{text: kilobyte})
		_, known := m.get(key(0))
		require.True(t, known)
	}
	assert.LessOrEqual(t, (len(m.young)+len(m.old))*len(kilobyte), 2*generationBytes)
}
