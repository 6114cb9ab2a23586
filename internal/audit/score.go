package audit

import (
	"crypto/sha256"
	"encoding/hex"

	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// scoreDetails is what the trail says of a score. It holds no comment, and nothing of a conversation's id.
type scoreDetails struct {
	Name    string   `json:"name,omitempty"`
	Value   *float64 `json:"value,omitempty"`
	Label   string   `json:"label,omitempty"`
	Source  string   `json:"source,omitempty"`
	Author  string   `json:"author,omitempty"`
	Deleted bool     `json:"deleted,omitempty"`
	SHA256  string   `json:"sha256"`
}

// ScoreEvent returns the event for a score's line.
func ScoreEvent(s *turn.Score, line []byte) Event {
	sum := sha256.Sum256(line)
	event := Event{
		Type: TypeScore, Actor: ActorCollector, TenantID: s.TenantID,
		Details: scoreDetails{s.Name, s.Value, s.Label, s.Source, s.Author, s.Deleted, hex.EncodeToString(sum[:])},
	}
	if s.TraceID != (turn.TraceID{}) {
		event.TraceID = s.TraceID.String()
	}
	return event
}
