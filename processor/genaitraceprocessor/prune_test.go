package genaitraceprocessor

import (
	"fmt"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/otelcolgenai/otelcol-genai/internal/casetest"
	"github.com/otelcolgenai/otelcol-genai/internal/dialect"
)

// vendorParents requires that no span comes twice, and returns each one's parent.
func vendorParents(t *testing.T, spans []ptrace.Span) map[pcommon.SpanID]pcommon.SpanID {
	parents := map[pcommon.SpanID]pcommon.SpanID{}
	for _, span := range spans {
		require.NotContains(t, parents, span.SpanID(), "%s came twice", span.Name())
		parents[span.SpanID()] = span.ParentSpanID()
	}
	return parents
}

// vendorTops returns the spans whose parent is not there, and requires that all others hang from them.
func vendorTops(t *testing.T, spans []ptrace.Span) (tops []ptrace.Span) {
	parents := vendorParents(t, spans)
	for _, span := range spans {
		if _, found := parents[span.ParentSpanID()]; !found {
			tops = append(tops, span)
		}
		id := span.SpanID()
		for range spans {
			id = parents[id]
		}
		require.NotContains(t, parents, id, "%s hangs from a cycle", span.Name())
	}
	return tops
}

// vendorShape lists spans as "name<parent".
func vendorShape(spans []ptrace.Span) (shape []string) {
	for _, span := range spans {
		parent := span.ParentSpanID()
		if i := slices.IndexFunc(spans, func(other ptrace.Span) bool { return other.SpanID() == parent }); i >= 0 {
			shape = append(shape, span.Name()+"<"+spans[i].Name())
		} else {
			shape = append(shape, span.Name()+"<"+strings.TrimRight(string(parent[:]), "\x00"))
		}
	}
	return shape
}

func vendorIsGenAI(span ptrace.Span) bool {
	return vendorText(span, "genai_trace.span.kind") != "" && vendorText(span, "genai_trace.span.skipped") == ""
}

func vendorGenAIIDs(spans []ptrace.Span) (ids []pcommon.SpanID) {
	for _, span := range spans {
		if vendorIsGenAI(span) {
			ids = append(ids, span.SpanID())
		}
	}
	return ids
}

func vendorRequireEmpty(t *testing.T, p *pruner) {
	require.Zero(t, p.held)
	require.Zero(t, p.heldBytes)
	require.Zero(t, p.plain.holding.Len()+p.turns.holding.Len())
}

func TestAITracesPassesTurnsAsTheyAreAndNothingElse(t *testing.T) {
	vendorOrders(t, 8, func(t *testing.T, _ casetest.Case, requests []ptrace.Traces) {
		all := vendorByTrace(vendorStart(t, vendorConfig(keepAll)).send(requests...).finish())
		rig := vendorStart(t, vendorConfig(keepAITraces))
		kept := vendorByTrace(rig.send(vendorSpan("web", "http", "", 0, 1, nil)).send(requests...).finish())
		vendorRequireEmpty(t, rig.pruner)
		for id, spans := range all {
			if len(vendorGenAIIDs(spans)) > 0 {
				assert.Equal(t, vendorParents(t, spans), vendorParents(t, kept[id]))
				delete(kept, id)
			}
		}
		assert.Empty(t, kept)
	})
}

func TestAISpansLeavesOneTreeWithTheRecord(t *testing.T) {
	vendorOrders(t, 8, func(t *testing.T, _ casetest.Case, requests []ptrace.Traces) {
		all := vendorByTrace(vendorStart(t, vendorConfig(keepAll)).send(requests...).finish())
		rig := vendorStart(t, vendorConfig(keepAISpans))
		kept := vendorByTrace(rig.send(requests...).finish())
		vendorRequireEmpty(t, rig.pruner)
		for id, spans := range all {
			want, isTurn := vendorLatestRecord(spans)
			if !isTurn {
				assert.Empty(t, kept[id])
				continue
			}
			assert.ElementsMatch(t, vendorGenAIIDs(spans), vendorGenAIIDs(kept[id]))
			tops := vendorTops(t, kept[id])
			require.Len(t, tops, 1, vendorShape(kept[id]))
			assert.True(t, tops[0].ParentSpanID().IsEmpty())
			assert.True(t, hasRecord(tops[0]))
			got, _ := vendorLatestRecord(kept[id])
			for _, member := range []string{"status", "model_calls", "tool_calls", "total_tokens", "span_count"} {
				assert.Equal(t, vendorText(want, recordPrefix+member), vendorText(got, recordPrefix+member), member)
			}
			for _, span := range kept[id] {
				assert.True(t, span == tops[0] || vendorIsGenAI(span) || dialect.IsSummary(span), "%s is noise", span.Name())
			}
		}
	})
}

func TestKeepLosesNoCallAndOrphansNoneWhenFull(t *testing.T) {
	for _, keep := range []string{keepAITraces, keepAISpans} {
		vendorOrders(t, 8, func(t *testing.T, _ casetest.Case, requests []ptrace.Traces) {
			all := vendorByTrace(vendorStart(t, vendorConfig(keepAll)).send(requests...).finish())
			cfg := vendorConfig(keep)
			cfg.MaxHeldSpans = 1
			rig := vendorStart(t, cfg)
			for _, request := range requests {
				require.LessOrEqual(t, rig.send(request).pruner.held, 1)
			}
			kept := vendorByTrace(rig.finish())
			vendorRequireEmpty(t, rig.pruner)
			for id, spans := range all {
				assert.ElementsMatch(t, vendorGenAIIDs(spans), vendorGenAIIDs(kept[id]))
				if before := vendorTops(t, spans); len(kept[id]) > 0 && len(before) == 1 && before[0].ParentSpanID().IsEmpty() {
					tops := vendorTops(t, kept[id])
					require.Len(t, tops, 1, "%s: %v", keep, vendorShape(kept[id]))
					assert.True(t, tops[0].ParentSpanID().IsEmpty())
					_, found := vendorLatestRecord(kept[id])
					assert.True(t, found)
				}
			}
		})
	}
}

func TestAISpansChoosesTheRoot(t *testing.T) {
	span := func(name, parent string, start, end int, attributes map[string]any) ptrace.Traces {
		return vendorSpan("turn", name, parent, start, end, attributes)
	}
	http, agent, chat := span("http", "", 0, 9, nil), span("agent", "http", 1, 8, vendorAgent), span("chat", "agent", 2, 3, vendorChat)
	first, second := span("first", "http", 1, 2, vendorChat), span("second", "http", 3, 4, vendorChat)
	for name, test := range map[string]struct {
		requests []ptrace.Traces
		waits    string // for nothing, "quiet" or "shutdown"
		want     []string
		calls    string
	}{
		"the agent replaces the web request": {
			[]ptrace.Traces{span("sql", "retry", 2, 3, nil), span("chat", "retry", 3, 4, vendorChat), span("retry", "agent", 2, 5, nil), agent, http},
			"", []string{"agent<", "chat<agent"}, "1",
		},
		"a call beside the agent moves beneath it": {[]ptrace.Traces{first, chat, agent, http}, "", []string{"agent<", "chat<agent", "first<agent"}, "2"},
		"a lone call is the root":                  {[]ptrace.Traces{first, http}, "", []string{"first<"}, "1"},
		"bare calls keep their root":               {[]ptrace.Traces{first, second, http}, "", []string{"http<", "first<http", "second<http"}, "2"},
		"bare calls after their root keep it":      {[]ptrace.Traces{http, first, second}, "quiet", []string{"http<", "first<http", "second<http"}, "2"},
		"an agent that outlives its request":       {[]ptrace.Traces{http, chat, agent}, "quiet", []string{"agent<", "chat<agent"}, "1"},
		"two agents keep their root": {
			[]ptrace.Traces{chat, agent, span("other", "http", 1, 4, vendorAgent), http},
			"", []string{"http<", "agent<http", "other<http", "chat<agent"}, "1",
		},
		"the caller's span never comes": {
			[]ptrace.Traces{chat, agent, span("http", "browser", 0, 9, nil)}, "shutdown", []string{"agent<", "chat<agent"}, "1",
		},
		"bare calls under a remote caller": {
			[]ptrace.Traces{first, second, span("http", "browser", 0, 9, nil)}, "shutdown", []string{"http<", "first<http", "second<http"}, "2",
		},
		"bare calls with nothing above them": {
			[]ptrace.Traces{first, second}, "shutdown",
			[]string{"genai_trace.summary<", "first<genai_trace.summary", "second<genai_trace.summary"}, "2",
		},
		"a span that waits is sent again": {[]ptrace.Traces{chat, chat, agent, agent, http}, "", []string{"agent<", "chat<agent"}, "1"},
		"a cycle": {
			[]ptrace.Traces{span("a", "b", 0, 9, nil), span("b", "a", 0, 9, nil), span("chat", "a", 1, 2, vendorChat)}, "shutdown", []string{"chat<"}, "1",
		},
	} {
		t.Run(name, func(t *testing.T) {
			rig := vendorStart(t, vendorConfig(keepAISpans)).send(test.requests...)
			switch test.waits {
			case "quiet":
				rig.quiet()
			case "shutdown":
				rig.finish()
			}
			require.ElementsMatch(t, test.want, vendorShape(rig.spans()))
			assert.Equal(t, test.calls, vendorText(vendorTops(t, rig.spans())[0], "genai_trace.model_calls"))
			assert.Len(t, rig.finish(), len(test.want))
		})
	}
}

func TestAResentTurnHasItsRecordAgain(t *testing.T) {
	request := casetest.Join(vendorSpan("turn", "chat", "agent", 2, 3, vendorChat), vendorSpan("turn", "agent", "http", 1, 8, vendorAgent),
		vendorSpan("turn", "http", "", 0, 9, nil))
	rig := vendorStart(t, vendorConfig(keepAISpans, emitSemconv, emitLangfuse)).send(request, request)
	require.Len(t, rig.sink.AllTraces(), 2)
	first, second := casetest.Spans(rig.sink.AllTraces()[0]), casetest.Spans(rig.sink.AllTraces()[1])
	require.Equal(t, vendorShape(first), vendorShape(second))
	for i := range first {
		assert.Equal(t, first[i].Attributes().AsRaw(), second[i].Attributes().AsRaw())
	}
}

func TestAFloodOfWebRequestsStaysInBoundsAndSparesATurn(t *testing.T) {
	for keep, want := range map[string][]string{
		keepAITraces: {"chat<retry", "retry<agent", "agent<http", "http<"},
		keepAISpans:  {"chat<agent", "agent<"},
	} {
		cfg := vendorConfig(keep)
		cfg.MaxHeldSpans, cfg.MaxSpans = 20, 100
		rig := vendorStart(t, cfg).send(vendorSpan("turn", "chat", "retry", 2, 3, vendorChat))
		for i := range 1000 {
			rig.send(vendorSpan(fmt.Sprint(i), "sql", "http", 0, 1, nil), vendorSpan(fmt.Sprint(i), "http", "", 0, 1, nil))
			require.LessOrEqual(t, rig.pruner.held, 20)
			require.LessOrEqual(t, len(rig.pruner.traces), 51)
		}
		rig.send(vendorSpan("turn", "retry", "agent", 1, 4, nil), vendorSpan("turn", "agent", "http", 1, 8, vendorAgent), vendorSpan("turn", "http", "", 0, 9, nil))
		assert.ElementsMatch(t, want, vendorShape(rig.finish()))
	}
}

func TestHeldSpansAreBoundedInBytesAndTime(t *testing.T) {
	rig := vendorStart(t, vendorConfig(keepAITraces))
	rig.pruner.maxBytes = 10_000
	for i := range 10 {
		rig.send(vendorSpan(fmt.Sprint(i), "sql", "http", 0, 1, map[string]any{"db.query.text": strings.Repeat("x", 4000)}))
	}
	assert.Equal(t, 2, rig.pruner.held)
	rig.flush(t.Context(), time.Now().Add(rig.cfg.ActiveTraceTTL))
	vendorRequireEmpty(t, rig.pruner)
	assert.Empty(t, rig.pruner.traces)
	assert.Zero(t, rig.pruner.plain.links)
	assert.Empty(t, rig.spans())
}

func TestKeepPreservesResourceAndScope(t *testing.T) {
	request := vendorSpan("turn", "sql", "chat", 2, 3, nil)
	resource := request.ResourceSpans().At(0)
	resource.SetSchemaUrl("https://example.com/resource")
	resource.Resource().Attributes().PutStr("service.name", "db")
	resource.ScopeSpans().At(0).SetSchemaUrl("https://example.com/scope")
	resource.ScopeSpans().At(0).Scope().SetName("jdbc")
	out := vendorStart(t, vendorConfig(keepAITraces)).send(request, vendorSpan("turn", "chat", "", 1, 4, vendorChat)).sink.AllTraces()
	require.Len(t, out, 1)
	assert.Equal(t, resource.SchemaUrl(), out[0].ResourceSpans().At(0).SchemaUrl())
	got := out[0].ResourceSpans().At(0)
	assert.Equal(t, map[string]any{"service.name": "db"}, got.Resource().Attributes().AsRaw())
	assert.Equal(t, "jdbc", got.ScopeSpans().At(0).Scope().Name())
	assert.Equal(t, "https://example.com/scope", got.ScopeSpans().At(0).SchemaUrl())
}

func TestASecondInstanceRepeatsNoSummary(t *testing.T) {
	first := vendorStart(t, vendorConfig(keepAll)).send(vendorSpan("turn", "agent", "", 0, 9, vendorAgent), vendorSpan("turn", "chat", "agent", 1, 2, vendorChat))
	require.Len(t, first.finish(), 3)
	spans := vendorStart(t, vendorConfig(keepAITraces)).send(first.sink.AllTraces()...).finish()
	assert.ElementsMatch(t, []string{"agent<", "chat<agent", "genai_trace.summary<agent"}, vendorShape(spans))
}

func TestKeepWithConcurrentSenders(t *testing.T) {
	for _, c := range casetest.Load(t) {
		rig := vendorStart(t, vendorConfig(keepAISpans, emitSemconv, emitLangfuse))
		var senders sync.WaitGroup
		for _, single := range casetest.Singles(c.Traces...) {
			senders.Go(func() { rig.send(single) })
		}
		senders.Wait()
		for _, spans := range vendorByTrace(rig.finish()) {
			assert.Len(t, vendorTops(t, spans), 1, c.Name)
		}
		vendorRequireEmpty(t, rig.pruner)
	}
}
