package dialect

import (
	"cmp"
	"maps"
	"strings"

	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/plog"
	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/otelcolgenai/otelcol-genai/internal/message"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// event is a span event or a log record: dialects use both for the same things.
type event struct {
	name string
	// fields holds the attributes and the members of a structured body; text is any other body.
	fields message.Object
	text   string
}

// keyEventBody holds the body of a span event, which cannot have one, as JSON.
const keyEventBody = "gen_ai.event.content"

func eventsOf(span ptrace.Span, logs []plog.LogRecord) []event {
	var events []event
	names := map[string]bool{}
	for _, own := range span.Events().All() {
		e := event{name: own.Name(), fields: message.Attributes(own.Attributes())}
		e.addMembers(message.FirstText(e.fields, keyEventBody))
		events, names[e.name] = append(events, e), true
	}
	for _, record := range logs {
		e := event{fields: message.Attributes(record.Attributes())}
		e.name = cmp.Or(record.EventName(), message.FirstText(e.fields, "event.name", "otel.event.name"))
		if e.name != "" && names[e.name] {
			continue // a bridge copied the span's events to logs
		}
		if record.Body().Type() == pcommon.ValueTypeMap {
			maps.Copy(e.fields, message.Attributes(record.Body().Map()))
		} else {
			e.text = record.Body().AsString()
		}
		if strings.HasPrefix(e.name, "gen_ai.") {
			e.addMembers(e.text)
		}
		events = append(events, e)
	}
	return events
}

func (e *event) addMembers(serialised string) {
	body, _ := message.Decode(serialised)
	members, _ := body.(message.Object)
	maps.Copy(e.fields, members)
}

// gather finds the content under the keys that a dialect gives for this event, and under those of any span.
func (e *event) gather(kind turn.Kind) *found {
	f := &found{}
	for _, k := range index.events[e.name] {
		f.add(e.fields, k)
	}
	for s, values := range gather(e.fields, kind) {
		f[s] = append(f[s], values...)
	}
	return f
}

func (e *event) readByDialects(kind turn.Kind) message.Content {
	for _, d := range index.dialects {
		if d.readEvent == nil {
			continue
		}
		if content := d.readEvent(e, kind); !content.IsZero() {
			return content
		}
	}
	return message.Content{}
}

// messagesIn reads the events that hold one message each, and those that hold a whole request or reply.
func messagesIn(events []event, kind turn.Kind) message.Content {
	var each, whole message.Content
	var system []message.Message
	for i := range events {
		switch e := &events[i]; {
		case IsMessageEvent(e.name):
			each.Input = append(each.Input, e.message()...)
			// Bedrock's tool results come as the user's message and as the tool's.
			if n := len(each.Input); n > 1 && each.Input[n-1].ToolCallID != "" && each.Input[n-1].ToolCallID == each.Input[n-2].ToolCallID {
				each.Input = each.Input[:n-1]
			}
		case e.name == eventChoice:
			if len(each.Output) == 0 {
				each.Output = e.choice()
			}
		default:
			content := e.readByDialects(kind)
			if content.IsZero() && e.name != "" {
				content = e.gather(turn.KindModel).messages(false)
			}
			// Some send the system prompt in an event of its own.
			if len(content.Input) == 1 && content.Input[0].Role == message.RoleSystem {
				system, content.Input = content.Input, nil
			}
			whole.Input, whole.Output = message.Fuller(whole.Input, content.Input), message.Fuller(whole.Output, content.Output)
		}
	}
	if len(whole.Input) == 0 || whole.Input[0].Role != message.RoleSystem {
		whole.Input = append(system, whole.Input...)
	}
	return message.Content{Input: message.Fuller(each.Input, whole.Input), Output: message.Fuller(each.Output, whole.Output)}
}

const eventChoice = "gen_ai.choice"

// IsMessageEvent reports whether an event of this name is one message of a prompt, as in the conventions before 1.37.
func IsMessageEvent(name string) bool {
	return strings.HasPrefix(name, "gen_ai.") && strings.HasSuffix(name, ".message")
}

func (e *event) message() []message.Message {
	body := maps.Clone(e.fields)
	body["role"] = strings.TrimSuffix(strings.TrimPrefix(e.name, "gen_ai."), ".message")
	if inner, ok := body["content"].(message.Object); ok && inner["parts"] != nil {
		body["content"] = inner["parts"]
	} else if message.First(body, "content", "tool_calls") == nil && e.text != e.name && !strings.HasPrefix(e.text, "{") {
		body["content"] = e.text
	}
	return asRequest(body)
}

func (e *event) choice() []message.Message {
	body := message.Object{"content": message.First(e.fields, "message", "content"), "tool_calls": e.fields["tool_calls"]}
	if inner, ok := body["content"].(message.Object); ok {
		delete(body, "content")
		maps.Copy(body, inner)
	}
	body["role"] = "assistant"
	return message.Parse(body, message.RoleAssistant)
}
