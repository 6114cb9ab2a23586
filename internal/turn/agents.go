package turn

import (
	"cmp"
	"strings"
	"unicode"
)

// AttributeAgent is the attribute by which a span names its agent.
const AttributeAgent = "gen_ai.agent.name"

// How one agent started another's run. A run that no agent started has no operation.
const (
	OperationCall    = "call"
	OperationHandoff = "handoff"
)

func (s *Span) namedAgent() string {
	for i := range s.Attributes {
		if a := &s.Attributes[i]; a.OfField && a.Key == AttributeAgent && !s.Skipped {
			return a.Value
		}
	}
	return ""
}

// agent returns the agent that made the call.
func (g *group) agent() string {
	for _, m := range g.members {
		if m.agent != "" {
			return m.agent
		}
	}
	return ""
}

// nameAgents gives each span its agent, and returns the number of runs.
func (t *tree) nameAgents() (runs int) {
	for _, n := range t.downward {
		if n.parent != nil {
			n.agent, n.run = n.parent.agent, n.parent.run
		}
		named := n.namedAgent()
		if named == "" {
			continue
		}
		n.agent = named
		// Two instrumentations may each give a run its span. Beneath a tool call, an agent has called itself.
		repeats := n.run != nil && n.run.agent == named && n.tool == nil
		if !repeats && (n.Kind == KindAgent || n.Parent.IsZero()) {
			n.run, runs = n, runs+1
		}
	}
	return runs
}

// agentRuns returns the runs by start time. A handoff goes to the next run of another agent.
func agentRuns(t *tree) []Step {
	count := t.nameAgents()
	if count == 0 {
		return nil
	}
	runs := make([]Step, 0, count)
	var from, to string
	for i := range t.byStart {
		n := &t.byStart[i]
		if n.run != n {
			if target, ok := n.handoff(); ok && n.run != nil {
				from, to = n.run.agent, target
			}
			continue
		}
		run := Step{Kind: KindAgent, Name: n.agent, Outcome: n.ownOutcome()}
		switch {
		case from != "" && from != n.agent && strings.Contains(lettersOf(n.agent), lettersOf(to)):
			run.Agent, run.Operation = from, OperationHandoff
		case n.parent != nil && n.parent.run != nil:
			run.Agent, run.Operation = n.parent.run.agent, OperationCall
		}
		runs, from = append(runs, run), ""
	}
	return runs
}

func (n *node) ownOutcome() Outcome {
	outcome := Outcome{SpanID: n.ID, Start: instant(n.Start), DurationMs: millis(n.End - n.Start), Status: StatusOK}
	if n.Failed {
		outcome.Status, outcome.ErrorType = StatusError, n.ErrorType
	} else if n.Cancelled {
		outcome.Status = StatusCancelled
	}
	return outcome
}

// handoff reports whether a span is a handoff or asks for one, and to whom where its name tells.
func (n *node) handoff() (to string, ok bool) {
	if n.Failed {
		return "", false
	}
	for _, request := range n.modelFacts().Requests {
		if to, ok := handoffNamed(request.Name); ok {
			return to, true
		}
	}
	return handoffNamed(cmp.Or(n.targetFacts().Name, n.Name))
}

// handoffNamed knows the names under which frameworks offer a handoff to a model as a tool, and trace it.
func handoffNamed(name string) (to string, ok bool) {
	for _, start := range []string{"transfer_to_", "transfer_back_to_"} {
		if to, ok := strings.CutPrefix(name, start); ok {
			return strings.TrimSuffix(to, "agent"), true
		}
	}
	return "", strings.HasPrefix(name, "handoff") || strings.HasPrefix(name, "Handoff")
}

// lettersOf makes an agent's name equal to its spelling in the name of a tool.
func lettersOf(name string) string {
	return strings.Map(func(r rune) rune {
		if r < unicode.MaxASCII && (unicode.IsLetter(r) || unicode.IsDigit(r)) {
			return unicode.ToLower(r)
		}
		return -1
	}, name)
}
