package api

import (
	"encoding/csv"
	"fmt"
	"math/rand/v2"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/otelcolgenai/otelcol-genai/internal/pricing"
	"github.com/otelcolgenai/otelcol-genai/internal/store"
)

func TestSummary(t *testing.T) {
	f := newFixture(t).shop()
	summary := f.get("/usage/summary?group_by=model")
	assert.Subset(t, summary, object{
		"turns": 3.0, "model_calls": 5.0, "tool_calls": 1.0, "input_tokens": 7150.0, "total_tokens": 7765.0,
		"cost_usd": "0.026780", "input_cost_usd": "0.020500", "cache_read_cost_usd": "0.000060", "output_cost_usd": "0.006220",
		"cache_savings_usd": "0.000540", "unpriced_calls": 1.0, "paid_share": 0.6,
	})
	assert.NotContains(t, summary, "reasoning_tokens", "what no call reported is not 0")
	assert.Equal(t, []any{"large", "small", "house", "local"}, pluck(summary["groups"], "key"))
	assert.Equal(t, []any{"0.026000", "0.000780", nil, "0.000000"}, pluck(summary["groups"], "cost_usd"))
	assert.Subset(t, f.get("/usage/summary?model=small"), object{"turns": 2.0, "model_calls": 2.0, "cost_usd": "0.000780"})
}

func TestCacheWritesThatWereNeverReadAreALoss(t *testing.T) {
	f := newFixture(t)
	f.send(1, recently, agent(nil), chat("small", 1000, 0).with("gen_ai.usage.cache_creation.input_tokens", 1000))
	f.awaitTurns(1)
	assert.Equal(t, "-0.000250", f.get("/usage/summary")["cache_savings_usd"])
}

func TestDaysAreThoseOfTheNamedZone(t *testing.T) {
	f := newFixture(t)
	// New York's clocks went forward on 8 March 2020.
	for n, at := range []string{"2020-03-08T04:59:00Z", "2020-03-08T05:00:00Z", "2020-03-09T03:59:00Z", "2020-03-09T04:00:00Z"} {
		start, _ := time.Parse(time.RFC3339, at)
		f.send(n+1, start, agent(nil), chat("small", 1, 1))
	}
	f.awaitTurns(4)
	groups := f.get("/usage/summary?group_by=day&tz=America/New_York")["groups"]
	assert.Equal(t, []any{"2020-03-07", "2020-03-08", "2020-03-09"}, pluck(groups, "key"))
	assert.Equal(t, []any{1.0, 2.0, 1.0}, pluck(groups, "turns"))
	assert.Equal(t, 2.0, f.get("/usage/summary?from=2020-03-08&to=2020-03-09&tz=America/New_York")["turns"])
}

// exactCost asks the store for what a summary rounds.
func (f *fixture) exactCosts(query store.Query) (total, sum pricing.Cost) {
	query.Prices = f.api.prices()
	result, err := f.store.Aggregate(f.Context(), query)
	require.NoError(f, err)
	for i := range result.Groups {
		sum = sum.Add(result.Groups[i].Cost)
	}
	return result.Total.Cost, sum
}

func TestGroupsAddUpToTheTotal(t *testing.T) {
	f, random := newFixture(t), rand.New(rand.NewPCG(4, 2))
	pick := func(choices ...string) string { return choices[random.IntN(len(choices))] }
	const turns = 150
	for n := range turns {
		spans := []span{agent(object{
			"user.id": pick("", "ann", "bo"), "tenant.id": pick("", "t1", "t2"), "gen_ai.conversation.id": pick("", "c1", "c2", "c3"),
		})}
		for range random.IntN(4) {
			input := random.IntN(300_000)
			spans = append(spans, tool("search"), chat(pick("small", "large", "house", "", "gpt-4o-mini", "gemini-2.5-pro"), input, random.IntN(999)).
				with("gen_ai.provider.name", pick("", "openai", "gcp.gemini")).with("gen_ai.usage.cache_read.input_tokens", random.IntN(input+1)))
		}
		f.send(n+1, recently.Add(-time.Duration(random.Int64N(int64(100*time.Hour)))), spans...)
	}
	f.awaitTurns(turns)

	number := func(value any) float64 {
		parsed, _ := strconv.ParseFloat(fmt.Sprint(value), 64)
		return parsed
	}
	dimensions := []string{"model", "provider", "service", "user", "tenant", "api_key", "conversation", "day"}
	for range 60 {
		random.Shuffle(len(dimensions), func(i, j int) { dimensions[i], dimensions[j] = dimensions[j], dimensions[i] })
		names := dimensions[:1+random.IntN(3)]
		filter := pick("", "model=small", "user_id=ann", "tool=search", "provider=", "from=-50h") + "&tz=" + pick("UTC", "Asia/Kathmandu", "Pacific/Apia")
		query := filter + "&group_by=" + strings.Join(names, ",") + pick("", "&limit=2")
		summary, ungrouped := f.get("/usage/summary?"+query), f.get("/usage/summary?"+filter)
		groups := summary["groups"].([]any)
		if other, ok := summary["other"]; ok {
			groups = append(groups, other)
		}
		for member, slack := range map[string]float64{
			"model_calls": 0, "input_tokens": 0, "output_tokens": 0, "cache_read_tokens": 0, "total_tokens": 0, "unpriced_calls": 0,
			"cost_usd": 0.5e-6 * float64(len(groups)+1),
		} {
			sum := 0.0
			for _, value := range pluck(groups, member) {
				sum += number(value)
			}
			require.InDelta(t, number(summary[member]), sum, slack, "%s of %s", member, query)
			require.Equal(t, ungrouped[member], summary[member], "%s of %s", member, query)
		}

		values, _ := url.ParseQuery(query)
		p := &params{values: values}
		exact := store.Query{Source: store.SourceCalls, Filter: p.filter(nil)}
		for _, name := range names {
			if name == groupByDay {
				exact.Days = p.zone()
			} else {
				exact.GroupBy = append(exact.GroupBy, p.dimensions([]string{name})...)
			}
		}
		total, sum := f.exactCosts(exact)
		require.Equal(t, total, sum, "before rounding, %s", query)
		require.Equal(t, total.Total().String(), summary["cost_usd"], query)
	}
}

func TestUsagePagesLoseAndRepeatNoCall(t *testing.T) {
	f := newFixture(t).shop()
	var models []any
	for cursor, n := "", 4; ; n++ {
		page := f.get("/usage?limit=2&cursor=" + url.QueryEscape(cursor))
		models = append(models, pluck(page["calls"], "model")...)
		if cursor = page["next_cursor"].(string); cursor == "" {
			break
		}
		f.send(n, recently.Add(10*time.Minute), agent(nil), chat("newer", 1, 1))
		f.awaitTurns(n)
	}
	assert.Equal(t, []any{"house", "large", "small", "small", "local"}, models)
	assert.Equal(t, []any{"0.000120", "0.000660"}, pluck(f.get("/usage?model=small")["calls"], "cost_usd"))
}

func (f *fixture) csv(route string) (rows []any) {
	got := f.do(http.MethodGet, prefix+route, "")
	require.Contains(f, got.header.Get("Content-Disposition"), ".csv", got.body)
	records, err := csv.NewReader(strings.NewReader(got.body)).ReadAll()
	require.NoError(f, err)
	for _, record := range records[1:] {
		row := object{}
		for i, name := range records[0] {
			row[name] = record[i]
		}
		rows = append(rows, row)
	}
	return rows
}

func TestCSV(t *testing.T) {
	f := newFixture(t).shop()
	calls := f.csv("/usage/export")
	assert.Equal(t, []any{"", "0.026000", "0.000120", "0.000660", "0.000000"}, pluck(calls, "cost_usd"))
	assert.Equal(t, []any{"", "", "", "600", ""}, pluck(calls, "cache_read_tokens"))
	assert.Equal(t, calls, f.csv("/usage?format=csv"))
	assert.Equal(t, []any{"", "'=cmd()", "ann"}, pluck(f.csv("/turns/export"), "user_id"))
	assert.Equal(t, []any{"'=cmd()", "ann", ""}, pluck(f.csv("/usage/summary?group_by=user&format=csv"), "user"))
	assert.Equal(t, 5, strings.Count(f.do(http.MethodGet, prefix+"/usage/export?format=jsonl", "").body, "\n"))
}

func TestFormulasStayText(t *testing.T) {
	for _, text := range []string{"=1", "+1", "-1", "@a", "\t=1", "\r=1", "  =1", "\u00a0=1", "\x00=1", "\ufeff=1", "＝1"} {
		assert.Equal(t, "'"+text, cell(text))
	}
	for _, text := range []string{"", "a=1", "gpt-4o", "日本語"} {
		assert.Equal(t, text, cell(text))
	}
	assert.Equal(t, "-0.000250", cell(new("-0.000250")), "our own figures stay numbers")
}

func TestWhatIf(t *testing.T) {
	got := newFixture(t).shop().get("/usage/what-if?target_model=small")
	assert.Equal(t, "0.026780", got["actual"].(object)["cost_usd"])
	assert.Equal(t, "0.007840", got["hypothetical"].(object)["cost_usd"])
	assert.Equal(t, "-0.023340", got["difference_usd"], "the model with no price takes no part")
}
