package filestore

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/tidwall/gjson"

	"github.com/otelcolgenai/otelcol-genai/internal/audit"
	"github.com/otelcolgenai/otelcol-genai/internal/lines"
	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/store/intake"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// erasureEditor says what one attempt at an erasure makes of each stored line.
type erasureEditor struct {
	scrubber *store.Scrubber
	redactor *store.Redactor
	signer   *audit.Signer
	// details vouches for all that has been planned.
	details audit.Erasure
}

func newErasureEditor(e *pendingErasure, auditKey string) *erasureEditor {
	return &erasureEditor{
		scrubber: e.scrubber, redactor: store.NewRedactor(e.Erasure), signer: audit.NewSigner(auditKey),
		details: audit.Erasure{ID: e.ID, Attempt: newErasureID(), Turns: e.Found, Stubs: map[string]string{}, Redacted: map[string]string{}},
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
				id, _ := traceOf(edited)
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
		return e.editOfTurn(line, func(line []byte) error { return lines.NewSpanReader().Read(line) })
	case streamTurns:
		return e.editOfTurn(line, func(line []byte) error {
			_, err := lines.ReadTurn(line)
			return err
		})
	case streamLogs:
		return e.editLog(line)
	case streamMetrics:
		return e.editMetrics(line)
	}
	return e.editEvent(line)
}

// editOfTurn drops a span or record of an erased turn, and redacts one of any other.
func (e *erasureEditor) editOfTurn(line []byte, read func([]byte) error) []byte {
	id, ok := traceOf(line)
	if !ok {
		return e.editGarbled(line)
	}
	if e.scrubber.HasTurn(id) {
		return nil
	}
	// The line's own ids come before its name, and stay even if an erased run was named after one.
	ownIDs := max(bytes.Index(line, []byte(`,"name":`)), 0)
	rest := e.redactor.Redact(line[ownIDs:])
	if rest == nil {
		return line
	}
	redacted := slices.Concat(line[:ownIDs], rest)
	if read(redacted) != nil && read(line) == nil {
		return line // the id only looked like one of the line's times or numbers
	}
	return redacted
}

func (e *erasureEditor) editGarbled(line []byte) []byte {
	if e.scrubber.Mentions(string(line)) {
		return nil
	}
	return line
}

func (e *erasureEditor) editLog(line []byte) []byte {
	if !e.scrubber.MayMention(line) && !bytes.Contains(line, []byte(lines.BytesMark)) {
		return line
	}
	logs, err := lines.ReadLog(line)
	if err != nil {
		return e.editGarbled(line)
	}
	if e.scrubber.Logs(logs) > 0 {
		return nil
	}
	return line
}

func (e *erasureEditor) editMetrics(line []byte) []byte {
	if !e.scrubber.MayMention(line) {
		return line
	}
	metrics, err := lines.ReadMetrics(line)
	received, timeErr := lines.TimeOf(line)
	if err != nil || timeErr != nil {
		return e.editGarbled(line)
	}
	if e.scrubber.Metrics(metrics) == 0 {
		return line
	}
	scrubbed, err := lines.AppendMetrics(nil, metrics, time.Unix(0, received))
	if err != nil || metrics.DataPointCount() == 0 {
		return nil
	}
	return scrubbed
}

func (e *erasureEditor) editEvent(line []byte) []byte {
	if !e.scrubber.MayMention(line) {
		return line
	}
	event, err := audit.ReadEvent(line)
	if err != nil {
		return e.editGarbled(line)
	}
	if !e.isErased(event, line) {
		return line
	}
	return e.signer.AppendStub(nil, event, line, e.details.Attempt)
}

func (e *erasureEditor) isErased(event *audit.Event, line []byte) bool {
	if id, err := turn.ParseTraceID(event.TraceID); err == nil && e.scrubber.HasTurn(id) {
		return true
	}
	details := gjson.GetBytes(line, "details").Raw
	switch event.Type {
	case audit.TypeRetention, audit.TypeErasure, audit.TypeErased:
		return false
	case audit.TypeExport:
		return e.scrubber.Mentions(details) || e.scrubber.NamesOwner(details)
	}
	return e.redactor.Redact([]byte(details)) != nil
}
