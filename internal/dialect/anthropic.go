package dialect

import (
	"slices"
	"strings"

	"github.com/tidwall/gjson"

	"github.com/otelcolgenai/otelcol-genai/internal/message"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// anthropicSDK reads the spans that Anthropic's own SDKs make, and the replies of its API.
var anthropicSDK = dialect{
	name:   "Anthropic SDK",
	scopes: []string{"com.anthropic.sdk"},
	keys: spellings{
		fieldFinishReason: {"anthropic.message.stop_reason"},
		fieldServiceTier:  {"anthropic.usage.service_tier", "anthropic.response.service_tier"},
		fieldRegion:       {"anthropic.usage.inference_geo", "anthropic.response.inference_geo"},
	},
	content: contentKeys{
		slotResult: "anthropic.tool_result.content",
	},
	structure: structureKeys{
		RoleCount: "anthropic.usage.*",
	},
	read: func(r *reading) {
		r.unread = slices.DeleteFunc(r.unread, func(u unreadCount) bool {
			switch u.key {
			case "anthropic.usage.compaction.input_tokens":
				r.compaction.Input = turn.NewCount(u.count)
			case "anthropic.usage.compaction.output_tokens":
				r.compaction.Output = turn.NewCount(u.count)
			default:
				return false
			}
			return true
		})
	},
	amend: func(attributes message.Object, content *message.Content) {
		// Flattened messages pass a compaction's summary off as text, and the API's own reply does not.
		if reply, _ := attributes["output.value"].(string); strings.Contains(reply, `"type":"compaction"`) {
			content.Output = message.Fuller(message.Reply(reply), content.Output)
		}
	},
}

// readCompaction adds up the rounds in which the API summarised the history. Its usage lists them as iterations,
// and leaves them out of its own counts.
func (r *reading) readCompaction(iterations gjson.Result) {
	var sum turn.Usage
	for _, iteration := range iterations.Array() {
		if c := countsIn(iteration); iteration.Get("type").Str == "compaction" {
			sum = sum.Add(c.normalise())
		}
	}
	if sum.Known() {
		r.compaction = sum
	}
}
