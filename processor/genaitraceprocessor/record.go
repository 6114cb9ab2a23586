package genaitraceprocessor

import (
	"encoding/binary"
	"time"

	"github.com/zeebo/xxh3"
	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/otelcolgenai/otelcol-genai/internal/dialect"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
	"github.com/otelcolgenai/otelcol-genai/processor/genaitraceprocessor/internal/metadata"
)

// recordPrefix keeps the totals apart from gen_ai.usage.*, which a vendor would count again.
const recordPrefix = "genai_trace."

// recordRoom is the number of attributes that a record usually takes.
const recordRoom = 22

// stampRecord writes the scalar members of a record as attributes.
func stampRecord(attributes pcommon.Map, r *turn.Record, partial bool) {
	attributes.EnsureCapacity(attributes.Len() + recordRoom)
	w := dialect.Writer{Map: attributes}
	w.Text(recordPrefix+"trace_id", r.TraceID.String())
	w.Text(recordPrefix+"name", r.Name)
	w.Text(recordPrefix+"service", r.Service)
	w.Text(recordPrefix+"start", r.Start.Format(time.RFC3339Nano))
	w.PutDouble(recordPrefix+"duration_ms", r.DurationMs)
	w.PutInt(recordPrefix+"span_count", int64(r.SpanCount))
	w.PutInt(recordPrefix+"revision", int64(r.Revision))
	w.Text(recordPrefix+"status", string(r.Status))
	w.Text(recordPrefix+"failure", string(r.Failure))
	w.Texts(recordPrefix+"doubts", r.Doubts.Names())
	w.Flag(recordPrefix+"setup_only", r.SetupOnly)
	w.Text(recordPrefix+"conversation_id", r.ConversationID)
	w.Text(recordPrefix+"session_id", r.SessionID)
	w.Text(recordPrefix+"user_id", r.UserID)
	w.Text(recordPrefix+"tenant_id", r.TenantID)
	w.Text(recordPrefix+"api_key", r.APIKey)
	w.Text(recordPrefix+"user_message_id", r.UserMessageID)
	w.Text(recordPrefix+"run_id", r.RunID)
	w.Text(recordPrefix+"provider", r.Provider)
	w.Text(recordPrefix+"model", r.Model)
	w.Texts(recordPrefix+"models", r.Models)
	w.Text(recordPrefix+"finish_reason", r.FinishReason)
	w.PutInt(recordPrefix+"model_calls", int64(r.ModelCalls))
	w.PutInt(recordPrefix+"retries", int64(r.Retries))
	w.Count(recordPrefix+"input_tokens", r.Input)
	w.Count(recordPrefix+"cache_read_tokens", r.CacheRead)
	w.Count(recordPrefix+"cache_write_tokens", r.CacheWrite)
	w.Count(recordPrefix+"output_tokens", r.Output)
	w.Count(recordPrefix+"reasoning_tokens", r.Reasoning)
	w.Count(recordPrefix+"total_tokens", r.TotalTokens)
	w.PutInt(recordPrefix+"tool_calls", int64(r.ToolCalls))
	w.PutBool(recordPrefix+"has_rag", r.HasRAG)
	w.Flag(recordPrefix+"partial", partial)
}

// appendSummaries adds a span for each turn that has no passing root to carry its record.
func appendSummaries(out ptrace.Traces, turns []snapshot, fold func(snapshot) *turn.Record) {
	byService := map[string]ptrace.SpanSlice{}
	for _, t := range turns {
		record := fold(t)
		spans, ok := byService[record.Service]
		if !ok {
			resource := out.ResourceSpans().AppendEmpty()
			dialect.Writer{Map: resource.Resource().Attributes()}.Text("service.name", record.Service)
			scope := resource.ScopeSpans().AppendEmpty()
			scope.Scope().SetName(metadata.ScopeName)
			spans = scope.Spans()
			byService[record.Service] = spans
		}
		span := spans.AppendEmpty()
		span.SetTraceID(pcommon.TraceID(t.id))
		span.SetSpanID(summaryID(record))
		span.SetParentSpanID(pcommon.SpanID(turn.Top(t.spans)))
		span.SetName(dialect.KeySummary)
		span.SetKind(ptrace.SpanKindInternal)
		end := pcommon.NewTimestampFromTime(record.Start.Add(time.Duration(record.DurationMs * float64(time.Millisecond))))
		span.SetStartTimestamp(end)
		span.SetEndTimestamp(end)
		span.Attributes().PutBool(dialect.KeySummary, true)
		stampRecord(span.Attributes(), record, t.partial)
	}
}

// summaryID is the same for the same summary, so that a backend can tell one that is sent twice.
func summaryID(r *turn.Record) (id pcommon.SpanID) {
	seed := uint64(r.Revision)<<32 | uint64(r.SpanCount)
	binary.BigEndian.PutUint64(id[:], xxh3.HashSeed(r.TraceID[:], seed^uint64(r.Start.UnixNano()))|1)
	return id
}
