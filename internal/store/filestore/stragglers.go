package filestore

import (
	"maps"
	"slices"
	"time"

	"github.com/otelcolgenai/otelcol-genai/internal/store/intake"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// stragglers holds when each turn that was still running was erased. Its root and the calls under way come
// afterwards, with the same user and words. It is bounded by the open turns, and guarded by the store's mu.
type stragglers map[turn.TraceID]time.Time

// forgetOlderThan keeps to the time for which a turn without a root counts as running.
func (s stragglers) forgetOlderThan(limit time.Time) {
	maps.DeleteFunc(s, func(_ turn.TraceID, erased time.Time) bool { return erased.Before(limit) })
}

// without returns a trace's spans, less those that began before it was erased. What a worker begins later
// under the same trace id is new work.
func (s stragglers) without(trace *intake.Trace, limit time.Time) []*intake.Span {
	erased, ok := s[trace.ID]
	if !ok || erased.Before(limit) {
		return trace.Spans
	}
	return slices.DeleteFunc(slices.Clone(trace.Spans), func(span *intake.Span) bool { return span.Facts.Start < erased.UnixNano() })
}
