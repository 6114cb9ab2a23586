package dialect

import (
	"strings"

	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// openLLMetry reads Traceloop's OpenLLMetry, before and after its move to the conventions.
var openLLMetry = dialect{
	name: "OpenLLMetry",
	advice: Advice{
		Content:      "Unset TRACELOOP_TRACE_CONTENT.",
		Conversation: "Put session_id among the association properties.",
	},
	keys: spellings{
		fieldBaseURL:      {"gen_ai.openai.api_base", "openai.api_base"},
		fieldTotal:        {"llm.usage.total_tokens"},
		fieldReasoning:    {"llm.usage.reasoning_tokens"},
		fieldFinishReason: {"gen_ai.completion.0.finish_reason", "llm.response.finish_reason", "llm.response.stop_reason"},
		fieldConversation: traceloopProperties("conversation_id", "thread_id", "chat_id", "conversationId", "threadId", "chatId"),
		fieldSession:      traceloopProperties("session_id", "sessionId"),
		fieldUser:         append(traceloopProperties("user_id", "userId"), "llm.user", "gen_ai.user"),
		fieldTenant:       traceloopProperties("tenant_id", "customer_id", "org_id", "tenantId"),
	},
	marks:  []string{"traceloop.span.kind", "llm.request.type"},
	scopes: []string{"traceloop", "opentelemetry.instrumentation.bedrock", "opentelemetry.instrumentation.mcp", "google_generativeai", "instrumentation.vertexai"},
	content: contentKeys{
		slotInput:           "traceloop.entity.input gen_ai.task.input",
		slotOutput:          "traceloop.entity.output gen_ai.task.output",
		slotDocumentEvent:   "db.query.result.{id,document} db.search.result.id",
		slotOtherPrompt:     "traceloop.prompt.*",
		slotFlatDefinitions: "llm.request.functions",
		slotOther:           "db.{query.result.*,search.result.entity} db.{query,search}.embeddings.vector",
	},
	structure: structureKeys{
		RoleStructural: "traceloop.{span.kind,entity.name,entity.path,workflow.name} llm.request.{type,reasoning_effort,functions.N.name}",
		RoleCount:      "llm.usage.* {llm,gen_ai}.is_streaming",
	},
	envelopes: []envelope{
		{sign: "input_str", when: "tags", arguments: "inputs"},
		{sign: "input_str", when: "tags", arguments: "input_str"},
		{sign: "tool_name", when: "tool_name", arguments: "arguments"},
		{sign: `"kwargs"`, when: "kwargs.tags", result: "output"},
	},
	read: func(r *reading) {
		r.cacheOutside = r.cacheOutside || r.inScope("@traceloop/instrumentation-anthropic", "instrumentation-bedrock", "instrumentation.bedrock")
		r.reasoningOutside = r.reasoningOutside || r.inScope("google_generativeai", "google-generativeai", "vertexai")
		label := r.attribute("traceloop.span.kind")
		if method, ok := strings.CutSuffix(r.name(), ".mcp"); ok {
			r.fallback(fieldToolName, strings.Clone(first(r.content("traceloop.entity.input"), "params.name", "name").Str))
			r.decideByMethod(method)
		}
		if label == "tool" {
			r.fallback(fieldToolName, r.attribute("traceloop.entity.name"))
			r.fallback(fieldToolName, strings.TrimSuffix(r.name(), ".tool"))
			r.viaMCP = r.viaMCP || r.inScope("mcp")
		}
		// A generic task leaves the decision to the operation, where the span names one.
		if label != "task" || !r.has(fieldOperation) {
			r.decideByLabel(label)
		}
		if request := r.attribute("llm.request.type"); !r.has(fieldOperation) && !isPlaceholder(request) {
			r.decideByLabel(request)
		}
		if r.inScope("mcp") && r.kind == turn.KindOther && !r.has(fieldOperation) {
			r.decide(turn.KindChain, "")
		}
	},
}

func traceloopProperties(names ...string) []string {
	keys := make([]string, len(names))
	for i, name := range names {
		keys[i] = "traceloop.association.properties." + name
	}
	return keys
}
