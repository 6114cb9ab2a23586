package index

import (
	"strings"
	"time"

	"github.com/otelcolgenai/otelcol-genai/internal/pricing"
	"github.com/otelcolgenai/otelcol-genai/internal/store"
)

// tariffs holds the tariff of each shape of calls.
type tariffs []*pricing.Tariff

func (v *View) tariffsOf(prices *pricing.Table) tariffs {
	if prices == nil {
		return nil
	}
	provider, model := store.FieldNamed(store.DimensionProvider), store.FieldNamed(store.DimensionModel)
	copyOf := func(word uint32) string { return strings.Clone(v.peek(word)) }
	all := make(tariffs, len(v.rowShapes))
	for i := range v.rowShapes {
		if shape := &v.rowShapes[i]; shape.source == sourceCalls {
			all[i] = prices.Tariff(copyOf(v.rowWord(shape, provider)), copyOf(v.rowWord(shape, model)), pricing.Terms(copyOf(shape.terms)))
		}
	}
	return all
}

// spendOf prices all of a turn's calls.
func (v *View) spendOf(row *turnRow, tariffs tariffs) (spend store.Spend) {
	calls := v.allCallsOf(row)
	for i := 0; tariffs != nil && i < len(calls); i++ {
		v.charge(&spend, tariffs, &calls[i])
	}
	return spend
}

func orZero(count uint32) int64 {
	if count == unknown {
		return 0
	}
	return int64(count)
}

// charge adds a call to a spend.
func (v *View) charge(spend *store.Spend, tariffs tariffs, call *callRow) {
	flags, seconds := v.rowShapes[call.shape].flags, call.at/int64(time.Second)
	if flags&flagUndated != 0 {
		seconds = 0
	}
	// Nearly every call has plain tokens and a price. Making a Billable of each would double the time of a query.
	if call.split == 0 && call.input != unknown && flags&flagGatewayCached == 0 {
		rates := tariffs[call.shape].RatesAt(seconds, int64(call.input))
		if !rates.CoversTokens() {
			spend.UnpricedCalls++
			return
		}
		read, written := uint64(orZero(call.cacheRead)), uint64(orZero(call.cacheWrite))
		total := rates.ChargeTokens(&spend.Cost, uint64(call.input), read, written, uint64(orZero(call.output)), uint64(orZero(call.reasoning)))
		spend.AddPriced(total, rates.Fallbacks())
		return
	}
	spend.Charge(tariffs[call.shape], &store.Billable{
		UnixSeconds: seconds,
		Usage: pricing.Usage{
			Input: orZero(call.input), Output: orZero(call.output), CacheRead: orZero(call.cacheRead), CacheWrite: orZero(call.cacheWrite),
			Reasoning: orZero(call.reasoning), NoTokens: call.input == unknown && call.output == unknown, Split: v.splitOf(call),
		},
		Failed:        flags&flagFailed != 0,
		GatewayCached: flags&flagGatewayCached != 0,
	})
}
