package audit

import (
	"bytes"
	"crypto/sha256"
	"encoding/base64"
	"encoding/hex"
	"fmt"
	"slices"

	"github.com/otelcolgenai/otelcol-genai/internal/lines"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// SpanSum is the hash of one stored span's line.
type SpanSum struct {
	ID  turn.SpanID
	Sum [sha256.Size]byte
}

// SumSpan hashes a span's line, newline included.
func SumSpan(id turn.SpanID, line []byte) SpanSum { return SpanSum{id, sha256.Sum256(line)} }

// SpanDigest vouches for the spans that a turn has in one day's file, in their order there.
type SpanDigest struct {
	Day string `json:"day"`
	// SHA256 is the hash of the spans' hashes.
	SHA256 string `json:"sha256"`
	// Marks holds each span's id and the start of its hash, which tell which span differs.
	Marks []byte `json:"marks"`
}

const (
	idBytes   = len(turn.SpanID{})
	markBytes = idBytes + 4
)

// DigestSpans returns the digest of a turn's spans in one day.
func DigestSpans(day string, sums []SpanSum) SpanDigest {
	digest, all := SpanDigest{Day: day, Marks: make([]byte, 0, markBytes*len(sums))}, sha256.New()
	for i := range sums {
		all.Write(sums[i].Sum[:])
		digest.Marks = append(append(digest.Marks, sums[i].ID[:]...), sums[i].Sum[:markBytes-idBytes]...)
	}
	digest.SHA256 = hex.EncodeToString(all.Sum(nil))
	return digest
}

func appendDigest(b []byte, d *SpanDigest) []byte {
	b = lines.AppendString(append(b, `{"day":`...), d.Day)
	b = lines.AppendString(append(b, `,"sha256":`...), d.SHA256)
	return append(base64.StdEncoding.AppendEncode(append(b, `,"marks":"`...), d.Marks), `"}`...)
}

func (d SpanDigest) spans() int { return len(d.Marks) / markBytes }

// check names the first span that is not as the digest has it. Spans that came later are not its concern.
func (d SpanDigest) check(stored []SpanSum) error {
	covered := stored[:min(len(stored), d.spans())]
	now := DigestSpans(d.Day, covered)
	if now.SHA256 == d.SHA256 {
		return nil
	}
	for i := range d.spans() {
		mark := d.Marks[i*markBytes : (i+1)*markBytes]
		id := turn.SpanID(mark[:idBytes])
		at := slices.IndexFunc(stored[min(i, len(stored)):], func(s SpanSum) bool { return s.ID == id })
		switch {
		case at < 0:
			return fmt.Errorf("span %s was removed", id)
		case at > 0:
			return fmt.Errorf("span %s was reordered: span %s is in its place", id, stored[i].ID)
		case !bytes.Equal(mark, now.Marks[i*markBytes:(i+1)*markBytes]):
			return fmt.Errorf("span %s was edited", id)
		}
	}
	return fmt.Errorf("one of %d spans was edited", d.spans())
}
