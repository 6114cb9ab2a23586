package expiry

import (
	"cmp"
	"maps"
	"slices"
	"strings"
	"time"
	"unicode"

	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/otelcolgenai/otelcol-genai/internal/audit"
	"github.com/otelcolgenai/otelcol-genai/internal/dialect"
	"github.com/otelcolgenai/otelcol-genai/internal/lines"
	"github.com/otelcolgenai/otelcol-genai/internal/logview"
	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// Editor says what a policy makes of each line of one day.
type Editor struct {
	verdict verdict
	owners  owners
}

// Kinds returns the kinds of line that the editor may change.
func (e *Editor) Kinds() []Kind {
	kinds := []Kind{KindSpan, KindRecord, KindLog, KindScore}
	if e.verdict.everything != nil {
		kinds = append(kinds, KindMetrics)
	}
	return kinds
}

// Edit returns the same line, another, or nil for none. It gives the same answer every time, and leaves its own
// answers as they are. A span is never removed, and stays as it is if it cannot be read.
func (e *Editor) Edit(kind Kind, line []byte) []byte {
	switch kind {
	case KindSpan:
		return e.span(line)
	case KindRecord:
		return e.record(line)
	case KindLog:
		return e.log(line)
	case KindScore:
		return e.score(line)
	}
	return e.metrics(line)
}

func (e *Editor) span(line []byte) []byte {
	traceID, spanID, err := lines.SpanIDs(line)
	if err != nil || !e.verdict.takesContentOf(e.owners.ofSpan(traceID, spanID)) {
		return line
	}
	reader := lines.NewSpanReader()
	if reader.Read(line) != nil {
		return line
	}
	resource := reader.Traces.ResourceSpans().At(0)
	scope := resource.ScopeSpans().At(0)
	span := scope.Spans().At(0)
	removeContent(span, dialect.NewSource(resource.Resource(), scope.Scope()))
	return lines.AppendSpan(nil, traceID, spanID, span, lines.NewOrigin(resource.Resource(), resource.SchemaUrl(), scope.Scope(), scope.SchemaUrl()))
}

// removeContent leaves what an analyst may read of a span, and all that its turn's record is folded from.
func removeContent(span ptrace.Span, source *dialect.Source) {
	facts, attributes := source.StoredFacts(span), span.Attributes()
	if !dialect.IsStamped(span) {
		dialect.Stamp(&facts, attributes)
	}
	store.KeepStructure(attributes)
	for _, link := range span.Links().All() {
		store.KeepStructure(link.Attributes())
	}
	span.Status().SetMessage("")
	span.Events().RemoveIf(func(ptrace.SpanEvent) bool { return true })
	facts.Attributes = slices.DeleteFunc(facts.Attributes, func(a turn.Attribute) bool { return isContent(a.Key, a.Value) })
	dialect.StampExpired(&facts, attributes)
}

// isContent judges an attribute by which turns are selected. One of the sender's own may be a plan or a question:
// it stays if it is as short as a label, so that figures can still be grouped by it.
func isContent(key, value string) bool {
	const maxWords, maxBytes, maxIdeographs = 3, 64, 8
	ideographs := 0
	for _, r := range value {
		if unicode.In(r, unicode.Han, unicode.Hiragana, unicode.Katakana, unicode.Thai) {
			ideographs++
		}
	}
	return (len(value) > maxBytes || len(strings.Fields(value)) > maxWords || ideographs > maxIdeographs) && !store.IsStructure(key)
}

func (e *Editor) record(line []byte) []byte {
	id, _ := lines.TraceOf(line)
	if _, shared := e.owners.spans[id]; !shared && !e.verdict.takesContentOf(e.owners.turns[id]) {
		return line
	}
	record, err := lines.ReadTurn(line)
	if err != nil {
		return line
	}
	changed := false
	for key, values := range record.Attributes {
		record.Attributes[key] = slices.DeleteFunc(values, func(value string) bool { return isContent(key, value) })
		changed = changed || len(record.Attributes[key]) < len(values)
	}
	if !changed {
		return line
	}
	maps.DeleteFunc(record.Attributes, func(_ string, values []string) bool { return len(values) == 0 })
	return lines.AppendTurn(nil, record)
}

// logOrigin is what a log record says of whose it is.
type logOrigin struct {
	tenant string
	trace  turn.TraceID
	span   turn.SpanID
}

func originOfLog(line []byte) (origin logOrigin, ok bool) {
	logs, err := lines.ReadLog(line)
	if err != nil {
		return origin, false
	}
	resource := logs.ResourceLogs().At(0)
	scope := resource.ScopeLogs().At(0)
	record := logview.Read(resource.Resource(), scope.Scope(), scope.LogRecords().At(0))
	origin.tenant = dialect.TenantOf(resource.Resource(), record.Attributes)
	// An id that is missing or malformed names no turn.
	origin.trace, _ = turn.ParseTraceID(record.TraceID)
	_ = origin.span.UnmarshalText([]byte(record.SpanID))
	return origin, true
}

func (e *Editor) log(line []byte) []byte {
	if e.verdict.allContent {
		return nil
	}
	origin, _ := originOfLog(line)
	if e.verdict.takesContentOf(cmp.Or(origin.tenant, e.owners.ofSpan(origin.trace, origin.span))) {
		return nil
	}
	return line
}

func (e *Editor) score(line []byte) []byte {
	score, err := lines.ReadScore(line)
	if err != nil || score.Comment == "" || !e.verdict.takesContentOf(cmp.Or(score.TenantID, e.owners.subjects[score.Subject()])) {
		return line
	}
	score.Comment = ""
	return lines.AppendScore(nil, &score)
}

func (e *Editor) metrics(line []byte) []byte {
	metrics, err := lines.ReadMetrics(line)
	received, timeErr := lines.TimeOf(line)
	if err != nil || timeErr != nil {
		return line
	}
	before := metrics.DataPointCount()
	store.RemovePoints(metrics, func(resource pcommon.Resource, point pcommon.Map) bool {
		return slices.Contains(e.verdict.everything, dialect.TenantOf(resource, point))
	})
	switch metrics.DataPointCount() {
	case before:
		return line
	case 0:
		return nil
	}
	edited, err := lines.AppendMetrics(nil, metrics, time.Unix(0, received))
	if err != nil {
		return line
	}
	return edited
}

// Count adds a changed line to the details of an audit event.
func Count(details *audit.Expiry, kind Kind) {
	counts := [...]*int{KindSpan: &details.Spans, KindLog: &details.LogRecords, KindScore: &details.Comments, KindMetrics: &details.Metrics, KindRecord: &details.Records}
	*counts[kind]++
}
