package atomicfile

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func contents(t *testing.T, folder string) map[string]string {
	entries, err := os.ReadDir(folder)
	require.NoError(t, err)
	found := map[string]string{}
	for _, entry := range entries {
		data, err := os.ReadFile(filepath.Join(folder, entry.Name()))
		require.NoError(t, err)
		found[entry.Name()] = string(data)
	}
	return found
}

func TestAFailedWriteLeavesTheOldFile(t *testing.T) {
	folder := t.TempDir()
	path := filepath.Join(folder, "a")
	require.NoError(t, WriteBytes(path, []byte("old")))
	broken := errors.New("broken")
	require.ErrorIs(t, Write(path, func(w io.Writer) error {
		_, _ = io.WriteString(w, "half")
		return broken
	}), broken)
	assert.Equal(t, map[string]string{"a": "old"}, contents(t, folder))
}

func TestCreateLeavesAFileThatIsThere(t *testing.T) {
	folder := t.TempDir()
	require.NoError(t, Create(filepath.Join(folder, "a"), []byte("first")))
	require.NoError(t, Create(filepath.Join(folder, "a"), []byte("second")))
	assert.Equal(t, map[string]string{"a": "first"}, contents(t, folder))
}

func TestRemoveDraftsTakesOnlyThoseOfTheFile(t *testing.T) {
	folder := t.TempDir()
	for _, name := range []string{"a", ".a-123.tmp", ".b-123.tmp"} {
		require.NoError(t, os.WriteFile(filepath.Join(folder, name), nil, 0o600))
	}
	require.NoError(t, RemoveDrafts(filepath.Join(folder, "a")))
	assert.Equal(t, map[string]string{"a": "", ".b-123.tmp": ""}, contents(t, folder))
}
