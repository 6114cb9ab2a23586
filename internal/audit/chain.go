package audit

import (
	"bytes"
	"crypto/hmac"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"hash"
	"strconv"
	"time"

	"github.com/otelcolgenai/otelcol-genai/internal/lines"
)

const (
	formatVersion = 1
	hashMember    = `,"hash":"`
	lineEnd       = "\"}\n"
	// trailerBytes is the length of a line's last member, which the hash does not cover.
	trailerBytes = len(hashMember) + 2*sha256.Size + len(lineEnd)
)

type storedEvent struct {
	Version int `json:"v"`
	*Event
}

// Head is the last event of a chain. The zero Head is that of an empty chain.
type Head struct {
	Seq  int64  `json:"seq"`
	Hash string `json:"hash"`
}

// Signer hashes events, or signs them when it has a key. It is not safe for concurrent use.
type Signer struct {
	hash   hash.Hash
	signed bool
}

// NewSigner returns a signer that uses HMAC-SHA256, or plain SHA-256 when the key is empty.
func NewSigner(key string) *Signer {
	if key == "" {
		return &Signer{hash: sha256.New()}
	}
	return &Signer{hash: hmac.New(sha256.New, []byte(key)), signed: true}
}

func (s *Signer) sum(data []byte) string {
	s.hash.Reset()
	s.hash.Write(data)
	var sum [sha256.Size]byte
	return hex.EncodeToString(s.hash.Sum(sum[:0]))
}

// Append links an event to the head, appends its line to b, and returns the new head.
func (s *Signer) Append(b []byte, head Head, event Event, now time.Time) ([]byte, Head, error) {
	start := len(b)
	b = appendOpening(b, head.Seq+1, now, event.Type, event.Actor)
	b = lines.TextMember(b, `,"tenant_id":`, event.TenantID)
	b = lines.TextMember(b, `,"trace_id":`, event.TraceID)
	switch details := event.Details.(type) {
	case nil:
	case turnDetails:
		b = details.append(append(b, `,"details":`...))
	default:
		encoded, err := json.Marshal(details)
		if err != nil {
			return b[:start], head, fmt.Errorf("encode audit event: %w", err)
		}
		b = append(append(b, `,"details":`...), encoded...)
	}
	b = lines.ListMember(b, `,"spans":`, event.Spans, appendDigest)
	b = lines.TextMember(b, `,"writer":`, event.Writer)
	b = strconv.AppendBool(append(b, `,"signed":`...), s.signed)
	b = lines.AppendString(append(b, `,"prev":`...), head.Hash)
	head = Head{Seq: head.Seq + 1, Hash: s.sum(b[start:])}
	return append(append(append(b, hashMember...), head.Hash...), lineEnd...), head, nil
}

func appendOpening(b []byte, seq int64, at time.Time, kind, actor string) []byte {
	b = strconv.AppendInt(append(b, `{"v":1,"seq":`...), seq, 10)
	b = lines.AppendTime(append(b, `,"time":`...), at)
	b = lines.AppendString(append(b, `,"type":`...), kind)
	return lines.AppendString(append(b, `,"actor":`...), actor)
}

// Made reports whether an event's line is as it was written: with this signer's key, or else unsigned.
func (s *Signer) Made(event *Event, line []byte) bool {
	if event.Signed != s.signed {
		return !event.Signed && NewSigner("").holds(line)
	}
	return s.holds(line)
}

// CheckKey returns an error if going on from a trail with this signer would spoil it. It takes the content of
// the head file and the last line of the trail, either of which may be missing or have been edited.
func (s *Signer) CheckKey(head, lastLine []byte) error {
	var stored storedHead
	headIsSigned := json.Unmarshal(head, &stored) == nil && stored.Signed && stored.Seq > 0
	last, err := ReadEvent(lastLine)
	lastIsSigned := err == nil && last.Signed
	switch {
	case !headIsSigned && !lastIsSigned:
		return nil
	case !s.signed:
		return errors.New("the audit trail is signed, and audit_key is not set")
	case headIsSigned && s.proof(stored.Head) == stored.Proof, lastIsSigned && s.holds(lastLine):
		return nil
	}
	return errors.New("audit_key is not the key that the audit trail is signed with")
}

// holds reports whether a line's hash is that of the rest of the line.
func (s *Signer) holds(line []byte) bool {
	if len(line) < trailerBytes {
		return false
	}
	body, trailer := line[:len(line)-trailerBytes], line[len(line)-trailerBytes:]
	return hmac.Equal(trailer, []byte(hashMember+s.sum(body)+lineEnd))
}

// ReadEvent returns the event of a line, without checking its hash.
func ReadEvent(line []byte) (*Event, error) {
	stored := storedEvent{Event: &Event{}}
	decoder := json.NewDecoder(bytes.NewReader(line))
	decoder.UseNumber()
	switch err := decoder.Decode(&stored); {
	case stored.Version > formatVersion:
		return nil, fmt.Errorf("an event is in a newer format than this release reads (version %d)", stored.Version)
	case err != nil || stored.Seq < 1:
		return nil, errors.New("an event is garbled")
	}
	return stored.Event, nil
}

// storedHead is kept beside the trail, so that a trail cut short does not pass for a whole one.
type storedHead struct {
	Version int `json:"v"`
	Head
	Signed bool   `json:"signed"`
	Proof  string `json:"proof"`
}

func (s *Signer) proof(head Head) string {
	return s.sum(fmt.Appendf(nil, "head %d %s", head.Seq, head.Hash))
}

// EncodeHead returns the content of the file that names a chain's head.
func (s *Signer) EncodeHead(head Head) []byte {
	data, _ := json.Marshal(storedHead{formatVersion, head, s.signed, s.proof(head)}) // plain members cannot fail
	return append(data, '\n')
}

// DecodeHead reads what EncodeHead wrote, without checking its proof.
func DecodeHead(data []byte) (Head, error) {
	var stored storedHead
	err := json.Unmarshal(data, &stored)
	return stored.Head, err
}
