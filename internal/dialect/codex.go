package dialect

import (
	"strings"

	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// codex reads the internal spans of Codex CLI. genai_events makes its log events into spans too.
var codex = dialect{
	name: "Codex CLI",
	advice: Advice{
		Content: "Set log_user_prompt and log_agent_responses to true under [otel] in config.toml.",
	},
	scopes: []string{"codex"},
	keys: spellings{
		fieldReasoning: {"codex.usage.reasoning_output_tokens"},
		fieldTotal:     {"codex.usage.total_tokens"},
	},
	structure: structureKeys{
		RoleStructural: "mcp_server_origin",
	},
	eventPrefixes: []string{"codex."},
	read: func(r *reading) {
		if r.derived {
			return
		}
		switch name := r.name(); {
		case name == "session_task.turn":
			r.decide(turn.KindAgent, operationAgent)
		case strings.HasSuffix(name, "spawn_agent"), strings.HasSuffix(name, "followup_task"):
			r.decide(turn.KindChain, turn.OperationDelegate)
		case strings.HasPrefix(name, "code_mode."):
			// This is a session of the scripts' runtime.
			r.forget(fieldSession)
		}
	},
}
