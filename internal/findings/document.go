package findings

import (
	"context"
	"encoding/json"
	"maps"
	"time"

	"go.uber.org/zap"
)

const documentVersion = 1

// document is what outlasts the process.
type document struct {
	Version  int     `json:"version"`
	Findings []entry `json:"findings"`
	// Passed is budgetState.passed.
	Passed       map[string]time.Time `json:"passed_budgets,omitempty"`
	ToolVersions toolVersions         `json:"tool_versions,omitempty"`
}

// load takes up the saved findings. A damaged document is no reason to refuse telemetry.
func (e *Engine) load(ctx context.Context) error {
	data, err := e.document.Load(ctx)
	if err != nil {
		return err
	}
	sum := digest(string(data))
	if sum == e.loaded {
		return nil
	}
	e.loaded = sum
	var saved document
	if err := json.Unmarshal(data, &saved); len(data) > 0 && (err != nil || saved.Version != documentVersion) {
		e.logger.Warn("The saved findings cannot be read; starting with none",
			zap.Stringer("place", e.document), zap.Int("version", saved.Version), zap.Error(err))
		saved = document{}
	}
	e.mu.Lock()
	defer e.mu.Unlock()
	e.board.replace(saved.Findings)
	e.toolVersions = saved.ToolVersions
	e.budgets.passed = map[string]time.Time{}
	maps.Copy(e.budgets.passed, saved.Passed)
	return nil
}

// save writes the findings if they have changed.
func (e *Engine) save(ctx context.Context) error {
	if !e.cfg.Evaluate {
		return nil
	}
	e.saveMu.Lock()
	defer e.saveMu.Unlock()
	return e.saveLocked(ctx)
}

func (e *Engine) saveLocked(ctx context.Context) error {
	saved := e.takeUnsaved()
	if saved == nil {
		return nil
	}
	data, err := json.Marshal(saved)
	if err == nil {
		err = e.document.Save(ctx, append(data, '\n'))
	}
	if err != nil {
		e.mu.Lock()
		defer e.mu.Unlock()
		e.board.unsaved = true
	}
	return err
}

func (e *Engine) takeUnsaved() *document {
	e.mu.Lock()
	defer e.mu.Unlock()
	if e.board.expire(e.now()); !e.board.unsaved {
		return nil
	}
	e.board.unsaved = false
	saved := &document{Version: documentVersion, Passed: maps.Clone(e.budgets.passed), ToolVersions: e.toolVersions.clone()}
	for kept := range e.board.all {
		saved.Findings = append(saved.Findings, *kept)
	}
	return saved
}
