package dialect

import (
	"slices"
	"strings"

	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/plog"

	"github.com/otelcolgenai/otelcol-genai/internal/message"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// aws reads OTel's instrumentations of the AWS SDKs, and the log records into which AWS's distribution of OTel
// moves a span's messages, as on Bedrock AgentCore.
var aws = dialect{
	name:   "AWS SDK",
	scopes: []string{"botocore.bedrock", "instrumentation-aws-sdk", "io.opentelemetry.aws-sdk"},
	structure: structureKeys{
		RoleCount: "retry_attempts",
	},
	read: func(r *reading) {
		r.cacheOutside = true
		r.fallback(fieldRetries, r.attribute("retry_attempts"))
		// It names no operation for a model whose request it cannot read.
		if method := r.attribute("rpc.method"); !r.has(fieldOperation) && r.has(fieldRequestModel) && strings.HasPrefix(method, "InvokeModel") {
			switch model := r.model(); {
			case strings.Contains(model, "embed"):
				r.decide(turn.KindModel, turn.OperationEmbeddings)
			case containsAny(model, "image", "canvas", "stability."):
				r.decide(turn.KindModel, "image")
			default:
				r.decide(turn.KindModel, turn.OperationChat)
			}
		}
	},
	readEvent: readMovedMessages,
	isRecord: func(record plog.LogRecord, _ string) (Place, bool) {
		if record.Body().Type() != pcommon.ValueTypeMap {
			return PlaceOther, false
		}
		for side, value := range record.Body().Map().All() {
			if (side == "input" || side == "output") && value.Type() == pcommon.ValueTypeMap {
				if _, ok := value.Map().Get("messages"); ok {
					return PlaceOther, true
				}
			}
		}
		return PlaceOther, false
	},
}

// readMovedMessages reads a body of {input: {messages}, output: {messages}}. They are sorted by role, so the order
// of a history is lost, and only the system prompt, the last question and the reply can be told.
func readMovedMessages(e *event, kind turn.Kind) message.Content {
	input, output := movedMessages(e.fields["input"]), movedMessages(e.fields["output"])
	var content message.Content
	var question []message.Message
	for _, m := range input {
		switch {
		case kind == turn.KindTool:
			content.Arguments = unwrapArguments(message.ArgumentsText(m.content))
		case m.role == "system":
			content.Input = message.Parse(m.content, message.RoleSystem)
		case m.role != "tool":
			question = asRequest(m.content)
		}
	}
	content.Input = append(content.Input, question...)
	// An event's content is history, unless it was a choice. An attribute's is the span's own.
	i := slices.IndexFunc(output, func(m movedMessage) bool { return m.wasChoice })
	if i < 0 {
		i = slices.IndexFunc(output, func(m movedMessage) bool { return !m.wasEvent })
	}
	if i >= 0 && kind == turn.KindTool {
		content.Result = message.ResultText(output[i].content)
	} else if i >= 0 {
		content.Output = message.Reply(output[i].content)
	}
	return content
}

type movedMessage struct {
	role                string
	content             any
	wasEvent, wasChoice bool
}

func movedMessages(side any) []movedMessage {
	wrapper, _ := side.(message.Object)
	list, _ := wrapper["messages"].([]any)
	moved := make([]movedMessage, len(list))
	for i, element := range list {
		fields, _ := element.(message.Object)
		moved[i] = movedMessage{role: message.FirstText(fields, "role"), content: fields["content"]}
		if event, ok := fields["content"].(message.Object); ok {
			moved[i].content = message.First(event, "message", "content")
			moved[i].wasEvent, moved[i].wasChoice = true, event["message"] != nil
		}
	}
	return moved
}
