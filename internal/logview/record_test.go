package logview

import (
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/plog"
)

const (
	traceID = "4bf92f3577b34da6a3ce929d0e0e4736"
	spanID  = "00f067aa0ba902b7"
)

func readBody(body string, change ...func(plog.LogRecord)) *Record {
	record := plog.NewLogRecord()
	record.Body().SetStr(body)
	for _, f := range change {
		f(record)
	}
	return Read(pcommon.NewResource(), pcommon.NewInstrumentationScope(), record)
}

func TestIDsInAnyOrder(t *testing.T) {
	pairs, random := []string{"conv=c-1", "msg=m-2", "traceId=" + traceID, "spanId=" + spanID, "user=[REDACTED:email]"}, rand.New(rand.NewPCG(1, 2))
	for range 50 {
		random.Shuffle(len(pairs), func(i, j int) { pairs[i], pairs[j] = pairs[j], pairs[i] })
		record := readBody("2026-01-02 10:00:00 WARN [main] c.e.Chat [" + strings.Join(pairs, " ") + "] - slow, conv=other")
		require.Equal(t, IDs{TraceID: traceID, SpanID: spanID, ConversationID: "c-1", UserMessageID: "m-2", UserID: "[REDACTED:email]"}, record.IDs, record.Body)
		require.Equal(t, LevelWarn, record.Level)
	}
}

func TestBodies(t *testing.T) {
	both := IDs{TraceID: traceID, SpanID: spanID}
	for body, want := range map[string]struct {
		ids   IDs
		level Level
	}{
		"[conv= msg= traceId= spanId=] - started":                                              {IDs{}, LevelInfo},
		"[traceId=" + strings.Repeat("0", 32) + " spanId=xyz]":                                 {IDs{}, LevelInfo},
		"ERROR 1 --- [app] [" + traceID + "-" + spanID + "] boom":                              {both, LevelError},
		"level=debug msg=hello trace_id=" + strings.ToUpper(traceID) + " span_id=" + spanID:    {both, LevelDebug},
		`{"level":50,"msg":"hi","trace_id":"` + traceID + `","span_id":"` + spanID + `"}`:      {both, LevelError},
		`{"log":{"level":"warn"},"trace":{"id":"` + traceID + `"},"span.id":"` + spanID + `"}`: {both, LevelWarn},
		`{"level":"INFO","message":"an ERROR was mended","mdc":{"conversationId":"c-1"}}`:      {IDs{ConversationID: "c-1"}, LevelInfo},
	} {
		for range 10 { // members of JSON are visited in any order
			record := readBody(body)
			require.Equal(t, want.ids, record.IDs, body)
			require.Equal(t, want.level, record.Level, body)
		}
	}
}

func TestOwnFieldsWinOverTheBody(t *testing.T) {
	record := readBody("ERROR [traceId="+traceID+"]", func(r plog.LogRecord) {
		r.SetTraceID(pcommon.TraceID{15: 1})
		r.SetSeverityNumber(plog.SeverityNumberDebug4)
	})
	assert.Equal(t, strings.Repeat("0", 31)+"1", record.TraceID)
	assert.Equal(t, LevelDebug, record.Level)
}

func TestTextFilter(t *testing.T) {
	record := readBody("Ошибка (code 42)", func(r plog.LogRecord) { r.Attributes().PutStr("exception.type", "IOException") })
	for _, c := range []struct {
		text                       string
		regex, caseSensitive, want bool
	}{
		{"ОШИБКА", false, false, true}, {"ОШИБКА", false, true, false}, {"(code", false, false, true},
		{`code \d+`, true, false, true}, {`code \d+`, false, false, false}, {"ioexc", false, false, true},
	} {
		pattern, err := CompileText(c.text, c.regex, c.caseSensitive)
		require.NoError(t, err)
		matches, err := (&Filter{Text: pattern}).Match(record)
		require.NoError(t, err)
		assert.Equal(t, c.want, matches, "%+v", c)
	}
}

func FuzzBody(f *testing.F) {
	f.Add("WARN [conv=[x] msg= traceId=" + traceID + "] a")
	f.Add(`{"msg":"[a=b]","level":{"x":1},"mdc":{"spanId":"` + spanID + `"}}`)
	f.Fuzz(func(t *testing.T, body string) {
		record := readBody(body)
		require.Regexp(t, `^([0-9a-f]{32})?$`, record.TraceID)
		require.Equal(t, record.SpanID, record.Joined().SpanID().String())
	})
}
