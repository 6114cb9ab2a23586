package filestore

import (
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

var yesterday = noon.AddDate(0, 0, -1)

func TestSealingLeavesOneLineATurnAndTakesLateSpans(t *testing.T) {
	opts := Options{Directory: t.TempDir()}
	path := func(name string) string { return pathOf(opts.Directory, yesterday, name) }
	s := open(t, opts)
	writeTurns(t, s, yesterday, 1, 2)
	write(t, s, spanOf(1, 4, yesterday))
	require.NoError(t, s.Flush())
	spans := linesOf(t, path("spans.jsonl"))
	require.Len(t, linesOf(t, path("turns.jsonl")), 3)

	sealPastDays(t, s)
	assert.NoFileExists(t, path("spans.jsonl"))
	assert.Equal(t, spans, linesOf(t, path("spans.jsonl.zst")))
	assert.Len(t, linesOf(t, path("turns.jsonl.zst")), 2)
	assert.Equal(t, 4, recordOf(t, s, 1).SpanCount)

	write(t, s, spanOf(2, 4, yesterday), spanOf(2, 3, yesterday))
	crash(t, s)
	s = open(t, opts)
	require.NoError(t, s.Flush())
	sealPastDays(t, s)
	assert.Len(t, linesOf(t, path("spans.jsonl.zst")), 8)
	assert.Len(t, linesOf(t, path("turns.jsonl.zst")), 2)
	assert.Equal(t, [...]int64{2, 600}, totalsOf(t, s))
}

func TestACrashAtAnyStepOfASealLosesAndDoublesNothing(t *testing.T) {
	for name, interrupt := range map[string]func(plain string){
		"while packing": func(plain string) { require.NoError(t, os.Truncate(plain+".zst.tmp", 20)) },
		"once packed":   func(plain string) { require.NoError(t, os.Rename(plain+".zst.tmp", plain+".zst.new")) },
		"once the plain file is gone": func(plain string) {
			require.NoError(t, os.Rename(plain+".zst.tmp", plain+".zst.new"))
			require.NoError(t, os.Remove(plain))
		},
	} {
		t.Run(name, func(t *testing.T) {
			opts := Options{Directory: t.TempDir()}
			s := open(t, opts)
			writeTurns(t, s, yesterday, 1)
			sealPastDays(t, s)
			writeTurns(t, s, yesterday, 2)
			j := s.currentDays()[0].journals[streamSpans]
			require.NoError(t, j.pack(inOrder(t.Context(), j, j.size())))
			crash(t, s)
			interrupt(j.path)

			reader := open(t, Options{Directory: opts.Directory, ReadOnly: true})
			assert.Equal(t, [...]int64{2, 400}, totalsOf(t, reader))
			s = open(t, opts)
			sealPastDays(t, s)
			assert.Len(t, linesOf(t, j.path+sealedSuffix), 6)
			assert.Equal(t, [...]int64{2, 400}, totalsOf(t, s))
		})
	}
}

func TestRetentionByAgeAtStartAndAsDaysPass(t *testing.T) {
	var c clock
	opts := Options{Directory: t.TempDir(), now: c.now}
	s := open(t, opts)
	for age := range 5 {
		writeTurns(t, s, noon.AddDate(0, 0, -age), age+1)
	}
	require.NoError(t, s.Close())
	require.NoError(t, os.Mkdir(filepath.Join(opts.Directory, "2020-01-01.deleted"), folderMode))
	require.NoError(t, os.Mkdir(filepath.Join(opts.Directory, "notes"), folderMode))

	opts.RetainDays = 2
	s = open(t, opts)
	assert.Equal(t, [...]int64{3, 600}, totalsOf(t, s))
	assert.NoDirExists(t, filepath.Dir(pathOf(opts.Directory, noon.AddDate(0, 0, -3), "x")))
	assert.NoDirExists(t, filepath.Join(opts.Directory, "2020-01-01.deleted"))
	assert.DirExists(t, filepath.Join(opts.Directory, "notes"))
	c.offset.Store(int64(24 * time.Hour))
	require.Eventually(t, func() bool { return totalsOf(t, s)[0] == 2 }, patience, 10*time.Millisecond)
}

func TestRetentionBySizeNeverTakesToday(t *testing.T) {
	opts := Options{Directory: t.TempDir()}
	s := open(t, opts)
	for age := range 3 {
		writeTurns(t, s, noon.AddDate(0, 0, -age), 10*age+1, 10*age+2, 10*age+3)
	}
	require.NoError(t, s.Close())
	for _, c := range []struct{ maxBytes, turns int64 }{{statusOf(t, s).Bytes - 1, 6}, {1, 3}} {
		opts.MaxBytes = c.maxBytes
		s = open(t, opts)
		assert.Equal(t, c.turns, totalsOf(t, s)[0])
		require.NoError(t, s.Close())
	}
}

func TestAClockThatJumpsErasesNothing(t *testing.T) {
	var c clock
	opts := Options{Directory: t.TempDir(), RetainDays: 2, now: c.now, SealAfter: 10 * time.Millisecond}
	s := open(t, opts)
	writeTurns(t, s, yesterday, 1)
	c.offset.Store(int64(400 * 24 * time.Hour))
	require.Eventually(t, func() bool { return warningsOf(t, s) != "" }, patience, 10*time.Millisecond)
	assert.Contains(t, warningsOf(t, s), "the clock jumped")
	writeTurns(t, s, noon, 2)
	c.offset.Store(-int64(time.Hour))
	writeTurns(t, s, noon, 3)
	assert.Equal(t, [...]int64{3, 600}, totalsOf(t, s))
	require.NoError(t, s.Close())
	_, err := Verify(opts.Directory, "")
	assert.NoError(t, err)
}

func TestADayThatAUserDeletesIsMadeAgain(t *testing.T) {
	directory := t.TempDir()
	s := open(t, Options{Directory: directory})
	writeTurns(t, s, noon, 1)
	require.NoError(t, os.RemoveAll(filepath.Dir(pathOf(directory, noon, "x"))))
	require.Eventually(t, func() bool { return totalsOf(t, s)[0] == 0 }, patience, 10*time.Millisecond)
	writeTurns(t, s, noon, 2)
	assert.Len(t, linesOf(t, pathOf(directory, noon, "spans.jsonl")), 3)
}
