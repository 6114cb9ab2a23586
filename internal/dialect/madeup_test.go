package dialect

import (
	"slices"
	"strings"

	"github.com/otelcolgenai/otelcol-genai/internal/message"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// This file is a whole dialect that no code has heard of. TestAMadeUpDialect puts it through the product.

func init() { index = newTables(slices.Insert(slices.Clone(all), 0, &quill)) }

var quill = dialect{
	name:  "Quill",
	marks: []string{"quill.step"},
	keys: spellings{
		fieldRequestModel: {"quill.engine"},
		fieldInput:        {"quill.ink.read"},
		fieldCacheRead:    {"quill.ink.remembered"},
		fieldOutput:       {"quill.ink.written"},
		fieldToolName:     {"quill.errand"},
	},
	content:   contentKeys{slotRequest: "quill.heard", slotAnswer: "quill.said", slotArguments: "quill.errand.slip", slotResult: "quill.errand.back"},
	structure: structureKeys{RoleStructural: "quill.step"},
	envelopes: []envelope{{sign: "slip_number", when: "slip_number", arguments: "order"}},
	read: func(r *reading) {
		r.cacheOutside = true
		if r.attribute("quill.step") == "errand" {
			r.decide(turn.KindTool, turn.OperationTool)
		}
		r.decide(turn.KindModel, turn.OperationChat)
	},
	// Its messages are texts such as "user> hello".
	reshape: func(value any) any {
		var messages []any
		for _, line := range message.AsList(value) {
			role, text, _ := strings.Cut(message.AsText(line), "> ")
			messages = append(messages, message.Object{"role": role, "content": text})
		}
		return messages
	},
}
