package dialect

import (
	"strings"

	"github.com/tidwall/gjson"

	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// langChain names the places where instrumentations put the objects that LangChain's runs return.
var langChain = dialect{
	keys: spellings{
		fieldResult: {
			"traceloop.entity.output", "gen_ai.workflow.output", "langchain.chain.outputs", "langfuse.observation.output", "mlflow.spanOutputs",
		},
	},
	marks: []string{"traceloop.entity.output"},
	read: func(r *reading) {
		// OpenLLMetry for JavaScript names a tool after its class.
		if strings.HasPrefix(r.name(), turn.OperationTool+" Dynamic") {
			message := r.langChainResult()
			r.prefer(fieldToolName, strings.Clone(message.Get("name").Str))
			r.fallback(fieldToolCallID, strings.Clone(message.Get("tool_call_id").Str))
		}
	},
}

// langChainGeneration is the path to the message in what a model's run returns.
const langChainGeneration = "generations.0.0.message.kwargs"

// langChainOpening is how far into a result its message must begin.
const langChainOpening = 40

// langChainResult returns the members of the one message that a run returned, if that is all it returned.
func (r *reading) langChainResult() gjson.Result {
	text := r.text(fieldResult)
	if !containsAny(text[:min(len(text), langChainOpening)], `{"lc":`, `{"content":`) {
		return gjson.Result{}
	}
	result := gjson.Parse(text)
	for _, wrapper := range []string{"outputs", "messages"} {
		if inner := first(result, wrapper); inner.Exists() {
			result = inner
		}
	}
	if result.IsArray() && !result.Get("1").Exists() {
		result = result.Get("0")
	}
	if first(result, "lc").Exists() {
		return result.Get("kwargs")
	}
	return result
}

// readLangChainReply reads a chain that hands on a model's reply. Several instrumentations put less on the
// model's own span than the reply holds.
func (r *reading) readLangChainReply() {
	if message := r.langChainResult(); first(message, "usage_metadata").IsObject() {
		r.embedLangChainMessage(message)
		if r.embedded.Input.Known() && r.embedded.Output.Known() {
			r.operation = turn.OperationReply
		} else {
			r.embedded = turn.Usage{}
		}
	}
}

// embedLangChainMessage takes the served model, the response id and usage from an AIMessage.
func (r *reading) embedLangChainMessage(message gjson.Result) {
	metadata := message.Get("response_metadata")
	r.fallback(fieldResponseModel, strings.Clone(first(metadata, "model_name", "model").Str))
	r.fallback(fieldResponseModel, strings.Clone(message.Get("additional_kwargs.model").Str))
	r.fallback(fieldProvider, strings.Clone(metadata.Get("model_provider").Str))
	// Gemini's client names no provider, and shows thoughts only in the total.
	if metadata.Get("finishReason").Exists() && r.provider() == "" {
		r.fallback(fieldProvider, "gemini")
	}
	r.embed(message.Get("usage_metadata"))
	r.embedResponse(metadata)
	r.fallback(fieldResponseID, strings.Clone(message.Get("id").Str))
}
