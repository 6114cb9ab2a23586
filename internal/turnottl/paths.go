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
		"trace_id":        func(s *subject) any { return s.TraceID.String() },
		"name":            func(s *subject) any { return s.Name },
		"service":         func(s *subject) any { return s.Service },
		"start":           func(s *subject) any { return s.Start },
		"duration_ms":     func(s *subject) any { return s.DurationMs },
		"span_count":      func(s *subject) any { return int64(s.SpanCount) },
		"status":          func(s *subject) any { return string(s.Status) },
		"conversation_id": func(s *subject) any { return s.ConversationID },
		"session_id":      func(s *subject) any { return s.SessionID },
		"user_id":         func(s *subject) any { return s.UserID },
		"tenant_id":       func(s *subject) any { return s.TenantID },
		"api_key":         func(s *subject) any { return s.APIKey },
		"provider":        func(s *subject) any { return s.Provider },
		"model":           func(s *subject) any { return s.Model },
		"models":          func(s *subject) any { return list(s.Models) },
		"finish_reason":   func(s *subject) any { return s.FinishReason },
		"model_calls":     func(s *subject) any { return int64(s.ModelCalls) },
		"retries":         func(s *subject) any { return int64(s.Retries) },
		"tool_calls":      func(s *subject) any { return int64(s.ToolCalls) },
		"has_rag":         func(s *subject) any { return s.HasRAG },
		"cost_usd":        func(s *subject) any { return s.cost(s.Calls...) },
		"unpriced_calls":  func(s *subject) any { return store.SpendOf(s.prices, s.Calls...).UnpricedCalls },
	}.withUsage(func(s *subject) turn.Usage { return s.Usage })},

	"call": {func(r *turn.Record) int { return len(r.Calls) }, members{
		"operation":              func(s *subject) any { return s.call().Operation },
		"provider":               func(s *subject) any { return s.call().Provider },
		"model":                  func(s *subject) any { return s.call().Model },
		"finish_reason":          func(s *subject) any { return s.call().FinishReason },
		"retries":                func(s *subject) any { return int64(s.call().Retries) },
		"time_to_first_token_ms": func(s *subject) any { return known(s.call().FirstTokenMs, s.call().FirstTokenMs > 0) },
		"cost_usd":               func(s *subject) any { return s.cost(*s.call()) },
	}.withUsage(func(s *subject) turn.Usage { return s.call().Usage }).
		withOutcome(func(s *subject) *turn.Outcome { return &s.call().Outcome })},

	"tool": {func(r *turn.Record) int { return len(r.Tools) }, members{
		"name":             func(s *subject) any { return s.tool().Name },
		"mcp_server":       func(s *subject) any { return s.tool().MCPServer },
		"mcp_transport":    func(s *subject) any { return s.tool().MCPTransport },
		"masked_arguments": func(s *subject) any { return list(s.tool().MaskedArguments) },
	}.withOutcome(func(s *subject) *turn.Outcome { return &s.tool().Outcome })},

	"step": {func(r *turn.Record) int { return len(r.Steps) }, members{
		"kind":      func(s *subject) any { return string(s.step().Kind) },
		"operation": func(s *subject) any { return s.step().Operation },
		"name":      func(s *subject) any { return s.step().Name },
		"server":    func(s *subject) any { return s.step().Server },
		"outcome":   func(s *subject) any { return s.step().Result },
		"documents": func(s *subject) any { return count(s.step().Documents) },
	}.withOutcome(func(s *subject) *turn.Outcome { return &s.step().Outcome })},
}

// keyedMembers are those of a turn that take a key, as in turn.labels["region"].
var keyedMembers = map[string]func(*subject, string) any{
	"labels": func(s *subject, key string) any { return s.Labels[key] },
	"masked": func(s *subject, key string) any { return int64(s.Masked[key]) },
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
