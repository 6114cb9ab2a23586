package dialect

import (
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// strands reads Strands Agents.
var strands = dialect{
	name: "Strands",
	advice: Advice{
		Conversation: "Put session.id in the trace_attributes of the Agent.",
	},
	marks:  []string{"gen_ai.event.start_time"},
	scopes: []string{"strands"},
	structure: structureKeys{
		RoleStructural: "gen_ai.event.{start,end}_time",
		RoleOpaque:     "{agent_loop,event_loop}.cycle_id",
	},
	// A tool's span tells of its call in the events of a model's.
	events: map[string]eventKeys{
		"gen_ai.tool.message": {"content": slotArguments},
		eventChoice:           {"message": slotResult},
		"gen_ai.client.inference.operation.details": {"gen_ai.input.messages": slotArguments, "gen_ai.output.messages": slotResult},
	},
	envelopes: []envelope{
		{sign: `"tool_call"`, when: `0.parts.#(type=="tool_call")`, arguments: "0.parts.0.arguments"},
		{sign: `"tool_call_response"`, when: `0.parts.#(type=="tool_call_response")`, result: "0.parts.0.response"},
		// What is left of either once masking has dropped it.
		{sign: `[{"role":"tool","parts":[{"type":"text"`, when: "0.role", arguments: "0.parts.0.content", result: "0.parts.0.content"},
	},
	pauses: []string{"InterruptException"},
	read: func(r *reading) {
		// JavaScript puts OTEL_SERVICE_NAME in the place of both its scope and the provider.
		if r.text(fieldProvider) == r.source.scope {
			r.forget(fieldProvider)
		}
		r.decideByOperation(r.text(fieldOperation))
		r.decide(turn.KindChain, "")
		// An agent's usage is that of the Agent object's whole life, not of this turn.
		r.cumulative = r.kind != turn.KindModel
		// Bedrock's total shows where the cache is; with Anthropic's client nothing does.
		r.cacheOutside = r.provider() == providerAnthropic || r.provider() == providerBedrock && !r.has(fieldTotal)
		// Python now adds the cache to input. It sends no version, but older ones lack this key.
		if r.attribute("gen_ai.usage.cache_read.input_tokens") != "" && r.inScope("strands.telemetry") {
			r.cacheOutside = false
		}
		r.fallback(fieldFirstTokenMillis, r.attribute(keyServerFirstToken))
	},
}
