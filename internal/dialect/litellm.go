package dialect

import (
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// liteLLM reads the LiteLLM SDK and proxy.
var liteLLM = dialect{
	name: "LiteLLM",
	advice: Advice{
		Content: "Set turn_off_message_logging to false.",
	},
	keys: spellings{
		fieldCost:        {"gen_ai.cost.total_cost", "litellm.cost.total"},
		fieldCacheStatus: {"litellm.cache_hit"},
		fieldUser:        {"metadata.user_api_key_end_user_id", "metadata.user_api_key_user_id", "metadata.user_api_key_user_email"},
		fieldTenant:      {"metadata.team_id", "metadata.user_api_key_team_id", "metadata.user_api_key_team_alias", "metadata.user_api_key_org_id"},
		fieldAPIKey:      {"metadata.user_api_key_alias", "metadata.user_api_key_hash"},
	},
	marks: []string{"litellm.call_id", "metadata.usage_object"},
	names: []string{"litellm_request", "raw_gen_ai_request"},
	content: contentKeys{
		slotOtherPrompt: "llm.{openai,anthropic}.messages",
		slotOtherReply:  "llm.openai.choices",
	},
	structure: structureKeys{
		RoleOpaque: "litellm.{call_id,provider.model}",
		RoleCount:  "litellm.cost.*",
		RoleUsage:  "metadata.usage_object llm.{openai,anthropic,bedrock,vertex_ai}.usage",
	},
	read: func(r *reading) {
		if r.name() == "raw_gen_ai_request" {
			r.decide(turn.KindChain, "")
			return
		}
		r.normalised = true
		r.prefer(fieldRequestModel, r.attribute("litellm.provider.model"))
		r.embed(r.usageDocument("metadata.usage_object"))
		if r.content("hidden_params").Get("cache_hit").Bool() { // in versions without a key for it
			r.fallback(fieldCacheStatus, "hit")
		}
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
