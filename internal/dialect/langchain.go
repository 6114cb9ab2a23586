package dialect

import (
	"strings"

	"github.com/tidwall/gjson"

	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// langChain reads the objects that LangChain's runs take and return, whichever instrumentation sends them.
var langChain = dialect{
	hints: []string{"traceloop.entity.output"},
	content: contentKeys{
		slotInput:  "langchain.chain.inputs",
		slotOutput: "langchain.chain.outputs",
	},
	envelopes: []envelope{{sign: `"tool_call"`, when: `[@this].#(type=="tool_call")`, arguments: "args"}},
	// LangGraph raises to pause and to hand over. Python gives the first no message but the repr of its interrupts.
	pauses: []string{"GraphInterrupt", "NodeInterrupt", "ParentCommand", "(Interrupt(", "[Interrupt("},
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
	text := r.text(fieldSpanOutput)
	if !containsAny(text[:min(len(text), langChainOpening)], `{"lc":`, `{"content":`, `{"graph":`) {
		return gjson.Result{}
	}
	result := gjson.Parse(text)
	// Since LangChain 1, an agent's step returns a command, whose update holds the message.
	for _, wrapper := range []string{"outputs", "update", "messages"} {
		if inner := first(onlyElement(result), wrapper); inner.Exists() {
			result = inner
		}
	}
	result = onlyElement(result)
	if first(result, "lc").Exists() {
		return result.Get("kwargs")
	}
	return result
}

// onlyElement unwraps a list of one.
func onlyElement(value gjson.Result) gjson.Result {
	if value.IsArray() && !value.Get("1").Exists() {
		return value.Get("0")
	}
	return value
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

// isLangChainCacheHit reports whether usage is that of a reply from LangChain's own cache, to which it adds a cost of 0.
func isLangChainCacheHit(usage gjson.Result) bool {
	return usage.Get("total_cost").Raw == "0" && usage.Get("input_tokens").Exists() && !usage.Get("input_cost").Exists()
}
