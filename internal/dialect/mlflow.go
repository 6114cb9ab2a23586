package dialect

import (
	"strings"

	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// mlflow reads MLflow Tracing, which may send every value JSON-encoded.
var mlflow = dialect{
	name: "MLflow",
	keys: spellings{
		fieldRequestModel: {"mlflow.llm.model"},
		fieldProvider:     {"mlflow.llm.provider"},
		fieldSession:      {"mlflow.trace.session"},
		fieldUser:         {"mlflow.trace.user"},
	},
	marks: []string{"mlflow.spanType"},
	content: contentKeys{
		slotExchange:    "mlflow.chat.messages",
		slotInput:       "mlflow.{spanInputs,traceInputs}",
		slotOutput:      "mlflow.{spanOutputs,traceOutputs}",
		slotOtherReply:  "mlflow.{chunk.value,trace.intermediate_outputs}",
		slotDefinitions: "mlflow.chat.tools",
	},
	structure: structureKeys{
		RoleStructural: "mlflow.spanType",
		RoleOpaque:     "mlflow.traceRequestId",
		RoleUsage:      "mlflow.{chat.tokenUsage,llm.cost}",
	},
	eventPrefixes: []string{"mlflow.chunk."},
	read: func(r *reading) {
		r.decideByLabel(r.attribute("mlflow.spanType"))
		r.unquote(fieldRequestModel, fieldProvider, fieldConversation, fieldSession, fieldUser)
		r.fallback(fieldSession, strings.Clone(r.content("metadata").Get("thread_id").Str))
		if r.kind == turn.KindTool {
			return
		}
		// Unlike Anthropic's object of the same shape, this one is meant to include the cache.
		if c := countsIn(r.usageDocument("mlflow.chat.tokenUsage")); c.Known() {
			c.cacheOutside = false
			r.embedded = c.normalise()
		}
		r.fallback(fieldCost, r.usageDocument("mlflow.llm.cost").Get("total_cost").Raw)
		if r.kind == turn.KindModel {
			if output := r.content("mlflow.spanOutputs"); first(output, "choices", "object", "stop_reason", "candidates").Exists() {
				r.embedResponse(output)
			}
			r.fallback(fieldRequestModel, r.content("mlflow.spanInputs").Get("model").String())
			// It takes the first word of a Bedrock model's id for the provider, even when that is a region.
			if providerOf("", r.text(fieldRequestModel)) == providerBedrock {
				r.prefer(fieldProvider, providerBedrock)
			}
		}
	},
}
