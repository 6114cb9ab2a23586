package genaitraceprocessor

import (
	"cmp"
	"encoding/json"
	"strconv"
	"strings"

	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// Where each dialect keeps a span's input and output, best first. Tool calls stand in for an empty completion.
var (
	inputKeys = []string{
		"langfuse.observation.input", "gen_ai.input.messages", "gen_ai.tool.call.arguments", "gen_ai.prompt", "ai.prompt.messages", "ai.prompt",
		"ai.toolCall.args", "input.value", "traceloop.entity.input", "spring.ai.tool.call.arguments", "db.vector.query.content",
		"gen_ai.retrieval.query.text", "genkit:input", "mlflow.spanInputs", "gcp.vertex.agent.llm_request", "gcp.vertex.agent.tool_call_args",
		"mastra.agent_run.input", "tool_arguments",
	}
	outputKeys = []string{
		"langfuse.observation.output", "gen_ai.output.messages", "gen_ai.tool.call.result", "gen_ai.completion", "gen_ai.completion.0.content",
		"ai.response.text", "ai.response.object", "ai.toolCall.result", "output.value", "traceloop.entity.output", "spring.ai.tool.call.result",
		"genkit:output", "mlflow.spanOutputs", "gcp.vertex.agent.llm_response", "gcp.vertex.agent.tool_response", "mastra.agent_run.output",
		"final_result", "tool_response", "gen_ai.completion.0.tool_calls", "ai.response.toolCalls",
	}
)

// maxExcerptBytes bounds the input and the output that are remembered for a turn's root. A longer one is
// left out, not cut: masking runs later, and might not know a secret by its first half.
const maxExcerptBytes = 16 << 10

// excerpt is the input of a turn's first model call, or the output of its last.
type excerpt struct {
	text  string
	start int64
}

func isLangfuseTraceKey(key string) bool {
	return strings.HasPrefix(key, "langfuse.trace.") || key == "langfuse.user.id" || key == "langfuse.session.id"
}

// emitLangfuse fills the keys from which Langfuse takes input, output, user, session and trace name. The
// record is nil unless a root is passing.
func (a *assembler) emitLangfuse(v *visit, record *turn.Record) {
	a.mu.Lock()
	defer a.mu.Unlock()
	remembered := v.trace.emissions()
	for _, s := range v.passing {
		if !s.facts.IsGenAI() {
			continue
		}
		attributes, input, output := filler{s.span.Attributes()}, inputOf(s.span), outputOf(s.span)
		attributes.text("langfuse.observation.input", input)
		attributes.text("langfuse.observation.output", output)
		attributes.identify(s.facts.Identity)
		if s.facts.Kind != turn.KindModel || s.facts.Operation == turn.OperationEmbeddings {
			continue
		}
		if input != "" && len(input) <= maxExcerptBytes && (remembered.question.text == "" || s.facts.Start < remembered.question.start) {
			remembered.question = excerpt{input, s.facts.Start}
		}
		if output != "" && len(output) <= maxExcerptBytes && s.facts.Start >= remembered.answer.start {
			remembered.answer = excerpt{output, s.facts.Start}
		}
	}
	for _, s := range v.passing {
		if record != nil && s.facts.Parent.IsZero() {
			root := filler{s.span.Attributes()}
			root.text("langfuse.trace.name", record.Name)
			root.identify(&record.Identity)
			root.text("langfuse.trace.input", cmp.Or(inputOf(s.span), remembered.question.text))
			root.text("langfuse.trace.output", cmp.Or(outputOf(s.span), remembered.answer.text))
			// Langfuse 4 shows a trace by its root observation.
			root.text("langfuse.observation.input", remembered.question.text)
			root.text("langfuse.observation.output", remembered.answer.text)
		}
	}
}

func (f filler) identify(id *turn.Identity) {
	if id != nil {
		f.text("langfuse.user.id", id.UserID)
		f.text("langfuse.session.id", cmp.Or(id.SessionID, id.ConversationID))
	}
}

func firstAttribute(span ptrace.Span, keys ...string) string {
	for _, key := range keys {
		if value, ok := span.Attributes().Get(key); ok {
			if text := value.AsString(); text != "" && text != "{}" {
				return text
			}
		}
	}
	return ""
}

type message struct {
	Role    string `json:"role,omitempty"`
	Content string `json:"content"`
}

func encode[T any](list []T) string {
	if len(list) == 0 {
		return ""
	}
	data, _ := json.Marshal(list) // strings cannot fail
	return string(data)
}

func inputOf(span ptrace.Span) string {
	if input := firstAttribute(span, inputKeys...); input != "" {
		return input
	}
	var messages []message
	for i := 0; ; i++ {
		prefix := "gen_ai.prompt." + strconv.Itoa(i)
		m := message{firstAttribute(span, prefix+".role"), firstAttribute(span, prefix+".content")}
		if m == (message{}) {
			break
		}
		messages = append(messages, m)
	}
	for _, event := range span.Events().All() {
		if prompt, ok := event.Attributes().Get("gen_ai.prompt"); ok {
			return prompt.AsString()
		}
		role, isMessage := strings.CutSuffix(strings.TrimPrefix(event.Name(), "gen_ai."), ".message")
		if content, ok := event.Attributes().Get("content"); ok && isMessage {
			messages = append(messages, message{role, content.AsString()})
		}
	}
	return encode(messages)
}

func outputOf(span ptrace.Span) string {
	if output := firstAttribute(span, outputKeys...); output != "" {
		return output
	}
	for _, event := range span.Events().All() {
		if completion, ok := event.Attributes().Get("gen_ai.completion"); ok {
			return completion.AsString()
		}
		if choice, ok := event.Attributes().Get("message"); ok && event.Name() == "gen_ai.choice" {
			return choice.AsString()
		}
	}
	var calls []map[string]string
	for i := 0; ; i++ {
		prefix := "gen_ai.completion.0.tool_calls." + strconv.Itoa(i)
		name := firstAttribute(span, prefix+".name")
		if name == "" {
			return encode(calls)
		}
		calls = append(calls, map[string]string{"name": name, "arguments": firstAttribute(span, prefix+".arguments")})
	}
}
