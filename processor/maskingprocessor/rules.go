package maskingprocessor

import (
	"context"
	"errors"
	"fmt"

	"github.com/open-telemetry/opentelemetry-collector-contrib/pkg/ottl"
	"github.com/open-telemetry/opentelemetry-collector-contrib/pkg/ottl/contexts/ottllog"
	"github.com/open-telemetry/opentelemetry-collector-contrib/pkg/ottl/contexts/ottlspan"
	"github.com/open-telemetry/opentelemetry-collector-contrib/pkg/ottl/ottlfuncs"
	"go.opentelemetry.io/collector/component"
	"go.uber.org/zap"
)

// rules holds each condition for every signal whose paths it uses.
type rules struct {
	spans []rule[*ottlspan.TransformContext]
	logs  []rule[*ottllog.TransformContext]
}

type rule[K any] struct {
	condition *ottl.Condition[K]
	policy    Policy
}

func compileRules(configs []RuleConfig, set component.TelemetrySettings) (rules, error) {
	// OTTL logs the data that it evaluates, and here that is not masked yet.
	set.Logger = zap.NewNop()
	var compiled rules
	for i, config := range configs {
		if err := config.Content.check(fmt.Sprintf("rules[%d]::content", i)); err != nil {
			return rules{}, err
		}
		if len(config.Conditions) == 0 {
			return rules{}, fmt.Errorf(`rules[%d]::conditions is empty; add one, such as resource.attributes["service.name"] == "chat"`, i)
		}
		for j, text := range config.Conditions {
			span, spanErr := parseCondition(text, set, ottlspan.NewParser, ottlspan.EnablePathContextNames())
			log, logErr := parseCondition(text, set, ottllog.NewParser, ottllog.EnablePathContextNames())
			if spanErr != nil && logErr != nil {
				return rules{}, fmt.Errorf("rules[%d]::conditions[%d] is not an OTTL condition for spans or for logs: %w", i, j, errors.Join(spanErr, logErr))
			}
			if spanErr == nil {
				compiled.spans = append(compiled.spans, rule[*ottlspan.TransformContext]{span, config.Content})
			}
			if logErr == nil {
				compiled.logs = append(compiled.logs, rule[*ottllog.TransformContext]{log, config.Content})
			}
		}
	}
	return compiled, nil
}

type parserConstructor[K any] func(map[string]ottl.Factory[K], component.TelemetrySettings, ...ottl.Option[K]) (ottl.Parser[K], error)

// parseCondition accepts paths with their context, as in span.name, or without, as in attributes["x"].
func parseCondition[K any](text string, set component.TelemetrySettings, newParser parserConstructor[K], withContexts ottl.Option[K]) (*ottl.Condition[K], error) {
	var condition *ottl.Condition[K]
	var parseErr error
	for _, options := range [][]ottl.Option[K]{nil, {withContexts}} {
		parser, err := newParser(ottlfuncs.StandardConverters[K](), set, options...)
		if err != nil {
			return nil, err
		}
		if condition, parseErr = parser.ParseCondition(text); parseErr == nil {
			break
		}
	}
	return condition, parseErr
}

// matchRule returns the policy of the first rule that holds, or "". It fails closed: a condition that
// cannot be evaluated drops the content.
func matchRule[K any](ctx context.Context, w *worker, rules []rule[K], item K) Policy {
	for _, r := range rules {
		holds, err := r.condition.Eval(ctx, item)
		if err != nil {
			w.counts.ruleErrors++
			return PolicyDrop
		}
		if holds {
			return r.policy
		}
	}
	return ""
}
