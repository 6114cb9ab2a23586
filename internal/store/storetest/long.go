package storetest

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

const day = 24 * time.Hour

// requireGroups compares each group, and then the total, as "keys day: rows turns tokens".
func (s subject) requireGroups(query store.Query, want ...string) {
	s.t.Helper()
	result, err := s.Aggregate(s.t.Context(), query)
	require.NoError(s.t, err)
	var got []string
	for _, group := range append(result.Groups, store.Group{Keys: []string{"all"}, Totals: result.Total}) {
		if !group.Time.IsZero() {
			group.Keys = append(group.Keys, group.Time.Format("Jan 2"))
		}
		got = append(got, fmt.Sprintf("%s: %d %d %d", strings.Join(group.Keys, " "), group.Count, group.Turns, group.Usage.Input.Value()))
	}
	require.Equal(s.t, want, got)
}

func (s subject) requireListed(filter store.Filter, traces ...int) {
	s.t.Helper()
	var want, got []turn.TraceID
	for _, trace := range traces {
		want = append(want, TraceID(trace))
	}
	for query := (store.TurnQuery{Filter: filter, Limit: 1}); ; {
		page, err := s.Turns(s.t.Context(), query)
		require.NoError(s.t, err)
		for _, record := range page.Turns {
			got = append(got, record.TraceID)
		}
		if query.Cursor = page.NextCursor; query.Cursor == "" {
			break
		}
	}
	require.Equal(s.t, want, got)
}

// A worker serves Ann, Bob and Ann again on three days, under one root.
func testLongTrace(t *testing.T, s subject) {
	s.write(request(1, plainSpan(1, Midnight, 3*day), ""))
	for i, user := range []string{"ann", "bob", "ann"} {
		start := Midnight.Add(time.Duration(i)*day + time.Hour)
		agent, call := plainSpan(byte(10+i), start, time.Minute), plainSpan(byte(20+i), start, time.Second)
		agent.Kind, agent.Identity = turn.KindAgent, &turn.Identity{UserID: user, ConversationID: fmt.Sprint("c", i)}
		call.Kind, call.Parent, call.Operation = turn.KindModel, agent.ID, turn.OperationChat
		call.Model = &turn.ModelFacts{Model: "gpt-4o", Usage: turn.Usage{Input: turn.NewCount(int64(100 << i))}}
		s.write(request(1, call, ""), request(1, agent, ""))
	}
	by := func(name store.Dimension) []store.Dimension { return []store.Dimension{name} }
	second := store.Filter{From: Midnight.Add(day), To: Midnight.Add(2 * day)}
	s.requireGroups(store.Query{Source: store.SourceTurns, GroupBy: by("user_id")}, "ann: 1 1 500", "bob: 1 1 200", "all: 1 1 700")
	s.requireGroups(store.Query{Source: store.SourceTurns, Days: time.UTC}, "Mar 29: 1 1 100", "Mar 30: 0 1 200", "Mar 31: 0 1 400", "all: 1 1 700")
	s.requireGroups(store.Query{Source: store.SourceCalls, Filter: second, GroupBy: by("user_id")}, "bob: 1 1 200", "all: 1 1 200")
	s.requireGroups(store.Query{Source: store.SourceConversations, GroupBy: by("conversation_id")}, "c0: 1 1 100", "c1: 1 1 200", "c2: 1 1 400", "all: 3 3 700")
	s.requireTotals(second, 1, 200)
	s.requireTotals(parsed(t, "user:bob", nil), 1, 200)
	s.requireTotals(parsed(t, "user:bob conversation:c2", nil), 0, 0)
	s.requireListed(second, 1)
	s.requireListed(store.Filter{From: Midnight.Add(3 * day)})
	s.requireListed(store.Filter{From: Midnight.Add(2 * day), Where: dimensions{store.DimensionUser: "bob"}})
}

func testWrongClocks(t *testing.T, s subject) {
	now := time.Now()
	ahead := now.Add(400 * day)
	s.write(Span(1, 2, ahead), Span(2, 2, now.Add(-time.Minute)), Span(3, 2, now.Add(-2*day)), Span(3, 3, ahead), Span(4, 2, now.Add(time.Hour)))
	s.requireListed(store.Filter{}, 4, 2, 3, 1)
	s.requireListed(store.Filter{From: now.Add(-time.Hour)}, 4, 2)
	s.requireTotals(store.Filter{From: now.Add(-time.Hour)}, 2, 200)
	s.requireTotals(store.Filter{From: now.Add(-3 * day)}, 3, 300)
	s.requireTotals(store.Filter{}, 4, 500)
	s.requireListed(store.Filter{From: now.Add(-time.Hour), Everything: true}, 4, 2, 1)
}

func testHandshake(t *testing.T, s subject) {
	handshake := plainSpan(1, Midnight, time.Second)
	handshake.Kind, handshake.Operation, handshake.Target = turn.KindMCP, "initialize", &turn.TargetFacts{Server: "git"}
	s.write(request(1, handshake, ""), Span(2, 2, Midnight.Add(-time.Hour)))
	s.requireListed(store.Filter{}, 2)
	s.requireTotals(store.Filter{}, 1, 100)
	s.requireGroups(store.Query{Source: store.SourceMCP, GroupBy: []store.Dimension{store.DimensionMCPServer}}, "git: 1 1 0", "all: 1 1 0")
	s.requireListed(parsed(t, "mcp_method:initialize", nil), 1)
	s.requireListed(store.Filter{Everything: true}, 1, 2)
	require.True(t, s.detail(1).Record.SetupOnly)
}
