package dialect

// agentScope reads AgentScope's tracing middleware.
var agentScope = dialect{
	name:   "AgentScope",
	scopes: []string{"^agentscope$"},
	keys: spellings{
		fieldCacheRead:  {"agentscope.usage.cache_input_tokens"},
		fieldCacheWrite: {"agentscope.usage.cache_creation_input_tokens"},
	},
	read: func(r *reading) {
		r.cacheOutside = r.rawAPILeavesCacheOut()
		if r.has(fieldToolName) {
			r.fallback(fieldStatus, r.content("gen_ai.tool.call.result").Get("state").Str)
		}
	},
}
