package turnottl

import (
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/otelcolgenai/otelcol-genai/internal/pricing"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

var example = &turn.Record{
	Service: "shop", Status: turn.StatusError, ToolCalls: 2, Models: []string{"small", "house"},
	Start: time.Date(2026, 3, 1, 23, 0, 0, 0, time.UTC), Usage: turn.Usage{Input: turn.NewCount(1_000_000)},
	Attributes: map[string][]string{"deployment.environment.name": {"prod"}, "gen_ai.agent.name": {"a", "b"}},
	Labels:     map[string]string{"region": "eu"}, Masked: map[string]int{"email": 2},
	Calls: []turn.Call{{Model: "small", Usage: turn.Usage{Input: turn.NewCount(1_000_000)}}, {Model: "house"}},
	Tools: []turn.Tool{
		{Name: "read", Outcome: turn.Outcome{Status: turn.StatusError}},
		{Name: "delete", Outcome: turn.Outcome{Status: turn.StatusOK}, MaskedArguments: []string{"email"}},
	},
	Steps: []turn.Step{{Kind: turn.KindRetrieval, Documents: turn.NewCount(0)}},
}

func TestConditions(t *testing.T) {
	book, err := pricing.NewBook(t.Context(), pricing.Config{Overrides: []pricing.OverrideConfig{
		{Model: "small", InputPerMillion: "2", OutputPerMillion: "2"},
	}}, pricing.NewMemoryStorage())
	require.NoError(t, err)
	for text, want := range map[string]bool{
		`turn.tool_calls > 1 and turn.status == "error"`: true,
		`tool_calls > 2`: false,
		`turn.environment == "prod" and turn.version == "" and ContainsValue(turn.agent, "b")`: true,
		`turn.attributes["deployment.environment.name"] == "prod" and turn.has_tools == true`:  true,
		`tool.tool_kind == "mcp" and tool.user_id == ""`:                                       true,
		`turn.cost_usd == 2 and turn.unpriced_calls == 1`:                                      true,
		`turn.output_tokens < 10`:                                                             false,
		`turn.output_tokens == nil`:                                                           true,
		`turn.labels["region"] == "eu" and labels["zone"] == ""`:                              true,
		`turn.masked["email"] > 1`:                                                            true,
		`ContainsValue(turn.models, "house")`:                                                 true,
		`IsMatch(turn.service, "^(((((((((sh)))))))))") and Hour(turn.start) == 23`:           true,
		`call.model == "house" and call.cost_usd == nil`:                                      true,
		`tool.name == "delete" and tool.status == "ok" and turn.service == "shop"`:            true,
		`tool.name == "delete" and tool.status == "error"`:                                    false,
		`ContainsValue(tool.masked_arguments, "email")`:                                       true,
		`step.kind == "retrieval" and step.documents == 0`:                                    true,
		strings.Repeat("(", maxNesting) + "tool_calls == 2" + strings.Repeat(")", maxNesting): true,
	} {
		condition, err := NewCondition(text)
		require.NoError(t, err, text)
		holds, err := condition.Holds(t.Context(), example, book.Table())
		require.NoError(t, err, text)
		assert.Equal(t, want, holds, text)
	}
}

func TestEveryMemberCanBeReadOfAnyTurn(t *testing.T) {
	for scopeName, in := range scopes {
		for member := range in.members {
			condition, err := NewCondition(scopeName + "." + member + " == nil")
			require.NoError(t, err)
			for _, record := range []*turn.Record{example, {}} {
				_, err = condition.Holds(t.Context(), record, nil)
				assert.NoError(t, err, "%s.%s", scopeName, member)
			}
		}
	}
}

func TestBadConditionsSayWhatToMend(t *testing.T) {
	for text, want := range map[string]string{
		" ":                                       "such as turn.tool_calls > 10",
		"turn.cost > 1":                           "cost_usd",
		`span.name == "x"`:                        "begins with turn, call, tool or step",
		`tool.name == call.model`:                 "both tool and call",
		`turn.labels == "x"`:                      "one key",
		`turn.labels[turn.name] == "x"`:           "one key",
		`turn.name["x"] == "x"`:                   "not valid OTTL",
		`turn.name.first == "x"`:                  "not valid OTTL",
		`turn.name ==`:                            "not valid OTTL",
		strings.Repeat("(", 100):                  "nest",
		strings.Repeat("true or ", 1000) + "true": "4096 bytes",
	} {
		_, err := NewCondition(text)
		assert.ErrorContains(t, err, want, text)
	}
}
