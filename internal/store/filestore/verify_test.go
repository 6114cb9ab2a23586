package filestore

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/otelcolgenai/otelcol-genai/internal/audit"
)

const auditKey = "a key for tests"

// auditedFolderOfTwoDays has events 1 and 2 in the day of noon, and 3 to 5 in the next.
func auditedFolderOfTwoDays(t *testing.T, key string) string {
	var c clock
	opts := Options{Directory: t.TempDir(), AuditKey: key, now: c.now}
	s := open(t, opts)
	writeTurns(t, s, noon, 1, 2)
	c.offset.Store(int64(24 * time.Hour))
	writeTurns(t, s, c.now(), 3, 4)
	require.NoError(t, s.Audit().Append(t.Context(), audit.Event{Type: audit.TypeExport, Actor: "someone", Details: map[string]string{"format": "csv"}}))
	require.NoError(t, s.Close())
	return opts.Directory
}

func TestVerifyNamesTheFirstThingThatWasTamperedWith(t *testing.T) {
	tomorrow := noon.AddDate(0, 0, 1)
	change := func(when time.Time, name string, f func([]string) []string) func(string) {
		return func(directory string) { rewrite(t, pathOf(directory, when, name), f) }
	}
	edit := func(line int, old, replacement string) func([]string) []string {
		return func(l []string) []string {
			require.Contains(t, l[line], old)
			l[line] = strings.Replace(l[line], old, replacement, 1)
			return l
		}
	}
	remove := func(line int) func([]string) []string {
		return func(l []string) []string { return slices.Delete(l, line, line+1) }
	}
	swap := func(l []string) []string { l[0], l[1] = l[1], l[0]; return l }
	for want, tamper := range map[string]func(directory string){
		"event 2 at 2026-03-10/audit.jsonl line 2 was edited": change(noon, "audit.jsonl", edit(1, `"input_tokens":200`, `"input_tokens":2`)),
		"event 4 was removed: event 5 is in its place":        change(tomorrow, "audit.jsonl", remove(1)),
		"event 2 was removed":                                 change(noon, "audit.jsonl", remove(1)),
		"event 1 was removed: the trail starts at event 2":    change(noon, "audit.jsonl", remove(0)),
		"event 5 was removed: the trail ends before its head": change(tomorrow, "audit.jsonl", remove(2)),
		"event 3 was reordered":                               change(tomorrow, "audit.jsonl", swap),
		"event 1 was reordered or repeated":                   change(noon, "audit.jsonl", swap),
		"span 0000000000000003 was edited":                    change(noon, "spans.jsonl", edit(4, "aus", "nach")),
		"span 0000000000000001 was removed":                   change(tomorrow, "spans.jsonl", remove(2)),
		"span 0000000000000002 was reordered":                 change(noon, "spans.jsonl", swap),
		"span 0000000000000002 was removed":                   func(d string) { require.NoError(t, os.Remove(pathOf(d, noon, "spans.jsonl"))) },
		"retention does not explain it":                       func(d string) { require.NoError(t, os.RemoveAll(pathOf(d, noon, ""))) },
		"the head file was removed":                           func(d string) { require.NoError(t, os.Remove(filepath.Join(d, headFile))) },
		"the head file was edited": func(d string) {
			change(tomorrow, "audit.jsonl", remove(2))(d)
			rewrite(t, filepath.Join(d, headFile), edit(0, `"seq":5`, `"seq":4`))
		},
	} {
		for _, key := range []string{"", auditKey} {
			directory := auditedFolderOfTwoDays(t, key)
			report, err := Verify(directory, key)
			require.NoError(t, err)
			require.Equal(t, [...]int64{5, 4, 12}, [...]int64{report.Events, report.Turns, report.Spans})
			tamper(directory)
			_, err = Verify(directory, key)
			require.ErrorIs(t, err, audit.ErrTampered, want)
			assert.ErrorContains(t, err, want)
		}
	}
}

func TestOnlyTheKeyMakesASignedTrail(t *testing.T) {
	signed := auditedFolderOfTwoDays(t, auditKey)
	_, err := Verify(signed, "")
	require.ErrorContains(t, err, "set OBS_AUDIT_KEY")
	_, err = Verify(signed, "another key")
	require.ErrorIs(t, err, audit.ErrTampered)

	// Whoever lacks the key can write a whole unsigned trail, and even have the collector go on from it.
	forged := auditedFolderOfTwoDays(t, "")
	_, err = Verify(forged, auditKey)
	require.ErrorIs(t, err, audit.ErrTampered)
	s := open(t, Options{Directory: forged, AuditKey: auditKey})
	writeTurns(t, s, noon, 9)
	require.NoError(t, s.Close())
	report, err := Verify(forged, auditKey)
	require.NoError(t, err)
	assert.Equal(t, [...]int64{6, 1}, [...]int64{report.Events, report.Signed})
}

func TestARestartDoesNotHideACutTrail(t *testing.T) {
	directory := auditedFolderOfTwoDays(t, auditKey)
	rewrite(t, pathOf(directory, noon.AddDate(0, 0, 1), "audit.jsonl"), func(l []string) []string { return l[:2] })
	s := open(t, Options{Directory: directory, AuditKey: auditKey})
	assert.Contains(t, warningsOf(t, s), "the audit trail ends at event 4")
	writeTurns(t, s, noon, 9)
	require.NoError(t, s.Close())
	_, err := Verify(directory, auditKey)
	assert.ErrorContains(t, err, "event 5 was removed")
}

func TestCrashesSealingAndRetentionLeaveTheTrailValid(t *testing.T) {
	var c clock
	opts := Options{Directory: t.TempDir(), AuditKey: auditKey, RetainDays: 1, now: c.now}
	for day := range 5 {
		c.offset.Store(int64(day) * int64(24*time.Hour))
		s := open(t, opts)
		writeTurns(t, s, c.now(), day+1)
		write(t, s, spanOf(day+1, 4, c.now().AddDate(0, 0, -1)), spanOf(day, 5, c.now()))
		sealPastDays(t, s)
		crash(t, s)
		_, err := Verify(opts.Directory, auditKey)
		require.NoError(t, err, "day %d", day)
	}
	var types []string
	require.NoError(t, open(t, opts).Audit().Scan(t.Context(), audit.Filter{Type: audit.TypeRetention}, func(e *audit.Event) bool {
		types = append(types, e.Details.(map[string]any)["day"].(string))
		return true
	}))
	assert.Equal(t, []string{"2026-03-12", "2026-03-11"}, types)
}

func TestRetentionUnderARunningTurnLeavesTheTrailValid(t *testing.T) {
	var c clock
	opts := Options{Directory: t.TempDir(), RetainDays: 1, now: c.now}
	s := open(t, opts)
	write(t, s, spanOf(1, 2, yesterday), spanOf(1, 3, noon), spanOf(2, 2, yesterday))
	c.offset.Store(int64(24 * time.Hour))
	require.Eventually(t, func() bool { return totalsOf(t, s) == [...]int64{1, 100} }, patience, 10*time.Millisecond)
	write(t, s, spanOf(1, 1, noon))
	require.NoError(t, s.Close())
	report, err := Verify(opts.Directory, "")
	require.NoError(t, err)
	assert.EqualValues(t, 2, report.Spans)
}
