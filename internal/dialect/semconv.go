package dialect

import (
	"strings"

	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

const operationAgent = "invoke_agent"

// semconv reads the OTel GenAI conventions of every version, and whatever uses their keys.
var semconv = dialect{
	name: "OTel GenAI conventions",
	advice: Advice{
		Usage:        `Ask streams for their usage: stream_options={"include_usage": true} on OpenAI and its look-alikes.`,
		Content:      "Set OTEL_INSTRUMENTATION_GENAI_CAPTURE_MESSAGE_CONTENT (true, or SPAN_ONLY in newer versions), and export logs too.",
		Conversation: "Set gen_ai.conversation.id or session.id on any span of the turn.",
	},
	keys: spellings{
		fieldOperation:     {"gen_ai.operation.name"},
		fieldErrorType:     {"error.type"},
		fieldStatus:        {"gen_ai.response.status", "gen_ai.tool.status"},
		fieldProvider:      {"gen_ai.provider.name", "gen_ai.system"},
		fieldRequestModel:  {"gen_ai.request.model"},
		fieldResponseModel: {"gen_ai.response.model"},
		fieldResponseID:    {"gen_ai.response.id"},
		fieldFinishReason: {
			"gen_ai.response.finish_reasons", "gen_ai.response.finish_reason", "gen_ai.response.stop_reason",
		},
		fieldServiceTier: {
			"gen_ai.response.service_tier", "openai.response.service_tier", "gen_ai.openai.response.service_tier",
		},
		fieldRequestTier: {"gen_ai.request.service_tier", "openai.request.service_tier", "gen_ai.openai.request.service_tier"},
		fieldInput:       {"gen_ai.usage.input_tokens", "gen_ai.usage.prompt_tokens"},
		fieldOutput:      {"gen_ai.usage.output_tokens", "gen_ai.usage.completion_tokens"},
		fieldTotal:       {"gen_ai.usage.total_tokens"},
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
			"gen_ai.usage.reasoning_output_tokens",
		},
		fieldInputCost:         {"gen_ai.usage.input_cost"},
		fieldOutputCost:        {"gen_ai.usage.output_cost"},
		fieldEstimated:         {"gen_ai.usage.estimated"},
		fieldRetries:           {"http.request.resend_count"},
		fieldFirstTokenSeconds: {"gen_ai.response.time_to_first_chunk", "gen_ai.client.operation.time_to_first_chunk", keyServerFirstToken},
		fieldToolName:          {"gen_ai.tool.name"},
		fieldToolCallID:        {"gen_ai.tool.call.id", "gen_ai.tool.call_id"},
		fieldPrompt:            {"gen_ai.prompt.0.content"},
		fieldConversation:      {"gen_ai.conversation.id", "conversation.id"},
		fieldSession:           {"session.id"},
		fieldUser:              {"user.id", "enduser.id"},
		fieldTenant:            {"tenant.id", "gen_ai.tenant.id"},
		fieldUserMessage:       {"user_message.id"},
		fieldCollection:        {"gen_ai.data_source.id"},
		fieldTopK:              {"gen_ai.retrieval.top_k"},
	},
	content: contentKeys{
		slotSystem:         "gen_ai.system_instructions ?system_prompt",
		slotRequest:        "gen_ai.{input,request}.messages",
		slotFlatRequest:    "gen_ai.prompt",
		slotQuestion:       "?prompt",
		slotReply:          "gen_ai.output.messages",
		slotFlatReply:      "gen_ai.completion",
		slotAnswer:         "gen_ai.response.text",
		slotToolRequests:   "gen_ai.response.tool_calls",
		slotArguments:      "gen_ai.tool.call.arguments ?arguments",
		slotResult:         "gen_ai.tool.call.result ?tool.{result,output}",
		slotQuery:          "gen_ai.retrieval.query{.text,}",
		slotDocuments:      "gen_ai.retrieval.documents",
		slotInput:          "gen_ai.prompt ?input",
		slotOutput:         "gen_ai.completion ?{output,response}",
		slotOtherPrompt:    "gen_ai.prompt.N.{content,tool_calls.N.arguments} gen_ai.{speech.input_text,embeddings.input}",
		slotOtherReply:     "gen_ai.completion.N.content gen_ai.transcription.text",
		slotOtherArguments: "gen_ai.completion.N.{tool_calls.N,function_call}.arguments ?tool_calls",
		slotDefinitions:    "gen_ai.tool.definitions",
		slotOther: `gen_ai.{tool.description,agent.description,event.content,evaluation.explanation}
			gen_ai.memory.{query.text,records} ?{content,message,body}`,
	},
	structure: structureKeys{
		RoleStructural: `gen_ai.{output.type,token.type,workflow.name,prompt.name} gen_ai.{agent,tool}.{name,type,version}
			gen_ai.request.{encoding_formats,reasoning_effort} openai.api.type gen_ai.handoff.{from,to}_agent
			gen_ai.evaluation.{name,score.label} gen_ai.{prompt,completion}.N.{role,finish_reason,tool_calls.N.name,function_call.name}
			role`,
		RoleOpaque: `gen_ai.{agent,task,data_source}.id gen_ai.{prompt,completion}.N.{tool_call_id,tool_calls.N.id}
			{gen_ai,gen_ai.response,gen_ai.openai,gen_ai.openai.response,openai.response}.system_fingerprint
			id model_id response_id tool_call_id call_id`,
		RoleCount: `gen_ai.{usage,cost}.* gen_ai.{embeddings.dimension.count,evaluation.score.value,execute_tool.duration}
			gen_ai.request.{temperature,top_p,top_k,max_tokens,frequency_penalty,presence_penalty,seed,choice.count,stream}
			gen_ai.client.operation.{duration,time_per_output_chunk} index`,
	},
	eventPrefixes: []string{"gen_ai."},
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

// scopesThatInclude follow the conventions even where the provider's API leaves the cache out of input.
var scopesThatInclude = []string{
	"opentelemetry.instrumentation.anthropic", "opentelemetry.instrumentation.langchain", "opentelemetry.util.genai",
	"opentelemetry.instrumentation.genai.", "opentelemetry.instrumentation.google_genai",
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
	case "fetch_response":
		r.decide(turn.KindModel, turn.OperationChat)
		r.doubts |= turn.DoubtFetchedResponse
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
	case verb == operationAgent || verb == turn.OperationTool || verb == turn.OperationSetup:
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
	// A call that failed has its request, and nothing of a response.
	case named && r.has(fieldPrompt) && r.span.Status().Code() == ptrace.StatusCodeError:
		r.decide(turn.KindModel, turn.OperationChat)
	case namespaced(fieldToolName):
		r.decide(turn.KindTool, turn.OperationTool)
	}
}
