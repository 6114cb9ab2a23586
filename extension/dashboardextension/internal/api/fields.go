package api

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"strings"

	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// Bounds of the list of fields.
const (
	fieldSampleTurns   = 1000
	maxOpenFields      = 500
	defaultFieldValues = 10
	maxFieldValues     = 100
	maxTurnValues      = 16
)

type fieldValue struct {
	Value string `json:"value"`
	Turns int    `json:"turns"`
}

type fieldView struct {
	Name   store.Dimension `json:"name"`
	Label  string          `json:"label"`
	Type   string          `json:"type"`
	Source store.Source    `json:"source"`
	Values []fieldValue    `json:"values"`
	// ValueCount is the number of distinct values, listed or not.
	ValueCount int `json:"value_count"`
}

type fieldList struct {
	Fields []fieldView `json:"fields"`
	// Turns is the number that were read, and Sampled is set when the filter selects more.
	Turns   int  `json:"turns"`
	Sampled bool `json:"sampled"`
	// FieldsCut is set when fields that the data names were left out, and CutTurns counts the turns that had more
	// attributes than a record keeps.
	FieldsCut bool `json:"fields_cut"`
	CutTurns  int  `json:"cut_turns"`
}

// valueCounts counts the turns that have each value of each field.
type valueCounts map[store.Dimension]map[string]int

// eachValue visits the values of a turn and of its owners, calls, tool calls and steps. They may repeat, or be empty.
func eachValue(record *turn.Record, visit func(name store.Dimension, value string)) {
	store.EachValue(record, visit)
	rowFields := store.FieldsWhere(func(f *store.Field) bool { return f.RowSource() != "" })
	for _, part := range store.PartsOf(record) {
		for _, field := range store.OwnerFields {
			visit(field.Name, field.OfOwner(&part.Owner))
		}
		for _, row := range part.Rows {
			for _, field := range rowFields {
				visit(field.Name, field.OfRow(row))
			}
		}
	}
}

// withFields adds the values that filters see, so that a client need not know how a field is read. Attributes and
// labels have members of their own.
func (v turnView) withFields() turnView {
	v.Fields = map[store.Dimension][]string{}
	eachValue(v.Record, func(name store.Dimension, value string) {
		inFamily := strings.Contains(string(name), ".")
		if inFamily || value == "" {
			return
		}
		if values := v.Fields[name]; len(values) < maxTurnValues && !slices.Contains(values, value) {
			v.Fields[name] = append(values, value)
		}
	})
	// A score shows as it groups: by its label, or else its value.
	for name, scores := range v.ScoresByName() {
		field := store.DimensionScores + store.Dimension(name)
		for i := range firstOf(scores, maxTurnValues) {
			if text := store.ScoreText(&scores[i]); !slices.Contains(v.Fields[field], text) {
				v.Fields[field] = append(v.Fields[field], text)
			}
		}
	}
	return v
}

func (all valueCounts) add(record *turn.Record) {
	type pair struct {
		name  store.Dimension
		value string
	}
	found := map[pair]bool{}
	eachValue(record, func(name store.Dimension, value string) { found[pair{name, value}] = true })
	for p := range found {
		if all[p.name] == nil {
			all[p.name] = map[string]int{}
		}
		if p.value != "" {
			all[p.name][p.value]++
		}
	}
}

func (all valueCounts) view(field *store.Field, limit int) fieldView {
	view := fieldView{Name: field.Name, Label: field.Label, Type: "text", Source: cmp.Or(field.RowSource(), store.SourceTurns), Values: []fieldValue{}}
	if field.IsNumber() {
		view.Type = "number"
		return view
	}
	for value, turns := range all[field.Name] {
		view.Values = append(view.Values, fieldValue{value, turns})
	}
	slices.SortFunc(view.Values, func(a, b fieldValue) int { return cmp.Or(b.Turns-a.Turns, strings.Compare(a.Value, b.Value)) })
	view.ValueCount, view.Values = len(view.Values), view.Values[:min(len(view.Values), limit)]
	return view
}

// listFields reads the newest turns, so that it is quick whatever the history holds. /query counts a field exactly.
func (s *Server) listFields(ctx context.Context, p *params) (fieldList, error) {
	filter, limit := p.filter(s.prices()), p.limit(defaultFieldValues, maxFieldValues)
	var reply fieldList
	if p.err != nil {
		return reply, p.err
	}
	counts := valueCounts{}
	err := store.EachTurn(ctx, s.Store, filter, func(record *turn.Record) bool {
		if reply.Turns == fieldSampleTurns {
			reply.Sampled = true
			return false
		}
		reply.Turns++
		if record.AttributesCut {
			reply.CutTurns++
		}
		counts.add(record)
		return true
	})
	for _, field := range store.FieldsWhere(func(f *store.Field) bool { return f.Filters() && !f.IsFamily() }) {
		reply.Fields = append(reply.Fields, counts.view(field, limit))
	}
	room := len(reply.Fields) + maxOpenFields
	for _, name := range slices.Sorted(maps.Keys(counts)) {
		if field := store.FieldNamed(name); field != nil && field.IsOpen() {
			reply.Fields = append(reply.Fields, counts.view(field, limit))
		}
	}
	reply.FieldsCut, reply.Fields = len(reply.Fields) > room, reply.Fields[:min(len(reply.Fields), room)]
	return reply, err
}

// mcpFields gives each field a few short, common values, so that the reply fits a model's context.
func (s *Server) mcpFields(ctx context.Context, p *params) (map[store.Dimension][]string, error) {
	const values, valueBytes = 3, 40
	list, err := s.listFields(ctx, p)
	reply, room := map[store.Dimension][]string{}, mcpReplyBytes/2
	for _, field := range list.Fields {
		examples := []string{}
		if field.Type == "number" {
			examples = append(examples, "(a number)")
		}
		for _, common := range field.Values[:min(len(field.Values), values)] {
			if len(common.Value) <= valueBytes {
				examples = append(examples, common.Value)
			}
		}
		if room -= len(field.Name) + len(strings.Join(examples, `","`)); room < 0 {
			break
		}
		reply[field.Name] = examples
	}
	return reply, err
}
