package vendors

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/otelcolgenai/otelcol-genai/internal/casetest"
)

func TestLogbackLinesReachTheLedgerOnce(t *testing.T) {
	folder, when := t.TempDir(), time.Now().UTC().Truncate(time.Millisecond)
	stamp, trace := when.Add(9*time.Hour).Format("2006-01-02 15:04:05.000"), traceID(1).String()
	lines := func(app string) string {
		return fmt.Sprintf(`%[1]s [main] INFO  o.s.boot.App [conv= msg= traceId= spanId=] - Started %[3]s
%[1]s [pool [1]] ERROR c.e.Chat [conv=c-1 msg=m-1 traceId=%[2]s spanId=0100000000000000] - Failed for jane@example.com
java.lang.IllegalStateException: no
	at c.e.Chat.run(Chat.java:7)
%[1]s [io-2] WARN  c.e.Tool [spanId=0200000000000000 traceId=%[2]s msg=m-2 conv=jane@example.com] - Reordered [a] - b
%[1]s another shape
`, stamp, trace, app)
	}
	files := map[string]string{"unix.log": lines("unix"), "windows.log": "\ufeff" + strings.ReplaceAll(lines("windows"), "\n", "\r\n")}
	for name, content := range files {
		require.NoError(t, os.WriteFile(filepath.Join(folder, name), []byte(content), 0o600))
	}
	c := newCollector(t, "", "logback")
	c.Env["LOGBACK_FILES"], c.Env["LOGBACK_SERVICE"], c.Env["LOGBACK_TIME_ZONE"] = filepath.Join(folder, "*.log"), "shop", "Asia/Tokyo"
	c.Start()
	records := func() []any { list, _ := c.API("/logs")["logs"].([]any); return list }
	eventually(t, "every line is there", func() bool { return len(records()) >= 8 })

	for _, want := range []map[string]any{
		{"level": "info", "logger": "o.s.boot.App", "body": "Started unix", "trace_id": nil, "conversation_id": nil, "time": when.Format(time.RFC3339Nano)},
		{"level": "info", "body": "Started windows", "service": "shop"},
		{
			"level": "error", "trace_id": trace, "span_id": "0100000000000000", "conversation_id": "c-1", "user_message_id": "m-1",
			"body": "Failed for [REDACTED:email]\njava.lang.IllegalStateException: no\n\tat c.e.Chat.run(Chat.java:7)",
		},
		{"level": "warn", "trace_id": trace, "span_id": "0200000000000000", "user_message_id": "m-2", "body": "Reordered [a] - b"},
		{"body": stamp + " another shape"},
	} {
		assert.Condition(t, func() (found bool) {
			for _, record := range records() {
				found = found || len(casetest.Differences(want, record)) == 0
			}
			return found
		}, "%v is not among %v", want, records())
	}
	assert.NotContains(t, fmt.Sprint(records()), "jane@")
	assert.NotContains(t, c.Log(), "jane@")

	c.Stop()
	require.NoError(t, os.WriteFile(filepath.Join(folder, "unix.log"), []byte(files["unix.log"]+stamp+" after the restart\n"), 0o600))
	c.Start()
	eventually(t, "the new line is there", func() bool { return strings.Contains(fmt.Sprint(records()), "after the restart") })
	assert.Len(t, records(), 9)
}
