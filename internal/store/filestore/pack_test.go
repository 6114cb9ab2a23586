package filestore

import (
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/otelcolgenai/otelcol-genai/internal/store"
)

func someWords(random *rand.Rand, count int) string {
	var words strings.Builder
	for range count {
		fmt.Fprintf(&words, "w%02d ", random.IntN(100))
	}
	return words.String()
}

// writeHistories writes turns side by side, in which each call repeats all before it, with a short turn between
// rounds. It returns each long turn's last prompt.
func writeHistories(t *testing.T, s *Store, first, turns int) (prompts []string) {
	random := rand.New(rand.NewPCG(1, uint64(first)))
	prompts = make([]string, turns)
	for round := range 12 {
		for i := range prompts {
			prompts[i] += someWords(random, 1000)
			request := spanOf(first+i, 2+round, yesterday)
			request.ResourceSpans().At(0).ScopeSpans().At(0).Spans().At(0).Attributes().PutStr("gen_ai.prompt", prompts[i])
			write(t, s, request)
		}
		writeTurns(t, s, yesterday, first+100+round)
	}
	for i := range turns {
		write(t, s, spanOf(first+i, 1, yesterday))
	}
	require.NoError(t, s.Flush())
	return prompts
}

func TestSealingStoresARepeatedHistoryOnce(t *testing.T) {
	opts := Options{Directory: t.TempDir()}
	path := func(name string) string { return pathOf(opts.Directory, yesterday, name) }
	s := open(t, opts)
	prompts := writeHistories(t, s, 1, 6)
	require.NoError(t, s.Close())
	rewrite(t, path("spans.jsonl"), func(lines []string) []string { return slices.Insert(lines, 20, "garbled\n") })
	require.NoError(t, open(t, opts).Close())
	indexBefore, err := os.ReadFile(path(indexFile))
	require.NoError(t, err)
	check := func(s *Store, from int) {
		t.Helper()
		for i := from; i < len(prompts); i++ {
			detail, err := s.Turn(t.Context(), traceID(1+i))
			require.NoError(t, err)
			require.Equal(t, 13, detail.Spans.SpanCount())
			last, _ := detail.Spans.ResourceSpans().At(0).ScopeSpans().At(0).Spans().At(11).Attributes().Get("gen_ai.prompt")
			require.Equal(t, prompts[i], last.Str())
			found, err := s.Aggregate(t.Context(), store.Query{Source: store.SourceTurns, Filter: store.Filter{Text: prompts[i][len(prompts[i])-60:]}})
			require.NoError(t, err)
			require.EqualValues(t, 1, found.Total.Turns)
		}
		sealed, err := os.Stat(path("spans.jsonl.zst"))
		require.NoError(t, err)
		assert.Less(t, sealed.Size(), int64(len(strings.Join(prompts, ""))/2))
		_, err = Verify(opts.Directory, "")
		require.NoError(t, err)
	}

	s = open(t, opts)
	plain := linesOf(t, path("spans.jsonl"))
	sealPastDays(t, s)
	assert.ElementsMatch(t, plain, linesOf(t, path("spans.jsonl.zst")))
	assert.Len(t, s.currentDays()[0].journals[streamSpans].frames, len(prompts))
	check(s, 0)

	prompts = append(prompts, writeHistories(t, s, 7, 6)...)
	sealPastDays(t, s)
	check(s, 0)
	require.NoError(t, s.Erase(t.Context(), erasureOf(1)))
	check(s, 1)
	crash(t, s)
	require.NoError(t, os.WriteFile(path(indexFile), indexBefore, fileMode))
	check(open(t, opts), 1)
}

func TestAnIndexFromBeforeTheSealIsNotUsed(t *testing.T) {
	opts := Options{Directory: t.TempDir()}
	s := open(t, opts)
	writeHistories(t, s, 1, 2)
	// The file ends alike in either order.
	for span := range 3 {
		write(t, s, spanOf(2, 50+span, yesterday))
	}
	require.NoError(t, s.Close())
	before, err := os.ReadFile(pathOf(opts.Directory, yesterday, indexFile))
	require.NoError(t, err)
	s = open(t, opts)
	sealPastDays(t, s)
	crash(t, s)
	require.NoError(t, os.WriteFile(pathOf(opts.Directory, yesterday, indexFile), before, fileMode))

	detail, err := open(t, opts).Turn(t.Context(), traceID(1))
	require.NoError(t, err)
	assert.Equal(t, 13, detail.Spans.SpanCount())
}

func TestTheTurnsOfAConversationShareAFrame(t *testing.T) {
	opts := Options{Directory: t.TempDir()}
	s, random := open(t, opts), rand.New(rand.NewPCG(1, 2))
	histories := make([]string, 4)
	for trace := range 10 * len(histories) {
		conversation := trace % len(histories)
		histories[conversation] += someWords(random, max(500, 10_000-len(histories[conversation])/4))
		request := spanOf(1+trace, 2, yesterday)
		attributes := request.ResourceSpans().At(0).ScopeSpans().At(0).Spans().At(0).Attributes()
		attributes.PutStr("gen_ai.prompt", histories[conversation])
		attributes.PutStr("gen_ai.conversation.id", fmt.Sprint("chat-", conversation))
		write(t, s, request, spanOf(1+trace, 1, yesterday))
	}
	require.NoError(t, s.Flush())
	sealPastDays(t, s)
	assert.Len(t, s.currentDays()[0].journals[streamSpans].frames, len(histories))
}
