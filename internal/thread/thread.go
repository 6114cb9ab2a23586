// Package thread joins the messages of a conversation's spans, without the history that each call repeats.
package thread

import (
	"cmp"
	"hash/maphash"
	"slices"
	"strings"
	"time"

	"github.com/otelcolgenai/otelcol-genai/internal/dialect"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// Entry is a message in its place in a thread.
type Entry struct {
	Message
	SpanID turn.SpanID `json:"span_id,omitzero"`
	Time   time.Time   `json:"time"`
	// History marks a message that was sent as context, and belongs to no turn of the thread.
	History bool `json:"history,omitempty"`
}

// Thread remembers what a conversation has shown so far.
type Thread struct {
	seed  maphash.Seed
	shown map[uint64]bool
}

// New returns an empty thread.
func New() *Thread { return &Thread{seed: maphash.MakeSeed(), shown: map[uint64]bool{}} }

// Add returns the messages that a turn adds to the thread. Turns come oldest first.
func (th *Thread) Add(t *Turn) []Entry {
	w := &writer{Thread: th, entries: []Entry{}, asked: map[uint64]bool{}, opensThread: len(th.shown) == 0, lastReply: -1}
	for _, step := range w.plan(t) {
		step.write()
	}
	if n := len(w.entries); n > 0 && dialect.IsAnswerTool(w.entries[n-1].ToolName) {
		last := w.entries[n-1]
		w.write(Entry{Message: Message{Role: RoleAssistant, Text: last.Text, Omitted: last.Omitted}, SpanID: last.SpanID, Time: last.Time})
	}
	return w.entries
}

// writer writes the entries of one turn.
type writer struct {
	*Thread
	entries     []Entry
	opensThread bool
	// hasPrompt is set when any call of the turn has its input.
	hasPrompt bool
	// asked holds this turn's questions and tool results, each with the number of replies before it.
	asked map[uint64]bool
	// called is set after the first model call, and replyShown while the last call's reply was captured.
	called, replyShown bool
	// awaitsResults is set when the last call asked for tools.
	awaitsResults bool
	// lastReply is the index of the last entry, if that is a reply or only tools' results follow it; else -1.
	lastReply int
	// requests await a tool call, and results await the call that sends them back to the model.
	requests []requestAt
	results  []int
}

type requestAt struct{ entry, index int }

func (w *writer) call(call *turn.Call, content Content) {
	if content.InputCut { // what is left of it may all be history
		content.Input = slices.DeleteFunc(slices.Clone(content.Input), func(m Message) bool { return m.Role != RoleSystem })
	}
	w.input(content.Input, call.SpanID, call.Start)
	if len(w.entries) == 0 && len(content.Input) == 0 && !w.hasPrompt || content.InputCut && !w.called && len(w.asked) == 0 {
		w.write(Entry{Message: Message{Role: RoleUser, Omitted: true}, SpanID: call.SpanID, Time: call.Start})
	}
	output := content.Output
	if len(output) == 0 && call.Status == turn.StatusOK {
		output = []Message{{Role: RoleAssistant, Omitted: true}}
	}
	for _, message := range output {
		w.write(Entry{Message: message, SpanID: call.SpanID, Time: endOf(&call.Outcome)})
	}
	w.called, w.awaitsResults = true, strings.Contains(call.FinishReason, "tool") || (call.Status != turn.StatusOK && w.awaitsResults)
	w.replyShown = slices.ContainsFunc(output, func(m Message) bool { return !m.Omitted }) || (len(output) == 0 && w.replyShown)
}

// input writes what is new in a prompt. All up to the model's last reply in it is history.
func (w *writer) input(messages []Message, span turn.SpanID, at time.Time) {
	lastReply, lastQuestion, replies := -1, -1, 0
	for i, message := range messages {
		if message.Role == RoleAssistant && i < len(messages)-1 { // at the very end it is a prefill
			lastReply = i
			replies++
		} else if message.Role == RoleUser {
			lastQuestion = i
		}
	}
	opening := !w.called && len(w.asked) == 0
	// Replies in the history differ too much in form to be known again for sure, so they go with their question.
	newExchange := opening && w.opensThread
	for i, message := range messages {
		entry := Entry{Message: message, SpanID: span, Time: at}
		switch {
		case message.Role == RoleSystem:
			if !w.shown[w.identity(&message)] {
				w.write(entry)
			}
		case i <= lastReply:
			if message.Role == RoleUser && (!opening || !w.opensThread) {
				// Memory keeps a question as it was asked, while its own prompt may have had context added.
				answer := &messages[i+1]
				newExchange = !w.shown[w.opening(&message)] && (answer.Text == "" || !w.shown[w.opening(answer)])
			}
			if entry.History = opening; newExchange && (opening || message.Role == RoleUser) {
				w.write(entry)
			} else if i == lastReply && !w.replyShown && !message.Omitted {
				w.fillReply(message)
			}
		case message.Role == RoleTool && opening && i < lastQuestion:
			// The last tool of an earlier turn, which gave its answer.
			entry.History = true
			if newExchange {
				w.write(entry)
			}
		case message.Raw && len(w.asked) > 0:
		case message.Role == RoleTool:
			w.result(entry, replies)
		case message.Role == RoleUser && message.Omitted && w.awaitsResults && !besideResult(messages, i):
			entry.Role = RoleTool // Anthropic's API has the user bring tools' results
			w.result(entry, replies)
		case i == lastQuestion:
			// Said again in a later turn or after another reply, the same words are a new message.
			if key := w.identity(&message) + uint64(replies); !w.asked[key] {
				w.asked[key] = true
				w.write(entry)
			}
		case message.Role == RoleUser && !w.shown[w.identity(&message)]:
			w.write(entry)
		}
	}
}

// besideResult reports whether a tool's result comes just before or after a message.
func besideResult(messages []Message, i int) bool {
	return i > 0 && messages[i-1].Role == RoleTool || i+1 < len(messages) && messages[i+1].Role == RoleTool
}

// fillReply completes a reply that was not captured from the next prompt, which repeats it.
func (w *writer) fillReply(message Message) {
	if w.lastReply >= 0 && w.entries[w.lastReply].Omitted {
		w.entries[w.lastReply].Message = message
	}
}

// answer writes an agent's output, in the place of its last call's reply if that was not captured.
func (w *writer) answer(messages []Message, span turn.SpanID, at time.Time) {
	text := lastText(messages, RoleAssistant)
	message := Message{Role: RoleAssistant, Text: text}
	if n := len(w.entries); n > 0 && w.entries[n-1].Role == RoleAssistant {
		if last := &w.entries[n-1]; last.Omitted || last.Text == text {
			last.Text, last.Omitted = text, false
			return
		}
	}
	w.write(Entry{Message: message, SpanID: span, Time: at})
}

// droppedAnswer ends a thread whose agent answered from a tool's result or after a failed call, in words that masking dropped.
func (w *writer) droppedAnswer(span turn.SpanID, at time.Time) {
	if n := len(w.entries); n > 0 && w.entries[n-1].Role != RoleAssistant {
		w.write(Entry{Message: Message{Role: RoleAssistant, Omitted: true}, SpanID: span, Time: at})
	}
}

func (w *writer) tool(tool *turn.Tool, content Content) {
	request := w.requestOf(tool)
	request.Arguments = cmp.Or(request.Arguments, content.Arguments)
	w.results, w.awaitsResults = append(w.results, len(w.entries)), w.called
	w.write(Entry{SpanID: tool.SpanID, Time: endOf(&tool.Outcome), Message: Message{
		Role: RoleTool, Text: content.Result, Omitted: content.Result == "",
		ToolCallID: cmp.Or(request.ID, tool.CallID), ToolName: tool.Name,
	}})
}

func (w *writer) request(at requestAt) *ToolRequest { return &w.entries[at.entry].ToolCalls[at.index] }

// requestOf finds the model's request for a tool call, and adds one where none was captured.
func (w *writer) requestOf(tool *turn.Tool) *ToolRequest {
	at := w.request
	i := slices.IndexFunc(w.requests, func(r requestAt) bool { return tool.CallID != "" && at(r).ID == tool.CallID })
	if i < 0 { // frameworks put a server's name before a tool's, and make up ids of their own
		i = slices.IndexFunc(w.requests, func(r requestAt) bool {
			return strings.HasSuffix(at(r).Name, tool.Name) || strings.HasSuffix(tool.Name, at(r).Name)
		})
	}
	if i >= 0 {
		request := at(w.requests[i])
		w.requests = slices.Delete(w.requests, i, i+1)
		return request
	}
	if w.replyShown || w.lastReply < 0 {
		w.write(Entry{Message: Message{Role: RoleAssistant}, Time: tool.Start})
	}
	reply := &w.entries[w.lastReply]
	reply.ToolCalls, reply.Omitted = append(reply.ToolCalls, ToolRequest{ID: tool.CallID, Name: tool.Name}), false
	return &reply.ToolCalls[len(reply.ToolCalls)-1]
}

// result takes a tool's result from a prompt. The tool's own span has usually shown it already.
func (w *writer) result(entry Entry, replies int) {
	key := w.identity(&entry.Message) + uint64(replies)
	i := slices.IndexFunc(w.results, func(at int) bool { return w.entries[at].ToolCallID == entry.ToolCallID })
	if i < 0 {
		// Some instrumentations give a call one id on the tool's span and another in the prompt.
		i = slices.IndexFunc(w.results, func(at int) bool {
			shown := &w.entries[at]
			return shown.ToolCallID == "" || entry.ToolCallID == "" || withoutBlanks(entry.Text) == withoutBlanks(shown.Text) ||
				shown.Omitted && !w.shown[w.identity(&entry.Message)]
		})
	}
	if i < 0 {
		// Some providers number their calls anew in each turn.
		awaited := slices.ContainsFunc(w.requests, func(r requestAt) bool { return w.request(r).ID == entry.ToolCallID })
		if !w.asked[key] && (entry.ToolCallID == "" || awaited || !w.shown[w.identity(&entry.Message)]) {
			w.write(entry)
		}
		w.asked[key] = true
		return
	}
	w.asked[key] = true
	if shown := &w.entries[w.results[i]]; shown.Omitted {
		shown.Text, shown.Omitted = entry.Text, entry.Omitted
	}
	w.results = slices.Delete(w.results, i, i+1)
	w.remember(&entry.Message)
}

// withoutBlanks makes equal what two writers of JSON space differently.
func withoutBlanks(text string) string { return strings.ReplaceAll(text, " ", "") }

// maxPending bounds the requests and results that wait for their counterpart, which keeps matching linear.
const maxPending = 256

func (w *writer) write(entry Entry) {
	entry.ToolCalls = slices.Clone(entry.ToolCalls)
	if !entry.History {
		for i := range entry.ToolCalls {
			w.requests = append(w.requests, requestAt{len(w.entries), i})
		}
	}
	w.requests = w.requests[max(0, len(w.requests)-maxPending):]
	w.results = w.results[max(0, len(w.results)-maxPending):]
	if entry.Role == RoleAssistant {
		w.lastReply = len(w.entries)
	} else if entry.Role != RoleTool {
		w.lastReply = -1
	}
	w.entries = append(w.entries, entry)
	w.remember(&entry.Message)
}

// openingBytes is how much of a text tells it from others, when spans may have cut it at different lengths.
const openingBytes = 48

// identity is equal for equal messages.
func (th *Thread) identity(m *Message) uint64 {
	if m.ToolCallID != "" {
		return maphash.String(th.seed, m.ToolCallID)
	}
	return maphash.Comparable(th.seed, [3]string{string(m.Role), strings.TrimSpace(m.Text), m.Digest})
}

// opening is equal for messages that begin alike.
func (th *Thread) opening(m *Message) uint64 {
	text := strings.TrimSpace(m.Text)
	return th.identity(&Message{Role: m.Role, Text: text[:min(len(text), openingBytes)], Digest: m.Digest})
}

func (th *Thread) remember(m *Message) {
	th.shown[th.identity(m)], th.shown[th.opening(m)] = true, true
}
