package dialect

import (
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// langSmith reads LangSmith's export, whose gen_ai.operation.name and gen_ai.system are guesses.
var langSmith = dialect{
	name: "LangSmith",
	advice: Advice{
		Content:      "Unset LANGSMITH_HIDE_INPUTS and LANGSMITH_HIDE_OUTPUTS.",
		Conversation: "Put thread_id in the metadata of the run.",
	},
	keys: spellings{
		fieldConversation: {"langsmith.metadata.thread_id", "langsmith.metadata.conversation_id", "langsmith.metadata.threadId", "langsmith.metadata.conversationId"},
		fieldSession:      {"langsmith.metadata.session_id", "langsmith.metadata.sessionId"},
		fieldUser:         {"langsmith.metadata.user_id", "langsmith.metadata.userId"},
		fieldTenant:       {"langsmith.metadata.tenant_id", "langsmith.metadata.tenantId"},
		fieldRequestModel: {"langsmith.metadata.ls_model_name"},
	},
	marks: []string{"langsmith.span.kind"},
	structure: structureKeys{
		RoleStructural: "langsmith.{span.kind,trace.name,metadata.ls_provider,metadata.ls_model_type}",
		RoleOpaque:     "langsmith.{span.parent_id,span.id,trace.id}",
		RoleCount:      "langsmith.is_root",
		RoleUsage:      "gen_ai.usage.{input,output}_token_details langsmith.{,metadata.}usage_metadata",
	},
	read: func(r *reading) {
		r.decideByLabel(r.attribute("langsmith.span.kind"))
		r.prefer(fieldProvider, r.attribute("langsmith.metadata.ls_provider"))
		// JavaScript records a run's error, and then sets the status to OK.
		for _, event := range r.span.Events().All() {
			r.failed = r.failed || event.Name() == "exception"
		}
		if r.kind == turn.KindTool {
			return
		}
		// On a span of the Vercel AI SDK, its usage is only a poorer copy of the span's own.
		if r.attribute(keyVercelOperation) != "" {
			return
		}
		r.embed(r.usageDocument("langsmith.usage_metadata"))
		if r.kind == turn.KindModel {
			r.embed(r.usageDocument("langsmith.metadata.usage_metadata"))
			r.embedLangChainMessage(r.content("gen_ai.completion").Get(langChainGeneration))
		}
		input, output := r.usageDocument("gen_ai.usage.input_token_details"), r.usageDocument("gen_ai.usage.output_token_details")
		r.embedded.CacheRead = r.embedded.CacheRead.Or(countAt(input, "cache_read", "cached_tokens"))
		r.embedded.CacheWrite = r.embedded.CacheWrite.Or(countAt(input, "cache_creation")).Or(cacheWritesByLifetime(input))
		r.embedded.Reasoning = r.embedded.Reasoning.Or(countAt(output, "reasoning", "reasoning_tokens"))
	},
}
