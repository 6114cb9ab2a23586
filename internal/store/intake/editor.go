package intake

import (
	"bytes"
	"slices"
	"time"

	"github.com/tidwall/gjson"

	"github.com/otelcolgenai/otelcol-genai/internal/audit"
	"github.com/otelcolgenai/otelcol-genai/internal/lines"
	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// Editor says what an erasure makes of each stored line: the same line, another, or nil for none. It is not safe
// for concurrent use.
type Editor struct {
	scrubber   *store.Scrubber
	redactor   *store.Redactor
	signer     *audit.Signer
	attempt    string
	scoresGone map[turn.Subject]bool
}

// NewEditor returns the editor of an erasure. The stubs that it leaves in the audit trail name the attempt.
func NewEditor(erasure store.Erasure, auditKey, attempt string) *Editor {
	return &Editor{store.NewScrubber(erasure), store.NewRedactor(erasure), audit.NewSigner(auditKey), attempt, ErasedSubjects(erasure)}
}

// HasTurn reports whether a turn is among the erased.
func (e *Editor) HasTurn(id turn.TraceID) bool { return e.scrubber.HasTurn(id) }

// Clues returns words of ASCII letters and digits. A line that the editor would change holds one of them, in some
// case, or else lines.BytesMark.
func (e *Editor) Clues() []string { return e.scrubber.Clues() }

// Span edits the line of a span.
func (e *Editor) Span(line []byte) []byte {
	return e.editOfTurn(line, func(line []byte) error { return lines.NewSpanReader().Read(line) })
}

// Record edits the line of a turn.
func (e *Editor) Record(line []byte) []byte {
	return e.editOfTurn(line, func(line []byte) error {
		_, err := lines.ReadTurn(line)
		return err
	})
}

// editOfTurn drops a span or record of an erased turn, and redacts one of any other.
func (e *Editor) editOfTurn(line []byte, read func([]byte) error) []byte {
	id, ok := lines.TraceOf(line)
	if !ok {
		return e.editGarbled(line)
	}
	if e.HasTurn(id) {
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

func (e *Editor) editGarbled(line []byte) []byte {
	if e.scrubber.Mentions(string(line)) {
		return nil
	}
	return line
}

// Log drops a log record of the erased.
func (e *Editor) Log(line []byte) []byte {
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

// Metrics takes the points and exemplars of the erased out of a request.
func (e *Editor) Metrics(line []byte) []byte {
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

// Event leaves a stub of an audit event that names the erased.
func (e *Editor) Event(line []byte) []byte {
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
	return e.signer.AppendStub(nil, event, line, e.attempt)
}

func (e *Editor) isErased(event *audit.Event, line []byte) bool {
	if id, err := turn.ParseTraceID(event.TraceID); err == nil && e.HasTurn(id) {
		return true
	}
	details := gjson.GetBytes(line, "details").Raw
	switch event.Type {
	case audit.TypeRetention, audit.TypeExpiry, audit.TypeErasure, audit.TypeErased:
		return false
	case audit.TypeExport:
		return e.scrubber.Mentions(details) || e.scrubber.NamesOwner(details)
	}
	return e.redactor.Redact([]byte(details)) != nil
}
