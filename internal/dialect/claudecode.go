package dialect

import (
	"strconv"
	"strings"

	"go.opentelemetry.io/collector/pdata/plog"

	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// claudeCode reads Claude Code's spans, and those of plugins that pass on its usage unchanged.
var claudeCode = dialect{
	name: "Claude Code",
	advice: Advice{
		Content: "Set OTEL_LOG_USER_PROMPTS=1 and OTEL_LOG_TOOL_DETAILS=1.",
	},
	keys: spellings{
		fieldUser:   {"user.account_uuid", "user.account_id"},
		fieldTenant: {"organization.id"},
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
		RoleStructural: "gen_ai.harness.name decision speed effort",
		RoleOpaque:     "prompt.id",
		RoleCount:      "attempt event.sequence",
	},
	events:        map[string]eventKeys{"tool.output": {"output": slotResult, "content": slotResult}},
	eventPrefixes: []string{"claude_code."},
	isRecord: func(record plog.LogRecord, scope string) (Place, bool) {
		return PlaceOther, strings.HasPrefix(record.Body().Str(), "claude_code.") || strings.Contains(scope, "claude_code")
	},
	read: func(r *reading) {
		step, own := strings.CutPrefix(r.name(), "claude_code.")
		r.cacheOutside = own || r.attribute("gen_ai.harness.name") == "claude-code"
		if !own {
			return
		}
		r.failed = r.failed || r.attribute("success") == "false"
		switch step {
		case "interaction":
			r.decide(turn.KindAgent, operationAgent)
		case "llm_request":
			r.prefer(fieldResponseID, r.attribute("request_id"))
			r.fallback(fieldServiceTier, r.attribute("speed"))
			if attempt, err := strconv.Atoi(r.attribute("attempt")); err == nil && attempt > 1 {
				r.fallback(fieldRetries, strconv.Itoa(attempt-1))
			}
			r.decide(turn.KindModel, turn.OperationChat)
		case "tool":
			r.fallback(fieldMCPServer, strings.Clone(r.content("tool_parameters").Get("mcp_server_name").Str))
			r.decide(turn.KindTool, turn.OperationTool)
		case "tool.execution":
			// The same call as its parent, but only this span knows whether it failed.
			r.decide(turn.KindTool, turn.OperationTool)
			r.unnamed = true
		case "tool.blocked_on_user":
			r.fallback(fieldOutcome, r.attribute("decision"))
			r.decide(turn.KindGuardrail, operationApproval)
		default:
			r.decide(turn.KindChain, "")
		}
	},
}
