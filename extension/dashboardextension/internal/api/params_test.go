package api

import (
	"net/http"
	"net/url"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestFormsOfATime(t *testing.T) {
	tokyo, err := time.LoadLocation("Asia/Tokyo")
	require.NoError(t, err)
	want := time.Date(2026, 1, 30, 15, 0, 0, 0, time.UTC)
	for _, text := range []string{
		"2026-01-30T15:00:00Z", "2026-01-30T15:00:00.000Z", "2026-01-30T17:00:00+02:00", "2026-01-30 17:00:00 02:00",
		"2026-01-31", "2026-01-31T00:00", "2026-01-31 00:00:00", "1769785200", "1769785200000", "-2d", "now-48h",
		"20260131", "1769785200.0", "2d", "47h60m",
	} {
		got, ok := parseTime(text, tokyo, want.Add(48*time.Hour))
		assert.True(t, ok && got.Equal(want), "%s gave %s", text, got)
	}
	for text, want := range map[string]time.Time{
		"-2w": want.AddDate(0, 0, -14), "1769785200.25": want.Add(250 * time.Millisecond), "0": time.Unix(0, 0),
	} {
		got, ok := parseTime(text, tokyo, time.Date(2026, 1, 30, 15, 0, 0, 0, time.UTC))
		assert.True(t, ok && got.Equal(want), "%s gave %s", text, got)
	}
	for _, text := range []string{"2026", "202601", "31012026", "15", "-15", "01/02/2026", "1769785200000000"} {
		_, ok := parseTime(text, tokyo, want)
		assert.False(t, ok, text)
	}
}

func FuzzQueryString(f *testing.F) {
	f.Add("from=-7d&to=2026-01-31&tz=Etc/GMT+5&group_by=user,model&bucket=1d&limit=5&status=ok")
	f.Add("cursor=1_a_2_b&q=(%3Fi&regex=true&trace_id=00&after=3")
	f.Fuzz(func(t *testing.T, query string) {
		p := paramsOf(&http.Request{URL: &url.URL{RawQuery: query}})
		filter, limit := p.filter(nil), p.limit(defaultPageSize, 100)
		p.dimensions(p.list("group_by"))
		p.bucket()
		p.usageCursor()
		p.logQuery(nil)
		p.auditQuery()
		if p.err != nil {
			require.Equal(t, http.StatusBadRequest, classify(p.err).status)
			return
		}
		require.True(t, 1 <= limit && limit <= 100)
		require.True(t, filter.To.IsZero() || !filter.To.Before(filter.From))
	})
}

func TestFiltersTakeTheShortNamesOfGroups(t *testing.T) {
	f := newFixture(t).shop()
	for query, turns := range map[string]float64{"user=ann": 1, "conversation=c/1": 2, "tenant=other": 0} {
		assert.InDelta(t, turns, f.get("/usage/summary?" + query)["turns"], 0, query)
	}
}
