package demo

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"strconv"
	"strings"

	"go.opentelemetry.io/collector/pdata/ptrace"
)

// instrumentation is how one library names and describes spans.
type instrumentation struct {
	conversationKey string
	// session names a root span that holds all of a conversation's runs.
	session   string
	agent     func(t *trace, e exchange) (string, attributes)
	model     func(call modelCall) (string, attributes)
	tool      func(use toolUse, callID string) (string, attributes)
	iteration func(t *trace, round, last int, body func())
}

var semconv = instrumentation{
	conversationKey: "gen_ai.conversation.id",
	agent: func(t *trace, _ exchange) (string, attributes) {
		name := strings.TrimPrefix(t.app.service, servicePrefix)
		return "invoke_agent " + name, attributes{"gen_ai.operation.name": "invoke_agent", "gen_ai.agent.name": name}
	},
	model: func(call modelCall) (string, attributes) {
		attrs := attributes{
			"gen_ai.operation.name": "chat", "gen_ai.provider.name": call.model.provider, "gen_ai.request.model": call.model.name,
			"gen_ai.request.stream":      true,
			"gen_ai.system_instructions": asJSON([]attributes{{"type": "text", "content": call.prompt[0].text}}),
			"gen_ai.input.messages":      asParts(call.prompt[1:]...),
		}
		if call.reply != nil {
			maps.Copy(attrs, attributes{
				"gen_ai.response.model": call.model.name, "gen_ai.response.id": call.responseID,
				"gen_ai.response.finish_reasons": []any{call.finishReason}, "gen_ai.output.messages": asParts(*call.reply),
				"gen_ai.response.time_to_first_chunk": call.firstToken.Seconds(),
				"gen_ai.usage.input_tokens":           call.input, "gen_ai.usage.output_tokens": call.output,
				"gen_ai.usage.cache_read.input_tokens": call.cacheRead, "gen_ai.usage.cache_write.input_tokens": call.cacheWrite,
			})
		}
		return "chat " + call.model.name, attrs
	},
	tool: func(use toolUse, callID string) (string, attributes) {
		return "execute_tool " + use.name, attributes{
			"gen_ai.operation.name": "execute_tool", "gen_ai.tool.name": use.name, "gen_ai.tool.call.id": callID,
			"gen_ai.tool.call.arguments": use.arguments, "gen_ai.tool.call.result": use.outcome(),
		}
	},
}

// springAI is Spring AI 2 through Micrometer, where every value is a string.
var springAI = instrumentation{
	conversationKey: "spring.ai.chat.client.conversation.id",
	agent: func(*trace, exchange) (string, attributes) {
		return "spring_ai chat_client", attributes{"spring.ai.kind": "chat_client", "gen_ai.operation.name": "framework", "gen_ai.system": "spring_ai"}
	},
	model: func(call modelCall) (string, attributes) {
		attrs := attributes{"gen_ai.operation.name": "chat", "gen_ai.system": call.model.provider, "gen_ai.request.model": call.model.name}
		flatten(attrs, "gen_ai.prompt.%d.", call.prompt...)
		if call.reply != nil {
			flatten(attrs, "gen_ai.completion.%d.", *call.reply)
			maps.Copy(attrs, attributes{
				"gen_ai.response.model": call.model.name, "gen_ai.response.id": call.responseID,
				"gen_ai.response.finish_reasons": asJSON([]string{strings.ToUpper(call.finishReason)}),
				"gen_ai.usage.input_tokens":      strconv.Itoa(call.input), "gen_ai.usage.output_tokens": strconv.Itoa(call.output),
				"gen_ai.usage.cache_read.input_tokens": strconv.Itoa(call.cacheRead),
			})
		}
		return "chat " + call.model.name, attrs
	},
	tool: func(use toolUse, callID string) (string, attributes) {
		return "execute_tool " + use.name, attributes{
			"spring.ai.kind": "tool_call", "gen_ai.operation.name": "execute_tool", "spring.ai.tool.definition.name": use.name,
			"spring.ai.tool.call.id": callID, "spring.ai.tool.call.arguments": use.arguments, "spring.ai.tool.call.result": use.outcome(),
			"sandbox.level": cmp.Or(use.sandbox, "L0"),
		}
	},
}

var vercel = instrumentation{
	conversationKey: "gen_ai.conversation.id",
	agent: func(_ *trace, e exchange) (string, attributes) {
		return "ai.streamText", attributes{"ai.operationId": "ai.streamText", "ai.prompt": asJSON(attributes{"prompt": e.question})}
	},
	model: func(call modelCall) (string, attributes) {
		const operation = "ai.streamText.doStream"
		var prompt []attributes
		for _, m := range call.prompt {
			part := attributes{"type": "text", "text": m.text}
			if m.role == "tool" {
				part = attributes{"type": "tool-result", "toolCallId": m.callID, "toolName": m.tool.name, "output": json.RawMessage(m.text)}
			} else if m.tool != nil {
				part = vercelToolCall(m)
			}
			prompt = append(prompt, attributes{"role": m.role, "content": []attributes{part}})
		}
		attrs := attributes{
			"ai.operationId": operation, "ai.model.provider": call.model.provider, "ai.model.id": call.model.name, "ai.prompt.messages": asJSON(prompt),
		}
		if call.reply == nil {
			return operation, attrs
		}
		maps.Copy(attrs, attributes{
			"ai.response.model": call.model.name, "ai.response.id": call.responseID,
			"ai.response.finishReason": strings.ReplaceAll(call.finishReason, "_", "-"), "ai.response.msToFirstChunk": call.firstToken.Milliseconds(),
			"ai.usage.inputTokens": call.input, "ai.usage.outputTokens": call.output, "ai.usage.totalTokens": call.input + call.output,
			"ai.usage.inputTokenDetails.cacheReadTokens": call.cacheRead, "ai.usage.outputTokenDetails.reasoningTokens": call.reasoning,
		})
		if call.reply.tool != nil {
			attrs["ai.response.toolCalls"] = asJSON([]attributes{vercelToolCall(*call.reply)})
		} else {
			attrs["ai.response.text"] = call.reply.text
		}
		return operation, attrs
	},
	tool: func(use toolUse, callID string) (string, attributes) {
		return "ai.toolCall", attributes{
			"ai.operationId": "ai.toolCall", "ai.toolCall.name": use.name, "ai.toolCall.id": callID,
			"ai.toolCall.args": use.arguments, "ai.toolCall.result": use.outcome(),
		}
	},
}

func vercelToolCall(m message) attributes {
	return attributes{"type": "tool-call", "toolCallId": m.callID, "toolName": m.tool.name, "input": json.RawMessage(m.tool.arguments)}
}

var openInference = instrumentation{
	conversationKey: "conversation.id",
	agent: func(_ *trace, e exchange) (string, attributes) {
		return "LangGraph", attributes{"openinference.span.kind": "AGENT", "input.value": e.question}
	},
	model: func(call modelCall) (string, attributes) {
		attrs := attributes{"openinference.span.kind": "LLM", "llm.provider": call.model.provider, "llm.model_name": call.model.name}
		flatten(attrs, "llm.input_messages.%d.message.", call.prompt...)
		if call.reply != nil {
			flatten(attrs, "llm.output_messages.%d.message.", *call.reply)
			maps.Copy(attrs, attributes{
				"llm.finish_reason": call.finishReason, "llm.token_count.prompt": call.input, "llm.token_count.completion": call.output,
				"llm.token_count.total": call.input + call.output, "llm.token_count.completion_details.reasoning": call.reasoning,
				"llm.token_count.prompt_details.cache_read": call.cacheRead, "llm.token_count.prompt_details.cache_write": call.cacheWrite,
			})
		}
		return "ChatModel", attrs
	},
	tool: func(use toolUse, callID string) (string, attributes) {
		return use.name, attributes{
			"openinference.span.kind": "TOOL", "tool.name": use.name, "tool.id": callID, "input.value": use.arguments, "output.value": use.outcome(),
		}
	},
}

var dagstack = instrumentation{
	conversationKey: "conversation.id",
	session:         "ai_agent.session",
	agent: func(t *trace, _ exchange) (string, attributes) {
		return "ai_agent.run", attributes{"agent.run.id": t.token("run-", 8), "agent.pipeline": "agent"}
	},
	model: func(call modelCall) (string, attributes) {
		attrs := attributes{"gen_ai.operation.name": "chat", "gen_ai.system": call.model.provider, "gen_ai.request.model": call.model.name}
		flatten(attrs, "gen_ai.prompt.%d.", call.prompt...)
		if call.reply != nil {
			flatten(attrs, "gen_ai.completion.%d.", *call.reply)
			maps.Copy(attrs, attributes{
				"gen_ai.response.id": call.responseID, "gen_ai.response.finish_reasons": []any{call.finishReason},
				"gen_ai.usage.input_tokens": call.input, "gen_ai.usage.output_tokens": call.output,
				"gen_ai.usage.cache.read_input_tokens": call.cacheRead,
			})
		}
		return "gen_ai.chat", attrs
	},
	tool: semconv.tool,
	iteration: func(t *trace, round, last int, body func()) {
		decision, why := "continue", "The files read so far do not settle the question."
		if round == last {
			decision, why = "finish", "There is enough evidence to answer."
		}
		t.span(fmt.Sprint("ai_agent.iteration.", round+1), ptrace.SpanKindInternal, attributes{
			"agent.iteration": round + 1, "agent.iteration.max": 8, "agent.role": "analyst",
			"agent.decision": decision, "agent.decision.rationale": why,
		}, func(*span) {
			t.span("ai_agent.context.assembly", ptrace.SpanKindInternal, attributes{
				"prompt.total_tokens": t.promptTokens(), "prompt.token_budget": 16000, "prompt.truncated": false,
				"prompt.section.system.tokens": t.app.promptTokens, "prompt.section.history.tokens": t.promptTokens() - t.app.promptTokens,
			}, func(*span) {})
			body()
		})
	},
}

// asParts writes messages as the GenAI conventions do.
func asParts(messages ...message) string {
	list := make([]attributes, len(messages))
	for i, m := range messages {
		part := attributes{"type": "text", "content": m.text}
		if m.role == "tool" {
			part = attributes{"type": "tool_call_response", "id": m.callID, "response": m.text}
		} else if m.tool != nil {
			part = attributes{"type": "tool_call", "id": m.callID, "name": m.tool.name, "arguments": json.RawMessage(m.tool.arguments)}
		}
		list[i] = attributes{"role": m.role, "parts": []attributes{part}}
	}
	return asJSON(list)
}

// flatten writes each member of each message as an attribute of its own.
func flatten(attrs attributes, prefixFormat string, messages ...message) {
	for i, m := range messages {
		prefix := fmt.Sprintf(prefixFormat, i)
		attrs[prefix+"role"] = m.role
		switch {
		case m.role == "tool":
			attrs[prefix+"content"], attrs[prefix+"tool_call_id"] = m.text, m.callID
		case m.tool == nil:
			attrs[prefix+"content"] = m.text
		case strings.HasPrefix(prefix, "llm."):
			call := prefix + "tool_calls.0.tool_call."
			attrs[call+"id"], attrs[call+"function.name"], attrs[call+"function.arguments"] = m.callID, m.tool.name, m.tool.arguments
		default:
			call := prefix + "tool_calls.0."
			attrs[call+"id"], attrs[call+"name"], attrs[call+"arguments"] = m.callID, m.tool.name, m.tool.arguments
		}
	}
}
