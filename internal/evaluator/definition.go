// Package evaluator scores settled turns and quiet conversations, by plain checks or by a model.
package evaluator

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"time"

	"github.com/otelcolgenai/otelcol-genai/internal/filter"
	"github.com/otelcolgenai/otelcol-genai/internal/store"
)

// Bounds of the definitions.
const (
	maxEvaluators   = 50
	maxCheckBytes   = 16 << 10
	maxQuietSeconds = 7 * 24 * 3600
	minSampleRate   = 0.0001
)

// What an evaluator scores.
const (
	ScopeTurn         = "turn"
	ScopeConversation = "conversation"
)

// ErrNotFound means that no evaluator has the name.
var ErrNotFound = errors.New("no such evaluator")

// Definition is an evaluator as a user writes it.
type Definition struct {
	// Name is that of its scores too.
	Name   string `json:"name"`
	Filter string `json:"filter,omitempty"`
	// SampleRate is the share that is scored. The default is all.
	SampleRate *float64 `json:"sample_rate,omitempty"`
	Scope      string   `json:"scope,omitempty"`
	// QuietSeconds is how long ago a turn, or the last turn of a conversation, must have ended.
	QuietSeconds *float64 `json:"quiet_seconds,omitempty"`
	Check        Check    `json:"check"`
	Paused       bool     `json:"paused,omitempty"`

	// Since is when it was saved or resumed. Earlier turns are left to a run over history.
	Since time.Time `json:"since,omitzero"`
	// History is set while such a run lasts.
	History *Window `json:"history,omitempty"`
}

// Window is the time that a run over history covers. Started tells the run's own failures from those that it tries again.
type Window struct {
	From    time.Time `json:"from,omitzero"`
	To      time.Time `json:"to"`
	Started time.Time `json:"started"`
}

// FieldError names a member of a definition that is wrong.
type FieldError struct{ Field, Problem string }

func (e *FieldError) Error() string { return e.Field + " " + e.Problem }

func wrong(field, format string, args ...any) error {
	return &FieldError{field, fmt.Sprintf(format, args...)}
}

// evaluator is a definition that is ready to run.
type evaluator struct {
	Definition
	terms []store.Term
	check checker
	// judge is nil for a check with no model.
	judge *Judge
}

var namePattern = regexp.MustCompile(`^[\pL\pN_-]{1,64}$`)

func (e *Engine) compile(d Definition) (*evaluator, error) {
	d.Scope = cmp.Or(d.Scope, ScopeTurn)
	compiled := &evaluator{Definition: d}
	switch {
	case !namePattern.MatchString(d.Name):
		return nil, wrong("name", "must be 1 to 64 letters, digits, dashes or underscores")
	case d.Scope != ScopeTurn && d.Scope != ScopeConversation:
		return nil, wrong("scope", "must be turn or conversation")
	case compiled.rate() < minSampleRate || compiled.rate() > 1:
		return nil, wrong("sample_rate", "must be from %g to 1, such as 0.1 for one in ten", minSampleRate)
	case d.QuietSeconds != nil && (*d.QuietSeconds < 0 || *d.QuietSeconds > maxQuietSeconds):
		return nil, wrong("quiet_seconds", "must be from 0 to %d", maxQuietSeconds)
	}
	var err error
	if compiled.terms, err = filter.Parse(d.Filter); err != nil {
		return nil, wrong("filter", "has a mistake %v", err)
	}
	if d.Check.Kind == KindJudge {
		compiled.judge, compiled.check, err = e.judgeCheck(d.Check)
	} else {
		compiled.check, err = e.plainCheck(d.Check)
	}
	return compiled, err
}

func (d *Definition) rate() float64 {
	if d.SampleRate == nil {
		return 1
	}
	return *d.SampleRate
}

func (d *Definition) selectsAs(other *Definition) bool {
	return d.Filter == other.Filter && d.Scope == other.Scope && d.rate() == other.rate()
}

func (ev *evaluator) quiet() time.Duration {
	switch {
	case ev.QuietSeconds != nil:
		return time.Duration(*ev.QuietSeconds * float64(time.Second))
	case ev.Scope == ScopeConversation:
		return 10 * time.Minute
	}
	return 15 * time.Second // SDKs send their last spans up to five seconds late
}
