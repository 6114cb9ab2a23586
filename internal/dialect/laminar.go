package dialect

import "strings"

// laminar reads Laminar's SDK, whose instrumentations descend from OpenLLMetry's.
var laminar = dialect{
	name:  "Laminar",
	marks: []string{"lmnr.span.type"},
	keys: spellings{
		fieldSession: {"lmnr.association.properties.session_id"},
		fieldUser:    {"lmnr.association.properties.user_id"},
	},
	content:   contentKeys{slotInput: "lmnr.span.input", slotOutput: "lmnr.span.output"},
	structure: structureKeys{RoleStructural: "lmnr.span.{type,sdk_version}"},
	read: func(r *reading) {
		// It adds up the totals of a Gemini stream's pieces, so that what is left over is not the thoughts.
		if strings.HasSuffix(r.name(), "generate_content_stream") {
			r.forget(fieldTotal)
		}
		if label := r.attribute("lmnr.span.type"); label != "DEFAULT" && !r.has(fieldOperation) && !strings.Contains(r.name(), "embed") {
			r.decideByLabel(label)
		}
	},
}
