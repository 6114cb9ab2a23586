package store

import (
	"bytes"
	"cmp"
	"encoding/base64"
	"encoding/binary"
	"math"

	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// Rank is a turn's place in a sorted list: the two words of its score, then its id.
type Rank struct {
	High, Low uint64
	Trace     turn.TraceID
}

// Compare orders ranks, the lowest first.
func (r *Rank) Compare(other *Rank) int {
	if r.High != other.High {
		return cmp.Compare(r.High, other.High)
	}
	if r.Low != other.Low {
		return cmp.Compare(r.Low, other.Low)
	}
	return bytes.Compare(r.Trace[:], other.Trace[:])
}

// Cursor returns the cursor of the page that follows this rank.
func (r *Rank) Cursor() string {
	data := binary.BigEndian.AppendUint64(binary.BigEndian.AppendUint64(nil, r.High), r.Low)
	return base64.RawURLEncoding.EncodeToString(append(data, r.Trace[:]...))
}

// ParseCursor returns the rank that a page starts below. That of no cursor is above every turn.
func ParseCursor(cursor string) (Rank, error) {
	if cursor == "" {
		return Rank{High: math.MaxUint64, Low: math.MaxUint64}, nil
	}
	data, err := base64.RawURLEncoding.DecodeString(cursor)
	if err != nil || len(data) != 32 {
		return Rank{}, ErrBadCursor
	}
	return Rank{binary.BigEndian.Uint64(data), binary.BigEndian.Uint64(data[8:]), turn.TraceID(data[16:])}, nil
}
