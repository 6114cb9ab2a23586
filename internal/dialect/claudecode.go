package dialect

import (
	"strconv"
	"strings"

	"go.opentelemetry.io/collector/pdata/plog"

	"github.com/otelcolgenai/otelcol-genai/internal/message"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// claudeCode reads Claude Code's spans, and those of plugins that pass on its usage unchanged.
var claudeCode = dialect{
	name: "Claude Code",
	advice: Advice{
		Content: "Set OTEL_LOG_USER_PROMPTS=1 and OTEL_LOG_TOOL_DETAILS=1.",
	},
	keys: spellings{
		fieldUser:      {"user.account_uuid", "user.account_id"},
		fieldTenant:    {"organization.id"},
		fieldMCPServer: {"anthropic.mcp.server.name"},
	},
	marks: []string{"gen_ai.harness.name"},
	names: []string{"claude_code."},
	content: contentKeys{
		slotQuestion:       "?user_prompt",
		slotAnswer:         "?response.model_output",
		slotArguments:      "?{tool_input,tool_parameters,full_command}",
		slotOtherPrompt:    "?{user_system_prompt,system_prompt_preview,new_context}",
		slotOtherArguments: "?file_path",
	},
	structure: structureKeys{
		RoleStructural: "gen_ai.harness.name decision speed effort anthropic.provider query_source query_source_safe span.type",
		RoleOpaque:     "prompt.id",
		RoleCount:      "attempt event.sequence",
	},
	events:        map[string]eventKeys{"tool.output": {"output": slotResult, "content": slotResult}},
	eventPrefixes: []string{"claude_code."},
	isRecord: func(record plog.LogRecord, scope string) (Place, bool) {
		return PlaceOther, strings.HasPrefix(record.Body().Str(), "claude_code.") || strings.Contains(scope, "claude_code")
	},
	amend: func(attributes message.Object, content *message.Content) {
		content.Aside = content.Aside || IsClaudeCodeAside(message.FirstText(attributes, "query_source_safe"))
		// Every reply is logged against the turn's span, a title's or a subagent's too.
		if attributes["span.type"] == "interaction" && attributes["response.model_output"] == nil {
			content.Output = nil
		}
	},
	read: func(r *reading) {
		step, own := strings.CutPrefix(r.name(), "claude_code.")
		if !own {
			r.cacheOutside = r.attribute("gen_ai.harness.name") == "claude-code"
			return
		}
		// A subagent's spans give its own id as the conversation.
		r.prefer(fieldConversation, r.attribute("session.id"))
		r.failed = r.failed || r.attribute("success") == "false"
		switch step {
		case "interaction":
			r.decide(turn.KindAgent, operationAgent)
		case "llm_request":
			r.readClaudeCodeRequest()
		case "tool":
			r.fallback(fieldMCPServer, strings.Clone(r.content("tool_parameters").Get("mcp_server_name").Str))
			r.decide(turn.KindTool, turn.OperationTool)
		case "tool.execution":
			// The same call as its parent, but only this span knows whether it failed.
			r.decide(turn.KindTool, turn.OperationTool)
			// Its name for an MCP tool is not its parent's.
			r.forget(fieldToolName)
			r.unnamed = true
		case "tool.blocked_on_user":
			r.fallback(fieldOutcome, r.attribute("decision"))
			r.decide(turn.KindGuardrail, operationApproval)
		default:
			r.decide(turn.KindChain, "")
		}
	},
}

func (r *reading) readClaudeCodeRequest() {
	// Its own input_tokens leaves the cache out. Newer versions also have the conventions' key, which includes it.
	r.cacheOutside = r.text(fieldInput) == r.attribute("input_tokens")
	r.normalised = !r.cacheOutside && r.attribute("input_tokens") != ""
	// Its log records know a call by this id.
	r.prefer(fieldResponseID, r.attribute("request_id"))
	r.fallback(fieldServiceTier, r.attribute("speed"))
	if attempt, err := strconv.Atoi(r.attribute("attempt")); err == nil && attempt > 1 {
		r.fallback(fieldRetries, strconv.Itoa(attempt-1))
	}
	// Whatever it calls, it may name Anthropic, and state the cost of one of Anthropic's models.
	if provider := ClaudeCodeProvider(r.attribute("anthropic.provider"), r.model()); provider == "" {
		r.forget(fieldProvider)
		r.forget(fieldCost)
	} else if provider != providerAnthropic {
		r.prefer(fieldProvider, provider)
	}
	r.decide(turn.KindModel, turn.OperationChat)
}

// ClaudeCodeProvider returns the provider of a call by Claude Code. host is its anthropic.provider, which
// older versions lack, and which says firstParty for any gateway. It returns "" for another vendor's model.
func ClaudeCodeProvider(host, model string) string {
	switch {
	case host == "bedrock", host == "mantle", strings.Contains(model, "anthropic.claude"), strings.HasPrefix(model, "arn:aws"):
		return providerBedrock
	case host == "vertex", strings.Contains(model, "claude") && strings.Contains(model, "@"):
		return "gcp.vertex_ai"
	case host == "foundry":
		return "azure.ai.inference"
	case model == "" || containsAny(strings.ToLower(model), "claude", "opus", "sonnet", "haiku"):
		return providerAnthropic
	}
	return ""
}

// IsClaudeCodeAside reports whether a query_source serves the program and not the conversation, as for a title or a summary.
func IsClaudeCodeAside(source string) bool {
	return source != "" && source != "sdk" && source != "main" && source != "subagent" &&
		!strings.HasPrefix(source, "repl_main_thread") && !strings.HasPrefix(source, "agent")
}
