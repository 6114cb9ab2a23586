package intake

import (
	"cmp"
	"iter"

	"go.opentelemetry.io/collector/pdata/plog"

	"github.com/otelcolgenai/otelcol-genai/internal/dialect"
	"github.com/otelcolgenai/otelcol-genai/internal/lines"
	"github.com/otelcolgenai/otelcol-genai/internal/logview"
)

// LogLine is a log record, ready to be written.
type LogLine struct {
	Day Day
	// Time is the record's own, in Unix nanoseconds, or else that of its arrival.
	Time int64
	Line []byte
	// Digest is that of the line, and Copy the number of lines like it earlier in the request. Those are
	// records of their own, while a line with the same Digest and Copy in another request was sent again.
	Digest uint64
	Copy   int
}

// Logs yields a request's records in parts that end with the line that reaches partBytes. A part and its
// lines last only until the next is asked for.
func Logs(logs plog.Logs, calendar Calendar, partBytes int, digestOf func(line []byte) uint64) iter.Seq[[]LogLine] {
	return func(yield func([]LogLine) bool) {
		buffer := TakeBuffer()
		defer buffer.Release()
		var part []LogLine
		copies := make(map[uint64]int, logs.LogRecordCount())
		for record, origin := range logRecords(logs) {
			start := len(buffer.Data)
			buffer.Data = lines.AppendLog(buffer.Data, record, origin, calendar.Now)
			line := buffer.Data[start:len(buffer.Data):len(buffer.Data)]
			when := max(cmp.Or(int64(lines.LogTime(record)), calendar.Now.UnixNano()), 0)
			digest := digestOf(line)
			part = append(part, LogLine{Day: calendar.DayFor(when), Time: when, Line: line, Digest: digest, Copy: copies[digest]})
			copies[digest]++
			if len(buffer.Data) < partBytes {
				continue
			}
			if !yield(part) {
				return
			}
			buffer.Data, part = buffer.Data[:0], part[:0]
		}
		if len(part) > 0 {
			yield(part)
		}
	}
}

func logRecords(logs plog.Logs) iter.Seq2[plog.LogRecord, lines.Origin] {
	return func(yield func(plog.LogRecord, lines.Origin) bool) {
		for _, resource := range logs.ResourceLogs().All() {
			for _, scope := range resource.ScopeLogs().All() {
				if scope.Scope().Name() == dialect.ScoreScope {
					continue
				}
				origin := lines.NewOrigin(resource.Resource(), resource.SchemaUrl(), logview.Unmarked(scope.Scope()), scope.SchemaUrl())
				for _, record := range scope.LogRecords().All() {
					if !yield(record, origin) {
						return
					}
				}
			}
		}
	}
}
