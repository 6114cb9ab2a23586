package audit

import (
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"hash"
	"maps"
	"slices"
	"strconv"

	"github.com/otelcolgenai/otelcol-genai/internal/lines"
)

// Erasure holds the details of an erasure event. It names nothing that was erased, and vouches for what
// takes its place.
type Erasure struct {
	// ID is the same in both events of an erasure that was interrupted, and Attempt differs.
	ID      string `json:"id"`
	Attempt string `json:"attempt,omitempty"`
	Turns   int    `json:"turns"`
	// Stubs holds, by day, the SHA-256 of the lines that replace that day's erased events.
	Stubs map[string]string `json:"stubs,omitempty"`
	// Redacted maps the SHA-256 of each other span from which a mention was taken to the one that it had before.
	Redacted map[string]string `json:"redacted,omitempty"`
}

// stub holds the details of what is left of an erased event.
type stub struct {
	Attempt string `json:"attempt"`
	Was     string `json:"was"`
	// Edited is set when the event's hash did not hold, which erasing it must not hide.
	Edited bool `json:"edited,omitempty"`
}

// AppendStub appends the line that replaces an erased event. It keeps the event's place in the chain.
func (s *Signer) AppendStub(b []byte, event *Event, line []byte, attempt string) []byte {
	details, _ := json.Marshal(stub{attempt, event.Type, !s.Made(event, line)}) // plain members cannot fail
	b = appendOpening(b, event.Seq, event.Time, TypeErased, event.Actor)
	b = append(append(b, `,"details":`...), details...)
	b = strconv.AppendBool(append(b, `,"signed":`...), event.Signed)
	b = lines.AppendString(append(b, `,"prev":`...), event.Prev)
	return append(lines.AppendString(append(b, `,"hash":`...), event.Hash), "}\n"...)
}

// readDetails gives a type to the details of an event that was read back.
func readDetails[T any](event *Event) (details T) {
	if encoded, err := json.Marshal(event.Details); err == nil {
		_ = json.Unmarshal(encoded, &details) // details of another shape explain nothing
	}
	return details
}

// erasures checks that an erasure explains every stub.
type erasures struct {
	// unexplained holds the stubs that no erasure has vouched for so far.
	unexplained map[stubKey]*stubGroup
	seen        map[string]bool
}

type stubKey struct{ attempt, day string }

type stubGroup struct {
	first, last int64
	lines       hash.Hash
}

func (g *stubGroup) fault() error {
	if g.first == g.last {
		return tampered("event %d was removed: no erasure explains the stub in its place", g.first)
	}
	return tampered("one of events %d to %d was removed: no erasure explains the stubs among them", g.first, g.last)
}

func (e *erasures) noteStub(event *Event, day string, line []byte) error {
	details := readDetails[stub](event)
	if details.Edited {
		return tampered("event %d was edited before it was erased", event.Seq)
	}
	key := stubKey{details.Attempt, day}
	group := e.unexplained[key]
	if group == nil {
		group = &stubGroup{first: event.Seq, lines: sha256.New()}
		e.unexplained[key] = group
	}
	group.last = event.Seq
	group.lines.Write(line)
	return nil
}

// noteErasure accepts a day with none of the erasure's stubs: it has been deleted since, or is still to be done.
func (e *erasures) noteErasure(event *Event, history *spanHistory, report *Report) {
	details := readDetails[Erasure](event)
	for day, sum := range details.Stubs {
		key := stubKey{details.Attempt, day}
		if group := e.unexplained[key]; group != nil && hex.EncodeToString(group.lines.Sum(nil)) == sum {
			delete(e.unexplained, key)
		}
	}
	history.noteRedactions(details.Redacted)
	if !e.seen[details.ID] {
		e.seen[details.ID] = true
		report.Erasures++
		report.ErasedTurns += int64(details.Turns)
	}
}

func (e *erasures) checkEnd() error {
	if len(e.unexplained) == 0 {
		return nil
	}
	groups := slices.Collect(maps.Values(e.unexplained))
	return slices.MinFunc(groups, func(a, b *stubGroup) int { return cmp.Compare(a.first, b.first) }).fault()
}
