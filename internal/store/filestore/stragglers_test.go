package filestore

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestTheRestOfATurnThatWasErasedWhileRunningIsDropped(t *testing.T) {
	s := open(t, Options{Directory: t.TempDir()})
	began := noon.Add(-time.Minute)
	write(t, s, spanOf(1, 2, began))
	writeTurns(t, s, began, 2)
	require.NoError(t, s.Erase(t.Context(), erasureOf(1, 2)))

	write(t, s, spanOf(1, 3, began), spanOf(1, 1, began))
	require.NoError(t, s.Flush())
	assert.Zero(t, totalsOf(t, s)[0])

	write(t, s, spanOf(1, 4, noon.Add(time.Minute)))
	writeTurns(t, s, began, 2)
	require.NoError(t, s.Flush())
	assert.Equal(t, 1, recordOf(t, s, 1).SpanCount, "later work under the same trace id")
	assert.Equal(t, int64(2), totalsOf(t, s)[0], "a turn that had ended, and is sent again")
}
