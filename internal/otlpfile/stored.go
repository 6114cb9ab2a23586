package otlpfile

import (
	"encoding/json"
	"errors"

	"github.com/otelcolgenai/otelcol-genai/internal/lines"
)

// addStored reads a line of the collector's own files, so that an archived day can be sent again.
func (d *Document) addStored(line []byte, members map[string]json.RawMessage) (err error) {
	switch {
	case members["revision"] != nil || members["seq"] != nil:
		return errors.New("turns and audit events are made from spans: send spans.jsonl instead")
	case members["otlp"] != nil:
		d.Metrics, err = lines.ReadMetrics(line)
	case members["time"] != nil || members["observed_time"] != nil:
		d.Logs, err = lines.ReadLog(line)
	default:
		spans := lines.NewSpanReader()
		d.Traces, err = spans.Traces, spans.Read(line)
	}
	return err
}
