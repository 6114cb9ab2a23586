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

	"github.com/otelcolgenai/otelcol-genai/internal/docstore"
)

const newerCatalogue = `[{"id": "openai", "models": [
  {"id": "gpt-4o", "match": {"equals": "gpt-4o"}, "prices": {"input_mtok": 1.75, "output_mtok": 7}},
  {"id": "gpt-next", "match": {"equals": "gpt-next"}, "prices": {"input_mtok": 3, "output_mtok": 9}}
]}]`

func openBook(t *testing.T, folder string) *Book {
	book, err := OpenBook(t.Context(), Config{Overrides: []OverrideConfig{{Model: "chat", AliasOf: "gpt-4o"}}}, docstore.Folder(folder))
	require.NoError(t, err)
	return book
}

func rateToday(t *testing.T, book *Book, model string) string {
	return inputRate(t, book, "openai", model, "2026-12-01")
}

func TestAnUpdateAppliesAtOnceOutlastsARestartAndCanBeUndone(t *testing.T) {
	folder := t.TempDir()
	book, other := openBook(t, folder), openBook(t, folder)
	require.NoError(t, book.SetOverride(t.Context(), priced("house", "", "", "4")))

	change, err := book.UpdateCatalogue(t.Context(), Update{File: []byte(newerCatalogue), DryRun: true})
	require.NoError(t, err)
	assert.False(t, change.Applied)
	assert.Equal(t, "2.5", rateToday(t, book, "gpt-4o"))
	assert.NoFileExists(t, filepath.Join(folder, "catalogue.json"))

	change, err = book.UpdateCatalogue(t.Context(), Update{File: []byte("\ufeff" + newerCatalogue), Source: "data.json"})
	require.NoError(t, err)
	var changed []string
	for _, m := range change.Models {
		if m.Change != "removed" {
			changed = append(changed, m.Change+" "+m.Model+" "+string(m.After.InputPerMillion))
		}
	}
	assert.Equal(t, []string{"changed gpt-4o 1.75", "added gpt-next 3"}, changed)
	assert.Greater(t, change.Removed, 1000)
	require.NoError(t, other.Reload(t.Context()))
	for _, b := range []*Book{book, other, openBook(t, folder)} {
		assert.Equal(t, []string{"1.75", "1.75", "4"}, []string{rateToday(t, b, "gpt-4o"), rateToday(t, b, "chat"), rateToday(t, b, "house")})
		assert.Equal(t, OriginUpdate, b.Catalogue().Origin)
		assert.Empty(t, b.Catalogue().Date, "the file does not say how old it is")
		assert.WithinDuration(t, time.Now(), b.Catalogue().Updated, time.Hour)
	}

	_, err = book.ResetCatalogue(t.Context(), false)
	require.NoError(t, err)
	require.NoError(t, other.Reload(t.Context()))
	for _, b := range []*Book{book, other, openBook(t, folder)} {
		assert.Equal(t, "2.5", rateToday(t, b, "gpt-4o"))
		assert.Equal(t, OriginBuiltIn, b.Catalogue().Origin)
	}
}

func TestARefusedUpdateChangesNothing(t *testing.T) {
	folder := t.TempDir()
	book := openBook(t, folder)
	for _, text := range []string{"", "<html>", "[]", newerCatalogue[:70], strings.Replace(newerCatalogue, "1.75", "-1", 1)} {
		_, err := book.UpdateCatalogue(t.Context(), Update{File: []byte(text)})
		assert.ErrorContains(t, err, "file is not a catalogue", text)
	}
	unaudited := errors.New("the trail is full")
	_, err := book.UpdateCatalogue(WithApproval(t.Context(), func() error { return unaudited }), Update{File: []byte(newerCatalogue)})
	assert.ErrorIs(t, err, unaudited)
	assert.Equal(t, "2.5", rateToday(t, book, "gpt-4o"))
	assert.NoFileExists(t, filepath.Join(folder, "catalogue.json"))
}

func TestACatalogueFileHasNoKnownAgeAndIsNotUpdated(t *testing.T) {
	book, err := NewBook(t.Context(), Config{CatalogueFile: saved(t, "data.json", newerCatalogue)}, NewMemoryStorage())
	require.NoError(t, err)
	assert.Empty(t, book.Catalogue().Date)
	_, err = book.UpdateCatalogue(t.Context(), Update{File: []byte(newerCatalogue)})
	assert.ErrorIs(t, err, ErrCatalogueFile)
}

func TestAStoredUpdateThatIsOldOrBrokenIsSetAside(t *testing.T) {
	old := openBook(t, filepath.Dir(saved(t, "catalogue.json", `{"format":1,"updated":"2025-01-01T00:00:00Z","catalogue":`+newerCatalogue+`}`)))
	assert.Equal(t, "2.5", rateToday(t, old, "gpt-4o"))
	assert.Empty(t, old.Failure())

	broken := openBook(t, filepath.Dir(saved(t, "catalogue.json", "{")))
	assert.Equal(t, "2.5", rateToday(t, broken, "gpt-4o"))
	assert.Contains(t, broken.Failure(), "catalogue.json")
	_, err := broken.ResetCatalogue(t.Context(), false)
	require.NoError(t, err)
	assert.Empty(t, broken.Failure())
}

func TestABrokenEditIsAFailureUntilItIsMended(t *testing.T) {
	path := saved(t, "prices.json", pricesFile)
	book := openBook(t, filepath.Dir(path))
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	go book.Watch(ctx, time.Millisecond, func(error) {})
	require.NoError(t, os.WriteFile(path, []byte("{"), 0o600))
	require.Eventually(t, func() bool { return strings.Contains(book.Failure(), path) }, time.Minute, time.Millisecond)
	require.NoError(t, os.WriteFile(path, []byte(pricesFile), 0o600))
	require.Eventually(t, func() bool { return book.Failure() == "" }, time.Minute, time.Millisecond)
}
