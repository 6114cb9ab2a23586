package thread

import (
	"cmp"
	"hash/maphash"
	"slices"
	"strings"
	"time"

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
	w := &writer{Thread: th, entries: []Entry{}, asked: map[uint64]bool{}, opensThread: len(th.shown) == 0}
	for _, step := range w.plan(t) {
		step.write()
	}
	return w.entries
}

// writer writes the entries of one turn.
type writer struct {
	*Thread
	entries     []Entry
	opensThread bool
	// asked holds this turn's questions and tool results, each with the number of replies before it.
	asked map[uint64]bool
	// called is set after the first model call, and replyShown while the last call's reply was captured.
	called, replyShown bool
	// requests await a tool call, and results await the call that sends them back to the model.
	requests []requestAt
	results  []int
}

type requestAt struct{ entry, index int }

type step struct {
	time  time.Time
	write func()
}

// plan lists what happened in order of time. The spans around the calls speak only where the calls do not.
func (w *writer) plan(t *Turn) []step {
	var calls []*turn.Call
	var contents []Content
	for i := range t.record.Calls {
		if call := &t.record.Calls[i]; converses(call) {
			calls, contents = append(calls, call), append(contents, t.callContent(call.SpanID))
		}
	}
	within := func(n *node) []Content {
		byStart := func(call *turn.Call, at time.Time) int { return call.Start.Compare(at) }
		// Some SDKs round a span's times to the millisecond.
		from, _ := slices.BinarySearchFunc(calls, n.span.StartTimestamp().AsTime().Add(-time.Millisecond), byStart)
		to, _ := slices.BinarySearchFunc(calls, n.span.EndTimestamp().AsTime().Add(time.Nanosecond), byStart)
		return contents[from:max(from, to)]
	}

	var steps []step
	for _, n := range t.outermost(func(c Content) bool { return shows(c.Input, RoleUser) }) {
		if !slices.ContainsFunc(within(n), func(c Content) bool { return shows(c.Input, RoleUser) }) {
			at := n.span.StartTimestamp().AsTime()
			steps = append(steps, step{at.Add(-time.Millisecond), func() { w.input(t.Content(n.id).Input, n.id, at) }})
		}
	}
	for i, call := range calls {
		steps = append(steps, step{call.Start, func() { w.call(call, contents[i]) }})
	}
	for i := range t.record.Tools {
		tool := &t.record.Tools[i]
		steps = append(steps, step{tool.Start, func() { w.tool(tool, t.callContent(tool.SpanID)) }})
	}
	for _, n := range t.outermost(func(c Content) bool { return shows(c.Output, RoleAssistant) }) {
		if inner := within(n); len(inner) == 0 || !shows(inner[len(inner)-1].Output, RoleAssistant) ||
			(n.kind == turn.KindAgent && ownWords(lastText(t.Content(n.id).Output), inner)) {
			at := n.span.EndTimestamp().AsTime()
			steps = append(steps, step{at, func() { w.answer(t.Content(n.id).Output, n.id, at) }})
		}
	}
	slices.SortStableFunc(steps, func(a, b step) int { return a.time.Compare(b.time) })
	return steps
}

func (w *writer) call(call *turn.Call, content Content) {
	w.input(content.Input, call.SpanID, call.Start)
	if len(w.entries) == 0 && len(content.Input) == 0 {
		w.write(Entry{Message: Message{Role: RoleUser, Omitted: true}, SpanID: call.SpanID, Time: call.Start})
	}
	output := content.Output
	if len(output) == 0 && call.Status == turn.StatusOK {
		output = []Message{{Role: RoleAssistant, Omitted: true}}
	}
	for _, message := range output {
		w.write(Entry{Message: message, SpanID: call.SpanID, Time: endOf(&call.Outcome)})
	}
	w.called = true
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
	for i, message := range messages {
		entry := Entry{Message: message, SpanID: span, Time: at, History: opening && i <= lastReply && message.Role != RoleSystem}
		switch {
		case message.Role == RoleTool && i > lastReply:
			w.result(entry, replies)
		case message.Role == RoleUser && i == lastQuestion && i > lastReply:
			// Said again in a later turn or after another reply, the same words are a new message.
			key := w.key(RoleUser, message.Text+message.digest) + uint64(replies)
			if !w.asked[key] {
				w.asked[key] = true
				w.write(entry)
			}
		case entry.History && w.opensThread:
			w.write(entry)
		case w.hasShown(&message):
		case message.Omitted && message.Role != RoleSystem && message.Role != RoleUser:
			// Without its words, a reply in the history cannot be told from one that is shown.
		case message.Role == RoleSystem, message.Role == RoleUser, opening:
			w.write(entry)
		case i == lastReply && !w.replyShown:
			w.fillReply(message)
		}
	}
}

// fillReply completes a reply that was not captured from the next prompt, which repeats it.
func (w *writer) fillReply(message Message) {
	for i, entry := range slices.Backward(w.entries) {
		if entry.Role == RoleAssistant {
			if entry.Omitted {
				w.entries[i].Message = message
				w.remember(&message)
			}
			return
		}
	}
}

// answer writes an agent's output, in the place of its last call's reply if that was not captured.
func (w *writer) answer(messages []Message, span turn.SpanID, at time.Time) {
	text := lastText(messages)
	message := Message{Role: RoleAssistant, Text: text}
	if n := len(w.entries); n > 0 && w.entries[n-1].Role == RoleAssistant {
		if last := &w.entries[n-1]; last.Omitted || last.Text == text {
			last.Text, last.Omitted = text, false
			w.remember(&message)
			return
		}
	}
	w.write(Entry{Message: message, SpanID: span, Time: at})
}

func lastText(messages []Message) string {
	for _, message := range slices.Backward(messages) {
		if message.Role == RoleAssistant && message.Text != "" {
			return message.Text
		}
	}
	return ""
}

// ownWords reports whether an agent's answer is prose that no call gave, as when code or a guardrail wrote it.
// Only its opening is compared, since the two may be cut at different lengths.
func ownWords(answer string, calls []Content) bool {
	answer = strings.TrimSpace(answer)
	opening := answer[:min(len(answer), 24)]
	return !strings.ContainsAny(opening, "{[(") &&
		!slices.ContainsFunc(calls, func(c Content) bool { return strings.Contains(lastText(c.Output), opening) })
}

func (w *writer) tool(tool *turn.Tool, content Content) {
	request := w.requestOf(tool)
	request.Arguments = cmp.Or(request.Arguments, content.Arguments)
	w.results = append(w.results, len(w.entries))
	w.write(Entry{SpanID: tool.SpanID, Time: endOf(&tool.Outcome), Message: Message{
		Role: RoleTool, Text: content.Result, Omitted: content.Result == "",
		ToolCallID: cmp.Or(request.ID, tool.CallID), ToolName: tool.Name,
	}})
}

// requestOf finds the model's request for a tool call, and adds one where none was captured.
func (w *writer) requestOf(tool *turn.Tool) *ToolRequest {
	at := func(r requestAt) *ToolRequest { return &w.entries[r.entry].ToolCalls[r.index] }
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
	if n := len(w.entries); n == 0 || w.entries[n-1].Role != RoleAssistant || !w.entries[n-1].Omitted {
		w.entries = append(w.entries, Entry{Message: Message{Role: RoleAssistant}, Time: tool.Start})
	}
	last := &w.entries[len(w.entries)-1]
	last.ToolCalls, last.Omitted = []ToolRequest{{ID: tool.CallID, Name: tool.Name}}, false
	w.remember(&last.Message)
	return &last.ToolCalls[0]
}

// result takes a tool's result from a prompt. The tool's own span has usually shown it already.
func (w *writer) result(entry Entry, replies int) {
	key := w.key(RoleTool, entry.ToolCallID+entry.Text+entry.digest) + uint64(replies)
	i := slices.IndexFunc(w.results, func(at int) bool { return w.entries[at].ToolCallID == entry.ToolCallID })
	if i < 0 {
		i = slices.IndexFunc(w.results, func(at int) bool { return w.entries[at].ToolCallID == "" || entry.ToolCallID == "" })
	}
	if i < 0 {
		if !w.asked[key] && (entry.ToolCallID == "" || !w.hasShown(&entry.Message)) {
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
	w.entries = append(w.entries, entry)
	w.remember(&entry.Message)
}

func (th *Thread) key(role Role, text string) uint64 {
	return maphash.Comparable(th.seed, [2]string{string(role), strings.TrimSpace(text)})
}

// keys returns the marks by which a message is known again, whichever span repeats it.
func (th *Thread) keys(m *Message) []uint64 {
	var keys []uint64
	if m.Role == RoleTool && m.ToolCallID != "" {
		return append(keys, th.key("result", m.ToolCallID))
	}
	if m.Text != "" || len(m.ToolCalls) == 0 {
		keys = append(keys, th.key(m.Role, m.Text+m.digest))
	}
	for _, request := range m.ToolCalls {
		keys = append(keys, th.key("request", request.Name))
	}
	return keys
}

func (th *Thread) remember(m *Message) {
	for _, key := range th.keys(m) {
		th.shown[key] = true
	}
}

func (th *Thread) hasShown(m *Message) bool {
	return !slices.ContainsFunc(th.keys(m), func(key uint64) bool { return !th.shown[key] })
}
