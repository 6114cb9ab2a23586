package reconcile

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/shopspring/decimal"

	"github.com/otelcolgenai/otelcol-genai/internal/pricing"
)

// Offer is an override that would mend a rate.
type Offer struct {
	Override Override `json:"override"`
	// Reason says in a sentence what it rests on.
	Reason string `json:"reason"`
}

// Override is a request to the API's route for overrides.
type Override struct {
	Provider        string `json:"provider,omitempty"`
	Model           string `json:"model"`
	From            string `json:"from,omitempty"`
	DiscountPercent string `json:"discount_percent,omitempty"`
	Input           string `json:"input_per_million,omitempty"`
	CacheRead       string `json:"cache_read_per_million,omitempty"`
	CacheWrite      string `json:"cache_write_per_million,omitempty"`
	Output          string `json:"output_per_million,omitempty"`
}

// rateChange is a factor by which a model's bill differs from our rates, on every day since a date.
type rateChange struct {
	model   *model
	samples []sample
	from    string
	// share is the part of the list price that our rates are.
	share float64
}

// isDiscount reports whether the billed rates are the list price or a part of it.
func (r rateChange) isDiscount() bool {
	return r.share > 0 && factorOf(r.samples)*r.share < 1+steadiness
}

// offers returns one discount for a seller where it fits all of its models, and else an override for each model.
func (j *joiner) offers() []Offer {
	offers := []Offer{}
	if !j.bill.hasAmounts() {
		return offers
	}
	changes, dissent := map[string][]rateChange{}, map[string]bool{}
	var sellers []string
	for _, m := range j.sorted() {
		if change, ok := m.steadyChange(); ok {
			change.share = j.shareOfListPrice(change)
			if changes[m.seller] == nil {
				sellers = append(sellers, m.seller)
			}
			changes[m.seller] = append(changes[m.seller], change)
			continue
		}
		if offer, ok := m.fittedRates(); ok {
			offers = append(offers, offer)
		}
		dissent[m.seller] = dissent[m.seller] || slices.ContainsFunc(m.cells(), (*cell).showsItsRate)
	}
	for _, seller := range sellers {
		if all, ok := merged(changes[seller]); ok && !dissent[seller] && seller != "" && (len(changes[seller]) > 1 || j.byDayOnly) {
			offers = append(offers, discount(all, "*"))
			continue
		}
		for _, change := range changes[seller] {
			if offer, ok := j.offerFor(change); ok {
				offers = append(offers, offer)
			}
		}
	}
	return offers
}

// showsItsRate reports whether the day tells what the model's rate is.
func (c *cell) showsItsRate() bool {
	return c.isComparable() && !c.has(CauseUnknown) && c.billed.rounding <= 2*tolerance*c.billedUSD()
}

func (m *model) steadyChange() (rateChange, bool) {
	change, wasRight := rateChange{model: m}, false
	for _, c := range m.cells() {
		if !c.has(CauseRate) {
			if c.showsItsRate() && len(change.samples) > 0 {
				return change, false
			}
			wasRight = wasRight || c.showsItsRate()
			continue
		}
		if len(change.samples) == 0 && wasRight {
			change.from = c.day
		}
		base, counted := c.expected()
		if !counted { // The base that the rate's part was worked out from.
			base = c.billedUSD() * c.ourUSD() / (c.ourUSD() + c.parts[0].USD.InexactFloat64())
		}
		change.samples = append(change.samples, sample{c, base})
	}
	return change, change.isSteady()
}

func (r rateChange) isSteady() bool {
	factor := factorOf(r.samples)
	return len(r.samples) > 0 && !slices.ContainsFunc(r.samples, func(s sample) bool {
		return !s.fits(factor) && !s.isSmall(s.billedUSD()-factor*s.base)
	})
}

// merged returns the one discount that all the changes are, if they are.
func merged(changes []rateChange) (rateChange, bool) {
	all := rateChange{model: changes[0].model, share: changes[0].share}
	for _, change := range changes {
		if change.share != all.share {
			return all, false
		}
		all.samples = append(all.samples, change.samples...)
		if change.from != "" && (all.from == "" || change.from < all.from) {
			all.from = change.from
		}
	}
	startsTogether := !slices.ContainsFunc(all.samples, func(s sample) bool { return s.day < all.from })
	for _, change := range changes {
		for _, c := range change.model.days {
			startsTogether = startsTogether && (c.day < all.from || c.has(CauseRate) || !c.showsItsRate())
		}
	}
	return all, startsTogether && all.isSteady() && all.isDiscount()
}

func (j *joiner) offerFor(change rateChange) (Offer, bool) {
	factor, m := factorOf(change.samples), change.model
	if m.name == allModels {
		return Offer{}, false
	}
	if change.isDiscount() {
		return discount(change, m.name), true
	}
	rates := j.ratesOf(m, change.samples[len(change.samples)-1].day)
	if rates == nil {
		return Offer{}, false
	}
	for kind := range rates {
		rates[kind] *= factor
	}
	override := m.override(*rates, [kindCount]bool{true, true, true, true})
	override.From = change.from
	return Offer{override, change.reason(m.name)}, true
}

func (r rateChange) reason(subject string) string {
	days := map[string]bool{}
	for _, s := range r.samples {
		days[s.day] = true
	}
	when := fmt.Sprint(len(days), " days")
	if len(days) == 1 {
		when = "1 day"
	}
	percent, side := (factorOf(r.samples)-1)*100, "over"
	if percent < 0 {
		side = "under"
	}
	return fmt.Sprintf("%s was billed %s%% %s our rates on %s.", subject, rounded(math.Abs(percent), 1), side, when)
}

func discount(change rateChange, name string) Offer {
	factor, subject := factorOf(change.samples), name
	if name == "*" {
		subject = "Every model of " + change.model.seller
	}
	// The new discount takes the place of the one that our figures already have.
	percent := max(0, (1-factor*change.share)*100)
	return Offer{
		Override{Provider: change.model.seller, Model: name, From: change.from, DiscountPercent: rounded(percent, 1)},
		change.reason(subject),
	}
}

// shareOfListPrice returns what an existing discount leaves of a model's list price. It is 0 where an override
// gives the rates, which no discount lowers.
func (j *joiner) shareOfListPrice(change rateChange) float64 {
	m, day := change.model, change.samples[len(change.samples)-1].day
	rates := j.prices.Tariff(m.asCalled[0], m.asCalled[1], "").RatesAt(timeOf(day, "12:00", j.bill.zone).Unix(), 0)
	if rates == nil || rates.Match().Source != pricing.SourceCatalogue {
		return 0
	}
	percent, _ := strconv.ParseFloat(string(rates.Match().DiscountPercent), 64) // None is 0.
	return 1 - percent/100
}

func rounded(value float64, places int32) string {
	return decimal.NewFromFloat(value).Round(places).String()
}

func (m *model) override(rates byKind, given [kindCount]bool) Override {
	o := Override{Provider: m.seller, Model: m.name}
	for kind, into := range []*string{&o.Input, &o.CacheRead, &o.CacheWrite, &o.Output} {
		if given[kind] || kind == kindInput || kind == kindOutput {
			// More than four digits would be the bill's rounding.
			short, _ := strconv.ParseFloat(strconv.FormatFloat(max(rates[kind], 0)*1e6, 'g', 4, 64), 64)
			*into = rounded(short, 9)
		}
	}
	return o
}

// fittedRates returns the rates that give each day's amount from its tokens, where the days leave no doubt of them.
func (m *model) fittedRates() (Offer, bool) {
	var cells []*cell
	var used [kindCount]bool
	needed := false
	for _, c := range m.cells() {
		if c.billed.counts().known && c.billedUSD() > 0 {
			cells = append(cells, c)
			needed = needed || c.has(CauseRate) || c.has(CauseUnpriced) && c.rates == nil
			for kind, count := range c.billedTokens() {
				used[kind] = used[kind] || count > 0
			}
		}
	}
	if !needed || m.name == allModels {
		return Offer{}, false
	}
	rates, ok := leastSquares(cells, used)
	misfits := func(c *cell) bool { return !c.isSmall(c.billedUSD() - c.billedTokens().times(rates)) }
	if !ok || slices.Min(rates[:]) < -1e-12 || slices.ContainsFunc(cells, misfits) {
		return Offer{}, false
	}
	return Offer{m.override(rates, used), fmt.Sprintf("These rates give what %s was billed on each of %d days.", m.name, len(cells))}, true
}

// leastSquares solves the normal equations. It fails when there are too few days, or their mixes are too alike.
func leastSquares(cells []*cell, used [kindCount]bool) (rates byKind, ok bool) {
	var equations [kindCount][kindCount + 1]float64
	for _, c := range cells {
		counts := c.billedTokens()
		for i := range kindCount {
			for k := range kindCount {
				equations[i][k] += counts[i] * counts[k]
			}
			equations[i][kindCount] += counts[i] * c.billedUSD()
		}
	}
	const leastIndependence, spareDays = 1e-4, 2
	before, unknowns := equations, 0
	for i := range kindCount {
		if !used[i] {
			continue
		}
		unknowns++
		if math.Abs(equations[i][i]) < leastIndependence*before[i][i] {
			return rates, false
		}
		for other := range kindCount {
			if other == i {
				continue
			}
			share := equations[other][i] / equations[i][i]
			for k := range equations[other] {
				equations[other][k] -= share * equations[i][k]
			}
		}
	}
	for i := range kindCount {
		if used[i] {
			rates[i] = equations[i][kindCount] / equations[i][i]
		}
	}
	return rates, len(cells) >= unknowns+spareDays
}
