package store

import "github.com/otelcolgenai/otelcol-genai/internal/turn"

// IsOld reports whether a record may be from before records had attributes, owners and doubts.
func IsOld(r *turn.Record) bool { return r.Attributes == nil }

// Upgrade gives an old record what a fold of its spans now adds for filters and groups. Its figures stay as stored.
func Upgrade(r *turn.Record, spans []turn.Span) {
	if !IsOld(r) || len(spans) == 0 {
		return
	}
	folded := turn.Fold(r.TraceID, spans, r.Status)
	r.Attributes, r.AttributesCut = folded.Attributes, folded.AttributesCut
	r.Failure, r.Doubts, r.SetupOnly = folded.Failure, folded.Doubts, folded.SetupOnly
	owners := map[turn.SpanID]*turn.Owner{}
	for _, part := range PartsOf(folded)[1:] {
		for _, row := range part.Rows {
			owners[row.SpanID] = row.Owner
		}
	}
	for _, part := range PartsOf(r) {
		for _, row := range part.Rows {
			row.Owner = owners[row.SpanID]
		}
	}
}
