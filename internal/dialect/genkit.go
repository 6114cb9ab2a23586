package dialect

import (
	"strings"

	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// genkit reads Genkit, which keeps everything about a model call inside its output.
var genkit = dialect{
	name: "Genkit",
	keys: spellings{
		fieldSession: {"genkit:sessionId", "genkit:metadata:sessionId"},
		fieldStatus:  {"genkit:state"},
	},
	marks: []string{"genkit:type"},
	content: contentKeys{
		slotInput:  "genkit:input",
		slotOutput: "genkit:output",
	},
	structure: structureKeys{
		RoleStructural: "genkit:{name,type,metadata:subtype}",
		RoleCount:      "genkit:isRoot",
	},
	pauses: []string{"ToolInterruptError"},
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
		case turn.KindModel:
			if provider, model, ok := strings.Cut(name, "/"); ok {
				r.fallback(fieldProvider, provider)
				name = model
			}
			r.fallback(fieldRequestModel, name)
			output := r.content("genkit:output")
			r.fallback(fieldFinishReason, strings.Clone(output.Get("finishReason").Str))
			r.embedResponse(output.Get("raw"))
			r.embedResponse(output.Get("custom"))
			r.embed(output.Get("usage"))
		}
	},
}
