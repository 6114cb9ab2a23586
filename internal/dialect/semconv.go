package dialect

import (
	"strings"

	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

const operationAgent = "invoke_agent"

// semconv reads the OTel GenAI conventions of every version, and whatever uses their keys.
var semconv = dialect{
	keys: spellings{
		fieldOperation:     {"gen_ai.operation.name"},
		fieldErrorType:     {"error.type"},
		fieldStatus:        {"gen_ai.response.status", "gen_ai.tool.status"},
		fieldProvider:      {"gen_ai.provider.name", "gen_ai.system"},
		fieldRequestModel:  {"gen_ai.request.model"},
		fieldResponseModel: {"gen_ai.response.model"},
		fieldResponseID:    {"gen_ai.response.id"},
		fieldFinishReason: {
			"gen_ai.response.finish_reasons", "gen_ai.response.finish_reason", "gen_ai.response.stop_reason", "anthropic.message.stop_reason",
		},
		fieldServiceTier: {
			"gen_ai.response.service_tier", "openai.response.service_tier", "gen_ai.openai.response.service_tier",
			"anthropic.usage.service_tier", "gen_ai.request.service_tier", "openai.request.service_tier", "gen_ai.openai.request.service_tier",
		},
		fieldInput:  {"gen_ai.usage.input_tokens", "gen_ai.usage.prompt_tokens"},
		fieldOutput: {"gen_ai.usage.output_tokens", "gen_ai.usage.completion_tokens"},
		fieldTotal:  {"gen_ai.usage.total_tokens"},
		fieldCacheRead: {
			"gen_ai.usage.cache_read.input_tokens", "gen_ai.usage.cache_read_input_tokens", "gen_ai.usage.cache_read_tokens",
			"gen_ai.usage.input_cached_tokens", "gen_ai.usage.cached_input_tokens", "gen_ai.usage.prompt_tokens_details.cached_tokens",
		},
		fieldCacheWrite: {
			"gen_ai.usage.cache_write.input_tokens", "gen_ai.usage.cache_creation.input_tokens", "gen_ai.usage.cache_creation_input_tokens",
			"gen_ai.usage.cache_write_input_tokens", "gen_ai.usage.cache_write_tokens", "gen_ai.usage.input_cache_creation",
			"gen_ai.usage.prompt_tokens_details.cache_creation_tokens",
		},
		fieldReasoning: {
			"gen_ai.usage.reasoning.output_tokens", "gen_ai.usage.reasoning_tokens", "gen_ai.usage.completion_tokens_details.reasoning_tokens",
		},
		fieldInputCost:         {"gen_ai.usage.input_cost"},
		fieldOutputCost:        {"gen_ai.usage.output_cost"},
		fieldEstimated:         {"gen_ai.usage.estimated"},
		fieldRetries:           {"http.request.resend_count"},
		fieldFirstTokenSeconds: {"gen_ai.response.time_to_first_chunk", "gen_ai.client.operation.time_to_first_chunk", keyServerFirstToken},
		fieldToolName:          {"gen_ai.tool.name"},
		fieldToolCallID:        {"gen_ai.tool.call.id", "gen_ai.tool.call_id"},
		fieldArguments:         {"gen_ai.tool.call.arguments"},
		fieldPrompt:            {"gen_ai.system_instructions", "gen_ai.input.messages", "gen_ai.prompt", "gen_ai.prompt.0.content"},
		fieldConversation:      {"gen_ai.conversation.id", "conversation.id"},
		fieldSession:           {"session.id"},
		fieldUser:              {"user.id", "enduser.id"},
		fieldTenant:            {"tenant.id", "gen_ai.tenant.id"},
		fieldUserMessage:       {"user_message.id"},
		fieldCollection:        {"gen_ai.data_source.id"},
		fieldTopK:              {"gen_ai.retrieval.top_k"},
	},
	read: func(r *reading) {
		if !r.decided {
			r.decideByOperation(r.text(fieldOperation))
		}
		if !r.decided {
			r.decideByKeys()
		}
		if r.kind == turn.KindModel && !r.has(fieldFinishReason) {
			for _, event := range r.span.Events().All() {
				if reason, ok := event.Attributes().Get("finish_reason"); ok && event.Name() == "gen_ai.choice" {
					r.prefer(fieldFinishReason, reason.Str())
				}
			}
		}
	},
}

const keyServerFirstToken = "gen_ai.server.time_to_first_token"

func (r *reading) decideByOperation(operation string) {
	switch operation {
	case "":
	case "chat", "generate_content", "text_completion", "image", "audio", "realtime", "transcription", "speech_generation":
		r.decide(turn.KindModel, operation)
	case "text_completions", "completion", "chat.completions", "chat.streaming_completions", "text.completions", "responses",
		"response", "llm_call", "call_llm", "generate", "chat_completion", "messages", "generate_text", "stream_text", "generate_object",
		"stream_object", "acompletion", "aresponses", "anthropic_messages":
		r.decide(turn.KindModel, turn.OperationChat)
	case "embeddings", "embedding", "embed", "embed_many", "aembedding":
		r.decide(turn.KindModel, turn.OperationEmbeddings)
	case "rerank":
		r.decide(turn.KindModel, turn.OperationRerank)
	case "execute_tool", "tool_call", "tool":
		r.decide(turn.KindTool, turn.OperationTool)
	case "retrieval", "retrieve", "vector_db_retrieve", "search_memory":
		r.decide(turn.KindRetrieval, turn.OperationQuery)
	case "invoke_agent", "agent_call", "agent":
		r.decide(turn.KindAgent, operationAgent)
	case "guardrail_check", "guardrail", "apply_guardrail":
		r.decide(turn.KindGuardrail, operationGuardrail)
	default:
		r.decide(turn.KindChain, operation)
	}
}

// decideByKeys places a span that names no operation. A model name alone is not enough, since some
// emitters copy it to every span.
func (r *reading) decideByKeys() {
	namespaced := func(f field) bool { return r.has(f) && !r.isBare(f) }
	verb, _, _ := strings.Cut(r.name(), " ")
	usage := r.has(fieldInput) || r.has(fieldOutput)
	named := namespaced(fieldRequestModel) || namespaced(fieldResponseModel)
	switch {
	case verb == operationAgent || verb == turn.OperationTool:
		r.decideByOperation(verb)
	case named && (verb == "chat" || verb == "embeddings" || verb == "embedding" || verb == "text_completion" || verb == "generate_content"):
		r.decideByOperation(verb)
	case namespaced(fieldInput) || namespaced(fieldOutput) || usage && (named || r.has(fieldRequestModel)):
		if strings.Contains(r.model(), "embed") {
			r.decide(turn.KindModel, turn.OperationEmbeddings)
		}
		r.decide(turn.KindModel, turn.OperationChat)
	case namespaced(fieldResponseModel) || namespaced(fieldResponseID) && named:
		r.decide(turn.KindModel, turn.OperationChat)
	case namespaced(fieldToolName):
		r.decide(turn.KindTool, turn.OperationTool)
	}
}
