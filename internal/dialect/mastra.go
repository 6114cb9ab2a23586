package dialect

import (
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// mastra reads Mastra, which follows the conventions but for its MCP calls and ids.
var mastra = dialect{
	keys: spellings{
		fieldConversation:   {"mastra.metadata.threadId"},
		fieldSession:        {"mastra.metadata.sessionId"},
		fieldUser:           {"mastra.metadata.userId", "mastra.metadata.resourceId"},
		fieldRun:            {"mastra.metadata.runId"},
		fieldMCPServer:      {"mastra.mcp_tool_call.server_name"},
		fieldFirstTokenTime: {"mastra.completion_start_time"},
	},
	marks: []string{"mastra.span.type"},
	read: func(r *reading) {
		r.viaMCP = r.attribute("mastra.span.type") == "mcp_tool_call"
		r.decideByOperation(r.text(fieldOperation))
		r.decide(turn.KindChain, "")
	},
}
