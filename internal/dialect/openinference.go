package dialect

import (
	"strconv"
	"strings"

	"github.com/tidwall/gjson"

	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// openInference reads OpenInference's instrumentations, the OpenAI Agents bridge among them.
var openInference = dialect{
	name: "OpenInference",
	advice: Advice{
		Content:      "Unset OPENINFERENCE_HIDE_INPUTS and OPENINFERENCE_HIDE_OUTPUTS.",
		Conversation: "Run the turn inside using_session, or set session.id.",
	},
	keys: spellings{
		fieldProvider:      {"llm.provider", "llm.system"},
		fieldRequestModel:  {"llm.model_name", "embedding.model_name", "reranker.model_name", "llm.request.model_name"},
		fieldResponseModel: {"llm.response.model_name"},
		fieldFinishReason:  {"llm.finish_reason"},
		fieldInput:         {"llm.token_count.prompt"},
		fieldOutput:        {"llm.token_count.completion"},
		fieldTotal:         {"llm.token_count.total"},
		fieldCacheRead:     {"llm.token_count.prompt_details.cache_read"},
		fieldCacheWrite:    {"llm.token_count.prompt_details.cache_write"},
		fieldReasoning:     {"llm.token_count.completion_details.reasoning"},
		fieldCost:          {"llm.cost.total"},
		fieldToolName:      {"tool.name"},
		fieldToolCallID:    {"tool.id", "tool_call.id"},
		fieldPrompt:        {"llm.input_messages.0.message.content"},
	},
	marks: []string{"openinference.span.kind"},
	content: contentKeys{
		slotRequest:       "llm.prompts",
		slotFlatRequest:   "llm.input_messages",
		slotFlatReply:     "llm.output_messages",
		slotQuery:         "reranker.query",
		slotFlatDocuments: "retrieval.documents reranker.output_documents",
		slotInput:         "input.value",
		slotOutput:        "output.value",
		slotOtherPrompt: `llm.input_messages.N.message.{content,contents.N.message_content.text,tool_calls.N.tool_call.function.arguments}
			llm.{prompts*,prompt_template.*} embedding.embeddings.N.embedding.text`,
		slotOtherReply:      "llm.output_messages.N.message.{content,contents.N.message_content.text} llm.{choices*,function_call}",
		slotOtherArguments:  "llm.output_messages.N.message.{tool_calls.N.tool_call.function.arguments,function_call_arguments_json}",
		slotFlatDefinitions: "llm.tools",
		slotOther: `retrieval.documents.N.document.{content,metadata} reranker.input_documents.* embedding.embeddings.N.embedding.vector
			llm.invocation_parameters ?{tool.description,tool.parameters,audio.url,audio.transcript}`,
	},
	structure: structureKeys{
		RoleStructural: `openinference.span.kind {input,output}.mime_type agent.{name,role} graph.node.{id,name}
			llm.{input,output}_messages.N.message.{role,tool_calls.N.tool_call.function.name,contents.N.message_content.type}`,
		RoleOpaque: "llm.{input,output}_messages.N.message.{tool_call_id,tool_calls.N.tool_call.id} retrieval.documents.N.document.id",
		RoleCount:  "llm.{token_count,cost}.* retrieval.documents.N.document.score",
	},
	eventPrefixes: []string{"llm."},
	read: func(r *reading) {
		label := r.attribute("openinference.span.kind")
		if r.inScope("openai-agents", "openai_agents") {
			// The bridge calls a listing of MCP tools a tool or a chain, and a handoff a tool.
			if name := r.name(); name == "mcp_tools" {
				r.fallback(fieldMCPServer, strings.Clone(r.content("output.value").Get("server").Str))
				r.decideByMethod("tools/list")
			} else if strings.EqualFold(label, "tool") && (name == "handoff" || strings.HasPrefix(name, "handoff to ")) {
				r.decide(turn.KindChain, "")
			}
		}
		// In LlamaIndex every method of a model's class is an LLM span, even one that only builds the request.
		if r.inScope("llama_index") && containsAny(r.name(), "._prepare_", "._validate_") {
			r.decide(turn.KindChain, "")
		}
		if r.inScope("llama_index") && strings.HasSuffix(r.name(), ".parse_agent_output") {
			r.readLlamaIndexStep()
		}
		r.decideByLabel(label)
		// Versions differ on Bedrock's cache, and the total of a Converse call shows which this one is.
		totalTells := strings.Contains(r.name(), "converse") && r.has(fieldTotal)
		r.cacheOutside = r.cacheOutside || r.inScope("bedrock") && !totalTells || r.inScope("claude_agent_sdk", "claude-agent-sdk")
		switch r.kind {
		case turn.KindRetrieval:
			r.countOpenInferenceDocuments()
		case turn.KindModel:
			r.readOpenInferenceOutput()
			// For an inference profile, JavaScript's name of the model is only that of its vendor.
			if r.inScope("instrumentation-bedrock") {
				r.prefer(fieldRequestModel, strings.Clone(r.content("input.value").Get("modelId").Str))
			}
			if !r.has(fieldRequestModel) {
				r.fallback(fieldRequestModel, strings.Clone(r.content("llm.invocation_parameters").Get("model").Str))
				r.fallback(fieldRequestModel, strings.Clone(r.content("embedding.invocation_parameters").Get("model").Str))
			}
			if r.inScope("instrumentation.vertexai") {
				r.fallback(fieldProvider, providerVertex)
			} else if r.provider() == "" && strings.HasSuffix(r.source.lowerScope, "instrumentation.openai") {
				r.fallback(fieldProvider, "openai")
			}
			// A request with nothing in it fetches a response by its id.
			if r.attribute("input.value") == "{}" && strings.HasPrefix(r.text(fieldResponseID), "resp_") {
				r.doubts |= turn.DoubtFetchedResponse
			}
		}
	},
}

// readOpenInferenceOutput finds what has no attribute: the response id, the dated model and cache writes.
func (r *reading) readOpenInferenceOutput() {
	output := r.content("output.value")
	// The OpenAI Agents bridge lists the one completion.
	if text := r.attribute("output.value"); strings.HasPrefix(text, `[{"id":`) {
		output = gjson.Get(text, "0")
	}
	if attempts := countAt(output, "$metadata.attempts").Value(); attempts > 1 {
		r.fallback(fieldRetries, strconv.FormatInt(attempts-1, 10))
	}
	message := output.Get(langChainGeneration)
	if !message.Exists() {
		// A framework's own result may have an id and a model too, which are not the provider's.
		if first(output, "choices", "object", "stop_reason", "candidates", "stopReason").Exists() {
			r.embedResponse(output)
		}
		return
	}
	r.embedLangChainMessage(message)
}

func (r *reading) countOpenInferenceDocuments() {
	documents := 0
	for key := range r.span.Attributes().All() {
		if rest, ok := strings.CutPrefix(key, "retrieval.documents."); ok {
			index, _, _ := strings.Cut(rest, ".")
			if n, err := strconv.Atoi(index); err == nil {
				documents = max(documents, n+1)
			}
		}
	}
	if documents > 0 {
		r.fallback(fieldDocuments, strconv.Itoa(documents))
	}
}
