package findings

import (
	"cmp"
	"context"
	"fmt"

	"go.uber.org/zap"

	"github.com/otelcolgenai/otelcol-genai/internal/pricing"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
	"github.com/otelcolgenai/otelcol-genai/internal/turnottl"
)

func (e *Engine) addRule(rule RuleConfig) error {
	condition, err := turnottl.NewCondition(rule.Condition)
	if err != nil {
		return fmt.Errorf("rule %s: condition %w", rule.Name, err)
	}
	found := Finding{
		Kind: KindRule, Rule: rule.Name, Severity: rule.severity(),
		Title: rule.Name, Detail: cmp.Or(rule.Description, rule.Condition),
	}
	e.board.sightings[Class{KindRule, found.Severity, rule.Name}], e.ruleErrors[rule.Name] = 0, 0
	e.checks = append(e.checks, func(record, _ *turn.Record, prices *pricing.Table) {
		holds, err := condition.Holds(context.Background(), record, prices)
		if holds {
			e.raise(record, keyOf(rule.Name, string(found.Severity)), &sighting{Finding: found})
		} else if err != nil {
			if e.ruleErrors[rule.Name]++; e.ruleErrors[rule.Name] == 1 {
				e.logger.Warn("A rule failed on a turn; further failures are only counted",
					zap.String("rule", rule.Name), zap.Stringer("trace_id", record.TraceID), zap.Error(err))
			}
		}
	})
	return nil
}
