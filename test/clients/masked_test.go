package clients

import (
	"bytes"
	"io/fs"
	"os"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/otelcolgenai/otelcol-genai/internal/collectortest"
)

// assertMasked checks that the address in the first question was sent, and is in none of the files.
func assertMasked(t *testing.T, collector *collectortest.Collector, sent *capture, e example) {
	wire := bytes.Join(slices.Concat(sent.sent("traces"), sent.sent("logs")), nil)
	require.Equal(t, !e.withoutPrompts, bytes.Contains(wire, []byte(planted)), "whether the prompt was sent")
	collector.Stop()
	data := os.DirFS(collector.DataDir())
	require.NoError(t, fs.WalkDir(data, ".", func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		content, err := fs.ReadFile(data, path)
		assert.False(t, bytes.Contains(content, []byte(planted)), "%s has the address", path)
		return err
	}))
}
