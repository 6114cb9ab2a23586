package turn

import (
	"encoding/hex"
	"fmt"
)

// TraceID identifies a turn. Its text form is 32 hex digits.
type TraceID [16]byte

// SpanID identifies a span within its trace. Its text form is 16 hex digits.
type SpanID [8]byte

// ParseTraceID reads the text form of a trace id, in either case.
func ParseTraceID(text string) (TraceID, error) {
	var id TraceID
	err := id.UnmarshalText([]byte(text))
	return id, err
}

func (id TraceID) String() string { return hex.EncodeToString(id[:]) }

// MarshalText implements encoding.TextMarshaler.
func (id TraceID) MarshalText() ([]byte, error) { return hex.AppendEncode(nil, id[:]), nil }

// UnmarshalText implements encoding.TextUnmarshaler.
func (id *TraceID) UnmarshalText(text []byte) error { return decodeID(id[:], text) }

func (id SpanID) String() string { return hex.EncodeToString(id[:]) }

// IsZero reports whether the id is empty, as the parent of a root span is.
func (id SpanID) IsZero() bool { return id == SpanID{} }

// MarshalText implements encoding.TextMarshaler.
func (id SpanID) MarshalText() ([]byte, error) { return hex.AppendEncode(nil, id[:]), nil }

// UnmarshalText implements encoding.TextUnmarshaler.
func (id *SpanID) UnmarshalText(text []byte) error { return decodeID(id[:], text) }

func decodeID(id, text []byte) error {
	if len(text) == hex.EncodedLen(len(id)) {
		if _, err := hex.Decode(id, text); err == nil {
			return nil
		}
	}
	return fmt.Errorf("an id must be %d hex digits", hex.EncodedLen(len(id)))
}
