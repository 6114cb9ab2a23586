package reconcile

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/shopspring/decimal"
)

// Money is USD, which JSON has as a string with six places.
type Money struct{ decimal.Decimal }

// MarshalJSON writes the rounded amount.
func (m Money) MarshalJSON() ([]byte, error) { return []byte(`"` + m.StringFixed(6) + `"`), nil }

// Report is a bill beside our figures.
type Report struct {
	Provider string   `json:"provider,omitempty"`
	Formats  []string `json:"formats"`
	FirstDay string   `json:"first_day"`
	LastDay  string   `json:"last_day"`
	Zone     string   `json:"tz"`
	Total    Row      `json:"total"`
	// Causes are the parts of the total, largest first.
	Causes []Finding `json:"causes"`
	Offers []Offer   `json:"offers"`
	Models []Row     `json:"models"`
	Days   []Row     `json:"days"`
	Notes  []string  `json:"notes"`
}

// Row is both sides of a model on a day, of a model, or of the whole bill.
type Row struct {
	Day   string `json:"day,omitempty"`
	Model string `json:"model,omitempty"`
	// Billed and Difference, which is billed less ours, are nil for a usage export.
	Billed     *Money `json:"billed_usd,omitempty"`
	Ours       Money  `json:"ours_usd"`
	Difference *Money `json:"difference_usd,omitempty"`
	// BilledTokens is nil unless the bill counts them all.
	BilledTokens  *int64 `json:"billed_tokens,omitempty"`
	OurTokens     int64  `json:"our_tokens"`
	OurCalls      int64  `json:"our_calls"`
	UnpricedCalls int64  `json:"unpriced_calls"`
	// ApproximateCalls have a cost that rests on a fallback.
	ApproximateCalls int64 `json:"approximate_calls"`
	// Parts add up to the difference.
	Parts []Part `json:"parts"`
}

// Finding is one cause of the whole difference.
type Finding struct {
	Part
	Label  string `json:"label"`
	Advice string `json:"advice"`
	// Models have the largest shares of it.
	Models []string `json:"models"`
}

// Compare holds a bill against our calls.
func (l Ledger) Compare(ctx context.Context, bill *Bill) (*Report, error) {
	status, err := l.Store.Status(ctx)
	if err != nil {
		return nil, err
	}
	j, err := l.join(ctx, bill)
	if err != nil {
		return nil, err
	}
	j.explain(status.Oldest.In(bill.zone).Format(time.DateOnly))

	report := &Report{
		Provider: j.seller, Formats: bill.formats, FirstDay: bill.days().first, LastDay: bill.days().last, Zone: bill.zone.String(),
		Offers: j.offers(), Causes: []Finding{},
	}
	var all []*cell
	for _, m := range j.sorted() {
		cells := m.cells()
		all = append(all, cells...)
		report.Models = append(report.Models, j.row("", m.name, cells...))
		for _, c := range cells {
			report.Days = append(report.Days, j.row(c.day, m.name, c))
		}
	}
	slices.SortStableFunc(report.Days, func(a, b Row) int { return cmp.Compare(a.Day, b.Day) })
	report.Total = j.row("", "", all...)
	for _, part := range report.Total.Parts {
		words := causeWords[part.Cause]
		report.Causes = append(report.Causes, Finding{part, words.label, words.advice, modelsWith(part.Cause, report.Models)})
	}
	report.Notes = slices.Concat(caveats(bill, &report.Total), slices.Compact(bill.notes), slices.Sorted(slices.Values(j.notes)))
	if report.Notes == nil {
		report.Notes = []string{}
	}
	return report, nil
}

func caveats(bill *Bill, total *Row) (notes []string) {
	if !bill.hasAmounts() {
		notes = append(notes, "The export has tokens and no amounts, so rates are not checked. "+
			"Traffic is valued at our rates, and not at all for a model without a price. Add the export of costs.")
	}
	if total.ApproximateCalls > 0 {
		notes = append(notes, fmt.Sprintf("Our cost is approximate for %d of %d calls, which can show as a wrong rate. "+
			"The Pricing page says why: mend that before you save an override.", total.ApproximateCalls, total.OurCalls))
	}
	if _, end := bill.window(); end.After(time.Now()) {
		notes = append(notes, "The last day is not over, so the export may lack its latest calls.")
	}
	return notes
}

func (j *joiner) sorted() []*model {
	models := make([]*model, 0, len(j.models))
	for _, key := range slices.Sorted(maps.Keys(j.models)) {
		models = append(models, j.models[key])
	}
	slices.SortStableFunc(models, func(a, b *model) int { return cmp.Compare(a.name, b.name) })
	return models
}

func (j *joiner) row(day, name string, cells ...*cell) Row {
	row := Row{Day: day, Model: name, Parts: []Part{}}
	var billed decimal.Decimal
	var billedTokens tokens
	someCounted, allCounted := false, true
	for _, c := range cells {
		billed, row.Ours.Decimal = billed.Add(c.billed.amount), row.Ours.Add(c.ours)
		counted := c.billed.counts()
		billedTokens = billedTokens.plus(counted.tokens)
		someCounted, allCounted = someCounted || counted.known, allCounted && (counted.known || !c.billed.uncounted)
		row.OurTokens += c.ourTokens.input + c.ourTokens.output
		row.OurCalls, row.UnpricedCalls = row.OurCalls+c.calls, row.UnpricedCalls+c.unpriced
		row.ApproximateCalls += c.approximate
		for _, part := range c.parts {
			row.add(part)
		}
	}
	if j.bill.hasAmounts() {
		row.Billed, row.Difference = &Money{billed}, &Money{billed.Sub(row.Ours.Decimal)}
	}
	if someCounted && allCounted {
		row.BilledTokens = new(billedTokens.input + billedTokens.output)
	}
	row.Parts = slices.DeleteFunc(row.Parts, func(p Part) bool { return p.Cause == CauseRounding && p.USD.Round(6).IsZero() })
	slices.SortStableFunc(row.Parts, func(a, b Part) int { return b.USD.Abs().Cmp(a.USD.Abs()) })
	return row
}

func (r *Row) add(part Part) {
	i := slices.IndexFunc(r.Parts, func(p Part) bool { return p.Cause == part.Cause })
	if i < 0 {
		r.Parts = append(r.Parts, part)
		return
	}
	r.Parts[i] = Part{part.Cause, Money{r.Parts[i].USD.Add(part.USD.Decimal)}, r.Parts[i].Inferred || part.Inferred}
}

func (r *Row) share(cause Cause) decimal.Decimal {
	for _, part := range r.Parts {
		if part.Cause == cause {
			return part.USD.Abs()
		}
	}
	return decimal.Zero
}

func modelsWith(cause Cause, models []Row) []string {
	const most = 5
	models = slices.DeleteFunc(slices.Clone(models), func(r Row) bool { return r.share(cause).IsZero() })
	slices.SortStableFunc(models, func(a, b Row) int { return b.share(cause).Cmp(a.share(cause)) })
	names := []string{}
	for _, r := range models[:min(len(models), most)] {
		names = append(names, r.Model)
	}
	return names
}
