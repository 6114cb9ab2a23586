package reconcile

import (
	"encoding/binary"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/otelcolgenai/otelcol-genai/internal/pricing"
	"github.com/otelcolgenai/otelcol-genai/internal/store/filestore"
)

var monthStart = time.Now().UTC().Truncate(24*time.Hour).AddDate(0, 0, -32)

func dayAt(n int) time.Time { return monthStart.AddDate(0, 0, n) }

// traffic is one service's use of a model on a day.
type traffic struct {
	day             int
	provider, model string
	input, output   int
}

// listPrices are the vendors' own, in USD for a million tokens in and out.
var listPrices = map[string][2]float64{
	"gpt-4o": {2.5, 10}, "gpt-4o-mini": {0.15, 0.6}, "gpt-4.1": {2, 8}, "o3-mini": {1.1, 4.4}, "claude-haiku-4-5": {1, 5}, "house": {3, 7},
}

func (t traffic) listCost() float64 {
	return (float64(t.input)*listPrices[t.model][0] + float64(t.output)*listPrices[t.model][1]) / 1e6
}

func month(seed uint64, provider string, models ...string) (all []traffic) {
	random := rand.New(rand.NewPCG(seed, 0))
	for day := range 30 {
		for _, model := range models {
			all = append(all, traffic{day, provider, model, 20_000_000 + random.IntN(40_000_000), 2_000_000 + random.IntN(9_000_000)})
		}
	}
	return all
}

func listCost(all []traffic) (usd float64) {
	for _, t := range all {
		usd += t.listCost()
	}
	return usd
}

type fixture struct {
	*testing.T
	store *filestore.Store
	book  *pricing.Book
}

func seeing(t *testing.T, seen ...traffic) *fixture {
	stored, err := filestore.Open(filestore.Options{Directory: t.TempDir()})
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, stored.Close()) })
	traces := ptrace.NewTraces()
	spans := traces.ResourceSpans().AppendEmpty().ScopeSpans().AppendEmpty().Spans()
	for i, call := range seen {
		var id pcommon.TraceID
		binary.BigEndian.PutUint64(id[8:], uint64(i+1))
		span, start := spans.AppendEmpty(), dayAt(call.day).Add(23*time.Hour)
		span.SetTraceID(id)
		span.SetSpanID(pcommon.SpanID{1})
		span.SetStartTimestamp(pcommon.NewTimestampFromTime(start))
		span.SetEndTimestamp(pcommon.NewTimestampFromTime(start.Add(time.Second)))
		require.NoError(t, span.Attributes().FromRaw(map[string]any{
			"gen_ai.operation.name": "chat", "gen_ai.provider.name": call.provider, "gen_ai.request.model": call.model,
			"gen_ai.usage.input_tokens": call.input, "gen_ai.usage.output_tokens": call.output,
		}))
	}
	_, err = stored.WriteTraces(t.Context(), traces)
	require.NoError(t, err)
	require.Eventually(t, func() bool {
		status, err := stored.Status(t.Context())
		return err == nil && int(status.Turns) == len(seen) && status.OpenTurns == 0
	}, time.Minute, 10*time.Millisecond)
	book, err := pricing.NewBook(t.Context(), pricing.Config{}, pricing.NewMemoryStorage())
	require.NoError(t, err)
	return &fixture{t, stored, book}
}

func filesOf(texts ...string) (files []File) {
	for _, text := range texts {
		files = append(files, File{Content: []byte(text)})
	}
	return files
}

func (f *fixture) compare(texts ...string) *Report {
	f.Helper()
	bill, err := Read(filesOf(texts...), Options{})
	require.NoError(f, err)
	report, err := Ledger{Store: f.store, Prices: f.book.Table()}.Compare(f.Context(), bill)
	require.NoError(f, err)
	for _, row := range report.Days {
		if row.Difference != nil {
			rest := row.Difference.Decimal
			for _, part := range row.Parts {
				rest = rest.Sub(part.USD.Decimal)
			}
			require.True(f, rest.Round(6).IsZero(), "the parts add up to the difference: %v", row)
		}
	}
	return report
}

// causes leaves rounding out.
func causes(report *Report) map[Cause]float64 {
	found := map[Cause]float64{}
	for _, c := range report.Causes {
		if c.Cause != CauseRounding {
			found[c.Cause] = c.USD.InexactFloat64()
		}
	}
	return found
}

func overrides(report *Report) (all []Override) {
	for _, offer := range report.Offers {
		all = append(all, offer.Override)
	}
	return all
}

func written(header string, all []traffic, line func(traffic) string) string {
	lines := []string{header}
	for _, t := range all {
		lines = append(lines, line(t))
	}
	return strings.Join(lines, "\n") + "\n"
}

func amountsOnly(all []traffic, cost func(traffic) float64) string {
	return written("day,model,amount", all, func(t traffic) string {
		return fmt.Sprintf("%s,%s,%.2f", dayAt(t.day).Format(time.DateOnly), t.model, cost(t))
	})
}

func withTokens(all []traffic, cost func(traffic) float64) string {
	return written("day,model,amount,input_tokens,output_tokens", all, func(t traffic) string {
		return fmt.Sprintf("%s,%s,%.2f,%d,%d", dayAt(t.day).Format(time.DateOnly), t.model, cost(t), t.input, t.output)
	})
}

func times(factor float64) func(traffic) float64 {
	return func(t traffic) float64 { return t.listCost() * factor }
}

func TestAMonthWithADiscountAndAnUninstrumentedServiceHasThoseTwoCauses(t *testing.T) {
	const paid = 0.88
	seen := month(1, "openai", "gpt-4o", "gpt-4o-mini", "gpt-4.1")
	// The hidden service has a model of its own, and from the twentieth day shares one of ours.
	hidden := append(month(2, "openai", "o3-mini"), month(3, "openai", "gpt-4o")[19:]...)
	billed := append(hidden[:len(hidden):len(hidden)], seen...)
	f := seeing(t, append(month(4, "anthropic", "claude-haiku-4-5"), seen...)...)

	lineItems := written("start_time,end_time,amount_value,amount_currency,quantity,quantity_unit,line_item", billed, func(t traffic) string {
		start, rates := dayAt(t.day).Unix(), listPrices[t.model]
		return fmt.Sprintf("%d,%d,%.9f,usd,%d.0,tokens,\"%s, input\"\n%d,%d,%.9f,usd,%d.0,tokens,\"%s, output\"",
			start, start+86400, paid*rates[0]*float64(t.input)/1e6, t.input, t.model,
			start, start+86400, paid*rates[1]*float64(t.output)/1e6, t.output, t.model)
	})
	usage := written("start_time,model,num_model_requests,input_tokens,output_tokens,input_cached_tokens", billed, func(t traffic) string {
		return fmt.Sprintf("%d,%s,1,%d,%d,0", dayAt(t.day).Unix(), t.model, t.input, t.output)
	})
	for name, files := range map[string][]string{
		"amounts alone": {amountsOnly(billed, times(paid))}, "amounts and tokens": {withTokens(billed, times(paid))},
		"line items": {lineItems}, "amounts and a usage export": {amountsOnly(billed, times(paid)), usage}, "both exports": {usage, lineItems},
	} {
		report := f.compare(files...)
		assert.InDeltaMapValues(t, map[Cause]float64{CauseRate: (paid - 1) * listCost(seen), CauseUnseen: paid * listCost(hidden)}, causes(report), 1, name)
		assert.Equal(t, []Override{{Provider: "openai", Model: "*", DiscountPercent: "12"}}, overrides(report), name)
		assert.InDelta(t, listCost(seen), report.Total.Ours.InexactFloat64(), 1e-6, name)
		assert.Len(t, report.Days, 4*30, name)
		assert.ElementsMatch(t, []string{"gpt-4o", "o3-mini"}, report.Causes[0].Models, name)
		assert.Equal(t, name == "amounts alone", report.Causes[1].Inferred, name)
	}

	report := f.compare(usage)
	assert.Nil(t, report.Total.Billed)
	assert.InDeltaMapValues(t, map[Cause]float64{CauseUnseen: listCost(hidden)}, causes(report), 0.01)

	// A discount that is set too low is replaced, and the right one leaves only the traffic.
	require.NoError(t, f.book.SetOverride(t.Context(), pricing.Override{Provider: "openai", Model: "*", DiscountPercent: "5"}))
	assert.Equal(t, []Override{{Provider: "openai", Model: "*", DiscountPercent: "12"}}, overrides(f.compare(lineItems)))
	require.NoError(t, f.book.SetOverride(t.Context(), pricing.Override{Provider: "openai", Model: "*", DiscountPercent: "12"}))
	for _, file := range []string{lineItems, amountsOnly(billed, times(paid))} {
		assert.InDeltaMapValues(t, map[Cause]float64{CauseUnseen: paid * listCost(hidden)}, causes(f.compare(file)), 1)
	}
}

func TestARightBillHasNoCause(t *testing.T) {
	seen := month(1, "openai", "gpt-4o", "gpt-4o-mini")
	f := seeing(t, seen...)
	for _, file := range []string{amountsOnly(seen, times(1)), withTokens(seen, times(1))} {
		assert.Empty(t, causes(f.compare(file)))
		assert.Empty(t, f.compare(file).Offers)
	}
}

func TestAmountsAloneDoNotTellTrafficThatIsThereEveryDay(t *testing.T) {
	seen := month(1, "openai", "gpt-4o")
	f := seeing(t, seen...)
	for seed := range uint64(50) {
		hidden := month(seed+2, "openai", "gpt-4o")
		report := f.compare(amountsOnly(append(hidden, seen...), times(0.9)))
		assert.InDeltaMapValues(t, map[Cause]float64{CauseUnknown: 0.9*listCost(hidden) - 0.1*listCost(seen)}, causes(report), 1)
		assert.Empty(t, report.Offers)
	}
}

func TestTheOverrideFitsTheFault(t *testing.T) {
	seen := month(1, "openai", "gpt-4o", "gpt-4.1")
	f := seeing(t, seen...)
	only := func(model string, from int, cost func(traffic) float64) func(traffic) float64 {
		return func(t traffic) float64 {
			if strings.HasPrefix(t.model, model) && t.day >= from {
				return cost(t)
			}
			return t.listCost()
		}
	}
	tenth := dayAt(10).Format(time.DateOnly)
	for want, cost := range map[Override]func(traffic) float64{
		{Provider: "openai", Model: "gpt-4o", DiscountPercent: "7.5"}:                                             only("gpt-4o", 0, times(0.925)),
		{Provider: "openai", Model: "*", From: tenth, DiscountPercent: "20"}:                                      only("gpt", 10, times(0.8)),
		{Provider: "openai", Model: "gpt-4.1", Input: "2.2", CacheRead: "0.55", CacheWrite: "2.2", Output: "8.8"}: only("gpt-4.1", 0, times(1.1)),
		{Provider: "openai", Model: "gpt-4o", Input: "2.5", Output: "15"}: only("gpt-4o", 0, func(t traffic) float64 {
			return t.listCost() + 5*float64(t.output)/1e6
		}),
	} {
		assert.Equal(t, []Override{want}, overrides(f.compare(withTokens(seen, cost))))
	}
}

func TestAnUnpricedModelGetsItsRatesFromTheBill(t *testing.T) {
	seen := month(1, "acme", "house")
	report := seeing(t, seen...).compare(withTokens(seen, times(1)))
	assert.InDeltaMapValues(t, map[Cause]float64{CauseUnpriced: listCost(seen)}, causes(report), 1)
	assert.Equal(t, []Override{{Provider: "acme", Model: "house", Input: "3", Output: "7"}}, overrides(report))
}

func TestWhatOnlyOneSideHas(t *testing.T) {
	f := seeing(t, traffic{1, "anthropic", "claude-haiku-4-5-20251001", 1_000_000, 0}, traffic{2, "anthropic", "claude-haiku-4-5", 2_000_000, 0})
	day := func(n int) string { return dayAt(n).Format(time.DateOnly) }
	report := f.compare("usage_date_utc,model,token_type,cost_usd,cost_type\n" +
		day(0) + ",Claude Haiku 4.5,output,7.00,token\n" + day(1) + ",Claude Haiku 4.5,input_no_cache,1.00,token\n" + day(2) + ",--,--,0.25,code_execution\n")
	assert.Equal(t, map[Cause]float64{CauseBeforeHistory: 7, CauseNotBilled: -2, CauseOtherCharge: 0.25}, causes(report))
	assert.Len(t, report.Models, 2)
}

func TestABillWithoutModelsIsComparedByDay(t *testing.T) {
	seen := month(1, "openai", "gpt-4o", "gpt-4.1")
	report := seeing(t, seen...).compare(written("start_time,amount_value,amount_currency,line_item", seen, func(t traffic) string {
		return fmt.Sprintf("%d,%f,usd,", dayAt(t.day).Unix(), 0.95*t.listCost())
	}))
	assert.Len(t, report.Days, 30)
	assert.Equal(t, []Override{{Provider: "openai", Model: "*", DiscountPercent: "5"}}, overrides(report))
}
