package genaitraceprocessor

import (
	"context"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"go.opentelemetry.io/collector/client"
	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/otelcolgenai/otelcol-genai/internal/dialect"
	"github.com/otelcolgenai/otelcol-genai/internal/spanottl"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

var (
	markableKinds = []turn.Kind{turn.KindModel, turn.KindTool, turn.KindAgent, turn.KindChain, turn.KindRetrieval, turn.KindGuardrail}
	labelName     = regexp.MustCompile(`^[a-z][a-z0-9_]{0,62}$`)

	headerTargets = map[string]func(*turn.Identity) *string{
		"conversation_id": func(id *turn.Identity) *string { return &id.ConversationID },
		"session_id":      func(id *turn.Identity) *string { return &id.SessionID },
		"user_id":         func(id *turn.Identity) *string { return &id.UserID },
		"tenant_id":       func(id *turn.Identity) *string { return &id.TenantID },
	}
)

// userRules is what the user has taught the processor about their own spans.
type userRules struct {
	marks            []mark
	mappings, labels map[string]spanottl.Value
	headers          map[string]string
}

type mark struct {
	conditions spanottl.Conditions
	kind       turn.Kind
	skip       bool
}

func newUserRules(cfg *Config) (*userRules, error) {
	u := &userRules{mappings: map[string]spanottl.Value{}, labels: map[string]spanottl.Value{}, headers: cfg.Headers}
	var err error
	for i, rule := range cfg.Rules {
		m := mark{kind: turn.Kind(rule.Kind), skip: rule.Skip}
		switch {
		case len(rule.Conditions) == 0:
			return nil, fmt.Errorf("rules[%d].conditions is empty: give at least one OTTL condition", i)
		case rule.Skip == (rule.Kind != ""):
			return nil, fmt.Errorf("rules[%d] needs either a kind or skip: true", i)
		case !rule.Skip && !slices.Contains(markableKinds, m.kind):
			return nil, fmt.Errorf("rules[%d].kind is %q: use one of %v", i, rule.Kind, markableKinds)
		}
		if m.conditions, err = spanottl.NewConditions(rule.Conditions); err != nil {
			return nil, fmt.Errorf("rules[%d].conditions: %w", i, err)
		}
		u.marks = append(u.marks, m)
	}
	for fact, expression := range cfg.Mappings {
		if known := dialect.MappableFields(); !slices.Contains(known, fact) {
			return nil, fmt.Errorf("mappings.%s is no fact: use one of %s", fact, strings.Join(known, ", "))
		}
		if u.mappings[fact], err = spanottl.NewValue(expression); err != nil {
			return nil, fmt.Errorf("mappings.%s: %w", fact, err)
		}
	}
	if len(cfg.Labels) > turn.MaxLabels {
		return nil, fmt.Errorf("labels has %d entries: keep at most %d", len(cfg.Labels), turn.MaxLabels)
	}
	for name, expression := range cfg.Labels {
		if !labelName.MatchString(name) {
			return nil, fmt.Errorf("labels.%s is no valid name: use lower-case letters, digits and underscores", name)
		}
		if u.labels[name], err = spanottl.NewValue(expression); err != nil {
			return nil, fmt.Errorf("labels.%s: %w", name, err)
		}
	}
	for identity := range cfg.Headers {
		if headerTargets[identity] == nil {
			return nil, fmt.Errorf("headers.%s is no identity: use one of %s", identity, strings.Join(slices.Sorted(maps.Keys(headerTargets)), ", "))
		}
	}
	return u, nil
}

func (u *userRules) useOTTL() bool { return len(u.marks)+len(u.mappings)+len(u.labels) > 0 }

func (u *userRules) overrides(ctx context.Context, span spanottl.Span, failures *int64) *dialect.Overrides {
	overrides := &dialect.Overrides{Values: map[string]pcommon.Value{}}
	for _, m := range u.marks {
		if m.conditions.Hold(ctx, span, failures) {
			overrides.Kind, overrides.Skip = m.kind, m.skip
			break
		}
	}
	for fact, expression := range u.mappings {
		if value, ok := expression.Of(ctx, span, failures); ok {
			overrides.Values[fact] = value
		}
	}
	return overrides
}

func (u *userRules) labelsOf(ctx context.Context, span spanottl.Span, failures *int64) map[string]string {
	var labels map[string]string
	for name, expression := range u.labels {
		if value, ok := expression.Of(ctx, span, failures); ok {
			if labels == nil {
				labels = make(map[string]string, len(u.labels))
			}
			labels[name] = dialect.Label(value)
		}
	}
	return labels
}

// commonLabels returns the labels that a resource and a scope give, whatever the span.
func (u *userRules) commonLabels(ctx context.Context, resource ptrace.ResourceSpans, scope ptrace.ScopeSpans) map[string]string {
	if len(u.labels) == 0 {
		return nil
	}
	blank := spanottl.NewSpan(resource, scope, ptrace.NewSpan())
	defer blank.Close()
	return u.labelsOf(ctx, blank, new(int64))
}

// requestIdentity returns what the request's headers say, or nil.
func (u *userRules) requestIdentity(ctx context.Context) *turn.Identity {
	var identity turn.Identity
	for target, header := range u.headers {
		if values := client.FromContext(ctx).Metadata.Get(header); len(values) > 0 {
			*headerTargets[target](&identity) = dialect.Label(pcommon.NewValueStr(values[0]))
		}
	}
	if identity == (turn.Identity{}) {
		return nil
	}
	return &identity
}
