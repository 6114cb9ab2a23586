package audit

import (
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"slices"
)

// Expiry holds the details of an event that says what retention took out of a day that stays.
type Expiry struct {
	Day        string `json:"day"`
	Spans      int    `json:"spans,omitempty"`
	Records    int    `json:"records,omitempty"`
	LogRecords int    `json:"log_records,omitempty"`
	Comments   int    `json:"comments,omitempty"`
	Metrics    int    `json:"metrics,omitempty"`
}

const (
	newSumBytes = 16
	// spansPerExpiry keeps an event under 70 KB.
	spansPerExpiry = 1024
)

// SpanChange is the start of the hash of a span's line without its content, and then the hash that it had.
type SpanChange [newSumBytes + sha256.Size]byte

// ChangeOf returns the change from one line of a span to another.
func ChangeOf(old, edited []byte) (change SpanChange) {
	oldSum, newSum := sha256.Sum256(old), sha256.Sum256(edited)
	copy(change[:newSumBytes], newSum[:])
	copy(change[newSumBytes:], oldSum[:])
	return change
}

// ExpiryEvents returns the events of an expiry. They lead from each changed span back to the hash that its
// turn's event has, so an expiry hides no edit that was made before it.
func ExpiryEvents(details Expiry, changes []SpanChange) []Event {
	if len(changes) == 0 {
		return []Event{{Type: TypeExpiry, Actor: ActorRetention, Details: details}}
	}
	var events []Event
	for some := range slices.Chunk(changes, spansPerExpiry) {
		marks := make([]byte, 0, len(some)*len(SpanChange{}))
		for i := range some {
			marks = append(marks, some[i][:]...)
		}
		details.Spans = len(some)
		events = append(events, Event{Type: TypeExpiry, Actor: ActorRetention, Details: details, Spans: []SpanDigest{{Day: details.Day, Marks: marks}}})
		details = Expiry{Day: details.Day}
	}
	return events
}

// spanHistory has every change that an erasure or an expiry made to a span that stayed.
type spanHistory struct {
	changes []SpanChange
	sorted  bool
}

func (h *spanHistory) noteExpiry(event *Event) (spans int64) {
	for _, digest := range event.Spans {
		for marks := digest.Marks; len(marks) >= len(SpanChange{}); marks = marks[len(SpanChange{}):] {
			h.changes, spans = append(h.changes, SpanChange(marks)), spans+1
		}
	}
	return spans
}

func (h *spanHistory) noteRedactions(redacted map[string]string) {
	for after, before := range redacted {
		if change, err := hex.DecodeString(after[:min(len(after), 2*newSumBytes)] + before); err == nil && len(change) == len(SpanChange{}) {
			h.changes = append(h.changes, SpanChange(change))
		}
	}
}

// check holds spans to a digest: as they are, or as they were before the changes.
func (h *spanHistory) check(digest SpanDigest, stored []SpanSum) error {
	if !h.sorted {
		slices.SortFunc(h.changes, func(a, b SpanChange) int { return bytes.Compare(a[:], b[:]) })
		h.changes, h.sorted = slices.Compact(h.changes), true
	}
	for i := range min(len(stored), digest.spans()) {
		stored[i].Sum = h.earlier(stored[i].Sum, digest.Marks[i*markBytes+idBytes:(i+1)*markBytes])
	}
	return digest.check(stored)
}

// maxVersions bounds the earlier versions of one span that are looked at.
const maxVersions = 1000

// earlier returns the version of a span whose hash begins with a mark, or else the hash as it is.
func (h *spanHistory) earlier(sum [sha256.Size]byte, mark []byte) [sha256.Size]byte {
	versions := append(make([][sha256.Size]byte, 0, 4), sum)
	for i := 0; i < min(len(versions), maxVersions); i++ {
		version := versions[i]
		if bytes.HasPrefix(version[:], mark) {
			return version
		}
		at, _ := slices.BinarySearchFunc(h.changes, version, func(c SpanChange, v [sha256.Size]byte) int { return bytes.Compare(c[:newSumBytes], v[:newSumBytes]) })
		for ; at < len(h.changes) && bytes.HasPrefix(h.changes[at][:], version[:newSumBytes]); at++ {
			versions = append(versions, [sha256.Size]byte(h.changes[at][newSumBytes:]))
		}
	}
	return sum
}
