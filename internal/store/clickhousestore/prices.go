package clickhousestore

import (
	"context"
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"math"
	"math/big"
	"strings"
	"time"

	"github.com/otelcolgenai/otelcol-genai/internal/pricing"
	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/store/intake"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// How a call is billed, whatever its model's price.
const (
	billedByUsage uint8 = iota
	billedNothing
	billedUnknown
	notBilled
)

// billingOf asks store.SpendOf, so that its rules have no copy here.
func billingOf(c *turn.Call) uint8 {
	switch spend := store.SpendOf(nil, *c); {
	case spend.PricedCalls > 0:
		return billedNothing
	case spend.UnpricedCalls == 0:
		return notBilled
	case c.Known() || pricing.UsageOf(c).Split != nil:
		return billedByUsage
	}
	return billedUnknown
}

// tariffID stands for the names that choose a call's tariff.
func tariffID(c *turn.Call) uint64 {
	sum := sha256.Sum256([]byte(c.Provider + "\x00" + c.Model + "\x00" + string(pricing.TermsOf(c))))
	return binary.BigEndian.Uint64(sum[:])
}

// noteTariffs lists the names behind each tariff id, once a day.
func (w *Writer) noteTariffs(ctx context.Context, records []*turn.Record) error {
	var rows [][]any
	today, noted := intake.DayOf(time.Now().UnixNano()), map[uint64]bool{}
	for _, record := range records {
		for i := range record.Calls {
			c := &record.Calls[i]
			id := tariffID(c)
			if day, _ := w.tariffs.get(id); day != today && !noted[id] {
				rows, noted[id] = append(rows, []any{id, c.Provider, c.Model, string(pricing.TermsOf(c)), today.Time()}), true
			}
		}
	}
	if err := w.store.insert(ctx, "tariffs (id, provider, model, tier, day)", rows); err != nil {
		return err
	}
	for id := range noted {
		w.tariffs.put(id, today, 1)
	}
	return nil
}

// maxTariffs bounds the combinations of provider, model and terms that are priced. Past it, those
// used least lately are unpriced.
const maxTariffs = 20_000

// priceList holds the tariffs that stored calls use. Each has a run of cells: one for each range of
// dates, times of day and input sizes between its breakpoints.
type priceList struct {
	ids, firstCells []uint64
	breakpoints     [3][][]int64 // by axis, then tariff
	// The rest are by cell, of which the first has no price. rates has a run of turn.Units for each.
	own, missing, fallbacks, rates []uint64
}

// axes are the SQL of what each list of breakpoints divides.
var axes = [3]string{"call_second", "positiveModulo(call_second, 86400)", "greatest(call_input, 0)"}

func (s *Store) priceList(ctx context.Context, prices *pricing.Table) (*priceList, error) {
	var (
		list                  priceList
		q                     statement
		id                    uint64
		provider, model, tier string
	)
	list.add(0, nil)
	return &list, s.each(ctx, &q, "SELECT id, provider, model, tier FROM tariffs GROUP BY ALL ORDER BY max(day) DESC LIMIT "+q.integer(maxTariffs), func() error {
		if tariff := prices.Tariff(provider, model, pricing.Terms(tier)); tariff != nil {
			list.add(id, tariff)
		}
		return nil
	}, &id, &provider, &model, &tier)
}

func (l *priceList) add(id uint64, tariff *pricing.Tariff) {
	points := tariff.Breakpoints()
	l.ids, l.firstCells = append(l.ids, id), append(l.firstCells, uint64(len(l.own)+1))
	for axis, values := range [3][]int64{points.UnixSeconds, points.DaySeconds, points.InputTokens} {
		l.breakpoints[axis] = append(l.breakpoints[axis], values)
	}
	const day = 24 * 60 * 60
	for at, date := range rangeStarts(points.UnixSeconds) {
		for _, second := range rangeStarts(points.DaySeconds) {
			// The moment of this time of day that is nearest to the start of the range of dates, and within it.
			// If the range is too short to hold one, no call falls in the cell.
			moment := date + ((second-date)%day+day)%day
			if at == 0 && moment > date {
				moment -= day
			}
			for _, input := range rangeStarts(points.InputTokens) {
				l.addCell(tariff.RatesAt(moment, input))
			}
		}
	}
}

// rangeStarts returns one value of each range that some breakpoints make.
func rangeStarts(points []int64) []int64 {
	if len(points) == 0 {
		return []int64{0}
	}
	return append([]int64{points[0] - 1}, points...)
}

func (l *priceList) addCell(rates *pricing.Rates) {
	cell := rates.Cell()
	l.own, l.missing = append(l.own, uint64(cell.Own)), append(l.missing, uint64(cell.Missing))
	l.fallbacks, l.rates = append(l.fallbacks, uint64(cell.Fallbacks)), append(l.rates, cell.Per...)
}

// costParts names the parts of a call's cost, in the order of costAmounts.
var costParts = [6]string{"cost_input", "cost_cache_read", "cost_cache_write", "cost_output", "cost_fees", "cost_uncached"}

func costAmounts(c *pricing.Cost) [6]*pricing.Amount {
	return [...]*pricing.Amount{&c.Input, &c.CacheRead, &c.CacheWrite, &c.Output, &c.Fees, &c.Uncached}
}

// with returns a WITH clause that defines costParts, cost, has_price and fallbacks for the call of a row. Amounts
// are 128-bit integers, as pricing.Amount is, and are nothing for a call that does not count.
func (l *priceList) with(q *statement, counts string) string {
	places := make([]uint64, len(l.ids))
	for i := range places {
		places[i] = uint64(i + 1)
	}
	offset := "0"
	for axis, lists := range l.breakpoints {
		ranges, reached := make([]int64, len(lists)), ""
		for n := 0; ; n++ {
			points, found := make([]int64, len(lists)), false
			for i, list := range lists {
				points[i], ranges[i] = math.MaxInt64, int64(len(list)+1)
				if n < len(list) {
					points[i], found = list[n], true
				}
			}
			if !found {
				break
			}
			reached += fmt.Sprintf(" + (%s >= %s[tariff])", axes[axis], q.integers(points))
		}
		if reached != "" {
			offset = fmt.Sprintf("(%s * %s[tariff]%s)", offset, q.integers(ranges), reached)
		}
	}
	rates := q.unsigneds(l.rates)
	rate := func(unit any) string {
		return fmt.Sprintf("toUInt128(%s[(cell - 1) * %d + %v + 1])", rates, len(turn.Units), unit)
	}
	tokens := func(column string) string { return "toUInt64(greatest(" + column + ", 0))" }
	// A call with other units has all its quantities in call_split.
	part := func(part turn.Part, ofTokens string) string {
		var units []uint64
		for place, unit := range turn.Units {
			if unit.Part == part {
				units = append(units, uint64(place))
			}
		}
		ofSplit := fmt.Sprintf("arraySum(arrayMap(u -> %s * call_split[u + 1], if(empty(call_split), [], %s)))", rate("u"), q.unsigneds(units))
		return fmt.Sprintf("if(empty(call_split), %s, %s) AS %s", ofTokens, ofSplit, costParts[part])
	}
	return "WITH " + strings.Join([]string{
		fmt.Sprintf("transform(call_tariff, %s, %s, toUInt64(1)) AS tariff", q.unsigneds(l.ids), q.unsigneds(places)),
		fmt.Sprintf("if(%s AND call_billing = %d, toUInt32(%s[tariff] + %s), 1) AS listed_cell", counts, billedByUsage, q.unsigneds(l.firstCells), offset),
		"bitAnd(" + q.unsigneds(l.own) + "[listed_cell], call_present) != 0 AS has_price",
		"if(has_price, listed_cell, 1) AS cell",
		fmt.Sprintf("toUInt8(bitOr(%s[cell], if(bitAnd(%s[cell], call_present) != 0, %d, 0))) AS fallbacks",
			q.unsigneds(l.fallbacks), q.unsigneds(l.missing), pricing.FallbackUnit),
		"greatest(call_cache_read, 0) + greatest(call_cache_write, 0) AS cached",
		"least(greatest(call_reasoning, 0), greatest(call_output, 0)) AS thoughts",
		rate(turn.UnitInput) + " AS input_rate",
		part(turn.PartInput, "input_rate * "+tokens("call_input - cached")),
		part(turn.PartCacheRead, rate(turn.UnitCacheRead)+" * "+tokens("call_cache_read")),
		part(turn.PartCacheWrite, rate(turn.UnitCacheWrite)+" * "+tokens("call_cache_write")),
		part(turn.PartOutput, rate(turn.UnitOutput)+" * "+tokens("call_output - thoughts")+" + "+rate(turn.UnitReasoning)+" * toUInt64(thoughts)"),
		part(turn.PartFees, rate(turn.UnitRequest)),
		"input_rate * toUInt64(cached) AS cost_uncached",
		"cost_input + cost_cache_read + cost_cache_write + cost_output + cost_fees AS cost",
	}, ", ") + " "
}

func amountOf(units *big.Int) pricing.Amount {
	var words [16]byte
	units.FillBytes(words[:])
	return pricing.AmountFromWords(binary.BigEndian.Uint64(words[:]), binary.BigEndian.Uint64(words[8:]))
}
