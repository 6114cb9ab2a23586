package dialect

import (
	"strings"

	"github.com/tidwall/gjson"

	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

const keyVercelOperation = "ai.operationId"

// vercel reads the ai.* spans of the Vercel AI SDK 4 to 7. Its newest form follows the conventions.
var vercel = dialect{
	name: "Vercel AI SDK",
	advice: Advice{
		Content:      "Leave recordInputs and recordOutputs on in the telemetry settings.",
		Conversation: "Put sessionId in the metadata of the telemetry settings.",
	},
	keys: spellings{
		fieldProvider:         {"ai.model.provider"},
		fieldRequestModel:     {"ai.model.id"},
		fieldResponseModel:    {"ai.response.model"},
		fieldResponseID:       {"ai.response.id"},
		fieldFinishReason:     {"ai.response.finishReason", "ai.finishReason"},
		fieldInput:            {"ai.usage.inputTokens", "ai.usage.promptTokens", "ai.usage.tokens"},
		fieldOutput:           {"ai.usage.outputTokens", "ai.usage.completionTokens"},
		fieldTotal:            {"ai.usage.totalTokens"},
		fieldCacheRead:        {"ai.usage.inputTokenDetails.cacheReadTokens", "ai.usage.cachedInputTokens"},
		fieldCacheWrite:       {"ai.usage.inputTokenDetails.cacheWriteTokens"},
		fieldReasoning:        {"ai.usage.outputTokenDetails.reasoningTokens", "ai.usage.reasoningTokens"},
		fieldFirstTokenMillis: {"ai.response.msToFirstChunk", "ai.stream.msToFirstChunk"},
		fieldToolName:         {"ai.toolCall.name"},
		fieldToolCallID:       {"ai.toolCall.id"},
		fieldConversation:     vercelMetadata("conversationId", "conversation_id", "threadId", "thread_id", "chatId"),
		fieldSession:          vercelMetadata("sessionId", "session_id"),
		fieldUser:             vercelMetadata("userId", "user_id"),
		fieldTenant:           vercelMetadata("tenantId", "tenant_id"),
	},
	marks:  []string{keyVercelOperation},
	scopes: []string{"^gen_ai$"},
	content: contentKeys{
		slotRequest:      "ai.prompt{.messages,}",
		slotAnswer:       "ai.{response,result}.{text,object}",
		slotReasoning:    "ai.{response,result}.reasoning",
		slotToolRequests: "ai.{response,result}.toolCalls",
		slotArguments:    "ai.toolCall.{args,input}",
		slotResult:       "ai.toolCall.{result,output}",
		slotOtherPrompt:  "ai.value{,s}",
		slotOtherReply:   "ai.{response,result}.files",
		slotDefinitions:  "ai.prompt.tools",
		slotOther:        "ai.{prompt.toolChoice,embedding,embeddings,documents,ranking,schema*,response.providerMetadata}",
	},
	structure: structureKeys{
		RoleStructural: "ai.{operationId,response.timestamp,telemetry.functionId,prompt.format}",
		RoleCount:      "ai.usage.* ai.{response.msToFinish,settings.maxRetries,settings.maxSteps}",
	},
	read: func(r *reading) {
		switch id := r.attribute(keyVercelOperation); {
		case id == "":
			return
		case strings.HasSuffix(id, ".doGenerate") || strings.HasSuffix(id, ".doStream"):
			r.decide(turn.KindModel, turn.OperationChat)
		case strings.HasSuffix(id, ".doEmbed"):
			r.decide(turn.KindModel, turn.OperationEmbeddings)
		case strings.HasSuffix(id, ".doRerank"):
			r.decide(turn.KindModel, turn.OperationRerank)
		case id == "ai.toolCall":
			r.decide(turn.KindTool, turn.OperationTool)
		default:
			// Not an agent: the SDK's operation may itself sit inside another library's span of the same call.
			r.decide(turn.KindChain, id)
		}
		// Since version 6 the counts are normalised, and say so by giving the uncached part apart.
		if r.attribute("ai.usage.inputTokenDetails.noCacheTokens") != "" {
			r.normalised = true
			return
		}
		// The spans of generateObject do not say so, but name the version.
		if agent := r.attribute("ai.request.headers.user-agent"); !containsAny(agent, "ai/6.", "ai/7.") {
			r.cacheOutside, r.reasoningOutside = r.rawAPILeavesCacheOut(), r.isGemini()
		}
		// Any other total was added up from input and output by a span processor.
		if r.ranks[fieldTotal] != rankOverride {
			r.forget(fieldTotal)
			r.fallback(fieldTotal, r.attribute("ai.usage.totalTokens"))
		}
		r.content("ai.response.providerMetadata").ForEach(func(_, metadata gjson.Result) bool {
			r.embed(first(metadata, "usage", "usageMetadata"))
			r.embed(metadata)
			r.fallback(fieldServiceTier, strings.Clone(metadata.Get("serviceTier").Str))
			return true
		})
	},
}

func vercelMetadata(names ...string) []string {
	var keys []string
	for _, name := range names {
		keys = append(keys, "ai.telemetry.metadata."+name, "ai.settings.context."+name)
	}
	return keys
}
