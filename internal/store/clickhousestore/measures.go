package clickhousestore

import (
	"fmt"
	"math/big"
	"time"

	"github.com/otelcolgenai/otelcol-genai/internal/pricing"
	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// measure is one aggregate, and where its value is scanned to.
type measure struct {
	name, sql string
	// merge is the function that combines the values of several conversations.
	merge  string
	target any
}

// measures lists what a query measures, and turns a scanned row into totals.
type measures struct {
	list []measure

	row                  store.Totals
	first, last          int64
	tokens, known        [5]int64
	cost                 [6]big.Int
	dearest, approximate big.Int
	fallbacks            uint8
	buckets              []uint32
	bucketCounts         []uint64
}

func (m *measures) add(name, merge, sql string, target any) {
	m.list = append(m.list, measure{"m_" + name, sql, merge, target})
}

func (m *measures) count(name, condition string, target *int64) {
	m.add(name, "sum", "toInt64(countIf("+condition+"))", target)
}

// addRows measures the rows of the queried source.
func (m *measures) addRows(counts, duration, failed string, percentiles bool) {
	m.count("count", counts, &m.row.Count)
	m.count("errors", counts+" AND "+failed, &m.row.Errors)
	m.add("duration", "", fmt.Sprintf("sumIf(%s, %s)", duration, counts), &m.row.DurationSumMs)
	m.add("longest", "", fmt.Sprintf("toFloat64(maxIf(%s, %s))", duration, counts), &m.row.DurationMaxMs)
	if percentiles {
		histogram := fmt.Sprintf("sumMapIf([bitShiftRight(reinterpretAsUInt32(%s), %d)], [toUInt64(1)], %s)", duration, store.HistogramShift, counts)
		m.add("buckets", "", histogram+".1", &m.buckets)
		m.add("bucket_counts", "", histogram+".2", &m.bucketCounts)
	}
}

// addTimes measures when the entries start for which a condition holds.
func (m *measures) addTimes(dated string) {
	m.add("first", "min", "minIf(since, "+dated+")", &m.first)
	m.add("last", "max", "maxIf(since, "+dated+")", &m.last)
}

// addTurns measures the turns that the rows belong to. counting is SQL with a place for a condition on them.
func (m *measures) addTurns(counting string) {
	m.add("turns", "sum", "toInt64("+fmt.Sprintf(counting, "true")+")", &m.row.Turns)
	for _, doubt := range turn.AllDoubts {
		m.add("doubt_"+doubt.Name, "sum", "toInt64("+fmt.Sprintf(counting, fmt.Sprintf("bitAnd(doubts, %d) != 0", doubt.Bit))+")", m.row.Doubts.Of(doubt.Bit))
	}
}

func (m *measures) addTools() {
	m.add("tools", "sum", "sum(tools)", &m.row.ToolCalls)
	m.add("most_tools", "max", "maxIf(turn_tools, counted)", &m.row.MaxToolCalls)
}

func (m *measures) addCalls() {
	m.count("calls", "is_call", &m.row.ModelCalls)
	m.count("estimated", "call_estimated", &m.row.EstimatedCalls)
	for i, column := range tokenColumns {
		m.add(column, "sum", "sum(greatest("+column+", 0))", &m.tokens[i])
		m.count(column+"_known", column+" >= 0", &m.known[i])
	}
	m.count("first_tokens", "call_first_token > 0", &m.row.FirstTokens)
	m.add("first_token", "sum", "sum(call_first_token)", &m.row.FirstTokenSumMs)
	m.add("slowest_first_token", "max", "toFloat64(max(call_first_token))", &m.row.FirstTokenMaxMs)
}

// priced returns whether a row is a call with a known cost. It needs the WITH clause of a priceList.
func priced(isCall string) string {
	return fmt.Sprintf("has_price OR %s AND call_billing = %d", isCall, billedNothing)
}

// addSpend needs the WITH clause of a priceList.
func (m *measures) addSpend() {
	for i, part := range costParts {
		m.add(part, "sum", "sum("+part+")", &m.cost[i])
	}
	m.add("dearest", "max", "max(cost)", &m.dearest)
	m.add("approximate_cost", "sum", "sumIf(cost, fallbacks != 0)", &m.approximate)
	m.add("fallbacks", "groupBitOr", "groupBitOr(fallbacks)", &m.fallbacks)
	m.count("approximate", "fallbacks != 0", &m.row.ApproximateCalls)
	m.count("paid", "cost > 0", &m.row.PaidCalls)
	m.count("priced", priced("is_call"), &m.row.PricedCalls)
	m.count("unpriced", fmt.Sprintf("is_call AND NOT has_price AND call_billing IN (%d, %d)", billedByUsage, billedUnknown), &m.row.UnpricedCalls)
}

func (m *measures) addSteps() {
	m.count("top_ks", "step_top_k >= 0", &m.row.TopKs)
	m.add("top_k", "", "sum(greatest(step_top_k, 0))", &m.row.TopKSum)
	m.count("document_counts", "step_documents >= 0", &m.row.DocumentCounts)
	m.add("documents", "", "sum(greatest(step_documents, 0))", &m.row.DocumentsSum)
}

// score returns what groups are ranked by, or "" when the query does not measure it.
func (m *measures) score(order store.Order) string {
	needs, score := "m_count", "m_count"
	switch order {
	case store.OrderCost:
		needs, score = "m_cost_input", "m_cost_input + m_cost_cache_read + m_cost_cache_write + m_cost_output + m_cost_fees"
	case store.OrderTokens:
		needs, score = "m_call_input", "m_call_input + m_call_output"
	case store.OrderErrors, store.OrderDuration, store.OrderLast:
		score = "m_" + string(order)
	}
	for _, measure := range m.list {
		if measure.name == needs {
			return score
		}
	}
	return ""
}

// totals returns the row that was scanned last.
func (m *measures) totals() store.Totals {
	t := m.row
	t.ScoreSum = store.RoundScoreSum(t.ScoreSum)
	for i, count := range tokenCounts(&t.Usage) {
		if m.known[i] > 0 {
			*count = turn.NewCount(m.tokens[i])
		}
	}
	var cost pricing.Cost
	for i, amount := range costAmounts(&cost) {
		*amount = amountOf(&m.cost[i])
	}
	t.Cost, t.Dearest = cost, amountOf(&m.dearest)
	t.Approximate, t.Fallbacks = amountOf(&m.approximate), pricing.Fallbacks(m.fallbacks)
	if t.Count > 0 {
		t.First, t.Last = time.Unix(0, m.first).UTC(), time.Unix(0, m.last).UTC()
	}
	for _, ms := range []*float64{&t.DurationSumMs, &t.DurationMaxMs, &t.FirstTokenSumMs, &t.FirstTokenMaxMs} {
		*ms = store.RoundMs(*ms)
	}
	var histogram store.Histogram
	for i, bucket := range m.buckets {
		histogram.AddBucket(bucket, uint32(m.bucketCounts[i]))
	}
	histogram.Fill(&t)
	return t
}
