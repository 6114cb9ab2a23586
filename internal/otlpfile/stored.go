package otlpfile

import (
	"errors"

	"github.com/tidwall/gjson"

	"github.com/otelcolgenai/otelcol-genai/internal/dialect"
	"github.com/otelcolgenai/otelcol-genai/internal/lines"
	"github.com/otelcolgenai/otelcol-genai/internal/logview"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// storedForm is a line of the collector's own files, so that an archived day can be sent again.
var storedForm = form{
	name: "a data folder's file",
	matches: func(o object) bool {
		// Bunyan's log lines have "v": 0.
		return o.get("v").Type == gjson.Number && o.get("v").Int() > 0 && !o.hasAny("msg")
	},
	read: func(b *builder, o object) (err error) {
		line, d := []byte(o.node.Raw), NewDocument()
		switch {
		case o.hasAny("revision", "seq"):
			return errors.New("turns and audit events are made from spans: send spans.jsonl instead")
		case o.hasAny("otlp"):
			d.Metrics, err = lines.ReadMetrics(line)
		case o.hasAny("name") && o.hasAny("time"):
			var score turn.Score
			score, err = lines.ReadScore(line)
			d.Logs = dialect.ScoresAsLogs([]turn.Score{score})
		case o.hasAny("time", "observedtime"):
			d.Logs, err = lines.ReadLog(line)
			if err == nil {
				// The spans that were made from these records are in spans.jsonl.
				logview.SetHasSpans(d.Logs, true)
			}
		default:
			spans := lines.NewSpanReader()
			d.Traces, err = spans.Traces, spans.Read(line)
		}
		if err == nil {
			b.document.Take(d)
		}
		return err
	},
}
