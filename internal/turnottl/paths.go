package turnottl

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/open-telemetry/opentelemetry-collector-contrib/pkg/ottl"

	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

const turnScope = "turn"

// members maps the API's name for a member to its value. An unknown number is nil, and absent text is "".
type members map[string]func(*subject) any

type scope struct {
	length  func(*turn.Record) int
	members members
}

var scopes = map[string]scope{
	turnScope: {func(*turn.Record) int { return 1 }, members{
		"start":          func(s *subject) any { return s.Start },
		"span_count":     func(s *subject) any { return int64(s.SpanCount) },
		"models":         func(s *subject) any { return list(s.Models) },
		"model_calls":    func(s *subject) any { return int64(s.ModelCalls) },
		"retries":        func(s *subject) any { return int64(s.Retries) },
		"tool_calls":     func(s *subject) any { return int64(s.ToolCalls) },
		"cost_usd":       func(s *subject) any { return s.cost(s.Calls...) },
		"unpriced_calls": func(s *subject) any { return store.SpendOf(s.prices, s.Calls...).UnpricedCalls },
	}.withUsage(func(s *subject) turn.Usage { return s.Usage }).withFields(turnScope)},

	"call": {func(r *turn.Record) int { return len(r.Calls) }, members{
		"finish_reason":          func(s *subject) any { return s.call().FinishReason },
		"retries":                func(s *subject) any { return int64(s.call().Retries) },
		"time_to_first_token_ms": func(s *subject) any { return known(s.call().FirstTokenMs, s.call().FirstTokenMs > 0) },
		"cost_usd":               func(s *subject) any { return s.cost(*s.call()) },
	}.withUsage(func(s *subject) turn.Usage { return s.call().Usage }).
		withOutcome(func(s *subject) *turn.Outcome { return &s.call().Outcome }).withFields("call")},

	"tool": {func(r *turn.Record) int { return len(r.Tools) }, members{
		"name":             func(s *subject) any { return s.tool().Name },
		"masked_arguments": func(s *subject) any { return list(s.tool().MaskedArguments) },
	}.withOutcome(func(s *subject) *turn.Outcome { return &s.tool().Outcome }).withFields("tool")},

	"step": {func(r *turn.Record) int { return len(r.Steps) }, members{
		"kind":      func(s *subject) any { return string(s.step().Kind) },
		"operation": func(s *subject) any { return s.step().Operation },
		"name":      func(s *subject) any { return s.step().Name },
		"server":    func(s *subject) any { return s.step().Server },
		"outcome":   func(s *subject) any { return s.step().Result },
		"documents": func(s *subject) any { return count(s.step().Documents) },
	}.withOutcome(func(s *subject) *turn.Outcome { return &s.step().Outcome }).withFields("step")},
}

// keyedMembers are those of a turn that take a key, as in turn.labels["region"].
var keyedMembers = map[string]func(*subject, string) any{
	"labels":     func(s *subject, key string) any { return s.Labels[key] },
	"attributes": func(s *subject, key string) any { return oneOrList(s.Attributes[key]) },
	"masked":     func(s *subject, key string) any { return int64(s.Masked[key]) },
	"scores":     func(s *subject, key string) any { return known(turn.MeanOf(s.ScoresByName()[key])) },
	"score_labels": func(s *subject, key string) any {
		var labels []string
		for _, score := range s.ScoresByName()[key] {
			if score.Label != "" && !slices.Contains(labels, score.Label) {
				labels = append(labels, score.Label)
			}
		}
		return oneOrList(labels)
	},
}

// withFields adds each field of the store's table that the scope has, unless it has a member of that name.
func (m members) withFields(scope string) members {
	for _, field := range store.Fields {
		if member := fieldMember(field, scope); member != nil && m[string(field.Name)] == nil {
			m[string(field.Name)] = member
		}
	}
	return m
}

func fieldMember(f *store.Field, scope string) func(*subject) any {
	switch {
	case scope == "call" && f.OfCall != nil:
		return func(s *subject) any { return f.OfCall(s.call()) }
	case scope == "tool" && f.OfTool != nil:
		return func(s *subject) any { return f.OfTool(s.tool()) }
	case scope == "step" && f.OfStep != nil:
		return func(s *subject) any { return f.OfRow(store.StepRow(s.step())) }
	case f.OfOwner != nil:
		return func(s *subject) any { return f.OfOwner(new(s.OwnerOf(s.outcome(scope)))) }
	case scope != turnScope:
		return nil
	case f.OfTurn != nil && f.IsFlag():
		return func(s *subject) any { return f.OfTurn(s.Record) == "true" }
	case f.OfTurn != nil:
		return func(s *subject) any { return f.OfTurn(s.Record) }
	case f.ManyOfTurn != nil:
		return func(s *subject) any { return oneOrList(f.ManyOfTurn(s.Record)) }
	case f.Number != nil:
		return func(s *subject) any { return known(f.Number(s.Record)) }
	}
	return nil
}

// outcome returns nil for the scope of the turn itself.
func (s *subject) outcome(scope string) *turn.Outcome {
	switch scope {
	case "call":
		return &s.call().Outcome
	case "tool":
		return &s.tool().Outcome
	case "step":
		return &s.step().Outcome
	}
	return nil
}

// oneOrList lets the usual case be compared as text, as in turn.environment == "prod".
func oneOrList(values []string) any {
	if len(values) > 1 {
		return list(values)
	}
	return strings.Join(values, "")
}

func (m members) withUsage(of func(*subject) turn.Usage) members {
	m["input_tokens"] = func(s *subject) any { return count(of(s).Input) }
	m["cache_read_tokens"] = func(s *subject) any { return count(of(s).CacheRead) }
	m["cache_write_tokens"] = func(s *subject) any { return count(of(s).CacheWrite) }
	m["output_tokens"] = func(s *subject) any { return count(of(s).Output) }
	m["reasoning_tokens"] = func(s *subject) any { return count(of(s).Reasoning) }
	m["total_tokens"] = func(s *subject) any { return count(of(s).Total()) }
	return m
}

func (m members) withOutcome(of func(*subject) *turn.Outcome) members {
	m["duration_ms"] = func(s *subject) any { return of(s).DurationMs }
	m["status"] = func(s *subject) any { return string(of(s).Status) }
	m["error_type"] = func(s *subject) any { return of(s).ErrorType }
	return m
}

func (s *subject) call() *turn.Call { return &s.Calls[s.index] }
func (s *subject) tool() *turn.Tool { return &s.Tools[s.index] }
func (s *subject) step() *turn.Step { return &s.Steps[s.index] }

func (s *subject) cost(calls ...turn.Call) any {
	spend := store.SpendOf(s.prices, calls...)
	return known(spend.Cost.Total().Float64(), spend.PricedCalls > 0)
}

func count(c turn.Count) any { return known(c.Value(), c.Known()) }

func known[T any](value T, ok bool) any {
	if !ok {
		return nil
	}
	return value
}

func list(texts []string) []any {
	values := make([]any, len(texts))
	for i, text := range texts {
		values[i] = text
	}
	return values
}

// parsePath takes a member with its scope, as in turn.status, or a turn's member without.
func (c *Condition) parsePath(path ottl.Path[*subject]) (ottl.GetSetter[*subject], error) {
	scopeName := turnScope
	if name := path.Name(); path.Next() != nil {
		scopeName, path = name, path.Next()
	}
	in, ok := scopes[scopeName]
	if !ok {
		return nil, fmt.Errorf("a path begins with turn, call, tool or step, not %s", scopeName)
	}
	if scopeName != turnScope {
		if c.list != turnScope && c.list != scopeName {
			return nil, fmt.Errorf("one condition cannot name both %s and %s", c.list, scopeName)
		}
		c.list = scopeName
	}
	if member := keyedMembers[path.Name()]; member != nil && scopeName == turnScope {
		key, err := keyOf(path)
		return getter(func(s *subject) any { return member(s, key) }), err
	}
	member := in.members[path.Name()]
	if member == nil {
		return nil, fmt.Errorf("%s has no member %s; it has %s", scopeName, path.Name(), strings.Join(slices.Sorted(maps.Keys(in.members)), ", "))
	}
	return getter(member), nil
}

func keyOf(path ottl.Path[*subject]) (string, error) {
	bad := fmt.Errorf(`%[1]s takes one key in quotes, as in turn.%[1]s["name"]`, path.Name())
	keys := path.Keys()
	if len(keys) != 1 {
		return "", bad
	}
	key, err := keys[0].String(context.Background(), nil)
	if key == nil {
		return "", cmp.Or(err, bad)
	}
	return *key, nil
}

func getter(member func(*subject) any) ottl.GetSetter[*subject] {
	return ottl.StandardGetSetter[*subject]{
		Getter: func(_ context.Context, s *subject) (any, error) { return member(s), nil },
		Setter: func(context.Context, *subject, any) error { return errors.New("a turn cannot be changed") },
	}
}
