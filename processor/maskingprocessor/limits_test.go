package maskingprocessor

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const messagesKey = "gen_ai.input.messages"

const gap = "[…]"

var smallLimits = object{"max_content_bytes": 4096, "max_messages": 16}

// forms returns a list of messages as JSON and as a structured value.
func forms(t *testing.T, messages list) []any { return []any{toJSON(t, messages), messages} }

func TestTextIsCutAfterMasking(t *testing.T) {
	text := strings.Repeat("x", 2030) + " " + testKey + " " + strings.Repeat("y", 3000) + " Why?"
	assert.Equal(t, object{
		"gen_ai.prompt": text[:2031] + gap + text[len(text)-2060:], "gen_ai.prompt_truncated": true,
		"gen_ai.prompt_original_bytes": int64(len(text)), foundKey: list{"github_token:prompt"},
	}, maskChat(t, smallLimits, object{"gen_ai.prompt": text}))
	assert.Equal(t, strings.Repeat("注", 681)+gap+strings.Repeat("注", 682), maskChat(t, smallLimits, object{"app.note": strings.Repeat("注", 2000)})["app.note"])
}

func TestWhatFitsIsUntouched(t *testing.T) {
	long := strings.Repeat("word ", 13_000)
	for _, messages := range forms(t, list{message("system", long), message("user", long)}) {
		attrs := object{messagesKey: messages, "output.value": strings.Repeat("x", 64<<10), "exception.stacktrace": long + long}
		assert.Equal(t, attrs, maskChat(t, nil, attrs))
	}
	attrs := object{messagesKey: toJSON(t, slices.Repeat(list{message("user", long+long)}, 40))}
	assert.Equal(t, attrs, maskChat(t, object{"max_content_bytes": 0, "max_messages": 0}, attrs))
}

func TestEachMessageIsCut(t *testing.T) {
	huge := strings.Repeat("a \"line\" é\n", 1<<16)
	for _, messages := range forms(t, list{message("system", huge), message("user", "Why?")}) {
		got := maskChat(t, smallLimits, object{messagesKey: messages})
		kept := fromJSON(t, got[messagesKey]).(list)
		assert.Equal(t, message("user", "Why?"), kept[1])
		head, tail, _ := strings.Cut(textOf(kept[0]), gap)
		assert.True(t, strings.HasPrefix(huge, head) && strings.HasSuffix(huge, tail))
		assert.InDelta(t, 1800, len(head), 248)
		assert.InDelta(t, 1800, len(tail), 248)
		assert.Equal(t, true, got[messagesKey+"_truncated"])
		assert.Greater(t, got[messagesKey+"_original_bytes"], int64(len(huge)))
	}
}

func TestTheSystemMessageAndTheNewestStay(t *testing.T) {
	messages, flattened := list{}, object{}
	traces, span := newSpan(t, nil)
	for i := range 40 {
		role := map[bool]string{true: "system", false: "user"}[i == 0]
		messages = append(messages, message(role, fmt.Sprint(i)))
		flattened[fmt.Sprintf("gen_ai.prompt.%d.role", i)], flattened[fmt.Sprintf("gen_ai.prompt.%d.content", i)] = role, fmt.Sprint(i)
		event := span.Events().AppendEmpty()
		event.SetName("gen_ai." + role + ".message")
		event.Attributes().PutStr("content", fmt.Sprint(i))
	}
	want := append(list{messages[0]}, messages[25:]...)
	for _, form := range forms(t, messages) {
		got := maskChat(t, smallLimits, object{messagesKey: form})
		assert.Equal(t, want, fromJSON(t, got[messagesKey]))
		assert.Equal(t, true, got[messagesKey+"_truncated"])
	}
	request := maskChat(t, smallLimits, object{"input.value": toJSON(t, object{"model": "m", "messages": messages})})["input.value"]
	assert.Equal(t, object{"model": "m", "messages": want}, fromJSON(t, request))

	span.Events().AppendEmpty().SetName("gen_ai.choice")
	maskTraces(t, started(t, smallLimits), traces)
	require.Equal(t, 17, span.Events().Len())
	got := maskChat(t, smallLimits, flattened)
	assert.Len(t, got, 2*16+2)
	assert.Equal(t, true, got["gen_ai.prompt_truncated"])
	for i, m := range want {
		assert.Equal(t, textOf(m), got[fmt.Sprintf("gen_ai.prompt.%d.content", i)])
		assert.Equal(t, textOf(m), span.Events().At(i).Attributes().AsRaw()["content"])
	}
}

func TestMediaAndVectorsBecomeNotes(t *testing.T) {
	png := []byte("\x89PNG\r\n\x1a\n" + strings.Repeat("\xff", 92))
	attrs := object{
		"embedding.embeddings.0.embedding.vector": slices.Repeat(list{0.5}, 32), "app.few": slices.Repeat(list{0.5}, 31),
		"ai.embeddings": list{toJSON(t, slices.Repeat(list{0.5}, 40))},
		messagesKey:     list{object{"role": "user", "parts": list{object{"content": png}, object{"uri": "data:audio/wav;base64," + strings.Repeat("A", 400)}}}},
	}
	assert.Equal(t, object{
		"embedding.embeddings.0.embedding.vector": "[OMITTED:vector, 32 numbers]", "app.few": attrs["app.few"],
		"ai.embeddings": list{`"[OMITTED:vector, 40 numbers]"`},
		messagesKey:     list{object{"role": "user", "parts": list{object{"content": "[OMITTED:image/png, 100 bytes]"}, object{"uri": "[OMITTED:audio/wav, 300 bytes]"}}}},
	}, maskChat(t, nil, attrs))
	assert.Equal(t, attrs, maskChat(t, object{"keep_media": true}, attrs))
}

func TestOnlyGenAILogsAreCut(t *testing.T) {
	long := strings.Repeat("word ", 1000)
	for name, size := range map[string]int{"gen_ai.user.message": 4096, "order.placed": 5000} {
		logs, record := newRecord(t, long, object{"event.name": name})
		maskLogs(t, started(t, smallLimits), logs)
		assert.Len(t, record.Body().Str(), size)
		_, marked := record.Attributes().Get("body_truncated")
		assert.Equal(t, size < len(long), marked)
	}
}
