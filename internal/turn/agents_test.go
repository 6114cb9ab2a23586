package turn

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
)

func agent(name string) option {
	return func(s *Span) { s.Attributes = []Attribute{{Key: AttributeAgent, Value: name, OfField: true}} }
}

func asks(requests ...ToolRequest) option { return func(s *Span) { s.Model.Requests = requests } }
func brings(results ...ToolResult) option { return func(s *Span) { s.Model.Results = results } }
func because(cause string) option         { return func(s *Span) { s.Failed, s.Cause = true, cause } }

func described[T any](list []T, describe func(T) string) (all []string) {
	for _, element := range list {
		all = append(all, describe(element))
	}
	return all
}

func runsOf(r *Record) []string {
	return described(r.AgentRuns, func(s Step) string { return fmt.Sprint(s.Agent, ">", s.Operation, ">", s.Name) })
}

func requestsOf(r *Record) []string {
	return described(r.RequestedTools, func(t Tool) string { return fmt.Sprint(t.Name, " ", t.Status) })
}

func TestACallIsItsNearestAgents(t *testing.T) {
	r := foldAnyOrder(t, root,
		span(2, 1, KindAgent, 0, 900, agent("lead")), span(3, 2, KindAgent, 1, 899, agent("lead"), scope("b")),
		span(4, 3, KindModel, 10, 20), span(5, 3, KindTool, 30, 500),
		span(6, 5, KindAgent, 40, 490, agent("writer"), failed), span(7, 6, KindModel, 50, 60),
		span(8, 3, KindModel, 510, 520), span(9, 1, KindModel, 910, 920))
	assert.Equal(t, []string{">>lead", "lead>call>writer"}, runsOf(r))
	assert.Equal(t, StatusError, r.AgentRuns[1].Status)
	assert.Equal(t, []string{"lead", "writer", "lead", ""}, described(r.Calls, func(c Call) string { return c.Agent }))
	assert.Equal(t, "lead", r.Tools[0].Agent)
}

func TestAHandoffGoesToTheNextAgent(t *testing.T) {
	triage, billing, survey := span(2, 1, KindAgent, 0, 100, agent("triage")), span(4, 1, KindAgent, 100, 200, agent("billing")), span(5, 1, KindAgent, 200, 300, agent("survey"))
	want := []string{">>triage", "triage>handoff>billing", ">>survey"}
	for _, sign := range []Span{
		span(3, 2, KindModel, 1, 20, asks(ToolRequest{Name: "transfer_to_billing"})),
		span(3, 2, KindTool, 10, 20, named("handoff_to_agent")),
		span(3, 2, KindChain, 99, 100, func(s *Span) { s.Name = "Handoff: triage → billing" }),
	} {
		r := foldAnyOrder(t, root, triage, sign, billing, survey)
		assert.Equal(t, want, runsOf(r))
		assert.Empty(t, r.RequestedTools)
	}
	assert.Equal(t, []string{">>triage", ">>billing"}, runsOf(foldAnyOrder(t, root, triage, billing)), "one after another is no handoff")
	human := span(3, 2, KindTool, 10, 20, named("transfer_to_human"))
	assert.Equal(t, []string{">>triage", ">>billing"}, runsOf(foldAnyOrder(t, root, triage, human, billing)))
}

func TestRequestsWithoutASpanAreListedApart(t *testing.T) {
	r := foldAnyOrder(t, root,
		span(2, 1, KindModel, 0, 10, asks(
			ToolRequest{Name: "read", CallID: "a"}, ToolRequest{Name: "read", CallID: "b", ArgumentsHash: 7}, ToolRequest{Name: "shop_find", CallID: "c"},
			ToolRequest{Name: "unnumbered"}, ToolRequest{Name: "web_search", CallID: "d", Hosted: true})),
		span(3, 1, KindTool, 11, 12, named("read"), callID("b")), span(4, 1, KindTool, 13, 14, named("find")),
		span(5, 1, KindModel, 20, 30, brings(ToolResult{CallID: "a", Failed: true}, ToolResult{Name: "unnumbered"}), asks(ToolRequest{Name: "find", CallID: "e"})))
	assert.Equal(t, []string{"read error", "unnumbered ok", "web_search ok", "find incomplete"}, requestsOf(r))
	assert.Equal(t, 2, r.ToolCalls)
	assert.EqualValues(t, 7, r.Tools[0].ArgumentsHash)
	assert.Equal(t, StatusOK, r.Status)
}

func TestAFailureCountsWhereItBegan(t *testing.T) {
	causes := func(spans ...Span) []string {
		return described(foldAnyOrder(t, spans...).ErrorCauses, func(e ErrorCause) string { return e.ID })
	}
	failedRoot := span(1, 0, KindAgent, 0, 1000, because("root"))
	call, request := span(2, 1, KindModel, 10, 20, because("limit")), span(3, 2, KindOther, 11, 19, because("http"))
	assert.Equal(t, []string{"limit"}, causes(failedRoot, call, request, span(4, 1, KindModel, 30, 40, because("limit"))))
	assert.Equal(t, []string{"root", "limit"}, causes(failedRoot, call, span(4, 1, KindModel, 30, 40)), "the retry worked")
	assert.Equal(t, []string{"http"}, causes(root, span(2, 1, KindModel, 10, 20), request))
}
