package filestore

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
	"github.com/otelcolgenai/otelcol-genai/internal/workload"
)

// BenchmarkErase erases one turn in a hundred from a sealed day. Its speed is in unpacked bytes of that day.
func BenchmarkErase(b *testing.B) {
	const requests = 100
	s := open(b, Options{Directory: b.TempDir()})
	for number := range requests {
		write(b, s, workload.Traces(number, workload.Shape{Start: yesterday, Bare: true}))
	}
	require.NoError(b, s.Flush())
	sealPastDays(b, s)
	var turns []turn.TraceID
	require.NoError(b, store.EachTurn(b.Context(), s, store.Filter{}, func(record *turn.Record) bool {
		turns = append(turns, record.TraceID)
		return true
	}))
	b.SetBytes(s.currentDays()[0].indexedBytes())
	for round := 0; b.Loop(); round++ {
		erasure := erasureOf()
		for i := round % 100; i < len(turns); i += 100 {
			erasure.Turns = append(erasure.Turns, turns[i])
		}
		require.NoError(b, s.Erase(b.Context(), erasure))
	}
}
