package demo

import (
	"fmt"
	"maps"
	"time"

	"go.opentelemetry.io/collector/pdata/plog"
	"go.opentelemetry.io/collector/pdata/ptrace"
)

type toolUse struct {
	name, arguments, result string
	// server is nil for a tool in the agent's own process.
	server *mcpServer
	// approval is the decision on a tool that a person has to allow.
	approval string
	failure  *failure
	// sandbox is the level of the sandbox that runs the tool, in the app that has one.
	sandbox string
}

type mcpServer struct {
	name    string
	network attributes
	latency time.Duration
}

func (s *mcpServer) request(method string) attributes {
	attrs := attributes{"mcp.method.name": method, "mcp.server.name": s.name}
	maps.Copy(attrs, s.network)
	return attrs
}

// useTool plays a tool call, and returns what the model is told of it.
func (t *trace) useTool(use toolUse, callID string) string {
	if use.approval != "" {
		t.check("policy", attributes{"policy.name": "write-actions", "policy.decision": "allow"}, 3*time.Millisecond)
		decision, waited := use.approval, 6*time.Second
		if decision == "timeout" {
			waited = time.Minute
		}
		t.check("approval", attributes{"approval.name": use.name, "approval.decision": decision}, waited)
		if decision != "approved" {
			return asJSON(attributes{"error": "approval: " + decision})
		}
	}
	if use.failure == nil && t.mishap(0.015) {
		use.failure = &failure{"tool_error", use.name + " timed out"}
	}
	name, attrs := t.app.dialect.tool(use, callID)
	t.span(name, ptrace.SpanKindInternal, attrs, func(s *span) {
		s.failure = use.failure
		if use.server == nil {
			t.wait(25 * time.Millisecond)
		} else {
			// The MCP client describes the same call again, on a span of its own.
			request := use.server.request("tools/call")
			request["gen_ai.tool.name"], request["gen_ai.operation.name"] = use.name, "execute_tool"
			t.span("tools/call "+use.name, ptrace.SpanKindClient, request, func(s *span) {
				s.failure = use.failure
				t.wait(use.server.latency)
			})
		}
		if use.failure != nil {
			t.log(plog.SeverityNumberError, "app.tools", "Tool "+use.name+" failed: "+use.failure.message)
		}
	})
	return use.outcome()
}

func (use toolUse) outcome() string {
	if use.failure != nil {
		return asJSON(attributes{"error": use.failure.message})
	}
	return use.result
}

// connect plays what an MCP client does before its first tool call.
func (t *trace) connect(tools []toolUse) {
	for _, use := range tools {
		if use.server == nil {
			continue
		}
		other := oneOf(t.Generator, []string{
			"resources/list", "resources/read", "resources/read", "prompts/list", "prompts/get", "ping",
			"roots/list", "sampling/createMessage", "elicitation/create",
		})
		for _, method := range []string{"initialize", "tools/list", other} {
			kind := ptrace.SpanKindClient
			if method == "roots/list" || method == "sampling/createMessage" || method == "elicitation/create" {
				kind = ptrace.SpanKindServer
			}
			t.span(method, kind, use.server.request(method), func(s *span) {
				t.wait(use.server.latency / 3)
				if method == "resources/read" && t.mishap(0.08) {
					s.failure = &failure{"-32002", "Resource not found"}
				}
			})
		}
		return
	}
}

func (t *trace) guardrail(name, outcome string) {
	t.check("guardrail "+name, attributes{"gen_ai.guardrail.name": name, "gen_ai.guardrail.outcome": outcome}, 35*time.Millisecond)
	if outcome != "allowed" {
		t.log(plog.SeverityNumberWarn, "app.safety", "Guardrail "+name+": "+outcome)
	}
}

func (t *trace) check(name string, attrs attributes, takes time.Duration) {
	t.span(name, ptrace.SpanKindInternal, attrs, func(*span) { t.wait(takes) })
}

func (t *trace) retrieve(e exchange) {
	const embedder = "text-embedding-3-small"
	t.span("embeddings "+embedder, ptrace.SpanKindClient, attributes{
		"gen_ai.operation.name": "embeddings", "gen_ai.provider.name": "openai", "gen_ai.request.model": embedder,
		"gen_ai.usage.input_tokens": 4 + len(e.question)/4,
	}, func(*span) { t.wait(110 * time.Millisecond) })

	documents := make([]attributes, len(e.documents))
	for i, text := range e.documents {
		documents[i] = attributes{"id": fmt.Sprint("doc-", 100+t.random.IntN(900)), "score": float64(91-7*i-t.random.IntN(5)) / 100, "content": text}
	}
	t.vector("query", attributes{
		"db.vector.query.top_k":                    oneOf(t.Generator, []int{3, 4, 4, 5, 8, 10}),
		"db.vector.query.similarity_threshold":     oneOf(t.Generator, []float64{0.5, 0.6, 0.7, 0.75}),
		"db.vector.query.response.documents.count": len(documents),
		"gen_ai.retrieval.query.text":              e.question, "gen_ai.retrieval.documents": asJSON(documents),
	})
	if t.chance(0.12) {
		t.vector(oneOf(t.Generator, []string{"add", "add", "delete"}), attributes{})
	}
}

func (t *trace) vector(operation string, attrs attributes) {
	t.span(t.app.database+" "+operation, ptrace.SpanKindClient, attrs, func(s *span) {
		s.set(attributes{"db.system": t.app.database, "db.operation.name": operation, "db.collection.name": t.app.collection})
		t.wait(40 * time.Millisecond)
	})
}
