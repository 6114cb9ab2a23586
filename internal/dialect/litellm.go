package dialect

import (
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// liteLLM reads the LiteLLM SDK and proxy.
var liteLLM = dialect{
	keys: spellings{
		fieldCost:   {"gen_ai.cost.total_cost", "litellm.cost.total"},
		fieldUser:   {"metadata.user_api_key_end_user_id", "metadata.user_api_key_user_id", "metadata.user_api_key_user_email"},
		fieldTenant: {"metadata.team_id", "metadata.user_api_key_team_id", "metadata.user_api_key_team_alias", "metadata.user_api_key_org_id"},
		fieldAPIKey: {"metadata.user_api_key_alias", "metadata.user_api_key_hash"},
	},
	marks: []string{"litellm.call_id", "metadata.usage_object"},
	names: []string{"litellm_request", "raw_gen_ai_request"},
	read: func(r *reading) {
		if r.name() == "raw_gen_ai_request" {
			r.decide(turn.KindChain, "")
			return
		}
		r.normalised = true
		r.prefer(fieldRequestModel, r.attribute("litellm.provider.model"))
		r.embed(r.usageDocument("metadata.usage_object"))
		if r.name() == "litellm_request" {
			switch call := r.attribute("llm.request.type"); {
			case containsAny(call, "embedding"):
				r.decide(turn.KindModel, turn.OperationEmbeddings)
			case containsAny(call, "mcp_tool"):
				r.viaMCP = true
				r.decide(turn.KindTool, turn.OperationTool)
			default:
				r.decide(turn.KindModel, turn.OperationChat)
			}
		}
	},
}
