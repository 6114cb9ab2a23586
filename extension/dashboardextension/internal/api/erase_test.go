package api

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/plog"
	"go.opentelemetry.io/collector/pdata/pmetric"
	"go.uber.org/zap"
	"go.uber.org/zap/zaptest/observer"

	"github.com/otelcolgenai/otelcol-genai/internal/store"
)

func (f *fixture) erase(filter string, confirm bool) object {
	f.Helper()
	return f.call(http.MethodPost, "/erasures", fmt.Sprintf(`{"filter":%q,"confirm":%t}`, filter, confirm), http.StatusOK)
}

func (f *fixture) logWith(at time.Time, body, key, value string) {
	f.log(at, plog.SeverityNumberInfo, body, func(record plog.LogRecord) { record.Attributes().PutStr(key, value) })
}

func (f *fixture) logBodies() []any { return pluck(f.get("/logs")["logs"], "body") }

func TestAnErasureNeedsAFilterAndAConfirmation(t *testing.T) {
	f := newFixture(t).shop()
	for _, body := range []string{
		`{"confirm":true}`, `{"filter":" ","confirm":true}`, `{"filter":"","from":"-1d","confirm":true}`, `{"filter":"user_id:","confirm":true}`,
		`{"filter":"\"\"","confirm":true}`, `{"filter":"user_id:\"\"","confirm":true}`, `{"filter":"user_di:ann","confirm":true}`,
	} {
		assert.Equal(t, "filter", f.call(http.MethodPost, "/erasures", body, http.StatusBadRequest)["field"], body)
	}
	f.call(http.MethodPost, "/erasures?service=other", `{"filter":"user_id:ann","confirm":true}`, http.StatusBadRequest)
	preview := f.erase("user_id:ann", false)
	assert.Equal(t, []any{false, 1.0, 4.0}, []any{preview["erased"], preview["turns"], preview["spans"]})
	assert.Equal(t, []any{traceID(1).String()}, pluck(preview["newest"], "trace_id"))
	assert.Equal(t, 3.0, f.get("/usage/summary")["turns"])
}

func TestAnErasedUserLeavesLogsMetricsAndTheTrail(t *testing.T) {
	core, logged := observer.New(zap.DebugLevel)
	f := newFixture(t, func(s *Settings) { s.Logger = zap.New(core) })
	f.send(1, recently, agent(object{"user.id": "ann-4711", "session.id": "s1"}), chat("small", 1, 1))
	f.send(2, recently, agent(object{"user.id": "bob"}), chat("small", 1, 1))
	f.logWith(recently.Add(-time.Hour), "signed in", "user.id", "ann-4711")
	f.logWith(recently.Add(-time.Hour), "her prompt", "session.id", "s1")
	f.logWith(recently, "his", "user.id", "bob")
	f.logWith(recently, "a visitor", "user.id", "cat")
	metrics := pmetric.NewMetrics()
	metric := metrics.ResourceMetrics().AppendEmpty().ScopeMetrics().AppendEmpty().Metrics().AppendEmpty()
	metric.SetName("credit")
	points := metric.SetEmptyGauge().DataPoints()
	for _, user := range []string{"ann-4711", "bob"} {
		point := points.AppendEmpty()
		point.Attributes().PutStr("user.id", user)
		point.SetTimestamp(pcommon.NewTimestampFromTime(time.Now().Add(-time.Minute)))
		point.SetIntValue(1)
	}
	require.NoError(t, f.store.WriteMetrics(t.Context(), metrics))
	f.awaitTurns(2)
	body := func(route string) string { return f.do(http.MethodGet, prefix+route, "").body }
	const series = "/metrics/series?name=credit&group_by=user.id"
	require.Contains(t, body(series), "ann-4711")

	assert.Equal(t, 1.0, f.erase("user_id:ann-4711", true)["turns"])
	assert.Equal(t, 0.0, f.erase("user_id:cat", true)["turns"])
	assert.Equal(t, []any{"his"}, f.logBodies())
	assert.Contains(t, body(series), "bob")
	for _, route := range []string{series, "/turns", "/audit/events", "/fields"} {
		assert.NotContains(t, body(route), "ann-4711", route)
	}
	assert.Equal(t, []any{"anonymous", "anonymous"}, pluck(f.get("/audit/events?type=erasure")["events"], "actor"))
	assert.NotContains(t, fmt.Sprint(logged.All()), "ann-4711")
}

func TestErasingOneTurnLeavesTheRestOfItsSession(t *testing.T) {
	f := newFixture(t)
	for n := range 2 {
		start := recently.Add(time.Duration(n) * time.Minute)
		f.send(n+1, start, agent(object{"user.id": "ann-4711", "session.id": "s1"}), chat("small", 1, 1))
		f.logWith(start.Add(time.Millisecond), fmt.Sprint("prompt ", n+1), "session.id", "s1")
	}
	f.logWith(recently, "in another app", "user.id", "ann-4711")
	f.awaitTurns(2)
	f.erase("trace_id:"+traceID(1).String(), true)
	assert.Equal(t, []any{"prompt 2", "in another app"}, f.logBodies())
}

func TestASharedTraceGoesWholeAndTheOthersKeepTheirOwnLogs(t *testing.T) {
	f := newFixture(t)
	f.send(1, recently, agent(nil), chat("small", 1, 1).with("user.id", "bob"), chat("small", 1, 1).with("user.id", "ann"))
	f.logWith(recently, "hers", "user.id", "ann")
	f.logWith(recently, "his", "user.id", "bob")
	f.awaitTurns(1)
	assert.Equal(t, 1.0, f.erase("user_id:ann", false)["shared_turns"])
	assert.Equal(t, 1.0, f.erase("user_id:ann", true)["turns"])
	assert.Equal(t, 0.0, f.get("/usage/summary")["model_calls"])
	assert.Equal(t, []any{"his"}, f.logBodies())
}

type failingEraser struct {
	store.Backend
	readOnly bool
}

func (e failingEraser) ReadOnly() bool { return e.readOnly }

func (failingEraser) Erase(context.Context, store.Erasure) error {
	return errors.New("cannot remove 'ann'")
}

func TestAFailedErasureSaysSoAndLogsNoId(t *testing.T) {
	for readOnly, status := range map[bool]int{false: http.StatusServiceUnavailable, true: http.StatusConflict} {
		core, logged := observer.New(zap.DebugLevel)
		f := newFixture(t, func(s *Settings) { s.Store, s.Logger = failingEraser{s.Store, readOnly}, zap.New(core) }).shop()
		f.call(http.MethodPost, "/erasures", `{"filter":"user_id:ann","confirm":true}`, status)
		assert.NotContains(t, fmt.Sprint(logged.All()), "'ann'")
	}
}
