package dialect

import (
	"cmp"
	"slices"
	"strings"

	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/plog"
	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/otelcolgenai/otelcol-genai/internal/message"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// ContentOf returns what a span of the given kind carries, with its events and its log records, oldest first.
func ContentOf(span ptrace.Span, kind turn.Kind, logs []plog.LogRecord) message.Content {
	attributes, events := message.Attributes(span.Attributes()), eventsOf(span, logs)
	own := gather(attributes, kind)
	var content message.Content
	switch kind {
	case turn.KindTool, turn.KindMCP, turn.KindGuardrail:
		content = toolContent(own, events, kind)
	case turn.KindRetrieval:
		content = retrievalContent(own, events)
	default:
		content = own.messages(span.DroppedAttributesCount() > 0)
		fromEvents := messagesIn(events, kind)
		content.Input = own.withSystem(message.Fuller(content.Input, fromEvents.Input))
		content.Output = message.Fuller(content.Output, fromEvents.Output)
	}
	for _, d := range index.dialects {
		if d.amend != nil {
			d.amend(attributes, &content)
		}
	}
	return content
}

// IsAnswerTool reports whether the result of a tool is its agent's answer.
func IsAnswerTool(name string) bool {
	return slices.ContainsFunc(index.dialects, func(d *dialect) bool { return slices.Contains(d.answerTools, name) })
}

// found holds the values of a span or an event by slot, best first.
type found [slotCount][]shaped

func gather(fields message.Object, kind turn.Kind) *found {
	var f found
	for _, keys := range index.slots[:slotOtherPrompt] {
		for _, k := range keys {
			// A key of one word means something else on a span that is not GenAI.
			if kind != turn.KindOther || strings.ContainsAny(k.key, "._:") {
				f.add(fields, k)
			}
		}
	}
	return &f
}

func (f *found) add(fields message.Object, k contentKey) {
	var value any
	switch {
	case k.slot == slotEachArgument:
		value = eachArgument(fields, k.key+".")
	case k.slot.isPrefix():
		if list := message.Unflatten(fields, k.key); len(list) > 0 {
			value = list
		}
	default:
		value = message.First(fields, k.key)
	}
	if value != nil {
		f[k.slot] = append(f[k.slot], shaped{value, k.reshape})
	}
}

// shaped is a value with the rewriting that its messages need, if any.
type shaped struct {
	value   any
	reshape func(any) any
}

// first returns the best value of the slots, as it was sent.
func (f *found) first(slots ...slot) any {
	for _, s := range slots {
		if len(f[s]) > 0 {
			return f[s][0].value
		}
	}
	return nil
}

// fullest returns the account of the slots' messages that shows most, and then the earliest.
func (f *found) fullest(parse func(any) []message.Message, slots ...slot) []message.Message {
	var best []message.Message
	for _, s := range slots {
		for _, v := range f[s] {
			best = message.Fuller(best, parse(v.reshaped()))
		}
	}
	return best
}

func (v shaped) reshaped() any {
	if v.reshape == nil {
		return v.value
	}
	decoded := v.value
	if text, isText := decoded.(string); isText {
		var ok bool
		if decoded, ok = message.Decode(text); !ok {
			return text
		}
	}
	if rewritten := v.reshape(decoded); rewritten != nil {
		return rewritten
	}
	return v.value
}

func asRequest(value any) []message.Message { return message.Parse(value, message.RoleUser) }

// messages reads a request and its reply. An SDK that runs out of attributes drops members of flattened lists.
func (f *found) messages(attributesDropped bool) message.Content {
	flat, whole := f.fullest(asRequest, slotFlatRequest), f.fullest(asRequest, slotRequest, slotInput)
	content := message.Content{Input: message.Fuller(flat, whole), Output: f.reply()}
	// Some SDKs drop the oldest attributes and some the newest. The reply is set last, so it tells which.
	if attributesDropped && len(flat) > 0 && len(f[slotFlatReply]) == 0 {
		if slices.ContainsFunc(whole, func(m message.Message) bool { return m.Role == message.RoleUser && !m.Raw }) {
			content.Input = whole
		} else {
			content.InputCut = true
		}
	}
	if question, ok := f.first(slotQuestion).(string); ok {
		content.Input = message.Fuller(content.Input, asRequest(message.Object{"role": "user", "content": question}))
	}
	exchange := asRequest(f.first(slotExchange))
	if n := len(exchange); n > 1 && exchange[n-1].Role == message.RoleAssistant {
		content.Input, content.Output = message.Fuller(content.Input, exchange[:n-1]), message.Fuller(content.Output, exchange[n-1:])
	} else if len(content.Input) == 0 { // a run that failed
		content.Input = exchange
	}
	content.Input = f.withSystem(content.Input)
	return content
}

func (f *found) reply() []message.Message {
	output := f.fullest(message.Reply, slotFlatReply)
	if answer, requests := f.first(slotAnswer), f.first(slotToolRequests); answer != nil || requests != nil {
		output = message.Fuller(output, message.Reply(message.Object{
			"role": "assistant", "content": answer, "tool_calls": requests, "reasoning": f.first(slotReasoning),
		}))
	}
	return message.Fuller(output, f.fullest(message.Reply, slotReply, slotOutput))
}

func (f *found) withSystem(input []message.Message) []message.Message {
	if slices.ContainsFunc(input, func(m message.Message) bool { return m.Role == message.RoleSystem }) {
		return input
	}
	return append(message.Parse(f.first(slotSystem), message.RoleSystem), input...)
}

func toolContent(own *found, events []event, kind turn.Kind) message.Content {
	var content message.Content
	add := func(f *found) {
		arguments := unwrapArguments(message.ArgumentsText(f.first(slotArguments, slotInput, slotEachArgument)))
		content.Arguments = cmp.Or(content.Arguments, arguments)
		content.Result = cmp.Or(content.Result, message.ResultText(unwrapResult(message.AsText(f.first(slotResult, slotOutput)))))
	}
	add(own)
	for i := range events {
		other := events[i].readByDialects(kind)
		content.Arguments, content.Result = cmp.Or(content.Arguments, other.Arguments), cmp.Or(content.Result, other.Result)
		add(events[i].gather(kind))
	}
	return content
}

func retrievalContent(own *found, events []event) message.Content {
	content := message.Content{
		Query:     message.ArgumentsText(own.first(slotQuery, slotInput)),
		Documents: message.Documents(message.AsList(own.first(slotFlatDocuments, slotDocuments, slotOutput))),
	}
	var fromEvents []message.Document
	for i := range events {
		e := &events[i]
		f := e.gather(turn.KindRetrieval)
		content.Query = cmp.Or(content.Query, message.ArgumentsText(f.first(slotQuery, slotInput)))
		listed := message.AsList(f.first(slotDocuments, slotOutput))
		if len(listed) == 0 && f.first(slotDocumentEvent) != nil {
			listed = []any{e.fields}
		}
		fromEvents = slices.Concat(fromEvents, message.Documents(listed), e.readByDialects(turn.KindRetrieval).Documents)
	}
	if len(content.Documents) == 0 {
		content.Documents = fromEvents
	}
	return content
}

// CutContent reports whether masking cut any value of a span, and whether it cut one that may be its reply.
func CutContent(span ptrace.Span) (anything, reply bool) {
	lists := []pcommon.Map{span.Attributes()}
	for _, event := range span.Events().All() {
		lists = append(lists, event.Attributes())
	}
	for _, attributes := range lists {
		for marked := range attributes.All() {
			if key, ok := strings.CutSuffix(marked, "_truncated"); ok {
				place := DescribeKey(key).Place
				anything, reply = true, reply || place != PlacePrompt && place != placeInput && place != placeToolMessage
			}
		}
	}
	return anything, reply
}
