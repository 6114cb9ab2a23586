package dialect

import (
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// mastra reads Mastra, which follows the conventions but for its MCP calls and ids.
var mastra = dialect{
	name: "Mastra",
	keys: spellings{
		fieldConversation:   {"mastra.metadata.threadId"},
		fieldSession:        {"mastra.metadata.sessionId"},
		fieldUser:           {"mastra.metadata.userId", "mastra.metadata.resourceId"},
		fieldRun:            {"mastra.metadata.runId"},
		fieldMCPServer:      {"mastra.mcp_tool_call.server_name"},
		fieldFirstTokenTime: {"mastra.completion_start_time"},
	},
	marks: []string{"mastra.span.type"},
	content: contentKeys{
		slotInput:       "mastra.{agent_run,model_generation,model_step,tool_call,mcp_tool_call,workflow_run}.input",
		slotOutput:      "mastra.{agent_run,model_generation,model_step,tool_call,mcp_tool_call,workflow_run}.output",
		slotOtherPrompt: "mastra.{processor_run,mapping,generic}.input",
		slotOtherReply:  "mastra.{model_chunk,processor_run,mapping,generic}.output",
	},
	structure: structureKeys{
		RoleStructural: "mastra.{span.type,metadata.toolName,mcp_tool_call.server_version}",
		RoleOpaque:     "mastra.metadata.toolCallId",
	},
	read: func(r *reading) {
		r.viaMCP = r.attribute("mastra.span.type") == "mcp_tool_call"
		r.decideByOperation(r.text(fieldOperation))
		r.decide(turn.KindChain, "")
	},
}
