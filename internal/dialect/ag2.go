package dialect

import "github.com/otelcolgenai/otelcol-genai/internal/turn"

// ag2 reads AG2's telemetry middleware, which passes on each provider's own way of counting.
var ag2 = dialect{
	name:   "AG2",
	advice: Advice{Content: "Leave capture_content on in TelemetryMiddleware."},
	marks:  []string{"ag2.span.type"},
	keys: spellings{
		fieldTotal:     {"ag2.usage.total_tokens"},
		fieldReasoning: {"gen_ai.usage.thinking_tokens"},
	},
	structure: structureKeys{RoleStructural: "ag2.{span.type,usage.kind}"},
	read: func(r *reading) {
		r.countsAsProviderDoes()
		// Its ledger repeats each call as a span. Its other entries are spending that has no span of its own.
		if r.attribute("ag2.usage.kind") == "model_call" {
			r.decide(turn.KindChain, turn.OperationReply)
		}
	},
}
