package store

import (
	"context"
	"time"

	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// MaxErasedTurns bounds Erasure.Turns.
const MaxErasedTurns = 100_000

// Eraser is a store that can remove turns for good.
type Eraser interface {
	// Erase removes the traces, and what a Scrubber finds of them in logs and metrics, and appends an audit
	// event. It returns once that is durable; if the process is killed first, the next start finishes it.
	// An id that is not stored is no error.
	Erase(ctx context.Context, erasure Erasure) error
}

// Erasure says what to erase. A store may keep it while it works, and no longer, since Owners is personal data.
type Erasure struct {
	Turns []turn.TraceID `json:"turns"`
	// Owners finds the log records and metrics that belong to the turns but name no trace.
	Owners []Owner `json:"owners,omitempty"`
	// Responses are the ids of the scored turns' calls, since a score may name a call alone.
	Responses []string `json:"responses,omitempty"`
	// Actor is who asked, for the audit trail.
	Actor string `json:"actor"`
}

// OwnerKind is what an Owner's id stands for.
type OwnerKind string

// The kinds of owner, named like the fields of a turn.
const (
	OwnerKindUser         OwnerKind = "user_id"
	OwnerKindSession      OwnerKind = "session_id"
	OwnerKindConversation OwnerKind = "conversation_id"
	OwnerKindRun          OwnerKind = "run_id"
)

// Owner is a user, session, conversation or run of the erased turns.
type Owner struct {
	Kind OwnerKind `json:"kind"`
	ID   string    `json:"id"`
	// From and To are set when the owner has other turns, which stay. Only its log records of that time go.
	From time.Time `json:"from,omitzero"`
	To   time.Time `json:"to,omitzero"`
}

// Gone reports whether the owner has no turn left, so that every mention of its id is to go.
func (o Owner) Gone() bool { return o.To.IsZero() }
