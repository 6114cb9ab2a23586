package dialect

import (
	"strings"

	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// openLIT reads OpenLIT, which passes on each provider's own way of counting.
var openLIT = dialect{
	keys: spellings{
		fieldCost:      {"gen_ai.usage.cost"},
		fieldSession:   {"gen_ai.session.id", "gen_ai.agent.session_id"},
		fieldUser:      {"gen_ai.user.id", "gen_ai.request.user"},
		fieldArguments: {"gen_ai.tool.args", "gen_ai.tool.input"},
	},
	marks:  []string{"gen_ai.usage.cost", "gen_ai.sdk.version"},
	scopes: []string{"openlit"},
	read: func(r *reading) {
		if !r.inScope("openlit") && r.attribute("telemetry.sdk.name") != "openlit" && !r.source.resourceIs("telemetry.sdk.name", "openlit") {
			return
		}
		normalises := r.inScope("litellm", "claude", "langchain", "langgraph", "vercel", "pydantic")
		r.cacheOutside = r.rawAPILeavesCacheOut() && !normalises
		r.reasoningOutside = r.isGemini() && !normalises
		// Without a stream, its time to first token is the whole duration.
		if r.attribute("gen_ai.request.is_stream") == "false" {
			r.ranks[fieldFirstTokenSeconds] = 0
		}
		switch operation := r.text(fieldOperation); {
		case operation == "vectordb":
			r.decideByDatabase()
		case operation == "mcp_tool_call":
			r.decideByMethod(methodCallTool)
		case operation == "mcp_tool_list" || r.name() == "execute_tool mcp_list_tools":
			r.decideByMethod("tools/list")
		case strings.HasPrefix(operation, "mcp_"):
			r.decide(turn.KindMCP, strings.TrimPrefix(operation, "mcp_"))
		}
	},
}
