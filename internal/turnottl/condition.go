// Package turnottl compiles the OTTL conditions that users write about turns.
package turnottl

import (
	"context"
	"fmt"
	"strings"

	"github.com/open-telemetry/opentelemetry-collector-contrib/pkg/ottl"
	"github.com/open-telemetry/opentelemetry-collector-contrib/pkg/ottl/ottlfuncs"
	"go.opentelemetry.io/collector/component"
	"go.uber.org/zap"

	"github.com/otelcolgenai/otelcol-genai/internal/pricing"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// Bounds of a condition. The parser backtracks, so its time grows steeply with nesting.
const (
	maxBytes   = 4096
	maxNesting = 8
)

// subject is a turn, and the place in one of its lists that a condition is looking at.
type subject struct {
	*turn.Record
	prices *pricing.Table
	index  int
}

// Condition is about a turn. One that names call, tool or step holds when it does for any one of them.
type Condition struct {
	compiled *ottl.Condition[*subject]
	// list is the scope whose entries are tried: turn, unless the condition names another.
	list string
}

// NewCondition compiles a condition.
func NewCondition(text string) (*Condition, error) {
	if strings.TrimSpace(text) == "" || len(text) > maxBytes {
		return nil, fmt.Errorf("must be 1 to %d bytes of OTTL, such as turn.tool_calls > 10", maxBytes)
	}
	if nesting(text) > maxNesting {
		return nil, fmt.Errorf("must nest brackets at most %d deep", maxNesting)
	}
	c := &Condition{list: turnScope}
	parser, err := ottl.NewParser(ottlfuncs.StandardConverters[*subject](), c.parsePath, component.TelemetrySettings{Logger: zap.NewNop()})
	if err != nil {
		return nil, err
	}
	if c.compiled, err = parser.ParseCondition(text); err != nil {
		return nil, fmt.Errorf("is not valid OTTL for a turn: %w", err)
	}
	return c, nil
}

func nesting(text string) (deepest int) {
	depth, quoted := 0, false
	for i := 0; i < len(text); i++ {
		switch c := text[i]; {
		case c == '"':
			quoted = !quoted
		case quoted && c == '\\':
			i++
		case quoted:
		case c == '(' || c == '[' || c == '{':
			depth++
			deepest = max(deepest, depth)
		case c == ')' || c == ']' || c == '}':
			depth--
		}
	}
	return deepest
}

// Holds evaluates the condition. It returns an error only when the condition failed and held nowhere.
func (c *Condition) Holds(ctx context.Context, record *turn.Record, prices *pricing.Table) (holds bool, err error) {
	defer func() {
		if fault := recover(); fault != nil { // a user's condition must not end the collector
			holds, err = false, fmt.Errorf("%v", fault)
		}
	}()
	s := &subject{Record: record, prices: prices}
	for n := scopes[c.list].length(record); s.index < n && ctx.Err() == nil; s.index++ {
		if holds, failure := c.compiled.Eval(ctx, s); failure != nil {
			err = failure
		} else if holds {
			return true, nil
		}
	}
	return false, err
}
