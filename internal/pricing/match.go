package pricing

import (
	"encoding/json"
	"errors"
	"fmt"
	"regexp"
	"strings"
)

// rule is a catalogue's test of a lower-case name. The zero rule matches nothing.
type rule struct {
	test func(name string) bool
}

func (r rule) matches(name string) bool { return r.test != nil && r.test(name) }

var textOperators = map[string]func(name, operand string) bool{
	"equals":      func(name, operand string) bool { return name == operand },
	"starts_with": strings.HasPrefix,
	"ends_with":   strings.HasSuffix,
	"contains":    strings.Contains,
}

func (r *rule) UnmarshalJSON(data []byte) error {
	var clause any
	err := json.Unmarshal(data, &clause)
	if err == nil && clause != nil {
		*r, err = compileRule(clause)
	}
	return err
}

func compileRule(clause any) (rule, error) {
	if operators, _ := clause.(map[string]any); len(operators) == 1 {
		for operator, operand := range operators {
			return compileOperator(operator, operand)
		}
	}
	return rule{}, errors.New("a match rule must have exactly one operator")
}

func compileOperator(operator string, operand any) (rule, error) {
	switch operand := operand.(type) {
	case string:
		if operator == "regex" {
			return compileRegex(operand)
		}
		if test, ok := textOperators[operator]; ok {
			lower := strings.ToLower(operand)
			return rule{func(name string) bool { return test(name, lower) }}, nil
		}
	case []any:
		if operator == "and" || operator == "or" {
			return compileList(operand, operator == "or")
		}
	}
	return rule{}, fmt.Errorf("unknown match operator %q, or a wrong operand for it", operator)
}

// compileList makes a rule that stops at the first clause that answers decisive: true for "or", false for "and".
func compileList(clauses []any, decisive bool) (rule, error) {
	rules := make([]rule, len(clauses))
	for i, clause := range clauses {
		var err error
		if rules[i], err = compileRule(clause); err != nil {
			return rule{}, err
		}
	}
	return rule{func(name string) bool {
		for _, r := range rules {
			if r.matches(name) == decisive {
				return decisive
			}
		}
		return !decisive
	}}, nil
}

// compileRegex also takes a leading negative lookahead, ^(?!X)Y, which Go's syntax lacks, as "Y and not X".
func compileRegex(pattern string) (rule, error) {
	if rest, ok := strings.CutPrefix(pattern, "^(?!"); ok {
		for end, char := range rest {
			if char != ')' {
				continue
			}
			// The first parenthesis with a whole expression before it closes the lookahead.
			if refused, err := regexp.Compile("^(?:" + rest[:end] + ")"); err == nil {
				wanted, err := compileRegex("^" + rest[end+1:])
				return rule{func(name string) bool { return wanted.matches(name) && !refused.MatchString(name) }}, err
			}
		}
	}
	compiled, err := regexp.Compile(pattern)
	if err != nil {
		return rule{}, err
	}
	return rule{compiled.MatchString}, nil
}
