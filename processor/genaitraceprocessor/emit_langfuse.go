package genaitraceprocessor

import (
	"cmp"
	"slices"
	"sync"

	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/otelcolgenai/otelcol-genai/internal/message"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

const (
	langfuseTracePrefix = "langfuse.trace."
	keyLangfuseInput    = "langfuse.observation.input"
	keyLangfuseOutput   = "langfuse.observation.output"
)

// observe fills the keys from which Langfuse takes a span's input, output, user and session.
func (f filler) observe(id *turn.Identity, c *message.Content) {
	f.text(keyLangfuseInput, cmp.Or(chatMessages(c.Input), c.Arguments, c.Query))
	f.text(keyLangfuseOutput, cmp.Or(chatMessages(c.Output), c.Result, encode(c.Documents)))
	f.identify(id)
}

func (f filler) identify(id *turn.Identity) {
	f.text("langfuse.user.id", id.UserID)
	f.text("langfuse.session.id", cmp.Or(id.SessionID, id.ConversationID))
}

// emitOnRoot fills the keys of a whole trace, on a span that has the record.
func (e *emitter) emitOnRoot(id turn.TraceID, span ptrace.Span) {
	if !e.langfuse {
		return
	}
	root, remembered := filler{span.Attributes()}, e.excerpts.of(id)
	root.text(langfuseTracePrefix+"name", span.Name())
	root.identify(&turn.Identity{
		UserID: root.own(recordPrefix + "user_id"), SessionID: root.own(recordPrefix + "session_id"),
		ConversationID: root.own(recordPrefix + "conversation_id"),
	})
	// Langfuse 4 shows a trace by its root observation, and earlier versions by the trace's keys.
	root.text(keyLangfuseInput, cmp.Or(root.own(langfuseTracePrefix+"input"), remembered.question))
	root.text(keyLangfuseOutput, cmp.Or(root.own(langfuseTracePrefix+"output"), remembered.answer))
	root.text(langfuseTracePrefix+"input", root.own(keyLangfuseInput))
	root.text(langfuseTracePrefix+"output", root.own(keyLangfuseOutput))
}

// chatMessage has the shape of OpenAI's chat API, which Langfuse draws as a conversation.
type chatMessage struct {
	Role       message.Role   `json:"role"`
	Content    string         `json:"content"`
	ToolCalls  []chatToolCall `json:"tool_calls,omitempty"`
	ToolCallID string         `json:"tool_call_id,omitempty"`
}

type chatToolCall struct {
	ID       string `json:"id,omitempty"`
	Type     string `json:"type"`
	Function struct {
		Name      string `json:"name"`
		Arguments string `json:"arguments"`
	} `json:"function"`
}

func chatMessages(messages []message.Message) string {
	var list []chatMessage
	for _, m := range messages {
		if !says(m) {
			continue
		}
		said := chatMessage{Role: m.Role, Content: m.Text, ToolCallID: m.ToolCallID}
		for _, request := range m.ToolCalls {
			call := chatToolCall{ID: request.ID, Type: "function"}
			call.Function.Name, call.Function.Arguments = request.Name, request.Arguments
			said.ToolCalls = append(said.ToolCalls, call)
		}
		list = append(list, said)
	}
	return encode(list)
}

const (
	// maxExcerptBytes bounds a question or an answer. A longer one is left out, not cut: masking may run
	// later, and might not know a secret by its first half.
	maxExcerptBytes = 128 << 10
	// generationBytes bounds each of the two generations of excerpts, in which an entry costs excerptOverhead.
	generationBytes = 16 << 20
	excerptOverhead = 128
)

// excerpt is the user's message in a turn's first call, and the reply of its last.
type excerpt struct {
	question, answer string
	asked, answered  int64
}

func (e excerpt) bytes() int { return excerptOverhead + len(e.question) + len(e.answer) }

// excerpts remembers the excerpts of the most recent turns, for roots that have no content of their own.
type excerpts struct {
	mu         sync.Mutex
	young, old map[turn.TraceID]excerpt
	youngBytes int
}

func (x *excerpts) of(id turn.TraceID) excerpt {
	x.mu.Lock()
	defer x.mu.Unlock()
	return cmp.Or(x.young[id], x.old[id])
}

func (x *excerpts) note(id turn.TraceID, facts *turn.Span, c *message.Content) {
	generates := facts.Kind == turn.KindModel && facts.Operation != turn.OperationEmbeddings && facts.Operation != turn.OperationRerank
	if c.Aside || !generates && facts.Kind != turn.KindAgent {
		return
	}
	question, answer := lastText(c.Input, message.RoleUser), cmp.Or(lastText(c.Output, message.RoleAssistant), chatMessages(c.Output))
	if question == "" && answer == "" {
		return
	}
	x.mu.Lock()
	defer x.mu.Unlock()
	e, isYoung := x.young[id]
	if isYoung {
		x.youngBytes -= e.bytes()
	} else {
		e = x.old[id]
	}
	if question != "" && (e.asked == 0 || facts.Start < e.asked) {
		e.question, e.asked = unlessLong(question), facts.Start
	}
	if answer != "" && facts.End >= e.answered {
		e.answer, e.answered = unlessLong(answer), facts.End
	}
	if x.young == nil || x.youngBytes+e.bytes() > generationBytes {
		delete(x.young, id)
		x.young, x.old, x.youngBytes = map[turn.TraceID]excerpt{}, x.young, 0
	}
	x.young[id], x.youngBytes = e, x.youngBytes+e.bytes()
}

func lastText(messages []message.Message, role message.Role) string {
	for _, m := range slices.Backward(messages) {
		if m.Role == role && m.Text != "" {
			return m.Text
		}
	}
	return ""
}

func unlessLong(text string) string {
	if len(text) > maxExcerptBytes {
		return ""
	}
	return text
}
