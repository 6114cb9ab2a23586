package turn

import (
	"encoding/json"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func remote(s *Span)    { s.RemoteParent = true }
func cancelled(s *Span) { s.Cancelled = true }

func doubted(d Doubts) option      { return func(s *Span) { s.Doubts |= d } }
func operation(name string) option { return func(s *Span) { s.Operation = name } }

func TestAFailureInsideIsToldFromNoAnswer(t *testing.T) {
	answer := span(9, 1, KindModel, 50, 59)
	for name, c := range map[string]struct {
		spans   []Span
		status  Status
		failure Failure
	}{
		"nothing failed":            {[]Span{root, answer}, StatusOK, ""},
		"a lookup beside the agent": {[]Span{root, span(2, 1, KindOther, 0, 9, failed), answer}, StatusOK, FailureInside},
		"a tool":                    {[]Span{root, span(2, 1, KindTool, 0, 9, failed), answer}, StatusError, FailureInside},
		"a request within a tool":   {[]Span{root, span(2, 1, KindTool, 0, 9), span(3, 2, KindOther, 1, 8, failed), answer}, StatusError, FailureInside},
		"a call that was retried":   {[]Span{root, span(2, 1, KindModel, 0, 9, failed), answer}, StatusError, FailureInside},
		"the last call":             {[]Span{root, span(2, 1, KindAgent, 0, 99), span(3, 2, KindModel, 1, 9, failed)}, StatusError, FailureNoAnswer},
		"the agent":                 {[]Span{root, span(2, 1, KindAgent, 0, 99, failed), span(3, 2, KindModel, 1, 9)}, StatusError, FailureNoAnswer},
		"the root":                  {[]Span{span(1, 0, KindOther, 0, 99, failed), answer}, StatusError, FailureNoAnswer},
		"a turn that still runs":    {[]Span{span(2, 1, KindModel, 0, 9, failed)}, StatusError, FailureInside},
	} {
		record := foldAnyOrder(t, c.spans...)
		assert.Equal(t, c.status, record.Status, name)
		assert.Equal(t, c.failure, record.Failure, name)
	}
}

func TestASpanWithARemoteParentEndsATurnUnlessItsCallerSendsToo(t *testing.T) {
	server, call := span(2, 1, KindOther, 100, 200, remote), span(3, 2, KindModel, 110, 190)
	assert.Equal(t, StatusOK, foldAnyOrder(t, server, call).Status)
	assert.True(t, Ended([]Span{server, call, span(4, 77, KindTool, 120, 130)}), "a span between is lost")
	assert.Equal(t, StatusRunning, foldAnyOrder(t, server, call, span(1, 9, KindTool, 90, 210)).Status, "the caller's span has come")
	assert.Equal(t, StatusRunning, foldAnyOrder(t, server, call, span(5, 9, KindModel, 0, 80)).Status, "an earlier span of the caller has come")
}

func TestSetupAloneIsNoTurn(t *testing.T) {
	handshake := span(2, 1, KindMCP, 0, 9, operation("initialize"))
	assert.True(t, foldAnyOrder(t, root, handshake, span(3, 1, KindMCP, 10, 19, operation("tools/list"))).SetupOnly)
	assert.True(t, foldAnyOrder(t, span(1, 0, KindChain, 0, 9, operation(OperationSetup))).SetupOnly)
	assert.False(t, foldAnyOrder(t, root, handshake, span(3, 1, KindTool, 10, 19)).SetupOnly)
	assert.False(t, foldAnyOrder(t, root, handshake, span(3, 1, KindMCP, 10, 19, operation("resources/read"))).SetupOnly)
	assert.False(t, foldAnyOrder(t, span(1, 0, KindChain, 0, 9)).SetupOnly)
}

func TestAWrongClockMovesNeitherTheTurnNorItsCalls(t *testing.T) {
	const dayBefore = -26 * 3600 * 1000
	inMilliseconds := func(s *Span) { s.Start, s.End = s.Start/1e6, s.End/1e6 }
	for name, spans := range map[string][]Span{
		"a day behind": {root, span(2, 1, KindOther, dayBefore, dayBefore+500), span(3, 2, KindModel, dayBefore+100, dayBefore+300)},
		"milliseconds": {root, span(2, 1, KindOther, 0, 500, inMilliseconds), span(3, 2, KindModel, 100, 300)},
	} {
		record := foldAnyOrder(t, spans...)
		assert.Equal(t, instant(root.Start), record.Start, name)
		assert.InDelta(t, 1000, record.DurationMs, 0, name)
		assert.Equal(t, instant(root.Start).Add(100*time.Millisecond), record.Calls[0].Start, name)
		assert.True(t, record.Doubts.Has(DoubtWrongClock), name)
	}
	record := foldAnyOrder(t, span(1, 0, KindOther, 0, 500, inMilliseconds), span(3, 1, KindModel, 0, 300))
	assert.Equal(t, instant(root.Start), record.Start, "the root's own clock is wrong")
}

func TestAResponseIsBilledOnce(t *testing.T) {
	made := response("resp_0123456789abcdef")
	polled := foldAnyOrder(t, root, span(2, 1, KindModel, 0, 9, made), span(3, 1, KindModel, 10, 19, made, used(50, 8)), span(4, 1, KindModel, 20, 29, made, used(50, 8)))
	assert.Equal(t, 1, polled.ModelCalls)
	assert.Equal(t, NewCount(58), polled.TotalTokens)

	for id, cached := range map[string]bool{"chatcmpl-0123456789": true, "chatcmpl-123": false} {
		record := foldAnyOrder(t, root, span(2, 1, KindModel, 0, 9, response(id), used(50, 8)), span(3, 1, KindModel, 10, 19, response(id), used(50, 8)))
		require.Len(t, record.Calls, 2)
		assert.False(t, record.Calls[0].GatewayCached)
		assert.Equal(t, cached, record.Calls[1].GatewayCached, id)
	}
}

func TestDoubts(t *testing.T) {
	call := func(options ...option) Span { return span(2, 1, KindModel, 0, 9, options...) }
	estimated := func(s *Span) { s.Model.Estimated = true }
	for name, c := range map[string]struct {
		spans []Span
		want  Doubts
	}{
		"a whole call":              {[]Span{call(used(5, 1))}, 0},
		"a refused call":            {[]Span{call(failed)}, 0},
		"a stopped stream":          {[]Span{call(cancelled)}, DoubtNoUsage},
		"an estimate":               {[]Span{call(used(5, 1), estimated)}, DoubtEstimated},
		"a guess":                   {[]Span{call(used(5, 1), doubted(DoubtGuessedCount))}, DoubtGuessedCount},
		"a guess that another ends": {[]Span{call(used(5, 1), doubted(DoubtGuessedCount)), span(3, 2, KindModel, 1, 8, used(5, 1), scope("b"))}, 0},
		"an agent's total":          {[]Span{span(2, 1, KindAgent, 0, 9, used(5, 1))}, DoubtUntracedCalls},
		"unread usage alone":        {[]Span{span(2, 1, KindChain, 0, 9, doubted(DoubtUnreadUsage))}, DoubtUnreadUsage},
		"an unread sum":             {[]Span{call(used(5, 1)), span(3, 1, KindChain, 0, 9, doubted(DoubtUnreadUsage))}, 0},
		"a response from elsewhere": {[]Span{call(used(5, 1), doubted(DoubtFetchedResponse))}, DoubtFetchedResponse},
		"a plain span's attributes": {[]Span{call(used(5, 1)), span(3, 1, KindOther, 0, 9, doubted(DoubtDroppedAttributes|DoubtSampled))}, DoubtSampled},
	} {
		assert.Equal(t, c.want.Names(), foldAnyOrder(t, append(c.spans, root)...).Doubts.Names(), name)
	}
}

func TestDoubtsAreNamesInJSON(t *testing.T) {
	for i, doubt := range AllDoubts {
		require.Equal(t, Doubts(1)<<i, doubt.Bit)
	}
	text, err := json.Marshal(DoubtNoUsage | DoubtSampled)
	require.NoError(t, err)
	assert.JSONEq(t, `["no_usage","sampled"]`, string(text))
	var read Doubts
	require.NoError(t, json.Unmarshal([]byte(`["sampled","of_a_later_release"]`), &read))
	assert.Equal(t, DoubtSampled, read)
}
