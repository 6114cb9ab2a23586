package dialect

import "github.com/otelcolgenai/otelcol-genai/internal/message"

// anyAgent reads Mozilla's any-agent, which follows the conventions but for its replies.
var anyAgent = dialect{
	name:   "any-agent",
	scopes: []string{"any_agent"},
	content: contentKeys{
		slotOutput: "gen_ai.output",
	},
	reshape: func(value any) any {
		list, _ := value.([]any)
		var requests []any
		for _, element := range list {
			if call, ok := element.(message.Object); ok && call["tool.name"] != nil {
				requests = append(requests, message.Object{"type": "tool_call", "name": call["tool.name"], "arguments": call["tool.args"]})
			}
		}
		if requests == nil {
			return nil
		}
		return requests
	},
}
