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

	row           store.Totals
	first, last   int64
	tokens, known [5]int64
	cost          [6]big.Int
	dearest       big.Int
	buckets       []uint32
	bucketCounts  []uint64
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

// addTurns measures the turns that the rows belong to.
func (m *measures) addTurns(number string) {
	m.add("turns", "sum", "toInt64("+number+")", &m.row.Turns)
	m.add("first", "min", "min(start)", &m.first)
	m.add("last", "max", "max(start)", &m.last)
}

// addTurnTools measures tool calls on one row of each turn.
func (m *measures) addTurnTools(once string) {
	m.add("tools", "sum", "sumIf(fitting_tools, "+once+")", &m.row.ToolCalls)
	m.add("most_tools", "max", "max(fitting_tools)", &m.row.MaxToolCalls)
}

func (m *measures) addCalls(fits string) {
	m.count("calls", fits, &m.row.ModelCalls)
	m.count("estimated", fits+" AND call_estimated", &m.row.EstimatedCalls)
	for i, column := range tokenColumns {
		m.add(column, "sum", fmt.Sprintf("sumIf(greatest(%s, 0), %s)", column, fits), &m.tokens[i])
		m.count(column+"_known", fits+" AND "+column+" >= 0", &m.known[i])
	}
	m.count("first_tokens", fits+" AND call_first_token > 0", &m.row.FirstTokens)
	m.add("first_token", "sum", "sumIf(call_first_token, "+fits+")", &m.row.FirstTokenSumMs)
	m.add("slowest_first_token", "max", "toFloat64(maxIf(call_first_token, "+fits+"))", &m.row.FirstTokenMaxMs)
}

// addSpend needs the WITH clause of a priceList.
func (m *measures) addSpend(fits string) {
	for i, part := range costParts {
		m.add(part, "sum", "sum("+part+")", &m.cost[i])
	}
	m.add("dearest", "max", "max(cost)", &m.dearest)
	m.count("paid", "cost > 0", &m.row.PaidCalls)
	m.count("priced", fmt.Sprintf("has_price OR %s AND call_billing = %d", fits, billedNothing), &m.row.PricedCalls)
	m.count("unpriced", fmt.Sprintf("%s AND NOT has_price AND call_billing IN (%d, %d)", fits, billedByUsage, billedUnknown), &m.row.UnpricedCalls)
}

func (m *measures) addSteps() {
	m.count("tools", "step_source = '"+string(store.SourceTools)+"'", &m.row.ToolCalls)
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
	if t.Turns > 0 {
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
