// Package audit keeps a trail of events in which each one vouches for all before it. docs/audit.md
// gives the format, and says what the trail can and cannot show.
package audit

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/tidwall/gjson"

	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// The types of event.
const (
	TypeTurn        = "turn"
	TypePriceChange = "price_change"
	TypeExport      = "export"
	TypeRetention   = "retention"
)

// ActorCollector is the actor of what the collector does by itself.
const ActorCollector = "collector"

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
type turnDetails struct {
	Revision       int         `json:"revision"`
	Service        string      `json:"service,omitempty"`
	ConversationID string      `json:"conversation_id,omitempty"`
	SessionID      string      `json:"session_id,omitempty"`
	UserID         string      `json:"user_id,omitempty"`
	APIKey         string      `json:"api_key,omitempty"`
	Provider       string      `json:"provider,omitempty"`
	Model          string      `json:"model,omitempty"`
	Status         turn.Status `json:"status"`
	DurationMs     float64     `json:"duration_ms"`
	InputTokens    turn.Count  `json:"input_tokens,omitzero"`
	OutputTokens   turn.Count  `json:"output_tokens,omitzero"`
	Tools          []string    `json:"tools,omitempty"`
}

// maxToolNames bounds the distinct tools that an event lists.
const maxToolNames = 64

// TurnEvent returns the event for a revision of a turn's record.
func TurnEvent(r *turn.Record, spans []SpanDigest) Event {
	details := &turnDetails{
		Revision: r.Revision, Service: r.Service, ConversationID: r.ConversationID, SessionID: r.SessionID, UserID: r.UserID,
		APIKey: r.APIKey, Provider: r.Provider, Model: r.Model, Status: r.Status, DurationMs: r.DurationMs,
		InputTokens: r.Input, OutputTokens: r.Output,
	}
	for i := range r.Tools {
		if name := r.Tools[i].Name; len(details.Tools) < maxToolNames && !slices.Contains(details.Tools, name) {
			details.Tools = append(details.Tools, name)
		}
	}
	return Event{Type: TypeTurn, Actor: ActorCollector, TenantID: r.TenantID, TraceID: r.TraceID.String(), Details: details, Spans: spans}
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
