package dialect

import (
	"github.com/otelcolgenai/otelcol-genai/internal/message"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// openCode reads the spans that OpenCode has beside those of the Vercel AI SDK.
var openCode = dialect{
	scopes: []string{"^opencode$"},
	amend: func(attributes message.Object, content *message.Content) {
		// A call that offers no tools is for a title or a summary.
		if attributes["ai.telemetry.functionId"] == "session.llm" && attributes["ai.prompt.messages"] != nil && attributes["ai.prompt.tools"] == nil {
			content.Aside = true
		}
	},
	read: func(r *reading) {
		switch r.name() {
		case "Tool.execute":
			// The same call as an ai.toolCall in another branch.
			r.decide(turn.KindOther, "")
		case "TaskTool.execute":
			r.decide(turn.KindChain, turn.OperationDelegate)
		}
	},
}
