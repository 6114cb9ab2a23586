package api

import (
	"context"
	"net/url"
	"time"

	"github.com/otelcolgenai/otelcol-genai/internal/access"
	"github.com/otelcolgenai/otelcol-genai/internal/audit"
	"github.com/otelcolgenai/otelcol-genai/internal/dialect"
	"github.com/otelcolgenai/otelcol-genai/internal/evaluator"
	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/thread"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// newEvaluators gives the engine the whole store. Its routes are closed to narrow grants.
func (s *Server) newEvaluators() *evaluator.Engine {
	return evaluator.New(evaluator.Settings{
		Store: s.Settings.Store, Prices: s.Prices, Judges: s.Judges, Follows: s.FollowsEvaluators, Logger: s.Logger,
		Content: func(ctx context.Context, detail *store.Detail) (*thread.Turn, error) {
			content, _, err := s.contentOf(ctx, detail)
			return content, err
		},
		Send: func(ctx context.Context, scores []turn.Score) error {
			sender, err := s.sender("scores cannot be stored")
			if err != nil {
				return err
			}
			return sender.Logs(ctx, dialect.ScoresAsLogs(scores))
		},
	})
}

func (s *Server) runEvaluators(ctx context.Context) {
	s.evaluators.Run(access.WithCaller(ctx, access.Caller{Name: "collector", Grant: access.Grant{Role: access.RoleViewer}}))
}

type evaluatorList struct {
	Evaluators    []evaluator.Status      `json:"evaluators"`
	Judges        []evaluator.JudgeStatus `json:"judges"`
	JudgesFailure string                  `json:"judges_failure,omitempty"`
	ReadyPrompts  map[string]string       `json:"ready_prompts"`
}

func (s *Server) listEvaluators(ctx context.Context, p *params) (list evaluatorList, err error) {
	from, to := p.window()
	if p.err != nil {
		return list, p.err
	}
	list.ReadyPrompts = evaluator.ReadyPrompts
	if list.Judges, err = s.evaluators.Judges(ctx); err != nil {
		list.JudgesFailure = err.Error()
	}
	list.Evaluators, err = s.evaluators.List(ctx, from, to)
	return list, err
}

// auditEvaluator leaves out the filter and the prompt, which nothing has masked.
func (s *Server) auditEvaluator(ctx context.Context, action, name string) error {
	return s.record(ctx, audit.Event{Type: audit.TypeEvaluator, Details: map[string]any{"action": action, "name": name}})
}

func (s *Server) saveEvaluator(ctx context.Context, definition evaluator.Definition) (evaluatorList, error) {
	if err := s.evaluators.Validate(definition); err != nil {
		return evaluatorList{}, err
	}
	if _, err := s.sender("an evaluator's scores cannot be stored here"); err != nil {
		return evaluatorList{}, err
	}
	if err := s.auditEvaluator(ctx, "save", definition.Name); err != nil {
		return evaluatorList{}, err
	}
	if err := s.evaluators.Save(ctx, definition); err != nil {
		return evaluatorList{}, err
	}
	return s.listEvaluators(ctx, &params{})
}

func (s *Server) deleteEvaluator(ctx context.Context, p *params) (evaluatorList, error) {
	name := p.required("name")
	if p.err != nil {
		return evaluatorList{}, p.err
	}
	if err := s.evaluators.Delete(ctx, name); err != nil {
		return evaluatorList{}, err
	}
	if err := s.auditEvaluator(ctx, "delete", name); err != nil {
		return evaluatorList{}, err
	}
	return s.listEvaluators(ctx, p)
}

type evaluations struct {
	Results []evaluator.Result `json:"results"`
}

func (s *Server) evaluatedTurns(ctx context.Context, p *params) (evaluations, error) {
	name := p.required("name")
	from, to := p.window()
	if p.err != nil {
		return evaluations{}, p.err
	}
	results, err := s.evaluators.Recent(ctx, name, from, to)
	return evaluations{results}, err
}

func (s *Server) tryEvaluator(ctx context.Context, definition evaluator.Definition) (evaluations, error) {
	results, err := s.evaluators.Try(ctx, definition)
	return evaluations{results}, err
}

type historyRequest struct {
	Name   string `json:"name"`
	From   string `json:"from"`
	To     string `json:"to"`
	Action string `json:"action"`
}

func (s *Server) evaluateHistory(ctx context.Context, body historyRequest) (evaluator.Estimate, error) {
	p := &params{values: url.Values{"from": {body.From}, "to": {body.To}, "action": {body.Action}}}
	action, now := choice(p, "action", "estimate", "start", "stop"), time.Now().UTC()
	window := evaluator.Window{Started: now}
	if window.From, window.To = p.window(); window.To.IsZero() {
		window.To = now
	}
	if p.err != nil {
		return evaluator.Estimate{}, p.err
	}
	estimate, err := s.evaluators.Estimate(ctx, body.Name, window)
	if err != nil || action == "estimate" {
		return estimate, err
	}
	if err := s.auditEvaluator(ctx, action+"_history", body.Name); err != nil {
		return estimate, err
	}
	if action == "stop" {
		return estimate, s.evaluators.SetHistory(ctx, body.Name, nil)
	}
	return estimate, s.evaluators.SetHistory(ctx, body.Name, &window)
}
