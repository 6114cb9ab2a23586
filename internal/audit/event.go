// Package audit keeps a trail of events in which each one vouches for all before it. docs/audit.md
// gives the format, and says what the trail can and cannot show.
package audit

import (
	"context"
	"errors"
	"slices"
	"strconv"
	"time"

	"github.com/tidwall/gjson"

	"github.com/otelcolgenai/otelcol-genai/internal/lines"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// The types of event.
const (
	TypeTurn        = "turn"
	TypeScore       = "score"
	TypeDataset     = "dataset"
	TypeEvaluator   = "evaluator_change"
	TypePriceChange = "price_change"
	TypeExport      = "export"
	TypeImport      = "import"
	TypeRetention   = "retention"
	TypeExpiry      = "expiry"
	TypeErasure     = "erasure"
	TypeRefusal     = "refusal"
	TypeSignIn      = "sign_in"
	TypeToken       = "token"
	// TypeErased is the stub that an erasure leaves in place of an event.
	TypeErased = "erased"
)

// ActorCollector is the actor of what the collector does by itself.
const ActorCollector = "collector"

// ActorRetention is the actor of what the limits on content and on tenants take.
const ActorRetention = "retention"

// ErrReadOnly means that another process owns the trail.
var ErrReadOnly = errors.New("the audit trail is read-only here")

// Event is one entry of the trail. Whoever appends it leaves Seq, Time, Prev and Hash to the trail.
type Event struct {
	Seq      int64     `json:"seq"`
	Time     time.Time `json:"time"`
	Type     string    `json:"type"`
	Actor    string    `json:"actor"`
	TenantID string    `json:"tenant_id,omitempty"`
	TraceID  string    `json:"trace_id,omitempty"`
	// Details is anything that encodes as a JSON object. An event that was read back holds a map.
	Details any `json:"details,omitempty"`
	// Spans vouches for the stored spans of a turn.
	Spans []SpanDigest `json:"spans,omitempty"`
	// Writer names the chain, where several writers share a store.
	Writer string `json:"writer,omitempty"`
	// Signed is set when Hash is an HMAC.
	Signed bool   `json:"signed"`
	Prev   string `json:"prev"`
	Hash   string `json:"hash,omitempty"`
}

// Filter selects events. A zero member selects all.
type Filter struct {
	From, To       time.Time
	Type, TenantID string
	// BeforeSeq selects the events older than one, for the next page.
	BeforeSeq int64
}

// Selects reports whether the filter selects an event.
func (f Filter) Selects(e *Event) bool {
	return !e.Time.Before(f.From) && (f.To.IsZero() || e.Time.Before(f.To)) && (f.Type == "" || e.Type == f.Type) &&
		(f.TenantID == "" || e.TenantID == f.TenantID) && (f.BeforeSeq == 0 || e.Seq < f.BeforeSeq)
}

// Trail is a store's audit trail.
type Trail interface {
	// Append returns once the event is written.
	Append(ctx context.Context, event Event) error
	// Scan yields events, newest first, until yield returns false.
	Scan(ctx context.Context, filter Filter, yield func(*Event) bool) error
}

// turnDetails is what the trail says of a turn. It holds no content.
type turnDetails struct{ *turn.Record }

// maxToolNames bounds the distinct tools that an event lists.
const maxToolNames = 64

func (r turnDetails) append(b []byte) []byte {
	b = strconv.AppendInt(append(b, `{"revision":`...), int64(r.Revision), 10)
	b = lines.TextMember(b, `,"service":`, r.Service)
	b = lines.TextMember(b, `,"conversation_id":`, r.ConversationID)
	b = lines.TextMember(b, `,"session_id":`, r.SessionID)
	b = lines.TextMember(b, `,"user_id":`, r.UserID)
	b = lines.TextMember(b, `,"api_key":`, r.APIKey)
	b = lines.TextMember(b, `,"provider":`, r.Provider)
	b = lines.TextMember(b, `,"model":`, r.Model)
	b = lines.TextMember(b, `,"status":`, string(r.Status))
	b = lines.AppendReal(append(b, `,"duration_ms":`...), r.DurationMs)
	b = lines.CountMember(b, `,"input_tokens":`, r.Input)
	b = lines.CountMember(b, `,"output_tokens":`, r.Output)
	tools := make([]string, 0, 8)
	for i := range r.Tools {
		if name := r.Tools[i].Name; len(tools) < maxToolNames && !slices.Contains(tools, name) {
			tools = append(tools, name)
		}
	}
	return append(lines.TextsMember(b, `,"tools":`, tools), '}')
}

// MarshalJSON implements json.Marshaler.
func (r turnDetails) MarshalJSON() ([]byte, error) { return r.append(nil), nil }

// TurnEvent returns the event for a revision of a turn's record.
func TurnEvent(r *turn.Record, spans []SpanDigest) Event {
	return Event{Type: TypeTurn, Actor: ActorCollector, TenantID: r.TenantID, TraceID: r.TraceID.String(), Details: turnDetails{r}, Spans: spans}
}

// Deletion holds the details of a retention event.
type Deletion struct {
	Day    string `json:"day"`
	Reason string `json:"reason"`
	Turns  int    `json:"turns"`
	Bytes  int64  `json:"bytes"`
	// ThroughSeq is the last event that went with the day, which explains why the trail starts after it.
	ThroughSeq int64 `json:"through_seq,omitempty"`
}

// MaySelect rules out most lines that the filter does not select, at a fraction of the cost of reading them.
func (f Filter) MaySelect(line []byte) bool {
	return (f.BeforeSeq == 0 || gjson.GetBytes(line, "seq").Int() < f.BeforeSeq) &&
		(f.TenantID == "" || gjson.GetBytes(line, "tenant_id").Str == f.TenantID)
}
