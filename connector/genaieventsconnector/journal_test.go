package genaieventsconnector

import (
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func openSightings(t *testing.T, directory string, now time.Time) *sightings {
	s := newSightings(time.Minute)
	require.NoError(t, s.load(directory, now))
	t.Cleanup(func() { require.NoError(t, s.journal.close()) })
	return s
}

func remember(t *testing.T, s *sightings, key sightingKey, now time.Time) {
	s.put(tableSpans, key, place{trace: appTrace}, now)
	require.NoError(t, s.journal.save(now))
}

func TestATornJournalLosesOnlyItsLastEntry(t *testing.T) {
	directory, now := t.TempDir(), time.Now()
	first := openSightings(t, directory, now)
	remember(t, first, 1, now)
	remember(t, first, 2, now)
	require.NoError(t, os.Truncate(filepath.Join(directory, journalFile), 2*entryBytes-5))
	remember(t, openSightings(t, directory, now), 3, now)

	last := openSightings(t, directory, now.Add(time.Hour))
	for key, want := range map[sightingKey]bool{1: true, 2: false, 3: true} {
		_, known := last.get(tableSpans, key, now.Add(time.Hour))
		assert.Equal(t, want, known, key)
	}
}

func TestTheJournalKeepsTwoWindows(t *testing.T) {
	directory, now := t.TempDir(), time.Now()
	s := openSightings(t, directory, now)
	remember(t, s, 1, now)
	require.NoError(t, s.journal.save(now.Add(time.Minute)))
	_, known := openSightings(t, directory, now).get(tableSpans, 1, now)
	assert.True(t, known)

	require.NoError(t, s.journal.save(now.Add(2*time.Minute)))
	files, err := os.ReadDir(directory)
	require.NoError(t, err)
	assert.Empty(t, files)
}

func TestTheJournalIsBounded(t *testing.T) {
	directory, now := t.TempDir(), time.Now()
	s := openSightings(t, directory, now)
	const batch = 10_000
	for range 3 * maxJournalBytes / entryBytes / batch {
		for key := range sightingKey(batch) {
			s.journal.note(entry{key: key})
		}
		require.NoError(t, s.journal.save(now))
	}
	for _, name := range []string{journalFile, oldJournalFile} {
		info, err := os.Stat(filepath.Join(directory, name))
		require.NoError(t, err)
		assert.LessOrEqual(t, info.Size(), int64(maxJournalBytes+batch*entryBytes))
	}
}
