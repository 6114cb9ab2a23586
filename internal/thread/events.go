package thread

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/plog"
	"go.opentelemetry.io/collector/pdata/ptrace"
)

// event is a span event or a log record: dialects use both for the same things.
type event struct {
	name string
	// fields holds the attributes and the members of a structured body; text is any other body.
	fields object
	text   string
}

func eventsOf(span ptrace.Span, logs []plog.LogRecord) []event {
	var events []event
	names := map[string]bool{}
	for _, e := range span.Events().All() {
		fields := raw(e.Attributes())
		if body, ok := decode(firstText(fields, "gen_ai.event.content")); ok {
			members, _ := body.(object)
			maps.Copy(fields, members)
		}
		events = append(events, event{name: e.Name(), fields: fields})
		names[e.Name()] = true
	}
	for _, record := range logs {
		e := event{fields: raw(record.Attributes())}
		e.name = cmp.Or(record.EventName(), firstText(e.fields, "event.name", "otel.event.name"))
		if e.name != "" && names[e.name] {
			continue // a bridge copied the span's events to logs
		}
		if record.Body().Type() == pcommon.ValueTypeMap {
			maps.Copy(e.fields, raw(record.Body().Map()))
		} else {
			e.text = record.Body().AsString()
			if body, ok := decode(e.text); ok && strings.HasPrefix(e.name, "gen_ai.") {
				members, _ := body.(object)
				maps.Copy(e.fields, members)
			}
		}
		events = append(events, e)
	}
	return events
}

var roleOfEvent = map[string]string{
	"gen_ai.system.message": "system", "gen_ai.user.message": "user",
	"gen_ai.assistant.message": "assistant", "gen_ai.tool.message": "tool",
}

// readEvents reads events that hold one message each, and those that hold a whole request or reply.
func readEvents(events []event) Content {
	var each, whole Content
	for _, e := range events {
		if role, ok := roleOfEvent[e.name]; ok {
			body := maps.Clone(e.fields)
			body["role"] = role
			if inner, ok := body["content"].(object); ok && inner["parts"] != nil {
				body["content"] = inner["parts"]
			} else if first(body, "content", "tool_calls") == nil && e.text != e.name && !strings.HasPrefix(e.text, "{") {
				body["content"] = e.text
			}
			each.Input = append(each.Input, parse(body, RoleUser)...)
			continue
		}
		if e.name == "gen_ai.choice" {
			if len(each.Output) == 0 {
				each.Output = choice(e.fields)
			}
			continue
		}
		var found Content
		if e.name != "" {
			found = readMessages(e.fields)
		}
		if found.IsZero() {
			found = readSpringLine(e.text)
		}
		whole.Input, whole.Output = fuller(whole.Input, found.Input), fuller(whole.Output, found.Output)
	}
	return Content{Input: fuller(each.Input, whole.Input), Output: fuller(each.Output, whole.Output)}
}

func choice(fields object) []Message {
	body := object{"content": first(fields, "message", "content"), "tool_calls": fields["tool_calls"]}
	if message, ok := body["content"].(object); ok {
		delete(body, "content")
		maps.Copy(body, message)
	}
	body["role"] = "assistant"
	return parse(body, RoleAssistant)
}

// readSpringLine reads the log lines in which Spring AI lists the texts of a prompt or a completion.
func readSpringLine(line string) Content {
	heading, list, _ := strings.Cut(line, ":")
	switch heading {
	case "Chat Model Completion", "Chat Client Completion":
		return Content{Output: parse(object{"role": "assistant", "content": strings.Join(springList(list), "\n")}, RoleAssistant)}
	case "Chat Model Prompt Content", "Chat Client Prompt Content":
		// The line names no roles: the user speaks last and in turn, and an opening to spare is the system's.
		texts := springList(list)
		messages := make([]Message, len(texts))
		for i, text := range texts {
			messages[i] = Message{Role: RoleUser, Text: text}
			if (len(texts)-i)%2 == 0 {
				messages[i].Role = RoleAssistant
				if i == 0 {
					messages[i].Role = RoleSystem
				}
			}
		}
		if strings.Contains(list, `"user":"`) || strings.Contains(list, `"system":"`) {
			messages = springPairs(list)
		}
		return Content{Input: messages}
	}
	return Content{}
}

// springList splits ["a", "b"], in which nothing is escaped. Tool calls and their results leave blanks.
func springList(list string) []string {
	list = strings.TrimSpace(list)
	if list == "[]" {
		return nil
	}
	list = strings.TrimSuffix(strings.TrimPrefix(list, `["`), `"]`)
	return slices.DeleteFunc(strings.Split(list, `", "`), func(text string) bool { return text == "null" || withheld(text) })
}

// springPairs reads the chat client's form, ["system":"a", "user":"b"].
func springPairs(list string) []Message {
	var messages []Message
	for _, pair := range springList(list) {
		name, text, _ := strings.Cut(pair, `":"`)
		if role, ok := roleNamed(name); ok {
			messages = append(messages, Message{Role: role, Text: text, Omitted: text == ""})
		} else if n := len(messages); n > 0 {
			messages[n-1].Text += `", "` + pair
		}
	}
	return messages
}
