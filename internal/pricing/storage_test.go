package pricing

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding/unicode"

	"github.com/otelcolgenai/otelcol-genai/internal/docstore"
)

const (
	pricesFile = `{
  "format": 1,
  "overrides": [{"model": "modèle", "input_per_million": 0.15, "output_per_million": "0.60"}]
}
`
	publishedCatalogue = `[
  {"id": "acme", "name": "Acme", "model_match": {"regex": "^(?!.*-(tts|stt)$)mod"}, "models": [
    {"id": "modèle", "match": {"starts_with": "Modèle"}, "prices": {"input_mtok": 0.15000000000000002, "audio_hours": 1}}
  ]}
]
`
)

func asEditorsSave(t *testing.T, text string) map[string]string {
	utf16 := func(order unicode.Endianness, mark unicode.BOMPolicy) string {
		encoded, err := unicode.UTF16(order, mark).NewEncoder().String(text)
		require.NoError(t, err)
		return encoded
	}
	return map[string]string{
		"plain": text, "BOM": "\ufeff" + text, "CRLF": strings.ReplaceAll(text, "\n", "\r\n"),
		"UTF-16LE": utf16(unicode.LittleEndian, unicode.UseBOM), "UTF-16BE": utf16(unicode.BigEndian, unicode.UseBOM),
		"unmarked UTF-16": utf16(unicode.LittleEndian, unicode.IgnoreBOM),
	}
}

func pricesIn(folder string) docstore.Document {
	return docstore.Folder(folder).Document(docstore.NamePrices)
}

func saved(t *testing.T, name, text string) string {
	path := filepath.Join(t.TempDir(), name)
	require.NoError(t, os.WriteFile(path, []byte(text), 0o600))
	return path
}

func TestFilesLoadHoweverTheyWereSaved(t *testing.T) {
	for form, text := range asEditorsSave(t, pricesFile) {
		book, err := NewBook(t.Context(), Config{}, pricesIn(filepath.Dir(saved(t, "prices.json", text))))
		require.NoError(t, err, form)
		assert.Equal(t, "0.15", inputRate(t, book, "", "modèle", "2026-01-01"), form)
	}
	for form, text := range asEditorsSave(t, publishedCatalogue) {
		book, err := NewBook(t.Context(), Config{CatalogueFile: saved(t, "data.json", text)}, NewMemoryStorage())
		require.NoError(t, err, form)
		assert.Equal(t, "0.15", inputRate(t, book, "", "modèle-2", "2026-01-01"), form)
		assert.Equal(t, "data.json", book.Table().SearchCatalogue("", 1, someTime).Version)
		assert.Empty(t, inputRate(t, book, "", "modèle-tts", "2026-01-01"), form)
		assert.Empty(t, inputRate(t, book, "openai", "gpt-4o", "2026-01-01"), form)
	}
}

func TestBrokenPricesAreRefusedAndLeftAlone(t *testing.T) {
	for text, problem := range map[string]string{
		pricesFile[:30]:   "line 3",
		pricesFile + "{}": "line 5",
		`{"format": 2}`:   "format 2",
		`[]`:              "array",
		strings.Replace(pricesFile, "0.15", "-1", 1):         "overrides[0]: input_per_million",
		strings.Replace(pricesFile, "overrides", "rules", 1): `"rules"`,
		strings.Replace(pricesFile, "è", "\xe8", 1):          "UTF-8",
	} {
		path := saved(t, "prices.json", pricesFile)
		storage := pricesIn(filepath.Dir(path))
		running, err := NewBook(t.Context(), Config{}, storage)
		require.NoError(t, err)
		require.NoError(t, os.WriteFile(path, []byte(text), 0o600))

		_, startErr := NewBook(t.Context(), Config{}, storage)
		for _, err := range []error{startErr, running.SetOverride(t.Context(), priced("m", "", "", "1"))} {
			assert.ErrorContains(t, err, path)
			assert.ErrorContains(t, err, problem)
			_, blamesRequest := errors.AsType[*FieldError](err)
			assert.False(t, blamesRequest)
		}
		assert.Equal(t, "0.15", inputRate(t, running, "", "modèle", "2026-01-01"))
		after, err := os.ReadFile(path)
		require.NoError(t, err)
		assert.Equal(t, text, string(after))
	}
}

func TestBrokenCatalogueIsRefusedByName(t *testing.T) {
	with := func(old, replacement string) string { return strings.Replace(publishedCatalogue, old, replacement, 1) }
	for text, problem := range map[string]string{
		publishedCatalogue[:50]:            "line 2",
		"":                                 "line 1",
		"{}":                               "no models",
		"[null]":                           "no id",
		with("starts_with", "sounds_like"): "sounds_like",
		with("0.15000000000000002", "-1"):  `"modèle": input_mtok`,
		with(`"prices"`, `"rates"`):        "needs an id, a match rule and prices",
		with(`"prices": {`, `"price_variants": [{"constraint": {"weekday": "1"}}], "prices": {`): "unknown constraint",
	} {
		path := saved(t, "catalogue.json", text)
		err := Config{CatalogueFile: path}.Validate()
		assert.ErrorContains(t, err, path)
		assert.ErrorContains(t, err, problem)
	}
}

func TestBooksOnOneFolderSeeEachOther(t *testing.T) {
	directory := filepath.Join(t.TempDir(), "new")
	first, err := NewBook(t.Context(), Config{}, pricesIn(directory))
	require.NoError(t, err)
	second, err := NewBook(t.Context(), Config{}, pricesIn(directory))
	require.NoError(t, err)
	require.NoError(t, first.SetOverride(t.Context(), priced("a", "", "", "1")))
	require.NoError(t, second.SetOverride(t.Context(), priced("b", "", "", "2")))

	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	go first.Watch(ctx, time.Millisecond, func(err error) { t.Error(err) })
	require.Eventually(t, func() bool { return len(first.Overrides()) == 2 }, time.Minute, time.Millisecond)
	files, err := os.ReadDir(directory)
	require.NoError(t, err)
	assert.Len(t, files, 1)
}
