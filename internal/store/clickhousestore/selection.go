package clickhousestore

import (
	"context"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// selection is a plan as SQL. No name in it comes from the caller.
type selection struct {
	q    *statement
	plan *store.Plan
	// turns is the condition on a row of turns, before any array is joined.
	turns string
}

// newSelection leaves text to the caller, who may name the turns that hold it. The filter must be valid.
func (s *Store) newSelection(ctx context.Context, q *statement, filter store.Filter, queried store.Source, only []turn.TraceID) (*selection, error) {
	selected := &selection{q: q, plan: filter.Plan(queried)}
	if err := s.requireIndexed(ctx, filter); err != nil {
		return nil, err
	}
	within, err := s.hoursActiveIn(ctx, q, selected.plan)
	if err != nil {
		return nil, err
	}
	conditions := []string{within, selected.partTests().count() + " > 0"}
	if only != nil {
		conditions = append(conditions, "trace_id IN "+q.traces(only))
	}
	for _, c := range selected.plan.Turn {
		conditions = append(conditions, selected.turnCondition(c))
	}
	for _, source := range store.RowSources {
		if selected.plan.Rows[source] != nil {
			conditions = append(conditions, append(testedAs(source), selected.fitTests(source)...).count()+" > 0")
		}
		for _, c := range selected.plan.Without[source] {
			barred := append(testedAs(source), elementTest{listOfSource(source).fieldColumn(c.Field), selected.passes(c, element)})
			conditions = append(conditions, barred.count()+" = 0")
		}
	}
	selected.turns = strings.Join(conditions, " AND ")
	if len(selected.plan.Cost) == 0 {
		return selected, nil
	}
	prices, err := s.priceList(ctx, selected.plan.Prices)
	if err == nil {
		selected.requireCost(prices)
	}
	return selected, err
}

// hoursActiveIn returns a condition by which the server skips the hours in which no turn of a window started.
func (s *Store) hoursActiveIn(ctx context.Context, q *statement, plan *store.Plan) (string, error) {
	within := "live AND hour <= " + q.integer(hourOf(plan.To))
	if plan.From == math.MinInt64 {
		return within, nil
	}
	var (
		own   statement
		hour  int64
		first = hourOf(plan.From)
		hours = []int64{first}
	)
	err := s.each(ctx, &own, "SELECT DISTINCT hour FROM turns WHERE hour < "+own.integer(first)+" AND active_until > "+own.integer(plan.From), func() error {
		hours = append(hours, hour)
		return nil
	}, &hour)
	return within + " AND (hour > " + q.integer(first) + " OR hour IN " + q.integers(hours) + ")", err
}

// passes returns whether a value passes any of a condition's tests.
func (s *selection) passes(c store.Condition, value string) string {
	var tests []string
	if len(c.OneOf) > 0 {
		tests = append(tests, "lower(hex("+value+")) IN "+s.q.hexTexts(maps.Keys(c.OneOf)))
	}
	for _, test := range c.Tests {
		switch test.Operator {
		case store.OperatorIs:
			tests = append(tests, value+" = "+s.q.text(test.Text))
		case store.OperatorPrefix:
			tests = append(tests, fmt.Sprintf("%s != '' AND startsWith(%[1]s, %s)", value, s.q.text(test.Text)))
		case store.OperatorSuffix:
			tests = append(tests, "endsWith("+value+", "+s.q.text(test.Text)+")")
		default:
			tests = append(tests, fmt.Sprintf("match(%s, %s) AND isFinite(toFloat64OrZero(%[1]s)) AND %[3]s",
				value, s.q.text(store.NumberPattern), s.compares("toFloat64OrZero("+value+")", test)))
		}
	}
	return "(" + strings.Join(tests, " OR ") + ")"
}

func (s *selection) compares(number string, test store.Test) string {
	for _, operator := range []store.Operator{store.OperatorEqual, store.OperatorLess, store.OperatorAtMost, store.OperatorMore, store.OperatorAtLeast} {
		if test.Operator == operator {
			return fmt.Sprintf("%s %s toFloat64(%s)", number, operator, s.q.text(strconv.FormatFloat(test.Number, 'g', -1, 64)))
		}
	}
	return strconv.FormatBool(test.Operator == store.OperatorPrefix)
}

func negatedIf(not bool, condition string) string {
	if not {
		return "NOT " + condition
	}
	return condition
}

// valueOf returns a turn's value of a field that has only one.
func (s *selection) valueOf(field *store.Field) string {
	switch {
	case slices.Contains(columnFields, field.Name):
		return string(field.Name)
	case field.Name == store.DimensionTraceID:
		return "lower(hex(trace_id))"
	}
	return "field_values[indexOf(field_names, " + s.q.text(string(field.Name)) + ")]"
}

// valuesOf returns a turn's values of a field that may have several, or else one empty value.
func (s *selection) valuesOf(field *store.Field) string {
	return "emptyArrayToSingle(arrayFilter((v, n) -> n = " + s.q.text(string(field.Name)) + ", field_values, field_names))"
}

func (s *selection) turnCondition(c store.Condition) string {
	if c.Field.ManyOfTurn == nil {
		return negatedIf(c.Not, s.passes(c, s.valueOf(c.Field)))
	}
	return negatedIf(c.Not, "arrayExists(x -> "+s.passes(c, "x")+", "+s.valuesOf(c.Field)+")")
}

// requireCost adds the conditions on cost, which only a subquery over the calls can tell.
func (s *selection) requireCost(prices *priceList) {
	var conditions []string
	for _, c := range s.plan.Cost {
		var tests []string
		for _, test := range c.Tests {
			tests = append(tests, s.compares("toFloat64(sum(cost)) / 1e15", test))
		}
		conditions = append(conditions, negatedIf(c.Not, "(countIf("+priced("place > 0")+") > 0 AND ("+strings.Join(tests, " OR ")+"))"))
	}
	s.turns += " AND (hour, trace_id) GLOBAL IN (" + prices.with(s.q, "place > 0") + "SELECT hour, trace_id" + s.withAllCalls() +
		" GROUP BY hour, trace_id HAVING " + strings.Join(conditions, " AND ") + ")"
}

// element stands for an array's element in the SQL of an elementTest.
const element = "@element"

// elementTest is a condition on the elements of one array.
type elementTest struct{ array, sql string }

// elementTests must all hold at one place of some arrays of a list.
type elementTests []elementTest

func (all elementTests) apply(function string) string {
	var names, tests, arrays []string
	for i, test := range all {
		name := fmt.Sprint("x", i)
		names, tests, arrays = append(names, name), append(tests, strings.ReplaceAll(test.sql, element, name)), append(arrays, test.array)
	}
	return fmt.Sprintf("%s((%s) -> %s, %s)", function, strings.Join(names, ", "), strings.Join(tests, " AND "), strings.Join(arrays, ", "))
}

func (all elementTests) count() string { return all.apply("arrayCount") }

// joined returns the condition on a row of an ARRAY JOIN.
func (all elementTests) joined() string {
	var tests []string
	for _, test := range all {
		tests = append(tests, strings.ReplaceAll(test.sql, element, test.array))
	}
	return strings.Join(tests, " AND ")
}

func (s *selection) ownerTests(l list) (tests elementTests) {
	for _, c := range s.plan.Owner {
		tests = append(tests, elementTest{l.fieldColumn(c.Field), negatedIf(c.Not, s.passes(c, element))})
	}
	return tests
}

// partTests hold for the parts that fit.
func (s *selection) partTests() elementTests {
	return append(s.ownerTests(listParts),
		elementTest{"part_start", element + " < " + s.q.integer(s.plan.To)}, elementTest{"part_end", element + " > " + s.q.integer(s.plan.From)})
}

func sourceTests(source store.Source) elementTests {
	if source == store.SourceCalls {
		return nil
	}
	return elementTests{{"step_source", element + " = '" + string(source) + "'"}}
}

// testedAs holds for the rows that must pass the terms about a source.
func testedAs(source store.Source) elementTests {
	if source == store.SourceTools {
		return elementTests{{"step_source", fmt.Sprintf("%s IN ('%s', '%s')", element, source, store.SourceRequestedTools)}}
	}
	return sourceTests(source)
}

// rowTests hold for the rows of a source that fit.
func (s *selection) rowTests(source store.Source) elementTests {
	return append(sourceTests(source), s.fitTests(source)...)
}

// fitTests hold for the rows that pass the terms about a source, whatever their own.
func (s *selection) fitTests(source store.Source) elementTests {
	l := listOfSource(source)
	tests := s.ownerTests(l)
	for _, c := range s.plan.Rows[source.TestedAs()] {
		tests = append(tests, elementTest{l.fieldColumn(c.Field), s.passes(c, element)})
	}
	return append(tests, elementTest{l.column("start"), fmt.Sprintf("%s >= %s AND %[1]s < %[3]s", element, s.q.integer(s.plan.From), s.q.integer(s.plan.To))})
}

// from returns the selected turns, with some more columns.
func (s *selection) from(more ...string) string {
	return " FROM (SELECT " + strings.Join(append([]string{"*"}, more...), ", ") + " FROM turns FINAL WHERE " + s.turns + ")"
}

// priceArrays are those that a priceList reads.
var priceArrays = append([]string{"call_tariff", "call_billing", "call_second", "call_present", "call_split"}, tokenColumns[:]...)

// withAllCalls returns a row for each call, fitting or not, whose place counts from 1, and one of place 0 for a
// turn that has none.
func (s *selection) withAllCalls() string {
	return s.from() + " LEFT ARRAY JOIN " + strings.Join(priceArrays, ", ") + ", arrayEnumerate(call_second) AS place"
}
