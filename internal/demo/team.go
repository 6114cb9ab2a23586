package demo

import (
	"fmt"
	"maps"
	"slices"

	"go.opentelemetry.io/collector/pdata/ptrace"
)

// These two apps run only as incidents. The concierge is a team of agents, and the newsroom has only its model's SDK instrumented.
var (
	concierge = &app{
		service: servicePrefix + "concierge", language: python, scope: "openai.agents", route: "/concierge", dialect: semconv,
		models: []model{gpt41}, promptTokens: 900, instructions: "Find out what the customer needs, and let the right agent help.",
		scripts: [][]exchange{{{question: "I was charged twice. Can you put that right?"}}},
	}
	newsroom = &app{
		service: servicePrefix + "newsroom", language: python, scope: "opentelemetry.instrumentation.anthropic", route: "/brief", dialect: semconv,
		models: []model{haiku}, promptTokens: 700, instructions: "Write the morning brief from the wire and the web.",
		scripts: [][]exchange{{{question: "Write today's brief on rail strikes."}}},
	}
	paymentsServer = &mcpServer{"payments", streamableHTTP("payments.example.com"), 180 * ms}
)

// paymentTools returns what the payments server lists. Its update renames an argument, which the model then gets wrong.
func paymentTools(updated bool) []attributes {
	tool := func(name, description string, arguments ...string) attributes {
		properties := attributes{}
		for _, argument := range arguments {
			properties[argument] = attributes{"type": "string"}
		}
		return attributes{"name": name, "description": description, "inputSchema": attributes{"type": "object", "properties": properties, "required": arguments}}
	}
	reverse := tool("reverse_charge", "Reverses a charge, and returns the id of the refund.", "charge")
	if updated {
		reverse = tool("reverse_charge", "Reverses a settled payment in whole or in part, and returns the id of the refund.", "payment_intent")
	}
	return []attributes{tool("list_charges", "Lists a customer's charges, the newest first.", "customer"), reverse}
}

func (t *trace) runAgent(name string, body func() *failure) {
	attrs := attributes{"gen_ai.operation.name": "invoke_agent", "gen_ai.agent.name": name}
	t.span("invoke_agent "+name, ptrace.SpanKindInternal, attrs, func(s *span) { s.failure = body() })
}

// request plays a reply that asks for a tool which leaves no span, and returns the call's span.
func (t *trace) request(use toolUse) *span {
	callID := t.token("call_", 12)
	t.chat(message{role: "assistant", tool: &use, callID: callID}, 0)
	t.history = append(t.history, message{role: "tool", text: use.outcome(), tool: &use, callID: callID})
	return t.spans[len(t.spans)-1]
}

// alone plays one turn of an app that has no agent's span around it.
func (g *Generator) alone(a *app, body func(*trace)) *trace {
	c := g.newConversation(a)
	c.calm, c.history = true, []message{{role: "user", text: c.script[0].question}}
	return c.turn(body)
}

func teamwork(updated bool) func(*Generator) *trace {
	return func(g *Generator) *trace {
		return g.alone(concierge, func(t *trace) {
			listing := paymentsServer.request("tools/list")
			listing["mcp.response.payload"] = asJSON(attributes{"tools": paymentTools(updated)})
			t.span("tools/list", ptrace.SpanKindClient, listing, func(*span) { t.wait(60 * ms) })
			next, work := "billing", func() *failure { return t.bill(updated) }
			if t.chance(0.3) {
				next, work = "shipping", func() *failure { return t.answer(supportScripts[0][0]) }
			}
			t.runAgent("triage", func() *failure {
				t.request(toolUse{name: "transfer_to_" + next, arguments: "{}", result: asJSON(attributes{"assistant": next})})
				return nil
			})
			t.runAgent(next, work)
		})
	}
}

func (t *trace) bill(updated bool) *failure {
	charge := t.token("ch_4", 10)
	t.askAndUse(toolUse{name: "list_charges", server: paymentsServer, arguments: `{"customer":"C-881"}`, result: asJSON([]string{charge})})
	check := toolUse{name: "check_for_fraud", arguments: asJSON(attributes{"charge": charge}), result: `{"risk":"low"}`}
	t.request(check)
	name, attrs := t.app.dialect.tool(check, t.history[len(t.history)-1].callID)
	t.span(name, ptrace.SpanKindInternal, attrs, func(*span) {
		history := t.history
		t.history = []message{{role: "user", text: "Is this charge a fraud? " + check.arguments}}
		t.runAgent("fraud-check", func() *failure {
			t.askAndUse(toolUse{name: "risk_score", arguments: check.arguments, result: `{"score":0.04}`})
			return t.ask(message{role: "assistant", text: "The risk is low."})
		})
		t.history = history
	})
	reverse := toolUse{name: "reverse_charge", server: paymentsServer, arguments: check.arguments, result: `{"refund":"R-7710"}`}
	answer := "I have reversed the second charge."
	if updated && t.chance(0.6) {
		reverse.failure = &failure{"-32602", fmt.Sprintf("No payment_intent %s among the customer's %d payments", charge, 2+t.random.IntN(30))}
		answer = "I could not reverse it. A colleague will do so today."
	}
	t.askAndUse(reverse)
	return t.ask(message{role: "assistant", text: answer})
}

var readWire = toolUse{name: "read_wire", arguments: `{"topic":"rail strikes"}`, result: `{"stories":3}`}

func brief(g *Generator) *trace {
	return g.alone(newsroom, func(t *trace) {
		t.request(readWire)
		const answer = "Drivers will strike on Thursday. Talks go on tomorrow."
		t.chat(message{role: "assistant", text: answer}, 0)
		search := attributes{"id": t.token("srvtoolu_", 12), "name": "web_search"}
		parts := []attributes{
			{"type": "server_tool_call", "server_tool_call": attributes{"query": "rail strike dates"}},
			{"type": "server_tool_call_response", "server_tool_call_response": attributes{"results": 5}},
		}
		for _, part := range parts {
			maps.Copy(part, search)
		}
		parts = slices.Concat(parts, []attributes{{"type": "text", "content": answer}})
		t.spans[len(t.spans)-1].attributes["gen_ai.output.messages"] = asJSON([]attributes{{"role": "assistant", "parts": parts}})
	})
}

func requestLoop(g *Generator) *trace {
	return g.alone(newsroom, func(t *trace) {
		empty := readWire
		empty.result = `{"stories":0}`
		for range 8 {
			t.request(empty)
		}
		t.chat(message{role: "assistant", text: "The wire has nothing on it yet."}, 0)
	})
}
