package storetest

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/otelcolgenai/otelcol-genai/internal/casetest"
	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// plainTurn is what was sent for a turn, by the name of each field. It owes nothing to the product's fields or plans.
type plainTurn struct {
	values map[string][]string
	said   string
}

// plainValues are what each field may be sent with.
var plainValues = map[string][]string{
	"environment": {"prod", "production", "dev"}, "version": {"1.1", "1.10", "2"}, "user_id": {"ann", "Ann", "bo b"},
	"attr.app.plan": {"free", "free trial", `a"b\c*`, "予約"}, "attr.seats": {"1", "10", "2.5", "-3", "many"},
	"model": {"gpt-4o", "gpt-4o-mini", "claude"}, "tool": {"find", "finder", "book"},
	"input_tokens": {"0", "100", "200", "250"}, "duration_ms": {"0", "250", "251", "1000"}, "status": {"ok", "error"},
}

var plainTexts = []string{"my Lost parcel", "lost and found", "ΠΑΚΈΤΟΣ", "包裹丢了"}

// sendPlainTurn returns a turn whose root is an HTTP server's span, with an agent, calls and tools beneath it.
func sendPlainTurn(random *rand.Rand, trace int) (plainTurn, []ptrace.Traces) {
	sent := plainTurn{values: map[string][]string{}, said: pick(random, plainTexts...)}
	choose := func(name string) string {
		value := pick(random, plainValues[name]...)
		sent.values[name] = append(sent.values[name], value)
		return value
	}
	sometimes := func(name, key string) []turn.Attribute {
		if random.IntN(4) == 0 {
			return nil
		}
		return []turn.Attribute{{Key: key, Value: choose(name)}}
	}
	start := Midnight.Add(time.Duration(trace-30) * time.Hour)
	ms, _ := strconv.Atoi(choose("duration_ms"))
	root, agent := plainSpan(1, start, time.Duration(ms)*time.Millisecond), plainSpan(2, start, 0)
	root.Failed = choose("status") == "error"
	root.Resource = slices.Concat(sometimes("environment", "deployment.environment.name"), sometimes("version", "service.version"))
	root.Attributes = slices.Concat(sometimes("attr.app.plan", "app.plan"), sometimes("attr.seats", "seats"))
	agent.Kind, agent.Attributes = turn.KindAgent, sometimes("attr.app.plan", "app.plan")
	if random.IntN(4) > 0 {
		agent.Identity = &turn.Identity{UserID: choose("user_id")}
	}
	requests := []ptrace.Traces{request(trace, root, ""), request(trace, agent, sent.said)}
	tokens, calls := int64(0), random.IntN(3)
	for i := range calls + random.IntN(3) {
		span := plainSpan(byte(3+i), start, 0)
		span.Parent = agent.ID
		if i < calls {
			input := pick[int64](random, 0, 100, 250)
			span.Kind, span.Operation, tokens = turn.KindModel, turn.OperationChat, tokens+input
			span.Model = &turn.ModelFacts{Model: choose("model"), Usage: turn.Usage{Input: turn.NewCount(input), Output: turn.NewCount(int64(1 + i))}}
			sent.values["input_tokens"] = []string{fmt.Sprint(tokens)}
		} else {
			span.Kind, span.Operation, span.Target = turn.KindTool, turn.OperationTool, &turn.TargetFacts{Name: choose("tool")}
		}
		requests = append(requests, request(trace, span, ""))
	}
	return sent, requests
}

var escapeInQuotes = strings.NewReplacer(`\`, `\\`, `"`, `\"`)

func quoted(text string) string { return `"` + escapeInQuotes.Replace(text) + `"` }

// plainTerm returns a term as a user types it, and what it means.
func plainTerm(random *rand.Rand, name string) (string, func(plainTurn) bool) {
	if name == "" {
		text := []rune(strings.ToUpper(pick(random, plainTexts...)))
		part := string(text[random.IntN(2):][:3])
		return quoted(part), func(t plainTurn) bool { return strings.Contains(strings.ToUpper(t.said), strings.TrimSpace(part)) }
	}
	a, b := pick(random, plainValues[name]...), pick(random, plainValues[name]...)
	isNumber := name == "input_tokens" || name == "duration_ms"
	typed, passes := ":"+quoted(a)+","+quoted(b), func(value string) bool { return value == a || value == b }
	switch form := random.IntN(4); {
	case form == 0:
		typed, passes = ":*", func(string) bool { return true }
	case form == 1 && isNumber:
		typed = ":" + a + "," + b
	case isNumber || form == 1 && name == "attr.seats":
		bound, operator := pick(random, -3, 0, 2.5, 200, 250), pick(random, "<", "<=", ">", ">=")
		typed, passes = fmt.Sprint(operator, bound), func(value string) bool {
			n, err := strconv.ParseFloat(value, 64)
			return err == nil && map[string]bool{"<": n < bound, "<=": n <= bound, ">": n > bound, ">=": n >= bound}[operator]
		}
	case form == 2:
		prefix := string([]rune(a)[:1+random.IntN(len([]rune(a)))])
		typed, passes = ":"+quoted(prefix)+"*", func(value string) bool { return strings.HasPrefix(value, prefix) }
	}
	return name + typed, func(t plainTurn) bool { return slices.ContainsFunc(t.values[name], passes) }
}

func testRandomFilters(t *testing.T, s subject) {
	random, turns := rand.New(rand.NewPCG(15, 15)), make([]plainTurn, 60)
	var requests []ptrace.Traces
	for n := range turns {
		var spans []ptrace.Traces
		turns[n], spans = sendPlainTurn(random, n)
		requests = append(requests, spans...)
	}
	s.write(casetest.Join(requests...))
	names := []string{"", "environment", "version", "user_id", "attr.app.plan", "attr.seats", "model", "tool", "input_tokens", "duration_ms", "status"}
	const rounds = 80
	telling := 0
	for range rounds {
		var typed []string
		failed := map[int]bool{}
		for _, at := range random.Perm(len(names))[:1+random.IntN(3)] {
			term, holds := plainTerm(random, names[at])
			sign := pick(random, "", "", "-")
			typed = append(typed, sign+term)
			for n := range turns {
				failed[n] = failed[n] || holds(turns[n]) == (sign == "-")
			}
		}
		var want, got []turn.TraceID
		wantGroups, gotGroups := map[string]int64{}, map[string]int64{}
		for n, sent := range slices.Backward(turns) {
			if failed[n] {
				continue
			}
			want = append(want, TraceID(n))
			plans := slices.Compact(slices.Clone(sent.values["attr.app.plan"]))
			if len(plans) == 0 {
				plans = []string{""}
			}
			for _, plan := range plans {
				wantGroups[plan]++
			}
		}
		text := strings.Join(typed, " ")
		filter := parsed(t, text, nil)
		require.NoError(t, store.EachTurn(t.Context(), s, filter, func(record *turn.Record) bool {
			got = append(got, record.TraceID)
			return true
		}), text)
		require.Equal(t, want, got, text)
		result, err := s.Aggregate(t.Context(), store.Query{Source: store.SourceTurns, Filter: filter, GroupBy: []store.Dimension{"attr.app.plan"}})
		require.NoError(t, err, text)
		for _, group := range result.Groups {
			gotGroups[group.Keys[0]] = group.Turns
		}
		require.EqualValues(t, len(want), result.Total.Turns, text)
		require.Equal(t, wantGroups, gotGroups, text)
		if len(want) > 0 && len(want) < len(turns) {
			telling++
		}
	}
	require.Greater(t, telling, rounds/2, "most filters select some turns and not all")
}
