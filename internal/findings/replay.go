package findings

import (
	"context"
	"errors"
	"time"

	"github.com/otelcolgenai/otelcol-genai/internal/pricing"
	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
	"github.com/otelcolgenai/otelcol-genai/internal/turnottl"
)

// Bounds of a replay.
const (
	maxReplayTime    = 10 * time.Second
	maxReplayMatches = 50
)

// Replayed is what a condition would have caught.
type Replayed struct {
	Scanned, Matched int
	// Failed counts the turns on which the condition could not be evaluated, and Failure is the first reason.
	Failed  int
	Failure string
	// Newest holds the newest matches.
	Newest []*turn.Record
	// Truncated is set when time ran out before the oldest turn.
	Truncated bool
}

// Replay tries a condition on the selected turns, newest first. Like a rule, it passes over running turns.
func Replay(ctx context.Context, reader store.Reader, filter store.Filter, condition *turnottl.Condition, prices *pricing.Table) (Replayed, error) {
	bounded, cancel := context.WithTimeout(ctx, maxReplayTime)
	defer cancel()
	var replayed Replayed
	err := store.EachTurn(bounded, reader, filter, func(record *turn.Record) bool {
		if record.Status == turn.StatusRunning {
			return true
		}
		holds, err := condition.Holds(bounded, record, prices)
		if replayed.Truncated = bounded.Err() != nil; replayed.Truncated {
			return false
		}
		replayed.Scanned++
		if holds {
			if replayed.Matched++; len(replayed.Newest) < maxReplayMatches {
				replayed.Newest = append(replayed.Newest, record)
			}
		} else if err != nil {
			if replayed.Failed++; replayed.Failure == "" {
				replayed.Failure = err.Error()
			}
		}
		return true
	})
	if errors.Is(err, context.DeadlineExceeded) {
		replayed.Truncated, err = true, nil
	}
	return replayed, errors.Join(err, ctx.Err())
}
