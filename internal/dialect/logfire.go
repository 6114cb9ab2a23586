package dialect

import (
	"slices"
	"strings"

	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// logfire reads Pydantic AI, and Logfire's own instrumentations, the OpenAI Agents bridge among them.
var logfire = dialect{
	name: "Pydantic AI and Logfire",
	advice: Advice{
		Content:      "Leave include_content on in InstrumentationSettings.",
		Conversation: `Set gen_ai.conversation.id: Logfire scrubs any key that says "session".`,
	},
	keys: spellings{
		fieldCacheRead:  {"gen_ai.usage.details.cache_read_tokens", "gen_ai.usage.details.cache_read_input_tokens"},
		fieldCacheWrite: {"gen_ai.usage.details.cache_write_tokens", "gen_ai.usage.details.cache_creation_input_tokens"},
		fieldReasoning:  {"gen_ai.usage.details.reasoning_tokens", "gen_ai.usage.details.thoughts_tokens"},
		fieldCost:       {"operation.cost"},
		fieldRun:        {"gen_ai.agent.call.id"},
	},
	marks:  []string{"logfire.span_type", "logfire.msg"},
	scopes: []string{"pydantic-ai"},
	content: contentKeys{
		slotRequest:     "?{request_data,raw_input}",
		slotExchange:    "pydantic_ai.all_messages ?{all_messages_events,events}",
		slotReply:       "?response_data",
		slotAnswer:      "?final_result",
		slotArguments:   "?tool_arguments",
		slotResult:      "?tool_response",
		slotInput:       "?request",
		slotOtherResult: "?result",
		slotDefinitions: "?tools",
		slotOther:       "?logfire.msg",
	},
	structure: structureKeys{
		RoleStructural: "logfire.span_type agent_name",
		RoleCount:      "gen_ai.aggregated_usage.* logfire.level_num",
	},
	pauses: []string{"ApprovalRequired", "CallDeferred"},
	read: func(r *reading) {
		// The span of a streamed call ends when the stream opens, and a log tells of the rest.
		if strings.HasPrefix(r.name(), "streaming response from") {
			r.embed(r.content("response_data").Get("usage"))
			if r.reportsUsage() {
				r.decide(turn.KindChain, turn.OperationStreamEnd)
			}
		}
		// A pending span is a copy of another span's start, and a log is a line dressed as a span.
		if kind := r.attribute("logfire.span_type"); kind == "pending_span" || kind == "log" {
			r.skipped = r.skipped || kind == "pending_span"
			r.decide(turn.KindOther, "")
			return
		}
		const errorLevel = "17"
		if level := r.attribute("logfire.level_num"); len(level) == len(errorLevel) && level >= errorLevel {
			r.failed = true
		}
		switch name := r.name(); {
		case name == "agent run" || strings.HasPrefix(name, "Agent run"):
			r.decide(turn.KindAgent, operationAgent)
		case name == "running tool":
			r.decide(turn.KindTool, turn.OperationTool)
		case strings.HasPrefix(name, "Function: "):
			r.fallback(fieldToolName, r.attribute("name"))
			r.fallback(fieldMCPServer, r.content("mcp_data").Get("server").Str)
			r.decide(turn.KindTool, turn.OperationTool)
		case strings.HasPrefix(name, "Guardrail"):
			r.fallback(fieldGuardrail, r.attribute("name"))
			r.readTriggered(r.attribute("triggered"))
			r.decide(turn.KindGuardrail, operationGuardrail)
		case strings.HasPrefix(name, "MCP: list tools"):
			r.fallback(fieldMCPServer, r.attribute("server"))
			r.decideByMethod("tools/list")
		case strings.HasPrefix(name, "MCP request") || strings.HasPrefix(name, "MCP server handle request"):
			r.fallback(fieldToolName, strings.Clone(r.content("request").Get("params.name").Str))
			r.decideByMethod(r.attribute("rpc.method"))
		case name == "running tools" || name == "running output function" || strings.HasPrefix(name, "Handoff") ||
			strings.HasPrefix(name, "OpenAI Agents trace"):
			r.decide(turn.KindChain, "")
		case strings.HasPrefix(name, "Responses API") || strings.HasPrefix(name, "Chat completion with") ||
			strings.HasPrefix(name, "Chat Completion with") || strings.HasPrefix(name, "Message with"):
			r.fallback(fieldRequestModel, strings.Clone(r.content("request_data").Get("model").Str))
			r.embed(r.content("response_data").Get("usage"))
			r.embedResponse(r.content("response"))
			r.decide(turn.KindModel, turn.OperationChat)
		}
		r.fallback(fieldInput, r.attribute("gen_ai.aggregated_usage.input_tokens"))
		r.fallback(fieldOutput, r.attribute("gen_ai.aggregated_usage.output_tokens"))
		// It counts the start of the prompt that earlier calls left in the cache, which is no usage.
		r.unread = slices.DeleteFunc(r.unread, func(u unreadCount) bool { return strings.HasPrefix(u.key, "pydantic_ai.cache.") })
	},
}
