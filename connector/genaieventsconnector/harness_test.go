package genaieventsconnector

import (
	"bytes"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/component/componenttest"
	"go.opentelemetry.io/collector/connector"
	"go.opentelemetry.io/collector/connector/connectortest"
	"go.opentelemetry.io/collector/consumer"
	"go.opentelemetry.io/collector/consumer/consumertest"
	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/plog"
	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/otelcolgenai/otelcol-genai/connector/genaieventsconnector/internal/metadata"
	"github.com/otelcolgenai/otelcol-genai/internal/dialect"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

type fields = map[string]any

// rig is both halves of the connector in front of a sink that outlasts restarts, as the store does.
type rig struct {
	t      *testing.T
	config *Config
	sink   *consumertest.TracesSink
	next   consumer.Traces
	logs   connector.Logs
	traces connector.Traces
}

func newRig(t *testing.T, options ...func(*rig)) *rig {
	r := &rig{t: t, config: createDefaultConfig().(*Config), sink: &consumertest.TracesSink{}}
	r.config.Directory, r.next = t.TempDir(), r.sink
	for _, option := range options {
		option(r)
	}
	r.start()
	t.Cleanup(r.stop)
	return r
}

func (r *rig) start() {
	factory, set := NewFactory(), connectortest.NewNopSettings(metadata.Type)
	var err error
	r.logs, err = factory.CreateLogsToTraces(r.t.Context(), set, r.config, r.next)
	require.NoError(r.t, err)
	r.traces, err = factory.CreateTracesToTraces(r.t.Context(), set, r.config, r.next)
	require.NoError(r.t, err)
	require.NoError(r.t, r.logs.Start(r.t.Context(), componenttest.NewNopHost()))
}

func (r *rig) stop() {
	require.NoError(r.t, r.logs.Shutdown(r.t.Context()))
	require.NoError(r.t, r.traces.Shutdown(r.t.Context()))
}

func (r *rig) restart() {
	r.stop()
	r.start()
}

// kill restarts without the spans that a shutdown would have emitted.
func (r *rig) kill() {
	c := r.logs.(*logsConnector)
	c.stop()
	c.sweeper.Wait()
	c.next = consumertest.NewNop()
	r.restart()
}

func (r *rig) idle(after time.Duration) {
	c := r.logs.(*logsConnector)
	c.mu.Lock()
	out := c.assembler.endIdle(time.Now().Add(after))
	c.mu.Unlock()
	require.NoError(r.t, c.deliver(r.t.Context(), out))
}

func (r *rig) sendLogs(batches ...plog.Logs) {
	for _, batch := range batches {
		require.NoError(r.t, r.logs.ConsumeLogs(r.t.Context(), batch))
	}
}

func (r *rig) sendTraces(batches ...ptrace.Traces) {
	for _, batch := range batches {
		sent := ptrace.NewTraces()
		batch.CopyTo(sent)
		require.NoError(r.t, r.traces.ConsumeTraces(r.t.Context(), sent))
	}
}

func (r *rig) eachSpan(f func(*dialect.Source, ptrace.Span)) {
	for _, batch := range r.sink.AllTraces() {
		for _, resource := range batch.ResourceSpans().All() {
			for _, scope := range resource.ScopeSpans().All() {
				source := dialect.NewSource(resource.Resource(), scope.Scope())
				for _, span := range scope.Spans().All() {
					f(source, span)
				}
			}
		}
	}
}

func (r *rig) span(name string) ptrace.Span {
	var found []ptrace.Span
	r.eachSpan(func(_ *dialect.Source, span ptrace.Span) {
		if span.Name() == name {
			found = append(found, span)
		}
	})
	require.NotEmpty(r.t, found, "no span %q", name)
	return found[0]
}

// records folds the first copy of each span, oldest turn first.
func (r *rig) records() []*turn.Record {
	traces := map[turn.TraceID][]turn.Span{}
	r.eachSpan(func(source *dialect.Source, span ptrace.Span) {
		facts, _ := source.Read(span, nil)
		id := turn.TraceID(span.TraceID())
		if !slices.ContainsFunc(traces[id], func(s turn.Span) bool { return s.ID == facts.ID }) {
			traces[id] = append(traces[id], facts)
		}
	})
	var records []*turn.Record
	for id, spans := range traces {
		if slices.ContainsFunc(spans, func(s turn.Span) bool { return s.Kind != turn.KindOther && !s.Skipped }) {
			records = append(records, turn.Fold(id, spans, turn.StatusRunning))
		}
	}
	slices.SortFunc(records, func(a, b *turn.Record) int { return a.Start.Compare(b.Start) })
	return records
}

type totals struct {
	turns, calls, tools                             int
	input, output, cacheRead, cacheWrite, reasoning int64
}

func (r *rig) totals() (sum totals) {
	for _, record := range r.records() {
		sum.turns++
		sum.calls += record.ModelCalls
		sum.tools += record.ToolCalls
		sum.input += record.Input.Value()
		sum.output += record.Output.Value()
		sum.cacheRead += record.CacheRead.Value()
		sum.cacheWrite += record.CacheWrite.Value()
		sum.reasoning += record.Reasoning.Value()
	}
	return sum
}

func (r *rig) statuses() (statuses []turn.Status) {
	for _, record := range r.records() {
		statuses = append(statuses, record.Status)
	}
	return statuses
}

func at(ms int) pcommon.Timestamp {
	return pcommon.NewTimestampFromTime(time.Unix(1_790_000_000, 0).Add(time.Duration(ms) * time.Millisecond))
}

// logAt is a batch of one record.
func logAt(ms int, name string, sets ...fields) plog.Logs {
	logs := plog.NewLogs()
	log := logs.ResourceLogs().AppendEmpty().ScopeLogs().AppendEmpty().LogRecords().AppendEmpty()
	log.SetTimestamp(at(ms))
	putText(log.Attributes(), "event.name", name)
	for _, set := range sets {
		for key, value := range set {
			_ = log.Attributes().PutEmpty(key).FromRaw(value)
		}
	}
	return logs
}

func firstRecord(logs plog.Logs) plog.LogRecord {
	return logs.ResourceLogs().At(0).ScopeLogs().At(0).LogRecords().At(0)
}

var appTrace = pcommon.TraceID{15: 1}

func within(span byte, logs plog.Logs) plog.Logs {
	firstRecord(logs).SetTraceID(appTrace)
	firstRecord(logs).SetSpanID(pcommon.SpanID{7: span})
	return logs
}

func spanAt(id, parent byte, name string, from, to int, attributes fields) ptrace.Traces {
	traces := ptrace.NewTraces()
	span := traces.ResourceSpans().AppendEmpty().ScopeSpans().AppendEmpty().Spans().AppendEmpty()
	span.SetTraceID(appTrace)
	span.SetSpanID(pcommon.SpanID{7: id})
	span.SetParentSpanID(pcommon.SpanID{7: parent})
	span.SetName(name)
	span.SetStartTimestamp(at(from))
	span.SetEndTimestamp(at(to))
	_ = span.Attributes().FromRaw(attributes)
	return traces
}

func joined(batches ...plog.Logs) plog.Logs {
	all := plog.NewLogs()
	for _, batch := range batches {
		for _, resource := range batch.ResourceLogs().All() {
			resource.CopyTo(all.ResourceLogs().AppendEmpty())
		}
	}
	return all
}

func singles(batches []plog.Logs) (single []plog.Logs) {
	for _, resource := range joined(batches...).ResourceLogs().All() {
		for _, scope := range resource.ScopeLogs().All() {
			for _, log := range scope.LogRecords().All() {
				one := logAt(0, "")
				resource.Resource().CopyTo(one.ResourceLogs().At(0).Resource())
				scope.Scope().CopyTo(one.ResourceLogs().At(0).ScopeLogs().At(0).Scope())
				log.CopyTo(firstRecord(one))
				single = append(single, one)
			}
		}
	}
	return single
}

func readLines[T any](t *testing.T, decode func([]byte) (T, error), path ...string) (batches []T) {
	data, err := os.ReadFile(filepath.Join(path...))
	require.NoError(t, err)
	for line := range bytes.Lines(data) {
		batch, err := decode(line)
		require.NoError(t, err)
		batches = append(batches, batch)
	}
	return batches
}

func capturedLogs(t *testing.T, name string) []plog.Logs {
	return readLines(t, (&plog.JSONUnmarshaler{}).UnmarshalLogs, "testdata", name, "logs.jsonl")
}

func capturedTraces(t *testing.T, name string) []ptrace.Traces {
	return readLines(t, (&ptrace.JSONUnmarshaler{}).UnmarshalTraces, "testdata", name, "traces.jsonl")
}
