package store

import (
	"math"
	"slices"
	"time"

	"github.com/otelcolgenai/otelcol-genai/internal/pricing"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// Condition is a term with its field.
type Condition struct {
	Term
	Field *Field
	// OneOf holds the values of a long list of exact matches, which Tests then lacks.
	OneOf map[string]bool
}

// shortList is the most tests that are quicker to try one by one.
const shortList = 4

func newCondition(term Term) Condition {
	c := Condition{Term: term, Field: FieldNamed(term.Field)}
	if len(term.Tests) <= shortList {
		return c
	}
	c.Tests, c.OneOf = nil, map[string]bool{}
	for _, test := range term.Tests {
		if test.Operator == OperatorIs {
			c.OneOf[test.Text] = true
		} else {
			c.Tests = append(c.Tests, test)
		}
	}
	return c
}

// Passes is like that of the term.
func (c *Condition) Passes(value string) bool { return c.OneOf[value] || c.Term.Passes(value) }

// Plan is a filter's terms, sorted by what a store tests them on. It leaves out searches.
type Plan struct {
	// From and To are the window, and Horizon is where the far future begins, in Unix nanoseconds.
	From, To, Horizon int64
	// Turn holds for the turn's own values, Cost for the cost of all its calls, and Owner for a part.
	Turn, Cost, Owner []Condition
	// Rows must all hold for one row of their source, which is in the window and of a fitting part.
	Rows map[Source][]Condition
	// Without holds negated terms, each of which no row of its source may pass, whoever's and whenever it is.
	Without map[Source][]Condition
	// Shares must all hold for a part of a call's input, where those are queried.
	Shares []Condition
	Prices *pricing.Table
}

// Plan sorts a valid filter's terms for a query about a source.
func (f Filter) Plan(queried Source) *Plan {
	p := &Plan{
		From: Nanos(f.From, math.MinInt64), To: Nanos(f.To, math.MaxInt64), Horizon: time.Now().Add(MaxClockLead).UnixNano(),
		Rows: map[Source][]Condition{}, Without: map[Source][]Condition{}, Prices: f.Prices,
	}
	if f.To.IsZero() && !f.From.IsZero() && p.From < p.Horizon && !f.Everything {
		p.To = p.Horizon
	}
	terms := f.AllTerms()
	// A server or transport is that of a tool call, unless the query is about protocol operations.
	aboutMCP := queried == SourceMCP || slices.ContainsFunc(terms, func(t Term) bool { return t.Field == DimensionMCPMethod && !t.Not })
	if !f.Everything && !aboutMCP && !slices.ContainsFunc(terms, asksForSetup) {
		terms = append(terms, Term{Field: DimensionSetupOnly, Tests: []Test{{Operator: OperatorIs, Text: "true"}}, Not: true})
	}
	for _, term := range terms {
		if term.Field == "" {
			continue
		}
		c := newCondition(term)
		if queried == SourceContext && c.Field.OfShare != nil && !term.Not {
			p.Shares = append(p.Shares, c)
			continue
		}
		source := c.Field.RowSource()
		if aboutMCP && c.Field.IsOf(SourceMCP) {
			source = SourceMCP
		} else if c.Field.IsOf(queried.TestedAs()) {
			source = queried.TestedAs()
		}
		switch {
		case source != "" && term.Not:
			p.Without[source] = append(p.Without[source], c)
		case source != "":
			p.Rows[source] = append(p.Rows[source], c)
		case c.Field.OfOwner != nil:
			p.Owner = append(p.Owner, c)
		case c.Field.Priced:
			p.Cost = append(p.Cost, c)
		default:
			p.Turn = append(p.Turn, c)
		}
	}
	return p
}

// asksForSetup reports whether a term asks for handshakes, as one that names a trace does. A sample of ids names none.
func asksForSetup(t Term) bool {
	namesTrace := t.Field == DimensionTraceID && !t.Not && t.Tests[0].Operator != OperatorSuffix
	return namesTrace || t.Field == DimensionSetupOnly
}

// Fits reports whether one of a turn's rows counts, given that the turn is selected.
func (p *Plan) Fits(r *turn.Record, row Row) bool {
	at := max(row.Start.UnixNano(), r.Start.UnixNano())
	return at >= p.From && at < p.To && p.fitsOwner(r.OwnerOf(row.Outcome)) &&
		!slices.ContainsFunc(p.Rows[row.Source.TestedAs()], func(c Condition) bool { return !c.Passes(c.Field.OfRow(row)) })
}

func (p *Plan) fitsOwner(owner turn.Owner) bool {
	return !slices.ContainsFunc(p.Owner, func(c Condition) bool { return c.Passes(c.Field.OfOwner(&owner)) == c.Not })
}

// FitsPart reports whether a part is active in the window, and has a fitting owner.
func (p *Plan) FitsPart(part *Part) bool {
	return part.Start < p.To && part.End > p.From && p.fitsOwner(part.Owner)
}

// Selects reports whether the plan selects a turn. The stores give the same answer from their indexes.
func (p *Plan) Selects(r *turn.Record) bool {
	for _, c := range p.Turn {
		values := c.Field.Values(r)
		if len(values) == 0 {
			values = []string{""}
		}
		if slices.ContainsFunc(values, c.Passes) == c.Not {
			return false
		}
	}
	for _, c := range p.Cost {
		if spend := SpendOf(p.Prices, r.Calls...); !c.HoldsForCost(&spend) {
			return false
		}
	}
	active, found := false, map[Source]bool{}
	for _, part := range PartsOf(r) {
		fits := p.FitsPart(&part)
		active = active || fits
		for _, row := range part.Rows {
			if slices.ContainsFunc(p.Without[row.Source.TestedAs()], func(c Condition) bool { return c.Passes(c.Field.OfRow(row)) }) {
				return false
			}
			if fits && p.Rows[row.Source.TestedAs()] != nil && p.Fits(r, row) {
				found[row.Source.TestedAs()] = true
			}
		}
	}
	return active && len(found) == len(p.Rows)
}
