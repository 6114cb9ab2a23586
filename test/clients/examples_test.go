package clients

import (
	"maps"
	"slices"

	"github.com/otelcolgenai/otelcol-genai/test/clients/internal/modelserver"
)

type object = map[string]any

// example is a folder of examples/, and what its framework is able to report.
type example struct {
	name, source string
	command      []string
	provider     string
	// details are the counts beyond input and output that its spans carry.
	details []string
	// stock is how the stock_level tool is reached, where it is not in process.
	stock object
	// streamsLackDetails is set where a streamed call has only input and output, and streamsShowSums
	// where it has only the sums of its whole turn.
	streamsLackDetails, streamsShowSums bool
	// unserved are the last turns, which never reach the model.
	unserved []object
	// withoutPrompts is set where no signal carries the prompt.
	withoutPrompts bool
	// signals are those sent besides traces.
	signals []string
}

const (
	cacheRead  = "cache_read_tokens"
	cacheWrite = "cache_write_tokens"
	reasoning  = "reasoning_tokens"
	// planted is in the first question of every example.
	planted = "pat@example.com"
)

var (
	springBoot = []string{"mvn", "-B", "-q", "spring-boot:run"}
	python     = []string{".venv/bin/python", "main.py"}
)

var examples = []example{
	{
		name: "spring-ai-2", source: "Spring AI 2.0.2, Spring Boot 4.2.0", command: springBoot, provider: "openai",
		details: []string{cacheRead}, streamsLackDetails: true,
		stock: object{"mcp_server": "stock", "mcp_transport": "stdio"}, signals: []string{"logs", "metrics"},
	},
	{
		name: "spring-ai-1", source: "Spring AI 1.1.2, Spring Boot 3.5.16", command: springBoot, provider: "openai",
		streamsShowSums: true, withoutPrompts: true,
	},
	{
		name: "langchain4j", source: "LangChain4j 1.24.0", command: []string{"mvn", "-B", "-q", "compile", "exec:exec"}, provider: "openai",
		details:  []string{cacheRead, reasoning},
		unserved: []object{{"status": "error", "model_calls": 0, "steps": []any{object{"kind": "guardrail", "outcome": "injection"}}}},
	},
	{
		name: "pydantic-ai", source: "pydantic-ai-slim 2.68.0, mcp 2.4.0", command: python, provider: "anthropic",
		details: []string{cacheRead, cacheWrite}, stock: object{"mcp_server": "stock", "mcp_transport": "unknown"},
	},
	{
		name: "openai-agents", source: "openai-agents 0.24.0, openinference-instrumentation-openai-agents 2.6.0", command: python,
		provider: "openai", details: []string{cacheRead, reasoning},
	},
	{
		name: "vercel-ai", source: "ai 7.0.185, @ai-sdk/otel 1.0.185", command: []string{"npm", "start"}, provider: "openai",
		details: []string{cacheRead, reasoning},
	},
}

// expect gives the members of each turn's record that follow from what the server served.
func (e example) expect(served []modelserver.Turn) []object {
	var records []object
	for _, turn := range served {
		record := object{"status": "ok", "provider": e.provider, "model_calls": len(turn.Calls), "has_rag": false}
		var calls, tools []any
		for _, call := range turn.Calls {
			want := e.expectCall(call)
			calls = append(calls, want)
			for member, value := range want {
				if tokens, ok := value.(int); ok {
					sum, _ := record[member].(int)
					record[member] = sum + tokens
					if e.streamsShowSums && call.Streamed {
						delete(want, member)
					}
				}
			}
			if call.Refused {
				record["status"] = "error"
			}
			if call.Embedding && turn.Question != "" {
				record["has_rag"] = true
			}
			if call.Tool != "" {
				tools = append(tools, e.expectTool(call.Tool))
			}
		}
		record["calls"], record["tool_calls"] = calls, len(tools)
		if len(tools) > 0 {
			record["tools"] = tools
		}
		records = append(records, record)
	}
	return append(records, e.unserved...)
}

func (e example) expectCall(call modelserver.Call) object {
	if call.Refused {
		return object{"status": "error", "input_tokens": nil, "output_tokens": nil}
	}
	want := object{"status": "ok", "model": call.Model, "input_tokens": call.Input}
	if call.Embedding {
		return want
	}
	want["output_tokens"] = call.Output
	for member, tokens := range map[string]int{cacheRead: call.CacheRead, cacheWrite: call.CacheWrite, reasoning: call.Reasoning} {
		if slices.Contains(e.details, member) && (!call.Streamed || !e.streamsLackDetails) {
			want[member] = tokens
		}
	}
	return want
}

func (e example) expectTool(name string) object {
	want := object{"name": name, "status": "ok", "mcp_transport": "in-process"}
	if name == "stock_level" {
		maps.Copy(want, e.stock)
	}
	return want
}
