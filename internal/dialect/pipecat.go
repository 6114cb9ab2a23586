package dialect

import "github.com/otelcolgenai/otelcol-genai/internal/turn"

// pipecat reads Pipecat, whose trace is a whole conversation.
var pipecat = dialect{
	name:   "Pipecat",
	advice: Advice{Usage: "Set enable_metrics and enable_usage_metrics in PipelineParams."},
	scopes: []string{"^pipecat"},
	structure: structureKeys{
		RoleStructural: "{turn,conversation}.type",
		RoleCount:      "turn.{number,duration_seconds,was_interrupted} metrics.ttfb",
	},
	read: func(r *reading) {
		r.cacheOutside = r.rawAPILeavesCacheOut()
		r.fallback(fieldFirstTokenSeconds, r.attribute("metrics.ttfb"))
		if r.name() == "turn" {
			r.decide(turn.KindChain, "")
		}
	},
}
