package dialect

import (
	"strings"

	"github.com/otelcolgenai/otelcol-genai/internal/message"
)

// crewAI reads what OpenInference passes on of CrewAI. Without the model's SDK, usage is only in a crew's result.
var crewAI = dialect{
	name: "CrewAI (OpenInference)",
	advice: Advice{
		Usage: "Instrument the model's SDK too, as with openinference-instrumentation-openai.",
	},
	scopes: []string{"instrumentation.crewai"},
	content: contentKeys{
		slotRequest:     "?crew_tasks",
		slotOtherPrompt: "?{crew_agents,crew_inputs}",
	},
	envelopes: []envelope{{sign: `"calling"`, when: "tool_string", arguments: "calling"}},
	read: func(r *reading) {
		if strings.Contains(r.name(), ".kickoff") {
			r.embed(r.content("output.value").Get("token_usage"))
			// An agent's count goes on when it is used again.
			r.cumulative = true
		}
	},
	reshape: func(value any) any {
		tasks, _ := value.([]any)
		if len(tasks) == 0 {
			return nil
		}
		first, _ := tasks[0].(message.Object)
		return message.Object{"role": "user", "content": first["description"]}
	},
	amend: func(attributes message.Object, content *message.Content) {
		if attributes["crew_key"] == nil {
			return
		}
		result, _ := message.Decode(message.FirstText(attributes, "output.value"))
		if fields, ok := result.(message.Object); ok && fields["raw"] != nil {
			content.Output = message.Reply(message.Object{"role": "assistant", "content": fields["raw"]})
		}
	},
}
