package storetest

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/plog"
	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/otelcolgenai/otelcol-genai/internal/audit"
	"github.com/otelcolgenai/otelcol-genai/internal/casetest"
	"github.com/otelcolgenai/otelcol-genai/internal/dialect"
	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// ScoreOf returns a score of the turn with a number.
func ScoreOf(trace int, name string, value float64) turn.Score {
	return turn.Score{Target: turn.Target{TraceID: TraceID(trace)}, Name: name, Value: &value, Time: Midnight}
}

func (s subject) score(scores ...turn.Score) {
	s.t.Helper()
	require.NoError(s.t, s.WriteLogs(s.t.Context(), dialect.ScoresAsLogs(scores)))
}

func describeScores(scores []turn.Score) string {
	var texts []string
	for _, score := range scores {
		texts = append(texts, strings.TrimSpace(score.Name+"="+store.ScoreText(&score)+score.Error+" "+score.Comment))
	}
	slices.Sort(texts)
	return strings.Join(texts, ", ")
}

func (s subject) listed(trace int) *turn.Record {
	s.t.Helper()
	page, err := s.Turns(s.t.Context(), store.TurnQuery{Filter: parsed(s.t, "trace_id:"+TraceID(trace).String(), nil)})
	require.NoError(s.t, err)
	require.Len(s.t, page.Turns, 1)
	return page.Turns[0]
}

// requireScores holds for a turn's record both as it is listed and as it is read.
func (s subject) requireScores(trace int, want string) {
	s.t.Helper()
	require.Equal(s.t, want, describeScores(s.listed(trace).Scores), "listed")
	require.Equal(s.t, want, describeScores(s.detail(trace).Record.Scores), "read")
}

// answered returns a turn of a conversation, whose one call has the response id r and the turn's number.
func answered(trace int, conversation, tenant string) ptrace.Traces {
	root, call := plainSpan(1, Midnight.Add(time.Duration(trace)*time.Minute), time.Second), plainSpan(2, Midnight.Add(time.Duration(trace)*time.Minute), time.Second)
	root.Kind, root.Identity = turn.KindAgent, &turn.Identity{ConversationID: conversation, TenantID: tenant}
	call.Kind, call.Operation = turn.KindModel, turn.OperationChat
	call.Model = &turn.ModelFacts{Model: "gpt-4o", ResponseID: fmt.Sprint("r", trace), Usage: turn.Usage{Input: turn.NewCount(100)}}
	return casetest.Join(request(trace, call, "content"), request(trace, root, "content"))
}

func testLifeOfAScore(t *testing.T, s subject) {
	tally := NewTally(t, s)
	early := ScoreOf(1, "helpful", 1)
	early.Comment = "well put"
	s.score(early, early)
	_, err := s.Turn(t.Context(), TraceID(1))
	require.ErrorIs(t, err, store.ErrNotFound, "a score makes no turn")

	s.write(Span(1, 2, Midnight))
	s.score(ScoreOf(1, "running", 2))
	s.requireScores(1, "helpful=1, running=2")
	s.write(Span(1, 1, Midnight))
	tally.Await(t, turn.StatusOK, 1, 100)
	require.Equal(t, "helpful=1 well put, running=2", describeScores(s.detail(1).Scores), "only a detail has comments")

	thumb := ScoreOf(1, "thumb", 1)
	thumb.ID, thumb.Time = "t", Midnight.Add(3*day)
	s.score(thumb)
	s.requireScores(1, "helpful=1, running=2, thumb=1")
	revision := s.listed(1).Revision
	s.score(thumb, early)
	require.Equal(t, revision, s.listed(1).Revision, "the same scores again change nothing")
	require.Len(t, s.events(audit.Filter{Type: audit.TypeScore}), 3)

	down := thumb
	down.Value = new(0.0)
	s.score(down)
	s.requireScores(1, "helpful=1, running=2, thumb=0")
	thumb.Time = Midnight
	s.score(thumb)
	s.requireScores(1, "helpful=1, running=2, thumb=0")
	s.score(turn.Score{Target: thumb.Target, ID: "t", Deleted: true, Time: Midnight.Add(4 * day)})
	s.requireScores(1, "helpful=1, running=2")

	s.write(Span(1, 3, Midnight))
	s.requireScores(1, "helpful=1, running=2")
	tally.Await(t, turn.StatusOK, 1, 200)
	require.NoError(t, s.Logs(t.Context(), store.LogFilter{}, func(plog.Logs) bool { return assert.Fail(t, "a score was kept as a log record") }))
}

func testScoreOfARootlessTurn(t *testing.T, s subject) {
	tally := NewTally(t, s)
	s.write(Span(1, 2, Midnight))
	tally.Await(t, turn.StatusIncomplete, 1, 100)
	s.score(ScoreOf(1, "helpful", 1))
	s.requireScores(1, "helpful=1")
	require.Equal(t, turn.StatusIncomplete, s.listed(1).Status)
}

func testScoreTargets(t *testing.T, s subject) {
	tally := NewTally(t, s)
	of := func(target turn.Target, name string, value float64) turn.Score {
		return turn.Score{Target: target, Name: name, Value: &value, Time: Midnight}
	}
	s.score(of(turn.Target{ResponseID: "r1"}, "early", 1), of(turn.Target{ConversationID: "c"}, "csat", 4))
	s.write(answered(1, "c", "acme"), answered(2, "c", "acme"), answered(3, "c", "rival"), answered(4, "other", "acme"))
	tally.Await(t, turn.StatusOK, 4, 400)
	s.score(of(turn.Target{ResponseID: "r2"}, "late", 1), of(turn.Target{ConversationID: "c", TenantID: "acme"}, "solved", 1), ScoreOf(2, "csat", 1))

	s.requireScores(1, "early=1")
	s.requireScores(2, "csat=1, late=1")
	require.Equal(t, turn.SpanID{7: 2}, s.listed(1).Scores[0].SpanID)
	for trace, want := range map[int]string{1: "csat=4, solved=1", 2: "csat=4, solved=1", 3: "csat=4", 4: ""} {
		require.Equal(t, want, describeScores(s.listed(trace).ConversationScores), "turn %d", trace)
	}
	s.requireListed(parsed(t, "score.csat>3", nil), 3, 1) // the second has a score of its own
	s.requireListed(parsed(t, "score.solved:*", nil), 2, 1)

	erasure := store.Erasure{
		Turns: []turn.TraceID{TraceID(1), TraceID(2), TraceID(3)}, Responses: []string{"r1", "r2"},
		Owners: []store.Owner{{Kind: store.OwnerKindConversation, ID: "c"}, {Kind: store.OwnerKindUser, ID: ErasedUser}},
	}
	kept := ScoreOf(4, "note", 1)
	kept.Comment = "as for " + ErasedUser
	s.score(kept)
	require.NoError(t, s.Erase(t.Context(), erasure))
	require.Equal(t, "note=1 as for [erased]", describeScores(s.detail(4).Scores))
	s.write(answered(1, "c", "acme"), answered(2, "c", "acme"))
	require.Empty(t, slices.Concat(s.detail(1).Scores, s.detail(2).Scores), "nothing is left for the same ids to find")
}

func testScoreQueries(t *testing.T, s subject) {
	label := func(score turn.Score, label string) turn.Score {
		score.Label = label
		return score
	}
	failed := turn.Score{Target: turn.Target{TraceID: TraceID(4)}, Name: "right", Error: "Timeout", Time: Midnight}
	byPerson := ScoreOf(3, "right", 0.5)
	byPerson.Source = turn.SourceHuman
	s.score(label(ScoreOf(1, "right", 1), "pass"), label(ScoreOf(2, "right", 0), "fail"), ScoreOf(3, "right", 1), byPerson, failed,
		label(ScoreOf(5, awkward, -2.5), awkward))
	for trace := 1; trace <= 5; trace++ {
		s.write(answered(trace, "", []string{"even", "odd"}[trace%2]))
	}
	for text, want := range map[string][]int{
		"score.right:pass": {1}, "score.right:1": {3, 1}, "score.right<0.8": {3, 2}, "score.right:fail,0.5": {3, 2},
		"score.right:*": {3, 2, 1}, "-score.right:*": {5, 4}, "score.unknown:*": nil, "score_source:human": {3}, "-score_name:*": {4},
	} {
		s.requireListed(parsed(t, text, nil), want...)
	}
	s.requireScores(4, "right=Timeout")
	s.requireGroups(store.Query{Source: store.SourceTurns, GroupBy: []store.Dimension{"score.right"}},
		": 2 2 200", "0.5: 1 1 100", "1: 1 1 100", "fail: 1 1 100", "pass: 1 1 100", "all: 5 5 500")

	means := func(query store.Query) (got []string) {
		query.Source = store.SourceTurns
		result, err := s.Aggregate(t.Context(), query)
		require.NoError(t, err)
		for _, group := range append(result.Groups, store.Group{Totals: result.Total}) {
			got = append(got, fmt.Sprint(group.Keys, group.Scored, group.ScoreSum))
		}
		return got
	}
	require.Equal(t, []string{"[odd] 2 1.75", "[even] 1 0", "[] 3 1.75"}, means(store.Query{Score: "right", GroupBy: []store.Dimension{store.DimensionTenant}}))
	require.Equal(t, []string{"[] 2 1", "[] 1 0.75", "[] 3 1.75"}, means(store.Query{Score: "right", Bucket: 3 * time.Minute}))
	require.Equal(t, []string{"[] 1 -2.5"}, means(store.Query{Score: awkward}))
	require.Equal(t, []string{"[] 0 0"}, means(store.Query{Score: "unknown"}))
	_, err := s.Aggregate(t.Context(), store.Query{Source: store.SourceCalls, Score: "right"})
	require.ErrorIs(t, err, store.ErrBadQuery)
}

// testScoresInAnyOrder gives each turn the same spans and scores, some of them twice, in an order of its own.
func testScoresInAnyOrder(t *testing.T, s subject) {
	random := rand.New(rand.NewPCG(1, 7))
	for trace := 1; trace <= 6; trace++ {
		judge := plainSpan(3, Midnight.Add(day), time.Second)
		judge.Failed, judge.Evaluation = true, &turn.EvaluationFacts{Judges: true, Scores: []turn.Score{ScoreOf(trace, "carried", 3)}}
		judging := plainSpan(4, Midnight.Add(day), time.Second)
		judging.Parent, judging.Kind, judging.Operation = judge.ID, turn.KindModel, turn.OperationChat
		judging.Model = &turn.ModelFacts{Usage: turn.Usage{Input: turn.NewCount(700)}}
		steps := []func(){func() { s.score(ScoreOf(trace, "carried", 3)) }}
		for _, spans := range []ptrace.Traces{Span(trace, 1, Midnight), Span(trace, 2, Midnight), request(trace, judge, ""), request(trace, judging, "")} {
			steps = append(steps, func() { s.write(spans) })
		}
		for i, value := range []float64{1, 0, 1} {
			thumb := ScoreOf(trace, "thumb", value)
			thumb.ID, thumb.Time = "t", Midnight.Add(time.Duration(i)*day)
			steps = append(steps, func() { s.score(thumb) })
		}
		steps = append(steps, steps[random.IntN(len(steps))], steps[random.IntN(len(steps))])
		for _, i := range random.Perm(len(steps)) {
			steps[i]()
		}
		s.requireScores(trace, "carried=3, thumb=1")
		record := s.listed(trace)
		require.Equal(t, []any{turn.StatusOK, 1000.0, 4, int64(100), int64(700)},
			[]any{record.Status, record.DurationMs, record.SpanCount, record.Input.Value(), record.JudgeCalls[0].Input.Value()})
	}
	s.requireTotals(store.WithJudges(store.Filter{}), 6, 600)
}
