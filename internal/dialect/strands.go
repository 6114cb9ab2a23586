package dialect

import (
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// strands reads Strands Agents.
var strands = dialect{
	marks:  []string{"gen_ai.event.start_time"},
	scopes: []string{"strands"},
	read: func(r *reading) {
		// JavaScript puts OTEL_SERVICE_NAME in the place of both its scope and the provider.
		if r.ranks[fieldProvider] != rankOverride && r.text(fieldProvider) == r.source.scope {
			r.ranks[fieldProvider] = 0
		}
		r.decideByOperation(r.text(fieldOperation))
		r.decide(turn.KindChain, "")
		// An agent's usage is that of the Agent object's whole life, not of this turn.
		r.cumulative = r.kind != turn.KindModel
		// Bedrock's total shows where the cache is; with Anthropic's client nothing does.
		r.cacheOutside = r.provider() == providerAnthropic || r.provider() == providerBedrock && !r.has(fieldTotal)
		r.fallback(fieldFirstTokenMillis, r.attribute(keyServerFirstToken))
	},
}
