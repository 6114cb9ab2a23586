package thread

import (
	"cmp"
	"encoding/json"
	"slices"
	"strings"

	"go.opentelemetry.io/collector/pdata/plog"
	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// Where dialects keep content. Of several keys the one that shows most wins, and then the earliest.
var (
	// The generic keys hold whatever a span took and gave: messages, arguments or a query.
	genericInputKeys = []string{
		"input.value", "langfuse.observation.input", "traceloop.entity.input", "genkit:input", "mlflow.spanInputs",
		"gen_ai.prompt", "gen_ai.task.input", "gen_ai.workflow.input", "langfuse.trace.input", "input",
	}
	genericOutputKeys = []string{
		"output.value", "langfuse.observation.output", "traceloop.entity.output", "genkit:output", "mlflow.spanOutputs",
		"gen_ai.completion", "gen_ai.task.output", "gen_ai.workflow.output", "langfuse.trace.output", "gen_ai.output", "output",
	}
	inputKeys = slices.Concat([]string{
		"gen_ai.input.messages", "ai.prompt.messages", "ai.prompt", "gcp.vertex.agent.llm_request", "request_data",
		"raw_input", "llm.prompts", "request_text", "mastra.agent_run.input", "mastra.model_generation.input",
		"mastra.model_step.input", "mastra.workflow_run.input", "gen_ai.request.messages", "lk.chat_ctx",
	}, genericInputKeys)
	outputKeys = slices.Concat([]string{
		"gen_ai.output.messages", "gcp.vertex.agent.llm_response", "response_data", "response_text",
		"mastra.agent_run.output", "mastra.model_generation.output", "mastra.model_step.output", "mastra.workflow_run.output",
	}, genericOutputKeys)
	// The text keys hold what was said, as it was said.
	questionKeys = []string{
		"user_prompt", "prompt", "spring.ai.chat.client.user.text", "lk.user_input", "lk.input_text", "prompt.content.markdown",
	}
	answerKeys = []string{
		"ai.response.text", "ai.response.object", "ai.result.text", "ai.result.object", "gen_ai.response.text",
		"final_result", "response.model_output", "lk.response.text", "gen_ai.agent.finish.output", "response",
	}
	systemKeys   = []string{"gen_ai.system_instructions", "system_prompt", "spring.ai.chat.client.system.text"}
	argumentKeys = slices.Concat([]string{
		"gen_ai.tool.call.arguments", "ai.toolCall.args", "ai.toolCall.input", "spring.ai.tool.call.arguments",
		"gcp.vertex.agent.tool_call_args", "tool_arguments", "gen_ai.tool.args", "gen_ai.tool.input", "mcp.tool.arguments",
		"mcp.request.argument", "tool_input", "tool_parameters", "function_args", "arguments", "full_command",
	}, genericInputKeys)
	toolResultKeys = slices.Concat([]string{
		"gen_ai.tool.call.result", "ai.toolCall.result", "ai.toolCall.output", "spring.ai.tool.call.result",
		"gcp.vertex.agent.tool_response", "tool_response", "gen_ai.tool.output", "mcp.tool.result", "mcp.tool.result.content",
		"mcp.response.value", "anthropic.tool_result.content", "lk.function_tool.output",
	}, genericOutputKeys)
	queryKeys = slices.Concat([]string{
		"gen_ai.retrieval.query.text", "gen_ai.retrieval.query", "db.vector.query.content", "reranker.query",
		"rag.query.rewritten", "rag.query.original", "db.query.text",
	}, genericInputKeys)
	documentKeys = slices.Concat([]string{
		"gen_ai.retrieval.documents", "db.vector.query.response.documents", "db.query.retrieved_documents",
	}, genericOutputKeys)
)

// Read returns the content of a span of the given kind. Its log records are oldest first.
func Read(span ptrace.Span, kind turn.Kind, logs []plog.LogRecord) Content {
	attributes, events := raw(span.Attributes()), eventsOf(span, logs)
	switch kind {
	case turn.KindTool, turn.KindMCP, turn.KindGuardrail:
		return readTool(attributes, events)
	case turn.KindRetrieval:
		return readRetrieval(attributes, events)
	case turn.KindOther:
		// Keys this plain mean something else on a span that is not GenAI.
		for _, key := range []string{"input", "output", "prompt", "response"} {
			delete(attributes, key)
		}
	}
	content := readMessages(attributes)
	fromEvents := readEvents(events)
	content.Input = withSystem(fuller(content.Input, fromEvents.Input), attributes)
	content.Output = fuller(content.Output, fromEvents.Output)
	return content
}

func readMessages(attributes object) Content {
	input := parse(unflatten(attributes, "llm.input_messages"), RoleUser)
	input = fuller(input, parse(unflatten(attributes, "gen_ai.prompt"), RoleUser))
	for _, key := range inputKeys {
		input = fuller(input, parse(attributes[key], RoleUser))
	}
	// Langfuse's LangChain handler lists the tools' definitions as if they were results.
	if attributes["langfuse.observation.metadata.ls_model_type"] != nil {
		input = slices.DeleteFunc(input, func(m Message) bool { return m.Role == RoleTool && m.ToolCallID == "" })
	}
	if question, ok := first(attributes, questionKeys...).(string); ok {
		input = fuller(input, parse(object{"role": "user", "content": question}, RoleUser))
	}

	output := reply(unflatten(attributes, "llm.output_messages"))
	output = fuller(output, reply(unflatten(attributes, "gen_ai.completion")))
	answer := first(attributes, answerKeys...)
	calls := first(attributes, "ai.response.toolCalls", "ai.result.toolCalls", "gen_ai.response.tool_calls")
	if answer != nil || calls != nil {
		output = fuller(output, reply(object{
			"role": "assistant", "content": answer, "tool_calls": calls, "reasoning": attributes["ai.response.reasoning"],
		}))
	}
	for _, key := range outputKeys {
		output = fuller(output, reply(attributes[key]))
	}

	// These hold a whole exchange, whose last message is the reply.
	whole := parse(first(attributes, "pydantic_ai.all_messages", "all_messages_events", "events", "mlflow.chat.messages"), RoleUser)
	if n := len(whole); n > 1 && whole[n-1].Role == RoleAssistant {
		input, output = fuller(input, whole[:n-1]), fuller(output, whole[n-1:])
	}
	return Content{Input: withSystem(input, attributes), Output: output}
}

// reply reads an output. A graph or an agent returns its whole state, whose end is the reply.
func reply(value any) []Message {
	messages := parse(value, RoleAssistant)
	start := len(messages)
	for start > 0 && messages[start-1].Role == RoleAssistant {
		start--
	}
	hasInput := slices.ContainsFunc(messages, func(m Message) bool { return m.Role == RoleUser || m.Role == RoleSystem })
	if hasInput {
		return messages[start:]
	}
	return messages
}

func withSystem(input []Message, attributes object) []Message {
	if slices.ContainsFunc(input, func(m Message) bool { return m.Role == RoleSystem }) {
		return input
	}
	return append(parse(first(attributes, systemKeys...), RoleSystem), input...)
}

func readTool(attributes object, events []event) Content {
	content := Content{
		Arguments: unwrapArguments(first(attributes, argumentKeys...)),
		Result:    resultText(first(attributes, toolResultKeys...), 0),
	}
	if content.Arguments == "" {
		content.Arguments = gatheredArguments(attributes, "mcp.request.argument.")
	}
	for _, e := range events {
		arguments, result := first(e.fields, argumentKeys...), first(e.fields, toolResultKeys...)
		switch e.name {
		case "gen_ai.tool.message":
			arguments = e.fields["content"]
		case "gen_ai.choice":
			result = e.fields["message"]
		case "tool.output":
			result = first(e.fields, "output", "content")
		}
		content.Arguments = cmp.Or(content.Arguments, argumentsText(arguments))
		content.Result = cmp.Or(content.Result, resultText(result, 0))
	}
	return content
}

// unwrapArguments takes arguments out of a decorator's record of a function call.
func unwrapArguments(value any) string {
	text := argumentsText(value)
	decoded, _ := unmarshal(text)
	call, _ := decoded.(object)
	if named, ok := call["kwargs"].(object); ok && len(call) == 2 && vacant(call["args"]) {
		return asText(named)
	}
	if call["tool_name"] != nil && call["arguments"] != nil {
		return asText(call["arguments"])
	}
	return text
}

// gatheredArguments joins arguments that were sent as an attribute each.
func gatheredArguments(attributes object, prefix string) string {
	arguments := object{}
	for key, value := range attributes {
		if name, ok := strings.CutPrefix(key, prefix); ok {
			if decoded, ok := unmarshal(asText(value)); ok {
				value = decoded
			}
			arguments[name] = value
		}
	}
	if len(arguments) == 0 {
		return ""
	}
	return asText(arguments)
}

func readRetrieval(attributes object, events []event) Content {
	content := Content{Query: argumentsText(first(attributes, queryKeys...))}
	found := unflatten(attributes, "retrieval.documents")
	if len(found) == 0 {
		found = unflatten(attributes, "reranker.output_documents")
	}
	if len(found) == 0 {
		found = asList(first(attributes, documentKeys...))
	}
	if len(found) == 1 {
		if wrapper, ok := found[0].(object); ok && first(wrapper, "documents", "output", "results") != nil {
			found = asList(first(wrapper, "documents", "output", "results"))
		}
	}
	if len(found) == 0 {
		found = documentsIn(events)
	}
	for _, value := range found {
		if document := documentOf(value); document != (Document{}) {
			content.Documents = append(content.Documents, document)
		}
	}
	return content
}

func documentsIn(events []event) []any {
	var found []any
	for _, e := range events {
		if list := first(e.fields, documentKeys...); list != nil {
			found = append(found, asList(list)...)
		} else if listed, ok := strings.CutPrefix(e.text, "Vector Store Query Response:"); ok {
			for _, text := range springList(listed) {
				found = append(found, text)
			}
		} else if first(e.fields, "db.query.result.id", "db.query.result.document", "db.search.result.id", "rag.chunk.id") != nil {
			found = append(found, e.fields)
		}
	}
	return found
}

func documentOf(value any) Document {
	fields, ok := value.(object)
	if !ok {
		return Document{Content: argumentsText(value)}
	}
	if inner, ok := firstObject(fields, "document", "kwargs"); ok {
		fields = inner
	}
	// Flat dialects put a prefix before each member.
	short := make(object, len(fields))
	for key, value := range fields {
		short[key[strings.LastIndexByte(key, '.')+1:]] = value
	}
	document := Document{
		ID:       firstText(short, "id"),
		Content:  resultText(first(short, "content", "page_content", "pageContent", "text", "document", "entity"), 0),
		Metadata: firstText(short, "metadata", "path"),
	}
	var score float64
	if json.Unmarshal([]byte(firstText(short, "score", "distance")), &score) == nil {
		document.Score = &score
	}
	return document
}
