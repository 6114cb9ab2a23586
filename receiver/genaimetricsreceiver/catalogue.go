package genaimetricsreceiver

// The bucket bounds, in seconds, that the GenAI and MCP conventions advise. Calls of reasoning models
// and whole turns outlast those, so the doubling goes on.
var (
	durationBounds = []float64{0.01, 0.02, 0.04, 0.08, 0.16, 0.32, 0.64, 1.28, 2.56, 5.12, 10.24, 20.48, 40.96, 81.92, 163.84, 327.68, 655.36}
	toolBounds     = []float64{0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 30, 60, 120, 300}
)

// scoreBounds suit shares, and marks out of 5, 10 or 100.
var scoreBounds = []float64{0, 0.25, 0.5, 0.75, 1, 2, 3, 4, 5, 10, 50, 100}

// instrument describes a metric. Names begin with genai, so that they never meet the gen_ai metrics of SDKs.
type instrument struct {
	name, unit, description string
	// tokenType is the value of the label type.
	tokenType  string
	fractional bool
	// bounds makes it a histogram.
	bounds []float64
}

// family is instruments that have the same labels, after those of the turn, and so share one look-up.
type family struct {
	labels      []string
	instruments []instrument
}

const (
	familyTurns = iota
	familyTurnDurations
	familyCalls
	familyCallErrors
	familyFallbacks
	familyTools
	familyMCP
	familyChecks
	familyMasked
	familyScores
	familyScoreValues
	familyJudges
	familyCount
)

// The instruments of familyCalls.
const (
	callCount = iota
	callRetries
	callUnpriced
	callCost
	callDuration
	callFirstToken
	callTokens // and one more for each further type
)

// The instruments of familyTools. Those of familyMCP are the first two.
const (
	toolCount = iota
	toolErrors
	toolDuration
)

func tokens(tokenType string) instrument {
	return instrument{
		name: "genai.tokens", unit: "{token}", tokenType: tokenType,
		description: "Tokens by type. Input includes both cache types, and output includes reasoning.",
	}
}

var families = [familyCount]family{
	familyTurns: {[]string{"status"}, []instrument{{name: "genai.turns", unit: "{turn}", description: "Turns that have settled."}}},
	familyTurnDurations: {nil, []instrument{
		{name: "genai.turn.duration", unit: "s", description: "Duration of turns.", bounds: durationBounds},
	}},
	familyCalls: {[]string{"provider", "model", "operation"}, []instrument{
		callCount:      {name: "genai.calls", unit: "{call}", description: "Model calls, failed ones included."},
		callRetries:    {name: "genai.retries", unit: "{retry}", description: "Resends within a model call."},
		callUnpriced:   {name: "genai.unpriced_calls", unit: "{call}", description: "Model calls with no known price or usage."},
		callCost:       {name: "genai.cost.usd", unit: "{USD}", description: "Cost of the priced model calls.", fractional: true},
		callDuration:   {name: "genai.call.duration", unit: "s", description: "Duration of model calls.", bounds: durationBounds},
		callFirstToken: {name: "genai.call.time_to_first_token", unit: "s", description: "Time to the first token, where reported.", bounds: durationBounds},
		callTokens:     tokens("input"), tokens("cache_read"), tokens("cache_write"), tokens("output"), tokens("reasoning"),
	}},
	familyCallErrors: {[]string{"provider", "model", "operation", "error_type"}, []instrument{
		{name: "genai.call.errors", unit: "{call}", description: "Model calls that failed."},
	}},
	familyFallbacks: {[]string{"from_provider", "to_provider"}, []instrument{
		{name: "genai.fallbacks", unit: "{fallback}", description: "Failed model calls that the turn followed with one to another provider."},
	}},
	familyTools: {[]string{"tool", "tool_kind", "mcp_server", "mcp_transport"}, []instrument{
		toolCount:    {name: "genai.tool.calls", unit: "{call}", description: "Tool calls, failed ones included."},
		toolErrors:   {name: "genai.tool.errors", unit: "{call}", description: "Tool calls that failed."},
		toolDuration: {name: "genai.tool.duration", unit: "s", description: "Duration of tool calls.", bounds: toolBounds},
	}},
	familyMCP: {[]string{"mcp_method", "mcp_server", "mcp_transport"}, []instrument{
		toolCount:  {name: "genai.mcp.operations", unit: "{operation}", description: "MCP operations other than tool calls."},
		toolErrors: {name: "genai.mcp.errors", unit: "{operation}", description: "MCP operations other than tool calls that failed."},
	}},
	familyChecks: {[]string{"check", "guardrail", "outcome"}, []instrument{
		{name: "genai.guardrail.checks", unit: "{check}", description: "Guardrail, policy and approval checks."},
	}},
	familyMasked: {[]string{"kind", "class"}, []instrument{
		{name: "genai.masked", unit: "{span}", description: "Spans in which a kind of secret or personal data was masked."},
	}},
	familyScores: {[]string{"score_name", "score_label", "score_source", "error_type"}, []instrument{
		{name: "genai.scores", unit: "{score}", description: "Scores given to turns, failed evaluations included. One that is changed counts again."},
	}},
	familyScoreValues: {[]string{"score_name", "score_source"}, []instrument{
		{name: "genai.score.value", unit: "{score}", description: "The values of those scores.", bounds: scoreBounds},
	}},
	familyJudges: {[]string{"provider", "model"}, []instrument{
		{name: "genai.judge.cost.usd", unit: "{USD}", description: "Cost of the priced calls of judges, which genai.cost.usd leaves out.", fractional: true},
	}},
}

// The instruments of a dashboard's findings.
var (
	findingCount      = instrument{name: "genai.findings", unit: "{sighting}", description: "Times that a finding was raised or seen again."}
	ruleErrors        = instrument{name: "genai.rule.errors", unit: "{turn}", description: "Turns on which a rule's condition failed."}
	webhookDeliveries = instrument{name: "genai.webhook.attempts", unit: "{attempt}", description: "Attempts to send a finding to a webhook."}
	budgetSpent       = instrument{name: "genai.budget.spent.usd", unit: "{USD}", description: "Spending in the budget's current period."}
	budgetLimit       = instrument{name: "genai.budget.limit.usd", unit: "{USD}", description: "A budget's soft or hard limit."}
)
