package clickhousestore

import (
	"fmt"
	"strings"

	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// Each call has an array with an element for each share of its input, in the order in which a cache serves them.
const shareTokens = "call_share_tokens"

func shareColumn(field *store.Field) string { return "call_share_" + string(field.Name) }

var shareArrays = func() []string {
	arrays := []string{shareTokens}
	for _, field := range store.ShareFields {
		arrays = append(arrays, shareColumn(field))
	}
	return arrays
}()

func (r *namedRow) putShares(record *turn.Record, calls []store.Row) {
	shares := make([][]turn.Share, len(calls))
	for i, row := range calls {
		shares[i] = record.AppendShares(nil, row.Call)
	}
	putArray(r, shareTokens, shares, ofEach(func(s *turn.Share) int64 { return s.Tokens }))
	for _, field := range store.ShareFields {
		putArray(r, shareColumn(field), shares, ofEach(field.OfShare))
	}
}

func ofEach[V any](value func(*turn.Share) V) func([]turn.Share) []V {
	return func(shares []turn.Share) []V {
		values := make([]V, len(shares))
		for i := range shares {
			values[i] = value(&shares[i])
		}
		return values
	}
}

// shares returns the FROM clause of an entry for each fitting share. A call counts at the first of them in each group.
func (e *entries) shares() string {
	tests := elementTests{{shareTokens, element + " >= 0"}}
	for _, c := range e.plan.Shares {
		tests = append(tests, elementTest{shareColumn(c.Field), e.passes(c, element)})
	}
	keys := ""
	for i, field := range e.keys {
		if field.OfShare != nil {
			keys += fmt.Sprint(", k", i)
		}
	}
	return fmt.Sprintf(` FROM (SELECT * REPLACE (toUInt8(nth = 1) AS counted, moment AS since),
		greatest(least(share_end, call_cache_read) - share_end + %[1]s, 0) AS share_read,
		greatest(least(share_end, greatest(call_cache_read, 0) + greatest(call_cache_write, 0)) - share_end + %[1]s, 0) - share_read AS share_written
		FROM (SELECT *, %[2]s AS fits, arrayEnumerateUniq(fits%[3]s) AS nth, arrayCumSum(%[1]s) AS share_end FROM (%[4]s))
		ARRAY JOIN %[1]s, fits, nth, share_end%[3]s WHERE fits)`, shareTokens, tests.apply("arrayMap"), keys, e.calls())
}

func (m *measures) addShares() {
	m.count("calls", "counted", &m.row.ModelCalls)
	for i, tokens := range [...]string{shareTokens, "share_read", "share_written"} {
		m.add(tokenColumns[i], "", "sum("+tokens+")", &m.tokens[i])
		m.count(tokenColumns[i]+"_known", tokenColumns[i]+" >= 0", &m.known[i])
	}
	m.add("call_output", "", "toInt64(0)", &m.tokens[3])
}

// addShareSpend prices shares as store.InputMeter does. It needs the WITH clause of a priceList.
func (m *measures) addShareSpend() {
	share := func(cost, all, own string) string {
		return fmt.Sprintf("intDiv(%s, toUInt128(greatest(%s, 1))) * toUInt128(%s)", cost, all, own)
	}
	costs := [len(costParts)]string{
		share("cost_input", "call_input - cached", shareTokens+" - share_read - share_written"),
		share("cost_cache_read", "call_cache_read", "share_read"), share("cost_cache_write", "call_cache_write", "share_written"),
		"toUInt128(0)", "toUInt128(0)", share("cost_uncached", "cached", "share_read + share_written"),
	}
	for i, part := range costParts {
		m.add(part, "", "sum("+costs[i]+")", &m.cost[i])
	}
	isPriced := "(" + priced("is_call") + ") AND (cost_fees = 0 OR cost_input + cost_cache_read + cost_cache_write > 0)"
	m.add("dearest", "", "maxIf(cost, "+isPriced+")", &m.dearest)
	m.add("approximate_cost", "", "sumIf("+strings.Join(costs[:3], " + ")+", fallbacks != 0)", &m.approximate)
	m.add("fallbacks", "", "groupBitOrIf(fallbacks, "+isPriced+")", &m.fallbacks)
	m.count("approximate", "counted AND fallbacks != 0 AND "+isPriced, &m.row.ApproximateCalls)
	m.count("paid", "counted AND cost > 0 AND "+isPriced, &m.row.PaidCalls)
	m.count("priced", "counted AND "+isPriced, &m.row.PricedCalls)
	m.count("unpriced", "counted AND NOT ("+isPriced+")", &m.row.UnpricedCalls)
}
