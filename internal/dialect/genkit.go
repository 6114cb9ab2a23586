package dialect

import (
	"strings"

	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// genkit reads Genkit, which keeps everything about a model call inside its output.
var genkit = dialect{
	keys: spellings{
		fieldSession: {"genkit:sessionId", "genkit:metadata:sessionId"},
		fieldStatus:  {"genkit:state"},
	},
	marks: []string{"genkit:type"},
	read: func(r *reading) {
		subtype, name := r.attribute("genkit:metadata:subtype"), r.attribute("genkit:name")
		switch subtype {
		case "flow":
			r.decide(turn.KindAgent, operationAgent)
		case "indexer":
			r.decide(turn.KindRetrieval, "add")
		case "":
			r.decide(turn.KindChain, "")
		default:
			r.decideByLabel(strings.TrimSuffix(subtype, ".v2"))
		}
		switch r.kind {
		case turn.KindTool:
			r.fallback(fieldToolName, name)
			r.fallback(fieldArguments, r.attribute("genkit:input"))
		case turn.KindModel:
			if provider, model, ok := strings.Cut(name, "/"); ok {
				r.fallback(fieldProvider, provider)
				name = model
			}
			r.fallback(fieldRequestModel, name)
			r.fallback(fieldPrompt, r.attribute("genkit:input"))
			output := r.content("genkit:output")
			r.fallback(fieldFinishReason, strings.Clone(output.Get("finishReason").Str))
			r.embedResponse(output.Get("raw"))
			r.embedResponse(output.Get("custom"))
			r.embed(output.Get("usage"))
		}
	},
}
