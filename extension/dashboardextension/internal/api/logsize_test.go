package api

import (
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/plog"
)

func TestLargeLogsAreCutAndPagedAndExportedWhole(t *testing.T) {
	f, large := newFixture(t), "x"+strings.Repeat("é", maxShownBytes)+" the end"
	const records = 20
	for i := range records {
		f.log(recently.Add(time.Duration(i)), plog.SeverityNumberInfo, large, func(record plog.LogRecord) {
			record.Attributes().PutStr("long", large)
			record.Attributes().PutInt("short", 7)
		})
	}
	first := f.get("/logs")
	shown := at(first["logs"], 0)
	assert.Equal(t, true, shown["truncated"])
	assert.True(t, shown["body"] == large[:maxShownBytes-1], "it is cut between letters")
	assert.Equal(t, 7.0, shown["attributes"].(object)["short"])
	assert.Less(t, len(shown["attributes"].(object)["long"].(string)), maxShownBytes)
	require.NotEmpty(t, first["next_cursor"])
	rest := f.get("/logs?cursor=" + first["next_cursor"].(string))
	assert.Equal(t, records, len(first["logs"].([]any))+len(rest["logs"].([]any)))

	assert.Len(t, f.get("/logs?q=the+end&limit=1")["logs"], 1, "a search sees what is not shown")
	assert.Equal(t, records, strings.Count(f.do("GET", prefix+"/logs/export", "").body, "the end"))
}
