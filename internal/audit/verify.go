package audit

import (
	"encoding/json"
	"errors"
	"fmt"

	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// ErrTampered is wrapped by the error that names the first thing that is not as the trail has it.
var ErrTampered = errors.New("the audit trail does not hold")

// Folder is the stored data that Verify reads.
type Folder interface {
	// Head returns the content of the head file, or nil when there is none.
	Head() ([]byte, error)
	// Events yields the lines of the trail, oldest first, each with its day, and its file and line number.
	Events(yield func(line []byte, day, place string) error) error
	// Spans returns the hashes of a turn's spans in one day, in stored order.
	Spans(day string, id turn.TraceID) ([]SpanSum, error)
	// HasDay reports whether a day's folder exists.
	HasDay(day string) bool
}

// Report says what Verify checked.
type Report struct {
	Events int64 `json:"events"`
	Turns  int64 `json:"turns"`
	Spans  int64 `json:"spans"`
	// Signed counts the events whose signature was checked.
	Signed int64 `json:"signed_events"`
	// Erasures and ErasedTurns count what was removed on purpose.
	Erasures    int64 `json:"erasures"`
	ErasedTurns int64 `json:"erased_turns"`
	// ExpiredSpans counts the spans whose content retention took.
	ExpiredSpans int64 `json:"expired_spans"`
	Head         Head  `json:"head"`
}

// Verify checks the chain of events, and then the spans that they vouch for. With a key, every event
// from the first signed one on must be signed with it, and so must the head.
func Verify(folder Folder, key string) (Report, error) {
	v := verifier{folder: folder, plain: NewSigner(""), deleted: map[string]int64{}}
	v.erasures = erasures{unexplained: map[stubKey]*stubGroup{}, seen: map[string]bool{}}
	if key != "" {
		v.keyed = NewSigner(key)
	}
	// The head is read first, so that a collector which is running can only make the chain longer.
	if err := v.readHead(); err != nil {
		return v.report, err
	}
	if err := folder.Events(v.checkEvent); err != nil {
		return v.report, err
	}
	if err := v.checkEnds(); err != nil {
		return v.report, err
	}
	return v.report, folder.Events(v.checkSpans)
}

type verifier struct {
	folder       Folder
	plain, keyed *Signer
	report       Report
	head         *storedHead
	first        int64
	// deleted holds, for each day that retention removed, the event that last said so.
	deleted        map[string]int64
	deletedThrough int64
	erasures       erasures
	history        spanHistory
	// mustBeSigned is set from the first signed event on, and past a signed head.
	mustBeSigned bool
	// gap is set while the event after the last good one has not been found.
	gap error
}

func tampered(format string, args ...any) error {
	return fmt.Errorf("%w: %s", ErrTampered, fmt.Sprintf(format, args...))
}

func (v *verifier) signer(signed bool) (*Signer, error) {
	switch {
	case !signed:
		return v.plain, nil
	case v.keyed == nil:
		return nil, errors.New("the trail is signed: set OBS_AUDIT_KEY to the collector's key")
	}
	return v.keyed, nil
}

func (v *verifier) readHead() error {
	data, err := v.folder.Head()
	if err != nil || data == nil {
		return err
	}
	v.head = &storedHead{}
	if json.Unmarshal(data, v.head) != nil {
		return tampered("the head file is garbled")
	}
	signer, err := v.signer(v.head.Signed)
	switch {
	case err != nil:
		return err
	case v.keyed != nil && !v.head.Signed:
		return tampered("the head is not signed, though a key was given")
	case signer.proof(v.head.Head) != v.head.Proof:
		return tampered("the head file was edited, or the key is not the collector's")
	}
	v.mustBeSigned = v.head.Signed && v.head.Seq == 0
	return nil
}

func (v *verifier) checkEvent(line []byte, day, place string) error {
	last := v.report.Head
	event, err := ReadEvent(line)
	if v.gap != nil {
		if err == nil && event.Seq == last.Seq+1 {
			return tampered("event %d was reordered: it is at %s", event.Seq, place)
		}
		return nil
	}
	if err != nil {
		return tampered("event %d at %s was edited: %v", last.Seq+1, place, err)
	}
	signer, err := v.signer(event.Signed)
	// A stub keeps the hash of the event that it replaces. Its erasure vouches for it.
	isStub := event.Type == TypeErased
	switch {
	case err != nil:
		return err
	case !isStub && !signer.holds(line), !event.Signed && v.mustBeSigned:
		return tampered("event %d at %s was edited", event.Seq, place)
	case v.first == 0:
		v.first = event.Seq
	case event.Seq <= last.Seq:
		return tampered("event %d was reordered or repeated: it is at %s", event.Seq, place)
	case event.Seq > last.Seq+1:
		v.gap = tampered("event %d was removed: event %d is in its place at %s", last.Seq+1, event.Seq, place)
		return nil
	case event.Prev != last.Hash:
		return tampered("event %d was edited: event %d at %s does not follow from it", last.Seq, event.Seq, place)
	}
	if v.head != nil && event.Seq == v.head.Seq && event.Hash != v.head.Hash {
		return tampered("event %d at %s or one before it was edited: the head names another hash", event.Seq, place)
	}
	v.report.Head = Head{event.Seq, event.Hash}
	v.report.Events++
	v.mustBeSigned = event.Signed || v.head != nil && v.head.Signed && event.Seq >= v.head.Seq
	if event.Signed && !isStub {
		v.report.Signed++
	}
	switch event.Type {
	case TypeRetention:
		deletion := readDetails[Deletion](event)
		v.deleted[deletion.Day] = event.Seq
		v.deletedThrough = max(v.deletedThrough, deletion.ThroughSeq)
	case TypeErased:
		return v.erasures.noteStub(event, day, line)
	case TypeErasure:
		v.erasures.noteErasure(event, &v.history, &v.report)
	case TypeExpiry:
		v.report.ExpiredSpans += v.history.noteExpiry(event)
	}
	return nil
}

func (v *verifier) checkEnds() error {
	switch {
	case v.gap != nil:
		return v.gap
	case v.first > v.deletedThrough+1:
		return tampered("event %d was removed: the trail starts at event %d, and retention does not explain it", v.deletedThrough+1, v.first)
	case v.head == nil && v.report.Events == 0:
		return errors.New("the folder has no audit trail")
	case v.head == nil:
		return tampered("the head file was removed")
	case v.head.Seq > v.report.Head.Seq:
		return tampered("event %d was removed: the trail ends before its head, event %d", v.report.Head.Seq+1, v.head.Seq)
	}
	return v.erasures.checkEnd()
}

func (v *verifier) checkSpans(line []byte, _, _ string) error {
	event, err := ReadEvent(line)
	if err != nil || event.Type != TypeTurn || event.Seq > v.report.Head.Seq {
		return nil
	}
	id, err := turn.ParseTraceID(event.TraceID)
	if err != nil {
		return tampered("event %d names no turn", event.Seq)
	}
	v.report.Turns++
	for _, digest := range event.Spans {
		if v.deleted[digest.Day] > event.Seq {
			continue
		}
		if !v.folder.HasDay(digest.Day) {
			return tampered("the day %s was removed, with spans of turn %s", digest.Day, id)
		}
		stored, err := v.folder.Spans(digest.Day, id)
		if err != nil {
			return err
		}
		if err := v.history.check(digest, stored); err != nil {
			return tampered("turn %s in %s (event %d): %v", id, digest.Day, event.Seq, err)
		}
		v.report.Spans += int64(digest.spans())
	}
	return nil
}
