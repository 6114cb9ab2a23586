package demo

import (
	"fmt"
	"slices"
	"time"

	"go.opentelemetry.io/collector/pdata/plog"
	"go.opentelemetry.io/collector/pdata/ptrace"
)

// exchange is a question, and what an agent does to answer it.
type exchange struct {
	question, answer string
	documents        []string
	tools            []toolUse
}

type message struct {
	role, text string
	// tool is set for an assistant's request of a tool, and for the tool's result.
	tool   *toolUse
	callID string
}

type conversation struct {
	*Generator
	app                             *app
	tenant                          tenant
	user, conversationID, sessionID string
	model                           model
	script                          []exchange
	history                         []message
	// cached is how much of the prompt the provider's cache holds.
	cached int
	// calm turns off the faults that otherwise come by chance.
	calm bool
}

func (g *Generator) newConversation(a *app) *conversation {
	c := &conversation{
		Generator: g, app: a, tenant: oneOf(g, tenants), model: oneOf(g, a.models), script: oneOf(g, a.scripts),
		conversationID: g.token("conv-", 8), sessionID: g.token("sess-", 8),
	}
	c.user = oneOf(g, c.tenant.users)
	if g.chance(0.3) {
		c.script = c.script[:1]
	}
	if a.caches && g.chance(0.85) {
		c.cached = a.promptTokens
	}
	return c
}

func (c *conversation) hasMore() bool { return len(c.script) > 0 }

func (c *conversation) nextTurn() *trace {
	// A session is one trace, however many questions it has.
	runs := c.script[:1]
	if c.app.dialect.session != "" {
		runs = c.script
	}
	c.script = c.script[len(runs):]
	return c.turn(func(t *trace) {
		for _, e := range runs {
			t.agent(e, func() *failure { return t.answer(e) })
		}
	})
}

// turn plays a trace: the request that a user's message comes in, around body.
func (c *conversation) turn(body func(*trace)) *trace {
	t := &trace{conversation: c}
	c.fill(t.id[:])
	identity := attributes{
		"session.id": c.sessionID, c.app.dialect.conversationKey: c.conversationID, "user.id": c.user,
		"tenant.id": c.tenant.id, "api_key": c.tenant.apiKey, "user_message.id": c.token("msg-", 8),
	}
	name, kind := c.app.dialect.session, ptrace.SpanKindInternal
	if name == "" {
		name, kind = "POST "+c.app.route, ptrace.SpanKindServer
	}
	t.span(name, kind, identity, func(root *span) {
		t.log(plog.SeverityNumberInfo, "app.web", "Received a message from "+c.user)
		body(t)
		status := 200
		if root.failure = t.spans[len(t.spans)-1].failure; root.failure != nil {
			status = 502
			t.log(plog.SeverityNumberError, "app.web", "Could not answer: "+root.failure.message)
		} else {
			t.log(plog.SeverityNumberInfo, "app.web", fmt.Sprintf("Answered in %d ms", t.clock.Milliseconds()))
		}
		if kind == ptrace.SpanKindServer {
			root.set(attributes{"http.request.method": "POST", "http.route": c.app.route, "http.response.status_code": status})
		}
	})
	return t
}

func (t *trace) agent(e exchange, body func() *failure) {
	t.history = append(t.history, message{role: "user", text: e.question})
	name, attrs := t.app.dialect.agent(t, e)
	t.span(name, ptrace.SpanKindInternal, attrs, func(s *span) { s.failure = body() })
}

// answer is the agent's loop: check the question, look things up, then call the model until it needs no more tools.
func (t *trace) answer(e exchange) *failure {
	if t.app.guarded {
		t.guardrail("prompt-injection", "allowed")
	}
	if len(e.documents) > 0 {
		t.retrieve(e)
	}
	if len(t.history) == 1 {
		t.connect(e.tools)
	}
	var failed *failure
	for round := 0; round <= len(e.tools) && failed == nil; round++ {
		t.iteration(round, len(e.tools), func() {
			if round == len(e.tools) {
				failed = t.ask(message{role: "assistant", text: e.answer})
			} else {
				failed = t.askAndUse(e.tools[round])
			}
		})
	}
	if t.app.guarded && failed == nil {
		t.guardrail("answer-policy", t.usually("allowed", "flagged"))
	}
	return failed
}

func (t *trace) usually(outcome, otherwise string) string {
	if t.mishap(0.05) {
		return otherwise
	}
	return outcome
}

func (t *trace) mishap(probability float64) bool { return !t.calm && t.chance(probability) }

func (t *trace) iteration(round, last int, body func()) {
	if t.app.dialect.iteration == nil {
		body()
		return
	}
	t.app.dialect.iteration(t, round, last, body)
}

func (t *trace) askAndUse(use toolUse) *failure {
	request := message{role: "assistant", tool: &use, callID: t.token("call_", 12)}
	if failed := t.ask(request); failed != nil {
		return failed
	}
	t.history = append(t.history, message{role: "tool", text: t.useTool(use, request.callID), tool: &use, callID: request.callID})
	return nil
}

var (
	rateLimited = &failure{"429", "Rate limit reached; retry after 2 s"}
	overloaded  = &failure{"529", "The provider is overloaded"}
	serverError = &failure{"500", "The provider had an internal error"}
)

// ask gets one reply from the model, through the retries and fallbacks that a real client has.
func (t *trace) ask(reply message) *failure {
	switch {
	case t.mishap(0.012):
		t.fail(t.model, rateLimited)
		t.wait(2 * time.Second)
	case t.mishap(0.01) && t.app.fallback.name != "":
		t.fallBack()
	case t.mishap(0.004):
		t.fail(t.model, serverError)
		return serverError
	}
	t.chat(reply, 0)
	return nil
}

func (t *trace) fallBack() {
	t.fail(t.model, overloaded)
	t.log(plog.SeverityNumberWarn, "app.llm", "Falling back to "+t.app.fallback.name)
	t.model, t.cached = t.app.fallback, 0
}

// modelCall is what a dialect has to say of one call. A failed one has no reply.
type modelCall struct {
	model                                model
	prompt                               []message
	reply                                *message
	responseID, finishReason             string
	input, cacheRead, cacheWrite, output int
	reasoning                            int
	firstToken                           time.Duration
}

func (t *trace) prompt() []message {
	return slices.Concat([]message{{role: "system", text: t.app.instructions}}, t.history)
}

func (t *trace) promptTokens() int { return t.app.promptTokens + 140*len(t.history) }

func (t *trace) fail(m model, cause *failure) {
	name, attrs := t.app.dialect.model(modelCall{model: m, prompt: t.prompt()})
	t.span(name, ptrace.SpanKindClient, attrs, func(s *span) {
		t.wait(300 * time.Millisecond)
		s.failure = cause
		t.log(plog.SeverityNumberWarn, "app.llm", m.name+" answered "+cause.errorType+": "+cause.message)
	})
}

// chat plays a call that succeeds. attached is the tokens of files that go with the prompt.
func (t *trace) chat(reply message, attached int) {
	call := modelCall{
		model: t.model, prompt: t.prompt(), reply: &reply, responseID: t.token("resp_", 16), finishReason: "stop",
		input: t.promptTokens() + attached + t.random.IntN(120), output: int(float64(60+len(reply.text)) * t.spread()),
		firstToken: t.about(t.model.firstToken) + time.Duration(attached)*40*time.Microsecond,
	}
	if reply.tool != nil {
		call.finishReason = "tool_calls"
	}
	if t.model.reasons {
		call.reasoning = int(320 * t.spread())
		call.output += call.reasoning
	}
	if t.app.caches && t.model.cache != noCache {
		call.cacheRead = t.cached
		if t.model.cache == paidWrites {
			call.cacheWrite = t.promptTokens() - t.cached
		}
		t.cached = t.promptTokens()
	}
	t.history = append(t.history, reply)
	name, attrs := t.app.dialect.model(call)
	t.span(name, ptrace.SpanKindClient, attrs, func(s *span) {
		if t.mishap(0.01) {
			s.set(attributes{"http.request.resend_count": 1})
			t.wait(time.Second)
		}
		t.clock += call.firstToken + t.about(time.Duration(call.output)*t.model.perToken)
		t.log(plog.SeverityNumberDebug, "app.llm", fmt.Sprintf("%s used %d input and %d output tokens", call.model.name, call.input, call.output))
	})
}
