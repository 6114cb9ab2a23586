package reconcile

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/shopspring/decimal"

	"github.com/otelcolgenai/otelcol-genai/internal/pricing"
	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

const (
	allModels = "(all models)"
	noModel   = "(no model)"
)

// Ledger is our side.
type Ledger struct {
	Store  store.Reader
	Prices *pricing.Table
	// Terms narrow the calls to those that the bill covers.
	Terms []store.Term
}

// model is both sides of one model, or a charge that is no model's.
type model struct {
	name, seller string
	isCharge     bool
	// asCalled is a provider and a name by which its price is found.
	asCalled [2]string
	days     map[string]*cell
}

// cell is both sides of one model on one day.
type cell struct {
	day      string
	billed   line
	isBilled bool

	ours                         decimal.Decimal
	ourTokens                    tokens
	calls, unpriced, approximate int64

	// rates are ours for one token of each kind, or nil.
	rates *byKind
	parts []Part
}

func (m *model) on(day string) *cell {
	if m.days[day] == nil {
		m.days[day] = &cell{day: day}
	}
	return m.days[day]
}

func (m *model) cells() []*cell {
	return slices.SortedFunc(maps.Values(m.days), func(a, b *cell) int { return cmp.Compare(a.day, b.day) })
}

// joiner puts a bill's lines and our calls side by side.
type joiner struct {
	bill   *Bill
	prices *pricing.Table
	// seller is who sent the bill, or empty.
	seller string
	// byDayOnly is set for a bill that names no models.
	byDayOnly bool
	models    map[string]*model
	notes     []string
}

func (l Ledger) join(ctx context.Context, bill *Bill) (*joiner, error) {
	from, to := bill.window()
	result, err := l.Store.Aggregate(ctx, store.Query{
		Source: store.SourceCalls, Prices: l.Prices, Days: bill.zone,
		Filter:  store.Filter{From: from, To: to, Terms: l.Terms, Prices: l.Prices},
		GroupBy: []store.Dimension{store.DimensionProvider, store.DimensionModel},
	})
	if err != nil {
		return nil, err
	}
	if result.GroupCount > len(result.Groups) {
		return nil, &InputError{"filter", fmt.Sprintf("our calls make more than %d pairs of a day and a model: narrow them, or give fewer days", store.MaxGroups)}
	}
	j := &joiner{bill: bill, prices: l.Prices, models: map[string]*model{}}
	if bill.provider != "" {
		j.seller = l.Prices.Seller(bill.provider)
	}
	j.byDayOnly = !bill.namesModels()
	if j.byDayOnly && j.seller == "" {
		return nil, &InputError{"provider", "no row names a model, so nothing tells whose bill it is"}
	}
	if j.byDayOnly {
		j.notes = append(j.notes, "The bill names no models, so only days are compared. Export it grouped by line item, description or model.")
	}
	j.addBill(j.addCalls(result.Groups))
	j.leaveOutOtherSellers()
	if pairs := j.pairs(); pairs > maxLines {
		return nil, &InputError{Problem: fmt.Sprintf("there are %d pairs of a day and a model, and may be %d: give fewer days", pairs, maxLines)}
	}
	return j, nil
}

// namesModels looks at the rows with amounts, where there are any.
func (b *Bill) namesModels() bool {
	for key, l := range b.lines {
		if key.name != "" && !key.isCharge && (!b.hasAmounts() || l.uncounted || l.costed.known) {
			return true
		}
	}
	return false
}

func (j *joiner) pairs() (count int) {
	for _, m := range j.models {
		count += len(m.days)
	}
	return count
}

func (j *joiner) model(key string, fresh model) *model {
	if j.byDayOnly {
		key, fresh = allModels, model{name: allModels, seller: j.seller, asCalled: fresh.asCalled}
	}
	if j.models[key] == nil {
		fresh.days = map[string]*cell{}
		j.models[key] = &fresh
	}
	return j.models[key]
}

// addCalls returns our models by each name under which they were called.
func (j *joiner) addCalls(groups []store.Group) map[string]*model {
	byName, others := map[string]*model{}, map[string][]string{}
	for i := range groups {
		g := &groups[i]
		provider, name := g.Keys[0], g.Keys[1]
		id := j.prices.Identify(provider, name)
		key := nameKey(id.Model)
		if j.seller != "" && id.Seller != j.seller {
			others[key] = append(others[key], cmp.Or(id.Seller, "no provider"))
			continue
		}
		m := j.model(key, model{name: cmp.Or(id.Model, noModel), seller: id.Seller, asCalled: [2]string{provider, name}})
		if m.seller != id.Seller {
			j.note(fmt.Sprintf("Our calls of %s went to several providers, and all are counted. Name the provider to count only one.", m.name))
		}
		byName[nameKey(name)] = m
		c := m.on(g.Time.In(j.bill.zone).Format(time.DateOnly))
		c.ours = c.ours.Add(decimal.RequireFromString(g.Cost.Total().Exact()))
		c.ourTokens = c.ourTokens.plus(tokens{g.Usage.Input.Value(), g.Usage.CacheRead.Value(), g.Usage.CacheWrite.Value(), g.Usage.Output.Value()})
		c.calls, c.unpriced, c.approximate = c.calls+g.Count, c.unpriced+g.UnpricedCalls, c.approximate+g.ApproximateCalls
	}
	for key := range j.bill.lines {
		if sellers := others[nameKey(key.name)]; len(sellers) > 0 && key.name != "" {
			j.note(fmt.Sprintf("We also have calls of %s under %s, which are not counted here.", key.name, slices.Min(sellers)))
		}
	}
	return byName
}

func (j *joiner) note(text string) {
	const maxNotes = 20
	if len(j.notes) < maxNotes && !slices.Contains(j.notes, text) {
		j.notes = append(j.notes, text)
	}
}

func (j *joiner) addBill(byName map[string]*model) {
	items := slices.SortedFunc(maps.Keys(j.bill.lines), func(a, b item) int { return cmp.Or(cmp.Compare(a.day, b.day), cmp.Compare(a.name, b.name)) })
	for _, key := range items {
		if !j.bill.days().holds(key.day) {
			j.note("The usage has days that the costs do not. They are left out.")
			continue
		}
		m := byName[nameKey(key.name)]
		if key.isCharge || key.name == "" {
			m = j.model("charge "+key.name, model{name: cmp.Or(key.name, noModel), isCharge: true})
		} else if m == nil {
			id := j.prices.Identify(j.bill.provider, asID(key.name))
			if !id.Listed && !strings.Contains(key.name, " ") {
				id.Model = key.name
			}
			if !id.Listed && !j.byDayOnly && j.models[nameKey(id.Model)] == nil {
				j.note(fmt.Sprintf("Neither our calls nor the catalogue know %s. If it is another name of a model of ours, add an alias.", key.name))
			}
			m = j.model(nameKey(id.Model), model{name: id.Model, seller: id.Seller, asCalled: [2]string{j.bill.provider, asID(key.name)}})
		}
		c := m.on(key.day)
		c.billed.add(j.bill.lines[key])
		c.isBilled = true
	}
}

// leaveOutOtherSellers drops, where nothing names the bill's provider, the sellers of which it has no model.
func (j *joiner) leaveOutOtherSellers() {
	if j.seller != "" {
		return
	}
	billed := map[string]bool{}
	for _, m := range j.models {
		if m.isBilled() && !m.isCharge {
			billed[m.seller] = true
		}
	}
	maps.DeleteFunc(j.models, func(_ string, m *model) bool { return !m.isBilled() && !billed[m.seller] })
}

func (m *model) isBilled() bool {
	return slices.ContainsFunc(m.cells(), func(c *cell) bool { return c.isBilled })
}

// The kinds of token, which do not overlap.
const (
	kindInput = iota
	kindCacheRead
	kindCacheWrite
	kindOutput
	kindCount
)

type byKind [kindCount]float64

func (t tokens) byKind() byKind {
	return byKind{float64(t.input - t.cacheRead - t.cacheWrite), float64(t.cacheRead), float64(t.cacheWrite), float64(t.output)}
}

func (k byKind) times(rates byKind) (sum float64) {
	for i := range k {
		sum += k[i] * rates[i]
	}
	return sum
}

// ratesOf returns what one more token of each kind costs in a short call at noon, or nil.
func (j *joiner) ratesOf(m *model, day string) *byKind {
	const n = 1000
	cost := func(t tokens) (float64, bool) {
		call := turn.Call{Provider: m.asCalled[0], Model: m.asCalled[1]}
		call.Start = timeOf(day, "12:00", j.bill.zone)
		call.Usage = turn.Usage{
			Input: turn.NewCount(n + t.input), CacheRead: turn.NewCount(t.cacheRead),
			CacheWrite: turn.NewCount(t.cacheWrite), Output: turn.NewCount(t.output),
		}
		spend := store.SpendOf(j.prices, call)
		return spend.Cost.Total().Float64(), spend.PricedCalls > 0
	}
	least, priced := cost(tokens{})
	if !priced {
		return nil
	}
	var rates byKind
	for kind, more := range []tokens{{input: n}, {input: n, cacheRead: n}, {input: n, cacheWrite: n}, {output: n}} {
		total, _ := cost(more)
		rates[kind] = (total - least) / n
	}
	return &rates
}
