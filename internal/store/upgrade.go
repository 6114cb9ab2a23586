package store

import (
	"fmt"
	"slices"

	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// UpgradeWarning is in a store's status while it has turns that only the first release's fields select.
const UpgradeWarning = "older turns are still being indexed after an upgrade; until then, filters and groups by the newer fields miss them"

// FirstFields are the fields of a turn that select it before it has been upgraded.
var FirstFields = []Dimension{
	"service", "name", "status", "api_key", "has_rag", "has_tools", "tool_band", "duration_band", "provider", "model", "setup_only",
}

// RequireFirstFields refuses a filter that must select every turn, and would miss those that are not upgraded yet.
func (f Filter) RequireFirstFields() error {
	if !f.Everything {
		return nil
	}
	for _, c := range f.Plan(SourceTurns).Turn {
		if name := c.Field.Name; name != DimensionTraceID && !slices.Contains(FirstFields, name) {
			return fmt.Errorf("%w: cannot yet select every turn by %s: %s", ErrBadQuery, name, UpgradeWarning)
		}
	}
	return nil
}

// IsOld reports whether a record may be from before records had attributes, owners and doubts.
func IsOld(r *turn.Record) bool { return r.Attributes == nil }

// Upgraded returns an old record with what a fold of its spans now adds for filters and groups. Its figures and
// status stay as they were stored. Where some of the spans are missing, it gets only their attributes.
func Upgraded(old *turn.Record, spans []turn.Span) *turn.Record {
	if !IsOld(old) || len(spans) == 0 {
		return old
	}
	r, folded := *old, turn.Fold(old.TraceID, spans, old.Status)
	r.Attributes, r.AttributesCut, r.Shared = folded.Attributes, folded.AttributesCut, folded.Shared
	if folded.SpanCount != old.SpanCount {
		return &r
	}
	r.Failure, r.Doubts = folded.Failure, folded.Doubts
	r.SetupOnly = folded.SetupOnly && len(old.Calls)+len(old.Tools) == 0
	r.RequestedTools, r.AgentRuns, r.ErrorCauses = folded.RequestedTools, folded.AgentRuns, folded.ErrorCauses
	type rowID struct {
		source Source
		span   turn.SpanID
	}
	outcomes := map[rowID]turn.Outcome{}
	for _, part := range PartsOf(folded) {
		for _, row := range part.Rows {
			outcomes[rowID{row.Source, row.SpanID}] = *row.Outcome
		}
	}
	r.Calls, r.Tools, r.Steps = slices.Clone(r.Calls), slices.Clone(r.Tools), slices.Clone(r.Steps)
	for _, part := range PartsOf(&r) {
		for _, row := range part.Rows {
			now := outcomes[rowID{row.Source, row.SpanID}]
			row.Owner, row.Agent = now.Owner, now.Agent
		}
	}
	return &r
}
