package turn

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

type option func(*Span)

func id(n int) SpanID { return SpanID{5: byte(n >> 16), 6: byte(n >> 8), 7: byte(n)} }

// span makes a span that runs from one millisecond to another.
func span(n, parent int, kind Kind, from, to int64, options ...option) Span {
	s := Span{ID: id(n), Parent: id(parent), Kind: kind, Start: 1e18 + from*1e6, End: 1e18 + to*1e6, Scope: "a"}
	switch kind {
	case KindModel:
		s.Operation, s.Model = OperationChat, &ModelFacts{Model: "m"}
	case KindTool:
		s.Operation, s.Target = OperationTool, &TargetFacts{Name: "search"}
	case KindAgent, KindChain:
		s.Model = &ModelFacts{}
	}
	for _, o := range options {
		o(&s)
	}
	return s
}

func used(input, output int64) option {
	return func(s *Span) { s.Model.Usage.Input, s.Model.Usage.Output = NewCount(input), NewCount(output) }
}

func cached(n int64) option     { return func(s *Span) { s.Model.Usage.CacheRead = NewCount(n) } }
func scope(name string) option  { return func(s *Span) { s.Scope = name } }
func response(id string) option { return func(s *Span) { s.Model.ResponseID = id } }
func model(name string) option  { return func(s *Span) { s.Model.Model = name } }
func named(name string) option  { return func(s *Span) { s.Target.Name = name } }
func callID(id string) option   { return func(s *Span) { s.Target.CallID = id } }
func failed(s *Span)            { s.Failed = true }
func derived(s *Span)           { s.Derived, s.Scope = true, "events" }
func embedding(s *Span)         { s.Operation = OperationEmbeddings }
func reply(s *Span)             { s.Operation = OperationReply }
func streamEnd(s *Span)         { s.Operation = OperationStreamEnd }
func inLoop(s *Span)            { s.Operation = OperationLoopTool }

func round(reason string) option {
	return func(s *Span) { s.Model.Cumulative, s.Model.FinishReason = true, reason }
}

func via(server, transport string) option {
	return func(s *Span) { s.Target.Server, s.Target.Transport = server, transport }
}

var root = span(1, 0, KindOther, 0, 1000)

// foldAnyOrder folds the spans, and requires the same record in other orders and with repeats.
func foldAnyOrder(t *testing.T, spans ...Span) *Record {
	want := Fold(TraceID{1}, spans, StatusRunning)
	random := rand.New(rand.NewPCG(1, 1))
	for range 10 {
		other := append(slices.Clone(spans), spans[random.IntN(len(spans))])
		random.Shuffle(len(other), func(i, j int) { other[i], other[j] = other[j], other[i] })
		require.Equal(t, want, Fold(TraceID{1}, other, StatusRunning))
	}
	return want
}

func TestModelCallsCountOnce(t *testing.T) {
	for name, c := range map[string]struct {
		spans  []Span
		inputs []int64
	}{
		"nested, with a plain span between": {[]Span{
			span(2, 1, KindModel, 0, 90, used(10, 1)), span(3, 2, KindOther, 1, 80), span(4, 3, KindModel, 2, 70, used(10, 1)),
		}, []int64{10}},
		"nested, with different response ids": {[]Span{
			span(2, 1, KindModel, 0, 90, used(10, 1), response("x")), span(3, 2, KindModel, 2, 70, used(20, 1), response("y")),
		}, []int64{10, 20}},
		"nested, with a tool between": {[]Span{
			span(2, 1, KindModel, 0, 90, used(10, 1)), span(3, 2, KindTool, 10, 80), span(4, 3, KindModel, 20, 70, used(20, 1)),
		}, []int64{10, 20}},
		"an embedding inside a generation": {[]Span{
			span(2, 1, KindModel, 0, 90, used(10, 1)), span(3, 2, KindModel, 1, 5, used(3, 0), embedding),
		}, []int64{10, 3}},
		"a cache count beats none": {[]Span{
			span(2, 1, KindModel, 0, 90, used(110, 1), cached(100)), span(3, 2, KindModel, 2, 70, used(10, 1)),
		}, []int64{110}},
		"a wrapper of two attempts": {[]Span{
			span(2, 1, KindModel, 0, 90, used(10, 1)), span(3, 2, KindModel, 1, 20, failed), span(4, 2, KindModel, 30, 80, used(10, 1)),
		}, []int64{0, 10}},
		"a wrapper that sums, inside another": {[]Span{
			span(5, 1, KindModel, 0, 95, used(30, 2), cached(9)), span(2, 5, KindModel, 0, 90, used(30, 2), cached(9), response("y")),
			span(3, 2, KindModel, 1, 20, used(10, 1), response("x")), span(4, 2, KindModel, 30, 80, used(20, 1), response("y")),
		}, []int64{10, 20}},
		"a wrapper with the only usage": {[]Span{
			span(2, 1, KindModel, 0, 90, used(10, 1)), span(3, 2, KindModel, 1, 20, failed), span(4, 2, KindModel, 30, 80),
		}, []int64{0, 10}},
		"parallel with equal counts": {[]Span{
			span(2, 1, KindModel, 0, 90, used(10, 1)), span(3, 1, KindModel, 0, 90, used(10, 1)),
		}, []int64{10, 10}},
		"parallel, each seen by two scopes": {[]Span{
			span(2, 1, KindModel, 0, 90, used(10, 1)), span(3, 1, KindModel, 0, 90, used(10, 1)),
			span(4, 1, KindModel, 1, 80, used(10, 1), scope("b")), span(5, 1, KindModel, 1, 80, used(10, 1), scope("b")),
		}, []int64{10, 10}},
		"seen by three scopes": {[]Span{
			span(2, 1, KindModel, 0, 90, used(10, 1)), span(3, 1, KindModel, 1, 85, used(10, 1), scope("b")),
			span(4, 1, KindModel, 2, 80, used(10, 1), scope("c")),
		}, []int64{10}},
		"two scopes with equal counts, one after the other": {[]Span{
			span(2, 1, KindModel, 0, 10, used(10, 1)), span(3, 1, KindModel, 20, 30, used(10, 1), scope("b")),
		}, []int64{10, 10}},
		"two scopes with equal counts and different ids": {[]Span{
			span(2, 1, KindModel, 0, 90, used(10, 1), response("x")), span(3, 1, KindModel, 1, 80, used(10, 1), scope("b"), response("y")),
		}, []int64{10, 10}},
		"two scopes, of which one knows no cache": {[]Span{
			span(2, 1, KindModel, 0, 90, used(10, 1)), span(3, 1, KindModel, 1, 80, used(110, 1), cached(100), scope("b")),
		}, []int64{110}},
		"two scopes, of which one has no usage": {[]Span{
			span(2, 1, KindModel, 0, 90, model("m-2026-01-01")), span(3, 1, KindModel, 1, 80, used(10, 1), scope("b")),
		}, []int64{10}},
		"two scopes, of which one has no usage and no model": {[]Span{
			span(2, 1, KindModel, 0, 90, model("")), span(3, 1, KindModel, 1, 80, used(10, 1), scope("b")),
		}, []int64{10}},
		"replies by id, handed on twice": {[]Span{
			span(2, 1, KindModel, 1, 80, response("x")), span(3, 1, KindModel, 2, 80, used(3, 1), response("y")),
			span(4, 1, KindChain, 0, 90, reply, used(10, 1), response("x")), span(5, 1, KindChain, 0, 90, reply, used(20, 1), response("y")),
			span(6, 1, KindChain, 91, 92, reply, used(20, 1), response("y")),
		}, []int64{10, 20}},
		"a reply without an id, around one call": {[]Span{
			span(2, 1, KindModel, 1, 80), span(3, 1, KindChain, 0, 90, reply, used(10, 1)),
		}, []int64{10}},
		"a reply without an id, around two calls": {[]Span{
			span(2, 1, KindModel, 1, 80), span(4, 1, KindModel, 2, 80), span(3, 1, KindChain, 0, 90, reply, used(10, 1)),
		}, []int64{0, 0}},
		"a reply with another call's output": {[]Span{
			span(2, 3, KindModel, 1, 80, used(20, 2)), span(3, 1, KindChain, 0, 90, reply, used(10, 1)),
		}, []int64{20}},
		"a reply from an earlier turn": {[]Span{span(3, 1, KindChain, 0, 90, reply, used(10, 1), response("x"))}, nil},
		"two open streams and their ends": {[]Span{
			span(2, 1, KindModel, 0, 10), span(3, 1, KindModel, 1, 11),
			span(4, 1, KindChain, 50, 50, streamEnd, used(10, 1)), span(5, 1, KindChain, 60, 60, streamEnd, used(20, 1)),
		}, []int64{20, 10}},
		"a stream's end alone": {[]Span{span(4, 1, KindChain, 50, 50, streamEnd, used(10, 1))}, []int64{10}},
		"a server that repeats its response id": {[]Span{
			span(2, 1, KindModel, 0, 10, used(10, 1), response("x")), span(3, 1, KindModel, 20, 30, used(20, 1), response("x")),
		}, []int64{10, 20}},
		"a log record just before its span": {[]Span{
			span(2, 1, KindModel, 5, 5, used(10, 1), derived), span(3, 1, KindModel, 8, 30, used(10, 1)),
		}, []int64{10}},
		"an agent above calls with usage": {[]Span{
			span(2, 1, KindAgent, 0, 90, used(99, 9)), span(3, 2, KindChain, 0, 90, used(98, 9)), span(4, 3, KindModel, 1, 20, used(10, 1)),
		}, []int64{10}},
		"an agent above a call without": {[]Span{
			span(2, 1, KindAgent, 0, 90, used(99, 9)), span(4, 2, KindModel, 1, 20),
		}, []int64{99}},
		"an agent's lifetime usage above a failed call": {[]Span{
			span(2, 1, KindAgent, 0, 90, used(99, 9), round("")), span(4, 2, KindModel, 1, 20, failed),
		}, []int64{0}},
		"agents above agents": {[]Span{
			span(2, 1, KindAgent, 0, 90, used(30, 2)), span(3, 2, KindAgent, 1, 20, used(10, 1)), span(4, 2, KindAgent, 30, 80, used(20, 1)),
		}, []int64{10, 20}},
		"an agent whose call hangs from a missing span": {[]Span{
			span(2, 1, KindAgent, 0, 90, used(10, 1)), span(4, 77, KindModel, 1, 20, used(10, 1)),
		}, []int64{10}},
		"running totals": {[]Span{
			span(9, 1, KindChain, 0, 90), span(2, 9, KindModel, 0, 10, used(100, 5), round("tool_calls")), span(3, 9, KindTool, 11, 12, inLoop),
			span(4, 9, KindModel, 20, 30, used(250, 9), round("stop")), span(5, 9, KindTool, 31, 32, inLoop),
			span(6, 9, KindModel, 40, 50, used(450, 20), round("stop")),
		}, []int64{100, 150, 200}},
		"running totals of a stream": {[]Span{
			span(2, 1, KindModel, 0, 90, used(250, 9), round("stop")), span(3, 2, KindModel, 20, 80, used(250, 9), round("stop")),
		}, []int64{0, 250}},
		"rounds under parents of their own": {[]Span{
			span(8, 1, KindChain, 0, 10), span(2, 8, KindModel, 0, 10, used(100, 5), round("tool_calls")),
			span(9, 1, KindChain, 20, 30), span(4, 9, KindModel, 20, 30, used(250, 9), round("stop")),
		}, []int64{100, 250}},
		"rounds of a loop that the application runs": {[]Span{
			span(2, 1, KindModel, 0, 10, used(100, 5), round("tool_calls")), span(3, 1, KindTool, 11, 12),
			span(4, 1, KindModel, 20, 30, used(250, 9), round("stop")),
		}, []int64{100, 250}},
		"a cycle of parents": {[]Span{
			span(2, 3, KindModel, 0, 90, used(10, 1)), span(3, 2, KindModel, 1, 80, used(10, 1)), span(4, 4, KindModel, 95, 99, used(5, 1)),
		}, []int64{10, 5}},
	} {
		t.Run(name, func(t *testing.T) {
			record := foldAnyOrder(t, append(c.spans, root)...)
			var inputs []int64
			for _, call := range record.Calls {
				inputs = append(inputs, call.Input.Value())
			}
			assert.Equal(t, c.inputs, inputs)
		})
	}
}

func TestToolCallsCountOnce(t *testing.T) {
	for name, c := range map[string]struct {
		spans []Span
		want  []string
	}{
		"a prefixed name above its MCP call": {[]Span{
			span(2, 1, KindTool, 0, 90, named("docs_get_page")), span(3, 2, KindTool, 1, 80, named("get-page"), via("docs", "stdio")),
		}, []string{"get-page docs stdio"}},
		"a tool that calls another": {[]Span{
			span(2, 1, KindTool, 0, 90, named("deep_search")), span(3, 2, KindTool, 1, 80),
		}, []string{"deep_search  in-process", "search  in-process"}},
		"a sub-agent that calls the same tool": {[]Span{
			span(2, 1, KindTool, 0, 90), span(3, 2, KindAgent, 1, 80), span(4, 3, KindTool, 2, 70),
		}, []string{"search  in-process", "search  in-process"}},
		"nested with different call ids": {[]Span{
			span(2, 1, KindTool, 0, 90, callID("x")), span(3, 2, KindTool, 1, 80, callID("y")),
		}, []string{"search  in-process", "search  in-process"}},
		"two scopes in different branches": {[]Span{
			span(2, 1, KindTool, 0, 90), span(3, 1, KindTool, 1, 80, scope("b"), via("docs", TransportUnknown)),
		}, []string{"search docs unknown"}},
		"a transport that only the handshake names": {[]Span{
			{ID: id(3), Parent: id(1), Kind: KindMCP, Operation: "initialize", Start: 1, End: 2, Target: &TargetFacts{Server: "docs", Transport: "sse"}},
			span(2, 1, KindTool, 0, 90, via("docs", TransportHTTP)),
		}, []string{"search docs sse"}},
	} {
		t.Run(name, func(t *testing.T) {
			var got []string
			for _, tool := range foldAnyOrder(t, append(c.spans, root)...).Tools {
				got = append(got, tool.Name+" "+tool.MCPServer+" "+tool.MCPTransport)
			}
			assert.Equal(t, c.want, got)
		})
	}
}

func TestStatus(t *testing.T) {
	call := span(2, 1, KindModel, 0, 9)
	assert.Equal(t, StatusOK, foldAnyOrder(t, root, call).Status)
	assert.Equal(t, StatusRunning, foldAnyOrder(t, call).Status)
	assert.Equal(t, StatusIncomplete, Fold(TraceID{}, []Span{call}, StatusIncomplete).Status)
	assert.Equal(t, StatusCancelled, foldAnyOrder(t, root, span(2, 1, KindModel, 0, 9, cancelled)).Status)
	assert.Equal(t, StatusError, foldAnyOrder(t, call, span(3, 1, KindOther, 0, 9, failed)).Status)
	assert.Equal(t, StatusOK, foldAnyOrder(t, root, span(3, 1, KindOther, 0, 9, failed, func(s *Span) { s.Skipped = true })).Status)
}

func TestWhatNoCallReportedIsUnknown(t *testing.T) {
	record := foldAnyOrder(t, root, span(2, 1, KindModel, 0, 9), span(3, 1, KindModel, 10, 19, used(0, 4)))
	assert.Equal(t, Usage{Input: NewCount(0), Output: NewCount(4)}, record.Usage)
	assert.False(t, foldAnyOrder(t, root, span(2, 1, KindModel, 0, 9)).TotalTokens.Known())
}

func TestTheTurnsModelIsThatOfItsLastAnswer(t *testing.T) {
	record := foldAnyOrder(t, root,
		span(2, 1, KindModel, 0, 9, model("big"), failed), span(3, 1, KindModel, 10, 19, model("big-2026-01-01")),
		span(4, 1, KindModel, 20, 29, model("big-mini"), failed), span(5, 1, KindModel, 30, 39, model("vectors"), embedding))
	assert.Equal(t, "big-2026-01-01", record.Model)
	assert.Equal(t, []string{"big-2026-01-01", "big-mini", "vectors"}, record.Models)
}

func TestExplainNamesTheCountedSpan(t *testing.T) {
	assert.Equal(t, map[SpanID]Attribution{
		id(2): {Kind: KindAgent, Reason: reasonAgentSum},
		id(3): {Kind: KindModel, Repeats: id(4), Reason: reasonNested},
		id(4): {Kind: KindModel, Counted: true},
	}, Explain([]Span{root, span(2, 1, KindAgent, 0, 90, used(10, 1)), span(3, 2, KindModel, 0, 90), span(4, 3, KindModel, 1, 80, used(10, 1))}))
}

func TestManyParallelCallsPairOneToOne(t *testing.T) {
	const calls = 4 * maxCandidates
	spans := []Span{root}
	for i := range calls {
		spans = append(spans, span(2+2*i, 1, KindModel, 0, 90, used(10, 1)), span(3+2*i, 1, KindModel, 1, 80, used(10, 1), scope("b")))
	}
	assert.Equal(t, calls, Fold(TraceID{}, spans, StatusRunning).ModelCalls)
}

func TestArbitraryTracesFoldTheSameInAnyOrder(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	kinds := []Kind{KindOther, KindModel, KindModel, KindModel, KindTool, KindTool, KindAgent, KindChain, KindRetrieval, KindMCP}
	for range 500 {
		spans, reported := make([]Span, 1+random.IntN(14)), int64(0)
		for i := range spans {
			from := random.Int64N(20)
			s := span(i+1, random.IntN(len(spans)+2), kinds[random.IntN(len(kinds))], from, from+random.Int64N(20), scope([]string{"a", "b"}[random.IntN(2)]))
			s.Failed, s.Derived, s.Skipped = random.IntN(9) == 0, random.IntN(9) == 0, random.IntN(19) == 0
			if s.Model != nil && random.IntN(4) > 0 {
				used(100*random.Int64N(3), random.Int64N(2))(&s)
				s.Model.ResponseID, s.Model.Cumulative = []string{"", "", "x", "y"}[random.IntN(4)], random.IntN(5) == 0
				reported += s.Model.Usage.Input.Value()
			}
			spans[i] = s
		}
		record := foldAnyOrder(t, spans...)
		require.LessOrEqual(t, record.Input.Value(), reported)
		counted := 0
		for _, attribution := range Explain(spans) {
			if attribution.Counted {
				counted++
			}
		}
		require.Equal(t, record.ModelCalls+record.ToolCalls+len(record.Steps), counted)
	}
}

func BenchmarkFold(b *testing.B) {
	for name, size := range map[string]int{"10": 10, "1000": 1000, "100000": 100_000} {
		spans := []Span{root}
		for i := 2; i <= size; i++ {
			if at := int64(i); i%2 == 0 {
				spans = append(spans, span(i, 1, KindModel, at, at+1, used(10, 1)))
			} else {
				spans = append(spans, span(i, 1, KindTool, at, at+1))
			}
		}
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				Fold(TraceID{}, spans, StatusRunning)
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*size), "ns/span")
		})
	}
}
