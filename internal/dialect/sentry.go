package dialect

import "strings"

// sentry reads Sentry's AI spans, which name their operation in a key of Sentry's own.
var sentry = dialect{
	name: "Sentry",
	advice: Advice{
		Content: "Set sendDefaultPii to true.",
	},
	keys: spellings{
		fieldCacheRead:  {"gen_ai.usage.input_tokens.cached"},
		fieldCacheWrite: {"gen_ai.usage.input_tokens.cache_write"},
		fieldReasoning:  {"gen_ai.usage.output_tokens.reasoning"},
	},
	marks: []string{"sentry.op"},
	structure: structureKeys{
		RoleStructural: "sentry.{op,origin,source}",
	},
	read: func(r *reading) {
		if operation, ok := strings.CutPrefix(r.attribute("sentry.op"), "gen_ai."); ok {
			r.fallback(fieldOperation, operation)
		}
	},
}
