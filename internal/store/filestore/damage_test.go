package filestore

import (
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestDamageIsRepairedOrNamedAndTheRestOpens(t *testing.T) {
	change := func(name string, f func([]string) []string) func(func(string) string) {
		return func(path func(string) string) { rewrite(t, path(name), f) }
	}
	garble := func(lines []string) []string { lines[0] = "\x00\x00not json\n"; return lines }
	for name, c := range map[string]struct {
		sealed  bool
		spoil   func(path func(name string) string)
		warning string
	}{
		"a torn span": {
			spoil:   change("spans.jsonl", func(l []string) []string { return append(l, l[0][:90]) }),
			warning: "spans.jsonl: removed a torn last line of 90 bytes",
		},
		"a torn record": {
			spoil:   change("turns.jsonl", func(l []string) []string { return []string{l[0], l[1][:50]} }),
			warning: "turns.jsonl: removed a torn last line",
		},
		"no last newline": {spoil: change("spans.jsonl", func(l []string) []string { l[5] = strings.TrimSpace(l[5]); return l })},
		"CRLF and empty lines": {spoil: change("spans.jsonl", func(l []string) []string {
			return []string{strings.ReplaceAll(strings.Join(l, ""), "\n", "\r\n\r\n")}
		})},
		"a garbled record": {spoil: change("turns.jsonl", garble), warning: "turns.jsonl: skipped 1 lines, the first at byte 0: a line is garbled"},
		"a garbled span":   {spoil: change("spans.jsonl", garble), warning: "spans.jsonl: skipped 1 lines"},
		"a newer version": {
			spoil:   change("turns.jsonl", func(l []string) []string { return append(l, `{"v":2,"trace_id":[]}`+"\n") }),
			warning: "newer format than this release reads (version 2)",
		},
		"no records":      {spoil: func(path func(string) string) { require.NoError(t, os.Remove(path("turns.jsonl"))) }},
		"no index":        {sealed: true, spoil: func(path func(string) string) { require.NoError(t, os.Remove(path(indexFile))) }},
		"an empty index":  {spoil: func(path func(string) string) { require.NoError(t, os.Truncate(path(indexFile), 0)) }, warning: "index.bin"},
		"a flipped index": {spoil: func(path func(string) string) { flipByte(t, path(indexFile), 300) }, warning: "index.bin: the index is damaged"},
		"a sealed file without its table": {sealed: true, spoil: func(path func(string) string) {
			plain := []byte(strings.Join(linesOf(t, path("spans.jsonl.zst")), ""))
			require.NoError(t, os.WriteFile(path("spans.jsonl.zst"), encoder().EncodeAll(plain, nil), fileMode))
		}},
		"a sealed file that a user unpacked": {sealed: true, spoil: func(path func(string) string) {
			require.NoError(t, os.WriteFile(path("spans.jsonl"), []byte(strings.Join(linesOf(t, path("spans.jsonl.zst")), "")), fileMode))
			require.NoError(t, os.Remove(path("spans.jsonl.zst")))
		}},
		"a sealed file cut short": {
			sealed: true, warning: "turns.jsonl.zst is damaged",
			spoil: func(path func(string) string) { require.NoError(t, os.Truncate(path("turns.jsonl.zst"), 60)) },
		},
		"a damaged frame": {
			sealed: true, warning: "turns.jsonl.zst is damaged: the frame at byte 0",
			spoil: func(path func(string) string) { flipByte(t, path("turns.jsonl.zst"), 60) },
		},
	} {
		t.Run(name, func(t *testing.T) {
			opts := Options{Directory: t.TempDir()}
			s := open(t, opts)
			writeTurns(t, s, yesterday, 1, 2)
			if c.sealed {
				sealPastDays(t, s)
			}
			require.NoError(t, s.Close())
			c.spoil(func(name string) string { return pathOf(opts.Directory, yesterday, name) })

			s = open(t, opts)
			if c.warning == "" {
				assert.Empty(t, warningsOf(t, s))
			}
			assert.Contains(t, warningsOf(t, s), c.warning)
			assert.Equal(t, [...]int64{2, 400}, totalsOf(t, s))
			writeTurns(t, s, yesterday, 2, 3)
			crash(t, s)
			assert.Equal(t, [...]int64{3, 600}, totalsOf(t, open(t, opts)))
		})
	}
}

func flipByte(t *testing.T, path string, at int) {
	data, err := os.ReadFile(path)
	require.NoError(t, err)
	data[at] ^= 0x55
	require.NoError(t, os.WriteFile(path, data, fileMode))
}

func TestSealingKeepsLinesThatItCannotRead(t *testing.T) {
	opts := Options{Directory: t.TempDir()}
	s := open(t, opts)
	writeTurns(t, s, yesterday, 1)
	write(t, s, spanOf(1, 4, yesterday))
	require.NoError(t, s.Close())
	const newer = `{"v":9}` + "\n"
	rewrite(t, pathOf(opts.Directory, yesterday, "turns.jsonl"), func(l []string) []string { return append(l, newer) })
	sealPastDays(t, open(t, opts))
	sealed := linesOf(t, pathOf(opts.Directory, yesterday, "turns.jsonl.zst"))
	assert.Len(t, sealed, 2)
	assert.Contains(t, sealed, newer)
}

func TestASecondWriterIsRefusedByName(t *testing.T) {
	opts := Options{Directory: t.TempDir()}
	open(t, opts)
	_, err := Open(opts)
	assert.ErrorContains(t, err, "another collector is writing to "+opts.Directory)
}

func TestAFailedWriteIsReportedAndCanBeRetried(t *testing.T) {
	directory := t.TempDir()
	s := open(t, Options{Directory: directory})
	obstacle := strings.TrimSuffix(pathOf(directory, noon, ""), "/")
	require.NoError(t, os.WriteFile(obstacle, nil, fileMode))
	write(t, s, spanOf(1, 1, noon))
	_, err := s.WriteTraces(t.Context(), spanOf(1, 2, noon))
	require.Error(t, err)
	assert.Equal(t, [...]int64{0, 0}, totalsOf(t, s))

	require.NoError(t, os.Remove(obstacle))
	write(t, s, spanOf(1, 2, noon))
	assert.Empty(t, statusOf(t, s).Failure)
	assert.Equal(t, 2, recordOf(t, s, 1).SpanCount)
}
