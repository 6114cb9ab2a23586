package storetest

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/plog"
	"go.opentelemetry.io/collector/pdata/pmetric"
	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/otelcolgenai/otelcol-genai/internal/audit"
	"github.com/otelcolgenai/otelcol-genai/internal/casetest"
	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/store/expiry"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// tenantTurn returns a turn in which only the root names the tenant, and a word is said wherever content can be.
func tenantTurn(trace int, tenant, word string, start time.Time) ptrace.Traces {
	root, call := plainSpan(1, start, time.Second), plainSpan(2, start, time.Second)
	root.Kind, root.Identity = turn.KindAgent, &turn.Identity{TenantID: tenant, ConversationID: fmt.Sprint("c", trace)}
	root.Attributes = []turn.Attribute{{Key: "app.plan", Value: "free trial"}}
	call.Kind, call.Operation = turn.KindModel, turn.OperationChat
	call.Model = &turn.ModelFacts{Model: "gpt-4o", ResponseID: fmt.Sprint("r", trace), Usage: turn.Usage{Input: turn.NewCount(100)}}
	call.Attributes = []turn.Attribute{{Key: "gen_ai.system_instructions", Value: "You are a " + word}}
	traces := casetest.Join(request(trace, call, word), request(trace, root, "what does the "+word+" eat"))
	span := casetest.Spans(traces)[0]
	span.Status().SetMessage(word)
	span.Events().AppendEmpty().SetName(word)
	return traces
}

// writeTenantTurn writes such a turn with two log records, a metric and three scores.
func (s subject) writeTenantTurn(trace int, tenant, word string, start time.Time) {
	s.write(tenantTurn(trace, tenant, word, start))
	logs := plog.NewLogs()
	records := logs.ResourceLogs().AppendEmpty().ScopeLogs().AppendEmpty().LogRecords()
	for range 2 {
		records.AppendEmpty().SetTimestamp(pcommon.NewTimestampFromTime(start))
		records.At(records.Len() - 1).Body().SetStr(word)
	}
	records.At(0).SetTraceID(pcommon.TraceID(TraceID(trace)))
	records.At(1).Attributes().PutStr("tenant_id", tenant)
	require.NoError(s.t, s.WriteLogs(s.t.Context(), logs))
	metrics := pmetric.NewMetrics()
	metric := metrics.ResourceMetrics().AppendEmpty().ScopeMetrics().AppendEmpty().Metrics().AppendEmpty()
	metric.SetName("cart")
	metric.SetEmptyGauge().DataPoints().AppendEmpty().Attributes().PutStr("tenant_id", tenant)
	require.NoError(s.t, s.WriteMetrics(s.t.Context(), metrics))
	for _, target := range []turn.Target{{TraceID: TraceID(trace)}, {ResponseID: fmt.Sprint("r", trace)}, {ConversationID: fmt.Sprint("c", trace)}} {
		s.score(turn.Score{Target: target, Name: "helpful", Value: new(1.0), Comment: word, Time: start})
	}
}

// Expiry checks the limits on content and tenants. Apply runs a policy as of a later time, and stored returns
// all the text that the store holds.
func Expiry(t *testing.T, backend store.Backend, writer Writer, now time.Time, apply func(expiry.Policy, time.Time), stored func() string) {
	s := subject{backend, writer, t}
	tally := NewTally(t, s)
	ago := func(days int) time.Time { return now.AddDate(0, 0, -days) }
	s.writeTenantTurn(1, "plain", "heron", ago(11))
	s.writeTenantTurn(2, "plain", "egret", ago(10))
	s.writeTenantTurn(3, "brief", "stork", ago(3))
	s.writeTenantTurn(4, "brief", "crane", ago(2))
	s.writeTenantTurn(5, "gone", "ibis", ago(6))
	s.writeTenantTurn(6, "gone", "plover", ago(5))
	shared := plainSpan(3, ago(6), time.Second)
	shared.Kind, shared.Identity = turn.KindAgent, &turn.Identity{TenantID: "plain"}
	s.write(casetest.Join(tenantTurn(7, "gone", "avocet", ago(6)), request(7, shared, "and what of the curlew")))
	tally.Await(t, turn.StatusOK, 7, 700)
	figures := func(trace int) string {
		record := *s.listed(trace)
		record.Attributes = map[string][]string{"app.plan": record.Attributes["app.plan"], "version": record.Attributes["genai_trace.prompt_version"]}
		return text(&record)[0]
	}
	before := []string{figures(1), figures(3), figures(7)}
	requireWords := func(left, taken string) {
		t.Helper()
		all := stored()
		for word := range strings.FieldsSeq(left) {
			require.Contains(t, all, word)
		}
		for word := range strings.FieldsSeq(taken) {
			require.NotContains(t, all, word)
			s.requireListed(store.Filter{Text: word})
		}
	}

	policy := expiry.Policy{ContentDays: 10, Tenants: map[string]expiry.Limits{"brief": {ContentDays: 2}, "gone": {Days: 5}}}
	apply(policy, now)
	requireWords("egret crane plover curlew", "heron stork ibis avocet")
	require.Equal(t, before, []string{figures(1), figures(3), figures(7)})
	require.Equal(t, "helpful=1, helpful=1", describeScores(s.detail(3).Record.Scores))
	s.requireTotals(parsed(t, `attr.app.plan:"free trial"`, nil), 6, 600)
	_, err := s.Turn(t.Context(), TraceID(5))
	require.ErrorIs(t, err, store.ErrNotFound)
	require.NotContains(t, stored(), `"c5"`)
	s.requireListed(store.Filter{Text: "egret"}, 2)

	events := len(s.events(audit.Filter{Type: audit.TypeExpiry}))
	require.NotZero(t, events)
	apply(policy, now)
	require.Len(t, s.events(audit.Filter{Type: audit.TypeExpiry}), events, "nothing is left to do")

	// A late span is folded with those that have lost their content, and then loses its own.
	late := Span(3, 9, ago(3))
	casetest.Spans(late)[0].Attributes().PutStr("note", "bittern")
	s.write(late)
	tally.Await(t, turn.StatusOK, 7, 800)
	require.Equal(t, []string{"free trial"}, s.listed(3).Attributes["app.plan"])
	apply(policy, now)
	requireWords("egret", "bittern")

	apply(policy, now.AddDate(0, 0, 12))
	requireWords("", `egret crane plover curlew`)
	s.requireTotals(store.Filter{}, 5, 600)
	tenants := map[string]bool{}
	require.NoError(t, s.Metrics(t.Context(), time.Time{}, time.Time{}, func(metrics pmetric.Metrics) bool {
		point := metrics.ResourceMetrics().At(0).ScopeMetrics().At(0).Metrics().At(0).Gauge().DataPoints().At(0)
		tenants[fmt.Sprint(point.Attributes().AsRaw()["tenant_id"])] = true
		return true
	}))
	require.Equal(t, map[string]bool{"plain": true, "brief": true}, tenants)
}
