package dialect

import (
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// strands reads Strands Agents.
var strands = dialect{
	scopes: []string{"strands"},
	read: func(r *reading) {
		r.decideByOperation(r.text(fieldOperation))
		r.decide(turn.KindChain, "")
		// An agent's usage is that of the Agent object's whole life, not of this turn.
		r.cumulative = r.kind != turn.KindModel
		// Bedrock's total shows where the cache is; with Anthropic's client nothing does.
		r.cacheOutside = r.provider() == providerAnthropic || r.provider() == providerBedrock && !r.has(fieldTotal)
		r.fallback(fieldFirstTokenMillis, r.attribute(keyServerFirstToken))
	},
}
