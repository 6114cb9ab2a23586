// Package spanottl compiles the OTTL conditions and values that users write about spans.
package spanottl

import (
	"context"
	"fmt"

	"github.com/open-telemetry/opentelemetry-collector-contrib/pkg/ottl"
	"github.com/open-telemetry/opentelemetry-collector-contrib/pkg/ottl/contexts/ottlspan"
	"github.com/open-telemetry/opentelemetry-collector-contrib/pkg/ottl/ottlfuncs"
	"go.opentelemetry.io/collector/component"
	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.uber.org/zap"
)

// Span is a span with its scope and resource. It must be closed.
type Span = *ottlspan.TransformContext

// NewSpan returns what conditions and values are evaluated on.
var NewSpan = ottlspan.NewTransformContext

// compile takes paths with their context, as in span.name, or without, as in name.
func compile[T any](text string, parse func(*ottl.Parser[Span], string) (T, error)) (compiled T, err error) {
	var first error
	for _, options := range [][]ottl.Option[Span]{{ottlspan.EnablePathContextNames()}, nil} {
		parser, err := ottlspan.NewParser(ottlfuncs.StandardConverters[Span](), component.TelemetrySettings{Logger: zap.NewNop()}, options...)
		if err != nil {
			return compiled, err
		}
		if compiled, err = parse(&parser, text); err == nil {
			return compiled, nil
		} else if first == nil {
			first = err
		}
	}
	return compiled, fmt.Errorf("%q is not valid OTTL for a span: %w", text, first)
}

// Conditions holds when any of its conditions does.
type Conditions []*ottl.Condition[Span]

// NewConditions compiles conditions.
func NewConditions(texts []string) (Conditions, error) {
	conditions := make(Conditions, len(texts))
	for i, text := range texts {
		var err error
		if conditions[i], err = compile(text, (*ottl.Parser[Span]).ParseCondition); err != nil {
			return nil, err
		}
	}
	return conditions, nil
}

// Hold evaluates the conditions. One that fails does not hold, and is counted in failures.
func (c Conditions) Hold(ctx context.Context, span Span, failures *int64) bool {
	for _, condition := range c {
		if holds, err := condition.Eval(ctx, span); err != nil {
			*failures++
		} else if holds {
			return true
		}
	}
	return false
}

// Value is an expression that gives a value.
type Value struct{ expression *ottl.ValueExpression[Span] }

// NewValue compiles an expression.
func NewValue(text string) (Value, error) {
	expression, err := compile(text, (*ottl.Parser[Span]).ParseValueExpression)
	return Value{expression}, err
}

// Of evaluates the expression, and reports whether it gave a scalar. A failure is counted in failures.
func (v Value) Of(ctx context.Context, span Span, failures *int64) (pcommon.Value, bool) {
	result, err := v.expression.Eval(ctx, span)
	if err != nil {
		*failures++
	}
	switch result := result.(type) {
	case string:
		return pcommon.NewValueStr(result), result != ""
	case int64:
		return pcommon.NewValueInt(result), true
	case float64:
		return pcommon.NewValueDouble(result), true
	case bool:
		return pcommon.NewValueBool(result), true
	}
	return pcommon.Value{}, false
}
