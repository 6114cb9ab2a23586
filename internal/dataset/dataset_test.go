package dataset

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/otelcolgenai/otelcol-genai/internal/docstore"
	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

func TestFilesAsPeopleSaveThem(t *testing.T) {
	utf16 := []byte("\xff\xfe")
	for _, c := range "input\texpected\r\n=Größe, bitte\tM\r\n" {
		utf16 = append(utf16, byte(c), byte(c>>8))
	}
	for name, file := range map[string]string{
		"our own CSV":         "id,input,expected,trace_id\n,\"'=Größe, bitte\",M,\n",
		"a German Excel":      "\uFEFFQuestion;Expected Output\r\n=Größe, bitte;M\r\n;\r\n",
		"Excel's Unicode":     string(utf16),
		"JSON Lines":          "\n{\"input\": \"=Größe, bitte\", \"expectedOutput\": \"M\"}\r\n\r\n",
		"a list, spread over": "[\n {\"inputs\": \"=Größe, bitte\",\n  \"expected_output\": \"M\"}\n]",
	} {
		cases, err := Read([]byte(file))
		require.NoError(t, err, name)
		require.Equal(t, []Case{{Input: "=Größe, bitte", Expected: "M"}}, cases, name)
	}
	for file, mend := range map[string]string{
		"": "no case", "input\n": "no case", "prompt\nhello\n": "line 2 has no input", "input\nGr\xf6\xdfe\n": "not UTF-8",
		"input,expected\nyes, please,M\n": "line 2 has more cells", "{\"input\":\"a\"}\n{\"input\":": "line 2 is not JSON", "input\n\"open\n": "line 2",
	} {
		_, err := Read([]byte(file))
		require.ErrorIs(t, err, ErrInvalid, file)
		require.ErrorContains(t, err, mend)
	}
}

func TestCasesAreReplacedRemovedAndErased(t *testing.T) {
	ctx, shelf := t.Context(), &Shelf{Document: docstore.InMemory()}
	cases := []Case{{ID: "a", Input: "1", Expected: "kept"}, {ID: "b", TraceID: turn.TraceID{1}}, {ID: "c", Input: "for customer-4711"}, {ID: "d"}}
	for _, name := range []string{"one", "two"} {
		_, err := shelf.Add(ctx, name, cases)
		require.NoError(t, err)
	}
	added, err := shelf.Add(ctx, "one", []Case{{ID: "a", Input: "2"}})
	require.NoError(t, err)
	require.Zero(t, added)
	_, err = shelf.Remove(ctx, "one", "d")
	require.NoError(t, err)
	_, err = shelf.Remove(ctx, "two", "")
	require.NoError(t, err)
	_, err = shelf.Remove(ctx, "two", "")
	require.ErrorIs(t, err, ErrNotFound)
	require.NoError(t, shelf.Erase(ctx, store.Erasure{Turns: []turn.TraceID{{1}}, Owners: []store.Owner{{Kind: store.OwnerKindUser, ID: "customer-4711"}}}))

	all, err := shelf.Load(ctx)
	require.NoError(t, err)
	require.Equal(t, All{"one": {{ID: "a", Input: "2", Expected: "kept"}}}, all)
}

func TestPromptfooGetsTextThatItDoesNotRun(t *testing.T) {
	for _, text := range []string{"{{ env.KEY }}", "a {{{x}}} {% raw %} {# b", "file://notes.js", " package:x:y"} {
		require.NotRegexp(t, `\{[{%#]|^\s*(file|package):`, inert(text))
	}
	require.Equal(t, `{"a": {"b": "see file://x"}}`, inert(`{"a": {"b": "see file://x"}}`))
}
