package thread

import (
	"slices"
	"strings"
	"time"

	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// rounding allows for SDKs that round a span's times to the millisecond.
const rounding = time.Millisecond

type step struct {
	time  time.Time
	write func()
}

// exchange is a model call that converses, with what all its spans carry.
type exchange struct {
	*turn.Call
	Content
	// byAgent is set when only an agent's span tells of the call, which then stands for a whole loop.
	byAgent bool
}

// planner lists what happened in a turn. The spans around the calls speak only where the calls do not.
type planner struct {
	*writer
	turn  *Turn
	calls []exchange
	steps []step
}

// plan returns a turn's steps in order of time.
func (w *writer) plan(t *Turn) []step {
	p := &planner{writer: w, turn: t}
	for i := range t.record.Calls {
		if call := &t.record.Calls[i]; converses(call) {
			n := t.nodes[call.SpanID]
			p.calls = append(p.calls, exchange{call, t.callContent(call.SpanID), n != nil && n.kind != turn.KindModel})
		}
	}
	p.calls = slices.DeleteFunc(p.calls, func(e exchange) bool { return e.Aside })
	w.hasPrompt = slices.ContainsFunc(p.calls, func(e exchange) bool { return len(e.Input) > 0 })
	p.addQuestions()
	p.addCalls()
	p.addAnswers()
	slices.SortStableFunc(p.steps, func(a, b step) int { return a.time.Compare(b.time) })
	return p.steps
}

func (p *planner) add(at time.Time, write func()) { p.steps = append(p.steps, step{at, write}) }

// within returns the calls that began while a span ran.
func (p *planner) within(n *node) []exchange {
	byStart := func(e exchange, at time.Time) int { return e.Start.Compare(at) }
	from, _ := slices.BinarySearchFunc(p.calls, n.start().Add(-rounding), byStart)
	to, _ := slices.BinarySearchFunc(p.calls, n.end().Add(time.Nanosecond), byStart)
	return p.calls[from:max(from, to)]
}

// speakers returns the outermost spans that have something to say. Some instrumentations put a graph's steps
// beside the graph, where a router's word would pass for the answer.
func (p *planner) speakers(has func(Content) bool) []*node {
	var outer *node
	return slices.DeleteFunc(p.turn.outermost(has), func(n *node) bool {
		if outer != nil && n.span.ParentSpanID() == outer.span.ParentSpanID() && n.start().Before(outer.end()) {
			return n.kind == turn.KindChain && len(p.within(n)) == 0
		}
		outer = n
		return false
	})
}

// addQuestions has the user speak in their own words, where an application wraps them or no call shows them.
func (p *planner) addQuestions() {
	// A coding agent's calls may show nothing of their input but tools' results.
	callsAsk := slices.ContainsFunc(p.calls, func(e exchange) bool {
		return slices.ContainsFunc(e.Input, func(m Message) bool { return m.Role == RoleUser })
	})
	for _, n := range p.speakers(func(c Content) bool { return shows(c.Input, RoleUser) }) {
		input, inner := p.turn.Content(n.id).Input, p.within(n)
		question := lastText(input, RoleUser)
		asking := slices.IndexFunc(inner, func(e exchange) bool { return shows(e.Input, RoleUser) && !e.InputCut })
		switch {
		case len(inner) == 0 && n.kind != turn.KindAgent && callsAsk:
			continue // a step between calls, which passes their state on
		case asking >= 0 && p.unwrapQuestion(inner, question):
			continue
		case asking >= 0 && (n.kind != turn.KindAgent || mentions(inner[asking].Input, question)):
			continue
		case asking >= 0:
			input = []Message{{Role: RoleUser, Text: question}}
		}
		p.add(n.start().Add(-rounding), func() { p.input(input, n.id, n.start()) })
	}
}

// shortestQuestion rules out a template's variable, such as a city, that is all a function was given.
const shortestQuestion = 12

// unwrapQuestion puts a question in the place of each prompt template that holds it, and reports whether one did.
func (p *planner) unwrapQuestion(calls []exchange, question string) (found bool) {
	question = strings.TrimSpace(question)
	if len(question) < shortestQuestion {
		return false
	}
	for i := range calls {
		for at, m := range calls[i].Input {
			before, after, holds := strings.Cut(m.Text, question)
			if m.Role == RoleUser && holds && strings.Contains(strings.TrimLeft(before, "\n")+strings.TrimRight(after, "\n"), "\n") {
				p.remember(&m) // later turns repeat it as it was sent
				calls[i].Input = slices.Clone(calls[i].Input)
				calls[i].Input[at].Text, found = question, true
			}
		}
	}
	return found
}

// mentions reports whether a user's message holds the opening of a text, which may be cut at another length.
func mentions(messages []Message, text string) bool {
	words := strings.Fields(text[:min(len(text), openingBytes)])
	opening := strings.Join(words[:max(len(words)-1, min(len(words), 1))], " ")
	return slices.ContainsFunc(messages, func(m Message) bool {
		return m.Role == RoleUser && strings.Contains(strings.Join(strings.Fields(m.Text), " "), opening)
	})
}

func (p *planner) addCalls() {
	for i := range p.calls {
		e := &p.calls[i]
		if e.byAgent {
			p.addLoop(e)
			continue
		}
		// A quick tool ran before the call that seems to start with it.
		at := e.Start.Add(min(rounding, endOf(&e.Outcome).Sub(e.Start)/2))
		p.add(at, func() { p.call(e.Call, e.Content) })
	}
	for i := range p.turn.record.Tools {
		tool := &p.turn.record.Tools[i]
		p.add(tool.Start, func() { p.tool(tool, p.turn.callContent(tool.SpanID)) })
	}
}

// addLoop has an agent's span ask for its tools before they run, and leaves its answer to addAnswers.
func (p *planner) addLoop(e *exchange) {
	content := e.Content
	if len(p.turn.record.Tools) > 0 {
		lastRequest := -1
		for i, m := range content.Output {
			if len(m.ToolCalls) > 0 {
				lastRequest = i
			}
		}
		content.Output = slices.DeleteFunc(slices.Clone(content.Output[:lastRequest+1]), func(m Message) bool { return m.Role == RoleTool })
		if answer := e.Output[lastRequest+1:]; shows(answer, RoleAssistant) {
			p.add(endOf(&e.Outcome), func() { p.answer(answer, e.SpanID, endOf(&e.Outcome)) })
		}
	}
	p.add(e.Start, func() { p.call(e.Call, content) })
}

func (p *planner) addAnswers() {
	dropped := func(m Message) bool { return m.Role == RoleAssistant && m.Digest != "" }
	for _, n := range p.speakers(func(c Content) bool { return shows(c.Output, RoleAssistant) || slices.ContainsFunc(c.Output, dropped) }) {
		output, inner := p.turn.Content(n.id).Output, p.within(n)
		switch {
		case n.failed && len(inner) > 0 && inner[len(inner)-1].Status == turn.StatusError:
			continue // its output is the error
		case !shows(output, RoleAssistant):
			if len(inner) > 0 && !n.failed {
				p.add(n.end(), func() { p.droppedAnswer(n.id, n.end()) })
			}
			continue
		case len(inner) == 0 && n.kind != turn.KindAgent && len(p.calls) > 0 && n.start().Before(p.calls[len(p.calls)-1].Start):
			continue // a step that prepares a call
		case len(inner) == 0 || !answers(inner[len(inner)-1].Output):
		case n.kind != turn.KindAgent || !ownWords(lastText(output, RoleAssistant), inner):
			continue
		}
		p.add(n.end(), func() { p.answer(output, n.id, n.end()) })
	}
}

// answers reports whether a call's output ends in words, and not in a request for a tool.
func answers(output []Message) bool {
	return shows(output, RoleAssistant) && len(output[len(output)-1].ToolCalls) == 0 ||
		slices.ContainsFunc(output, func(m Message) bool { return m.Raw })
}

func lastText(messages []Message, role Role) string {
	for _, m := range slices.Backward(messages) {
		if m.Role == role && m.Text != "" && !m.Raw {
			return m.Text
		}
	}
	return ""
}

// ownWords reports whether an agent's answer is prose that no call gave, as when code or a guardrail wrote it.
// Only its opening is compared, since the two may be cut at different lengths.
func ownWords(answer string, calls []exchange) bool {
	answer = strings.TrimSpace(answer)
	opening := answer[:min(len(answer), 24)]
	return !strings.ContainsAny(opening, "{[(") &&
		!slices.ContainsFunc(calls, func(e exchange) bool { return strings.Contains(lastText(e.Output, RoleAssistant), opening) })
}
