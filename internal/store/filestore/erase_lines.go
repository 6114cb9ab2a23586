package filestore

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"math"
	"slices"

	"github.com/otelcolgenai/otelcol-genai/internal/audit"
	"github.com/otelcolgenai/otelcol-genai/internal/lines"
	"github.com/otelcolgenai/otelcol-genai/internal/store/intake"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// erasureEditor says what one attempt at an erasure makes of each stored line.
type erasureEditor struct {
	*intake.Editor
	// details vouches for all that has been planned.
	details audit.Erasure
}

func newErasureEditor(e *pendingErasure, auditKey string) *erasureEditor {
	attempt := newErasureID()
	return &erasureEditor{
		Editor:  intake.NewEditor(e.Erasure, auditKey, attempt),
		details: audit.Erasure{ID: e.ID, Attempt: attempt, Turns: e.Found, Stubs: map[string]string{}, Redacted: map[string]string{}},
	}
}

// dayPlan is what an erasure changes in one day.
type dayPlan struct {
	// offsets are those of the lines to change, in order. Lines that come later are left alone.
	offsets [streamCount][]int64
	// redacted names the turns that stay, and have a span changed.
	redacted []turn.TraceID
}

func (p *dayPlan) changesAnything() bool {
	return slices.ContainsFunc(p.offsets[:], func(offsets []int64) bool { return len(offsets) > 0 })
}

func (e *erasureEditor) plan(ctx context.Context, number intake.Day, journals [streamCount]*journal) (*dayPlan, error) {
	plan, stubs := &dayPlan{}, sha256.New()
	for i, j := range journals {
		of := stream(i)
		// A frame that cannot be read is planned like a line, so that its file is written again without it.
		damaged := false
		err := j.scan(0, j.size(), func(error) { damaged = true }, func(offset int64, line []byte) error {
			edited := e.edit(of, line)
			if bytes.Equal(edited, line) {
				return ctx.Err()
			}
			plan.offsets[of] = append(plan.offsets[of], offset)
			if of == streamAudit && edited != nil {
				stubs.Write(edited)
				e.details.Stubs[number.String()] = hex.EncodeToString(stubs.Sum(nil))
			}
			if of == streamSpans && edited != nil {
				id, _ := lines.TraceOf(edited)
				plan.redacted = append(plan.redacted, id)
				e.details.Redacted[fmt.Sprintf("%x", sha256.Sum256(edited))] = fmt.Sprintf("%x", sha256.Sum256(line))
			}
			return nil
		})
		if err != nil {
			return plan, err
		}
		if damaged {
			plan.offsets[of] = append(plan.offsets[of], math.MaxInt64)
		}
	}
	return plan, nil
}

func (e *erasureEditor) edits(plan *dayPlan) (edits [streamCount]lineEdit) {
	for i, offsets := range plan.offsets {
		if len(offsets) == 0 {
			continue
		}
		edits[i] = func(offset int64, line []byte) []byte {
			if _, planned := slices.BinarySearch(offsets, offset); planned {
				return e.edit(stream(i), line)
			}
			return line
		}
	}
	return edits
}

func (e *erasureEditor) edit(of stream, line []byte) []byte {
	switch of {
	case streamSpans:
		return e.Span(line)
	case streamTurns:
		return e.Record(line)
	case streamLogs:
		return e.Log(line)
	case streamScores:
		return e.Score(line)
	case streamMetrics:
		return e.Metrics(line)
	}
	return e.Event(line)
}
