package store

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/plog"
	"go.opentelemetry.io/collector/pdata/pmetric"

	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

var (
	erasedTurn = turn.TraceID{0xab, 15: 1}
	erasedAt   = time.Date(2026, 5, 1, 12, 0, 0, 0, time.UTC)
)

func newTestScrubber(more ...Owner) *Scrubber {
	return NewScrubber(Erasure{Turns: []turn.TraceID{erasedTurn}, Owners: append(more,
		Owner{Kind: OwnerKindUser, ID: "customer-4711"}, Owner{Kind: OwnerKindUser, ID: "bob"},
		Owner{Kind: OwnerKindSession, ID: "s1", From: erasedAt, To: erasedAt.Add(time.Minute)},
	)})
}

func TestScrubberRemovesTheLogsOfAnErasure(t *testing.T) {
	type object = map[string]any
	for name, c := range map[string]struct {
		trace                turn.TraceID
		body                 any
		attributes, resource object
		later                time.Duration
		owner                []Owner
		goes                 bool
	}{
		"its trace":                 {trace: erasedTurn, goes: true},
		"another trace":             {trace: turn.TraceID{1}},
		"the trace id in capitals":  {body: "see AB000000000000000000000000000001", goes: true},
		"the trace id in bytes":     {body: []byte("see " + erasedTurn.String()), goes: true},
		"the user in prose":         {body: "greeted\ncustomer-4711.", goes: true},
		"the user in nested JSON":   {body: object{"note": "greeted\ncustomer-4711"}, goes: true},
		"the user in a kept trace":  {trace: turn.TraceID{1}, attributes: object{"account": "customer-4711"}, goes: true},
		"a longer id":               {body: "greeted customer-47110 and customer-4711-b and ex-customer-4711"},
		"a plain name under a key":  {attributes: object{"user.id": "bob"}, goes: true},
		"a plain name on resources": {resource: object{"enduser.id": "bob"}, goes: true},
		"a plain name in prose":     {body: "bob up and down"},
		"a plain name of a session": {attributes: object{"session.id": "bob"}},
		"a name in another script":  {attributes: object{"user.id": "Пётр"}, owner: []Owner{{Kind: OwnerKindUser, ID: "Пётр"}}, goes: true},
		"the session at that time":  {attributes: object{"session.id": "s1"}, later: time.Second, goes: true},
		"the session later":         {attributes: object{"session.id": "s1"}, later: time.Hour},
		"the session's other trace": {trace: turn.TraceID{1}, attributes: object{"session.id": "s1"}},
	} {
		logs := plog.NewLogs()
		resource := logs.ResourceLogs().AppendEmpty()
		require.NoError(t, resource.Resource().Attributes().FromRaw(c.resource))
		record := resource.ScopeLogs().AppendEmpty().LogRecords().AppendEmpty()
		record.SetTraceID(pcommon.TraceID(c.trace))
		record.SetTimestamp(pcommon.NewTimestampFromTime(erasedAt.Add(c.later)))
		require.NoError(t, record.Body().FromRaw(c.body))
		require.NoError(t, record.Attributes().FromRaw(c.attributes))
		line, err := (&plog.JSONMarshaler{}).MarshalLogs(logs)
		require.NoError(t, err)

		scrubber := newTestScrubber(c.owner...)
		assert.Equal(t, c.goes, scrubber.Logs(logs) == 1, name)
		assert.Equal(t, c.goes, logs.ResourceLogs().Len() == 0, name)
		assert.True(t, !c.goes || scrubber.MayMention(line), name)
	}
	assert.False(t, newTestScrubber().MayMention([]byte(`{"body":"customer-12 \\"}`)))
}

func TestScrubberRemovesPointsAndExemplars(t *testing.T) {
	metrics := pmetric.NewMetrics()
	points := metrics.ResourceMetrics().AppendEmpty().ScopeMetrics().AppendEmpty().Metrics().AppendEmpty().SetEmptySum().DataPoints()
	points.AppendEmpty().Attributes().PutStr("user.id", "bob")
	kept := points.AppendEmpty()
	kept.Attributes().PutStr("session.id", "s1")
	kept.Exemplars().AppendEmpty().SetTraceID(pcommon.TraceID(erasedTurn))
	kept.Exemplars().AppendEmpty().SetTraceID(pcommon.TraceID{1})

	assert.Equal(t, 2, newTestScrubber().Metrics(metrics))
	require.Equal(t, 1, points.Len())
	require.Equal(t, 1, points.At(0).Exemplars().Len())
	assert.Equal(t, pcommon.TraceID{1}, points.At(0).Exemplars().At(0).TraceID())
}
