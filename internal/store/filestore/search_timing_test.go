package filestore

import (
	"os"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/otelcolgenai/otelcol-genai/internal/workload"
)

// BenchmarkIndexText makes the search index of a sealed day of 2,000 turns with content.
func BenchmarkIndexText(b *testing.B) {
	opts, when := Options{Directory: b.TempDir()}, noon.AddDate(0, 0, -1)
	s := openWithoutIndexer(b, opts)
	for number := range 2000 / workload.TurnsPerRequest {
		write(b, s, workload.Traces(number, workload.Shape{Start: when}))
	}
	sealPastDays(b, s)
	j := s.journalsOf(s.currentDays()[0])[streamSpans]
	b.SetBytes(j.size())
	for b.Loop() {
		indexAllText(b, s)
		require.NoError(b, os.Remove(searchPathOf(j.path)))
	}
}
