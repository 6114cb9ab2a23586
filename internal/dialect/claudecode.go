package dialect

import (
	"strconv"
	"strings"

	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// claudeCode reads Claude Code's spans, and those of plugins that pass on its usage unchanged.
var claudeCode = dialect{
	keys: spellings{
		fieldUser:      {"user.account_uuid", "user.account_id"},
		fieldTenant:    {"organization.id"},
		fieldArguments: {"tool_input", "full_command"},
	},
	marks: []string{"gen_ai.harness.name"},
	names: []string{"claude_code."},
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
