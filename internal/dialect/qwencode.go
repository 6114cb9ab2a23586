package dialect

import (
	"regexp"

	"github.com/otelcolgenai/otelcol-genai/internal/message"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// qwenCode reads Qwen Code's spans. genai_events makes its log events, which have the content, into spans too.
var qwenCode = dialect{
	name: "Qwen Code",
	advice: Advice{
		Content: "Set telemetry.logPrompts to true in settings.json.",
	},
	scopes:        []string{"qwen-code"},
	eventPrefixes: []string{"qwen-code."},
	amend: func(attributes message.Object, content *message.Content) {
		if attributes["qwen-code.prompt_id"] == nil {
			return
		}
		// The request in its log record runs several prompts together.
		if attributes["gen_ai.input.messages"] == nil {
			content.Input = nil
		}
		removeFromQuestions(content, qwenContext)
	},
	read: func(r *reading) {
		switch r.name() {
		case "qwen-code.hook":
			// It names the tool that it runs around, and reports an error even where no hook is set up.
			r.skipped = true
			r.decide(turn.KindOther, "")
		case "qwen-code.tool.blocked_on_user":
			r.fallback(fieldOutcome, r.attribute("decision"))
			r.decide(turn.KindGuardrail, operationApproval)
		}
	},
}

var qwenContext = regexp.MustCompile(`(?s)<system-reminder>.*?</system-reminder>`)
