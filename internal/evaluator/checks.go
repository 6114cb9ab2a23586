package evaluator

import (
	"context"
	"encoding/json"
	"regexp"
	"slices"
	"strings"

	"github.com/otelcolgenai/otelcol-genai/internal/turn"
	"github.com/otelcolgenai/otelcol-genai/internal/turnottl"
)

// The kinds of check.
const (
	KindPattern   = "pattern"
	KindJSON      = "json"
	KindCondition = "condition"
	KindTools     = "tools"
	KindJudge     = "judge"
)

// Check says how a score is made. Each kind reads its own members.
type Check struct {
	Kind string `json:"kind"`
	// Pattern is a regular expression that the answer must match or, with Absent, must not.
	Pattern string `json:"pattern,omitempty"`
	Absent  bool   `json:"absent,omitempty"`
	// Schema is a JSON Schema of the answer. Without it any JSON passes.
	Schema    json.RawMessage `json:"schema,omitempty"`
	Condition string          `json:"condition,omitempty"`
	Tools     []string        `json:"tools,omitempty"`
	// Judge names one of the config. Prompt names a ready prompt, or is the user's own.
	Judge  string `json:"judge,omitempty"`
	Prompt string `json:"prompt,omitempty"`
}

// Reason says why a turn has no score.
type Reason string

// The reasons. The last three need not be stored, and are worked out when they are asked for.
const (
	ReasonNoContent       Reason = "no_content"
	ReasonContentCut      Reason = "content_cut"
	ReasonCapReached      Reason = "cap_reached"
	ReasonNoPrice         Reason = "no_price"
	ReasonEndpointFailed  Reason = "endpoint_failed"
	ReasonReplyUnreadable Reason = "reply_unreadable"
	ReasonCheckFailed     Reason = "check_failed"
	ReasonNotSampled      Reason = "not_sampled"
	ReasonWaiting         Reason = "waiting"
	ReasonNotRun          Reason = "not_run"
)

// Outcome is a value, or the reason why there is none.
type Outcome struct {
	Value   *float64 `json:"value,omitempty"`
	Label   string   `json:"label,omitempty"`
	Reason  Reason   `json:"reason,omitempty"`
	Comment string   `json:"comment,omitempty"`
}

func verdict(passes bool, whyNot string) Outcome {
	if passes {
		return Outcome{Value: new(1.0), Label: "pass"}
	}
	return Outcome{Value: new(0.0), Label: "fail", Comment: whyNot}
}

// checker makes the outcome of one subject. Its error is the store's, or that of a shutdown, and the subject is tried again.
type checker func(context.Context, *subject) (Outcome, error)

func (e *Engine) plainCheck(c Check) (checker, error) {
	if len(c.Pattern)+len(c.Schema)+len(strings.Join(c.Tools, "")) > maxCheckBytes {
		return nil, wrong("check", "must be at most %d bytes", maxCheckBytes)
	}
	switch c.Kind {
	case KindPattern:
		return e.patternCheck(c)
	case KindJSON:
		return e.jsonCheck(c)
	case KindCondition:
		return e.conditionCheck(c)
	case KindTools:
		return toolsCheck(c)
	}
	return nil, wrong("kind", "must be pattern, json, condition, tools or judge")
}

// ofAnswer makes a checker of a function of the last answer.
func (e *Engine) ofAnswer(check func(answer string, cut bool) Outcome) checker {
	return func(ctx context.Context, s *subject) (Outcome, error) {
		text, err := e.read(ctx, s)
		if err != nil || text.answer == "" {
			return Outcome{Reason: ReasonNoContent}, err
		}
		return check(text.answer, text.answerCut), nil
	}
}

func (e *Engine) patternCheck(c Check) (checker, error) {
	if c.Pattern == "" {
		return nil, wrong("pattern", "is required")
	}
	pattern, err := regexp.Compile(c.Pattern)
	if err != nil {
		return nil, wrong("pattern", "must be a regular expression in RE2's syntax: %v", err)
	}
	return e.ofAnswer(func(answer string, cut bool) Outcome {
		switch found := pattern.MatchString(answer); {
		case found:
			return verdict(!c.Absent, "The answer has the pattern.")
		case cut:
			return Outcome{Reason: ReasonContentCut}
		}
		return verdict(c.Absent, "The answer lacks the pattern.")
	}), nil
}

func (e *Engine) jsonCheck(c Check) (checker, error) {
	resolved, err := compileSchema(c.Schema)
	if err != nil {
		return nil, wrong("schema", "cannot be used: %v", err)
	}
	return e.ofAnswer(func(answer string, cut bool) Outcome {
		var value any
		if cut {
			return Outcome{Reason: ReasonContentCut}
		}
		if err := json.Unmarshal([]byte(answer), &value); err != nil {
			return verdict(false, "The answer is not JSON: "+err.Error())
		}
		if err := resolved.Validate(value); err != nil {
			return verdict(false, shortened(err.Error(), maxCommentBytes))
		}
		return verdict(true, "")
	}), nil
}

func (e *Engine) conditionCheck(c Check) (checker, error) {
	condition, err := turnottl.NewCondition(c.Condition)
	if err != nil {
		return nil, wrong("condition", "%v", err)
	}
	return func(ctx context.Context, s *subject) (Outcome, error) {
		for _, record := range s.turns {
			holds, err := condition.Holds(ctx, record, e.prices.Table())
			if err != nil {
				return Outcome{Reason: ReasonCheckFailed, Comment: shortened(err.Error(), maxCommentBytes)}, nil
			}
			if !holds {
				return verdict(false, ""), nil
			}
		}
		return verdict(true, ""), nil
	}, nil
}

func toolsCheck(c Check) (checker, error) {
	if len(c.Tools) == 0 || slices.Contains(c.Tools, "") {
		return nil, wrong("tools", "must name the tools that are expected")
	}
	return func(_ context.Context, s *subject) (Outcome, error) {
		missing := slices.Clone(c.Tools)
		for _, record := range s.turns {
			missing = slices.DeleteFunc(missing, func(name string) bool {
				return slices.ContainsFunc(record.Tools, func(tool turn.Tool) bool { return tool.Name == name })
			})
		}
		return verdict(len(missing) == 0, "Not called: "+strings.Join(missing, ", ")), nil
	}, nil
}
