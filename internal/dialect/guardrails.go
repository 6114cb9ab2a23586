package dialect

import (
	"cmp"
	"strings"

	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

const (
	operationGuardrail = "guardrail"
	operationPolicy    = "policy"
	operationApproval  = "approval"
)

// guardrails reads guardrail, policy and approval checks, for which there are no conventions.
var guardrails = dialect{
	keys: spellings{
		fieldGuardrail: {"gen_ai.guardrail.name", "guardrail.name", "guardrail_name", "guard.name", "policy.name", "approval.name"},
		fieldOutcome: {
			"gen_ai.guardrail.outcome", "gen_ai.guardrail.result", "gen_ai.guardrail.action", "gen_ai.guardrail.status",
			"guardrail.outcome", "guardrail.result", "guardrail.action", "guardrail_status", "guard.action", "guard.verdict",
			"policy.decision", "approval.decision",
		},
	},
	marks: []string{
		"gen_ai.guardrail.name", "gen_ai.guardrail.triggered", "guardrail.name", "guardrail_name", "guard.name", "guard.verdict",
		"policy.decision", "approval.decision",
	},
	content: contentKeys{
		slotInput:  "gen_ai.guardrail.input",
		slotOutput: "gen_ai.guardrail.output",
		slotOther:  "gen_ai.guardrail.content",
	},
	structure: structureKeys{
		RoleStructural: "{guardrail,guard,policy,approval}.{name,action,decision,outcome,verdict}",
		RoleCount:      "gen_ai.guardrail.triggered",
	},
	read: func(r *reading) {
		r.readTriggered(r.attribute("gen_ai.guardrail.triggered"))
		// A model or tool span may name the guardrail that watched over it.
		if r.has(fieldInput) || r.has(fieldOperation) && !containsAny(r.text(fieldOperation), "guard", operationPolicy, operationApproval) {
			return
		}
		switch {
		case r.attribute("approval.decision") != "":
			r.decide(turn.KindGuardrail, operationApproval)
		case r.attribute("policy.decision") != "":
			r.decide(turn.KindGuardrail, operationPolicy)
		default:
			r.decide(turn.KindGuardrail, operationGuardrail)
		}
	},
}

func (r *reading) readTriggered(triggered string) {
	if isTrue(triggered) {
		r.fallback(fieldOutcome, turn.OutcomeBlocked)
	} else if triggered != "" {
		r.fallback(fieldOutcome, turn.OutcomeAllowed)
	}
}

func (r *reading) guardrailFacts() *turn.TargetFacts {
	name := cmp.Or(r.fact(fieldGuardrail), bounded(r.name()))
	outcome := outcomeOf(strings.ToLower(r.text(fieldOutcome)))
	switch {
	case r.operation == operationApproval && outcome == turn.OutcomeAllowed:
		outcome = turn.OutcomeApproved
	case r.operation == operationApproval && outcome == turn.OutcomeBlocked:
		outcome = turn.OutcomeDenied
	case (outcome == turn.OutcomeBlocked || outcome == turn.OutcomeFlagged) && containsAny(strings.ToLower(name), "injection", "jailbreak"):
		outcome = turn.OutcomeInjection
	}
	return &turn.TargetFacts{Name: name, Outcome: outcome}
}

// outcomeOf sorts an emitter's word for a decision into the few outcomes that metrics can count.
func outcomeOf(word string) string {
	switch {
	case word == "":
		return ""
	case strings.Contains(word, "injection"):
		return turn.OutcomeInjection
	case containsAny(word, "timeout", "timed", "expired"):
		return turn.OutcomeTimeout
	case containsAny(word, "block", "deny", "denied", "reject", "fail", "fatal", "intervened", "disallow") || word == "yes":
		return turn.OutcomeBlocked
	case containsAny(word, "allow", "pass", "success", "accept", "approve", "permit") || word == "ok" || word == "no":
		return turn.OutcomeAllowed
	}
	return turn.OutcomeFlagged
}
