package clickhousestore

import (
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/otelcolgenai/otelcol-genai/internal/store/expiry"
	"github.com/otelcolgenai/otelcol-genai/internal/store/intake"
	"github.com/otelcolgenai/otelcol-genai/internal/store/storetest"
)

// storedText leaves out the table changes, which keeps a day of new records.
func storedText(t *testing.T, s *Store) string {
	var all strings.Builder
	for table, column := range map[string]string{
		"spans": "line", "logs": "line", "scores": "line", "metrics": "line", "audit": "line", "turns": "concat(record, previous, toString(field_values))",
	} {
		var (
			q    statement
			text string
		)
		require.NoError(t, s.each(t.Context(), &q, "SELECT "+column+" FROM "+table, func() error {
			all.WriteString(text)
			return nil
		}, &text))
	}
	return all.String()
}

func testExpiry(t *testing.T, d *database) {
	s, progress := d.open(), expiry.Progress{}
	noon := intake.DayOf(time.Now().UnixNano()).Time().Add(12 * time.Hour)
	storetest.Expiry(t, s, d.writer(WriterOptions{}), noon, func(policy expiry.Policy, now time.Time) {
		require.NoError(t, expiry.Run(t.Context(), expiringStore{s}, policy, intake.DayOf(now.UnixNano()), progress, func() error { return nil }))
	}, func() string { return storedText(t, s) })
}

func testAShorterLimitIsHeldBack(t *testing.T, d *database) {
	s, old := d.open(), time.Now().AddDate(0, 0, -10)
	require.NoError(t, d.writer(WriterOptions{}).WriteTraces(t.Context(), storetest.Span(1, 2, old)))
	hasExpired := func() bool { return strings.Contains(storedText(t, s), "content_expired") }
	opts := WriterOptions{IdleTTL: time.Hour, Expiry: expiry.Policy{ContentDays: 7}, RetentionGrace: time.Hour}
	for range 2 { // a restart does not end the wait
		d.writer(opts).Close(t.Context())
		require.NoError(t, s.expire(t.Context(), "test"))
		require.False(t, hasExpired())
	}
	opts.RetentionGrace = 0
	d.writer(opts)
	require.Eventually(t, hasExpired, 2*time.Minute, 100*time.Millisecond)
}
