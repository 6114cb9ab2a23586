package lines

import (
	"encoding/json"

	"github.com/tidwall/gjson"

	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// storedTurn is the line of a turn.
type storedTurn struct {
	Version int64 `json:"v"`
	*turn.Record
}

// AppendTurn appends a record's line.
func AppendTurn(b []byte, record *turn.Record) ([]byte, error) {
	line, err := json.Marshal(storedTurn{Version, record})
	if err != nil {
		return b, err
	}
	return append(append(b, line...), '\n'), nil
}

// ReadTurn returns the record of a line.
func ReadTurn(line []byte) (*turn.Record, error) {
	// A later version may give a member another type, so the version is read first.
	if err := checkVersion(gjson.GetBytes(line, "v").Int()); err != nil {
		return nil, err
	}
	stored := storedTurn{Record: &turn.Record{}}
	if err := json.Unmarshal(line, &stored); err != nil || stored.TraceID == (turn.TraceID{}) {
		return nil, ErrGarbled
	}
	return stored.Record, nil
}
