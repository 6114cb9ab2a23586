package dialect

import (
	"slices"
	"strings"

	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// openLIT reads OpenLIT, which passes on each provider's own way of counting.
var openLIT = dialect{
	name: "OpenLIT",
	advice: Advice{
		Content: "Leave capture_message_content on in openlit.init.",
	},
	keys: spellings{
		fieldCost:    {"gen_ai.usage.cost"},
		fieldSession: {"gen_ai.session.id", "gen_ai.agent.session_id"},
		fieldUser:    {"gen_ai.user.id", "gen_ai.request.user"},
	},
	hints:  []string{"gen_ai.usage.cost", "gen_ai.sdk.version"},
	scopes: []string{"openlit"},
	content: contentKeys{
		slotAnswer:         "gen_ai.agent.finish.output",
		slotArguments:      "gen_ai.tool.{args,input}",
		slotResult:         "gen_ai.tool.output",
		slotInput:          "gen_ai.{workflow,execution}.input",
		slotOutput:         "gen_ai.{workflow,execution}.output",
		slotOtherPrompt:    "gen_ai.request.speech.prompt",
		slotOtherReply:     "gen_ai.content.{reasoning,revised_prompt}",
		slotOtherArguments: "gen_ai.tool.input_kwargs",
		slotOther:          "gen_ai.{agent.step_messages,message.content,memory.input}",
	},
	structure: structureKeys{
		RoleStructural: "gen_ai.sdk.version mcp.operation.name",
		RoleCount:      "gen_ai.{request.is_stream,client.token.usage}",
	},
	read: func(r *reading) {
		if !r.inScope("openlit") && r.attribute("telemetry.sdk.name") != "openlit" && !r.source.resourceIs("telemetry.sdk.name", "openlit") {
			return
		}
		if !r.inScope("litellm", "claude", "langchain", "langgraph", "vercel", "pydantic") {
			r.countsAsProviderDoes()
		}
		// Some failed calls have no attributes, only a name such as "chat gpt-5".
		if operation, model, ok := strings.Cut(r.name(), " "); ok && (operation == turn.OperationChat || operation == turn.OperationEmbeddings) {
			r.fallback(fieldRequestModel, model)
			r.fallback(fieldOperation, operation)
		}
		// This is a sum of its own two counts, whatever they leave out.
		r.unread = slices.DeleteFunc(r.unread, func(u unreadCount) bool { return u.key == "gen_ai.client.token.usage" })
		// Without a stream, its time to first token is the whole duration.
		if r.attribute("gen_ai.request.is_stream") == "false" {
			r.forget(fieldFirstTokenSeconds)
		}
		// For JavaScript, mcp.method holds the tool's name, and the transport is stdio whatever it was.
		if method := r.attribute("mcp.operation.name"); method != "" && r.inScope("@openlit") {
			r.decideByMethod(strings.Replace(method, "_", "/", 1))
			if r.text(fieldMCPTransport) == "stdio" {
				r.forget(fieldMCPTransport)
			}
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
