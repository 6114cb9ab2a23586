package turn

import (
	"cmp"
	"slices"
)

// maxCases bounds Record.Cases.
const maxCases = 10_000

// EvaluationFacts describes a span's part in judging a turn, or in an experiment.
type EvaluationFacts struct {
	// Judges marks a span that, with all beneath it, judges the app's work and is no part of that.
	Judges bool
	// Experiment names a run of test cases, and Case the one that this span plays.
	Experiment, Case string
	// Scores are those that the span carries. They may be of another turn.
	Scores []Score
}

// Case is one test case of an experiment: a span, with all beneath it.
type Case struct {
	SpanID SpanID `json:"span_id"`
	Name   string `json:"name"`
}

// Scores returns those that the span carries.
func (s *Span) Scores() []Score {
	if s.Evaluation == nil {
		return nil
	}
	return s.Evaluation.Scores
}

func (s *Span) judges() bool { return s.Evaluation != nil && s.Evaluation.Judges && !s.Skipped }

// splitJudges parts the spans of an app's work from those that judge it.
func splitJudges(t *tree) (app, judges []Span) {
	judging := map[*node]bool{}
	for _, n := range t.downward {
		if n.judges() || judging[n.parent] {
			judging[n], judges = true, append(judges, *n.Span)
		} else {
			app = append(app, *n.Span)
		}
	}
	return app, judges
}

// foldJudged folds a trace in which some spans judge. Those add nothing to the turn's time, status or usage.
func foldJudged(id TraceID, spans []Span, rootless Status, notes notes) *Record {
	t := newTree(spans)
	defer t.release()
	app, judges := splitJudges(t)
	_, severalTenants := t.agreedTenant()
	shared := severalTenants || t.bySender() != nil
	judging := foldAll(id, judges, rootless, notes)
	notes.markJudges(judges)
	if len(app) > 0 {
		r := foldAll(id, app, rootless, notes)
		r.SpanCount, r.JudgeCalls, r.Shared = r.SpanCount+judging.SpanCount, judging.Calls, shared
		return r
	}
	// A trace that only judges another is no turn, unless it is all that there is to show for its scores.
	scoresItself := slices.ContainsFunc(judges, func(s Span) bool {
		return slices.ContainsFunc(s.Scores(), func(score Score) bool { return score.TraceID == id })
	})
	return &Record{
		TraceID: id, Name: judging.Name, Service: judging.Service, Start: judging.Start, DurationMs: judging.DurationMs,
		SpanCount: judging.SpanCount, Status: judging.Status, Identity: judging.Identity, SetupOnly: !scoresItself,
		Labels: judging.Labels, Attributes: judging.Attributes, Masked: judging.Masked, JudgeCalls: judging.Calls, Shared: shared,
	}
}

func (ns notes) markJudges(judges []Span) {
	for i := range judges {
		if attribution, ok := ns[judges[i].ID]; ok {
			attribution.Judges = true
			ns[judges[i].ID] = attribution
		}
	}
}

// addCases lists each case at its outermost span, since some SDKs repeat its name on all beneath.
func (r *Record) addCases(t *tree) {
	var within map[*node]bool
	for _, n := range t.downward {
		if within[n.parent] {
			within[n] = true
			continue
		}
		if n.Evaluation == nil || n.Skipped {
			continue
		}
		r.Experiment = cmp.Or(r.Experiment, n.Evaluation.Experiment)
		if n.Evaluation.Case != "" && len(r.Cases) < maxCases {
			if within == nil {
				within = map[*node]bool{}
			}
			within[n], r.Cases = true, append(r.Cases, Case{n.ID, n.Evaluation.Case})
		}
	}
}

// SplitCases returns the spans of each of some cases, with the case's own as their root.
func SplitCases(spans []Span, cases []Case) map[SpanID][]Span {
	split := make(map[SpanID][]Span, len(cases))
	for _, c := range cases {
		split[c.SpanID] = nil
	}
	t := newTree(spans)
	defer t.release()
	caseOf := map[*node]SpanID{}
	for _, n := range t.downward {
		span := *n.Span
		top, inside := caseOf[n.parent]
		if _, isCase := split[n.ID]; isCase {
			top, inside, span.Parent = n.ID, true, SpanID{}
		}
		if inside {
			caseOf[n], split[top] = top, append(split[top], span)
		}
	}
	return split
}
